"""One run's progress: fold its batches in their order, for as long as more are wanted."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from dataclasses import dataclass

from ssmc.batches.entries import unpack
from ssmc.batches.moments import Sums
from ssmc.batches.run import SMALLEST_BATCH, Plan, Run, next_batch
from ssmc.batches.tasks import Job, Task
from ssmc.engines.choice import step_cost
from ssmc.statistics.estimates import estimates
from ssmc.statistics.linear import Estimate
from ssmc.study.settings import Settings

Fetch = Callable[[str], bytes | None]

SPACING = 1.4  # at least, between the trajectories of one lasting milestone and the next
GUESSED_STEPS = 5e6  # of a run whose pilot is not back yet


@dataclass(frozen=True)
class Milestone:
    trajectories: int
    steps: int
    cpu_seconds: float
    estimates: dict[str, Estimate]
    lasting: bool  # else it is dropped when the run goes on


class RunProgress(ABC):
    """What is folded depends on the checkpoints' contents alone, not on when they arrived."""

    def __init__(self, run: Run, fetch: Fetch) -> None:
        self._fetch = fetch
        self.abandoned_steps, self.abandoned_seconds = 0, 0.0
        self._begin(run)

    def _begin(self, run: Run) -> None:
        self.run = run
        self.plan: Plan | None = None
        self.sums: Sums | None = None
        self.milestones: list[Milestone] = []  # the last is the present once the run stops
        self.forget_jobs()

    def forget_jobs(self) -> None:
        """Those that were handed out will not come back."""
        self._opened, self._handed_out = False, 0  # trajectories

    @property
    @abstractmethod
    def wants_batches(self) -> bool:
        """Whether the next batch is needed."""

    @abstractmethod
    def _judge(self, plan: Plan, sums: Sums) -> None:
        """Called after each batch."""

    @abstractmethod
    def _wanted_trajectories(self, plan: Plan) -> float:
        """How many in all are likely to be needed. It decides no result."""

    def _may_be_done(self, sums: Sums) -> bool:
        """Between lasting milestones, and before the effort is spent."""
        return False

    def _adapted(self, plan: Plan) -> Plan:
        return plan

    def _estimates(self, plan: Plan, sums: Sums) -> dict[str, Estimate]:
        return estimates(self.run.point, plan, sums)

    def _task(self, plan: Plan, first: int) -> Task:
        cost = plan.trajectory_steps * step_cost(self.run.point.material)
        return Task("batch", next_batch(first, cost, self.run.settings.trajectories))

    def update(self) -> None:
        while self.wants_batches:
            if not self.plan:
                if (entry := self._fetch(self.run.plan_key)) is None:
                    return
                self.plan = plan = self._adapted(unpack(entry))
                self._check_affordable(plan)
            task = self._task(self.plan, self.trajectories)
            if (entry := self._fetch(task.key(self.run, self.plan))) is None:
                return
            self._fold(self.plan, unpack(entry))

    def _check_affordable(self, plan: Plan) -> None:
        """A run may overdraw a small budget by one batch, but not without bound."""
        settings, steps = self.run.settings, SMALLEST_BATCH * plan.trajectory_steps
        if not settings.trajectories and steps > max(settings.budget, Settings.budget):
            raise RuntimeError(
                f"its smallest batch would take {steps:.1e} steps; lower `gamma` or `duration`, "
                "or raise `budget`"
            )

    def _fold(self, plan: Plan, batch: Sums) -> None:
        self.sums = sums = self.sums + batch if self.sums else batch
        kept = [milestone for milestone in self.milestones if milestone.lasting]
        lasting = not kept or sums.trajectories >= SPACING * kept[-1].trajectories
        if not (lasting or self.is_spent or self._may_be_done(sums)):
            return  # estimates are most of what a long run costs the driver
        self.milestones = kept
        found = self._estimates(plan, sums)
        kept.append(Milestone(sums.trajectories, sums.steps, sums.cpu_seconds, found, lasting))
        self._judge(plan, sums)

    @property
    def trajectories(self) -> int:
        return self.sums.trajectories if self.sums else 0

    @property
    def is_spent(self) -> bool:
        """Whether the fixed effort is made, or else the budget used up."""
        settings = self.run.settings
        if settings.trajectories:
            return self.trajectories == settings.trajectories
        return self.steps_done - (self.plan.steps if self.plan else 0) >= settings.budget

    @property
    def steps_done(self) -> float:
        return sum(part.steps for part in (self.plan, self.sums) if part) + self.abandoned_steps

    def _expected_trajectories(self, plan: Plan) -> float:
        settings = self.run.settings
        affordable = settings.budget / plan.trajectory_steps
        return settings.trajectories or min(self._wanted_trajectories(plan), affordable)

    @property
    def steps_left(self) -> float:
        """A guess, which decides no result."""
        if not self.wants_batches or not self.plan:
            return self.wants_batches * GUESSED_STEPS
        left = self._expected_trajectories(self.plan) - self.trajectories
        return max(left, 1) * self.plan.trajectory_steps

    def jobs(self, steps: float) -> Iterator[Job]:
        """Of about so many steps: those not handed out yet, as far ahead as the errors call for."""
        if not self.plan and not self._opened:
            self._opened = True
            yield Job(self.run)
        while self.plan and self.wants_batches and (tasks := self._next_tasks(self.plan, steps)):
            yield Job(self.run, self.plan, tasks)

    def _next_tasks(self, plan: Plan, steps: float) -> tuple[Task, ...]:
        tasks: list[Task] = []
        expected, room = self._expected_trajectories(plan), steps / plan.trajectory_steps
        first = max(self._handed_out, self.trajectories)
        while first == self.trajectories or first < expected:
            task = self._task(plan, first)
            if tasks and len(task.trajectories) > room:
                break
            if first == self.trajectories or self._fetch(task.key(self.run, plan)) is None:
                tasks.append(task)
                room -= len(task.trajectories)
            first = self._handed_out = task.trajectories.stop
        return tuple(tasks)
