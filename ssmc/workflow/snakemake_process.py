"""Snakemake as a child of `ssmc run`, which starts it early and gives it its arguments later.

Importing Snakemake takes over a second, and so overlaps with reading the study. The child ends
when its input closes, which is also what happens when its parent is killed.
"""

import atexit
import gc
import json
import os
import signal
import subprocess
import sys
import threading
from collections import deque
from contextlib import suppress
from pathlib import Path
from typing import IO, Self

from ssmc.workflow.environment import search_path

__all__ = ["SnakemakeProcess"]

_CANCEL_SECONDS = 20.0


class SnakemakeProcess:
    """The parent's side. `output` keeps the last lines, since on a full disk no log does."""

    def __init__(self) -> None:
        self.output: deque[str] = deque(maxlen=200)
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", __name__, "snakemake"],  # the last is for `ps`
            env=os.environ | search_path(),
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
        )

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._process.kill()
        self._process.wait()
        assert self._process.stdin
        with suppress(BrokenPipeError):
            self._process.stdin.close()

    def run(
        self, arguments: list[str], folder: Path, log: Path, environment: dict[str, str]
    ) -> bool:
        """Run Snakemake in `folder`. True if it succeeds."""
        assert self._process.stdin
        with log.open("wb", buffering=0) as file:
            copier = threading.Thread(target=self._copy, args=(file,), daemon=True)
            copier.start()
            try:
                with suppress(BrokenPipeError):
                    order = json.dumps([str(folder.absolute()), arguments, environment])
                    self._process.stdin.write(order.encode() + b"\n")
                    self._process.stdin.flush()
                return self._process.wait() == 0
            except KeyboardInterrupt:
                self._cancel()
                raise
            finally:
                copier.join(1.0)  # a step that outlives Snakemake keeps the pipe open

    def _copy(self, log: IO[bytes]) -> None:
        assert self._process.stdout
        for line in self._process.stdout:
            self.output.append(line.decode(errors="replace").rstrip())
            with suppress(OSError, ValueError):
                log.write(line)

    def _cancel(self) -> None:
        """Let Snakemake cancel its batch jobs. A terminal has sent it the signal already."""
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(1.0)
        self._process.send_signal(signal.SIGINT)
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(_CANCEL_SECONDS)


def _follow_parent(orders: IO[bytes]) -> None:
    orders.read()
    os._exit(1)


def _serve() -> None:
    orders = os.fdopen(os.dup(0), "rb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    gc.disable()  # a quarter of the import's time, and it would find nothing
    import snakemake.cli

    gc.freeze()
    gc.enable()
    folder, arguments, environment = json.loads(orders.readline())
    os.environ.update(environment)
    threading.Thread(target=_follow_parent, args=(orders,), daemon=True).start()
    os.chdir(folder)
    sys.argv[1:] = arguments
    try:
        snakemake.cli.main(arguments)
    except SystemExit as end:
        atexit._run_exitfuncs()
        sys.stdout.flush()
        os._exit(1 if end.code else 0)  # Snakemake's idle timers would add another second


if __name__ == "__main__":
    _serve()
