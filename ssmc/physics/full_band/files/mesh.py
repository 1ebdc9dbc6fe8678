"""From a list of irreducible wavevectors to the regular mesh that they stand for."""

import itertools
import math
from dataclasses import dataclass

import numpy as np

from ssmc.inputs.errors import InputError
from ssmc.physics.constants import Array
from ssmc.physics.full_band.files.crystal import Integers, dual, shortest

ROUNDING = 2e-5  # of fractional coordinates in files
MIN_DIVISIONS = 4
MAX_DIVISIONS = 2000
MAX_POINTS = 64**3
REGULAR = "Compute the bands on a regular mesh, such as 24 × 24 × 24 points from Γ."


@dataclass(frozen=True)
class Mesh:
    """The points (j + shift)/divisions. Symmetry can turn one shifted mesh into several."""

    divisions: Integers
    shifts: Array  # (shifts, 3), each 0 or ½

    @property
    def points(self) -> Array:
        """Over (shifts, N1, N2, N3, 3)."""
        whole = np.moveaxis(np.indices(tuple(self.divisions)), 0, -1)
        return np.asarray((whole + self.shifts[:, None, None, None]) / self.divisions)

    def step(self, cell: Array) -> float:
        """The distance to the neighbours in the coarsest direction, in 1/m and without 2π."""
        steps = shortest(dual(cell) / self.divisions[:, None])
        return float(np.linalg.norm(steps, axis=1).max() / len(self.shifts) ** (1 / 3))


def _not_a_mesh(k: Array) -> InputError:
    return InputError(
        f"its {len(k)} k-points are not a mesh over the zone; they may be a path, or lack some "
        "that the crystal's symmetry does not give",
        REGULAR,
    )


def denominators(k: Array) -> Integers:
    """For each axis, the smallest that makes every coordinate a whole number."""
    found = []
    for column in k.T:
        values = np.unique(column.round(6))
        trials = range(1, MAX_DIVISIONS + 1)
        fits = (n for n in trials if np.abs(values - np.rint(values * n) / n).max() < ROUNDING)
        if (first := next(fits, None)) is None:
            raise _not_a_mesh(k)
        found.append(first)
    return np.array(found)


def images(k: Array, grid: Integers, rotation: Integers) -> tuple[Integers, Integers]:
    """Which points a rotation keeps on the grid, and their flat indices on it afterwards."""
    turned = (np.rint(k * grid) / grid) @ rotation.T * grid
    kept = np.flatnonzero(np.abs(turned - np.rint(turned)).max(axis=1) < 1e-6)
    whole = np.rint(turned[kept]).astype(np.int64)
    return kept, np.asarray(np.ravel_multi_index(tuple(whole.T), tuple(grid), mode="wrap"))


def _filled_mesh(known: Integers, grid: Integers) -> tuple[Mesh, Integers] | None:
    """The mesh with the most points that are all known, and what `known` holds at them."""
    best, most = None, 0
    for strides in itertools.product(*((1, 2) if n % 2 == 0 else (1,) for n in grid)):
        parts = {
            start: known[tuple(slice(s, None, n) for s, n in zip(start, strides, strict=True))]
            for start in itertools.product(*map(range, strides))
        }
        whole = {start: part for start, part in parts.items() if part.min() >= 0}
        if (size := sum(part.size for part in whole.values())) > most:
            mesh = Mesh(grid // strides, np.array(list(whole)) / strides)
            best, most = (mesh, np.array(list(whole.values()))), size
    return best


def unfold(k: Array, rotations: Integers) -> tuple[Mesh, Integers, Integers]:
    """The mesh; for each of its points, an equivalent row of `k`; and one for each row of `k`.

    Equivalent points get the same row, even where `k` lists several of them.
    """
    grid = denominators(k)
    size = math.prod(grid.tolist())
    if size > 8 * len(k) * len(rotations):
        raise _not_a_mesh(k)
    too_fine = InputError(
        f"the mesh has more than the limit of 64³ = {MAX_POINTS} points", "Use a coarser one."
    )
    if size > 8 * MAX_POINTS:
        raise too_fine
    known = np.full(size, -1)
    for rotation in rotations:
        rows, places = images(k, grid, rotation)
        np.maximum.at(known, places, rows)
    found = _filled_mesh(known.reshape(grid), grid)
    equivalent = known[images(k, grid, np.eye(3, dtype=np.int64))[1]]
    if found is None or found[0].divisions.min() < 2 or not np.isin(equivalent, found[1]).all():
        raise _not_a_mesh(k)
    mesh, rows = found
    if mesh.divisions.min() < MIN_DIVISIONS:
        shape = " × ".join(map(str, mesh.divisions))
        raise InputError(f"a mesh of {shape} points is too coarse to interpolate", REGULAR)
    if rows.size > MAX_POINTS:
        raise too_fine
    return mesh, rows, equivalent
