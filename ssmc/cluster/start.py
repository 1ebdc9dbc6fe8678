"""Turns a study's `cluster:` into a pool of Dask workers."""

from contextlib import ExitStack, closing
from pathlib import Path

from distributed import Client

from ssmc.cluster.dask_pool import DaskPool
from ssmc.cluster.launchers import BatchLauncher, ProcessLauncher
from ssmc.cluster.scheduler import own_scheduler
from ssmc.cluster.worker_group import WorkerGroup
from ssmc.study.cluster import ClusterSpec
from ssmc.sweep.errors import RunError

__all__ = ["start_cluster"]

_CONNECT_SECONDS = 30.0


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
        own = stack.enter_context(own_scheduler(spec, scratch))
        client, address, arguments = own.client, own.address, own.worker_arguments
        connected, log = own.connected, log.absolute() if log else own.private / "workers.log"
        if spec.kind == "local":
            size = spec.workers or cores
            group = WorkerGroup(
                ProcessLauncher(address, arguments, log), connected, log, size, size
            )
        else:
            launcher = BatchLauncher(spec, address, arguments, log)
            group = WorkerGroup(
                launcher, connected, log, spec.minimum_jobs, spec.jobs, spec.cores, own.places
            )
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
