"""A point's exact run: it stops at its precision, unless a comparison with a Γ needs more."""

from dataclasses import replace

from ssmc.batches.moments import Sums
from ssmc.batches.run import Plan, Run
from ssmc.statistics.estimates import is_steady
from ssmc.statistics.feedback import needs_new_filling
from ssmc.statistics.ionisation import ALPHA, TRIAL_STEPS, splitting_pays
from ssmc.statistics.linear import Estimate
from ssmc.statistics.stopping import (
    LEAST_TRAJECTORIES,
    Shortfall,
    is_drifting,
    shortfall,
    targets,
    unsteadiness,
)
from ssmc.sweep.run_progress import Fetch, Milestone, RunProgress

STRETCH, MOST_STRETCH = 4, 16
# Errors are trusted from LEAST_TRAJECTORIES on, and so many of the usual length overshoot a loose
# precision. It is first tried with short ones, which are given up if too many would be needed.
LOOSE_PRECISION, MOST_SHORT_TRAJECTORIES = 0.003, 1024


class ExactRun(RunProgress):
    def __init__(self, run: Run, fetch: Fetch) -> None:
        super().__init__(run, fetch)
        self.shortfall = Shortfall()
        self.first_look: tuple[Plan, float, float] | None = None  # with the mean and peak rates
        self.result: Milestone | None = None  # where the run stops of its own accord
        self.steady = False  # at that point
        self.splits = False  # α is left to a `SplitRun`
        self._asked = 0  # trajectories, by comparisons
        settings = run.settings
        is_loose = min(settings.precision.values(), default=0) >= LOOSE_PRECISION
        # A Hall drift is a small part of the whole, and needs more than the precision asks for.
        needs_more = settings.gamma_runs or (run.point.field and run.point.has_hall_effect)
        self._is_short = is_loose and not (settings.duration or needs_more)

    def _adapted(self, plan: Plan) -> Plan:
        self._is_short &= not plan.problem and plan.least_window < plan.window / 2
        return replace(plan, window=plan.least_window) if self._is_short else plan

    def _stored_reference(self, trajectories: int) -> Milestone | None:
        if not self.result or self.result.trajectories >= trajectories or not self.steady:
            return self.result
        enough = (m for m in self.milestones if m.lasting and m.trajectories >= trajectories)
        return next(enough, self.milestones[-1] if self.is_spent else None)

    def reference(self, trajectories: int) -> Milestone | None:
        """The run after about so many trajectories, whatever others have asked. None if not yet."""
        self._asked = max(self._asked, trajectories)
        self.update()
        return self._stored_reference(trajectories)

    @property
    def wants_batches(self) -> bool:
        return self._stored_reference(self._asked) is None

    def _may_be_done(self, sums: Sums) -> bool:
        needed = self.milestones[-1].trajectories * self.shortfall.factor
        return bool(self.run.settings.precision) and sums.trajectories > 0.85 * needed

    def _should_split(self, sums: Sums, found: dict[str, Estimate]) -> bool:
        if not (target := targets(self.run).get(ALPHA)):
            return False
        others = shortfall(self.run, found, splits=True).factor
        return splitting_pays(found[ALPHA], target, sums.steps, others)

    def _judge(self, plan: Plan, sums: Sums) -> None:
        run, found = self.run, self.milestones[-1].estimates
        if not self.result and sums.trajectories >= LEAST_TRAJECTORIES:
            self.splits |= self._should_split(sums, found)
        short = shortfall(run, found, self.splits)
        if self.result:
            self.shortfall = min(short, self.shortfall, key=lambda one: one.factor)
            return
        self.shortfall, enough = short, sums.trajectories >= LEAST_TRAJECTORIES
        hopeless = not is_steady(plan, sums) or (not plan.problem and is_drifting(sums))
        done = enough and not run.settings.trajectories and (short.factor <= 1 or hopeless)
        too_many = enough and sums.trajectories * short.factor > MOST_SHORT_TRAJECTORIES
        if self._is_short and (too_many or (enough and hopeless)) and not self.is_spent:
            self._is_short = False
            self._begin_again(run, sums)
            return
        if (
            enough
            and not (done or self.is_spent)
            and needs_new_filling(sums, found, run.settings.precision)
        ):
            filling = tuple(sums["filling"].mean.tolist())
            self._begin_again(replace(run, filling=filling), plan, sums)
            return
        if not self.first_look and (enough or self.is_spent):
            mean_rate = found["scattering_rate"].value or plan.real_rate  # if nothing scattered
            self.first_look = plan, mean_rate, sums.peak_rate
        if not (done or self.is_spent):
            return
        if self._deserves_longer_burn_in(plan, sums):
            self._begin_again(replace(run, stretch=run.stretch * STRETCH), plan, sums)
        else:
            self.result, self.steady = self.milestones[-1], not unsteadiness(run, plan, sums)

    def _begin_again(self, run: Run, *abandoned: Plan | Sums) -> None:
        self.abandoned_steps += sum(part.steps for part in abandoned)
        self.abandoned_seconds += sum(part.cpu_seconds for part in abandoned)
        self._begin(run)

    def _deserves_longer_burn_in(self, plan: Plan, sums: Sums) -> bool:
        """The pilot can miss a slow and faint mode."""
        run = self.run
        automatic = run.settings.burn_in is None and run.stretch < MOST_STRETCH
        affordable = run.settings.trajectories or not self.is_spent
        steady = not plan.problem and is_steady(plan, sums)
        return bool(automatic and affordable and steady and is_drifting(sums))

    def _wanted_trajectories(self, plan: Plan) -> float:
        factor = self.shortfall.factor if self.sums and is_steady(plan, self.sums) else 0
        known = self.milestones[-1].trajectories if self.milestones else 0
        wanted = known * factor
        if self.shortfall.quantity == ALPHA:  # which may yet be left to splitting
            wanted = min(wanted, max(TRIAL_STEPS / plan.trajectory_steps, 2 * known))
        return max(wanted, LEAST_TRAJECTORIES, self._asked)
