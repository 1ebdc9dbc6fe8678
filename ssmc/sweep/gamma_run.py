"""A run with a fixed Γ: it goes on until its verdict is decided, and no longer."""

import math

import numpy as np

from ssmc.batches.moments import Sums
from ssmc.batches.run import Plan, Run
from ssmc.statistics import verdict
from ssmc.statistics.stopping import LEAST_TRAJECTORIES, unsteadiness
from ssmc.statistics.verdict import JUDGED, SAFE, UNDECIDED, UNSTEADY, Bias
from ssmc.sweep.exact_run import ExactRun
from ssmc.sweep.run_progress import GUESSED_STEPS, SPACING, Fetch, RunProgress

# The exact run is cheaper, and serves every Γ, so it is taken this many times as far.
REFERENCE_FACTOR = 2
USUAL_RESOLUTION = 0.5  # at which a verdict is decided


def guess_steps(exact: ExactRun, gamma: float) -> float:
    """What a run with this Γ will cost, from the noise of the exact run. It decides no result."""
    if not (exact.plan and exact.sums):
        return GUESSED_STEPS
    settings, plan, found = exact.run.settings, exact.plan, exact.milestones[-1].estimates
    needed = float(LEAST_TRAJECTORIES)
    if gamma < exact.sums.peak_rate and not plan.problem:
        low, high = verdict.bias(found, found, exact.trajectories, 0.1)
        widest = ((high - low) / 2)[np.isin(JUDGED, verdict.deciding(settings))].max()
        resolution = np.nan_to_num(widest) / settings.gamma_tolerance
        needed = max(needed, exact.trajectories * (resolution / USUAL_RESOLUTION) ** 2)
    steps = plan.trajectory_steps * max(gamma / plan.step_rate, 1)
    return (
        steps * settings.trajectories
        if settings.trajectories
        else min(steps * needed, settings.budget)
    )


class GammaRun(RunProgress):
    """`value` is Γ as the study gives it; `weight` is its share of the point's chance of error."""

    def __init__(
        self, exact: ExactRun, policy: str, value: float, weight: float, fetch: Fetch
    ) -> None:
        assert exact.first_look
        settings, (plan, mean_rate, _) = exact.run.settings, exact.first_look
        self.value, self.gamma = value, value * (mean_rate if settings.gamma_is_multiple else 1)
        super().__init__(Run(exact.run.point, settings, policy, self.gamma, plan), fetch)
        self.exact, self._weight = exact, weight
        self.status, self.bias = UNDECIDED, Bias(*np.full((2, len(JUDGED)), np.nan))
        self.finished = False
        self._looks = 0
        self.pause_at = 0.0  # a search pauses a run whose `resolution` has come down to this
        self._look_is_due = False

    @property
    def is_exact(self) -> bool:
        """No rate that the run can have met is cut off, so it has no bias, whatever the noise."""
        return bool(self.sums and self.sums.peak_rate <= self.gamma)

    @property
    def resolution(self) -> float:
        """The widest half interval of the quantities that decide, over the tolerance."""
        settings = self.run.settings
        widths = (self.bias.high - self.bias.low)[np.isin(JUDGED, verdict.deciding(settings))]
        return widths.max() / 2 / settings.gamma_tolerance if self._looks else math.inf

    @property
    def is_busy(self) -> bool:
        return not self.finished and self.resolution > self.pause_at

    @property
    def wants_batches(self) -> bool:
        return self.is_busy and not self._look_is_due

    def status_of(self, shown: tuple[str, ...], watched: tuple[str, ...]) -> str:
        assert self.plan and self.sums
        if self.is_exact:
            return SAFE
        if unsteadiness(self.run, self.plan, self.sums):
            return UNSTEADY
        if not self.exact.steady:
            return UNDECIDED
        return self.bias.status(self.run.settings.gamma_tolerance, shown, watched)

    def _judge(self, plan: Plan, sums: Sums) -> None:
        enough = sums.trajectories >= LEAST_TRAJECTORIES and self.milestones[-1].lasting
        early = not self.run.settings.trajectories and (enough or plan.runaway)
        self._look_is_due = early or self.is_spent

    def update(self) -> None:
        super().update()
        while self._look_is_due and self._look():
            super().update()

    def _look(self) -> bool:
        """Compare with the exact run. False if that has not come far enough yet."""
        settings, own = self.run.settings, self.milestones[-1]
        assert self.plan and self.sums
        is_plain = self.is_exact or unsteadiness(self.run, self.plan, self.sums)
        reference = self.exact.reference(0 if is_plain else REFERENCE_FACTOR * own.trajectories)
        if not reference:
            return False
        weight = self._weight * (1 if settings.trajectories else verdict.share(self._looks))
        fewest = min(own.trajectories, reference.trajectories)
        self.bias = verdict.bias(reference.estimates, own.estimates, fewest, weight)
        self.status = self.status_of(verdict.deciding(settings), JUDGED)
        self._looks, self._look_is_due = self._looks + 1, False
        futile = not self.exact.steady or not math.isfinite(self.resolution)
        self.finished = self.status != UNDECIDED or self.is_spent or futile
        return True

    def _wanted_trajectories(self, plan: Plan) -> float:
        """Up to the next look."""
        lasting = [m.trajectories for m in self.milestones if m.lasting]
        return 1 if plan.runaway else max(SPACING * max(lasting, default=0), LEAST_TRAJECTORIES)

    @property
    def steps_left(self) -> float:
        if not self.is_busy or (self.plan and self.plan.runaway):
            return 0.0
        done = self.steps_done
        return max(guess_steps(self.exact, self.gamma) - done, done / 2, super().steps_left)
