"""The symmetry that Wannier bands have or nearly have, and how it is restored."""

import numpy as np

from ssmc.inputs.errors import InputError
from ssmc.physics.constants import Array
from ssmc.physics.full_band.dispersion import OverZone
from ssmc.physics.full_band.files import wannier_formats as formats
from ssmc.physics.full_band.files.crystal import Integers, dual
from ssmc.physics.full_band.files.hamiltonian import NOTICEABLE
from ssmc.physics.full_band.files.mesh import Mesh, images
from ssmc.physics.full_band.symmetry import (
    rotations_keeping,
    scattered_points,
)

EXACT = 2e-4  # eV: the rounding of a file's hoppings, summed
# How far a symmetry may be broken and still be meant, as a share of the range of all the bands.
# Wannier functions do not keep their crystal's symmetry, but a model written by hand is as meant.
FROM_DFT, BY_HAND = 0.02, 0.001
PROBES = 96


def symmetric_mesh(cell: Array, rotations: Integers, points: float) -> Mesh:
    """About that many, evenly spaced. It has the symmetry, and the points at halves and thirds."""
    logs = np.log(np.linalg.norm(dual(cell), axis=1))
    mixed = np.linalg.matrix_power(np.abs(rotations).sum(axis=0), 2) != 0
    mixed = (mixed | mixed.T) @ (mixed | mixed.T)
    logs = mixed @ logs / mixed.sum(axis=1)
    sixths = np.exp(logs - logs.mean()) * points ** (1 / 3) / 6
    return Mesh(6 * np.maximum(sixths + 0.1, 1).astype(np.int64), np.zeros((1, 3)))


def averaged(values: Array, mesh: Mesh, rotations: Integers) -> Array:
    """On the mesh, each point's mean over its star."""
    k = mesh.points.reshape(-1, 3)
    total = sum(values[images(k, mesh.divisions, turn)[1]] for turn in rotations)
    return np.reshape(total / len(rotations), (1, *mesh.divisions, -1))


def _asymmetry(energies: OverZone, rotations: Integers) -> float:
    k = scattered_points(PROBES)
    values = energies(k)
    return max(float(np.abs(energies(k @ turn.T) - values).max()) for turn in rotations)


def kept_symmetry(
    energies: OverZone, crystal: Integers, win: formats.Win, spread: float, symmetrise: bool
) -> tuple[Integers, float, list[str]]:
    """The rotations that are kept, by how much the bands break them, and warnings."""
    modest = max(spread * (FROM_DFT if win.is_from_dft else BY_HAND), EXACT)
    reversal = _asymmetry(energies, -np.eye(3, dtype=np.int64)[None])
    if reversal > modest:
        problem = f"ε(−k) differs from ε(k) by up to {reversal:.2g} eV, as in a magnet"
        raise InputError(problem, "Give bands that keep time reversal.")

    def even(k: Array) -> Array:
        return (energies(k) + energies(-k)) / 2

    proper = crystal[np.linalg.det(crystal) > 0]
    kept = rotations_keeping(even, proper, modest if symmetrise else EXACT, PROBES)
    rotations = np.concatenate([kept, -kept])
    error, warnings = _asymmetry(energies, rotations), []
    if error > NOTICEABLE and symmetrise:
        warnings.append(
            f"The bands break the crystal's symmetry by up to {error * 1e3:.3g} meV, and are "
            f"averaged over its {len(rotations)} rotations. Converge the Wannier functions; or, "
            "if the difference is meant, give `symmetrise: false`."
        )
    if len(rotations) < len(crystal) and win.is_from_dft and symmetrise:
        warnings.append(
            f"The bands keep only {len(rotations)} of the crystal's {len(crystal)} rotations, so "
            "valleys that should be equivalent are not. Check the Wannier functions and the atoms."
        )
    return rotations, error, warnings
