"""`ssmc run`: owns the output folder, and runs the packaged workflow in it."""

import errno
import os
import re
import sys
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from ssmc.engines.vectors.cache_folder import cache_warnings
from ssmc.inputs.errors import InputError, suggest
from ssmc.output.folder import Folder
from ssmc.output.ownership import claim
from ssmc.output.status import Status
from ssmc.study import Study
from ssmc.sweep.errors import ERROR_PREFIX, RunError
from ssmc.sweep.pool import available_cores
from ssmc.workflow.display import conclude, plural, say, showing_progress, warn
from ssmc.workflow.environment import caches, search_path
from ssmc.workflow.plan import fingerprint_of, workflow_root, write_plan
from ssmc.workflow.snakemake_process import SnakemakeProcess
from ssmc.workflow.step_server import serving_steps

__all__ = ["launch"]


def launch(
    snakemake: SnakemakeProcess,
    study: Study,
    out: Path,
    cores: int | None,
    cluster: Any,
    profile: str | None,
) -> None:
    """Bring `out` up to date with `study`. A `cluster` entry overrides the study's own."""
    folder, fingerprint = Folder(out), fingerprint_of(study)
    stamps = folder.stamps(fingerprint)
    arguments = ["--snakefile", str(workflow_root() / "Snakefile")]
    arguments += ["--configfile", folder.plan.name]
    arguments += _placement(_find_profile(profile) if profile else None, cores)
    with claim(folder, fingerprint):
        warn(study.warnings)  # before hours are spent
        folder.drop_outdated(fingerprint)
        if stamps.done.exists():
            say(f"{out} is up to date.", stderr=True)
        else:
            write_plan(folder, study, fingerprint, cluster)
            warn(cache_warnings())
            say(f"Running {study.name}: {plural(study.size, 'point')}", stderr=True)
            environment = search_path() | caches(folder.private.absolute() / "cache")
            with ExitStack() as stack:
                # A profile decides where jobs run, and only Linux forks these libraries safely.
                if sys.platform == "linux" and not profile:
                    environment |= stack.enter_context(serving_steps(environment))
                stack.enter_context(showing_progress(folder))
                log = folder.log("snakemake")
                # It works in the private folder, so that no rule sees the user's path.
                succeeded = snakemake.run(arguments, folder.private, log, environment)
            if not succeeded:
                if stamps.table.exists():
                    say(f"The results are complete in {folder.store}; the report is not.")
                raise _cause(folder, list(snakemake.output))
        conclude(folder, stamps, study.warnings)


def _placement(profile: Path | None, cores: int | None) -> list[str]:
    texts = [file.read_text(errors="replace") for file in profile.glob("*.yaml")] if profile else []
    # This machine's count of cores must not override a profile's, nor cap its executor's jobs.
    decided = any(re.search(r"^(cores|executor)\s*:", text, re.MULTILINE) for text in texts)
    option = "--local-cores" if decided and not cores else "--cores"
    return ["--profile", str(profile or "none"), option, str(cores or available_cores())]


def _find_profile(name: str) -> Path:
    shipped = workflow_root() / "profiles"
    names = [path.name for path in shipped.iterdir()]
    for path in (Path(name).expanduser(), Path("~/.config/snakemake", name).expanduser()):
        if path.is_dir() and any(path.glob("*.yaml")):
            return path.resolve()
    if name in names:
        return shipped / name
    cure = f"{suggest(name, names)} Or give the path of a profile's folder."
    raise InputError(f"there is no profile '{name}'", cure, key="--profile")


def _cause(folder: Folder, output: list[str]) -> Exception:
    if (status := Status.read(folder)).error:
        return InputError(status.error) if status.is_bad_input else RunError(status.error)
    for line in output:
        if line.startswith(ERROR_PREFIX):
            return RunError(line.removeprefix(ERROR_PREFIX))
    for number in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
        if any(os.strerror(number) in line for line in output):
            return OSError(number, os.strerror(number), str(folder.path))
    # Snakemake's own traceback ends with what the system refused it.
    if refusals := [line for line in output if re.match(r"\w+Error: \[Errno \d+\]", line)]:
        return RunError(f"Snakemake cannot go on. {refusals[-1]}; see {folder.log('snakemake')}.")
    return RunError(
        f"The workflow stopped before it was done; see {folder.log('snakemake')}. "
        "The same command continues from the finished batches."
    )
