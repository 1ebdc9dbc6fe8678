"""One step as a process, as the workflow's rules start it: `python -m ssmc.workflow.job`."""

import argparse
import gc
import logging
import os
import signal
import sys
import time
import warnings
from pathlib import Path
from typing import TYPE_CHECKING

from ssmc.inputs.errors import InputError
from ssmc.output.files import read_json
from ssmc.output.folder import Folder
from ssmc.output.ownership import current_run, step_lock, when_orphaned
from ssmc.output.status import Status, logging_to
from ssmc.sweep.errors import ERROR_PREFIX, RunError, explain
from ssmc.sweep.pool import Pool
from ssmc.workflow import steps
from ssmc.workflow.plan import planned_study

if TYPE_CHECKING:
    from ssmc.study import Study

__all__ = ["main"]

_GRACE_SECONDS = 30.0

_log = logging.getLogger("ssmc.workflow.job")


def _parse() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("step", choices=["simulate", "assemble", "plot", "report"])
    parser.add_argument("--folder", type=Path, required=True)
    parser.add_argument("--fingerprint", required=True)
    parser.add_argument("--log", type=Path, required=True)
    parser.add_argument("--cores", type=int, default=1)
    parser.add_argument("--part", type=int, default=0)
    return parser.parse_args()


def _run(arguments: argparse.Namespace, folder: Folder) -> None:
    if read_json(folder.plan, {}).get("fingerprint") != arguments.fingerprint:
        raise RunError("The study or ssmc changed after this run began. Run it again.")
    stamps = folder.stamps(arguments.fingerprint)
    match arguments.step:
        case "simulate":
            study = planned_study(folder)
            steps.simulate(folder, stamps, study, lambda: _start(study, folder, arguments.cores))
        case "assemble":
            steps.assemble(folder, stamps, planned_study(folder))
        case "plot":
            steps.plot(folder, stamps, arguments.part)
        case "report":
            steps.report(folder, stamps)


def _start(study: "Study", folder: Folder, cores: int) -> Pool:
    from ssmc.cluster.placement import default_cluster, start_pool

    cluster = study.cluster or default_cluster(study)
    return start_pool(cluster, cores, None, folder.scratch, folder.log("workers"))


def _interrupt(*_: object) -> None:
    """Only once: a second signal must not cut short the cancelling of batch jobs."""
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        signal.signal(number, lambda *_: None)
    raise KeyboardInterrupt


def _stop_orphan() -> None:
    os.kill(os.getpid(), signal.SIGTERM)
    time.sleep(_GRACE_SECONDS)
    os._exit(1)


def main() -> int:
    arguments = _parse()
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
            status.write(folder)
            return 1
        _log.info("Done")
    return 0


if __name__ == "__main__":
    code = main()
    sys.stdout.flush()
    os._exit(code)  # all is on disk; neither a batch in flight nor unloading libraries need delay
