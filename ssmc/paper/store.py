"""`paper.zarr`: the flight records and the fits. Only an earlier one of ours is ever replaced."""

import os
import re
from collections.abc import Mapping
from pathlib import Path
from tempfile import TemporaryDirectory

import xarray as xr

from ssmc import __version__
from ssmc.inputs.errors import InputError
from ssmc.output.files import files_under, read_json, swap_in
from ssmc.paper.runs import Run
from ssmc.results.store import flights_dataset, write_store

_CREATOR = "ssmc paper"
_ZARR_FILE = re.compile(r"zarr\.json|c(\.\d+)*")


def refuse_foreign(path: Path) -> None:
    ours = read_json(path / "zarr.json", {}).get("attributes", {}).get("creator") == _CREATOR
    if os.path.lexists(path) and (path.is_symlink() or not ours):
        cure = "Move it away, or choose another output folder."
        raise InputError("this was not written by `ssmc paper`", cure, file=str(path))


def write(runs: Mapping[str, Run], fitted: Mapping[str, xr.Dataset], path: Path) -> None:
    groups = {"/": xr.Dataset(attrs={"creator": _CREATOR, "ssmc_version": __version__})}
    for name, run in runs.items():
        groups[name] = xr.Dataset(
            attrs={
                "material": run.point.material.model_dump_json(exclude_none=True),
                "conditions": run.point.describe(),
                "gamma_policy": "raise",
                "initial_gamma_per_s": run.gamma,
            }
        )
        groups[f"{name}/flights"] = flights_dataset(run.flights)
    with TemporaryDirectory(dir=path.parent, prefix=".paper-") as scratch:
        new = Path(scratch, "new")
        write_store(xr.DataTree.from_dict(groups | dict(fitted)), new)
        refuse_foreign(path)
        for file in files_under(path):
            if not _ZARR_FILE.fullmatch(file.name):  # the user's: it moves to the new store
                kept = new / file.relative_to(path)
                kept.parent.mkdir(parents=True, exist_ok=True)
                os.link(file, kept, follow_symlinks=False)
        swap_in(new, path, Path(scratch, "old"))
