"""What a whole store holds. Zarr cannot say: it reads a missing chunk as NaN, 0 or false."""

import json
import re
import zlib
from collections.abc import Collection
from pathlib import Path
from typing import Any

from ssmc.inputs.errors import InputError

__all__ = ["ATTRIBUTE", "add_manifest", "damaged", "listed_files", "lost_arrays", "part_checksums"]

ATTRIBUTE = "checksums"
METADATA = "zarr.json"
MOST_PARTS, LEAST_PART_BYTES = 128, 4096  # of a shard, each with a checksum

# Of a store without a manifest: the variables that a steady run never leaves at zero,
_NOT_ZERO = re.compile(
    r"drift_velocity|mean_energy|diffusion_(longitudinal|transverse)|trajectories|steps"
    r"|cpu_seconds|duration|steady|gamma_status|verdict|energy_high"
)
# those that it never leaves blank where blank is NaN,
_NOT_NAN = re.compile(
    r"(drift_velocity|drift_vector|mean_energy|diffusion_(longitudinal|transverse)|scattering_rate"
    r"|velocity)(_plain)?(_stderr)?|trajectories|steps|cpu_seconds|duration|elapsed|steady"
    r"|stationarity_score|peak_energy|estimator_disagreement|beyond_table_fraction|table_misfit"
    r"|gamma_rate|gamma_status|verdict|energy_low|energy_high"
)
# and those that are not blank there if the first is not.
_IMPLIED = {
    "mechanism_fraction": ("real_events", "mechanism_events", "overflow_fraction"),
    "real_events": ("mechanism_fraction", "self_scattering_fraction"),
    "flight_time": ("flight_energy", "k_start", "k_before", "k_after"),
    "flight_energy": ("flight_time",),
}


def damaged(store: Path, what: str) -> InputError:
    cure = "Copy it again, or repeat the command that made it, which reuses the checkpoints."
    return InputError(f"the store is damaged: {what}", cure, file=str(store))


def _nodes(root: dict[str, Any]) -> dict[str, Any]:
    return dict((root.get("consolidated_metadata") or {}).get("metadata", {}))


def _layout(root: dict[str, Any]) -> int:
    """Tells the store that a manifest was made for from one that xarray derived from it."""
    keys = "shape", "data_type", "chunk_grid", "chunk_key_encoding"
    arrays = {name: [node.get(key) for key in keys] for name, node in _nodes(root).items()}
    return zlib.crc32(json.dumps(arrays, sort_keys=True).encode())


def part_checksums(content: bytes, part_bytes: int) -> list[int]:
    view = memoryview(content)
    return [zlib.crc32(view[i : i + part_bytes]) for i in range(0, len(view), part_bytes)]


def add_manifest(store: Path) -> None:
    """List every file's size and CRC-32 with the root's metadata, which no copy can go without.

    A shard is read in part, so its entry goes on with a part's size and the CRC-32 of each.
    """
    root, chunks = json.loads((store / METADATA).read_bytes()), {}
    sharded = {
        name
        for name, node in _nodes(root).items()
        if any(codec["name"] == "sharding_indexed" for codec in node.get("codecs", ()))
    }
    for file in sorted(store.rglob("c*")):
        if file.is_file():
            key, content = file.relative_to(store).as_posix(), file.read_bytes()
            chunks[key] = [len(content), zlib.crc32(content)]
            if key.rpartition("/")[0] in sharded:
                part_bytes = max(len(content) // MOST_PARTS + 1, LEAST_PART_BYTES)
                chunks[key] += [part_bytes, *part_checksums(content, part_bytes)]
    root["attributes"][ATTRIBUTE] = json.dumps({"layout": _layout(root), "chunks": chunks})
    (store / METADATA).write_text(json.dumps(root), encoding="utf-8")


def listed_files(root: dict[str, Any]) -> dict[str, list[int]] | None:
    """The entry of each chunk or shard, if the store has a manifest of its own."""
    manifest = json.loads(root.get("attributes", {}).get(ATTRIBUTE, "{}"))
    return manifest["chunks"] if manifest.get("layout") == _layout(root) else None


def lost_arrays(root: dict[str, Any], files: Collection[str]) -> list[str]:
    """Without a manifest: the arrays that have no chunk, though the others show that they had."""
    arrays = {
        name: node
        for name, node in _nodes(root).items()
        # xarray writes another separator, and what it wrote may be masked or cut in any way.
        if node.get("chunk_key_encoding", {}).get("configuration") == {"separator": "."}
        and all(node["shape"])
    }
    filled = {file.rpartition("/")[0] for file in files if not file.endswith(METADATA)}

    # Older releases of xarray leave out the chunks of zeros, and newer ones those of NaN.
    blank_is_nan = any(node["fill_value"] == "NaN" for node in arrays.values())

    def is_lost(path: str) -> bool:
        name = path.rpartition("/")[2]
        group = path.removesuffix(name)
        runs = group if f"{group}steady" in arrays else ""
        steady = not filled.isdisjoint((f"{runs}steady", f"{runs}converged"))
        witnesses = [f"{path}_stderr", *(group + w for w in _IMPLIED if name in _IMPLIED[w])]
        witnesses += [path.removesuffix("_stderr")] if steady else []
        witnesses += ["convergence/mobility"] if path == "mobility" else []
        is_label = arrays[path].get("dimension_names") == [name]
        return (
            f"{path}/{METADATA}" not in files
            or (is_label and arrays[path]["fill_value"] in ("NaN", ""))
            or (steady and bool((_NOT_NAN if blank_is_nan else _NOT_ZERO).fullmatch(name)))
            or (name == "converged" and f"{group}reason" not in filled)
            or (steady and path == "mobility" and not blank_is_nan and "field" in filled)
            or (blank_is_nan and not filled.isdisjoint(witnesses))
        )

    return [path for path in sorted(arrays) if path not in filled and is_lost(path)]
