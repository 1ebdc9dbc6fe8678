"""Static disorder: ionised impurities, as many as `doping`, and alloy scattering."""

from abc import abstractmethod
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from ssmc.inputs.model import Model
from ssmc.inputs.quantities import Quantity
from ssmc.physics.constants import BOLTZMANN, CHARGE, HBAR, VACUUM_PERMITTIVITY, Array
from ssmc.physics.laws import CutOffCoulomb, Energy, ScreenedCoulomb
from ssmc.physics.mechanisms.base import Channel, Host, Mechanism


def screening_energy(host: Host) -> float:
    """ħ²β²/2m in eV, with β² = (e²/κ) dn/dE_F: Debye's screening, or Thomas and Fermi's."""
    permittivity = VACUUM_PERMITTIVITY * host.constants["permittivity"]
    beta_squared = (
        host.screening_density * CHARGE**2 / (permittivity * BOLTZMANN * host.temperature)
    )
    return HBAR**2 * beta_squared / (2 * host.band.dos_mass * CHARGE)


class IonisedImpurity(Mechanism):
    """Without doping the channel is still there, with no rate, so all points list the same."""

    needs = ("permittivity",)

    charge: Annotated[float, Quantity("")] = 1.0  # Z

    def channels(self, host: Host) -> list[Channel]:
        if not host.doping:
            return [Channel(np.zeros_like)]
        permittivity = VACUUM_PERMITTIVITY * host.constants["permittivity"]
        return [self._channel(host, self.charge * CHARGE**2 / permittivity)]

    @abstractmethod
    def _channel(self, host: Host, coulomb: float) -> Channel:
        """`coulomb` is Ze²/κ."""


class ConwellWeisskopf(IonisedImpurity):
    """R = N π b² v, where a sphere of radius b holds one ion."""

    kind: Literal["conwell-weisskopf"]

    def _channel(self, host: Host, coulomb: float) -> Channel:
        radius = (3 / (4 * np.pi * host.doping)) ** (1 / 3)
        return Channel(
            lambda energy: host.doping * np.pi * radius**2 * host.band.speed(energy),
            law=CutOffCoulomb.of(cutoff_energy=coulomb / (8 * np.pi * radius * CHARGE)),
        )


class Calibration(Model):
    """A factor on a rate, over the doping. It stands for no physics: it is fitted to mobilities."""

    doping: tuple[Annotated[float, Quantity("m^-3")], ...] = Field(min_length=1)
    factor: tuple[Annotated[float, Quantity("")], ...]

    @model_validator(mode="after")
    def _check_table(self) -> Self:
        if len(self.factor) != len(self.doping) or (np.diff(self.doping) <= 0).any():
            raise ValueError("give rising values of `doping`, and a `factor` for each")
        return self

    def at(self, doping: float) -> float:
        """Cubic in logarithms, with a continuous slope, and constant beyond the ends."""
        if not self.doping[0] < doping < self.doping[-1]:
            return self.factor[0 if doping <= self.doping[0] else -1]
        x, y = np.log(self.doping), np.log(self.factor)
        slope = np.concatenate([[0], np.gradient(y, x)[1:-1], [0]])
        i = int(np.searchsorted(self.doping, doping)) - 1
        width, rise = x[i + 1] - x[i], y[i + 1] - y[i]
        t = (np.log(doping) - x[i]) / width
        bend = (1 - t) * (slope[i] * width - rise) - t * (slope[i + 1] * width - rise)
        return float(np.exp(y[i] + t * rise + t * (1 - t) * bend))


class BrooksHerring(IonisedImpurity):
    """V|M|² = N (Ze²/κ)²/(q² + β²)², whose average over directions has 1/(β² (β² + 4k²))."""

    kind: Literal["brooks-herring"]
    calibration: Calibration | None = None

    def _channel(self, host: Host, coulomb: float) -> Channel:
        screening = screening_energy(host)
        factor = self.calibration.at(host.doping) if self.calibration else 1.0
        return Channel(
            lambda energy: factor * _brooks_herring(host, coulomb, energy),
            law=ScreenedCoulomb.of(screening_energy=screening),
        )


class Ridley(IonisedImpurity):
    """Third-body exclusion: R = (v/d) (1 − exp(−d R_BH/v)), with d = (2πN)^(−1/3)."""

    kind: Literal["ridley"]

    def _channel(self, host: Host, coulomb: float) -> Channel:
        band, screening = host.band, screening_energy(host)
        spacing = (2 * np.pi * host.doping) ** (-1 / 3)

        def ions(energy: Array) -> Array:
            energy = np.maximum(energy, 1e-30)
            return np.asarray(spacing * _brooks_herring(host, coulomb, energy) / band.speed(energy))

        exclusion = float(ions(np.zeros(1))[0]) * screening
        return Channel(
            lambda energy: -np.expm1(-ions(energy)) * band.speed(energy) / spacing,
            law=ScreenedCoulomb.of(screening_energy=screening, exclusion_energy=exclusion),
        )


def _brooks_herring(host: Host, coulomb: float, energy: Array) -> Array:
    beta_squared = 2 * host.band.dos_mass * screening_energy(host) * CHARGE / HBAR**2
    average = 1 / (beta_squared * (beta_squared + 4 * host.band.wavenumber(energy) ** 2))
    return host.golden_rule(host.doping * coulomb**2)(energy) * average


class Alloy(Mechanism):
    """Elastic and isotropic: V|M|² = x (1 − x) ΔU² Ω."""

    kind: Literal["alloy"]
    fraction: Annotated[float, Quantity("", sign="non-negative"), Field(le=1)]
    potential: Energy
    site_volume: Annotated[float, Quantity("m^3")]  # Ω: a³/4 in zinc blende, a³/8 in diamond

    def channels(self, host: Host) -> list[Channel]:
        disorder = self.fraction * (1 - self.fraction) * (self.potential * CHARGE) ** 2
        return [Channel(host.golden_rule(disorder * self.site_volume))]
