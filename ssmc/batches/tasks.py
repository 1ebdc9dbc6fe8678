"""Units of work as the driver hands them out. `ssmc.sweep.jobs` carries them out."""

from dataclasses import dataclass
from typing import Literal

from ssmc.batches.run import JOB_STEPS, TRAJECTORY_OVERHEAD, Plan, Run

Kind = Literal["batch", "split", "transient", "flights", "sampler"]

CHECK_STEPS = 4e6  # what integrating the sampler check's flights costs, in steps of the kernel


@dataclass(frozen=True)
class Task:
    """What makes one checkpoint entry."""

    kind: Kind
    trajectories: range = range(0)

    def steps(self, run: Run, plan: Plan) -> float:
        """What it costs, roughly."""
        if self.kind in ("batch", "split"):
            return len(self.trajectories) * plan.trajectory_steps
        if transient := self.kind == "transient" and run.settings.transient:
            steps = transient.duration * plan.step_rate + 10 * transient.points
            return len(self.trajectories) * (steps + TRAJECTORY_OVERHEAD)
        if self.kind == "sampler":
            return CHECK_STEPS
        return min(run.settings.flights * plan.step_rate / plan.real_rate, JOB_STEPS)

    def key(self, run: Run, plan: Plan) -> str:
        """Neither precision nor budget enters it, so a run that asks for more continues."""
        detail = {"transient": run.settings.transient, "flights": run.settings.flights}
        numbers = (plan.burn_in, plan.window, plan.windows, plan.step_rate, *plan.drift)
        layout = [float(number) for number in (*numbers, plan.resolution, plan.runaway_energy)]
        return run.key(self.kind, self.trajectories, detail.get(self.kind), layout, *plan.filling)


@dataclass(frozen=True)
class Job:
    """Without a plan, it makes one. A point's first job goes on for as long as a job may last."""

    run: Run
    plan: Plan | None = None
    tasks: tuple[Task, ...] = ()

    @property
    def steps(self) -> float:
        return sum(task.steps(self.run, self.plan) for task in self.tasks) if self.plan else 0.0
