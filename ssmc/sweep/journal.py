"""Checkpoints: one file of entries, each with its own checksum.

An entry is a mark, the lengths of key and value, a CRC-32, the key and the value. A reader skips
whatever fails its check and looks for the next mark, so damage loses only the entries it touches.
"""

import logging
import os
import sqlite3
import struct
import time
import zlib
from array import array
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Self

from ssmc.sweep.errors import RunError

__all__ = ["LASTING", "Journal", "entries_in", "records_of"]

LASTING = "lasting "  # begins the keys of small entries that are never dropped

_MARK = b"\x89ssmc\r\n\x01"
_HEADER = struct.Struct("<8sHII")
_SYNC_SECONDS = 1.0
_SEARCH_BYTES = 1 << 20
_LEAST_SPARE_BYTES = 32 << 20

_log = logging.getLogger(__name__)


def records_of(entries: Mapping[str, bytes]) -> bytes:
    """The entries as the file holds them."""
    parts = []
    for key, value in entries.items():
        name = key.encode()
        check = zlib.crc32(value, zlib.crc32(name, len(name)))
        parts += [_HEADER.pack(_MARK, len(name), len(value), check), name, value]
    return b"".join(parts)


def entries_in(records: bytes) -> Iterator[tuple[str, bytes]]:
    end = 0
    while end < len(records):
        _, key_length, value_length, _ = _HEADER.unpack_from(records, end)
        middle = end + _HEADER.size + key_length
        end = middle + value_length
        yield records[middle - key_length : middle].decode(), records[middle:end]


class Journal:
    """A mapping from keys to bytes, on disk. For one writer at a time."""

    def __init__(self, path: Path) -> None:
        path.parent.mkdir(parents=True, exist_ok=True)
        self.path = path
        self._file = os.open(path, os.O_RDWR | os.O_CREAT | os.O_APPEND, 0o666)
        self._size = self._earlier = os.fstat(self._file).st_size
        self._used = array("q")  # where the earlier entries start that have been read
        self._synced = time.monotonic()
        # A nameless database spills to a scratch file, so memory does not grow with the sweep.
        self._index = sqlite3.connect("", isolation_level=None)
        self._index.execute("PRAGMA journal_mode = OFF")
        self._index.execute("CREATE TABLE entry (key TEXT PRIMARY KEY, start INT) WITHOUT ROWID")
        self._remember(self._scan())

    def __bool__(self) -> bool:
        """Whether it held anything when it was opened."""
        return self._earlier > 0

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._index.close()
        try:
            os.fsync(self._file)
        finally:
            os.close(self._file)

    def get(self, key: str) -> bytes | None:
        """The value last stored under `key`, or None if there is none or it is damaged."""
        row = self._index.execute("SELECT start FROM entry WHERE key = ?", (key,)).fetchone()
        entry = self._read(row[0]) if row else None
        if not entry or entry[0] != key.encode():
            return None
        if row[0] < self._earlier:
            self._used.append(row[0])
        return entry[1]

    def append(self, records: bytes) -> None:
        """Store entries that are not read until the journal is opened again.

        They outlive this process at once, and a power cut after a second.
        """
        rest = memoryview(records)
        try:
            while rest:
                rest = rest[os.write(self._file, rest) :]
        except OSError as error:
            raise OSError(error.errno, error.strerror, str(self.path)) from None
        self._size = os.lseek(self._file, 0, os.SEEK_CUR)
        if time.monotonic() - self._synced > _SYNC_SECONDS:
            os.fsync(self._file)
            self._synced = time.monotonic()

    def update(self, entries: Mapping[str, bytes]) -> None:
        """Store entries that can be read at once."""
        for key, value in entries.items():
            self.append(record := records_of({key: value}))
            self._remember(iter([(key, self._size - len(record))]))

    def drop_unused(self) -> None:
        """After a whole sweep: forget the oldest entries that it did not use, if they are many.

        Some are spared, for a study that is changed back. The journal must be closed next.
        """
        used = set(self._used)
        needed = self._size - self._earlier + sum(map(self._length, used))
        spare = max(needed, _LEAST_SPARE_BYTES)
        excess = self._size - needed - spare
        if excess <= 0:
            return
        excess += spare // 2  # so that the next run need not do this again
        shorter = self.path.with_suffix(".partial")
        try:
            with shorter.open("wb") as file:
                for key, start in self._scan():
                    is_unused = start < self._earlier and start not in used
                    if excess > 0 and is_unused and not key.startswith(LASTING):
                        excess -= self._length(start)
                    else:
                        file.write(os.pread(self._file, self._length(start), start))
                file.flush()
                os.fsync(file.fileno())
            shorter.replace(self.path)
        except OSError as error:  # a full disk is no reason to lose a finished sweep
            _log.info("The checkpoints stay as long as they are: %s", error)
        finally:
            shorter.unlink(missing_ok=True)

    def _length(self, start: int) -> int:
        _, key_length, value_length, _ = _HEADER.unpack(os.pread(self._file, _HEADER.size, start))
        return int(_HEADER.size + key_length + value_length)

    def _remember(self, starts: Iterator[tuple[str, int]]) -> None:
        try:
            self._index.executemany("REPLACE INTO entry VALUES (?, ?)", starts)
        except sqlite3.OperationalError as error:
            raise RunError(
                f"The index of the checkpoints cannot be written ({error}). "
                "Set TMPDIR to a folder with room and run the same command again."
            ) from None

    def _read(self, start: int) -> tuple[bytes, bytes] | None:
        header = os.pread(self._file, _HEADER.size, start)
        if len(header) < _HEADER.size:
            return None
        mark, key_length, value_length, check = _HEADER.unpack(header)
        if mark != _MARK or start + _HEADER.size + key_length + value_length > self._size:
            return None
        body = os.pread(self._file, key_length + value_length, start + _HEADER.size)
        if not key_length or zlib.crc32(body, key_length) != check:
            return None
        return body[:key_length], body[key_length:]

    def _scan(self) -> Iterator[tuple[str, int]]:
        start = damaged = 0
        while start < self._size:
            if entry := self._read(start):
                yield entry[0].decode(), start
                start += _HEADER.size + len(entry[0]) + len(entry[1])
            else:
                found = os.pread(self._file, _SEARCH_BYTES + len(_MARK), start + 1).find(_MARK)
                skip = min(found + 1 if found >= 0 else _SEARCH_BYTES, self._size - start)
                start += skip
                damaged += skip
        if damaged:
            _log.info("Skipped %d damaged bytes in %s", damaged, self.path)
