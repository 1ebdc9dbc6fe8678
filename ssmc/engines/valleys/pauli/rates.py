"""The rates of degenerate carriers, and of a small excess of them, for a given occupancy f(ε).

With s = exp(Δε/kT) − 1, the excess scatters at R (1 + s f(ε′)). So do the carriers, when they lose
energy. What that adds when they gain energy only turns them, and is their exchange rate.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property, lru_cache

import numpy as np

from ssmc.engines.valleys.pauli.split import SplitScattering
from ssmc.engines.valleys.tables.build import relaxation_rates
from ssmc.engines.valleys.tables.rates import BandRates, Rates
from ssmc.physics.constants import Array, thermal_energy
from ssmc.physics.laws import AcousticPhonon, Isotropic
from ssmc.physics.mechanisms.base import Channel

Occupancy = Callable[[int, Array], Array]  # of a band's states, at kinetic energies

COARSE_BITS = 5  # a law's means are smooth, and are taken at 2⁵ energies an octave


class _Given(BandRates):
    def __init__(self, whole: BandRates, values: Array) -> None:
        vars(self).update(vars(whole), peaks=whole.peaks)
        self._values, self.directed = values, np.zeros(len(values), bool)

    def at_nodes(self, ceiling: float) -> tuple[Array, Array]:
        return self._values, np.zeros(self._values.shape[1])


@lru_cache(maxsize=8)
def _unblocked(whole: Rates) -> list[Array]:
    return [band.at_nodes(np.inf)[0] for band in whole.bands]


def sensitivity(change: Array | float, temperature: float) -> Array:
    """s, for a change of the total energy."""
    return np.asarray(np.expm1(np.minimum(change / thermal_energy(temperature), 600)))


class BlockedRates:
    """Lists run over bands, and hold rates in 1/s over (channel, node), without the exchange."""

    def __init__(self, whole: Rates, scattering: SplitScattering, occupancy: Occupancy) -> None:
        self.whole, self.scattering, self._occupancy = whole, scattering, occupancy
        self.energies = [shape.energy(whole.grid.nodes) for shape in scattering.bands]
        self._coarse = slice(1, None, 1 << (whole.grid.bits - COARSE_BITS))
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

    def _met(self, band: int, channel: Channel, final_band: int) -> tuple[Array, Array]:
        """f and s f in the final states."""
        energy, temperature = self.energies[band], self.scattering.temperature
        if isinstance(channel.law, AcousticPhonon):
            # The kernel draws from the unblocked law. These weights keep the mean change exact.
            some = energy[self._coarse, None]
            weight, _, final = channel.law.outcomes(self.scattering.bands[band], some, some)
            filled, moved = self._occupancy(band, final), weight * np.abs(final - some)
            change = (moved * filled * sensitivity(final - some, temperature)).sum(axis=1)
            change /= np.maximum(moved.sum(axis=1), 1e-300)
            mean = (weight * filled).sum(axis=1)
            return np.interp(energy, some[:, 0], mean), np.interp(energy, some[:, 0], change)
        if not channel.energy_change:
            return np.zeros_like(energy), np.zeros_like(energy)
        final = np.maximum(energy + self.scattering.kinetic_change(band, channel), 0)
        filled = self._occupancy(final_band, final)
        return filled, filled * sensitivity(channel.energy_change, temperature)

    def _rates(self, scattering: SplitScattering, values: list[Array]) -> Rates:
        wholes = (self.whole.bands[origin] for origin in scattering.origins)
        bands: list[BandRates] = [_Given(*pair) for pair in zip(wholes, values, strict=True)]
        return replace(self.whole, scattering=scattering, bands=bands)

    @cached_property
    def of_excess(self) -> Rates:
        totals = map(np.add, self.moving, self.added)
        values = [np.pad(total, [(0, 1), (0, 0)]) for total in totals]
        return self._rates(self.scattering.of_excess(), values)

    def _exchange(self, band: int) -> Array:
        """The rate that gives the carriers the same τ as the excess."""
        shape, energy = self.scattering.bands[band], self.energies[band]
        some, total = energy[self._coarse, None], np.zeros(len(energy))
        channels = self.scattering.channels[band].values()
        for channel, added in zip(channels, self.added[band], strict=False):
            total += added
            if added.any() and not isinstance(channel.law, Isotropic):
                weight, turn, _ = channel.law.outcomes(shape, some, some + channel.energy_change)
                kept = np.interp(energy, some[:, 0], (weight * (1 - 2 * turn)).sum(axis=1))
                if channel.energy_change:
                    speed = shape.speed(np.maximum(energy, some[0]))
                    h = speed / relaxation_rates(self.of_excess)[band]
                    kept *= np.interp(energy + channel.energy_change, energy, h) / h
                total -= added * kept
        return np.maximum(total, 0)

    @cached_property
    def of_carriers(self) -> Rates:
        values = [np.vstack([rates, self._exchange(b)]) for b, rates in enumerate(self.moving)]
        return self._rates(self.scattering, values)
