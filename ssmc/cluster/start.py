"""Turns a study's `cluster:` into a pool of Dask workers.

Whoever reaches a Dask scheduler can run code as its owner, and login nodes are shared. So the
clusters that start here use TLS with a fresh key, and loopback unless an interface is named.
"""

import logging
import tempfile
from contextlib import ExitStack, closing
from pathlib import Path

import dask.config
import psutil
from distributed import Client, Scheduler, Security, SpecCluster
from distributed.scheduler import DEFAULT_EXTENSIONS
from distributed.utils import get_ip_interface

from ssmc.cluster.dask_pool import DaskPool
from ssmc.cluster.launchers import BatchLauncher, ProcessLauncher
from ssmc.cluster.worker_group import WorkerGroup
from ssmc.study.cluster import ClusterSpec
from ssmc.sweep.errors import RunError

__all__ = ["start_cluster"]

_LOOPBACK = "127.0.0.1"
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
        security = Security.temporary()
        stack.enter_context(dask.config.set(_SCHEDULER_CONFIG))
        options = {
            "host": _address_of(spec.interface),
            "port": 0,
            "protocol": "tls",
            "security": security,
            "dashboard": False,
            # Spans keep a record of every task for good. `worker.py` drops their other half.
            "extensions": {name: of for name, of in DEFAULT_EXTENSIONS.items() if name != "spans"},
            "dashboard_address": f"{_LOOPBACK}:0",  # left out, it means every interface
        }
        cluster = stack.enter_context(
            SpecCluster(
                scheduler={"cls": Scheduler, "options": options},
                security=security,
                silence_logs=logging.CRITICAL,
            )
        )
        client = stack.enter_context(Client(cluster, set_as_default=False))
        address = cluster.scheduler_address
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


def _address_of(interface: str | None) -> str:
    if interface is None:
        return _LOOPBACK
    try:
        return str(get_ip_interface(interface))
    except ValueError:
        raise RunError(
            f"This machine has no IPv4 interface '{interface}'. "
            f"Set `interface` under `cluster` to one of: {', '.join(psutil.net_if_addrs())}."
        ) from None


def _worker_arguments(spec: ClusterSpec, security: Security, private: Path) -> list[str]:
    arguments = [
        f"--interface={spec.interface}" if spec.interface else f"--host={_LOOPBACK}",
        "--protocol=tls",
        "--preload=ssmc.cluster.worker",
        "--no-dashboard",
        f"--dashboard-address={_LOOPBACK}:0",
        "--death-timeout=60",
        "--memory-limit=0",  # results are small; a worker that paused would hang the run silently
    ]
    for role, text in security.get_tls_config_for_role("worker").items():
        if role != "ciphers":
            (private / role).touch(0o600)
            (private / role).write_text(text)
            arguments.append(f"--tls-{role.replace('_', '-')}={private / role}")
    return arguments
