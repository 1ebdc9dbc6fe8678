"""One step as a process: its arguments, its signals, and how it reports an error."""

import argparse
import gc
import logging
import os
import signal
import sys
import threading
import time
import warnings
from collections.abc import Callable
from pathlib import Path

from ssmc.inputs.errors import InputError
from ssmc.output.files import read_json
from ssmc.output.folder import Folder
from ssmc.output.ownership import current_run, step_lock, when_orphaned
from ssmc.output.status import Status, logging_to
from ssmc.sweep.errors import ERROR_PREFIX, RunError, explain
from ssmc.workflow import steps
from ssmc.workflow.plan import planned_study

__all__ = ["main"]

_GRACE_SECONDS = 30.0

_log = logging.getLogger(__name__)


def _parse(words: list[str]) -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("step", choices=["simulate", "assemble", "plot", "report"])
    parser.add_argument("--folder", type=Path, required=True)
    parser.add_argument("--fingerprint", required=True)
    parser.add_argument("--log", type=Path, required=True)
    parser.add_argument("--cores", type=int, default=1)
    parser.add_argument("--part", type=int, default=0)
    return parser.parse_args(words)


def _run(arguments: argparse.Namespace, folder: Folder) -> None:
    if read_json(folder.plan, {}).get("fingerprint") != arguments.fingerprint:
        raise RunError("The study or ssmc changed after this run began. Run it again.")
    stamps = folder.stamps(arguments.fingerprint)
    match arguments.step:
        case "simulate":
            from ssmc.cluster.placement import start_for_workflow

            study = planned_study(folder)
            where = arguments.cores, folder.scratch, folder.log("workers")
            steps.simulate(folder, stamps, study, lambda: start_for_workflow(study, *where))
        case "assemble":
            # xarray would import it, and much of SciPy, to learn that our arrays are not Dask's.
            sys.modules.setdefault("dask.array", None)  # type: ignore[arg-type]
            steps.assemble(folder, stamps, planned_study(folder))
        case "plot":
            steps.plot(folder, stamps, arguments.part)
        case "report":
            steps.report(folder, stamps)


def _interrupt(*_: object) -> None:
    """Only once: a second signal must not cut short the cancelling of batch jobs."""
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        signal.signal(number, lambda *_: None)
    raise KeyboardInterrupt


def _stop_orphan(wait: Callable[[], object] = lambda: None) -> None:
    wait()
    os.kill(os.getpid(), signal.SIGTERM)
    time.sleep(_GRACE_SECONDS)
    os._exit(1)


def main(words: list[str], wait_for_job: Callable[[], object] | None = None) -> int:
    """Returns the exit status. A fork also stops once `wait_for_job` returns."""
    arguments = _parse(words)
    folder = Folder(arguments.folder.resolve())
    run = current_run(folder)
    logging.raiseExceptions = False  # a full disk stops the step with a message of its own
    warnings.filterwarnings(
        "ignore", module="ssmc.engines.vectors.cache_folder"
    )  # the owner has told it
    signal.signal(signal.SIGINT, _interrupt)
    signal.signal(signal.SIGTERM, _interrupt)
    if signal.getsignal(signal.SIGHUP) != signal.SIG_IGN:  # as under nohup
        signal.signal(signal.SIGHUP, _interrupt)
    gc.set_threshold(100_000)  # else looking for cycles takes a fifth of the imports' time
    when_orphaned(folder, _stop_orphan)
    if wait_for_job:
        threading.Thread(target=_stop_orphan, args=(wait_for_job,), daemon=True).start()
    with logging_to(arguments.log):
        try:
            with step_lock(folder, shared=arguments.step == "plot"):
                _run(arguments, folder)
        except KeyboardInterrupt:
            _log.info("Interrupted")
            return 1
        except Exception as error:
            _log.exception("The step failed")
            message = explain(error)
            if not isinstance(error, InputError | RunError | OSError):
                message += f" (the details are in {arguments.log.resolve()})"
            print(ERROR_PREFIX + message, file=sys.stderr, flush=True)
            status = Status.read(folder)
            status.run, status.error = run, message
            status.is_bad_input = isinstance(error, InputError)
            status.write(folder)
            return 1
        _log.info("Done")
    return 0
