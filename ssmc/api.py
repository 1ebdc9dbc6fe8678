"""The Python interface. Heavy libraries are imported when a call needs them."""

from __future__ import annotations

import gc
import json
import os
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ssmc.inputs.errors import InputError, ValidityWarning

if TYPE_CHECKING:
    from distributed import Client
    from xarray import Dataset, DataTree

    from ssmc.fitting.result import FitResult

__all__ = ["fit", "in_usual_units", "open", "run"]

_OBJECTS_PER_COLLECTION = 100_000


@contextmanager
def _fewer_collections() -> Iterator[None]:
    """Looking for cycles takes a fifth of the time that importing the libraries does."""
    usual = gc.get_threshold()
    if not 0 < usual[0] < _OBJECTS_PER_COLLECTION:  # off, or another call has raised it
        yield
        return
    gc.set_threshold(_OBJECTS_PER_COLLECTION)
    try:
        yield
    finally:
        gc.set_threshold(*usual)


def _check_placement(client: object, cores: object) -> None:
    if cores is not None and (not isinstance(cores, int) or cores < 1):
        raise InputError(f"{cores!r} is not a count", "Give a whole number from 1 up.", key="cores")
    if client is not None and not hasattr(client, "get_executor"):
        raise InputError("not a Dask client", "Pass a distributed.Client.", key="client")


@_fewer_collections()
def run(
    study: str | os.PathLike[str] | Mapping[str, Any],
    *,
    client: Client | None = None,
    out: str | os.PathLike[str] | None = None,
    cores: int | None = None,
) -> DataTree:
    """Run a study, given as a path or as a mapping, and return its results.

    The batches run on the Dask `client`, or else on the study's `cluster`, or else in `cores`
    threads of this process (by default, one a core). With `out`, that folder gets checkpoints
    and all the output of `ssmc run`, and an interrupted call continues from it.

    Bad input raises `InputError`. A point that fails is NaN in the results, with a warning; if
    every point fails, the call raises `RuntimeError`.
    """
    from ssmc.study import load_study
    from ssmc.workflow.in_process import run_in_process

    _check_placement(client, cores)
    loaded = load_study(study if isinstance(study, Mapping) else Path(study))
    tree = run_in_process(loaded, client, None if out is None else Path(out), cores)
    for sentence in json.loads(tree.attrs["warnings"]):
        warnings.warn(sentence, ValidityWarning, stacklevel=3)
    return tree


@_fewer_collections()
def fit(
    fit: str | os.PathLike[str] | Mapping[str, Any],
    *,
    client: Client | None = None,
    out: str | os.PathLike[str] | None = None,
    cores: int | None = None,
) -> FitResult:
    """Fit a material's parameters to measurements, as a fit file or a mapping describes.

    The result has the `material`, which a study takes as it is, and `values`, `errors` and
    `correlation`. `client` and `cores` are those of `run`. With `out`, that folder gets checkpoints
    and all the output of `ssmc fit`, and an interrupted call continues from it.
    """
    from ssmc.fitting.problem import load_problem
    from ssmc.fitting.workflow import run_fit
    from ssmc.sweep.meshes import printing_builds

    _check_placement(client, cores)
    with printing_builds():
        result = run_fit(load_problem(fit), None if out is None else Path(out), cores, client)
    for sentence in result.warnings:
        warnings.warn(sentence, ValidityWarning, stacklevel=3)
    return result


def open(folder: str | os.PathLike[str]) -> DataTree:
    """The results in an output folder. The path of the store itself will do too.

    They stay what they are when another run replaces the store. A store with missing or altered
    files raises `InputError`.
    """
    from ssmc.results.store import open_store

    path = Path(folder).expanduser()
    store = path / "results.zarr"
    if (path / "zarr.json").is_file() or (path.suffix == ".zarr" and not store.exists()):
        store = path
    if not store.is_dir():
        cure = "Name a run's output folder; `ssmc status` shows whether the run has finished."
        raise InputError("no results here", cure, file=str(path))
    return open_store(store)


def in_usual_units(results: DataTree | Dataset) -> Dataset:
    """The variables of `results`, or of one group or a selection of them, in the field's units.

    Those are kV/cm, cm⁻³, cm/s, cm²/Vs, cm²/s and 1/cm, for coordinates and errors too. Other
    units stay, and each variable's `units` says which it has. Groups below are left out.
    """
    from xarray import Dataset, DataTree

    from ssmc.results.usual_units import converted

    if not isinstance(results, DataTree | Dataset):
        cure = "Pass what ssmc.run or ssmc.open returns, and pick a variable afterwards."
        raise InputError(f"expected results, found a {type(results).__name__}", cure)
    return converted(results.to_dataset() if isinstance(results, DataTree) else results)
