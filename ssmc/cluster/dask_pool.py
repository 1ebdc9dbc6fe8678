"""Batches as Dask tasks."""

import logging
import time
import uuid
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import ExitStack, suppress
from typing import Any

import cloudpickle
from dask.utils import key_split
from distributed import Client, KilledWorker

from ssmc.batches.version import kernel_version
from ssmc.cluster.worker_group import WorkerGroup
from ssmc.sweep.errors import RunError
from ssmc.sweep.pool import Failure, Outcome

__all__ = ["DaskPool"]

_TEND_SECONDS = 1.0
_ATTEMPTS = 3  # each of which Dask itself repeats on other workers

_log = logging.getLogger(__name__)


def _task(version: str) -> Callable[[bytes], Any]:
    """The function that workers run. It travels by value, so it works where ssmc is missing."""

    def batch(job: bytes) -> Any:
        import pickle

        from distributed import get_worker

        try:
            from ssmc.batches.version import kernel_version

            found = kernel_version()
        except ImportError:
            found = "none"
        if found != version:
            return (
                f"The worker {get_worker().address} is refused: its ssmc kernel is {found}, and "
                f"this run's is {version}. Install the same ssmc on every worker, and restart them."
            )
        from ssmc.sweep.pool import Failure, attempt

        try:
            return attempt(pickle.loads(job))
        except Exception as error:  # a rate from a module that the worker lacks
            return Failure.of(error)

    return batch


class DaskPool:
    """The workers of a client. With a `group`, they are ours to start and to replace."""

    def __init__(
        self,
        client: Client,
        patience: float,
        group: WorkerGroup | None = None,
        resources: ExitStack | None = None,
    ) -> None:
        self.cores = 0
        self._client = client
        self._executor = client.get_executor(pure=False)
        self._task = _task(kernel_version())
        self._patience = patience
        self._group = group
        self._resources = resources or ExitStack()
        self._closed = False
        self._tended = 0.0
        self._last_worker = time.monotonic()
        self._waiting = ""

    def submit(self, job: Any) -> Future[Outcome]:
        outcome: Future[Outcome] = Future()
        try:
            pickled = cloudpickle.dumps(job)
        except Exception as error:
            outcome.set_result(Failure(f"its material cannot be sent to a worker: {error}"))
        else:
            self._send(pickled, outcome, _ATTEMPTS)
        return outcome

    def _send(self, job: bytes, outcome: Future[Outcome], attempts: int) -> None:
        def settle(task: Future[Any]) -> None:
            if self._closed:
                return
            error = None if task.cancelled() else task.exception()
            if isinstance(error, KilledWorker) and attempts > 1:
                # Dask suspects every task that a dead worker held, the innocent ones too.
                self._send(job, outcome, attempts - 1)
            elif isinstance(error, KilledWorker):
                outcome.set_result(Failure("every worker that ran it died; is memory short?"))
            elif task.cancelled() or error:
                outcome.set_exception(self._lost(error or "a task was cancelled"))
            elif isinstance(result := task.result(), str):
                outcome.set_exception(RunError(result))
            else:
                outcome.set_result(result)

        try:
            # Keys of this form share one task group. The scheduler never forgets a group.
            key = ("ssmc", uuid.uuid4().hex)
            self._executor.submit(self._task, job, key=key).add_done_callback(settle)
        except Exception as error:
            outcome.set_exception(self._lost(error))

    @staticmethod
    def _lost(cause: object) -> RunError:
        return RunError(
            f"The Dask cluster failed ({cause}). Check that its scheduler runs, and that it and "
            "its workers have this run's versions of Python and Dask. Finished batches are kept."
        )

    def tend(self, core_seconds_left: float) -> str:
        now = time.monotonic()
        if self.cores and now - self._tended < _TEND_SECONDS:
            return self._waiting
        self._tended = now
        key_split.cache_clear()  # it would remember 100,000 keys, and ours never come again
        try:
            cores = sum(self._client.nthreads().values())
        except Exception as error:
            raise self._lost(error) from None
        if cores != self.cores:
            _log.info("Cores at work: %d", cores)
        self.cores = cores
        if self._group:
            self._group.tend(core_seconds_left)
        if cores:
            self._last_worker, self._waiting = now, ""
            return ""
        waited = now - self._last_worker
        if waited > self._patience:
            advice = self._group.advice if self._group else "Start some with `dask worker`."
            raise RunError(
                f"No worker came in {self._patience:g} s. {advice} "
                "To wait longer, raise `timeout` under `cluster`."
            )
        asked = f"{self._group.describe()}, " if self._group else ""
        self._waiting = f"workers ({asked}{waited:.0f} of at most {self._patience:g} s)"
        return self._waiting

    def close(self) -> None:
        self._closed = True
        with self._resources, suppress(Exception):  # the scheduler may be gone
            self._executor.shutdown(wait=False)
