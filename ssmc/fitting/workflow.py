"""A fit from its start to its output folder."""

import hashlib
import logging
import tempfile
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from ssmc.cluster.placement import start_pool
from ssmc.engines.vectors.cache_folder import warn_of_cache
from ssmc.fitting.material_file import material_text
from ssmc.fitting.problem import Problem
from ssmc.fitting.result import FitResult
from ssmc.fitting.search import Search
from ssmc.fitting.simulation import Simulation
from ssmc.inputs.errors import InputError
from ssmc.output.files import read_json, write_json
from ssmc.output.folder import Folder
from ssmc.output.ownership import claim, current_run
from ssmc.output.status import Status, logging_to
from ssmc.physics.full_band.function import FunctionBands
from ssmc.physics.mechanisms.function import Function
from ssmc.study.cluster import ClusterSpec
from ssmc.sweep.errors import explain
from ssmc.sweep.pool import Pool, available_cores
from ssmc.sweep.progress import Progress

__all__ = ["MATERIAL", "run_fit"]

MATERIAL = "material.yaml"
_WRITTEN = "materials.json"  # the hashes of the material files that fits wrote here

_log = logging.getLogger(__name__)


def _solve(
    problem: Problem,
    checkpoints: Path,
    start: Callable[[], Pool],
    show: Callable[[Progress], None] = lambda progress: None,
    tell: Callable[[str], None] = _log.info,
) -> FitResult:
    low, high = np.array(
        [[p.coordinate(p.low), p.coordinate(p.high)] for p in problem.parameters]
    ).T
    with Simulation(problem, checkpoints, start, show) as simulation:
        search = Search(simulation.evaluate, (low, high), problem.errors, simulation.runs, tell)
        solution = search.run(*problem.precisions)
    seconds = sum(simulation.seconds.values())
    return FitResult(problem, solution, seconds, tuple(simulation.failures))


def _hash(path: Path) -> str:
    return hashlib.sha256(path.read_bytes()).hexdigest()


def _refuse_loss(problem: Problem, folder: Folder) -> None:
    target, elsewhere = folder.path / MATERIAL, "Choose another folder."
    if folder.store.exists() or folder.journal.exists():
        raise InputError("this folder holds the run of a study", elsewhere, file=str(folder.path))
    if target.exists() and any(target.samefile(file) for file in problem.files):
        cause = "the fit starts from this file, and would replace it"
        raise InputError(cause, elsewhere, file=str(target))
    folder.refuse_foreign([target])
    if target.is_dir() or (
        target.exists() and _hash(target) not in read_json(folder.private / _WRITTEN, [])
    ):
        cause = "this was changed after the fit wrote it, and will not be replaced"
        raise InputError(cause, "Move it, or choose another folder.", file=str(target))


def _publish(result: FitResult, folder: Folder) -> None:
    from ssmc.fitting.page import write_report

    new, page, drawn = (folder.scratch / name for name in (MATERIAL, "report.html", "figures"))
    new.write_text(material_text(result), encoding="utf-8", errors="replace")
    _refuse_loss(result.problem, folder)
    hashes = folder.private / _WRITTEN
    write_json(hashes, sorted({*read_json(hashes, []), _hash(new)}))
    folder.publish_file(new, folder.path / MATERIAL)
    write_report(result, drawn, page)
    folder.publish_figures(sorted(drawn.iterdir()))
    folder.publish_file(page, folder.report)
    folder.forget_missing()


def run_fit(
    problem: Problem,
    out: Path | None,
    cores: int | None,
    client: Any = None,
    *,
    cluster: ClusterSpec | None = None,
    watch: Callable[[Folder], AbstractContextManager[Callable[[str], None]]] | None = None,
) -> FitResult:
    """`cluster` serves if the fit names none. `watch` shows the progress, and gives what tells."""
    warn_of_cache()
    cluster = problem.study.cluster or cluster
    start = partial(start_pool, cluster, cores or available_cores(), client)
    if out is None:
        with tempfile.TemporaryDirectory(prefix="ssmc-fit-") as scratch:
            return _solve(problem, Path(scratch), start)

    parts = (problem.study.material.bands, *problem.study.material.mechanisms.values())
    if any(isinstance(part, Function | FunctionBands) for part in parts):
        cure = "Leave `out` out and use the result's `material`, or tabulate the rate."
        raise InputError("a material file cannot hold a Python callable", cure, key="out")
    folder = Folder(out.expanduser().absolute())
    _refuse_loss(problem, folder)
    with claim(folder), logging_to(folder.log("simulate")):
        status = Status(current_run(folder), problem.study.name, "simulating")
        status.progress.points = len(problem.points)
        status.earlier_core_seconds = Status.read(folder).core_seconds
        status.write(folder)

        def show(progress: Progress) -> None:
            status.progress = progress
            status.write(folder)

        start = partial(start, folder.scratch, folder.log("workers"))
        try:
            with watch(folder) if watch else nullcontext(_log.info) as tell:
                result = _solve(problem, folder.journal.parent, start, show, tell)
            _publish(result, folder)
            status.step = "finished"
        except Exception as error:
            status.error = explain(error)
            raise
        finally:
            status.write(folder)
    return result
