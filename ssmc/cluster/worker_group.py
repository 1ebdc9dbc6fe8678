"""Keeps the right number of workers alive: replaces the lost, and follows the work that is left."""

import logging
import math
from collections.abc import Callable
from dataclasses import dataclass
from itertools import count
from pathlib import Path
from typing import Protocol

from ssmc.sweep.errors import RunError

__all__ = ["Launcher", "WorkerGroup"]

# Queueing and starting a job is worth it for no less work than this on each of its cores.
_SECONDS_PER_CORE = 30.0
_FALSE_STARTS = 3  # in a row, for each worker wanted, before giving up

_log = logging.getLogger(__name__)


class Launcher(Protocol):
    """Starts and stops workers by name."""

    advice: str
    """What to check when no worker comes."""

    def start(self, name: str) -> None: ...

    def stop(self, name: str) -> None: ...

    def ended(self) -> set[str]:
        """The workers that are known to be neither queued nor running any more."""


@dataclass
class WorkerGroup:
    """Between `least` and `most` workers, of `cores` cores each."""

    launcher: Launcher
    connected: Callable[[], set[str]]
    log: Path
    least: int
    most: int
    cores: int = 1

    def __post_init__(self) -> None:
        self._has_connected: dict[str, bool] = {}
        self._numbers = count(1)
        self._false_starts = 0

    @property
    def advice(self) -> str:
        lines = self.log.read_text(errors="replace").splitlines() if self.log.exists() else []
        last = f" The workers' log ends: {lines[-1].strip()!r}." if lines else ""
        return self.launcher.advice + last

    def describe(self) -> str:
        return f"{len(self._has_connected)} asked for"

    def tend(self, core_seconds_left: float) -> None:
        connected, ended = self.connected(), self.launcher.ended()
        for name, has_connected in list(self._has_connected.items()):
            if name in connected:
                self._has_connected[name] = True
                self._false_starts = 0
            elif has_connected or name in ended:
                _log.info("Worker %s %s", name, "left" if has_connected else "never connected")
                self._false_starts += not has_connected
                self._stop(name)
        if self._false_starts >= _FALSE_STARTS * max(len(self._has_connected), self.least, 1):
            raise RunError(f"{self._false_starts} workers ended before connecting. {self.advice}")

        useful = min(core_seconds_left / (_SECONDS_PER_CORE * self.cores), self.most)
        wanted = max(math.ceil(useful), self.least, 1)
        while len(self._has_connected) < wanted:
            name = f"ssmc-{next(self._numbers)}"
            self._has_connected[name] = False
            self.launcher.start(name)
        # The estimate wavers, and a place in the queue is slow to win back: shrink late. Workers
        # that have work stay until they retire or the sweep ends.
        queued = [name for name in self._has_connected if name not in connected]
        while queued and len(self._has_connected) > 2 * wanted:
            self._stop(queued.pop())

    def _stop(self, name: str) -> None:
        del self._has_connected[name]
        self.launcher.stop(name)

    def close(self) -> None:
        for name in list(self._has_connected):
            self._stop(name)
