"""Keeps the right number of workers alive: replaces the lost, and follows the work that is left."""

import logging
import math
import time
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field
from itertools import count
from pathlib import Path
from typing import Protocol

from ssmc.cluster.hosts import Hosts
from ssmc.cluster.worker_log import last_line
from ssmc.sweep.errors import RunError

__all__ = ["Ending", "Launcher", "WorkerGroup"]

# Queueing and starting a job is worth it for no less work than this on each of its cores.
_SECONDS_PER_CORE = 30.0
_FALSE_STARTS = 3  # in a row, for each worker wanted, before giving up
_HOSTS_ALLOWED_FOR = 3  # each bad host that is found adds the false starts that found it
_PAUSE_SECONDS = 60.0  # before more jobs, when jobs are being wasted

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Ending:
    """What is known of a worker's end."""

    host: str = ""
    cause: str = ""
    submitted: bool = True


class Launcher(Protocol):
    """Starts and stops workers by name, without waiting for a batch system."""

    remote: bool
    """Whether workers can come up on other hosts."""
    lifetime: float
    """Seconds before which no worker retires."""
    trouble: str
    """Why workers cannot be asked for at present."""

    @property
    def advice(self) -> str:
        """What to check when no worker comes."""

    def make_room(self, mesh_bytes: int) -> None:
        """The workers that start from here on will hold a mesh of this size."""

    def start(self, name: str, avoid: Collection[str] = ()) -> None: ...

    def stop(self, name: str) -> None: ...

    def ended(self) -> dict[str, Ending]:
        """The workers that are known to be neither queued nor running any more."""

    def close(self) -> None:
        """Return when all workers are stopped."""


@dataclass
class _Worker:
    avoid: set[str]
    has_connected: bool = False
    since: float = 0.0


@dataclass
class WorkerGroup:
    """Between `least` and `most` workers, of `cores` cores each."""

    launcher: Launcher
    connected: Callable[[], set[str]]
    log: Path
    least: int
    most: int
    cores: int = 1
    # By name, the address and host given on connecting. A first message may wait behind a long job.
    places: Mapping[str, tuple[str, str]] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.hosts = Hosts()
        self._workers: dict[str, _Worker] = {}
        self._numbers = count(1)
        self._false_starts: list[Ending] = []
        self._paused_until = 0.0
        self._sought: set[str] = set()  # hosts to which another has been sought
        self._seeking = False

    @property
    def advice(self) -> str:
        last = last_line(self.log)
        return self.launcher.advice + (f" The workers' log ends: {last!r}." if last else "")

    @property
    def waiting(self) -> int:
        return sum(not worker.has_connected for worker in self._workers.values())

    def describe(self) -> str:
        trouble = self.launcher.trouble
        return f"{len(self._workers)} asked for" + (f", but {trouble}" if trouble else "")

    def host_of(self, name: str) -> str:
        """Empty, if the worker has not told it."""
        return self.hosts.host_named.get(name) or self.places.get(name, ("", ""))[1]

    def tend(self, core_seconds_left: float) -> None:
        useful = min(core_seconds_left / (_SECONDS_PER_CORE * self.cores), self.most)
        wanted = max(math.ceil(useful), self.least, 1)
        allowed = _FALSE_STARTS * max(wanted, len(self._workers))
        # In this order, or a worker that connects in between would seem to have come and gone.
        hosts = {name: self.host_of(name) for name in self._workers}
        connected = self.connected()
        for name, worker in self._workers.items():
            if name in connected and not worker.has_connected:
                worker.has_connected, worker.since = True, time.monotonic()
                self._false_starts.clear()
        before = len(self._false_starts)
        self._review(hosts, connected)
        allowed += 2 * min(len(self.hosts.avoided), _HOSTS_ALLOWED_FOR)
        if len(self._false_starts) >= max(allowed, before + 1):
            if not connected:
                raise RunError(self._why_none_starts())
            self._paused_until = time.monotonic() + _PAUSE_SECONDS

        while len(self._workers) < wanted and time.monotonic() >= self._paused_until:
            self._start(self.hosts.avoided)
        # The estimate wavers, and a place in the queue is slow to win back: shrink late. Workers
        # that have work stay until they retire or the sweep ends.
        queued = [name for name in self._workers if name not in connected]
        while queued and len(self._workers) > 2 * wanted and not self._seeking:
            self._stop(queued.pop())

    def _review(self, hosts: dict[str, str], connected: set[str]) -> None:
        """Stop the workers that have ended, have left, or are on an excluded host."""
        ended = self.launcher.ended()
        for name, worker in list(self._workers.items()):
            host = hosts[name]
            if host in self.hosts.excluded:
                if host in worker.avoid:  # the batch system would put the next one there too
                    self._paused_until = time.monotonic() + _PAUSE_SECONDS
            elif name in connected:
                continue
            elif worker.has_connected or host:
                _log.info("Worker %s left", name)
                self._left(worker, host, ended.get(name, Ending()))
            elif name not in ended:
                continue
            elif (ending := ended[name]).submitted:
                _log.info("Worker %s never connected: %s", name, ending)
                self._false_starts.append(ending)
                if ending.host:
                    self.hosts.strike(ending.host, ending.cause)
            self._stop(name)

    def _left(self, worker: _Worker, host: str, ending: Ending) -> None:
        if host and self.launcher.remote:
            age = time.monotonic() - worker.since if worker.has_connected else 0.0
            if age < 0.9 * self.launcher.lifetime:  # its own clock started a little earlier
                self.hosts.note(
                    host, f"A worker on {host} was killed or cut off; its work ran again"
                )
            if host not in self.hosts.proven:
                self.hosts.strike(host, ending.cause or "they die or are cut off before any result")

    def _why_none_starts(self) -> str:
        count = f"{len(self._false_starts)} workers ended before connecting."
        causes = {ending.host: ending.cause for ending in self._false_starts if ending.host}
        sentences = [f"On {host}: {cause.rstrip('.')}." for host, cause in causes.items()][-3:]
        return " ".join([count, *sentences, self.launcher.advice if causes else self.advice])

    def seek_other_than(self, suspects: set[str]) -> bool:
        """Try once for a worker on another host. False if there is no hope of one."""
        if not (suspects and self.launcher.remote):
            self._seeking = False
            return False
        self._seeking = not self._workers.keys() <= self.hosts.host_named.keys()
        if not self._seeking and suspects - self._sought and self.most > 1:
            self._sought |= suspects
            if len(self._workers) >= self.most:
                self._stop(next(reversed(self._workers)))
            self._start(self.hosts.avoided | suspects)
            self._seeking = True
        return self._seeking

    def _start(self, avoid: set[str]) -> None:
        name = f"ssmc-{next(self._numbers)}"
        self._workers[name] = _Worker(avoid)
        self.launcher.start(name, avoid)

    def _stop(self, name: str) -> None:
        del self._workers[name]
        self.launcher.stop(name)

    def close(self) -> None:
        self._workers.clear()
        self.launcher.close()
