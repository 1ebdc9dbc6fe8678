"""Rates at the nodes of the grid.

A node holds the average of the rate over its two cells, weighted as interpolation weights the
node. So the interpolated rate has the true area, however narrow a peak or sharp a threshold.
"""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from ssmc.engines.vectors.grid import Grid
from ssmc.physics.constants import Array
from ssmc.physics.equilibrium import starting_energy
from ssmc.physics.laws import gauss
from ssmc.physics.scattering import Scattering

COARSEST_BITS, FINEST_BITS = 7, 11
GOAL = 0.005  # for the misfit of the total rate within any octave


class BandRates:
    """One band's exact rates, at quadrature points that heed every threshold and kink."""

    def __init__(self, scattering: Scattering, band: int, grid: Grid) -> None:
        self.grid, shape = grid, scattering.bands[band]
        self.channels = scattering.channels[band]
        kinks = [np.array(channel.kinks) for channel in self.channels.values()]
        changes = [scattering.kinetic_change(band, channel) for channel in self.channels.values()]
        thresholds = np.maximum(np.negative(changes), 0)
        kinks.append(np.outer(thresholds, 1 + np.append(0, 4.0 ** -np.arange(3, 10))).ravel())
        cuts = shape.momentum_squared(np.maximum(np.concatenate(kinks), 0))
        cuts = np.union1d(grid.nodes, cuts[cuts < grid.nodes[-1]])
        nodes, weights = gauss(2)
        self.points = (cuts[:-1, None] + np.diff(cuts)[:, None] * nodes).ravel()
        self.widths = (np.diff(cuts)[:, None] * weights).ravel()
        self.cell, self.fraction = grid.locate(self.points)
        energy = shape.energy(self.points)
        self.exact = np.array([channel.rate(energy) for channel in self.channels.values()])
        self.directed = np.array([c.is_directed for c in self.channels.values()])
        if not np.isfinite(self.exact).all():
            raise ValueError("a scattering rate is not finite; check the material's parameters")

    def _sum(self, values: Array) -> Array:
        upper, size = values * self.widths * self.fraction, len(self.grid.nodes)
        lower = np.bincount(self.cell, values * self.widths * (1 - self.fraction), size)
        return np.asarray(lower + np.bincount(self.cell + 1, upper, size))

    @cached_property
    def _spans(self) -> Array:
        return self._sum(np.ones(len(self.points)))

    @cached_property
    def peaks(self) -> Array:
        """The largest total rate up to each point, without the directed ones."""
        return np.maximum.accumulate(self.exact[~self.directed].sum(axis=0))

    def average(self, values: Array) -> Array:
        return self._sum(values) / self._spans

    def at_nodes(self, ceiling: float) -> tuple[Array, Array]:
        """The rates that a constant Γ lets through, first come first served, and the excess.

        Directed rates come last, and are cut in the kernel.
        """
        kept, plain = self.exact.copy(), self.exact[~self.directed]
        kept[~self.directed] = np.clip(ceiling - (plain.cumsum(axis=0) - plain), 0, plain)
        excess = np.maximum(plain.sum(axis=0) - ceiling, 0)
        return np.array([self.average(rate) for rate in kept]), self.average(excess)

    def misfit(self) -> float:
        """∫|interpolated − exact|/∫exact of the total rate, in the worst octave but the first."""
        total = self.exact.sum(axis=0)
        nodes = self.average(total)
        fitted = nodes[self.cell] * (1 - self.fraction) + nodes[self.cell + 1] * self.fraction
        octave = self.cell >> self.grid.bits
        error = np.bincount(octave, np.abs(fitted - total) * self.widths)
        area = np.bincount(octave, (total + 1e-3 * np.median(total) + 1e-300) * self.widths)
        return float((error / area)[1:].max())


@dataclass(frozen=True, eq=False)
class Rates:
    scattering: Scattering
    grid: Grid
    bands: list[BandRates]
    misfit: float
    tick: float  # s: the kernel's unit of time


@lru_cache(maxsize=16)
def tabulate(scattering: Scattering, least_bits: int) -> Rates:
    """On the coarsest grid that resolves them. Points that differ in their fields share them."""
    material = scattering.material
    offset = 2.0 ** np.floor(np.log2(starting_energy(scattering.temperature) / 64))
    top = max(
        float(host.band.momentum_squared(np.array(material.top_energy(host.name))))
        for host in scattering.hosts
    )
    for bits in range(least_bits, FINEST_BITS + 1):
        # The first cell keeps its width, so that finer grids spend no cache on slow carriers.
        start = offset * 2 ** (bits - COARSEST_BITS)
        grid = Grid(start, max(int(np.ceil(np.log2(top / start + 1))), 2), bits)
        bands = [BandRates(scattering, band, grid) for band in range(len(scattering.bands))]
        if (misfit := max(band.misfit() for band in bands)) <= GOAL:
            break
    largest = max(float(band.exact.sum(axis=0).max()) for band in bands)
    if not largest:
        raise ValueError(
            "nothing scatters at this point; add a mechanism, or doping for impurities"
        )
    # If next to nothing scatters in equilibrium, the hot carriers' rates must still fit a float32.
    tick = 1 / max(scattering.thermal_rate, 1e-9 * largest)
    return Rates(scattering, grid, bands, misfit, tick)


def running_peaks(rate: Array) -> Array:
    """Over (k, node): the largest of the 2ᵏ values from that node on."""
    peaks = [rate]
    while (span := 1 << (len(peaks) - 1)) < len(rate):
        peaks.append(np.maximum(peaks[-1], np.append(peaks[-1][span:], np.zeros(span))))
    return np.array(peaks)
