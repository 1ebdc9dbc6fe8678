"""The Hamiltonian in Wannier90's files."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from ssmc.inputs.errors import InputError
from ssmc.physics.constants import Array
from ssmc.physics.full_band.files import wannier_formats as formats
from ssmc.physics.full_band.files.crystal import Integers
from ssmc.physics.full_band.files.mesh import Mesh
from ssmc.physics.full_band.files.source import BandFile
from ssmc.physics.full_band.symmetry import (
    scattered_points,
)
from ssmc.physics.full_band.threads import one_thread

NOTICEABLE = 1e-3  # eV


@dataclass(frozen=True)
class Hamiltonian:
    vectors: Integers
    matrices: NDArray[np.complex128]

    def at(self, k: Array) -> NDArray[np.complex128]:
        phases = np.ones((len(k), len(self.vectors)), complex)
        for along, multiples in zip(k.T, self.vectors.T, strict=True):
            distinct, index = np.unique(multiples, return_inverse=True)
            phases *= np.exp(2j * np.pi * np.outer(along, distinct))[:, index]
        return np.tensordot(phases, self.matrices, 1)

    def energies(self, k: Array) -> Array:
        """In eV, at fractional wavevectors."""
        parts = 1 + len(k) * max(len(self.vectors), self.matrices[0].size) // 2**18
        with one_thread():
            found = [np.linalg.eigvalsh(self.at(q)) for q in np.array_split(k, parts)]
        return np.concatenate(found)

    def on_mesh(self, mesh: Mesh) -> Array:
        """The same at its points, plane by plane: the planes share most of their phases."""
        points = mesh.points[0]
        across, index = np.unique(self.vectors[:, 1:], axis=0, return_inverse=True)
        phases = np.exp(2j * np.pi * points[0, :, :, 1:] @ across.T)
        planes = []
        for height in points[:, 0, 0, 0]:
            summed = np.zeros((len(across), *self.matrices.shape[1:]), complex)
            along = np.exp(2j * np.pi * height * self.vectors[:, 0, None, None])
            np.add.at(summed, index.ravel(), along * self.matrices)
            planes += [np.linalg.eigvalsh(np.tensordot(line, summed, 1)) for line in phases]
        return np.concatenate(planes)


@lru_cache(maxsize=4)
def win_of(file: BandFile) -> formats.Win:
    with file.reading() as path:
        return formats.read_win(path)


@lru_cache(maxsize=2)
def hamiltonian_of(files: tuple[BandFile, ...]) -> Hamiltonian:
    with files[0].reading() as path:
        functions, keys, hoppings = formats.read_hr(path)
    if (stated := win_of(files[1]).functions) not in (None, functions):
        problem = f"it has {functions} functions, but {files[1].path.name} says {stated}"
        raise InputError(problem, "Use the files of one run.")
    for file in files[2:]:
        with file.reading() as path:
            rows, shifts = formats.read_wsvec(path, keys)
        keys, hoppings = keys[rows], (hoppings / np.bincount(rows))[rows]
        keys[:, :3] += shifts
    hamiltonian = Hamiltonian(*formats.matrices(functions, keys, hoppings))
    probes = hamiltonian.at(scattered_points(8))
    if (change := np.abs(probes - probes.conj().transpose(0, 2, 1)).max()) > NOTICEABLE:
        cure = "For each hopping (R, m, n), give its complex conjugate as (−R, n, m)."
        raise InputError(f"H(k) is not Hermitian, by up to {change:.2g} eV", cure)
    return hamiltonian
