"""A material's mesh: from memory, from the cache folder, or built once for all its users."""

import hashlib
import os
import tempfile
import zipfile
from contextlib import ExitStack, suppress
from dataclasses import fields
from functools import lru_cache
from pathlib import Path
from threading import Lock
from typing import Any, BinaryIO

import numpy as np

from ssmc.engines.mesh.mesh import Mesh, Surfaces
from ssmc.engines.source import source_hash
from ssmc.engines.vectors.cache_folder import cache_folder
from ssmc.engines.vectors.kinds import aligned
from ssmc.physics.material import Material

MESHES_IN_MEMORY, MESHES_ON_DISK = 2, 16
PATIENCE_SECONDS = 600.0
SOURCES = (
    "physics/full_band",
    "engines/mesh/build",
    "engines/mesh/mesh.py",
    "engines/mesh/cache.py",
)
_PARTS = ("surfaces", "coarse")

_LOCK = Lock()
_loaded: dict[str, Mesh] = {}


@lru_cache(maxsize=64)
def mesh_name(material: Material) -> str:
    """Mechanisms and conditions do not enter it."""
    assert material.bands
    key = f"{material.bands.digest} {material.carriers} {source_hash(*SOURCES)}"
    return f"{hashlib.sha256(key.encode()).hexdigest()[:32]}.mesh"


def write_mesh(mesh: Mesh, file: BinaryIO) -> None:
    arrays = {f.name: getattr(mesh, f.name) for f in fields(mesh) if f.name not in _PARTS}
    for part in _PARTS:
        arrays |= {
            f"{part} {f.name}": getattr(getattr(mesh, part), f.name) for f in fields(Surfaces)
        }
    np.savez(file, **arrays)


def read_mesh(file: Path | BinaryIO) -> Mesh | None:
    """None if it is missing or damaged: each array has a CRC-32."""
    try:
        with np.load(file) as stored:
            arrays: dict[str, Any] = {n: a if a.ndim else a.item() for n, a in stored.items()}
        for part in _PARTS:
            arrays[part] = Surfaces(*(arrays.pop(f"{part} {f.name}") for f in fields(Surfaces)))
    except (OSError, ValueError, KeyError, EOFError, NotImplementedError, zipfile.BadZipFile):
        return None
    cells = aligned(arrays["cells"].shape)
    cells[:] = arrays["cells"]
    arrays["cells"] = cells
    return Mesh(**arrays)


def _store(mesh: Mesh, path: Path) -> None:
    """It appears by one rename. A full disk is no reason to stop."""
    with suppress(OSError), tempfile.TemporaryDirectory(".partial", dir=path.parent) as folder:
        with open(Path(folder, "mesh"), "wb") as file:
            write_mesh(mesh, file)
        os.replace(file.name, path)
        for old in sorted(path.parent.glob("*.mesh"), key=os.path.getmtime)[:-MESHES_ON_DISK]:
            old.unlink(missing_ok=True)
            old.with_suffix(".lock").unlink(missing_ok=True)


def _built(material: Material) -> Mesh:
    from ssmc.engines.mesh.build.whole import build_mesh  # numba is slow to import

    bands = material.bands
    assert bands
    return build_mesh(bands.dispersion(material.carriers), bands.window or np.inf, bands.refinement)


def _from_folder(material: Material, path: Path) -> Mesh:
    from filelock import FileLock

    if mesh := read_mesh(path):
        with suppress(OSError):
            os.utime(path)  # those unused for longest go first
        return mesh
    with ExitStack() as stack:
        # The lock only saves work, so one that fails or is never freed is done without.
        with suppress(OSError, NotImplementedError):
            stack.enter_context(FileLock(path.with_suffix(".lock"), PATIENCE_SECONDS))
        if not (mesh := read_mesh(path)):
            _store(mesh := _built(material), path)
    return mesh


def mesh_of(material: Material) -> Mesh:
    """The threads of a process share it."""
    name = mesh_name(material)
    with _LOCK:
        mesh, folder = _loaded.pop(name, None), cache_folder()
        while len(_loaded) >= MESHES_IN_MEMORY:
            del _loaded[next(iter(_loaded))]
        _loaded[name] = mesh or (
            _from_folder(material, folder / name) if folder else _built(material)
        )
        return _loaded[name]
