"""Carry out a job, on a worker."""

from dataclasses import asdict
from typing import Any

from ssmc.sampling.batch import run_batch, run_transient_batch
from ssmc.sampling.entries import pack
from ssmc.sampling.flights import Flights, flights_of_run, record
from ssmc.sampling.pilot import make_plan
from ssmc.sampling.progress import RunProgress
from ssmc.sampling.run import JOB_STEPS, Plan, Run
from ssmc.sampling.sampler_check import FLIGHTS, TRAJECTORIES, check_sampler
from ssmc.sampling.tasks import Job, Task
from ssmc.sampling.warm_up import warm_up
from ssmc.tables.model import Model, build_model


def _flights_to_check(model: Model, run: Run, plan: Plan) -> Flights:
    """Fewer than usual where a huge Γ makes each one dear; none if even one a trajectory is."""
    affordable = JOB_STEPS * plan.real_rate / plan.step_rate / TRAJECTORIES
    each = min(int(affordable), FLIGHTS)
    return record(model, f"{run.stream} check", TRAJECTORIES, each, plan.burn_in, plan.step_rate)


def _perform(model: Model, run: Run, plan: Plan, task: Task) -> Any:
    match task.kind:
        case "batch":
            return run_batch(model, run, plan, task.trajectories)
        case "transient":
            return run_transient_batch(model, run, plan, task.trajectories)
        case "flights":
            return asdict(flights_of_run(model, run, plan))
        case "sampler":
            return check_sampler(run.point, _flights_to_check(model, run, plan))


def _open(run: Run) -> dict[str, bytes]:
    """Most runs are short, and end here without a second trip to the driver."""
    plan = make_plan(run)
    model = build_model(run.point, run.policy, run.gamma, plan.bits)
    entries = {run.plan_key: pack(plan)}
    progress = RunProgress(run, entries.get)
    progress.update()
    while progress.run is run and (task := progress.next_task):
        if progress.steps_done + len(task.trajectories) * plan.trajectory_steps > JOB_STEPS:
            break
        entries[task.key(run, plan)] = pack(_perform(model, run, plan, task))
        progress.update()
    return entries


def execute(job: Job) -> dict[str, bytes]:
    """The checkpoint entries that the job makes."""
    warm_up()
    run, plan = job.run, job.plan
    if not plan:
        return _open(run)
    model = build_model(run.point, run.policy, run.gamma, plan.bits)
    return {task.key(run, plan): pack(_perform(model, run, plan, task)) for task in job.tasks}
