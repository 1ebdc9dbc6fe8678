"""Compiled functions on disk, in a folder that many nodes may share.

Numba's own cache has an index that writers race for, trusts a damaged file, and misses edits to
the functions that are called. Here a file is named for all that its code depends on, carries a
checksum, and appears by one rename. So it needs no lock, and a bad file only costs a compilation.
"""

import hashlib
import os
import pickle
import re
import sys
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import llvmlite
import numba
import numpy as np
from numba.core import caching, compiler, serialize

from ssmc.engines.source import COMPILED, source_hash
from ssmc.engines.vectors.cache_files import write_whole
from ssmc.engines.vectors.cache_folder import cache_folder, is_private, warn_of_cache

__all__ = ["CodeCache"]

FILES_KEPT = 200
_OURS = re.compile(r"\w+-[0-9a-f]{32}\.compiled(\.\w+\.partial)?")
_SETTINGS = ("OPT", "BOUNDSCHECK", "DEBUGINFO_DEFAULT", "LOOP_VECTORIZE", "SLP_VECTORIZE")
_NullCache: Any = caching.NullCache


def _checksum(path: Path, content: bytes) -> bytes:
    return hashlib.sha256(path.name.encode() + content).digest()


def _read(path: Path) -> bytes | None:
    with suppress(OSError), path.open("rb") as file:
        checksum, content = file.read(hashlib.sha256().digest_size), file.read()
        if is_private(os.fstat(file.fileno())) and checksum == _checksum(path, content):
            with suppress(OSError):
                os.utime(path)  # the files that go first are those unused for longest
            return content
    return None


def _write(path: Path, content: bytes) -> None:
    write_whole(path, _checksum(path, content) + content)


def _prune(folder: Path) -> None:
    ours = [path for path in folder.iterdir() if _OURS.fullmatch(path.name)]
    for path in sorted(ours, key=os.path.getmtime)[:-FILES_KEPT]:
        path.unlink(missing_ok=True)


class CodeCache(_NullCache):  # type: ignore[misc]
    """What a numba dispatcher asks before it compiles, and tells afterwards."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._name = function.__name__
        # The source as it is at import, which is what gets compiled whatever is edited later.
        own = hashlib.sha256(Path(function.__code__.co_filename).read_bytes()).hexdigest()
        self._source = function.__module__, function.__qualname__, own, source_hash(*COMPILED)

    def _path(self, signature: Any, codegen: Any) -> Path | None:
        versions = sys.version, numba.__version__, llvmlite.__version__, np.__version__
        settings = [getattr(numba.config, name, None) for name in _SETTINGS]
        processor = codegen.magic_tuple()  # the system, the CPU's model and its features
        key = repr((self._source, str(signature), processor, versions, settings))
        name = f"{self._name}-{hashlib.sha256(key.encode()).hexdigest()[:32]}.compiled"
        folder = cache_folder()
        return folder / name if folder else None

    def load_overload(self, signature: Any, context: Any) -> Any:
        warn_of_cache()
        path = self._path(signature, context.codegen())
        if content := path and _read(path):
            return compiler.CompileResult._rebuild(context, *pickle.loads(content))
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        path = self._path(signature, compiled.codegen)
        if path and not compiled.library.has_dynamic_globals:  # addresses in this process
            with suppress(OSError):  # a full disk or a quota is no reason to stop
                _write(path, serialize.dumps(compiled._reduce()))
                _prune(path.parent)
