"""What a run of the workflow is about, in a form that is cheap to read again."""

from __future__ import annotations

import hashlib
import json
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ssmc.output.files import read_json, write_json
from ssmc.output.folder import Folder
from ssmc.output.ownership import current_run
from ssmc.output.status import Status
from ssmc.workflow import SNAKEFILE

if TYPE_CHECKING:
    from ssmc.study import Study

__all__ = ["fingerprint_of", "planned_study", "workflow_root", "write_plan"]

_PACKAGE = Path(__file__).resolve().parents[1]


def workflow_root() -> Path:
    """The folder with the Snakefile: the checkout, or the copy that a wheel carries."""
    return Path(SNAKEFILE).parent


def fingerprint_of(study: Study) -> str:
    """Changes with the study and with any of ssmc's code, neither of which Snakemake sees.

    A change reruns every step. Batches have finer keys, so those that still hold are reused.
    """
    resolved = {key: value for key, value in study.resolved().items() if key != "cluster"}
    digest = hashlib.sha256(json.dumps([resolved, study.band_files]).encode())
    for source in sorted(_PACKAGE.rglob("[!.]*")):
        if source.is_file() and "__pycache__" not in source.parts:
            digest.update(source.read_bytes())
    return digest.hexdigest()[:16]


def write_plan(folder: Folder, study: Study, fingerprint: str, cluster: Any = None) -> None:
    """Leave the steps all that they need, so that editing the study cannot disturb a run."""
    write_json(folder.study, study.resolved())
    chosen = {} if cluster is None else {"cluster": cluster}
    write_json(folder.plan, {"fingerprint": fingerprint, "warnings": study.warnings, **chosen})
    # A run that takes up after the simulation keeps what is known of that.
    status = Status.read(folder) if folder.stamps(fingerprint).failures.exists() else Status()
    status.run, status.name = current_run(folder), study.name
    status.step, status.error = "starting", ""
    status.write(folder)


def planned_study(folder: Folder) -> Study:
    """The study as `write_plan` left it."""
    from ssmc.study import load_study

    study, plan = read_json(folder.study), read_json(folder.plan)
    loaded = load_study(
        study | ({"cluster": plan["cluster"]} if "cluster" in plan else {}), is_checked=True
    )
    return replace(loaded, warnings=tuple(plan["warnings"]))  # some are about the files read
