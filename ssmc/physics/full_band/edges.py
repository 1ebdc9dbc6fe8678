"""The edge of a carrier's bands: how low it lies, where in the zone, and with what masses."""

import itertools
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ssmc.physics.constants import CHARGE, ELECTRON_MASS, HBAR, Array
from ssmc.physics.full_band.dispersion import Dispersion
from ssmc.physics.full_band.minima import SAME_PLACE, Minima, minima_of

GRID = 24  # holds the points of symmetry of every lattice that has them at fixed fractions
MOST_STARTS = 8
DEGENERATE = 1e-3  # eV: interpolation splits degenerate levels by less
KINETIC = HBAR**2 / (2 * ELECTRON_MASS * CHARGE)  # a free electron's ε/k², in eV m²

_AROUND = np.array(list(itertools.product((0, -1, 1), repeat=3)))  # the centre comes first
_LINES = np.array([step for step in _AROUND if tuple(step) > (0, 0, 0)])


def on_grid(dispersion: Dispersion) -> Array:
    """The energies over (GRID, GRID, GRID, band), each computed once for its equivalent points."""
    shape = (GRID,) * 3
    points = np.indices(shape).reshape(3, -1)
    first = np.arange(GRID**3)
    for turn in dispersion.rotations:
        first = np.minimum(first, np.ravel_multi_index(tuple(turn @ points), shape, mode="wrap"))
    distinct, of_point = np.unique(first, return_inverse=True)
    k = points.T[distinct] / GRID
    return dispersion.energies(k - np.rint(k))[of_point].reshape(*shape, -1)


def minima(
    dispersion: Dispersion, grid: Array, band: int = 0, finest: float = 1e-5
) -> tuple[Array, Array]:
    """The energies and fractional wavevectors of a band's lowest minima, the lowest first."""
    values = grid[..., band]
    is_least = np.all([values <= np.roll(values, step, (0, 1, 2)) for step in _AROUND], axis=0)
    starts = np.unique(values[is_least], return_index=True)[1][:MOST_STARTS]
    k, step = np.argwhere(is_least)[starts] / GRID, np.full(len(starts), 0.5 / GRID)
    k -= np.rint(k)
    level = values[is_least][starts]
    # A pattern search needs no derivatives, which a degenerate edge does not have.
    for _ in range(200):
        if not (at := np.flatnonzero(step > finest)).size:
            break
        trials = k[at, None] + step[at, None, None] * _AROUND
        found = dispersion.energies(trials.reshape(-1, 3))[:, band].reshape(len(at), -1)
        found[:, 0] -= 1e-12  # rounding moves nothing
        best = found.argmin(axis=1)
        k[at], level[at] = trials[np.arange(len(at)), best], found.min(axis=1)
        step[at] /= np.where(best, 1, 3)
        step[at[level[at] - np.ptp(found, axis=1) > level.min() + DEGENERATE]] = 0  # not the lowest
    order = level.argsort()
    return level[order], k[order]


def nearest_images(k: Array, reciprocal: Array) -> Array:
    """The same fractional wavevectors, in the first Brillouin zone of a reduced cell."""
    images = (k - np.rint(k))[:, None] + _AROUND
    lengths = np.linalg.norm(images @ reciprocal, axis=2)
    nearest = (lengths <= lengths.min(axis=1, keepdims=True) * (1 + 1e-9)).argmax(axis=1)
    return np.asarray(images[np.arange(len(k)), nearest])


def valley_axes(places: Array, reciprocal: Array) -> Array:
    """From Γ to minima off it: Cartesian, rounded, and with a largest component of ±1."""
    axes = nearest_images(places, reciprocal) @ reciprocal
    axes /= np.maximum(np.abs(axes).max(axis=1, keepdims=True), 1e-300)
    axes[np.abs(axes) < 0.03] = 0
    axes[:] = axes.round(6)
    return np.asarray(axes * np.sign(axes[range(len(axes)), (axes != 0).argmax(axis=1)])[:, None])


