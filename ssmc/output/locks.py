"""File locks. The system frees them when their process dies, so none is ever stale."""

import fcntl
import time
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO

__all__ = ["held", "is_held"]

_NO_LOCKS = "This file system has no locks: a second run on the same folder goes unnoticed."


def _try(file: IO[bytes], mode: int) -> bool | None:
    """None if there are no locks, which file systems say with many different errors."""
    try:
        fcntl.flock(file, mode | fcntl.LOCK_NB)
    except BlockingIOError:
        return False
    except OSError:
        return None
    return True


@contextmanager
def held(path: Path, patience: float, busy: Exception, *, shared: bool = False) -> Iterator[None]:
    """Hold the lock at `path`. Raises `busy` if others keep it for `patience` seconds."""
    deadline = time.monotonic() + patience
    with path.open("a+b") as file:
        while (locked := _try(file, fcntl.LOCK_SH if shared else fcntl.LOCK_EX)) is False:
            if time.monotonic() > deadline:
                raise busy
            time.sleep(0.03)
        if not locked:
            warnings.warn(_NO_LOCKS, RuntimeWarning, stacklevel=1)
        yield


def is_held(path: Path) -> bool | None:
    """Whether anyone holds the lock exclusively; None if that cannot be told.

    Asking does not disturb others who ask.
    """
    try:
        with path.open("rb") as file:
            free = _try(file, fcntl.LOCK_SH)
    except FileNotFoundError:
        return False
    except OSError:
        return None
    return None if free is None else not free
