"""Write and open a store: Zarr format 3, consolidated, with few files."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import xarray as xr
import zarr
from zarr.storage import LocalStore

from ssmc.inputs.errors import InputError
from ssmc.results import layout
from ssmc.results.catalogue import FORMAT_VERSION
from ssmc.results.groups import Group, coordinate
from ssmc.results.run_results import flight_values
from ssmc.results.store import manifest
from ssmc.results.store.snapshot import Snapshot, SnapshotStore

if TYPE_CHECKING:
    from ssmc.engines.interface import Flights


@contextmanager
def _quietly() -> Iterator[None]:
    """Zarr warns of consolidated metadata, and its older releases of text too."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "(Consolidated metadata|.*vlen-utf8.) is currently not")
        yield


def _encodings(tree: xr.DataTree) -> dict[str, dict[Any, dict[str, Any]]]:
    """By group and variable. A coordinate is read whole, and so stays one chunk."""
    swept = set(tree["converged"].dims if "converged" in tree.data_vars else ())
    return {
        node.path: {
            name: layout.encoding(v.shape, v.dtype.itemsize, len(swept.intersection(v.dims)))
            if name in node.data_vars
            else layout.whole(v.shape)
            for name, v in node.to_dataset(inherit=False).variables.items()
        }
        for node in tree.subtree
    }


def _write_by_shards(tree: xr.DataTree, store: LocalStore, encodings: Any) -> None:
    """xarray would load each array whole. It writes the first elements, and so the metadata."""
    groups = {node.path: node.to_dataset(inherit=False) for node in tree.subtree}
    corners = {path: group.head(1) for path, group in groups.items()}
    xr.DataTree.from_dict(corners).to_zarr(
        store, mode="w-", zarr_format=3, consolidated=False, encoding=encodings
    )
    for path, group in groups.items():
        for name, variable in group.variables.items():
            array = zarr.open_array(store, path=f"{path}/{name}", mode="r+")
            array.resize(variable.shape)
            for block in layout.blocks(array.shape, array.shards or array.chunks):
                array[block] = np.asarray(variable[block].values, array.dtype)
    zarr.consolidate_metadata(store)


def write_store(tree: xr.DataTree, path: Path) -> None:
    """To a path that does not exist yet. A lazy tree is never in memory as a whole."""
    encodings = _encodings(tree)
    with _quietly():
        store = LocalStore(path)  # a plain path with `::` in it would be taken for a URL
        if any("shards" in one for group in encodings.values() for one in group.values()):
            _write_by_shards(tree, store, encodings)
        else:
            tree.to_zarr(store, mode="w-", zarr_format=3, consolidated=True, encoding=encodings)
    manifest.add_manifest(Path(path))


def open_store(path: Path) -> xr.DataTree:
    """The store as it is at this moment. Arrays are decoded when they are first used."""
    path = Path(path)
    if not any(path.glob("[!.]*")):
        raise InputError("there are no results here", "Run the study first.", file=str(path))
    files: Any = Snapshot(path)
    store: Any = SnapshotStore(files, read_only=True)
    with _quietly():
        tree = xr.open_datatree(store, engine="zarr")
    for node in tree.subtree:
        for variable in node.variables.values():
            variable.encoding.pop("shards", None)  # with it, xarray cannot save a curve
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