def _distinct(k: Array) -> Array:
    apart = k[:, None] - k
    same = np.abs(apart - np.rint(apart)).max(axis=2) < SAME_PLACE
    return np.asarray(k[~np.tril(same, -1).any(axis=1)])


@dataclass(frozen=True)
class Edge:
    """Masses are in free-electron masses, and are those at the first of `places`."""

    dispersion: Dispersion
    energy: float  # in eV, from the dispersion's zero
    places: Array  # fractional wavevectors of all the lowest minima, in the first zone

    @cached_property
    def minima(self) -> Minima:
        return minima_of(self.dispersion, self.energy, self.places[0])

    def _levels(self, offsets: Array) -> Array:
        """At Cartesian offsets from the minimum. Spin partners are averaged: they part linearly."""
        k = self.places[0] + offsets @ self.dispersion.cell.T / (2 * np.pi)
        values = self.dispersion.energies(k)
        if self._has_spin_partners:
            pairs = values.shape[1] // 2
            return np.asarray(values[:, : 2 * pairs].reshape(len(k), pairs, 2).mean(axis=2))
        return values

    @cached_property
    def _has_spin_partners(self) -> bool:
        lowest = self.dispersion.energies(self.places[:1])[0, :2]
        return self.dispersion.spins == 1 and bool((np.diff(lowest) < DEGENERATE).any())

    @property
    def spins(self) -> int:
        """The states of each level."""
        return 2 if self._has_spin_partners else self.dispersion.spins

    @cached_property
    def levels(self) -> Array:
        """Of all bands at the minimum, from the edge."""
        values = self._levels(np.zeros((1, 3)))[0]
        return np.asarray(values - values[0])

    def inverse_masses(self, directions: Array) -> Array:
        """Over (Cartesian direction, band that meets the edge)."""
        split = self.levels[self.levels < DEGENERATE]
        # Near enough to be parabolic, yet clear of a splitting that interpolation has made.
        step = max(1e7, np.sqrt(10 * split[-1] / KINETIC))
        offsets = step * directions / np.linalg.norm(directions, axis=1, keepdims=True)
        values = self._levels(np.concatenate([np.zeros((1, 3)), offsets, -offsets]))
        values = values[:, : len(split)]
        rise = values[1:].reshape(2, len(offsets), -1).mean(axis=0) - values[0].mean()
        return np.asarray(rise / (KINETIC * step**2))

    @cached_property
    def inverse_mass_tensor(self) -> Array | None:
        """Cartesian, if one band alone has the edge, and is an ellipsoid there."""
        lines = _LINES / np.linalg.norm(_LINES, axis=1, keepdims=True)
        along = self.inverse_masses(lines)
        if along.shape[1] > 1:
            return None
        products = (lines[:, :, None] * lines[:, None]).reshape(len(lines), 9)
        tensor = np.linalg.lstsq(products, along[:, 0])[0]
        is_smooth = np.abs(products @ tensor - along[:, 0]).max() <= 0.02 * along.max()
        return tensor.reshape(3, 3) if is_smooth else None


def edge_of(dispersion: Dispersion) -> Edge:
    levels, k = minima(dispersion, on_grid(dispersion))
    places = []
    for place in k[levels < levels[0] + DEGENERATE]:
        apart = dispersion.rotations @ place - place
        apart -= np.rint(apart)
        centre = place + apart[np.abs(apart).max(axis=1) < SAME_PLACE].mean(axis=0)
        places.append(dispersion.rotations @ centre)
    inside = nearest_images(_distinct(np.concatenate(places)), dispersion.reciprocal)
    x, y, z = np.round(inside @ dispersion.reciprocal / 1e5).T
    return Edge(dispersion, float(levels[0]), inside[np.lexsort((-z, -y, -x))])
