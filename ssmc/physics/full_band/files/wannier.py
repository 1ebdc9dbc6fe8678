"""Bands of a Wannier90 Hamiltonian, with the symmetry that it has or nearly has."""

from dataclasses import dataclass, replace
from functools import lru_cache
from pathlib import Path
from typing import Literal

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from ssmc.inputs.errors import InputError
from ssmc.inputs.quantities import Count
from ssmc.physics.constants import Array
from ssmc.physics.full_band.dispersion import Carriers, Dispersion, OverZone
from ssmc.physics.full_band.edges import minima, on_grid
from ssmc.physics.full_band.files import levels
from ssmc.physics.full_band.files import wannier_formats as formats
from ssmc.physics.full_band.files.crystal import FOLDED, PRIMITIVE, Integers, dual
from ssmc.physics.full_band.files.interpolation import MAX_LEVELS, interpolated
from ssmc.physics.full_band.files.mesh import Mesh, images
from ssmc.physics.full_band.files.source import BandFile, FileBands, Reading, about
from ssmc.physics.full_band.symmetry import (
    reduced_cell,
    rotations_keeping,
    scattered_points,
)
from ssmc.physics.full_band.threads import one_thread

MAX_MIB = 128
EXACT = 2e-4  # eV: the rounding of a file's hoppings, summed
NOTICEABLE = 1e-3  # eV
# How far a symmetry may be broken and still be meant, as a share of the range of all the bands.
# Wannier functions do not keep their crystal's symmetry, but a model written by hand is as meant.
FROM_DFT, BY_HAND = 0.02, 0.001
PROBES = 96
DIRECT_FUNCTIONS = 20  # with more, it is quicker to interpolate than to diagonalise
SAMPLES = 48**3
NARROW = 0.5  # eV: a smaller gap on the survey's mesh may close between its points
FROZEN_ENOUGH = 0.3  # eV above the band edge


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
def _win(file: BandFile) -> formats.Win:
    with file.reading() as path:
        return formats.read_win(path)


@lru_cache(maxsize=2)
def _hamiltonian(files: tuple[BandFile, ...]) -> Hamiltonian:
    with files[0].reading() as path:
        functions, keys, hoppings = formats.read_hr(path)
    if (stated := _win(files[1]).functions) not in (None, functions):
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


def _mesh(cell: Array, rotations: Integers, points: float) -> Mesh:
    """About that many, evenly spaced. It has the symmetry, and the points at halves and thirds."""
    logs = np.log(np.linalg.norm(dual(cell), axis=1))
    mixed = np.linalg.matrix_power(np.abs(rotations).sum(axis=0), 2) != 0
    mixed = (mixed | mixed.T) @ (mixed | mixed.T)
    logs = mixed @ logs / mixed.sum(axis=1)
    sixths = np.exp(logs - logs.mean()) * points ** (1 / 3) / 6
    return Mesh(6 * np.maximum(sixths + 0.1, 1).astype(np.int64), np.zeros((1, 3)))


def _averaged(values: Array, mesh: Mesh, rotations: Integers) -> Array:
    """On the mesh, each point's mean over its star."""
    k = mesh.points.reshape(-1, 3)
    total = sum(values[images(k, mesh.divisions, turn)[1]] for turn in rotations)
    return np.reshape(total / len(rotations), (1, *mesh.divisions, -1))


def _asymmetry(energies: OverZone, rotations: Integers) -> float:
    k = scattered_points(PROBES)
    values = energies(k)
    return max(float(np.abs(energies(k @ turn.T) - values).max()) for turn in rotations)


