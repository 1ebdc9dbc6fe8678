"""The factor of a rate for each state, on an even grid: a mechanism's own function is slow."""

from collections.abc import Callable
from functools import cached_property, lru_cache

import numpy as np

from ssmc.engines.mesh.mesh import ENERGY, SLOPE, Mesh, cell_centres
from ssmc.physics.constants import Array

GRID_BITS = 2  # steps along a block


def cells_below(mesh: Mesh, top: float) -> tuple[np.ndarray, Array, Array, np.ndarray]:
    """Which reach below an energy, with their centres, widths and bands."""
    centres, widths, bands = cell_centres(mesh.blocks, mesh.block_bits)
    lowest = mesh.cells[:, ENERGY] - np.abs(mesh.cells[:, SLOPE : SLOPE + 3]).sum(axis=1) * widths
    inside = lowest < top
    return inside, centres[inside], widths[inside], bands[inside]


class StateFactor:
    """Linear between the nodes, and 1 beyond the energy `top`."""

    def __init__(self, function: Callable[[Array], Array], mesh: Mesh, top: float) -> None:
        self._side = side = 1 << (mesh.block_bits + GRID_BITS)
        self._states, shape = mesh.states, (side,) * 3
        wanted, centres = np.zeros(shape, bool), cells_below(mesh, top)[1]
        wanted[tuple(np.rint(np.vstack([centres, -centres]) * side).astype(int).T % side)] = True
        for axis in range(3):
            wanted |= np.roll(wanted, 1, axis) | np.roll(wanted, -1, axis)
        nodes, first = np.array(np.nonzero(wanted)), np.flatnonzero(wanted)
        for turn in mesh.rotations.reshape(-1, 3, 3):
            first = np.minimum(first, np.ravel_multi_index(tuple(turn @ nodes), shape, mode="wrap"))
        stars, star = np.unique(first, return_inverse=True)
        k = np.transpose(np.unravel_index(stars, shape)) / side
        self._values = np.ones((*shape, len(mesh.blocks)), np.float32)
        self._values[wanted] = function(k - np.rint(k))[star]

    def at(self, fractions: Array, band: np.ndarray) -> Array:
        below, way = np.divmod(fractions.T * self._side, 1)
        below, total = below.astype(np.intp), np.zeros(len(band))
        for corner in np.indices((2, 2, 2)).reshape(3, -1, 1).swapaxes(0, 1):
            weight = np.where(corner, way, 1 - way).prod(axis=0)
            total += weight * self._values[(*(below + corner) % self._side, band)]
        return total

    @cached_property
    def of_states(self) -> Array:
        """Over (surface, state) of the mesh."""
        return np.array([self.at(s[:, :3] * 2.0**-32, s[:, 3]) for s in self._states])

    @cached_property
    def means(self) -> Array:
        """Over each surface."""
        return np.asarray(self.of_states.mean(axis=1))


state_factor_of = lru_cache(maxsize=2)(StateFactor)
