"""Making a file of a cache that many processes share."""

import os
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path


def write_whole(path: Path, content: bytes | memoryview) -> None:
    """It appears by one rename."""
    descriptor, partial = tempfile.mkstemp(".partial", f"{path.name}.", path.parent)
    try:
        with open(descriptor, "wb") as file:
            file.write(content)
        os.replace(partial, path)
    finally:
        Path(partial).unlink(missing_ok=True)


@contextmanager
def taking_turns(lock: Path, patience: float) -> Iterator[None]:
    """The lock only saves work, so one that fails or is not freed in time is done without."""
    from filelock import FileLock  # slow to import

    with ExitStack() as stack:
        # The second is how filelock says that the file system has no locks.
        with suppress(OSError, NotImplementedError):
            stack.enter_context(FileLock(lock, patience))
        yield
