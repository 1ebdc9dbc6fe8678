"""Jobs as Dask tasks. One that fails runs again on another host, to show whose fault it is."""

import logging
import pickle
import socket
import threading
import time
import uuid
from concurrent.futures import Future
from contextlib import ExitStack, suppress
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import cloudpickle
import distributed
from dask.utils import key_split

from ssmc.batches.version import kernel_version
from ssmc.cluster.hosts import Hosts
from ssmc.cluster.mesh_transfer import Offers
from ssmc.cluster.task import Message, make_task, subscribe
from ssmc.cluster.worker_group import WorkerGroup
from ssmc.sweep.errors import RunError
from ssmc.sweep.jobs import OnMesh
from ssmc.sweep.meshes import MeshFile
from ssmc.sweep.pool import Failure, Outcome
from ssmc.sweep.progress import Progress

__all__ = ["DaskPool"]

_TEND_SECONDS = 1.0
_ATTEMPTS = 3  # at a job whose workers die, each of which Dask itself repeats on other workers
_HOSTS_TRIED = 3  # before a failure is the job's own; two bad hosts are not rare
_OTHER_HOST_SECONDS = 600.0  # the longest wait for one

_log = logging.getLogger(__name__)


class _Refusal(Failure):
    """The worker has no ssmc, or another."""


@dataclass(eq=False)
class _Job:
    pickled: bytes
    outcome: Future[Outcome]
    mesh: MeshFile | None = None
    attempts: int = 0  # that its workers did not survive
    failures: dict[str, Failure] = field(default_factory=dict)  # by host
    task: "distributed.Future[None] | None" = None
    workers: list[str] | None = None  # the only ones that may run it


