"""The sweeps to export: finished, converged, one for each carrier, and at the same conditions."""

import json
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

import ssmc
from ssmc.export.conditions import Value, select
from ssmc.inputs.errors import InputError, fold, suggest
from ssmc.output.folder import Folder
from ssmc.output.ownership import seems_running
from ssmc.output.status import Status
from ssmc.physics.constants import Array
from ssmc.statistics.ionisation import ALPHA

__all__ = ["CARRIERS", "Estimate", "Sweep", "read_sweeps"]

CARRIERS = ("electrons", "holes")
_FROM_SI = {
    "mobility": 1e4,
    "diffusion_longitudinal": 1e4,
    "diffusion_transverse": 1e4,
    ALPHA: 1e-2,
}
_POINTS_SHOWN = 5


class Estimate(NamedTuple):
    """Over field and doping."""

    value: Array
    stderr: Array


@dataclass(frozen=True)
class Sweep:
    path: Path
    carriers: str
    fields: Array  # rising
    dopings: Array  # rising
    estimates: dict[str, Estimate]
    conditions: dict[str, Value]  # those that have one value
    attrs: Mapping[str, Any]  # of the store

    def stored(self, name: str) -> Any:
        return json.loads(self.attrs[name])

    @property
    def material(self) -> str:
        return str(self.stored("material")["name"])

    @property
    def temperature(self) -> float:
        return float(self.conditions["temperature"].exact)

    def place(self, field: int, doping: int) -> str:
        return f"{self.fields[field]:.6g} V/cm and {self.dopings[doping]:.6g} cm^-3"

    def positive(self, name: str) -> Estimate:
        """An estimate that will have its logarithm taken."""
        if name not in self.estimates:
            raise InputError(f"the results have no {name}", "Run it again.", file=str(self.path))
        if (bad := np.argwhere(~(self.estimates[name].value > 0))).size:
            problem = f"{name} is not above zero at {self.place(*bad[0])}"
            cure = f"Run the study with `precision: {{{name}: 2%}}`."
            raise InputError(problem, cure, file=str(self.path))
        return self.estimates[name]


def _refuse_unfinished(path: Path) -> None:
    """Its store, if it has one, is of an earlier study."""
    folder = Folder(path.parent if path.name == "results.zarr" else path)
    if not folder.status.exists() or any(folder.private.glob("steps/*/table.json")):
        return
    if Status.read(folder).step in ("starting", "simulating", "assembling"):
        if seems_running(folder):
            raise InputError("its run has not finished", "Wait: `ssmc status` shows how far it is.")
        raise InputError("its latest run did not finish", "The same command continues that run.")


def _refuse_unconverged(results: xr.Dataset, sweep: Sweep) -> None:
    reasons = np.array(results["reason"].values.tolist())
    if not (bad := np.argwhere(~results["converged"].values)).size:
        return
    places = [f"{sweep.place(*at)} ({reasons[tuple(at)]})" for at in bad[:_POINTS_SHOWN]]
    places += ["others, which summary.csv lists"] * (len(bad) > _POINTS_SHOWN)
    raise InputError(
        f"{len(bad)} of {reasons.size} points did not converge: {'; '.join(places)}",
        "Give them a larger `budget`, or take them out of the study, and run it again: "
        "finished work is kept.",
    )


def _read(path: Path, choices: Mapping[str, str], free: Collection[str]) -> Sweep:
    _refuse_unfinished(path)
    results, conditions = select(ssmc.open(path).to_dataset(), choices, free)
    estimates = {
        name: Estimate(results[name].values * unit, results[f"{name}_stderr"].values * unit)
        for name, unit in _FROM_SI.items()
        if name in results
    }
    grid = results["field"].values / 100, results["doping"].values / 1e6
    carriers = results.attrs.get("carriers", "electrons")
    sweep = Sweep(path, carriers, *grid, estimates, conditions, results.attrs)
    _refuse_unconverged(results, sweep)
    return sweep


def _refuse_mismatch(first: Sweep, second: Sweep) -> None:
    if first.carriers == second.carriers:
        problem = f"{first.path} and {second.path} are both of {first.carriers}"
        raise InputError(problem, "Give one folder, or one of electrons and one of holes.")
    absent = {"doping": "several values", "carrier_density": "that of the doping"}
    for name in first.conditions | second.conditions:
        ours, theirs = (sweep.conditions.get(name) for sweep in (first, second))
        if ours != theirs and ((ours and theirs) or name in absent):
            texts = [value.text if value else absent[name] for value in (ours, theirs)]
            problem = f"{name} is {texts[0]} in {first.path}, but {texts[1]} in {second.path}"
            cure = f"Run both studies with the same {name}, or choose one of both with --at."
            raise InputError(problem, cure)


def read_sweeps(
    paths: Sequence[Path], choices: Mapping[str, str], free: Collection[str]
) -> list[Sweep]:
    """Electrons first. `choices` and `free` are those of `select`."""
    if len(paths) > len(CARRIERS):
        problem = f"{len(paths)} folders are too many"
        raise InputError(problem, "Give one, or one of electrons and one of holes.")
    if "field" in choices or "magnetic_field" in choices:
        cure = "An export takes every field, and zero magnetic field."
        raise InputError("the fields cannot be chosen", cure, key="--at")
    sweeps = []
    for path in paths:
        try:
            sweeps.append(_read(path.expanduser(), choices, free))
        except InputError as error:
            error.file = error.file or str(path)
            raise
    known = {fold(name) for sweep in sweeps for name in sweep.conditions} | {*free}
    if unknown := [name for name in choices if name not in known]:
        raise InputError(
            f"no sweep has '{unknown[0]}'", suggest(unknown[0], sorted(known)), key="--at"
        )
    if len(sweeps) == len(CARRIERS):
        _refuse_mismatch(*sweeps)
    return sorted(sweeps, key=lambda sweep: CARRIERS.index(sweep.carriers))
