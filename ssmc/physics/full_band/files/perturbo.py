"""Perturbo's `NAME_imsigma.yml`: the states near a band edge, and their self-energies."""

from dataclasses import dataclass, replace
from functools import lru_cache
from pathlib import Path
from typing import Any, get_args

import numpy as np

from ssmc.inputs.document import read_document
from ssmc.inputs.errors import InputError
from ssmc.inputs.text import MAX_FILE_BYTES
from ssmc.physics.constants import Array, thermal_energy
from ssmc.physics.full_band.dispersion import Carriers, Dispersion, OverZone
from ssmc.physics.full_band.files import levels
from ssmc.physics.full_band.files.crossing import across_crossing
from ssmc.physics.full_band.files.crystal import BOHR, Crystal, Integers, fractions
from ssmc.physics.full_band.files.kinds import PerturboBands
from ssmc.physics.full_band.files.patches import Pockets
from ssmc.physics.full_band.files.source import CUT_SHORT, BandFile, Reading, about
from ssmc.physics.full_band.symmetry import reduced, reduced_cell

MAX_POINTS = 20_000
SMALLER = "Use a narrower window of energies, a coarser mesh, or fewer temperatures."
SMALLEST_WINDOW = 0.02  # eV
DEGREES = (5, 4)  # of the polynomials, and of the rival's
UNSOFTENED = 300.0  # eV: distant kinks do not reach a local fit
WIDER = "widen Perturbo's `boltz_emin` and `boltz_emax`."


@dataclass(frozen=True)
class _Contents:
    crystal: Crystal
    spinors: bool
    k: Array
    energies: Array  # eV, over (point, band)
    temperatures: Array  # K
    potentials: Array  # eV
    widths: Array  # ImΣ in eV, over (configuration, point, band)


@dataclass(frozen=True, eq=False)
class States:
    """Those of one kind of carrier, in the bands that begin within the window."""

    cell: Array
    rotations: Integers
    k: Array
    energies: Array  # rising into the bands; those beyond `count` only help to interpolate
    count: int
    spins: int
    window: float
    temperatures: Array
    widths: Array  # over (temperature, point, band)

    def bands(self, degree: int = DEGREES[0]) -> OverZone:
        pockets = Pockets(self.cell, self.rotations, self.k)
        above = self.energies.max(axis=0) + self.window

        def through(columns: Array) -> OverZone:
            return pockets.through(columns[:-1], degree, outside=columns[-1])

        # A last row, above all others, sets the bands in the rest of the zone.
        return across_crossing(through, np.vstack([self.energies, above]), self.count, UNSOFTENED)

    def in_file_axes(self, k: Array) -> Array:
        """From the fractional coordinates of the Dispersion."""
        return np.asarray(k @ np.rint(self.cell @ np.linalg.inv(reduced_cell(self.cell))).T)


