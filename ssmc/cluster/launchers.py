"""The two ways to start a Dask worker: as a child process, and as a batch job."""

import logging
import math
import os
import secrets
import subprocess
import sys
import threading
import time
import warnings
from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path

from ssmc.cluster.batch_system import BatchSystem, CommandError, JobId
from ssmc.cluster.job_script import WORKER_ENVIRONMENT, default_memory, job_script, retirement
from ssmc.cluster.worker_group import Ending
from ssmc.cluster.worker_log import WorkerLog
from ssmc.study.cluster import ClusterSpec
from ssmc.sweep.errors import RunError

__all__ = ["BatchLauncher", "ProcessLauncher"]

_ROUND_SECONDS = 0.5
_QUEUE_POLL_SECONDS = 10.0
_RETRY_SECONDS, _LONGEST_RETRY_SECONDS = 1.0, 60.0  # doubling from one to the other
_REFUSALS = 3  # of a run's first job, for a reason that does not sound as if it would pass
_UNANSWERED_SECONDS = 30.0  # for a job to turn up whose submission got no answer
_STARTING_SECONDS = 900.0  # for a job that runs to connect
_CLOSING_SECONDS = 8.0  # for each command at the end of a run

_log = logging.getLogger(__name__)


class ProcessLauncher:
    """One process for each worker. It ends by itself when its scheduler does."""

    remote = False
    lifetime = math.inf
    trouble = ""
    advice = "Check that this machine has the memory for more processes."

    def __init__(self, address: str, arguments: list[str], log: Path) -> None:
        # -P: a file in the current folder must not stand in for a library.
        self._command = [sys.executable, "-P", "-m", "distributed.cli.dask_worker", address]
        self._command += ["--nthreads", "1", "--no-nanny", *arguments]
        self._log = log
        self._processes: dict[str, subprocess.Popen[bytes]] = {}

    def make_room(self, mesh_bytes: int) -> None:
        """Processes ask for no memory."""

    def start(self, name: str, avoid: Collection[str] = ()) -> None:
        # With our own search path, a worker finds the modules that a user's rates come from.
        path = os.pathsep.join(map(os.path.abspath, sys.path))
        with self._log.open("ab") as log:
            self._processes[name] = subprocess.Popen(
                [*self._command, "--name", name],
                env=os.environ | WORKER_ENVIRONMENT | {"PYTHONPATH": path},
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
            )

    def stop(self, name: str) -> None:
        if process := self._processes.pop(name, None):
            process.kill()  # it holds nothing that is not stored or can be computed again
            process.wait()

    def ended(self) -> dict[str, Ending]:
        return {name: Ending() for name, one in self._processes.items() if one.poll() is not None}

    def close(self) -> None:
        for name in list(self._processes):
            self.stop(name)


@dataclass(eq=False)
class _Job:
    worker: str
    name: str  # no other job has it, so it finds a job whose id never reached us
    script: str
    avoid: Collection[str]
    wanted: bool = True
    submitted: float | None = None
    id: JobId | None = None
    listed: bool = False
    ending: Ending | None = None


