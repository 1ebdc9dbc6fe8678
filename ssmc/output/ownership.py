"""One run to a folder, however the last one ended.

The process that the user started owns the folder, and holds `run.lock`. Its steps hold
`steps.lock`, and stop once their owner is dead or replaced. A new owner waits for them to go.
"""

import os
import socket
import threading
import time
import uuid
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path

from ssmc.inputs.errors import InputError
from ssmc.output.files import read_json, write_json
from ssmc.output.folder import Folder
from ssmc.output.locks import held, is_held
from ssmc.sweep.errors import RunError

__all__ = ["claim", "current_run", "describe_owner", "is_running", "step_lock", "when_orphaned"]

_GLANCE_SECONDS = 1.0  # `is_held` takes the lock for a moment, which is not a run
_ORPHAN_SECONDS = 90.0


def _owner_file(folder: Folder) -> Path:
    return folder.private / "owner.json"


def current_run(folder: Folder) -> str | None:
    """What tells the latest run on this folder from all others."""
    run: str | None = read_json(_owner_file(folder), {}).get("run")
    return run


def describe_owner(folder: Folder) -> str:
    owner = read_json(_owner_file(folder))
    return f"process {owner['pid']} on {owner['host']}" if owner else "just starting"


def is_running(folder: Folder) -> bool:
    return is_held(folder.private / "run.lock") or is_held(folder.private / "steps.lock")


def step_lock(folder: Folder, *, shared: bool = False) -> AbstractContextManager[None]:
    busy = RunError(
        f"A step of an earlier run is still at work in {folder.path}. "
        "Wait for it or end it, then run the same command again."
    )
    return held(folder.private / "steps.lock", _ORPHAN_SECONDS, busy, shared=shared)


@contextmanager
def claim(folder: Folder, fingerprint: str | None = None) -> Iterator[None]:
    """Own the folder. Steps done for any other `fingerprint` are forgotten."""
    if not folder.private.is_dir():
        folder.refuse_foreign()
    try:
        folder.private.mkdir(parents=True, exist_ok=True)
    except (FileExistsError, NotADirectoryError, PermissionError) as error:
        problem = f"no output folder can be made here ({error.strerror})"
        raise InputError(problem, "Choose another path.", file=str(folder.path)) from None
    busy = RunError(
        f"Another run is using {folder.path} ({describe_owner(folder)}). "
        "Wait for it (`ssmc status` shows how far it is), or choose another folder."
    )
    with held(folder.private / "run.lock", _GLANCE_SECONDS, busy):
        folder.refuse_foreign()
        owner = {"run": uuid.uuid4().hex, "pid": os.getpid(), "host": socket.gethostname()}
        write_json(_owner_file(folder), owner, durable=False)
        with step_lock(folder):
            folder.tidy(fingerprint)
        yield


def when_orphaned(folder: Folder, stop: Callable[[], object]) -> None:
    """Call `stop`, from another thread, once the run that owns the folder now no longer does."""
    lock, run = folder.private / "run.lock", current_run(folder)
    # Some cluster file systems show a lock only to its own node. There, a new owner is the sign.
    visible = is_held(lock)

    def watch() -> None:
        while current_run(folder) in (run, None) and (not visible or is_held(lock)):
            time.sleep(0.25)
        stop()

    threading.Thread(target=watch, name="owner", daemon=True).start()
