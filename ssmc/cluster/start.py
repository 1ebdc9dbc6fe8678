"""Turns a study's `cluster:` into a pool of Dask workers.

Whoever reaches a Dask scheduler can run code as its owner, and login nodes are shared. So the
clusters that start here use TLS with a fresh key, and leave loopback only for a batch system's
nodes or a named interface.
"""

import logging
import socket
import tempfile
from contextlib import ExitStack, closing
from pathlib import Path

import dask.config
from distributed import Client, Scheduler, SchedulerPlugin, Security, SpecCluster
from distributed.scheduler import DEFAULT_EXTENSIONS

from ssmc.cluster.dask_pool import DaskPool
from ssmc.cluster.launchers import BatchLauncher, ProcessLauncher
from ssmc.cluster.network import LOOPBACK, address_of, addresses_to_offer, interface_of
from ssmc.cluster.worker_group import WorkerGroup
from ssmc.study.cluster import ClusterSpec
from ssmc.sweep.errors import RunError

__all__ = ["start_cluster"]

_CONNECT_SECONDS = 30.0
_SCHEDULER_CONFIG = {
    "distributed.scheduler.http.routes": [],  # its HTTP port asks for no password
    "distributed.worker.profile.enabled": False,
    "distributed.admin.low-level-log-length": 0,
    "distributed.diagnostics.computations.max-history": 1,
    "distributed.diagnostics.computations.nframes": 0,
}

_log = logging.getLogger(__name__)


def start_cluster(
    spec: ClusterSpec, cores: int, scratch: Path | None = None, log: Path | None = None
) -> DaskPool:
    """Connect to, or start, a cluster. Batch jobs must be able to see `scratch` and `log`."""
    with ExitStack() as stack:
        if spec.address:
            client = stack.enter_context(_connect(spec.address, spec.patience))
            return DaskPool(client, spec.patience, resources=stack.pop_all())

        if scratch is None and spec.kind != "local":
            scratch = Path.cwd()  # a node's own temporary folder is not shared
        private = Path(
            stack.enter_context(tempfile.TemporaryDirectory(prefix=".ssmc-keys-", dir=scratch))
        ).absolute()
        log = log.absolute() if log else private / "workers.log"
        spec = _with_configured_interfaces(spec)
        security = Security.temporary()
        stack.enter_context(dask.config.set(_SCHEDULER_CONFIG))
        options = {
            "host": _addresses(spec),
            "port": 0,
            "protocol": "tls",
            "security": security,
            "plugins": [_RouteLog()],
            "dashboard": False,
            # Spans keep a record of every task for good. `worker.py` drops their other half.
            "extensions": {name: of for name, of in DEFAULT_EXTENSIONS.items() if name != "spans"},
            "dashboard_address": f"{LOOPBACK}:0",  # left out, it means every interface
        }
        cluster = stack.enter_context(
            SpecCluster(
                scheduler={"cls": Scheduler, "options": options},
                security=security,
                silence_logs=logging.CRITICAL,
            )
        )
        client = stack.enter_context(Client(cluster, set_as_default=False))
        address = ",".join(listener.contact_address for listener in cluster.scheduler.listeners)
        _log.info("Scheduler at %s", address)

        def connected() -> set[str]:
            return {worker.name for worker in list(cluster.scheduler.workers.values())}

        arguments = _worker_arguments(spec, security, private)
        if spec.kind == "local":
            size = spec.workers or cores
            group = WorkerGroup(
                ProcessLauncher(address, arguments, log), connected, log, size, size
            )
        else:
            launcher = BatchLauncher(spec, address, arguments, log)
            group = WorkerGroup(launcher, connected, log, spec.minimum_jobs, spec.jobs, spec.cores)
        stack.enter_context(closing(group))
        return DaskPool(client, spec.patience, group, stack.pop_all())


def _connect(address: str, patience: float) -> Client:
    try:
        return Client(address, timeout=min(patience, _CONNECT_SECONDS), set_as_default=False)
    except (OSError, RuntimeError, TypeError) as error:
        raise RunError(
            f"The Dask scheduler at {address} cannot be reached ({error}). Check that it runs; "
            "for tls://, name the certificates under distributed.comm.tls in Dask's configuration."
        ) from None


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


class _RouteLog(SchedulerPlugin):
    """Says which network each batch job chose."""

    def add_worker(self, scheduler: Scheduler, worker: str) -> None:
        state = scheduler.workers[worker]
        if route := state.extra.get("route"):
            _log.info("Worker %s connected %s", state.name, describe_route(route))


def describe_route(route: dict[str, str]) -> str:
    """What a `NodeWorker` told of its connection."""
    return (
        f"with TLS from {route['host']}'s {route['from']} "
        f"to {socket.gethostname()}'s {interface_of(route['to'])}"
    )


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
