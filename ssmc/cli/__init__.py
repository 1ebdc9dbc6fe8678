"""The `ssmc` command."""

import atexit
import gc
import signal
import sys

from ssmc.cli.commands import app
from ssmc.inputs.errors import InputError
from ssmc.sweep.errors import RunError, exit_status

__all__ = ["main"]


def main() -> None:
    """Exit with 0 when done, with 2 and one message for bad input, and with 1 for all else."""
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # as a batch system ends a job
    gc.set_threshold(100_000)  # else looking for cycles takes a fifth of the imports' time,
    atexit.register(gc.freeze)  # and most of the exit's
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")  # not every terminal has Γ
    try:
        app(prog_name="ssmc")
    except (InputError, RunError, OSError) as error:
        sys.exit(exit_status(error))
    except SystemExit as end:
        if end.code != 128 + signal.SIGINT:  # what Typer makes of Ctrl-C
            raise
        sys.exit("ssmc: interrupted. The same command continues from what is finished.")
