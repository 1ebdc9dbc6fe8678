"""What a module's rule starts: `python -m ssmc.workflow.module_job REQUEST CORES`."""

import os
import signal
import sys
from dataclasses import replace
from pathlib import Path

from ssmc.engines.vectors.cache_folder import cache_warnings
from ssmc.output.files import read_json
from ssmc.output.folder import FIGURE_PARTS, Folder
from ssmc.output.ownership import claim
from ssmc.study import load_study
from ssmc.workflow import step_process
from ssmc.workflow.display import conclude, showing_progress, warn
from ssmc.workflow.plan import fingerprint_of, write_plan
from ssmc.workflow.session import one_message


def _do_steps(folder: Folder, fingerprint: str, cores: str) -> bool:
    """True if all succeed. One that fails has said why."""
    plots = [("plot", f"plot-{part}", part) for part in range(FIGURE_PARTS)]
    steps = [("simulate", "simulate", 0), ("assemble", "assemble", 0), *plots]
    shared = [f"--folder={folder.path}", f"--fingerprint={fingerprint}", f"--cores={cores}"]
    return not any(
        step_process.main([step, f"--log={folder.log(log)}", f"--part={part}", *shared])
        for step, log, part in [*steps, ("report", "report", 0)]
    )


def main(path: str, cores: str) -> int:
    request = read_json(Path(path))
    study = replace(load_study(request["study"]), warnings=tuple(request["warnings"]))
    folder, fingerprint = Folder(Path(request["folder"])), fingerprint_of(study)
    with claim(folder):
        write_plan(folder, study, fingerprint)
        warn([*study.warnings, *cache_warnings()])
        with showing_progress(folder):
            succeeded = _do_steps(folder, fingerprint, cores)
        signal.signal(signal.SIGTERM, signal.SIG_IGN)  # the steps send it once the folder is free
        if succeeded:
            conclude(folder, folder.stamps(fingerprint), study.warnings)
    return 0 if succeeded else 1


if __name__ == "__main__":
    with one_message():
        status = main(*sys.argv[1:])
    sys.stdout.flush()
    os._exit(status)  # all is on disk; neither a batch in flight nor unloading libraries need delay
