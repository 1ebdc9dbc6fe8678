"""Quantities as the field writes them: their usual names and units."""

import math
import re
from typing import NamedTuple

from ssmc.results.notation import power_of_ten, superscript

__all__ = ["USUAL", "Usual", "printed_unit"]

_THOUSANDFOLD = {"V/cm": "kV/cm", "meV": "eV", "ps": "ns"}


class Usual(NamedTuple):
    name: str
    unit: str = ""
    scale: float = 1.0  # from the store's units

    @property
    def label(self) -> str:
        return f"{self.name} ({self.unit})" if self.unit else self.name

    def fitted(self, largest: float) -> "Usual":
        """With a unit in which values up to `largest`, in the store's units, have few digits."""
        size = abs(largest) * self.scale
        if self.unit in _THOUSANDFOLD and size >= 1e3:
            return Usual(self.name, _THOUSANDFOLD[self.unit], self.scale / 1e3)
        if self.unit == "%" or not 0 < size < math.inf or 1e-3 <= size < 1e5:
            return self
        power = math.floor(math.log10(size))
        unit = f"{power_of_ten(power)} {self.unit}".strip()
        return Usual(self.name, unit, self.scale / 10.0**power)


def printed_unit(unit: str) -> str:
    """The store's "kg/m^3" as "kg/m³", and its "1" as nothing."""
    return "" if unit == "1" else re.sub(r"\^(-?\d+)", lambda power: superscript(power[1]), unit)


USUAL = {
    "field": Usual("Field", "V/cm", 1e-2),
    "doping": Usual("Doping", "cm⁻³", 1e-6),
    "carrier_density": Usual("Carrier density", "cm⁻³", 1e-6),
    "temperature": Usual("Temperature", "K"),
    "magnetic_field": Usual("Magnetic field", "T"),
    "field_direction": Usual("Field direction"),
    "drift_velocity": Usual("Drift velocity", "cm/s", 1e2),
    "velocity": Usual("Velocity", "cm/s", 1e2),
    "mobility": Usual("Mobility", "cm²/Vs", 1e4),
    "mean_energy": Usual("Mean energy", "meV", 1e3),
    "diffusion_longitudinal": Usual("Diffusion ∥ E", "cm²/s", 1e4),
    "diffusion_transverse": Usual("Diffusion ⊥ E", "cm²/s", 1e4),
    "scattering_rate": Usual("Scattering rate", "s⁻¹"),
    "hall_velocity": Usual("Velocity along E × B", "cm/s", 1e2),
    "hall_mobility": Usual("Hall mobility", "cm²/Vs", 1e4),
    "hall_factor": Usual("Hall factor"),
    "ionisation_coefficient": Usual("Ionisation coefficient", "cm⁻¹", 1e-2),
    "time": Usual("Time", "ps", 1e12),
}
