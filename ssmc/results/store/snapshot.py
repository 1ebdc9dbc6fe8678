"""A store's files as they were when it was opened, whatever runs into its folder later.

Small files are read at once. Large ones are held open and read on demand: a run replaces files and
never writes into them, so an open one keeps its content. Where that fails, reading is refused.
"""

import errno
import json
import os
import resource
import weakref
import zlib
from collections.abc import Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any, ClassVar, Self

from numcodecs import Zstd
from zarr.abc.store import ByteRequest, RangeByteRequest, SuffixByteRequest
from zarr.core.buffer import Buffer, BufferPrototype, default_buffer_prototype
from zarr.storage import MemoryStore

from ssmc.inputs.errors import InputError
from ssmc.results.store.manifest import (
    METADATA,
    damaged,
    listed_files,
    lost_arrays,
    part_checksums,
)

__all__ = ["Snapshot", "SnapshotStore"]

SMALL_STORE_BYTES = 16e6
SMALL_FILE_BYTES = 16e3
OPEN_FILES_SHARE = 0.25  # of the process's limit, for all stores together


def _identity(status: os.stat_result) -> tuple[int, int]:
    return status.st_size, status.st_mtime_ns


class _OpenFile:
    every: ClassVar["weakref.WeakSet[_OpenFile]"] = weakref.WeakSet()

    def __init__(self, path: Path) -> None:
        self.descriptor = os.open(path, os.O_RDONLY)
        weakref.finalize(self, os.close, self.descriptor)
        self.every.add(self)

    @classmethod
    def has_room(cls) -> bool:
        limit = resource.getrlimit(resource.RLIMIT_NOFILE)[0]
        return limit == resource.RLIM_INFINITY or len(cls.every) < OPEN_FILES_SHARE * limit


class Snapshot(Mapping[str, Buffer]):
    """Checked content by Zarr's keys. Only a large file's checksum waits until it is read."""

    def __init__(self, path: Path) -> None:
        self._path = path.absolute()
        self._files: dict[str, tuple[int, int]] = {}
        self._content: dict[str, bytes] = {}
        self._open: dict[str, _OpenFile] = {}
        self._listed: dict[str, list[int]] | None = None
        self._find_files()
        self._check_files()
        small = sum(size for size, _ in self._files.values()) <= SMALL_STORE_BYTES
        for key, (size, _) in self._files.items():
            if small or size <= SMALL_FILE_BYTES or key.endswith(METADATA):
                self._content[key] = self._read(key)
            elif _OpenFile.has_room():
                self._open[key] = _OpenFile(self._path / key)
        self._read(METADATA)  # so no run has replaced the store meanwhile

    def _find_files(self) -> None:
        for folder, _, names in os.walk(self._path, followlinks=True):
            for file in (Path(folder, name) for name in names if not name.startswith(".")):
                if file.is_file():
                    self._files[file.relative_to(self._path).as_posix()] = _identity(file.stat())

    def _check_files(self) -> None:
        content = self._read(METADATA) if METADATA in self._files else b""
        try:
            root = json.loads(content)
            self._listed = listed_files(root)
        except ValueError:
            raise damaged(self._path, f"{METADATA} is missing or incomplete") from None
        if self._listed is None:
            lost = lost_arrays(root, self._files)
        else:
            sizes = {key: size for key, (size, _) in self._files.items()}
            lost = [key for key, (size, *_) in self._listed.items() if sizes.get(key) != size]
            # A copy made over an older store leaves chunks where this one has none.
            ours = (key for key in sizes if key in self._listed or key.endswith(METADATA))
            self._files = {key: self._files[key] for key in ours}
        if lost:
            others = f" and {len(lost) - 1} more are" if lost[1:] else " is"
            raise damaged(self._path, f"{lost[0]}{others} missing or incomplete")

    def _read(self, key: str) -> bytes:
        identity = self._files[key]
        try:
            file = self._open.get(key) or _OpenFile(self._path / key)
            content = os.pread(file.descriptor, identity[0], 0)
            if self._listed and key in self._listed and self._is_sound(key, content):
                return content  # whatever has become of its date
            unchanged = _identity(os.fstat(file.descriptor)) == identity
        except OSError as error:
            if error.errno not in (errno.ENOENT, errno.ESTALE):
                raise
            unchanged = False
        if not unchanged:
            problem = "the store was replaced or changed after it was opened"
            cure = "Open it again. To keep a large store's results through a run, call `.load()`."
            raise InputError(problem, cure, file=str(self._path))
        if not self._is_sound(key, content):
            raise damaged(self._path, f"{key} is not as it was written")
        return content

    def _is_sound(self, key: str, content: bytes) -> bool:
        if self._listed and key in self._listed:
            return zlib.crc32(content) == self._listed[key][1]
        if not key.rpartition("/")[2].startswith("c."):
            return True
        try:  # without a checksum, a chunk that is cut short still fails to decompress
            return bool(len(Zstd().decode(content)))
        except (RuntimeError, ValueError):
            return False

    def part(self, key: str, start: int, stop: int | None) -> bytes:
        """A slice of a file. Of a shard, only the checked parts that hold it are read."""
        if key in self._content:
            return self._content[key][start:stop]
        if self._listed and len(entry := self._listed.get(key, [])) > 2:
            size, _, step, *checksums = entry
            start, stop, _ = slice(start, stop).indices(size)
            first, last = start // step, -(-stop // step)
            with suppress(OSError):
                file = self._open.get(key) or _OpenFile(self._path / key)
                content = os.pread(file.descriptor, (last - first) * step, first * step)
                if part_checksums(content, step) == checksums[first:last]:
                    return content[start - first * step : stop - first * step]
        return self._read(key)[start:stop]  # which also says what is wrong, if anything

    def __getitem__(self, key: str) -> Buffer:
        content = self._content[key] if key in self._content else self._read(key)
        return default_buffer_prototype().buffer.from_bytes(content)

    def __contains__(self, key: object) -> bool:
        return key in self._files

    def __iter__(self) -> Iterator[str]:
        return iter(self._files)

    def __len__(self) -> int:
        return len(self._files)

    def __eq__(self, other: object) -> bool:
        return self is other

    def __deepcopy__(self, _: object) -> Self:
        return self

    def __getstate__(self) -> dict[str, Any]:
        """Another process opens the large files for itself."""
        return vars(self) | {"_open": {}}


class SnapshotStore(MemoryStore):
    """Zarr's view of a snapshot. Its base would read a whole shard for each chunk in it."""

    async def get(
        self,
        key: str,
        prototype: BufferPrototype | None = None,
        byte_range: ByteRequest | None = None,
    ) -> Buffer | None:
        files: Any = self._store_dict
        match byte_range:
            case RangeByteRequest(start, stop) if key in files:
                content = files.part(key, start, stop)
            case SuffixByteRequest(length) if key in files:
                content = files.part(key, -length, None)
            case _:
                return await super().get(key, prototype, byte_range)
        return (prototype or default_buffer_prototype()).buffer.from_bytes(content)
