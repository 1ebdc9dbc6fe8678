"""Rates as Python callables, which may depend on the direction of k."""

import hashlib
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any, Literal

import numpy as np
from pydantic import Field, field_serializer
from pydantic.json_schema import SkipJsonSchema

from ssmc.physics.band import Band
from ssmc.physics.constants import CHARGE, HBAR, Array
from ssmc.physics.laws import Isotropic, gauss
from ssmc.physics.mechanisms.base import Channel, Host
from ssmc.physics.mechanisms.given import GivenRate

# Where a callable is probed, in eV: every 0.05%, so that no peak that wide is overlooked.
PROBES = np.geomspace(1e-4, 1e2, 27_000)
# A directed rate costs 128 calls an energy, so its average is interpolated between these.
AVERAGED_AT = np.concatenate([[0.0], np.geomspace(1e-7, 1e2, 2_000)])


def wavevector(inverse_mass: Array, momentum: Array) -> Array:
    """k in 1/m, for Herring-Vogt momenta (..., 3) along the crystal axes."""
    values, vectors = np.linalg.eigh(inverse_mass)
    root_mass = vectors @ np.diag(values**-0.5) @ vectors.T
    return np.asarray(momentum @ root_mass * np.sqrt(2 * CHARGE) / HBAR)


def sphere() -> tuple[Array, Array]:
    """Directions and weights that average harmonics up to degree 15 exactly."""
    nodes, weights = gauss(8)
    z, azimuth = np.meshgrid(2 * nodes - 1, np.pi * (np.arange(16) + 0.5) / 8, indexing="ij")
    ring = np.sqrt(1 - z**2)
    directions = np.stack([ring * np.cos(azimuth), ring * np.sin(azimuth), z], axis=-1)
    return directions.reshape(-1, 3), np.repeat(weights, 16) / 16


class Function(GivenRate):
    """`rate(energy)`, or `rate(energy, k)` if `directional`: arrays in eV and 1/m; gives 1/s."""

    kind: Literal["callable"]
    rate: SkipJsonSchema[Callable[..., Any]]
    directional: bool = Field(False, description="k is (n, 3), from the valley's centre")

    @field_serializer("rate", when_used="json")
    def _describe(self, rate: Callable[..., Any]) -> str:
        return f"Python callable {getattr(rate, '__qualname__', type(rate).__name__)}"

    def _call(self, energy: Array, *k: Array) -> Array:
        rates = np.broadcast_to(np.asarray(self.rate(energy, *k), float), energy.shape)
        if (bad := ~(np.isfinite(rates) & (rates >= 0))).any():
            raise ValueError(
                f"`rate` gives {rates[bad][0]} at {energy[bad][0]:.4g} eV; "
                "it must be finite and not negative"
            )
        return rates

    def check(self, bands: Mapping[str, Band], constants: Mapping[str, float]) -> None:
        super().check(bands, constants)
        if self.directional and not isinstance(self.angular_law, Isotropic):
            raise ValueError("a directional rate needs `angular_law: isotropic`")
        if self.directional and self.thermal:
            raise ValueError("a directional rate cannot have `final_state: thermal`")
        try:
            self.digest(bands, constants["max_energy"])
        except Exception as error:
            call = "rate(energy, k)" if self.directional else "rate(energy)"
            raise ValueError(f"{call} must work on NumPy arrays: {error}") from error

    def digest(self, bands: Mapping[str, Band], max_energy: float) -> str:
        """Tells callables apart by their values, which their names and code do not settle."""
        energy = PROBES[max_energy >= PROBES]
        if self.directional:
            directions = np.resize(sphere()[0], (len(energy), 3))
            rates = np.hstack(
                [
                    self._call(energy, directions * band.wavenumber(energy)[:, None])
                    for band in bands.values()
                ]
            )
        else:
            rates = self._call(energy)
        return hashlib.sha256(rates.astype(np.float32).tobytes()).hexdigest()

    def _directed(self, host: Host, k: Array, energy: Array) -> Array:
        is_open = energy + host.kinetic_change(self.energy_change, self.to) >= 0
        return self._call(energy, k) * is_open

    def rate_at(self, host: Host, energy: Array) -> Array:
        return self._call(np.clip(energy, 1e-12, host.constants["max_energy"]))

    def kinks(self) -> tuple[float, ...]:
        return tuple(AVERAGED_AT if self.directional else PROBES)

    def channels(self, host: Host) -> list[Channel]:
        (channel,) = super().channels(host)
        if not self.directional:
            return [channel]
        energy = np.clip(AVERAGED_AT, 1e-12, host.constants["max_energy"])
        directions, weights = sphere()
        momentum = np.sqrt(host.band.momentum_squared(energy))[:, None, None] * directions
        averages = [
            self._call(np.repeat(energy, len(weights)), wavevector(tensor, momentum).reshape(-1, 3))
            .reshape(len(energy), -1)
            .dot(weights)
            for tensor in host.band.inverse_mass_tensors()
        ]
        average = np.mean(averages, axis=0)
        change = host.kinetic_change(self.energy_change, self.to)
        return [
            replace(
                channel,
                rate=lambda at: np.interp(at, energy, average) * (at + change >= 0),
                directed_rate=partial(self._directed, host),
            )
        ]
