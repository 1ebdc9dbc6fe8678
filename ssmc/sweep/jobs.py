"""Carry out a job, on a worker."""

import math
import time
from dataclasses import asdict, replace
from typing import Any

from ssmc.batches.batch import run_batch, run_transient_batch
from ssmc.batches.entries import pack
from ssmc.batches.flights import Flights, flights_of_run, record
from ssmc.batches.pilot import make_plan
from ssmc.batches.run import JOB_STEPS, Plan, Run
from ssmc.batches.sampler_check import FLIGHTS, TRAJECTORIES, check_sampler
from ssmc.batches.tasks import Job, Task
from ssmc.batches.warm_up import warm_up
from ssmc.engines.valleys.tables.build import Model, build_model
from ssmc.physics.point import Point
from ssmc.study.settings import Settings
from ssmc.sweep.point_progress import PointProgress


def _flights_to_check(model: Model, run: Run, plan: Plan) -> Flights:
    """Fewer than usual where a huge Γ makes each one dear; none if even one a trajectory is."""
    affordable = JOB_STEPS * plan.real_rate / plan.step_rate / TRAJECTORIES
    each = min(int(affordable), FLIGHTS)
    return record(model, f"{run.stream} check", TRAJECTORIES, each, plan.burn_in, plan.step_rate)


def _perform(model: Model, run: Run, plan: Plan, task: Task) -> Any:
    began = time.thread_time()
    match task.kind:
        case "batch":
            return run_batch(model, run, plan, task.trajectories)
        case "transient":
            return run_transient_batch(model, run, plan, task.trajectories)
        case "flights":
            content = asdict(flights_of_run(model, run, plan))
        case "sampler":
            content = check_sampler(run.point, _flights_to_check(model, run, plan))
    return content | {"cpu_seconds": time.thread_time() - began}


def _entries(job: Job, models: dict[str, Model], patience: float = math.inf) -> dict[str, bytes]:
    run, plan = job.run, job.plan
    if not plan:
        return {run.plan_key: pack(make_plan(run, patience))}
    if run.stream not in models:
        models[run.stream] = build_model(run.point, run.policy, run.gamma, plan.bits)
    model = models[run.stream]
    return {task.key(run, plan): pack(_perform(model, run, plan, task)) for task in job.tasks}


def begin_point(
    point: Point, settings: Settings, steps: float, patience: float = math.inf
) -> tuple[PointProgress, dict[str, bytes]]:
    """Take a point as far as so many steps allow; its pilot may take up to `patience` a try."""
    warm_up()
    entries: dict[str, bytes] = {}
    models: dict[str, Model] = {}
    work, spent = PointProgress(point, settings, entries.get), 0.0
    while jobs := work.jobs(1):
        for task in jobs[0].tasks or [None]:
            job = replace(jobs[0], tasks=(task,) if task else ())
            if entries and max(spent, work.steps_done) + job.steps > steps:
                return work, entries
            spent = max(spent, work.steps_done) + job.steps
            entries |= _entries(job, models, patience)
            work.update()
    return work, entries


def execute(job: Job) -> dict[str, bytes]:
    """The checkpoint entries that the job makes."""
    run = job.run
    if not job.plan and not run.gamma and run.stretch == 1:
        # Most points are short, and end here without a second trip to the driver.
        return begin_point(run.point, run.settings, JOB_STEPS)[1]
    warm_up()
    return _entries(job, {})