class BatchLauncher:
    """One job for each worker, with a thread for each of its cores.

    The driver only notes what it wants. A thread deals with the batch system, and tries again.
    """

    remote = True

    def __init__(self, spec: ClusterSpec, address: str, arguments: list[str], log: Path) -> None:
        lifetime, stagger = retirement(spec)
        self.lifetime = lifetime - stagger
        self.trouble = ""
        self._spec, self._places, self._mesh_bytes = spec, (address, arguments, log), 0
        self._token = secrets.token_hex(3)
        _log.info("Job script:\n%s", self._script("NAME", "NAME"))
        self._system = BatchSystem(spec.kind)
        self._log = WorkerLog(log)
        self._jobs: list[_Job] = []
        self._never_seen: list[_Job] = []  # submitted without an answer, and may yet turn up
        self._accepted = False
        self._refusals = 0
        self._retry_at = self._cancel_at = self._poll_at = 0.0
        self._error: Exception | None = None
        self._advice = f"Look at the queue, and at {log}."
        self._closing = threading.Event()
        self._thread = threading.Thread(target=self._serve, name="batch system", daemon=True)
        self._thread.start()

    @property
    def advice(self) -> str:
        return f"{self.trouble}. {self._advice}" if self.trouble else self._advice

    def _script(self, name: str, job_name: str) -> str:
        memory = self._spec.memory or default_memory(self._spec.cores, self._mesh_bytes)
        spec = self._spec.model_copy(update={"memory": memory})
        return job_script(spec, *self._places, name, job_name)

    def make_room(self, mesh_bytes: int) -> None:
        if mesh_bytes > self._mesh_bytes and not self._spec.memory:
            self._mesh_bytes = mesh_bytes
            _log.info("Job script, with room for the mesh:\n%s", self._script("NAME", "NAME"))

    def start(self, name: str, avoid: Collection[str] = ()) -> None:
        job_name = name.replace("-", f"-{self._token}-", 1)
        self._jobs.append(_Job(name, job_name, self._script(name, job_name), avoid))

    def stop(self, name: str) -> None:
        for job in list(self._jobs):
            job.wanted &= job.worker != name

    def ended(self) -> dict[str, Ending]:
        if self._error:
            raise self._error
        return {job.worker: job.ending for job in list(self._jobs) if job.ending}

    def _serve(self) -> None:
        try:
            while not self._closing.wait(_ROUND_SECONDS):
                self._cancel_unwanted()
                self._submit_wanted()
                if self._system.kind == "slurm" and time.monotonic() >= self._poll_at:
                    self._poll()
                self._read_log()
        except Exception as error:
            self._error = error

    def _submit_wanted(self) -> None:
        for job in list(self._jobs):
            if self._closing.is_set() or time.monotonic() < self._retry_at:
                return
            if job.wanted and job.submitted is None:
                try:
                    job.id = self._system.submit(job.script, job.name, job.avoid)
                except CommandError as error:
                    self._not_submitted(job, error)
                else:
                    _log.info("Submitted job %s as worker %s", job.id.number, job.worker)
                    job.submitted, self._accepted = time.monotonic(), True
                    self._refusals, self._poll_at, self.trouble = 0, 0.0, ""

    def _not_submitted(self, job: _Job, error: CommandError) -> None:
        if error.missing:
            raise RunError(
                f"There is no `{error.command}` here. Run on a node that can submit "
                f"{self._system.kind} jobs, or change `kind` under `cluster`."
            )
        verb = "failed" if error.unanswered else "refused the job"
        self.trouble = f"`{error.command}` {verb}: {error}"
        _log.info("%s", self.trouble)
        if error.maybe_done:
            job.submitted = time.monotonic()
        elif job.avoid and not error.passing:  # there may be no other hosts
            job.avoid = ()
            return
        self._refusals += 1
        if self._refusals >= _REFUSALS and not (error.passing or self._accepted):
            cure = "Check queue, account, cores, memory and walltime under `cluster`."
            raise RunError(f"{self.trouble}. {cure}")
        pause = min(_RETRY_SECONDS * 2 ** min(self._refusals - 1, 16), _LONGEST_RETRY_SECONDS)
        self._retry_at = time.monotonic() + pause

    def _poll(self) -> None:
        """That the queue does not list a job is no sign of its end."""
        jobs = [job for job in list(self._jobs) if job.submitted and not job.ending]
        try:
            clusters = {job.id.cluster if job.id else "" for job in jobs}
            queue = {entry.name: entry for name in clusters for entry in self._system.queue(name)}
            for job in jobs:
                if entry := queue.get(job.name):
                    job.id, job.listed = job.id or entry.id, True
                    if entry.ended:
                        self._end(job, entry.host, f"Slurm gives its job's state as {entry.state}")
                elif job.listed and job.id and self._system.has_forgotten(job.id):
                    self._end(job, "", "its job has left the queue")
                if self._closing.is_set():
                    return
            if not self._refusals:  # a job above its partition's limits is accepted, and never runs
                entries = filter(None, (queue.get(job.name) for job in jobs))
                reasons = ", ".join(sorted({each.reason for each in entries if each.held_back}))
                self.trouble = reasons and f"Slurm's reason for the wait is {reasons}"
        except CommandError as error:
            _log.info("`%s` failed: %s", error.command, error)
        self._poll_at = time.monotonic() + _QUEUE_POLL_SECONDS

    def _read_log(self) -> None:
        self._log.follow()
        now = time.monotonic()
        for job in list(self._jobs):
            record = self._log.records.get(job.worker)
            if job.ending or job.submitted is None:
                continue
            if record and record.ended:
                self._end(job, record.host, "")
            elif record and now - record.began > _STARTING_SECONDS:  # moot if it has connected
                job.ending = Ending(record.host, f"no connection in {_STARTING_SECONDS:g} s")
            elif not (record or job.id) and now - job.submitted > _UNANSWERED_SECONDS:
                self._never_seen.append(job)
                job.ending = Ending(submitted=False)

    def _end(self, job: _Job, host: str, cause: str) -> None:
        self._log.follow()
        record = self._log.records.get(job.worker)
        job.ending = Ending(record.host, record.cause or cause) if record else Ending(host, cause)

    def _cancel_unwanted(self) -> None:
        if time.monotonic() < self._cancel_at:
            return
        unwanted = [job for job in list(self._jobs) if not job.wanted]
        groups = [[job for job in unwanted if job.id or not job.submitted]]
        for jobs in groups + [[job] for job in unwanted if job.submitted and not job.id]:
            try:
                if jobs and jobs[0].submitted and not jobs[0].id:
                    self._system.cancel_named(jobs[0].name)
                else:
                    self._system.cancel([job.id for job in jobs if job.id])
            except CommandError as error:
                if error.unanswered:  # else the complaint is of a job that has ended
                    _log.info("`%s` failed: %s", error.command, error)
                    self._cancel_at = time.monotonic() + _QUEUE_POLL_SECONDS
                    return
            for job in jobs:
                self._jobs.remove(job)
                self._log.records.pop(job.worker, None)

    def close(self) -> None:
        self._closing.set()
        self._system.time_limit = _CLOSING_SECONDS
        self._thread.join(_CLOSING_SECONDS)
        self._system.interrupt()
        self._thread.join(_CLOSING_SECONDS)
        self._jobs += [job for job in self._never_seen if job not in self._jobs]
        for job in self._jobs:
            job.wanted = False
        self._cancel_at = 0.0
        self._cancel_unwanted()
        if left := [job.id.number if job.id else job.name for job in self._jobs if job.submitted]:
            message = (
                f"The batch system did not answer, so these jobs may be left: {', '.join(left)}. "
                "Each ends by itself within about a minute of running."
            )
            _log.info("%s", message)
            warnings.warn(message, RuntimeWarning, stacklevel=1)
