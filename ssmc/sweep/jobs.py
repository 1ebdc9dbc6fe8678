"""What a worker does: take whole points forward, or compute some batches of one."""

import math
import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial

from ssmc.batches.jobs import entries_of
from ssmc.batches.run import STEPS_PER_SECOND
from ssmc.batches.tasks import Job
from ssmc.batches.warm_up import warm_up
from ssmc.engines.choice import engine_for, step_cost
from ssmc.physics.point import Point
from ssmc.study.settings import Settings
from ssmc.study.study import Points
from ssmc.sweep.journal import records_of
from ssmc.sweep.meshes import MeshFile
from ssmc.sweep.point_progress import PointProgress


@dataclass(frozen=True)
class Bundle:
    """New points, or one that has begun. The worker picks their batches as the driver would."""

    points: Points | PointProgress
    settings: Settings
    seconds: float  # after which no further point is begun; and the most that one point gets


@dataclass(frozen=True)
class OnMesh:
    """A job, and the mesh that all its points run on."""

    job: Job | Bundle
    mesh: MeshFile
    largest: int  # bytes, of any mesh of the sweep
    parts: Iterable[bytes] | None = None  # of the mesh, where the driver's file is out of reach


@dataclass
class Advance:
    """What came of a bundle, in a form that costs the driver nothing for each point."""

    records: bytes = b""  # checkpoint entries, as the journal holds them
    entries: int = 0
    finished: int = 0  # points, from the first
    steps: float = 0.0  # of those
    seconds: float = 0.0
    unfinished: PointProgress | None = None  # the next point, if it has begun


def advance(
    work: PointProgress, is_too_much: Callable[[Job], bool], patience: float = math.inf
) -> dict[str, bytes]:
    """Take a point forward by a task or more, and give the new entries."""
    entries: dict[str, bytes] = {}
    engine = engine_for(work.exact.run.point)
    work.resume(entries.get)
    while (job := work.next_job(0)) and not (entries and is_too_much(job)):
        entries |= entries_of(engine, job, patience)
        work.update()
    return entries


def usual_pace(point: Point) -> float:
    """In steps a second."""
    return STEPS_PER_SECOND / step_cost(point.material)


def _would_pass(end: float, job: Job) -> bool:
    return time.monotonic() + job.steps / usual_pace(job.run.point) > end


def _run_bundle(bundle: Bundle) -> Advance:
    works: Iterable[PointProgress]
    if isinstance(bundle.points, PointProgress):
        warm_up(bundle.points.exact.run.point)
        works = [bundle.points]
    else:
        warm_up(next(iter(bundle.points)))
        works = (PointProgress(point, bundle.settings) for point in bundle.points)
    began, done, records = time.monotonic(), Advance(), []
    for work in works:
        try:
            entries = advance(work, partial(_would_pass, time.monotonic() + bundle.seconds))
        except Exception:
            if not done.finished:
                raise
            break  # it comes first in another bundle, and fails there
        records.append(records_of(entries))
        done.entries, done.seconds = done.entries + len(entries), time.monotonic() - began
        if not work.finished:
            done.unfinished = work
            break
        done.finished, done.steps = done.finished + 1, done.steps + work.steps_done
        if done.seconds > bundle.seconds:
            break
    done.records = b"".join(records)
    return done


def execute(job: Job | Bundle | OnMesh) -> dict[str, bytes] | Advance:
    if isinstance(job, OnMesh):
        with job.mesh.in_use(job.parts):
            return execute(job.job)
    if isinstance(job, Bundle):
        return _run_bundle(job)
    return entries_of(engine_for(job.run.point), job)
