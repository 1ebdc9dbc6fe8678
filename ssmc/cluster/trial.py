"""One small batch job, taken through each stage that a sweep's jobs must pass."""

import math
import tempfile
import time
from collections.abc import Generator, Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from pathlib import Path

from ssmc.cluster.dask_pool import DaskPool
from ssmc.cluster.job_script import default_memory
from ssmc.cluster.launchers import BatchLauncher
from ssmc.cluster.scheduler import OwnScheduler, own_scheduler
from ssmc.cluster.worker_group import Ending
from ssmc.cluster.worker_log import Record, WorkerLog
from ssmc.study import Study
from ssmc.study.cluster import ClusterSpec
from ssmc.sweep.errors import RunError
from ssmc.sweep.jobs import Bundle, OnMesh
from ssmc.sweep.meshes import prepared
from ssmc.sweep.pool import Failure

__all__ = ["STAGES", "Finding", "try_job"]

STAGES = ("started", "sees the folder", "connected", "runs the same code")
_STARTED, _SEES, _CONNECTED, _SAME_CODE = STAGES
_WORKER = "ssmc-1"
_WALLTIME_SECONDS = 600.0
_POLL_SECONDS = 0.2
_WAIT_LONGER = "To wait longer, raise `timeout` under `cluster`."


@dataclass(frozen=True)
class Finding:
    stage: str
    passed: bool
    detail: str


def _small_job(spec: ClusterSpec, mesh_bytes: int) -> ClusterSpec:
    """One core's share of the study's job, for a short time."""
    memory = spec.memory and spec.memory / spec.cores
    if spec.memory and memory and mesh_bytes:  # which the cores share
        memory = max(memory, min(spec.memory, default_memory(1, mesh_bytes)))
    walltime = min(spec.walltime, _WALLTIME_SECONDS)
    return spec.model_copy(update={"cores": 1, "memory": memory, "walltime": walltime})


def try_job(study: Study, spec: ClusterSpec, folder: Path) -> Generator[Finding, None, None]:
    """Each finding as it is made, up to the first failure. It leaves no job and no file."""
    with (
        prepared(study, {}, only_first=True) as meshes,
        _scratch_in(folder) as scratch,
        own_scheduler(spec, scratch) as own,
    ):
        spec = _small_job(spec, meshes.largest)
        bundle = Bundle(study.part(range(1)), study.settings, seconds=0.0)
        work = OnMesh(bundle, meshes.files[0], meshes.largest) if meshes.files else bundle
        log = scratch / "workers.log"
        log.touch()  # NFS remembers for a while that a file was missing
        with closing(BatchLauncher(spec, own.address, own.worker_arguments, log)) as launcher:
            launcher.make_room(meshes.largest)
            job = _Job(launcher, WorkerLog(log), spec.patience)
            for finding in job.findings(work, own, folder):
                yield finding
                if not finding.passed:
                    return


@contextmanager
def _scratch_in(folder: Path) -> Iterator[Path]:
    """In the folder, or where it would be made."""
    nearest = next(path for path in (folder, *folder.parents) if path.is_dir())
    with tempfile.TemporaryDirectory(
        prefix=".ssmc-check-", dir=nearest, ignore_cleanup_errors=True
    ) as scratch:
        yield Path(scratch)


class _Job:
    def __init__(self, launcher: BatchLauncher, log: WorkerLog, patience: float) -> None:
        self._launcher, self._log, self._patience = launcher, log, patience
        self._ending: Ending | None = None

    def findings(self, work: Bundle | OnMesh, own: OwnScheduler, folder: Path) -> Iterator[Finding]:
        asked = time.monotonic()
        self._launcher.start(_WORKER)
        try:
            record = next(filter(None, (self._record() for _ in self._while_it_lasts())), None)
        except RunError as error:
            yield Finding(_STARTED, False, str(error))
            return
        ending = self._ending or Ending()
        if not (host := record.host if record else ending.host):
            yield Finding(_STARTED, False, self._why_not_started())
            return
        yield Finding(_STARTED, True, f"on {host}, after {math.ceil(time.monotonic() - asked)} s")

        if not record:
            cure = "Work in a folder that the nodes share, or name one with --out."
            yield Finding(_SEES, False, f"{host} cannot write to {folder}: {ending.cause}. {cure}")
            return
        yield Finding(_SEES, True, str(folder))

        if not any(_WORKER in own.routes for _ in self._while_it_lasts()):
            yield Finding(_CONNECTED, False, self._cause())
            return
        yield Finding(_CONNECTED, True, own.routes[_WORKER])

        objection = self._compute(work, own)
        good = "it has this kernel, and computed a batch of this study"
        yield Finding(_SAME_CODE, not objection, objection or good)

    def _while_it_lasts(self) -> Iterator[None]:
        """Yields now and then, and once more after the job has ended or the time is up."""
        deadline = time.monotonic() + self._patience
        while not self._ending and time.monotonic() < deadline:
            yield
            time.sleep(_POLL_SECONDS)
            self._ending = self._launcher.ended().get(_WORKER)
        yield

    def _record(self) -> Record | None:
        self._log.follow()
        return self._log.records.get(_WORKER)

    def _why_not_started(self) -> str:
        if self._ending:
            return f"it ended without running: {self._ending.cause or 'no cause is known'}."
        why = self._launcher.trouble or "It is still queued, or its node does not see the folder"
        return f"no sign of it in {self._patience:g} s. {why}. {_WAIT_LONGER}"

    def _cause(self) -> str:
        if self._ending:
            return f"the job ended: {self._ending.cause or 'no cause is known'}"
        return f"not in {self._patience:g} s. {_WAIT_LONGER}"

    def _compute(self, work: Bundle | OnMesh, own: OwnScheduler) -> str:
        """Why the worker cannot compute the study's first batch, or nothing."""
        with closing(DaskPool(own.client, self._patience)) as pool:
            outcome = pool.submit(work)
            try:
                for _ in self._while_it_lasts():
                    if outcome.done():
                        result = outcome.result()
                        return result.reason if isinstance(result, Failure) else ""
                    pool.tend(0.0)
            except RunError as error:
                return str(error)
        return self._cause()
