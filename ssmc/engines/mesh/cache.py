"""A material's mesh: from memory, from the cache folder, or made once for all its users.

A file is called NAME-HASH.mesh. NAME stands for the bands, and HASH for the very bytes, which can
differ in the last place between the processors that build them.
"""

import hashlib
import os
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass
from fnmatch import fnmatchcase
from functools import lru_cache, partial
from pathlib import Path
from threading import Lock
from weakref import WeakValueDictionary

import numpy as np

from ssmc.engines.mesh.file import Content, blank, content_of, mesh_in
from ssmc.engines.mesh.mesh import Mesh
from ssmc.engines.source import source_hash
from ssmc.engines.vectors.cache_files import taking_turns, write_whole
from ssmc.engines.vectors.cache_folder import cache_folder
from ssmc.physics.material import Material

SPARE_BYTES = 100e6  # of idle meshes that stay in memory when another comes
# More stay on disk while they are in use, so that a sweep's meshes do not push each other out.
MESHES_ON_DISK, MESHES_IN_USE, IN_USE_SECONDS = 8, 32, 3600.0
PATIENCE_SECONDS = 600.0
SOURCES = (
    "physics/full_band",
    "engines/mesh/build",
    "engines/mesh/mesh.py",
    "engines/mesh/file.py",
)


@dataclass(frozen=True, eq=False)
class Loaded:
    file: str
    content: Content
    mesh: Mesh


_LISTING, _LOADING = Lock(), Lock()
_recent: dict[str, Loaded] = {}  # the latest comes last
_alive: WeakValueDictionary[str, Loaded] = WeakValueDictionary()  # with those that threads hold
_chosen: ContextVar[Callable[[Material], Loaded] | None] = ContextVar("mesh", default=None)


@lru_cache(maxsize=64)
def mesh_name(material: Material) -> str:
    """Mechanisms and conditions do not enter it."""
    assert material.bands
    key = f"{material.bands.digest} {material.carriers} {source_hash(*SOURCES)}"
    return hashlib.sha256(key.encode()).hexdigest()[:32]


def _file_name(name: str, content: Content) -> str:
    return f"{name}-{hashlib.sha256(content.data).hexdigest()[:32]}.mesh"


def _name_in(file: str) -> str:
    return file.partition("-")[0]


def _is_intact(path: Path) -> bool:
    with suppress(OSError), path.open("rb") as file:
        return path.stem.endswith(hashlib.file_digest(file, "sha256").hexdigest()[:32])
    return False


def _prune(folder: Path) -> None:
    idle = time.time() - IN_USE_SECONDS
    newest_first = sorted(folder.glob("*.mesh"), key=os.path.getmtime, reverse=True)
    for place, path in enumerate(newest_first):
        if place >= (MESHES_ON_DISK if path.stat().st_mtime < idle else MESHES_IN_USE):
            path.unlink(missing_ok=True)
    for path in (*folder.glob("*.mesh.*.partial"), *folder.glob("*.mesh.lock")):
        if path.stat().st_mtime < idle:
            path.unlink(missing_ok=True)


def _read(folder: Path, pattern: str) -> Loaded | None:
    for path in sorted(folder.glob(pattern)):
        with suppress(OSError), path.open("rb") as file:
            content = blank(os.fstat(file.fileno()).st_size)
            file.readinto(content.data)
            if _file_name(_name_in(path.name), content) == path.name:
                with suppress(OSError):
                    os.utime(path)  # those unused for longest go first
                    _prune(folder)
                return Loaded(path.name, content, mesh_in(content))
    return None


def _from_folder(pattern: str, make: Callable[[], Loaded], announce: Callable[[], None]) -> Loaded:
    folder = cache_folder()
    if folder and (loaded := _read(folder, pattern)):
        return loaded
    announce()
    if not folder:
        return make()
    with taking_turns(folder / f"{_name_in(pattern)}.mesh.lock", PATIENCE_SECONDS):
        if not (loaded := _read(folder, pattern)):
            loaded = make()
            with suppress(OSError):  # a full disk is no reason to stop
                write_whole(folder / loaded.file, loaded.content.data)
                _prune(folder)
    return loaded


def _in_memory(pattern: str) -> Loaded | None:
    with _LISTING:
        for file, loaded in _alive.items():
            if fnmatchcase(file, pattern):
                _recent[file] = _recent.pop(file, loaded)
                return loaded
    return None


def _obtain(
    pattern: str, make: Callable[[], Loaded], announce: Callable[[], None] = lambda: None
) -> Loaded:
    """The threads of a process share it."""
    if loaded := _in_memory(pattern):
        return loaded
    with _LOADING:
        if loaded := _in_memory(pattern):
            return loaded
        with _LISTING:
            while sum(len(idle.content) for idle in _recent.values()) > SPARE_BYTES:
                del _recent[next(iter(_recent))]
        loaded = _from_folder(pattern, make, announce)
        with _LISTING:
            _recent[loaded.file] = _alive[loaded.file] = loaded
    return loaded


def _built(material: Material) -> Loaded:
    from ssmc.engines.mesh.build.whole import build_mesh  # numba is slow to import

    bands = material.bands
    assert bands
    dispersion = bands.dispersion(material.carriers)
    content = content_of(build_mesh(dispersion, bands.window or np.inf, bands.refinement))
    return Loaded(_file_name(mesh_name(material), content), content, mesh_in(content))


def _received(file: str, size: int, parts: Iterable[bytes]) -> Loaded:
    content, end = blank(size), 0
    for part in parts:
        if (end := end + len(part)) <= size:
            content[end - len(part) : end] = np.frombuffer(part, np.uint8)
    if _file_name(_name_in(file), content) != file:
        raise OSError(f"the mesh {file} came damaged; the same command mends it")
    return Loaded(file, content, mesh_in(content))


def loaded_for(material: Material) -> Loaded:
    """The one that a sweep has chosen; outside of one, any that fits."""
    if choose := _chosen.get():
        return choose(material)
    return _obtain(f"{mesh_name(material)}-*.mesh", partial(_built, material))


def mesh_of(material: Material) -> Mesh:
    return loaded_for(material).mesh


def keep(material: Material, folder: Path, wanted: str, announce: Callable[[], None]) -> Path:
    pattern = wanted or f"{mesh_name(material)}-*.mesh"
    if path := next(filter(_is_intact, sorted(folder.glob(pattern))), None):
        return path
    loaded = _obtain(pattern, partial(_built, material), announce)
    path = folder / loaded.file
    if cache := cache_folder():
        with suppress(OSError):
            os.link(cache / loaded.file, path)  # which takes no room
    if not _is_intact(path):
        write_whole(path, loaded.content.data)
    return path


@contextmanager
def _choosing(choose: Callable[[Material], Loaded]) -> Iterator[None]:
    token = _chosen.set(choose)
    try:
        yield
    finally:
        _chosen.reset(token)


@contextmanager
def using(file: str, size: int, parts: Iterable[bytes]) -> Iterator[None]:
    loaded = _obtain(file, partial(_received, file, size, parts))
    with _choosing(lambda material: loaded):
        yield


@contextmanager
def reading(paths: Iterable[Path]) -> Iterator[None]:
    """They are mapped, so only the little that is looked at takes memory."""
    mapped = {path.name: np.memmap(path, np.uint8, "c") for path in paths}
    named = {_name_in(file): Loaded(file, it, mesh_in(it)) for file, it in mapped.items()}
    with _choosing(lambda material: named[mesh_name(material)]):
        yield
