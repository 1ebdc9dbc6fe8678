"""Poisson's equation for the energy: the u(ε) whose expected change cancels a given source.

Collisions make the energy jump, and the field makes it diffuse. The equation is solved by finite
volumes. An error here costs variance, and biases nothing.
"""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from ssmc.engines.collisions.jumps import jumps_from
from ssmc.engines.collisions.rates import Rates
from ssmc.engines.valleys.tables.splines import splines_for
from ssmc.physics.constants import Array
from ssmc.physics.laws import gauss
from ssmc.physics.mechanisms.base import Channel

FORGETTING = 1e-6  # per tick: keeps u finite, whatever never relaxes
POINTS = 3  # at which a cell's collisions are taken

Entries = tuple[NDArray[np.intp], NDArray[np.intp], Array]  # of a matrix: rows, columns, values


def _solve(matrix: Array, right: Array) -> Array:
    """Gauss's elimination, skipping zeros. LAPACK's bits depend on its number of threads."""
    rows, size = np.hstack([matrix, right]), len(matrix)
    for k in range(size):
        pivot = k + int(np.abs(rows[k:, k]).argmax())
        rows[[k, pivot]] = rows[[pivot, k]]
        rows[k, k:] /= rows[k, k]
        below = k + 1 + np.flatnonzero(rows[k + 1 :, k])
        rows[below, k:] -= rows[below, k, None] * rows[k, k:]
    for k in reversed(range(size)):
        rows[:k, size:] -= rows[:k, k, None] * rows[k, size:]
    return rows[:, size:]


class EnergyChain:
    """Valleys of one band with the same mass along the force are of one kind, and share their u."""

    def __init__(self, rates: Rates, channel_rates: list[Array], inverse_mass: Array) -> None:
        self._rates, self._channel_rates = rates, channel_rates
        keys = list(zip(rates.scattering.valley_band, inverse_mass.astype(np.float32), strict=True))
        self.valleys = [keys.index(key) for key in dict.fromkeys(keys)]  # one of each kind
        self.kinds = [self.valleys.index(keys.index(key)) for key in keys]  # of every valley
        self.bands = rates.scattering.valley_band[self.valleys]
        by_band = splines_for(rates, channel_rates)
        self.splines = [by_band[band] for band in self.bands]
        self._first = np.cumsum([0] + [splines.cells for splines in self.splines])

    def finals(self, kind: int, channel: Channel) -> list[tuple[int, float]]:
        """The kinds that a channel leads to, with their chances."""
        chances: dict[int, float] = {}
        for valley, chance in self._rates.scattering.final_valleys(self.valleys[kind], channel):
            chances[self.kinds[valley]] = chances.get(self.kinds[valley], 0) + chance
        return list(chances.items())

    def _entries(self, kind: int, diffusion: Array) -> Iterator[Entries]:
        """The expected change of each spline, averaged over the states in each cell."""
        band, splines, nodes = self.bands[kind], self.splines[kind], self._rates.grid.nodes
        shape, cells = self._rates.scattering.bands[band], np.arange(splines.cells)
        rows, (points, weights) = self._first[kind] + cells, gauss(POINTS)
        energy, stretch = splines.energy(cells[:, None] + points)
        squares = shape.momentum_squared(energy)
        states = weights * stretch * shape.inertia(energy) * np.sqrt(squares)
        volume = states.sum(axis=1)
        share, origin = (states / volume[:, None]).ravel(), np.repeat(rows, POINTS)[:, None]
        rates = share * [np.interp(squares.ravel(), nodes, r) for r in self._channel_rates[band]]
        leaving = FORGETTING * share[:, None]
        for jump in jumps_from(self._rates.scattering, band, energy.ravel(), rates):
            leaving = leaving + jump.rate.sum(axis=1, keepdims=True)
            for final, chance in self.finals(kind, jump.channel):
                index, value = self.splines[final].basis(jump.final)
                yield origin, self._first[final] + index, chance * jump.rate * value
        index, value = splines.basis(energy.reshape(-1, 1))
        yield origin, self._first[kind] + index, -leaving * value

        energy, stretch = splines.energy(cells[1:].astype(float))
        edges = shape.momentum_squared(energy)
        flow = np.interp(edges, nodes, diffusion) * np.sqrt(edges) / shape.inertia(energy) / stretch
        for own, other in ((cells[:-1], cells[1:]), (cells[1:], cells[:-1])):
            yield rows[own], rows[other], flow / volume[own]
            yield rows[own], rows[own], -flow / volume[own]

    def _means(self, kind: int, sources: Array) -> Array:
        """Over the states in each cell. The number of states below p goes as p³."""
        splines, shape = self.splines[kind], self._rates.scattering.bands[self.bands[kind]]
        states = self._rates.grid.nodes**1.5
        edges = shape.momentum_squared(splines.energy(np.arange(splines.cells + 1.0))[0]) ** 1.5
        edges = np.minimum(edges, states[-1])
        sums = (np.append(0, np.cumsum(source * np.diff(states))) for source in sources)
        return np.array([np.diff(np.interp(edges, states, s)) / np.diff(edges) for s in sums])

    def solve(self, diffusion: list[Array], sources: list[Array]) -> list[Array]:
        """For each kind, the coefficients of u over (source, spline).

        `diffusion` is that of p², at the nodes. `sources` are over (source, cell between nodes).
        """
        size = self._first[-1]
        entries = [entry for kind, d in enumerate(diffusion) for entry in self._entries(kind, d)]
        index = np.concatenate([(rows * size + columns).ravel() for rows, columns, _ in entries])
        matrix = np.bincount(index, np.concatenate([e[2].ravel() for e in entries]), size * size)
        means = np.hstack([self._means(kind, source) for kind, source in enumerate(sources)])
        u = _solve(np.asarray(matrix, float).reshape(size, size), -means.T).T
        return np.split(u - u[:, :1], self._first[1:-1], axis=1)
