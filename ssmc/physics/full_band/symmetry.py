"""The point group of a crystal, and its most compact cell. spglib is imported only when asked."""

import warnings
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ssmc.inputs.errors import InputError
from ssmc.physics.constants import Array
from ssmc.physics.full_band.dispersion import Dispersion, OverZone

TOLERANCE = 1e-4  # of lengths, as a share of the cell's size: files round their coordinates


def _spglib(name: str, *arguments: Any) -> Any:
    """spglib fails by returning None or by raising, depending on its version and settings."""
    import spglib

    with warnings.catch_warnings():
        warnings.simplefilter("ignore", DeprecationWarning)
        try:
            found = getattr(spglib, name)(*arguments)
        except spglib.SpglibError:
            found = None
    if found is None:
        cure = "Check that its vectors span a volume, and that no two atoms coincide."
        raise InputError("the symmetry of the cell cannot be found", cure)
    return found


def _of_unit_volume(vectors: Array) -> Array:
    return np.asarray(vectors / abs(np.linalg.det(vectors)) ** (1 / 3))


def rotations_of(
    cell: Array, positions: Array | None = None, species: Sequence[int] = (0,)
) -> NDArray[np.int64]:
    """The rotations of fractional k, with time reversal: of a lattice, or of atoms on it.

    `positions` are fractions of the cell's rows, and `species` numbers each atom's kind.
    """
    atoms = np.zeros((1, 3)) if positions is None else positions
    found = _spglib("get_symmetry", (_of_unit_volume(cell), atoms, list(species)), TOLERANCE)
    rotations = np.transpose(found["rotations"], (0, 2, 1)).astype(np.int64)
    return np.unique(np.concatenate([rotations, -rotations]), axis=0)


def conventional_cell(cell: Array) -> tuple[int, Array]:
    """The space group of the bare lattice, and its conventional cell in the same frame."""
    lattice = (_of_unit_volume(cell), np.zeros((1, 3)), [0])
    found = _spglib("get_symmetry_dataset", lattice, TOLERANCE)
    return int(found.number), np.linalg.inv(found.transformation_matrix).T @ cell


def reduced_cell(cell: Array) -> Array:
    """The same lattice in the same Cartesian frame, with the shortest reciprocal vectors."""
    reciprocal = _of_unit_volume(np.asarray(np.linalg.inv(cell).T, float))
    shortest = _spglib("niggli_reduce", reciprocal)
    if (reciprocal**2).sum() <= (shortest**2).sum() * (1 + TOLERANCE):
        return cell
    change = np.rint(shortest @ np.linalg.inv(reciprocal))
    return np.asarray(np.rint(np.linalg.inv(change).T) @ cell)


def reduced(dispersion: Dispersion) -> Dispersion:
    """The same bands over `reduced_cell`."""
    cell = reduced_cell(dispersion.cell)
    if cell is dispersion.cell:
        return dispersion
    to_old = np.rint(dispersion.cell @ np.linalg.inv(cell))

    def moved(values: OverZone) -> OverZone:
        return lambda k: values(k @ to_old.T)

    return replace(
        dispersion,
        cell=cell,
        rotations=np.rint(np.linalg.inv(to_old) @ dispersion.rotations @ to_old).astype(np.int64),
        energies=moved(dispersion.energies),
        rival=moved(dispersion.rival) if dispersion.rival else None,
    )


def scattered_points(count: int) -> Array:
    """Fractional wavevectors that fill the zone evenly, and lie on no element of symmetry."""
    steps = 1.2207440846057596 ** -np.arange(1.0, 4)  # the root of x⁴ = x + 1
    return np.asarray(np.outer(np.arange(1, count + 1), steps) % 1 - 0.5)


def rotations_keeping(
    energies: OverZone, rotations: NDArray[np.int64], tolerance: float, probes: int = 512
) -> NDArray[np.int64]:
    """The subgroup that changes no energy by more than `tolerance`, in eV."""
    k = scattered_points(probes)
    values = energies(k)
    changes = np.array([np.abs(energies(k @ turn.T) - values).max() for turn in rotations])
    while True:
        kept = rotations[changes <= tolerance]
        products = (kept[:, None] @ kept).reshape(-1, 3, 3)
        if len(np.unique(products, axis=0)) == len(kept):
            return kept
        tolerance /= 2  # a symmetry that is broken by about the tolerance
