"""File locks. The system frees them when their process dies, so none is ever stale."""

import errno
import fcntl
import time
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO

__all__ = ["held", "is_held"]

_UNSUPPORTED = (errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP)


def _try(file: IO[bytes], mode: int) -> bool:
    try:
        fcntl.flock(file, mode | fcntl.LOCK_NB)
    except BlockingIOError:
        return False
    except OSError as error:
        if error.errno not in _UNSUPPORTED:
            raise
        message = "This file system has no locks: a second run on the same folder goes unnoticed."
        warnings.warn(message, RuntimeWarning, stacklevel=1)
    return True


@contextmanager
def held(path: Path, patience: float, busy: Exception, *, shared: bool = False) -> Iterator[None]:
    """Hold the lock at `path`. Raises `busy` if others keep it for `patience` seconds."""
    deadline = time.monotonic() + patience
    with path.open("a+b") as file:
        while not _try(file, fcntl.LOCK_SH if shared else fcntl.LOCK_EX):
            if time.monotonic() > deadline:
                raise busy
            time.sleep(0.03)
        yield


def is_held(path: Path) -> bool:
    """Whether anyone holds the lock exclusively. Asking does not disturb others who ask."""
    try:
        with path.open("rb") as file:
            return not _try(file, fcntl.LOCK_SH)
    except FileNotFoundError:
        return False
