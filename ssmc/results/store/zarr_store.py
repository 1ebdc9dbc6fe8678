"""Write and open a store: Zarr format 3, consolidated, with few files."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

import xarray as xr
from zarr.storage import LocalStore, MemoryStore

from ssmc.inputs.errors import InputError
from ssmc.results.catalogue import FORMAT_VERSION
from ssmc.results.groups import Group, coordinate
from ssmc.results.run_results import flight_values
from ssmc.results.store import manifest
from ssmc.results.store.snapshot import Snapshot

if TYPE_CHECKING:
    from ssmc.engines.interface import Flights

CHUNK_BYTES = 64e6


@contextmanager
def _quietly() -> Iterator[None]:
    """Zarr warns of consolidated metadata, and its older releases of text too."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "(Consolidated metadata|.*vlen-utf8.) is currently not")
        yield


def _encoding(variable: xr.Variable) -> dict[str, Any]:
    """One chunk an array where that is not huge, and no folder for each dimension."""
    chunks = [max(size, 1) for size in variable.shape]
    excess = variable.nbytes / CHUNK_BYTES
    for axis, size in enumerate(chunks):
        if excess > 1:
            chunks[axis] = max(int(size / excess), 1)
            excess *= chunks[axis] / size
    return {"chunks": tuple(chunks), "chunk_key_encoding": {"name": "default", "separator": "."}}


def write_store(tree: xr.DataTree, path: Path) -> None:
    """To a path that does not exist yet."""
    encoding = {
        node.path: {
            name: _encoding(v) for name, v in node.to_dataset(inherit=False).variables.items()
        }
        for node in tree.subtree
    }
    with _quietly():
        store = LocalStore(path)  # a plain path with `::` in it would be taken for a URL
        tree.to_zarr(store, mode="w-", zarr_format=3, consolidated=True, encoding=encoding)
    manifest.add_manifest(Path(path))


def open_store(path: Path) -> xr.DataTree:
    """The store as it is at this moment. Arrays are decoded when they are first used."""
    path = Path(path)
    if not any(path.glob("[!.]*")):
        raise InputError("there are no results here", "Run the study first.", file=str(path))
    files: Any = Snapshot(path)
    store: Any = MemoryStore(files, read_only=True)
    with _quietly():
        tree = xr.open_datatree(store, engine="zarr")
    tree.attrs.pop(manifest.ATTRIBUTE, None)
    tree.encoding["source"] = str(path.absolute())
    version = tree.attrs.get("format_version")
    if not isinstance(version, int):
        raise InputError("this store is not from ssmc", "Open it with xarray.", file=str(path))
    if version > FORMAT_VERSION:
        problem = f"this store has format {version}, and this ssmc reads up to {FORMAT_VERSION}"
        raise InputError(problem, "Upgrade ssmc.", file=str(path))
    return tree


def flights_dataset(flights: "Flights") -> xr.Dataset:
    """Flight records under the names that a sweep's `flights` group gives them."""
    group = Group({}, "flight")
    group.put((), flight_values(vars(flights)))
    labels = {"mechanism": flights.mechanisms, "component": list("xyz")}
    return xr.Dataset(group.variables(), {n: coordinate(n, v) for n, v in labels.items()})