class DaskPool:
    """The workers of a client. With a `group`, they are ours to start and to replace."""

    def __init__(
        self,
        client: distributed.Client,
        patience: float,
        group: WorkerGroup | None = None,
        resources: ExitStack | None = None,
    ) -> None:
        self.cores = 0
        self._client = client
        self._patience = patience
        self._group = group
        self._resources = resources or ExitStack()
        self._hosts = group.hosts if group else Hosts()
        self._lock = threading.RLock()  # its holder must not wait for the client's event loop
        self._sent: dict[str, _Job] = {}
        self._held: list[_Job] = []  # until another host comes
        self._lacking: list[_Job] = []  # until the scheduler has their meshes
        self._suspected: dict[str, float] = {}  # since when a host's failures are held
        self._host_may_come = False
        self._greetings: dict[str, distributed.Future[None]] = {}
        self._tended = 0.0
        self._last_worker = time.monotonic()
        self._waiting = ""
        self._topic = f"ssmc-{uuid.uuid4().hex}"
        self._task = make_task(self._topic, kernel_version())
        self._offers = Offers(client, self._topic)
        subscribe(client, self._topic, self._receive)

    def submit(self, job: Any) -> Future[Outcome]:
        outcome: Future[Outcome] = Future()
        mesh = job.mesh if isinstance(job, OnMesh) else None
        if mesh and self._group:
            self._group.launcher.make_room(job.largest)
        try:
            pickled = cloudpickle.dumps(job)
        except Exception as error:
            outcome.set_result(Failure(f"its material cannot be sent to a worker: {error}"))
        else:
            with self._lock:
                self._place(_Job(pickled, outcome, mesh))
        return outcome

    def _place(self, job: _Job) -> None:
        """Send a job to where it has not failed, or hold it, or give up."""
        hosts = self._hosts
        failed = {host: why for host, why in job.failures.items() if host not in hosts.excluded}
        if not failed and not hosts.excluded:
            self._send(job, None)
        elif len(failed) >= _HOSTS_TRIED:
            self._give_up(job, failed)
        elif workers := hosts.choose(without=failed):
            self._send(job, workers)
        elif not failed or self._in_doubt(failed):
            self._held.append(job)
        else:
            self._give_up(job, failed)

    def _in_doubt(self, failed: dict[str, Failure]) -> bool:
        """Whether the only hosts may be at fault, and another is worth waiting for."""
        if any(host in self._hosts.proven and not why.of_machine for host, why in failed.items()):
            return False
        now = time.monotonic()
        since = max(self._suspected.setdefault(host, now) for host in failed)
        may_come = self._tended <= since or self._host_may_come or not self._hosts.all_known
        return may_come and now - since < min(self._patience, _OTHER_HOST_SECONDS)

    def _give_up(self, job: _Job, failed: dict[str, Failure]) -> None:
        ran = [host for host, why in failed.items() if not isinstance(why, _Refusal)]
        if not ran:
            host, why = next(iter(failed.items()))
            cure = "Install the same ssmc on every worker, and restart them."
            job.outcome.set_exception(
                RunError(f"The worker on {host} is refused: {why.reason}. {cure}")
            )
            return
        failure = failed[ran[-1]]
        if len(ran) > 1:
            failure = replace(failure, reason=f"{failure.reason} (tried on {', '.join(ran)})")
        elif ran != [socket.gethostname()]:
            record = "" if ran[0] in self._hosts.proven else ", where nothing has run well"
            where = f"on {ran[0]}{record}; there was no other host to try"
            failure = replace(failure, reason=f"{failure.reason} ({where})")
        job.outcome.set_result(failure)

    def _send(self, job: _Job, workers: list[str] | None) -> None:
        key = uuid.uuid4().hex
        try:
            # Keys of this form share one task group. The scheduler never forgets a group.
            task = self._client.submit(
                self._task, key, job.pickled, key=("ssmc", key), workers=workers
            )
        except Exception as error:
            job.outcome.set_exception(self._lost(error))
        else:
            job.task, job.workers, self._sent[key] = task, workers, job
            task.add_done_callback(partial(self._task_ended, key))

    def _take(self, key: str) -> _Job | None:
        """None if the job is settled: Dask may run a task twice."""
        job = self._sent.pop(key, None)
        if job and job.task:
            job.task.release()
        return job

    def _receive(self, message: Message) -> None:
        hosts, host = self._hosts, message["host"]
        with self._lock:
            hosts.heard_from(message["worker"], message["name"], host, message["threads"])
            if not (job := self._take(message["key"])):
                return
            if "fetched_mesh" in message:
                _log.info("Worker %s on %s fetched a mesh", message["name"], host)
            if "lacks_mesh" in message:
                self._lacking.append(job)
                return
            outcome = _outcome_in(message)
            if isinstance(outcome, Failure):
                _log.info("A job failed on %s: %s", host, outcome.reason)
                hosts.failing.add(host)
                job.failures[host] = outcome
                self._place(job)
                return
            hosts.succeeded(host)
            if not self._held:
                self._suspected.pop(host, None)
            for other, failure in job.failures.items():
                if other != host:
                    hosts.blame(other, failure)
        job.outcome.set_result(outcome)

    def _task_ended(self, key: str, task: "distributed.Future[None]") -> None:
        """Without a message, if its workers died or the scheduler is gone."""
        if key not in self._sent or task.status not in ("error", "cancelled"):
            return
        error: object = "a task was cancelled"
        with suppress(Exception):
            error = task.exception()
        with self._lock:
            if not (job := self._take(key)):
                return
            job.attempts += 1
            if not isinstance(error, distributed.KilledWorker):
                job.outcome.set_exception(self._lost(error))
            elif job.attempts < _ATTEMPTS:  # Dask suspects every task that a dead worker held
                self._place(job)
            else:
                host = self._host_of(str(error.last_worker.name)) or error.last_worker.host
                died = f"every worker that ran it died, the last on {host}; is memory short?"
                job.outcome.set_result(Failure(died))

    def _host_of(self, name: str) -> str:
        return self._group.host_of(name) if self._group else self._hosts.host_named.get(name, "")

    @staticmethod
    def _lost(cause: object) -> RunError:
        return RunError(
            f"The Dask cluster failed ({cause}). Check that its scheduler runs, and that it and "
            "its workers have this run's versions of Python and Dask. Finished batches are kept."
        )

    def _offer_meshes(self) -> None:
        with self._lock:
            lacking, self._lacking = self._lacking, []
            needed = {job.mesh for job in (*lacking, *self._sent.values()) if job.mesh}
        for job in lacking:
            assert job.mesh
            try:
                self._offers.add(job.mesh, needed)
            except FileNotFoundError:
                raise RunError(f"{job.mesh.path} is gone. Run the same command again.") from None
            except Exception as error:
                raise self._lost(error) from None
            with self._lock:
                self._place(job)

    def tend(self, core_seconds_left: float) -> str:
        if self._lacking:
            self._offer_meshes()
        if self.cores and time.monotonic() - self._tended < _TEND_SECONDS:
            return self._waiting
        key_split.cache_clear()  # it would remember 100,000 keys, and ours never come again
        try:
            threads = self._client.nthreads()
        except Exception as error:
            raise self._lost(error) from None
        with self._lock:
            self._tended = time.monotonic()
            self._follow_workers(threads)
            suspects = {host for job in self._held for host in job.failures}
            if self._group:
                self._group.tend(core_seconds_left)
                self._host_may_come = self._group.seek_other_than(suspects - self._hosts.excluded)
            held, self._held = self._held, []
            for job in held:
                self._place(job)
            self._waiting = self._wait(suspects)
        return self._waiting

    def _follow_workers(self, threads: dict[str, int]) -> None:
        """Learn or ask for new workers' hosts, and take back the jobs of those that left."""
        before = set(self._hosts.threads)
        self._hosts.update(threads)
        threads = self._hosts.threads
        left = before - threads.keys()
        new = threads.keys() - before
        places = dict(self._group.places) if new and self._group else {}
        for name, (address, host) in places.items():
            if address in new:
                self._hosts.heard_from(address, name, host, threads[address])
        for address in new - self._hosts.host_at.keys():
            greeting = ("ssmc-host", uuid.uuid4().hex)
            self._greetings[address] = self._client.submit(
                self._task, "", None, key=greeting, workers=[address], priority=1
            )
        for address in list(self._greetings):
            if address in left or address in self._hosts.host_at:
                self._greetings.pop(address).release()
        for key, job in list(self._sent.items()) if left else []:
            if job.workers and threads.keys().isdisjoint(job.workers):
                self._take(key)
                self._place(job)
        if (cores := self._hosts.cores) != self.cores:
            _log.info("Cores at work: %d", cores)
        self.cores = cores

    def _wait(self, suspects: set[str]) -> str:
        """What the run waits for. Raises if that has taken too long."""
        if self.cores:
            self._last_worker = self._tended
            if self._held and not self._sent and self._host_may_come:
                return f"another host, to try what failed on {', '.join(sorted(suspects))}"
            return ""
        waited = self._tended - self._last_worker
        if waited > self._patience:
            advice = self._group.advice if self._group else "Start some with `dask worker`."
            sentences = [f"No worker came in {self._patience:g} s.", *self._hosts.faults[-3:]]
            sentences += [advice, "To wait longer, raise `timeout` under `cluster`."]
            raise RunError(" ".join(sentences))
        asked = f"{self._group.describe()}, " if self._group else ""
        return f"workers ({asked}{waited:.0f} of at most {self._patience:g} s)"

    def report(self, progress: Progress) -> None:
        with self._lock:
            progress.hosts = self._hosts.at_work()
        progress.jobs_waiting = self._group.waiting if self._group else 0
        progress.faults = self._hosts.faults  # the list itself: the last job may add to it

    def close(self) -> None:
        with self._resources, suppress(Exception):  # the scheduler may be gone
            with self._lock:
                for key in list(self._sent):
                    self._take(key)
                self._held.clear()
                self._greetings.clear()
                self._client.unsubscribe_topic(self._topic)
            self._offers.close()


def _outcome_in(message: Message) -> Outcome:
    if "refusal" in message:
        return _Refusal(message["refusal"], of_machine=True)
    try:
        outcome: Outcome = pickle.loads(message["outcome"])
    except Exception as error:
        return _Refusal(f"its results cannot be read ({error})", of_machine=True)
    return outcome
