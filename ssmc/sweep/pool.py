"""What the driver needs of the place where batches run, and the simplest such place."""

import math
import os
import traceback
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Protocol

from ssmc.sweep.progress import Progress

__all__ = ["Failure", "Outcome", "Pool", "ThreadPool", "attempt", "available_cores"]

_CGROUPS = Path("/proc/self/cgroup"), Path("/sys/fs/cgroup")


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


def _cpu_quotas(membership: Path, root: Path) -> list[float]:
    """In cores: those of this process's cgroups and of all above them, in either version."""
    lines, quotas = [], []
    with suppress(OSError):
        lines = membership.read_text().splitlines()
    for _, controllers, name in (line.split(":", 2) for line in lines):
        if controllers and "cpu" not in controllers.split(","):
            continue
        files = ["cpu.cfs_quota_us", "cpu.cfs_period_us"] if controllers else ["cpu.max"]
        group = Path(name.lstrip("/"))
        # A container may see its own cgroup as the root, so any of these can be missing.
        for folder in (root / controllers / above for above in (group, *group.parents)):
            with suppress(OSError, ValueError):  # no quota reads "max", or -1
                quota, period = " ".join((folder / file).read_text() for file in files).split()
                quotas.append(int(quota) / int(period))
    return [quota for quota in quotas if quota > 0]


def available_cores() -> int:
    """The cores that this process may use: in a batch job or a container, not all of them."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min([cores or 1, *map(math.ceil, _cpu_quotas(*_CGROUPS))])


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
