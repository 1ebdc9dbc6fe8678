"""The two ways to start a Dask worker: as a child process, and as a batch job."""

import asyncio
import importlib
import logging
import math
import os
import shlex
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any
from unittest import mock

import dask.config

from ssmc.study.cluster import ClusterSpec
from ssmc.sweep.errors import RunError

__all__ = ["BatchLauncher", "ProcessLauncher"]

_WORKER_ENVIRONMENT = {
    "DASK_DISTRIBUTED__WORKER__HTTP__ROUTES": "[]",  # its HTTP port asks for no password
    "DASK_DISTRIBUTED__WORKER__PROFILE__ENABLED": "False",
    "OMP_NUM_THREADS": "1",
    "OPENBLAS_NUM_THREADS": "1",
    "MKL_NUM_THREADS": "1",
}
_QUEUE_POLL_SECONDS = 10.0

_log = logging.getLogger(__name__)


class ProcessLauncher:
    """One process for each worker. It ends by itself when its scheduler does."""

    advice = "Check that this machine has the memory for more processes."

    def __init__(self, address: str, arguments: list[str], log: Path) -> None:
        # -P: a file in the current folder must not stand in for a library.
        self._command = [sys.executable, "-P", "-m", "distributed.cli.dask_worker", address]
        self._command += ["--nthreads", "1", "--no-nanny", *arguments]
        self._log = log
        self._processes: dict[str, subprocess.Popen[bytes]] = {}

    def start(self, name: str) -> None:
        # With our own search path, a worker finds the modules that a user's rates come from.
        path = os.pathsep.join(map(os.path.abspath, sys.path))
        with self._log.open("ab") as log:
            self._processes[name] = subprocess.Popen(
                [*self._command, "--name", name],
                env=os.environ | _WORKER_ENVIRONMENT | {"PYTHONPATH": path},
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
            )

    def stop(self, name: str) -> None:
        if process := self._processes.pop(name, None):
            process.kill()  # it holds nothing that is not stored or can be computed again
            process.wait()

    def ended(self) -> set[str]:
        return {name for name, process in self._processes.items() if process.poll() is not None}


class BatchLauncher:
    """One dask-jobqueue job for each worker, with a thread for each of its cores."""

    def __init__(self, spec: ClusterSpec, address: str, arguments: list[str], log: Path) -> None:
        self._job_class = _job_class(spec.kind)
        self._kind = spec.kind
        self._address = address
        self._options = _job_options(spec, arguments, log)
        self._jobs: dict[str, Any] = {}
        _log.info("Job script:\n%s", self._job_class(address, "NAME", **self._options).job_script())
        self._polled = time.monotonic()
        self.advice = f"Look at the queue, and at {log}."

    def start(self, name: str) -> None:
        job = self._job_class(self._address, name, **self._options)
        self._jobs[name] = job
        try:
            _complete(job.start())
        except FileNotFoundError:
            raise RunError(
                f"There is no `{job.submit_command}` here. Run on a node that can submit "
                f"{self._kind} jobs, or change `kind` under `cluster`."
            ) from None
        except (RuntimeError, ValueError) as error:
            answer = " ".join(str(error).rpartition("stderr:")[2].split())
            raise RunError(
                f"`{job.submit_command}` refused the job: {answer}. "
                "Check queue, account, cores, memory and walltime under `cluster`."
            ) from None
        _log.info("Submitted job %s as worker %s", job.job_id, name)

    def stop(self, name: str) -> None:
        if job := self._jobs.pop(name, None):
            _complete(job.close())

    def ended(self) -> set[str]:
        """Only Slurm is asked. Elsewhere a job that ends unseen shows as a wait that times out."""
        if self._kind != "slurm" or time.monotonic() - self._polled < _QUEUE_POLL_SECONDS:
            return set()
        self._polled = time.monotonic()
        command = ["squeue", "--noheader", "--format=%i", f"--user={os.getuid()}"]
        try:
            queue = subprocess.run(command, capture_output=True, text=True, check=True, timeout=30)
        except (OSError, subprocess.SubprocessError):
            return set()
        return {name for name, job in self._jobs.items() if job.job_id not in queue.stdout.split()}


def _job_class(kind: str) -> Any:
    # On import, dask-jobqueue makes Ctrl-C exit with success, and fails outside the main thread.
    with mock.patch("signal.signal"):
        return getattr(importlib.import_module(f"dask_jobqueue.{kind}"), f"{kind.upper()}Job")


def _complete(coroutine: Any) -> None:
    """In a thread of its own, since a notebook's thread has a running event loop already."""
    with ThreadPoolExecutor(1) as thread:
        thread.submit(asyncio.run, coroutine).result()


def _job_options(spec: ClusterSpec, arguments: list[str], log: Path) -> dict[str, Any]:
    """Ours are added to the user's Dask configuration. dask-jobqueue quotes nothing itself."""

    def configured(key: str) -> list[str]:
        return list(dask.config.get(f"jobqueue.{spec.kind}.{key}", None) or [])

    python = dask.config.get(f"jobqueue.{spec.kind}.python", None) or sys.executable
    minutes = math.ceil(spec.walltime / 60)
    # Workers retire at staggered times, the last with a tenth of the time limit to spare.
    spare = min(6.0 * minutes, 300.0)
    lifetime = [f"--lifetime={60 * minutes - 2 * spare:.0f}s", f"--lifetime-stagger={spare:.0f}s"]
    return {
        "job_name": "ssmc-worker",
        "cores": spec.cores,
        "processes": 1,
        "nanny": False,
        "memory": f"{math.ceil(1024 * (spec.memory or spec.cores))} MiB",
        "walltime": f"{minutes // 60:02}:{minutes % 60:02}" + ("" if spec.kind == "lsf" else ":00"),
        "queue": spec.queue,
        "project" if spec.kind in ("sge", "lsf") else "account": spec.account,
        "interface": "",  # `arguments` has it, if the study names one
        "python": f"exec {shlex.quote(python)}",  # the job's signals go to the worker itself
        "worker_extra_args": [
            *configured("worker-extra-args"),
            *map(shlex.quote, [*arguments, *lifetime]),
        ],
        # One log for all workers, not two files a job: clusters have inode quotas.
        "job_extra_directives": [
            "-o /dev/null",
            "-e /dev/null",
            *configured("job-extra-directives"),
        ],
        "job_script_prologue": [
            f"exec >>{shlex.quote(str(log))} 2>&1",
            *configured("job-script-prologue"),
            *(f"export {key}={shlex.quote(value)}" for key, value in _WORKER_ENVIRONMENT.items()),
        ],
    }
