"""What every mechanism is: a list of channels, each with a rate and a final state."""

from abc import abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import ClassVar

import numpy as np
from pydantic import Field

from ssmc.inputs.model import Model
from ssmc.physics.band import Band
from ssmc.physics.constants import HBAR, Array, thermal_energy
from ssmc.physics.full_band.dispersion import Carriers, FullBands
from ssmc.physics.laws import Isotropic, Law


@dataclass(frozen=True)
class Host:
    """The band that a carrier is in, and the crystal around it. SI units."""

    name: str
    bands: Mapping[str, Band]
    constants: Mapping[str, float]  # the material's scalars, such as "density"
    temperature: float
    doping: float
    screening_density: float  # kT dn/dE_F: the carrier density, under Boltzmann statistics

    @property
    def band(self) -> Band:
        return self.bands[self.name]

    def phonon_processes(self, phonon_energy: float) -> list[tuple[str, float, float]]:
        """(label, energy change, Bose factor) for absorption and for emission."""
        occupation = 1 / float(np.expm1(min(phonon_energy / thermal_energy(self.temperature), 600)))
        return [
            ("absorption", phonon_energy, occupation),
            ("emission", -phonon_energy, occupation + 1),
        ]

    def kinetic_change(self, energy_change: float, to: str | None) -> float:
        return energy_change + self.band.offset - self.bands[to or self.name].offset

    def golden_rule(
        self, coupling: float, energy_change: float = 0.0, to: str | None = None
    ) -> Callable[[Array], Array]:
        """The rate into one valley for a matrix element with constant V|M|² = coupling (J² m³)."""
        final, change = self.bands[to or self.name], self.kinetic_change(energy_change, to)
        return lambda energy: 2 * np.pi / HBAR * coupling * final.density_of_states(energy + change)


@dataclass(frozen=True)
class Channel:
    """One way to scatter out of a band."""

    rate: Callable[[Array], Array]  # 1/s, of the kinetic energy in eV
    label: str = ""  # tells the channels of one mechanism apart
    energy_change: float = 0.0  # of the total energy, in eV
    to: str | None = None  # the final band, if it is another
    stay: float = 1.0  # within a band: the chance of keeping the valley's orientation
    law: Law = field(default_factory=Isotropic)
    kinks: tuple[float, ...] = ()  # energies where the rate is not smooth, thresholds aside
    # For a rate that depends on direction: the rate at wavevectors (n, 3) in 1/m and crystal axes,
    # given their energies too. `rate` is then its average over directions.
    directed_rate: Callable[[Array, Array], Array] | None = None
    # On full bands: the factor on `rate` at fractional wavevectors (n, 3), over (n, band).
    state_factor: Callable[[Array], Array] | None = None
    thermalises: bool = False  # the final state is drawn from equilibrium, weighted by the rate
    energy_kept: float = 1.0  # ε′ = energy_kept · ε + energy_change, from the band edge
    ionises: bool = False

    @property
    def is_directed(self) -> bool:
        """Whether `rate` is only a mean over the states of one energy."""
        return bool(self.directed_rate or self.state_factor)


class Mechanism(Model):
    """Subclasses add a `kind`, their parameters, and `channels`."""

    needs: ClassVar[tuple[str, ...]] = ()  # the material constants that it reads

    valley: str | None = Field(None, description="The valleys that it acts in; default: all")
    carriers: Carriers | None = Field(None, description="Those that it acts on; default: both")

    @property
    def file_hashes(self) -> dict[str, str]:
        """If it keeps a `file`: the SHA-256 of each that is read, by its name."""
        return {}

    @property
    def thermal(self) -> bool:
        """Whether it follows from the temperature, in detailed balance."""
        return True

    def band_names(self) -> tuple[str, ...]:
        """Every name of a band that this mechanism mentions."""
        return (self.valley,) if self.valley else ()

    def acts_in(self, band_name: str) -> bool:
        return self.valley in (None, band_name)

    def check(self, bands: Mapping[str, Band], constants: Mapping[str, float]) -> None:
        """Raise ValueError if the mechanism makes no sense here. Full bands have no `bands`."""

    def check_bands(self, bands: FullBands | None) -> None:
        """Raise InputError if it cannot go with these full bands, or with none."""

    @abstractmethod
    def channels(self, host: Host) -> list[Channel]:
        """The ways to scatter out of the host's band."""
