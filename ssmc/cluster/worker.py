"""Loaded into the Dask workers that ssmc starts, so that none outlives its use.

A Dask worker that is told to stop while its scheduler is closing can hang for good. Ours hold
nothing worth an orderly exit.
"""

import os
import signal
import threading
import time

from distributed import Status, Worker

__all__ = ["dask_setup"]

_CLOSING_SECONDS = 3.0


def dask_setup(worker: Worker) -> None:
    """Dask calls this by its name."""

    def watch() -> None:
        while worker.status not in (Status.closing, Status.closed, Status.failed):
            time.sleep(0.5)
        time.sleep(_CLOSING_SECONDS)
        os._exit(0)

    worker.extensions.pop("spans", None)  # our scheduler has none to report to
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, signal.SIG_DFL)
    threading.Thread(target=watch, name="exit", daemon=True).start()
