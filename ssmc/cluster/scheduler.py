"""A Dask scheduler inside the driver, and what its workers must be told.

Whoever reaches a Dask scheduler can run code as its owner, and login nodes are shared. So this one
uses TLS with a fresh key, and leaves loopback only for a batch system's nodes or a named interface.
"""

import logging
import socket
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import dask.config
from distributed import Client, Scheduler, SchedulerPlugin, Security, SpecCluster
from distributed.comm.inproc import global_manager
from distributed.scheduler import DEFAULT_EXTENSIONS

from ssmc.cluster.network import LOOPBACK, address_of, addresses_to_offer, interface_of
from ssmc.study.cluster import ClusterSpec

__all__ = ["OwnScheduler", "own_scheduler"]

_CONFIG = {
    "distributed.scheduler.http.routes": [],  # its HTTP port asks for no password
    "distributed.worker.profile.enabled": False,
    "distributed.admin.low-level-log-length": 0,
    "distributed.diagnostics.computations.max-history": 1,
    "distributed.diagnostics.computations.nframes": 0,
}

_log = logging.getLogger(__name__)


class _Routes(SchedulerPlugin):
    """Notes each batch job's host and the network that it chose, as its `NodeWorker` tells."""

    def __init__(self) -> None:
        self.by_worker: dict[str, str] = {}
        self.places: dict[str, tuple[str, str]] = {}

    def add_worker(self, scheduler: Scheduler, worker: str) -> None:
        state = scheduler.workers[worker]
        if route := state.extra.get("route"):
            ours = f"{socket.gethostname()}'s {interface_of(route['to'])}"
            text = f"with TLS from {route['host']}'s {route['from']} to {ours}"
            self.by_worker[str(state.name)] = text
            self.places[str(state.name)] = worker, route["host"]
            _log.info("Worker %s connected %s", state.name, text)


@dataclass(frozen=True)
class OwnScheduler:
    client: Client
    scheduler: Scheduler
    address: str  # for batch jobs, several joined by commas
    worker_arguments: list[str]
    private: Path  # holds the key
    routes: dict[str, str]  # by the worker's name, in words
    places: dict[str, tuple[str, str]]  # by the worker's name: its address and its host

    def connected(self) -> set[str]:
        return {str(worker.name) for worker in list(self.scheduler.workers.values())}


@contextmanager
def own_scheduler(spec: ClusterSpec, scratch: Path | None) -> Iterator[OwnScheduler]:
    """The key is kept under `scratch`, which the workers must see."""
    spec, security, routes = _with_configured_interfaces(spec), Security.temporary(), _Routes()
    options = {
        "host": _addresses(spec),
        "port": 0,
        "protocol": "tls",
        "security": security,
        "plugins": [routes],
        "dashboard": False,
        # Spans keep a record of every task for good. `worker.py` drops their other half.
        "extensions": {name: of for name, of in DEFAULT_EXTENSIONS.items() if name != "spans"},
        "dashboard_address": f"{LOOPBACK}:0",  # left out, it means every interface
    }
    with (
        tempfile.TemporaryDirectory(prefix=".ssmc-keys-", dir=scratch) as keys,
        dask.config.set(_CONFIG),
        SpecCluster(
            scheduler={"cls": Scheduler, "options": options},
            security=security,
            silence_logs=logging.CRITICAL,
        ) as cluster,
        _client_in_process(cluster, security) as client,
    ):
        address = ",".join(
            listener.contact_address for listener in cluster.scheduler.listeners[:-1]
        )
        _log.info("Scheduler at %s", address)
        private = Path(keys).absolute()
        arguments = _worker_arguments(spec, security, private)
        yield OwnScheduler(
            client, cluster.scheduler, address, arguments, private, routes.by_worker, routes.places
        )


def _client_in_process(cluster: SpecCluster, security: Security) -> Client:
    """Through a last listener that is no socket, so that results are not encrypted twice."""
    global_manager._ip = LOOPBACK  # only a label, for which Dask would look for a route out
    assert cluster.scheduler
    cluster.sync(cluster.scheduler.listen, "inproc://")
    address = cluster.scheduler.listeners[-1].contact_address
    return Client(address, loop=cluster.loop, security=security, set_as_default=False)


def _with_configured_interfaces(spec: ClusterSpec) -> ClusterSpec:
    """Where the study names none, those of the user's Dask configuration count."""
    if spec.interface or spec.worker_interface:
        return spec
    workers = dask.config.get(f"jobqueue.{spec.kind}.interface", None)
    ours = dask.config.get(f"jobqueue.{spec.kind}.scheduler-options.interface", None)
    if spec.kind == "local" or not (ours or workers):
        return spec
    return spec.model_copy(update={"interface": ours or workers, "worker_interface": workers})


def _addresses(spec: ClusterSpec) -> list[str]:
    if spec.interface:
        return [address_of(spec.interface, "interface")]
    return [LOOPBACK] if spec.kind == "local" else addresses_to_offer()


def _worker_arguments(spec: ClusterSpec, security: Security, private: Path) -> list[str]:
    if spec.kind == "local":
        arguments = [f"--host={_addresses(spec)[0]}"]
    else:
        arguments = ["--worker-class=ssmc.cluster.worker.NodeWorker"]
        arguments += [f"--interface={spec.worker_interface}"] if spec.worker_interface else []
    arguments += [
        "--protocol=tls",
        "--preload=ssmc.cluster.worker",
        "--no-dashboard",
        f"--dashboard-address={LOOPBACK}:0",
        "--death-timeout=60",
        "--memory-limit=0",  # results are small; a worker that paused would hang the run silently
    ]
    for role, text in security.get_tls_config_for_role("worker").items():
        if role != "ciphers":
            (private / role).touch(0o600)
            (private / role).write_text(text)
            arguments.append(f"--tls-{role.replace('_', '-')}={private / role}")
    return arguments