def find(path: Path) -> BandFile:
    return BandFile.at(path, MAX_FILE_BYTES // 2**20, SMALLER)


def _finite(values: Any) -> Array:
    if not np.isfinite(array := np.array(values, float)).all():
        raise ValueError
    return array


def _parsed(basic: Any, imsigma: Any) -> _Contents:
    units = {"temperature": "meV", "energy": "eV", "Im(Sigma)": "meV"}
    units["k-point coordinate"] = "crystal"
    for name, unit in units.items():
        if imsigma[f"{name} units"] != unit:
            raise InputError(f"its {name} units are not {unit}", "Write it with Perturbo 2.")
    vectors = _finite(basic["lattice vectors"])
    positions = fractions(_finite(basic["atomic positions"]), vectors)
    masses = [f"{mass:.4g}" for mass in _finite(basic["mass"])]  # the file names no elements
    configurations = list(imsigma["configuration index"].values())
    widths = [[b["Im(Sigma)"]["total"] for b in c["band index"].values()] for c in configurations]
    contents = _Contents(
        Crystal(vectors * float(basic["alat"]) * BOHR, positions, masses),
        str(basic["spinor"]).lower() == "true",
        _finite(imsigma["k-point coordinates"]),
        _finite(list(imsigma["energy"]["band index"].values())).T,
        _finite([c["temperature"] for c in configurations]) / 1e3 / thermal_energy(1),
        _finite([c["chemical potential"] for c in configurations]),
        _finite(widths).transpose(0, 2, 1) / 1e3,
    )
    points, _ = shape = contents.energies.shape
    if contents.k.shape != (points, 3) or contents.widths.shape[1:] != shape:
        raise ValueError
    return contents


@lru_cache(maxsize=2)
def contents(file: BandFile) -> _Contents:
    wrong_kind = InputError(
        "this is the wrong kind of file: `kind: perturbo` reads NAME_imsigma.yml",
        "Perturbo writes it with `calc_mode = 'imsigma'`.",
    )
    with file.reading() as path:
        with path.open("rb") as stream:
            head = stream.read(2**16)
        if b"program: perturbo" not in head[:200].lower():
            raise wrong_kind
        try:
            data = read_document(path).data
        except InputError as error:
            problem = f"the file is cut short or damaged ({error.problem})"
            raise InputError(problem, CUT_SHORT, line=error.line) from None
        if not isinstance(data, dict) or "timings" not in data:  # which Perturbo writes last
            raise InputError("the file is cut short", CUT_SHORT)
        if "imsigma" not in data:
            raise wrong_kind
        try:
            found = _parsed(data["basic data"], data["imsigma"])
        except InputError:
            raise
        except (KeyError, ValueError, TypeError, AttributeError) as error:
            what = f"the key {error} is" if isinstance(error, KeyError) else "some numbers are"
            cure = "Check that the run has ended, and that the file was not edited."
            raise InputError(f"{what} missing or unreadable", cure) from None
        if len(found.k) > MAX_POINTS:
            raise InputError(f"it has more than the limit of {MAX_POINTS} k-points", SMALLER)
        found.crystal.refuse_folded()
        return found


def _least_filled(temperatures: Array, potentials: Array) -> list[int]:
    """One configuration for each temperature: that with the fewest carriers."""
    order = np.argsort(potentials, kind="stable")
    return [int(n) for n in order[np.unique(temperatures[order].round(1), return_index=True)[1]]]


@lru_cache(maxsize=4)
def states(file: BandFile, carriers: Carriers) -> States:
    found = contents(file)
    with about(file.path):
        # In a doped crystal the chemical potential may lie in a band, but not above its middle.
        middles = (found.energies.min(axis=0) + found.energies.max(axis=0)) / 2
        filled = int(np.count_nonzero(middles < np.median(found.potentials)))
        crystal = found.crystal
        rim = Pockets(crystal.cell, crystal.rotations, found.k).is_on_rim
        if rim.all():
            problem = f"its {len(found.k)} k-points fill no part of a mesh; they may be a path"
            raise InputError(problem, "Use the points that `calc_mode = 'setup'` chooses.")
        levels.refuse_metal(found.energies, filled, "ssmc needs a semiconductor.")
        energies = levels.of_carriers(found.energies, filled, carriers)
        widths = np.abs(levels.of_carriers(found.widths, filled, carriers))
        other = "holes" if carriers == "electrons" else "electrons"
        if not energies.size:
            side = "conduction" if carriers == "electrons" else "valence"
            problem = f"it has no {side} band, going by its chemical potential"
            raise InputError(problem, f"Give `carriers: {other}`, or a file of {carriers}.")
        # The states that are left out lie beyond the rim, and so above its lowest.
        window = min(energies[rim, 0].min(initial=np.inf) - energies.min(), levels.DEFAULT_WINDOW)
        if window < SMALLEST_WINDOW:
            raise InputError(
                f"its k-points surround no band edge of {carriers}, as in a metal",
                f"Give `carriers: {other}` if it is a file of those; or {WIDER}",
            )
        spins = 2
        if found.spinors and levels.kramers_splitting(energies) < levels.DEGENERATE:
            energies, widths = levels.merged_pairs(energies), levels.merged_pairs(widths)
        elif found.spinors:
            spins = 1
    count = int(np.count_nonzero(energies.min(axis=0) < energies.min() + window))
    kept = _least_filled(found.temperatures, found.potentials * (1 if other == "holes" else -1))
    return States(
        crystal.cell,
        crystal.rotations,
        found.k,
        energies[:, : max(count, 3)],
        count,
        spins,
        float(window),
        found.temperatures[kept],
        widths[kept, :, :count],
    )


def carriers_in(file: BandFile) -> list[Carriers]:
    """Those whose band edge the file surrounds. Raises InputError if there are none."""
    found, errors = [], []
    for carriers in get_args(Carriers):
        try:
            states(file, carriers)
            found.append(carriers)
        except InputError as error:
            errors.append(error)
    if not found:
        raise next((error for error in errors if "metal" in error.problem), errors[0])
    return found


@lru_cache(maxsize=2)
def dispersion(file: BandFile, carriers: Carriers) -> Dispersion:
    given = states(file, carriers)
    first = levels.when_used(given.bands)
    rival = levels.when_used(lambda: given.bands(DEGREES[1]))
    return reduced(Dispersion(given.cell, given.rotations, first, given.spins, given.window, rival))


def files_at(path: Path) -> tuple[BandFile, ...]:
    return (find(path),)


def read(bands: PerturboBands, carriers: Carriers) -> Reading:
    whole = dispersion(bands.files[0], carriers)
    return Reading(replace(whole, window=levels.window_within(whole.window, bands.window, WIDER)))


def is_polar(bands: PerturboBands) -> bool:
    return contents(bands.files[0]).crystal.is_polar
