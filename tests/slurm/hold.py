"""Loaded into the tests' workers, so that a fault meets a sweep in the middle of its batches.

Once the journal has an entry, each batch leaves a file named after its host in the folder
$HOLD, and waits until that folder has gone.
"""

import os
import socket
import time
from contextlib import suppress
from pathlib import Path

from ssmc.sweep import jobs


def dask_setup(worker):
    hold, journal, execute = Path(os.environ["HOLD"]), Path(os.environ["JOURNAL"]), jobs.execute

    def held(*arguments, **options):
        with suppress(FileNotFoundError):
            if journal.stat().st_size:
                (hold / socket.gethostname()).touch()
                while hold.exists():
                    time.sleep(0.1)
        return execute(*arguments, **options)

    jobs.execute = held
