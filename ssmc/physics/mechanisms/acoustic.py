"""Acoustic phonons, through the deformation potential and the piezoelectric effect."""

from functools import partial
from typing import Annotated, Literal

import numpy as np

from ssmc.inputs.quantities import Quantity
from ssmc.physics.constants import (
    BOLTZMANN,
    CHARGE,
    HBAR,
    VACUUM_PERMITTIVITY,
    Array,
    thermal_energy,
)
from ssmc.physics.laws import AcousticPhonon, Energy, ScreenedPiezoelectric
from ssmc.physics.mechanisms.base import Channel, Host, Mechanism
from ssmc.physics.mechanisms.impurity import screening_energy

# Unscreened, the piezoelectric rate diverges through turns too small to matter. Screening of at
# least this many kT keeps it finite and lowers the momentum relaxation rate by about 1e-5.
LEAST_SCREENING = 1e-6


class ElasticAcoustic(Mechanism):
    """Equipartition, absorption and emission together: V|M|² = Ξ² kT/(ρ u²)."""

    needs = ("density", "sound_speed")

    kind: Literal["acoustic-elastic"]
    deformation_potential: Energy

    def channels(self, host: Host) -> list[Channel]:
        stiffness = host.constants["density"] * host.constants["sound_speed"] ** 2
        potential = self.deformation_potential * CHARGE
        return [Channel(host.golden_rule(potential**2 * BOLTZMANN * host.temperature / stiffness))]


class InelasticAcoustic(Mechanism):
    """R = Ξ² m/(4π ρ u ħ² k) ∫ q² N (1 + 2αε′) dq, over the phonons that conservation allows."""

    needs = ("density", "sound_speed")

    kind: Literal["acoustic-inelastic"]
    deformation_potential: Energy

    def channels(self, host: Host) -> list[Channel]:
        band, sound = host.band, host.constants["sound_speed"]
        strength = (self.deformation_potential * CHARGE) ** 2 * band.dos_mass
        strength /= 4 * np.pi * host.constants["density"] * sound * HBAR**2
        k_per_p = np.sqrt(2 * band.dos_mass * CHARGE) / HBAR

        def rate(law: AcousticPhonon, energy: Array) -> Array:
            energy = np.maximum(energy, 1e-14)
            integral = law.phonons(band, energy[:, None])[0].sum(axis=1) * k_per_p**3
            return np.asarray(strength * integral / band.wavenumber(energy))

        laws = [
            AcousticPhonon.of(
                process=process,
                sound_energy=band.dos_mass * sound**2 / (2 * CHARGE),
                thermal_energy=thermal_energy(host.temperature),
            )
            for process in ("absorption", "emission")
        ]
        return [Channel(partial(rate, law), law.process, law=law) for law in laws]


class Piezoelectric(Mechanism):
    """Elastic, with equipartition: V|M|² = (e² K² kT/κ) q²/(q² + β²)²."""

    needs = ("permittivity",)

    kind: Literal["piezoelectric"]
    # K, averaged over directions and branches
    coupling: Annotated[float, Quantity("", sign="non-negative")]

    def channels(self, host: Host) -> list[Channel]:
        band = host.band
        screening = max(screening_energy(host), LEAST_SCREENING * thermal_energy(host.temperature))
        beta_squared = 2 * band.dos_mass * screening * CHARGE / HBAR**2
        strength = (CHARGE * self.coupling) ** 2 * BOLTZMANN * host.temperature
        strength /= VACUUM_PERMITTIVITY * host.constants["permittivity"]

        def rate(energy: Array) -> Array:
            span = np.maximum(4 * band.momentum_squared(energy) / screening, 1e-6)
            average = (np.log1p(span) - span / (1 + span)) / span
            return np.asarray(host.golden_rule(strength / beta_squared)(energy) * average)

        return [Channel(rate, law=ScreenedPiezoelectric.of(screening_energy=screening))]
