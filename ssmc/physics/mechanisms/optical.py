"""Phonons of one fixed energy: polar and non-polar optical, and intervalley."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from ssmc.inputs.quantities import Quantity
from ssmc.physics.band import Band
from ssmc.physics.constants import CHARGE, HBAR, VACUUM_PERMITTIVITY, Array
from ssmc.physics.laws import Polar
from ssmc.physics.mechanisms.base import Channel, Host, Mechanism

PhononEnergy = Annotated[float, Quantity("eV", thermal=True)]


class PolarOptical(Mechanism):
    """Fröhlich coupling, unscreened: V|M|² = weight · e² ħω (1/κ∞ − 1/κ₀) N G/(2q²)."""

    needs = ("permittivity", "optical_permittivity")

    kind: Literal["polar-optical"]
    phonon_energy: PhononEnergy
    weight: Annotated[float, Quantity("")] = Field(1.0, description="Its share of the coupling")

    def check(self, bands: Mapping[str, Band], constants: Mapping[str, float]) -> None:
        if constants["optical_permittivity"] >= constants["permittivity"]:
            raise ValueError("`optical_permittivity` must be below `permittivity`")

    def channels(self, host: Host) -> list[Channel]:
        band, law = host.band, Polar()
        polarity = 1 / host.constants["optical_permittivity"] - 1 / host.constants["permittivity"]
        strength = CHARGE**3 * self.phonon_energy * polarity / (2 * VACUUM_PERMITTIVITY)
        strength *= self.weight
        strength *= HBAR**2 / (2 * band.dos_mass * CHARGE)  # q² from eV to 1/m²

        def rate(change: float, occupation: float, energy: Array) -> Array:
            final = np.maximum(energy + change, 0)
            average = law.overlap(band, energy[:, None], final[:, None])[0].sum(axis=1)
            return np.asarray(host.golden_rule(strength * occupation, change)(energy) * average)

        return [
            Channel(partial(rate, change, occupation), label, change, law=law)
            for label, change, occupation in host.phonon_processes(self.phonon_energy)
        ]


class _DeformationPotential(Mechanism):
    """Isotropic: V|M|² = D² ħ N/(2ρω) for each final valley."""

    needs = ("density",)

    phonon_energy: PhononEnergy
    coupling: Annotated[float, Quantity("eV/m")]

    def _strength(self, host: Host, valleys: int, coupling: float) -> float:
        inertia = 2 * host.constants["density"] * self.phonon_energy * CHARGE
        return valleys * (coupling * CHARGE * HBAR) ** 2 / inertia

    def _into(
        self, host: Host, valleys: int, to: str | None = None, stay: float = 1.0
    ) -> list[Channel]:
        strength = self._strength(host, valleys, self.coupling)
        return [
            Channel(
                host.golden_rule(strength * occupation, change, to),
                f"{label} into {to}" if to else label,
                change,
                to,
                stay,
            )
            for label, change, occupation in host.phonon_processes(self.phonon_energy)
        ]


class NonPolarOptical(_DeformationPotential):
    """Within one valley."""

    kind: Literal["optical"]

    def channels(self, host: Host) -> list[Channel]:
        return self._into(host, valleys=1)


class Intervalley(_DeformationPotential):
    """Between equivalent valleys; or, in both directions, `between` two bands.

    To first order in the phonon's wavevector, D² gains Ξ₁² q², with q measured from the valleys'
    centres. That is averaged over directions, to Ξ₁² (k² + k′²), as in Ferry's model.
    """

    kind: Literal["intervalley"]
    coupling: Annotated[float, Quantity("eV/m", sign="non-negative")]
    first_order: Annotated[float, Quantity("eV", sign="non-negative")] = Field(
        0.0, description="Ξ₁, for a phonon that symmetry forbids at zero order"
    )
    type: Literal["g", "f", "all"] = Field(
        "all", description="g: to the valleys of the same orientation; f: to the others"
    )
    between: tuple[str, str] | None = None

    def band_names(self) -> tuple[str, ...]:
        return (*super().band_names(), *(self.between or ()))

    def acts_in(self, band_name: str) -> bool:
        return band_name in self.between if self.between else super().acts_in(band_name)

    def _final_valleys(self, band: Band) -> tuple[int, int]:
        """How many have the carrier's orientation, and how many another."""
        alike = band.degeneracy // band.orientations
        return (alike - 1) * (self.type != "f"), (band.degeneracy - alike) * (self.type != "g")

    def check(self, bands: Mapping[str, Band], constants: Mapping[str, float]) -> None:
        if not self.coupling and not self.first_order:
            raise ValueError("`coupling` is zero; give it or `first_order`, or remove the phonon")
        if self.between and (self.valley or self.type != "all"):
            raise ValueError("`between` goes without `valley` and `type`")
        if self.between and self.between[0] == self.between[1]:
            raise ValueError(f"for equivalent valleys write `valley: {self.between[0]}`")
        final = [sum(self._final_valleys(b)) for name, b in bands.items() if self.acts_in(name)]
        if bands and not self.between and not any(final):
            raise ValueError("there is no final valley; check the valleys' `count` and `axes`")

    def _into(
        self, host: Host, valleys: int, to: str | None = None, stay: float = 1.0
    ) -> list[Channel]:
        channels = super()._into(host, valleys, to, stay)
        if not self.first_order:
            return channels
        final, strength = host.bands[to or host.name], self._strength(host, valleys, 1.0)

        def rate(change: float, occupation: float, energy: Array) -> Array:
            after = np.maximum(energy + host.kinetic_change(change, to), 0)
            transfer = host.band.wavenumber(energy) ** 2 + final.wavenumber(after) ** 2
            square = self.coupling**2 + self.first_order**2 * transfer
            return np.asarray(square * host.golden_rule(strength * occupation, change, to)(energy))

        processes = host.phonon_processes(self.phonon_energy)
        return [
            replace(channel, rate=partial(rate, change, occupation))
            for channel, (_, change, occupation) in zip(channels, processes, strict=True)
        ]

    def channels(self, host: Host) -> list[Channel]:
        if self.between:
            (other,) = set(self.between) - {host.name}
            return self._into(host, host.bands[other].degeneracy, to=other)
        alike, unlike = self._final_valleys(host.band)
        if not alike + unlike:
            return []
        return self._into(host, alike + unlike, stay=alike / (alike + unlike))
