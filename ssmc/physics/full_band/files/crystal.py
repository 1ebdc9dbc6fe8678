"""The cell and the atoms that a file describes."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ssmc.inputs.errors import InputError
from ssmc.physics.constants import Array
from ssmc.physics.full_band.symmetry import reduced_cell, rotations_of

Integers = NDArray[np.int64]

ANGSTROM = 1e-10
BOHR = 0.529177210903e-10
MAX_ATOMS = 200
FOLDED = "Its bands are folded, and reflect carriers at zone boundaries that do not exist."
PRIMITIVE = "Compute the bands in a primitive cell."


@dataclass(frozen=True)
class Crystal:
    cell: Array  # rows, in m
    positions: Array  # as fractions of the rows; there may be none
    elements: Sequence[str]

    def __post_init__(self) -> None:
        if self.cell.shape != (3, 3) or self.positions.shape != (len(self.elements), 3):
            raise InputError("the cell or the atoms are incomplete", "Give three numbers a row.")
        if len(self.elements) > MAX_ATOMS:
            raise InputError(f"the cell has more than the limit of {MAX_ATOMS} atoms", PRIMITIVE)
        lengths = np.linalg.norm(self.cell, axis=1)
        if not ((lengths > 0.5 * ANGSTROM) & (lengths < 1e3 * ANGSTROM)).all():
            raise InputError("no crystal has a cell of this size", "Check the cell and its unit.")
        if abs(np.linalg.det(self.cell)) < 1e-4 * lengths.prod():
            raise InputError("the cell's vectors lie in a plane", "Check the cell.")
        if not np.isfinite(self.positions).all():
            raise InputError("an atom's position is not a number", "Check the atoms.")

    @property
    def is_polar(self) -> bool:
        return len(set(self.elements)) > 1

    @cached_property
    def rotations(self) -> Integers:
        if not self.elements:
            return rotations_of(self.cell)
        species = np.unique(self.elements, return_inverse=True)[1]
        return rotations_of(self.cell, self.positions, species.tolist())

    @property
    def repeats(self) -> int:
        """How many primitive cells it holds."""
        kinds = np.array(self.elements)
        alike, repeats = kinds[:, None] == kinds, 1
        for shift in self.positions[1:] - self.positions[:1]:
            apart = self.positions[:, None] + shift - self.positions
            meet = np.linalg.norm((apart - np.rint(apart)) @ self.cell, axis=2) < 1e-3 * ANGSTROM
            repeats += bool((meet & alike).any(axis=1).all())
        return repeats

    def refuse_folded(self) -> None:
        if (repeats := self.repeats) > 1:
            raise InputError(f"the cell holds {repeats} primitive cells. {FOLDED}", PRIMITIVE)


def fractions(cartesian: Array, cell: Array) -> Array:
    """Of the cell's rows. A cell without a volume is left for `Crystal` to refuse."""
    return np.asarray(cartesian @ np.linalg.pinv(cell))


def dual(vectors: Array) -> Array:
    """The reciprocal vectors, without 2π."""
    return np.asarray(np.linalg.inv(vectors).T)


def shortest(vectors: Array) -> Array:
    """The shortest basis of the same lattice."""
    return dual(reduced_cell(dual(vectors)))


def lattice_points(vectors: Array, radius: float) -> Integers:
    """Those within `radius` of the origin, as multiples of the rows."""
    basis = reduced_cell(vectors)
    reach = (radius * np.linalg.norm(dual(basis), axis=1)).astype(int)
    axes = np.ix_(*(np.arange(-n, n + 1) for n in reach))
    squared = sum(sum(n * x for n, x in zip(axes, part, strict=True)) ** 2 for part in basis.T)
    inside = np.argwhere(squared <= radius**2) - reach
    return np.asarray(np.rint(inside @ (basis @ np.linalg.inv(vectors))), np.int64)


def symmetric(cell: Array, rotations: Integers) -> Array:
    """The cell without the rounding that makes equivalent vectors differ in length."""
    metric = cell @ cell.T
    mean = np.mean(rotations @ metric @ rotations.transpose(0, 2, 1), axis=0)
    return np.asarray(np.linalg.cholesky(mean) @ np.linalg.solve(np.linalg.cholesky(metric), cell))


def cartesian(cell: Array, rotations: Integers) -> Array:
    """The rotations, acting on Cartesian columns."""
    return np.asarray(np.linalg.inv(cell) @ rotations @ cell)
