"""Python loads this in each process of a held run, so that a fault meets it in mid-batch.

Each batch leaves a file named after its host in the folder $HOLD, and waits until that folder has
gone. One batch may go on for each time that a file `pass` is put there.
"""

import os
import socket
import time
from contextlib import suppress
from pathlib import Path

from ssmc.sweep import pool


def wait_in(hold):
    with suppress(FileNotFoundError):
        (hold / socket.gethostname()).touch()
    while hold.exists():
        with suppress(FileNotFoundError):
            return (hold / "pass").unlink()
        time.sleep(0.05)


def held(job, attempt=pool.attempt):
    wait_in(Path(os.environ["HOLD"]))
    return attempt(job)


pool.attempt = held
