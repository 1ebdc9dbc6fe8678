"""A Dask cluster inside the driver's process, which starts at once and opens no port."""

import logging
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import dask.config
from distributed import Client, Scheduler, SpecCluster, Worker
from distributed.comm.inproc import global_manager

from ssmc.cluster.dask_pool import DaskPool
from ssmc.study.cluster import ClusterSpec

__all__ = ["start_in_driver"]

_CONFIG: dict[str, Any] = {
    "distributed.scheduler.http.routes": [],
    "distributed.scheduler.worker-ttl": None,  # a run may be suspended for any time
    "distributed.worker.http.routes": [],
    "distributed.worker.profile.enabled": False,
}


class _Scheduler(Scheduler):
    def start_http_server(self, *_: Any, **__: Any) -> None:
        """Dask has no setting to go without."""


class _Worker(Worker):
    start_http_server = _Scheduler.start_http_server

    async def close(self, *arguments: Any, **options: Any) -> Any:
        """An interrupted run does not wait for a batch, or for the compiler."""
        options["executor_wait"] = False
        return await super().close(*arguments, **options)


def start_in_driver(cores: int, scratch: Path) -> DaskPool:
    """One worker with a thread for each core. The kernel releases the GIL."""
    global_manager._ip = "127.0.0.1"  # only a label, for which Dask would look for a route out
    shared = {"protocol": "inproc", "dashboard": False}
    options = shared | {"nthreads": cores, "memory_limit": 0, "local_directory": str(scratch)}
    with ExitStack() as stack:
        stack.enter_context(dask.config.set(_CONFIG))
        cluster = SpecCluster(
            scheduler={"cls": _Scheduler, "options": shared},
            workers={0: {"cls": _Worker, "options": options}},
            silence_logs=logging.CRITICAL,
        )
        client = Client(stack.enter_context(cluster), set_as_default=False)
        stack.enter_context(client)
        return DaskPool(client, ClusterSpec().patience, resources=stack.pop_all())
