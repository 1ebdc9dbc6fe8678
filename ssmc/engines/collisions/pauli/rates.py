"""The rates of degenerate carriers, and of a small excess of them, for a given occupancy f(ε).

With s = exp(Δε/kT) − 1, the excess scatters at R (1 + s f(ε′)). So do the carriers, when they lose
energy. What that adds when they gain energy only turns them, and is their exchange rate.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property, lru_cache

import numpy as np

from ssmc.engines.collisions.model import relaxation_rates
from ssmc.engines.collisions.pauli.split import SplitScattering, sensitivity
from ssmc.engines.collisions.rates import COARSEST_BITS, BandRates, Rates
from ssmc.physics.constants import Array, thermal_energy
from ssmc.physics.laws import AcousticPhonon, Isotropic, Outcomes
from ssmc.physics.mechanisms.base import Channel

Occupancy = Callable[[int, Array], Array]  # of a band's states, at kinetic energies


class _Given(BandRates):
    def __init__(self, whole: BandRates, values: Array) -> None:
        vars(self).update(vars(whole), peaks=whole.peaks)
        self._values, self.directed = values, np.zeros(len(values), bool)

    def at_nodes(self, ceiling: float) -> tuple[Array, Array]:
        return self._values, np.zeros(self._values.shape[1])


@lru_cache(maxsize=8)
def _unblocked(whole: Rates) -> list[Array]:
    return [band.at_nodes(np.inf)[0] for band in whole.bands]


class BlockedRates:
    """Lists run over bands, and hold rates in 1/s over (channel, node), without the exchange."""

    def __init__(self, whole: Rates, scattering: SplitScattering, occupancy: Occupancy) -> None:
        self.whole, self.scattering, self._occupancy = whole, scattering, occupancy
        self.energies = [shape.energy(whole.grid.nodes) for shape in scattering.bands]
        self._coarse = slice(1, None, 1 << (whole.grid.bits - COARSEST_BITS))  # for means over laws
        self.kt = thermal_energy(scattering.temperature)
        self.unblocked: list[Array] = []
        self.real: list[Array] = []  # R (1 − f), as events really happen
        self.moving: list[Array] = []  # the carriers' own, with the events that cancel in pairs
        self.added: list[Array] = []  # what the excess has beyond those
        for band, sources in enumerate(scattering.sources):
            rows = _unblocked(whole)[scattering.origins[band]]
            rates = np.array([source.share * rows[source.row] for source in sources])
            channels = zip(scattering.channels[band].values(), sources, strict=False)
            filled, change = np.swapaxes([self._met(band, c, s.final) for c, s in channels], 0, 1)
            self.unblocked.append(rates)
            self.real.append(rates * (1 - filled))
            self.moving.append(rates * (1 + np.minimum(change, 0)))
            self.added.append(rates * np.maximum(change, 0))

    def _outcomes(self, band: int, channel: Channel) -> tuple[Array, Outcomes, Array, Array]:
        """For a law within one band: some energies, its outcomes there, and their f and s f."""
        some = self.energies[band][self._coarse, None]
        shifted = some + channel.energy_change
        outcomes = channel.law.outcomes(self.scattering.bands[band], some, shifted)
        filled = self._occupancy(band, outcomes.final_energy)
        return (
            some[:, 0],
            outcomes,
            filled,
            filled * sensitivity(outcomes.final_energy - some, self.kt),
        )

    def _met(self, band: int, channel: Channel, final_band: int) -> list[Array]:
        """The means of f and of s f in the final states."""
        energy = self.energies[band]
        if isinstance(channel.law, AcousticPhonon):
            some, outcomes, *met = self._outcomes(band, channel)
            return [np.interp(energy, some, (outcomes.weight * x).sum(axis=1)) for x in met]
        if not channel.energy_change:
            return [np.zeros_like(energy)] * 2
        final = np.maximum(self.scattering.shifted(band, channel, energy), 0)
        filled = self._occupancy(final_band, final)
        if channel.ionises:  # which has no reverse
            return [filled, -filled]
        return [filled, filled * sensitivity(channel.energy_change, self.kt)]

    def _rates(self, scattering: SplitScattering, values: list[Array]) -> Rates:
        wholes = (self.whole.bands[origin] for origin in scattering.origins)
        bands: list[BandRates] = [_Given(*pair) for pair in zip(wholes, values, strict=True)]
        return replace(self.whole, scattering=scattering, bands=bands)

    @cached_property
    def of_excess(self) -> Rates:
        totals = map(np.add, self.moving, self.added)
        values = [np.pad(total, [(0, 1), (0, 0)]) for total in totals]
        return self._rates(self.scattering.blocked(self._occupancy, True), values)

    def _exchange(self, band: int) -> Array:
        """The rate that gives the carriers the same τ as the excess."""
        shape, energy = self.scattering.bands[band], self.energies[band]
        total = self.added[band].sum(axis=0)
        channels = self.scattering.channels[band].values()
        for channel, rate, added in zip(
            channels, self.unblocked[band], self.added[band], strict=False
        ):
            if added.any() and not isinstance(channel.law, Isotropic):
                some, (weight, turn, final), _, change = self._outcomes(band, channel)
                h = (
                    shape.speed(np.maximum(energy, some[0]))
                    / relaxation_rates(self.of_excess)[band]
                )
                kept = (weight * change * (1 - 2 * turn) * np.interp(final, energy, h)).sum(axis=1)
                total -= rate * np.interp(energy, some, kept) / h
        return np.asarray(np.maximum(total, 0))

    @cached_property
    def of_carriers(self) -> Rates:
        values = [np.vstack([rates, self._exchange(b)]) for b, rates in enumerate(self.moving)]
        return self._rates(self.scattering.blocked(self._occupancy, False), values)
