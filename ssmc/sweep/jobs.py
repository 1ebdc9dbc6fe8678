"""What a worker does with a job."""

import math
from dataclasses import replace

from ssmc.batches.jobs import entries_of
from ssmc.batches.run import JOB_STEPS
from ssmc.batches.tasks import Job
from ssmc.engines.choice import engine_for
from ssmc.physics.point import Point
from ssmc.study.settings import Settings
from ssmc.sweep.point_progress import PointProgress


def begin_point(
    point: Point, settings: Settings, steps: float, patience: float = math.inf
) -> tuple[PointProgress, dict[str, bytes]]:
    """Take a point as far as so many steps allow; its pilot may take up to `patience` a try."""
    entries: dict[str, bytes] = {}
    engine = engine_for(point)
    work, spent = PointProgress(point, settings, entries.get), 0.0
    while jobs := work.jobs(1):
        for task in jobs[0].tasks or [None]:
            job = replace(jobs[0], tasks=(task,) if task else ())
            if entries and max(spent, work.steps_done) + job.steps > steps:
                return work, entries
            spent = max(spent, work.steps_done) + job.steps
            entries |= entries_of(engine, job, patience)
            work.update()
    return work, entries


def execute(job: Job) -> dict[str, bytes]:
    """The checkpoint entries that the job makes."""
    run = job.run
    if not job.plan and not run.gamma and run.stretch == 1:
        # Most points are short, and end here without a second trip to the driver.
        return begin_point(run.point, run.settings, JOB_STEPS)[1]
    return entries_of(engine_for(run.point), job)
