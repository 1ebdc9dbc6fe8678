"""Rates that the user states outright: as a formula, a cross-section or a table."""

from abc import abstractmethod
from collections.abc import Mapping
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from ssmc.inputs.quantities import Quantity
from ssmc.physics.band import Band
from ssmc.physics.constants import Array
from ssmc.physics.laws import AcousticPhonon, Energy, Isotropic, Law, Polar
from ssmc.physics.mechanisms.base import Channel, Host, Mechanism

Rate = Annotated[float, Quantity("1/s", sign="non-negative")]


class GivenRate(Mechanism):
    """One channel, whose final state the user states too. It is shut where ε′ would be negative."""

    energy_change: Annotated[float, Quantity("eV", sign="any", thermal=True)] = Field(
        0.0, description="Of the total energy: positive for absorption. Offsets are allowed for"
    )
    to: str | None = Field(None, description="The final valleys; default: the carrier's own")
    orientation: Literal["same", "other", "any"] | Annotated[float, Field(ge=0, le=1)] = Field(
        "same", description="Of the final valley among equivalent ones, or the chance of `same`"
    )
    angular_law: Law = Isotropic()
    final_state: Literal["thermal"] | None = Field(
        None, description="Drawn from equilibrium: the relaxation-time approximation"
    )

    @model_validator(mode="after")
    def _check_final_state(self) -> Self:
        for key in ("energy_change", "to", "orientation", "angular_law"):
            if self.thermal and getattr(self, key) != GivenRate.model_fields[key].default:
                raise ValueError(f"`final_state: thermal` sets the whole state; remove `{key}`")
        return self

    @property
    def thermal(self) -> bool:
        return self.final_state == "thermal"

    def band_names(self) -> tuple[str, ...]:
        return (*super().band_names(), *([self.to] if self.to else []))

    def check(self, bands: Mapping[str, Band], constants: Mapping[str, float]) -> None:
        law = self.angular_law
        for name, band in bands.items():
            if not self.acts_in(name):
                continue
            leaves = self.to not in (None, name)
            if not leaves and self._stay(band) < 1 and band.orientations == 1:
                raise ValueError(f"{name} has one orientation only; remove `orientation`")
            if (leaves or self._stay(band) < 1) and not isinstance(law, Isotropic):
                raise ValueError("a change of valley needs `angular_law: isotropic`")
        if isinstance(law, Polar) and not self.energy_change:
            raise ValueError("the polar law needs the phonon's `energy_change`")
        if isinstance(law, AcousticPhonon) and self.energy_change:
            raise ValueError("the acoustic-phonon law sets the energy; remove `energy_change`")

    def _stay(self, band: Band) -> float:
        if isinstance(self.orientation, str):
            return {"same": 1.0, "other": 0.0, "any": 1 / band.orientations}[self.orientation]
        return self.orientation

    @abstractmethod
    def rate_at(self, host: Host, energy: Array) -> Array:
        """In 1/s, at kinetic energies in eV."""

    def kinks(self) -> tuple[float, ...]:
        return ()

    def channels(self, host: Host) -> list[Channel]:
        change = host.kinetic_change(self.energy_change, self.to)
        return [
            Channel(
                lambda energy: np.where(energy + change >= 0, self.rate_at(host, energy), 0.0),
                energy_change=self.energy_change,
                to=None if self.to == host.name else self.to,
                stay=self._stay(host.band),
                law=self.angular_law,
                kinks=self.kinks(),
                thermalises=self.thermal,
            )
        ]


class Constant(GivenRate):
    """R = rate."""

    kind: Literal["constant"]
    rate: Rate

    def rate_at(self, host: Host, energy: Array) -> Array:
        return np.full_like(energy, self.rate)


class PowerLaw(GivenRate):
    """R = rate · (ε/reference_energy)^exponent."""

    kind: Literal["power-law"]
    rate: Rate
    exponent: Annotated[float, Quantity("", sign="any"), Field(gt=-1, le=4)]
    reference_energy: Energy = 1.0

    def rate_at(self, host: Host, energy: Array) -> Array:
        return self.rate * (np.maximum(energy, 1e-30) / self.reference_energy) ** self.exponent


class Resonance(GivenRate):
    """R = rate · exp(−(ε − energy)²/(2 width²))."""

    kind: Literal["resonance"]
    rate: Rate
    energy: Energy
    width: Energy

    def rate_at(self, host: Host, energy: Array) -> Array:
        return self.rate * np.exp(-0.5 * ((energy - self.energy) / self.width) ** 2)

    def kinks(self) -> tuple[float, ...]:
        return tuple(self.energy + self.width * np.linspace(-6, 6, 25))


class CrossSection(GivenRate):
    """R = N σ v, with σ = area + slope · (ε − threshold). The threshold is the energy lost."""

    needs = ("gas_density",)

    kind: Literal["cross-section"]
    area: Annotated[float, Quantity("m^2", sign="non-negative")] = 0.0
    slope: Annotated[float, Quantity("m^2/eV", sign="non-negative")] = 0.0

    def rate_at(self, host: Host, energy: Array) -> Array:
        area = self.area + self.slope * np.maximum(energy + min(self.energy_change, 0), 0)
        return host.constants["gas_density"] * area * host.band.speed(energy)


class Tabulated(GivenRate):
    """Linear between rows. An energy that stands twice marks a step."""

    kind: Literal["tabulated"]
    energies: tuple[float, ...] = Field(description="In eV, from the valley's bottom", repr=False)
    rates: tuple[float, ...] = Field(description="In 1/s", repr=False)

    @model_validator(mode="after")
    def _check_table(self) -> Self:
        energies, rates = np.array(self.energies), np.array(self.rates)
        if len(energies) != len(rates) or len(energies) < 2:
            raise ValueError("give two or more `energies`, and as many `rates`")
        if not all(np.isfinite(column).all() and column.min() >= 0 for column in (energies, rates)):
            raise ValueError("energies and rates must be finite and not negative")
        if (np.diff(energies) < 0).any() or energies[-1] == energies[0]:
            raise ValueError("`energies` must rise")
        return self

    def rate_at(self, host: Host, energy: Array) -> Array:
        return np.asarray(np.interp(energy, self.energies, self.rates))

    def kinks(self) -> tuple[float, ...]:
        return self.energies
