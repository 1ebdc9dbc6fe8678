"""What the driver needs of the place where batches run, and the simplest such place."""

import os
import traceback
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass
from typing import Any, Protocol

from ssmc.sweep.progress import Progress

__all__ = ["Failure", "Outcome", "Pool", "ThreadPool", "attempt", "available_cores"]


@dataclass(frozen=True)
class Failure:
    """A batch that raised. Plain text, since not every exception survives a trip between hosts."""

    reason: str
    traceback: str = ""
    of_machine: bool = False  # the kind of error that a host's own trouble gives

    @classmethod
    def of(cls, error: Exception) -> "Failure":
        reason = " ".join(f"{type(error).__name__}: {error}".split())
        of_machine = isinstance(error, OSError | ImportError | MemoryError)
        return cls(reason, "".join(traceback.format_exception(error)), of_machine)


Outcome = Any  # what `ssmc.sweep.jobs.execute` gives, or a Failure


class Pool(Protocol):
    """Runs jobs. A future that raises means trouble with the pool, not with the job."""

    cores: int
    """How many jobs can run at this moment."""

    def submit(self, job: Any) -> Future[Outcome]: ...

    def tend(self, core_seconds_left: float) -> str:
        """Look after the workers. Returns what the run is waiting for, if it has none."""

    def report(self, progress: Progress) -> None:
        """Fill in the hosts, the batch jobs that wait, and the faults."""

    def close(self) -> None: ...


def available_cores() -> int:
    """The cores that this process may use, which under a batch system is not all of them."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def attempt(job: Any) -> Outcome:
    """Run a job here."""
    from ssmc.sweep.jobs import execute

    try:
        return execute(job)
    except Exception as error:
        return Failure.of(error)


class ThreadPool:
    """Threads of this process. The kernel releases the GIL, so they use a core each."""

    def __init__(self, cores: int) -> None:
        self.cores = cores
        self._executor = ThreadPoolExecutor(cores, "ssmc")

    def submit(self, job: Any) -> Future[Outcome]:
        return self._executor.submit(attempt, job)

    def tend(self, core_seconds_left: float) -> str:
        return ""

    def report(self, progress: Progress) -> None:
        progress.hosts = {os.uname().nodename: (1, self.cores)}

    def close(self) -> None:
        self._executor.shutdown(wait=False, cancel_futures=True)
