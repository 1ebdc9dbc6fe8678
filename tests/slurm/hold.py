"""Loaded into the tests' workers, so that a fault meets a sweep in the middle of its batches.

Each batch leaves a file named after its host in the folder $HOLD, and waits until that folder has
gone. One batch may go on for each time that a file `pass` is put there.
"""

import os
import socket
import time
from contextlib import suppress
from pathlib import Path

from ssmc.sweep import jobs


def wait_in(hold):
    with suppress(FileNotFoundError):
        (hold / socket.gethostname()).touch()
    while hold.exists():
        with suppress(FileNotFoundError):
            return (hold / "pass").unlink()
        time.sleep(0.1)


def dask_setup(worker):
    execute = jobs.execute

    def held(job):
        wait_in(Path(os.environ["HOLD"]))
        return execute(job)

    jobs.execute = held
