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
from contextlib import AbstractContextManager, contextmanager, suppress
from pathlib import Path

from ssmc.inputs.errors import InputError
from ssmc.output.files import read_json, write_json
from ssmc.output.folder import Folder
from ssmc.output.locks import held, is_held
from ssmc.sweep.errors import RunError

__all__ = [
    "claim",
    "current_run",
    "describe_owner",
    "is_running",
    "seems_running",
    "step_lock",
    "when_orphaned",
]

_GLANCE_SECONDS = 1.0  # `is_held` takes the lock for a moment, which is not a run
_ORPHAN_SECONDS = 90.0
_ALIVE_SECONDS = 10.0  # between an owner's signs of life
_SILENT_SECONDS = 120.0  # without one; NFS may show a file a minute late


def _owner_file(folder: Folder) -> Path:
    return folder.private / "owner.json"


def _alive_file(folder: Folder) -> Path:
    return folder.private / "alive.json"


def current_run(folder: Folder) -> str | None:
    """What tells the latest run on this folder from all others."""
    run: str | None = read_json(_owner_file(folder), {}).get("run")
    return run


def describe_owner(folder: Folder) -> str:
    owner = read_json(_owner_file(folder))
    return f"process {owner['pid']} on {owner['host']}" if owner else "just starting"


def is_running(folder: Folder) -> bool:
    return any(is_held(folder.private / name) for name in ("run.lock", "steps.lock"))


def seems_running(folder: Folder) -> bool:
    """Also where there are no locks, or where a lock shows only on its own node."""
    if is_running(folder):
        return True
    owner = read_json(_owner_file(folder), {})
    if owner.get("host") == socket.gethostname():
        import psutil

        if is_held(folder.private / "run.lock") is False or not psutil.pid_exists(owner["pid"]):
            return False
    alive: float = read_json(_alive_file(folder), 0.0)
    return time.time() - alive < _SILENT_SECONDS


@contextmanager
def _showing_life(folder: Folder) -> Iterator[None]:
    over = threading.Event()

    def write() -> None:
        with suppress(OSError):
            write_json(_alive_file(folder), time.time(), durable=False)

    def repeat() -> None:
        while not over.wait(_ALIVE_SECONDS):
            write()

    write()
    thread = threading.Thread(target=repeat, name="alive", daemon=True)
    thread.start()
    try:
        yield
    finally:
        over.set()
        thread.join()
        with suppress(OSError):
            _alive_file(folder).unlink()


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
        with _showing_life(folder):
            yield


def when_orphaned(folder: Folder, stop: Callable[[], object]) -> None:
    """Call `stop`, from another thread, once the run that owns the folder now no longer does."""
    lock, run = folder.private / "run.lock", current_run(folder)
    # Some cluster file systems show a lock only to its own node. There, a new owner is the sign.
    visible = is_held(lock)

    def orphaned() -> bool:
        with suppress(OSError):  # a file system's bad moment says nothing of the owner
            return current_run(folder) not in (run, None) or bool(
                visible and is_held(lock) is False
            )
        return False

    def watch() -> None:
        while not orphaned():
            time.sleep(0.25)
        stop()

    threading.Thread(target=watch, name="owner", daemon=True).start()
