"""The files through which the steps, on whatever node, say how far they are."""

import logging
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Self

from ssmc.output.files import read_json, write_json
from ssmc.output.folder import Folder
from ssmc.sweep.progress import Progress

__all__ = ["FAILURES_SHOWN", "Status", "logging_to"]

FAILURES_SHOWN = 10


@dataclass
class Status:
    run: str | None = None
    name: str = ""
    step: str = "starting"
    progress: Progress = field(default_factory=Progress)
    failed: list[str] = field(default_factory=list)  # a sentence for each of the first failures
    error: str = ""
    is_bad_input: bool = False  # whether that is what `error` is about
    updated: float = 0.0
    earlier_core_seconds: float = 0.0  # of the runs before this one in the same folder

    @property
    def core_seconds(self) -> float:
        return self.earlier_core_seconds + self.progress.core_seconds

    @classmethod
    def read(cls, folder: Folder) -> Self:
        try:
            data = read_json(folder.status, {})
            return cls(**data | {"progress": Progress(**data.get("progress", {}))})
        except (TypeError, OSError):  # another release wrote it, or it cannot be read just now
            return cls()

    def write(self, folder: Folder) -> None:
        """A status that cannot be written is no reason to stop a run."""
        self.updated = time.time()
        with suppress(OSError):
            write_json(folder.status, asdict(self), durable=False)


@contextmanager
def logging_to(path: Path) -> Iterator[None]:
    """Send what ssmc logs to a file."""
    logger, handler = logging.getLogger("ssmc"), logging.FileHandler(path, "w", "utf-8")
    handler.setFormatter(logging.Formatter("%(asctime)s %(message)s"))
    level = logger.level
    logger.setLevel(logging.INFO)
    logger.addHandler(handler)
    try:
        yield
    finally:
        logger.removeHandler(handler)
        logger.setLevel(level)
        with suppress(OSError):  # a full disk is reported by what it stopped
            handler.close()
