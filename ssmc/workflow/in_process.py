"""The steps without Snakemake, for `ssmc.run`: a study from Python may hold functions."""

import warnings
from collections import deque
from functools import partial
from pathlib import Path
from typing import Any

from xarray import DataTree

from ssmc.cluster.placement import start_pool
from ssmc.engines.vectors.cache_folder import warn_of_cache
from ssmc.output.folder import FIGURE_PARTS, Folder
from ssmc.output.ownership import claim
from ssmc.output.status import Status, logging_to
from ssmc.results.assemble import assemble
from ssmc.study import Study
from ssmc.sweep.driver import FailedPoint, sweep
from ssmc.sweep.errors import RunError
from ssmc.sweep.meshes import prepared, printing_builds
from ssmc.sweep.pool import available_cores
from ssmc.sweep.progress import Progress
from ssmc.workflow import steps

__all__ = ["run_in_process"]


def run_in_process(study: Study, client: Any, out: Path | None, cores: int | None) -> DataTree:
    """The results of `study`, and with `out` its whole output folder."""
    warn_of_cache()
    start = partial(start_pool, study.cluster, cores or available_cores(), client)
    if out is None:
        checkpoints: dict[str, bytes] = {}
        latest: deque[Progress] = deque(maxlen=1)
        with printing_builds(), prepared(study, checkpoints) as meshes:
            failed = sweep(study, checkpoints, start, latest.append, meshes)
            _announce(study, failed, latest[0])
            return assemble(study, checkpoints.get, {point.index: point.reason for point in failed})

    folder = Folder(out.expanduser().absolute())
    stamps = folder.stamps("python")
    with claim(folder), logging_to(folder.log("simulate")), printing_builds():
        start = partial(start, folder.scratch, folder.log("workers"))
        failed = steps.simulate(folder, stamps, study, start)
        _announce(study, failed, Status.read(folder).progress)
        tree = steps.assemble(folder, stamps, study)
        for part in range(FIGURE_PARTS):
            steps.plot(folder, stamps, part)
        steps.report(folder, stamps)
    return tree


def _announce(study: Study, failed: list[FailedPoint], progress: Progress) -> None:
    if progress.faults:
        warnings.warn(" ".join(progress.faults), RuntimeWarning, stacklevel=4)
    if len(failed) == study.size:
        raise RunError(f"No point gave a result. {failed[0]}")
    if failed:
        message = f"{len(failed)} of {study.size} points have no result. {failed[0]}"
        warnings.warn(message, RuntimeWarning, stacklevel=4)