def _symmetry(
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


def _window(win: formats.Win, edge: float, carriers: Carriers) -> tuple[float, list[str]]:
    """The default one, and warnings."""
    if win.frozen_top is None:
        return levels.DEFAULT_WINDOW, []
    above = win.frozen_top - (edge if carriers == "electrons" else -edge)
    if carriers == "electrons" and above >= FROZEN_ENOUGH:
        return min(above, levels.DEFAULT_WINDOW), []
    if carriers == "holes" and above >= 0:
        return levels.DEFAULT_WINDOW, []
    return levels.DEFAULT_WINDOW, [
        f"The frozen window ends at {win.frozen_top:g} eV, so the bands of the {carriers} are not "
        "held to those of the DFT run. Raise `dis_froz_max` in Wannier90."
    ]


def _check_filling(functions: int, filled: int, carriers: Carriers) -> None:
    key = "valence_bands"
    if filled > functions:
        raise InputError(f"the file has only {functions} bands", "Give fewer.", key=key)
    if carriers == "holes" and not filled:
        cure = "Say how many of the file's bands are filled, or give `carriers: electrons`."
        raise InputError("holes need a valence band", cure, key=key)
    if carriers == "electrons" and filled == functions:
        cure = "Give fewer, or `carriers: holes`."
        raise InputError("no band is left for electrons", cure, key=key)


def _refuse_metal(hamiltonian: Hamiltonian, cell: Array, survey: Array, filled: int) -> None:
    cure = "Check `valence_bands`, which counts the file's own bands."
    levels.refuse_metal(survey, filled, cure)
    if (
        0 < filled < survey.shape[1]
        and survey[:, filled].min() - survey[:, filled - 1].max() < NARROW
    ):
        reversal = np.multiply.outer([1, -1], np.eye(3, dtype=np.int64))
        sides = Dispersion(
            cell, reversal, lambda k: hamiltonian.energies(k)[:, filled - 1 : filled + 1] * [-1, 1]
        )
        grid = on_grid(sides)
        edges = [sign * minima(sides, grid, band)[0][0] for band, sign in enumerate((-1, 1))]
        bounds = np.r_[np.full(filled - 1, edges[0]), edges]
        levels.refuse_metal(bounds, filled, cure)


@lru_cache(maxsize=2)
def _reading(
    files: tuple[BandFile, ...],
    carriers: Carriers,
    filled: int,
    asked: float | None,
    symmetrise: bool,
) -> Reading:
    win, hamiltonian = _win(files[1]), _hamiltonian(files)
    functions = len(hamiltonian.matrices[0])
    _check_filling(functions, filled, carriers)
    cell = reduced_cell(win.crystal.cell)
    to_file = np.rint(win.crystal.cell @ np.linalg.inv(cell))
    with about(files[1].path):
        crystal = np.rint(np.linalg.inv(to_file) @ win.crystal.rotations @ to_file).astype(np.int64)
    hamiltonian = replace(hamiltonian, vectors=hamiltonian.vectors @ to_file.astype(np.int64))

    coarse = _mesh(cell, crystal, 12**3)
    survey = hamiltonian.energies(coarse.points.reshape(-1, 3))
    _refuse_metal(hamiltonian, cell, survey, filled)
    spread, survey = float(np.ptp(survey)), levels.of_carriers(survey, filled, carriers)
    if np.ptp(survey[:, 0]) < 1e-6:
        raise InputError("the band at the edge is flat", "Give it hoppings between cells.")
    window, warnings = _window(win, survey.min(), carriers)
    window = asked or window
    count = levels.bands_below(window, survey.reshape(*coarse.divisions, -1))
    tolerance = max(levels.DEGENERATE, spread * BY_HAND * win.is_from_dft)
    paired = win.spinors and levels.kramers_splitting(survey[:, : count + count % 2]) < tolerance
    count, spins = ((count + 1) // 2, 2) if paired else (count, 1 if win.spinors else 2)
    count = min(count, survey.shape[1] // (1 + paired))

    def bands(spectrum: Array) -> Array:
        values = levels.of_carriers(spectrum, filled, carriers)
        return levels.merged_pairs(values) if paired else values

    def energies(k: Array) -> Array:
        return bands(hamiltonian.energies(k))[:, :count]

    rotations, error, doubts = _symmetry(energies, crystal, win, spread, symmetrise)
    if (repeats := win.crystal.repeats) > 1:
        doubts.append(f"The cell holds {repeats} primitive cells. {FOLDED} {PRIMITIVE}")
    if error <= EXACT and functions <= DIRECT_FUNCTIONS:
        return Reading(Dispersion(cell, rotations, energies, spins, window), (*warnings, *doubts))
    mesh = _mesh(cell, rotations, min(SAMPLES, 0.9 * MAX_LEVELS / count))
    dispersion, _ = interpolated(
        cell,
        rotations,
        mesh,
        lambda: _averaged(bands(hamiltonian.on_mesh(mesh))[:, : max(count, 6)], mesh, rotations),
        count=count,
        window=window,
        spin_orbit=win.spinors,
        spins=spins,
    )
    return Reading(dispersion, (*warnings, *doubts))


class WannierBands(FileBands):
    """`NAME_hr.dat`, with `NAME.win` beside it, and `NAME_wsvec.dat` if that is there."""

    kind: Literal["wannier90"]
    valence_bands: Count = Field(description="How many of the file's bands are filled")
    symmetrise: bool = Field(True, description="Restore a symmetry that is slightly broken")

    def _find(self, path: Path) -> tuple[BandFile, ...]:
        hr = BandFile.at(path, MAX_MIB, formats.SMALLER)
        if not path.name.endswith("_hr.dat"):
            problem = "this is the wrong kind of file: `kind: wannier90` reads NAME_hr.dat"
            raise InputError(problem, "Check `file` and `kind`.", file=str(path))
        name = path.name.removesuffix("_hr.dat")
        win, wsvec = path.with_name(f"{name}.win"), path.with_name(f"{name}_wsvec.dat")
        if not win.exists():
            cure = "Put it there: it gives the cell."
            raise InputError(f"there is no {win.name} beside it", cure, file=str(path))
        others = [win, wsvec] if wsvec.exists() else [win]
        return (hr, *(BandFile.at(other, MAX_MIB, formats.SMALLER) for other in others))

    def _read(self, carriers: Carriers) -> Reading:
        with about(self._files[0].path):
            return _reading(self._files, carriers, self.valence_bands, self.window, self.symmetrise)

    @property
    def is_polar(self) -> bool:
        return _win(self._files[1]).crystal.is_polar
