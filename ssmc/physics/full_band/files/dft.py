"""What the runs of Quantum ESPRESSO and VASP share: bands at the irreducible points of a mesh."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

import numpy as np

from ssmc.inputs.errors import InputError
from ssmc.physics.constants import Array
from ssmc.physics.full_band.dispersion import Carriers
from ssmc.physics.full_band.files import levels, xml_formats
from ssmc.physics.full_band.files.crystal import ANGSTROM, Integers
from ssmc.physics.full_band.files.interpolation import interpolated
from ssmc.physics.full_band.files.kinds import EspressoBands, VaspBands
from ssmc.physics.full_band.files.mesh import unfold
from ssmc.physics.full_band.files.source import BandFile, Reading, about
from ssmc.physics.full_band.files.xml_formats import Run
from ssmc.physics.full_band.files.xml_tree import MAX_MIB, SMALLER

UNEQUAL = 0.01  # eV by which levels that symmetry makes equal may differ
COARSE = 0.14 / ANGSTROM  # a step of the mesh, with 2π
SMALLEST_WINDOW = 0.05  # eV
NOT_MAGNETIC = "ssmc has no magnetic crystals; compute the bands without a magnetisation."


@dataclass(frozen=True)
class _Program:
    parse: Callable[[Path], Run]
    band_key: str  # of its input


_PROGRAMS = {
    "quantum-espresso": _Program(xml_formats.espresso_run, "nbnd"),
    "vasp": _Program(xml_formats.vasp_run, "NBANDS"),
}


@lru_cache(maxsize=4)
def _run(kind: str, file: BandFile) -> Run:
    with file.reading() as path:
        return _PROGRAMS[kind].parse(path)


def _filled(run: Run) -> int:
    filled = run.electrons / (1 if run.spinors else 2)
    if abs(filled - round(filled)) > 1e-4 or round(run.electrons) % 2 or filled < 1:
        raise InputError(
            f"its {run.electrons:g} electrons leave a band partly filled, as in a metal",
            "Compute the neutral, undoped semiconductor, and give the `doping` in the study.",
        )
    return round(filled)


def _unpolarised(run: Run, filled: int, equivalent: Integers) -> Array:
    """The energies over (point, band), after a look for magnetism in the bands about the gap."""
    near = run.energies[..., max(filled - 2, 0) : filled + 2]
    if (split := np.ptp(near, axis=0).max()) > UNEQUAL:
        raise InputError(f"the run is spin-polarised, by up to {split:.3g} eV", NOT_MAGNETIC)
    own_reverse = np.abs(2 * run.k - np.rint(2 * run.k)).max(axis=1) < 1e-4
    has_pairs = run.spinors and own_reverse.any()
    if has_pairs and (split := levels.kramers_splitting(near[:, own_reverse])) > UNEQUAL:
        problem = f"the run is magnetic: Kramers pairs are split by up to {split:.3g} eV"
        raise InputError(problem, NOT_MAGNETIC)
    if (split := np.abs(near - near[:, equivalent]).max()) > UNEQUAL:
        raise InputError(
            f"energies differ by up to {split:.3g} eV between k-points that the crystal's "
            "symmetry makes equivalent",
            "Converge the run. If it is magnetic: " + NOT_MAGNETIC,
        )
    return np.asarray(run.energies.mean(axis=0))


@lru_cache(maxsize=2)
def _reading(kind: str, file: BandFile, carriers: Carriers, asked: float | None) -> Reading:
    run, key = _run(kind, file), _PROGRAMS[kind].band_key
    crystal, filled = run.crystal, _filled(run)
    if run.energies.shape[-1] < filled:
        raise InputError("it lacks some of the filled bands", f"Raise {key}.")
    mesh, rows, equivalent = unfold(run.k, crystal.rotations)
    energies = _unpolarised(run, filled, equivalent)
    cure = "ssmc needs a semiconductor. If this is one, use a functional that opens its gap."
    levels.refuse_metal(energies, filled, cure)
    crystal.refuse_folded()

    energies = levels.of_carriers(energies, filled, carriers)
    known = np.inf
    if carriers == "electrons":  # a band that is missing lies above the last one
        known = energies[:, -1].min() - energies.min() if energies.size else 0
        if known < SMALLEST_WINDOW:
            raise InputError(
                f"it has too few empty bands ({energies.shape[1]}) to show where electrons are",
                f"Raise {key} to {filled + (12 if run.spinors else 6)} or more.",
            )
    window = levels.window_within(known, asked, f"raise {key}.")
    # Only bands well within the file's are tested, as its last ones are the least converged.
    inner = energies[:, : max(2, np.count_nonzero(energies.min(axis=0) < energies.min() + window))]
    spins = 1 if run.spinors and levels.kramers_splitting(inner) > levels.DEGENERATE else 2
    if run.spinors and spins == 2:
        energies = levels.merged_pairs(energies)
    count = int(np.count_nonzero(energies.min(axis=0) - energies.min() < known - levels.DEGENERATE))
    count = levels.bands_below(window, energies[:, :count][rows])

    dispersion, rings = interpolated(
        crystal.cell,
        crystal.rotations,
        mesh,
        lambda: energies[:, : max(count, 6)][rows],
        count=count,
        window=float(window),
        spin_orbit=run.spinors,
        spins=spins,
    )
    step = 2 * np.pi * mesh.step(crystal.cell)
    warnings = []
    if step > COARSE:
        warnings.append(
            f"The mesh of {' × '.join(map(str, mesh.divisions))} points, {step * ANGSTROM:.2f}/Å "
            "apart, is coarse: the masses may be wrong by tens of percent. Use steps of 0.08/Å."
        )
    elif rings():
        warnings.append(
            "Several bands meet at the edge at Γ, where interpolation may get their masses wrong "
            "by more than the stated error. Compare with a finer mesh from Γ, or with Wannier90."
        )
    return Reading(dispersion, tuple(warnings))


def files_at(path: Path) -> tuple[BandFile, ...]:
    return (BandFile.at(path, MAX_MIB, SMALLER),)


def read(bands: EspressoBands | VaspBands, carriers: Carriers) -> Reading:
    with about(bands.files[0].path):
        return _reading(bands.kind, bands.files[0], carriers, bands.window)


def is_polar(bands: EspressoBands | VaspBands) -> bool:
    return _run(bands.kind, bands.files[0]).crystal.is_polar
