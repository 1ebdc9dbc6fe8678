"""Writing so that a crash at any moment leaves either the old or the new."""

import ctypes
import errno
import json
import os
import re
import shutil
import time
import uuid
from contextlib import suppress
from pathlib import Path
from typing import Any

__all__ = ["discard", "files_under", "read_json", "swap_in", "sync", "write_json"]

_AT_FDCWD, _RENAME_EXCHANGE = -100, 2
# How file systems say that they cannot sync, mostly of a folder. 524 is the kernel's own ENOTSUPP.
_CANNOT_SYNC = (errno.EINVAL, errno.EBADF, errno.ENOSYS, errno.ENOTSUP, errno.EOPNOTSUPP, 524)
_STALE_PAUSES = (0.01, 0.1, 0.5)  # seconds
# What file browsers leave in a folder, and file systems in place of a deleted file that is open.
_LITTER = re.compile(
    r"\.DS_Store|\._.+|\.directory|Thumbs\.db|[Dd]esktop\.ini|\.(nfs|fuse_hidden|smbdelete)\w+"
)


def sync(path: Path) -> None:
    """Wait until a file, or a folder's list of names, is on the disk."""
    descriptor = os.open(path, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    except OSError as error:
        if error.errno not in _CANNOT_SYNC:
            raise
    finally:
        os.close(descriptor)


def write_json(path: Path, data: object, *, durable: bool = True) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f"{path.name}.{os.getpid()}.partial")
    try:
        partial.write_text(json.dumps(data), encoding="utf-8")
        if durable:
            sync(partial)
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


def _read(path: Path) -> bytes:
    """NFS calls a file stale that another host has just replaced. Opening it again cures that."""
    for pause in _STALE_PAUSES:
        try:
            return path.read_bytes()
        except OSError as error:
            if error.errno != errno.ESTALE:
                raise
        time.sleep(pause)
    return path.read_bytes()


def read_json(path: Path, default: Any = None) -> Any:
    """The file's data, or `default` if it is missing or cut short."""
    try:
        return json.loads(_read(path))
    except (FileNotFoundError, NotADirectoryError, ValueError):
        return default


def files_under(path: Path) -> list[Path]:
    """All that is not a folder at or below `path`, but for litter. Links are not followed."""
    if path.is_dir() and not path.is_symlink():
        return [file for child in sorted(path.iterdir()) for file in files_under(child)]
    return [path] if os.path.lexists(path) and not _LITTER.fullmatch(path.name) else []


def discard(path: Path, trash: Path) -> None:
    """Free a name. NFS cannot delete a folder while a file in it is open, so that goes aside."""
    shutil.rmtree(path, ignore_errors=True)
    with suppress(OSError):
        path.unlink()
    if os.path.lexists(path):
        trash.mkdir(exist_ok=True)
        path.rename(trash / uuid.uuid4().hex)


def swap_in(new: Path, target: Path, aside: Path) -> None:
    """Put the folder `new` at `target`. What was there ends up at `new` or at `aside`."""
    if target.exists():
        # Linux swaps two names in one step, though not on every file system.
        exchange = getattr(ctypes.CDLL(None), "renameat2", None)
        paths = _AT_FDCWD, os.fsencode(new), _AT_FDCWD, os.fsencode(target)
        if exchange and exchange(*paths, _RENAME_EXCHANGE) == 0:
            return
        target.rename(aside)
    new.rename(target)
