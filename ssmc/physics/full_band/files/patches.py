"""Symmetric interpolation on a part of a mesh: the pockets about a band edge.

Each point has a polynomial through its own value, fitted to its neighbours. Between the points
the polynomials are blended by distance (Shepard's method), and beyond the last they give way to a
constant. Nothing is held for the rest of the zone, so the mesh may be as fine as it likes.
"""

import itertools
import math
from typing import Any

import numpy as np

from ssmc.inputs.errors import InputError
from ssmc.physics.constants import Array
from ssmc.physics.full_band.dispersion import OverZone
from ssmc.physics.full_band.files.crystal import (
    Integers,
    cartesian,
    dual,
    lattice_points,
    symmetric,
)
from ssmc.physics.full_band.files.mesh import Mesh, denominators, images

BLENDED, FITTED = 1.3, 2.7  # radii, in steps of the mesh
MAX_NEIGHBOURS = 2000
CHUNK = 4096


def _monomials(offsets: Array, degree: int) -> Array:
    powers = [p for p in itertools.product(range(degree + 1), repeat=3) if sum(p) <= degree]
    # With these factors, a rotation keeps the sum of the squared coefficients.
    factors = [(math.factorial(sum(p)) / math.prod(map(math.factorial, p))) ** 0.5 for p in powers]
    table = np.ones((degree + 1, *offsets.shape))
    for power in range(degree):
        table[power + 1] = table[power] * offsets
    x, y, z = np.array(powers).T
    return np.asarray(
        np.moveaxis(table[x, ..., 0] * table[y, ..., 1] * table[z, ..., 2], 0, -1) * factors
    )


class Pockets:
    """The points `k` of a mesh through Γ, and all that are equivalent to them."""

    def __init__(self, cell: Array, rotations: Integers, k: Array) -> None:
        cell = symmetric(cell, rotations)
        grid = denominators(k)
        for _ in range(2):  # the points may happen to lie in a few planes of the mesh
            mixed = (rotations != 0).any(axis=0)
            grid = np.array([np.lcm.reduce(grid[row]) for row in mixed])
        self.grid, self.k = grid, np.rint(k * grid) / grid
        self.basis = dual(cell) / Mesh(grid, np.zeros((1, 3))).step(cell)  # in steps of the mesh
        self.steps = self.basis / grid[:, None]
        if grid.max() > 10**4 or MAX_NEIGHBOURS * abs(np.linalg.det(self.steps)) < 4.2 * FITTED**3:
            problem = "its k-points are not on an evenly spaced mesh"
            raise InputError(problem, "Use the points that `calc_mode = 'setup'` chooses.")
        self.turns = cartesian(cell, rotations)
        places = np.array([images(self.k, grid, rotation)[1] for rotation in rotations]).T
        self.places, first = np.unique(places, return_index=True)
        self.rows, self.turn_of = np.divmod(first, len(rotations))

    def _around(self, radius: float, rows: Any = slice(None)) -> tuple[Array, Integers]:
        """Offsets to the neighbours, and for each point their rows of `k`; −1 where missing."""
        offsets = lattice_points(self.steps, radius)
        whole = np.rint(self.k[rows] * self.grid).astype(np.int64)[:, None] + offsets
        places = np.ravel_multi_index(tuple(whole.T), tuple(self.grid), mode="wrap").T
        found = np.searchsorted(self.places, places) % len(self.places)
        return offsets @ self.steps, np.where(self.places[found] == places, self.rows[found], -1)

    @property
    def is_on_rim(self) -> Any:
        return (self._around(1.01)[1] < 0).any(axis=1)

    def _fit(self, values: Array, degree: int) -> Array:
        """The coefficients, over (point, monomial, column)."""
        parts = []
        for start in range(0, len(values), 256):
            rows = slice(start, start + 256)
            offsets, neighbours = self._around(FITTED, rows)
            terms = _monomials(offsets, degree)[:, 1:]
            weights = np.exp(-1.5 * (offsets**2).sum(axis=1)) * (neighbours >= 0)
            weighted = terms.T * weights[:, None]
            # On the rim the neighbours leave some high terms open, and those are kept small.
            orders = np.log2(_monomials(np.full(3, 2.0), degree) / _monomials(np.ones(3), degree))
            normal = weighted @ terms + np.diag(1e-11 * 30 ** orders[1:])
            fitted = np.linalg.solve(normal, weighted @ (values[neighbours] - values[rows, None]))
            parts.append(np.concatenate([values[rows, None], fitted], axis=1))
        return np.concatenate(parts)

    def through(self, values: Array, degree: int, outside: Array) -> OverZone:
        """`values` are over (point, column), and `outside` has a constant for each column."""
        from scipy.spatial import KDTree

        coefficients = self._fit(values, degree)
        inside = np.transpose(np.unravel_index(self.places, tuple(self.grid))) / self.grid
        margin = BLENDED * np.linalg.norm(dual(self.basis), axis=1)
        copies, origins = [], []
        for shift in itertools.product(*(range(-n, n + 1) for n in np.ceil(margin).astype(int))):
            origins.append(np.flatnonzero((abs(inside + shift - 0.5) < 0.5 + margin).all(axis=1)))
            copies.append((inside[origins[-1]] + shift) @ self.basis)
        tree, origin = KDTree(np.concatenate(copies)), np.concatenate(origins)

        def blend(k: Array) -> Array:
            q = k % 1 @ self.basis
            pairs = KDTree(q).sparse_distance_matrix(tree, BLENDED, output_type="ndarray")
            pairs.sort(order=["i", "j"])  # a point's value must not depend on the others asked for
            asked, node, x2 = pairs["i"], origin[pairs["j"]], (pairs["v"] / BLENDED) ** 2
            offsets = q[asked] - tree.data[pairs["j"]]
            offsets = np.einsum("pa,pab->pb", offsets, self.turns[self.turn_of[node]])
            local = np.einsum(
                "pm,pmc->cp", _monomials(offsets, degree), coefficients[self.rows[node]]
            )
            bump = np.maximum(1 - x2, 0) ** 3
            weights = bump / (x2 + 1e-12)
            total = np.maximum(np.bincount(asked, weights, len(k)), 1e-300)
            mean = np.array([np.bincount(asked, weights * c, len(k)) / total for c in local]).T
            x = np.minimum(np.bincount(asked, bump, len(k)), 1)[:, None]  # 1 among the points
            return np.asarray(outside + x**3 * (10 - 15 * x + 6 * x**2) * (mean - outside))

        return lambda k: np.concatenate([blend(q) for q in np.array_split(k, 1 + len(k) // CHUNK)])
