"""Loaded into the Dask workers that ssmc starts: how one finds its driver, and how it ends."""

import os
import signal
import sys
import threading
import time
from typing import Any

import psutil
from dask.utils import parse_timedelta
from distributed import Security, Status, Worker
from distributed.comm.addressing import get_address_host

from ssmc.cluster.network import address_of, interface_of, reach
from ssmc.cluster.task import host_name
from ssmc.sweep.errors import RunError

__all__ = ["NodeWorker", "dask_setup"]

_CLOSING_SECONDS = 3.0


class NodeWorker(Worker):
    """A batch job's worker. It is given all of its scheduler's addresses, joined by commas."""

    def __init__(self, schedulers: str, *, interface: str | None, **options: Any) -> None:
        context = Security(**options["security"]).get_connection_args("worker")["ssl_context"]
        try:
            named = interface and address_of(interface, "worker_interface")
            scheduler, own = reach(schedulers.split(","), context)
        except RunError as error:
            sys.exit(str(error))  # the last line of the workers' log, which the driver quotes
        host = named or options["host"] or own
        route = {"host": host_name(), "from": interface_of(host), "to": get_address_host(scheduler)}
        options |= {"host": host, "startup_information": {"route": lambda _: route}}
        if lifetime := parse_timedelta(options["lifetime"]):
            # Dask counts from here, and the batch system from before the slow imports.
            age = time.time() - psutil.Process().create_time()
            options["lifetime"] = lifetime - min(max(age, 0), lifetime / 2)
        super().__init__(scheduler, **options)


def dask_setup(worker: Worker) -> None:
    """Lets no worker outlive its use. Dask calls this by its name.

    A Dask worker that is told to stop while its scheduler is closing can hang for good. Ours hold
    nothing worth an orderly exit.
    """

    def watch() -> None:
        while worker.status not in (Status.closing, Status.closed, Status.failed):
            time.sleep(0.5)
        time.sleep(_CLOSING_SECONDS)
        os._exit(0)

    worker.extensions.pop("spans", None)  # our scheduler has none to report to
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, signal.SIG_DFL)
    threading.Thread(target=watch, name="exit", daemon=True).start()
