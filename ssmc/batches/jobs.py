"""Carry out a job."""

import math
import time
from dataclasses import asdict
from typing import Any

from ssmc.batches.batch import run_batch, run_transient_batch
from ssmc.batches.entries import pack
from ssmc.batches.flights import flights_of_run
from ssmc.batches.pilot import make_plan
from ssmc.batches.run import Plan, Run
from ssmc.batches.sampler_check import check_sampler
from ssmc.batches.splitting import run_split_batch
from ssmc.batches.tasks import Job, Task
from ssmc.batches.warm_up import warm_up
from ssmc.engines.interface import Engine


def _perform(engine: Engine, run: Run, plan: Plan, task: Task) -> Any:
    began = time.thread_time()
    sampler = engine.sampler(run.policy, run.gamma, plan.resolution, plan.splits, plan.filling)
    match task.kind:
        case "batch":
            return run_batch(sampler, run, plan, task.trajectories)
        case "split":
            return run_split_batch(sampler, run, plan, task.trajectories)
        case "transient":
            return run_transient_batch(sampler, run, plan, task.trajectories)
        case "flights":
            content = asdict(flights_of_run(sampler, run, plan))
        case "sampler":
            content = check_sampler(engine, sampler, run, plan)
    return content | {"cpu_seconds": time.thread_time() - began}


def entries_of(engine: Engine, job: Job, patience: float = math.inf) -> dict[str, bytes]:
    """The checkpoint entries that the job makes. A pilot may take up to `patience` steps a try."""
    warm_up(job.run.point)
    run, plan = job.run, job.plan
    if not plan:
        return {run.plan_key: pack(make_plan(engine, run, patience))}
    return {task.key(run, plan): pack(_perform(engine, run, plan, task)) for task in job.tasks}
