"""The bands of one kind of carrier, from Wannier90's files."""

from dataclasses import replace
from functools import lru_cache
from pathlib import Path

import numpy as np

from ssmc.inputs.errors import InputError
from ssmc.physics.constants import Array
from ssmc.physics.full_band.dispersion import Carriers, Dispersion, check_filling
from ssmc.physics.full_band.edges import minima, on_grid
from ssmc.physics.full_band.files import levels
from ssmc.physics.full_band.files import wannier_formats as formats
from ssmc.physics.full_band.files.crystal import FOLDED, PRIMITIVE
from ssmc.physics.full_band.files.hamiltonian import Hamiltonian, hamiltonian_of, win_of
from ssmc.physics.full_band.files.interpolation import MAX_LEVELS, interpolated
from ssmc.physics.full_band.files.kinds import WannierBands
from ssmc.physics.full_band.files.near_symmetry import (
    BY_HAND,
    EXACT,
    averaged,
    kept_symmetry,
    symmetric_mesh,
)
from ssmc.physics.full_band.files.source import BandFile, Reading, about
from ssmc.physics.full_band.symmetry import (
    reduced_cell,
)

MAX_MIB = 128
DIRECT_FUNCTIONS = 20  # with more, it is quicker to interpolate than to diagonalise
SAMPLES = 48**3
NARROW = 0.5  # eV: a smaller gap on the survey's mesh may close between its points
FROZEN_ENOUGH = 0.3  # eV above the band edge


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
    win, hamiltonian = win_of(files[1]), hamiltonian_of(files)
    functions = len(hamiltonian.matrices[0])
    check_filling(functions, filled, carriers)
    cell = reduced_cell(win.crystal.cell)
    to_file = np.rint(win.crystal.cell @ np.linalg.inv(cell))
    with about(files[1].path):
        crystal = np.rint(np.linalg.inv(to_file) @ win.crystal.rotations @ to_file).astype(np.int64)
    hamiltonian = replace(hamiltonian, vectors=hamiltonian.vectors @ to_file.astype(np.int64))

    coarse = symmetric_mesh(cell, crystal, 12**3)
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

    rotations, error, doubts = kept_symmetry(energies, crystal, win, spread, symmetrise)
    if (repeats := win.crystal.repeats) > 1:
        doubts.append(f"The cell holds {repeats} primitive cells. {FOLDED} {PRIMITIVE}")
    if error <= EXACT and functions <= DIRECT_FUNCTIONS:
        return Reading(Dispersion(cell, rotations, energies, spins, window), (*warnings, *doubts))
    mesh = symmetric_mesh(cell, rotations, min(SAMPLES, 0.9 * MAX_LEVELS / count))
    dispersion, _ = interpolated(
        cell,
        rotations,
        mesh,
        lambda: averaged(bands(hamiltonian.on_mesh(mesh))[:, : max(count, 6)], mesh, rotations),
        count=count,
        window=window,
        spin_orbit=win.spinors,
        spins=spins,
    )
    return Reading(dispersion, (*warnings, *doubts))


def files_at(path: Path) -> tuple[BandFile, ...]:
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


def read(bands: WannierBands, carriers: Carriers) -> Reading:
    with about(bands.files[0].path):
        return _reading(bands.files, carriers, bands.valence_bands, bands.window, bands.symmetrise)


def is_polar(bands: WannierBands) -> bool:
    return win_of(bands.files[1]).crystal.is_polar
