"""A point's weighted ensembles, which follow its exact run where ionisation is rare."""

from ssmc.batches.moments import Sums
from ssmc.batches.run import BATCHES_A_RUN, LONGEST_BATCH, REPLICAS, Plan
from ssmc.batches.tasks import Task
from ssmc.statistics.ionisation import (
    ALPHA,
    NEGLIGIBLE,
    relative_error,
    resolved,
    split_coefficient,
)
from ssmc.statistics.linear import UNDEFINED, Estimate
from ssmc.statistics.stopping import ALARM, Shortfall, targets
from ssmc.sweep.exact_run import ExactRun
from ssmc.sweep.run_progress import Fetch, RunProgress

LEAST_REPLICAS = 64  # before their errors are trusted
EARLY_MARGIN = 1e3  # by which fewer must show α to be negligible


class SplitRun(RunProgress):
    """Its trajectories are replicas."""

    def __init__(self, exact: ExactRun, fetch: Fetch) -> None:
        assert exact.plan and exact.result
        super().__init__(exact.run, fetch)
        self.plan = exact.plan.for_splitting()
        self._drift = exact.result.estimates["drift_velocity"]
        self.shortfall = Shortfall()
        self.is_negligible = self.finished = False

    @property
    def wants_batches(self) -> bool:
        return not self.finished

    @property
    def coefficient(self) -> Estimate:
        return UNDEFINED if self.is_negligible else resolved(self.milestones[-1].estimates[ALPHA])

    def _task(self, plan: Plan, first: int) -> Task:
        size = min(first / BATCHES_A_RUN, LONGEST_BATCH / plan.trajectory_steps)
        return Task("split", range(first, first + max(int(size) // REPLICAS, 1) * REPLICAS))

    def _estimates(self, plan: Plan, sums: Sums) -> dict[str, Estimate]:
        return {ALPHA: split_coefficient(sums, self._drift)}

    def _may_be_done(self, sums: Sums) -> bool:
        return True

    def _judge(self, plan: Plan, sums: Sums) -> None:
        found = self.milestones[-1].estimates[ALPHA]
        self.shortfall = Shortfall(ALPHA, relative_error(found), targets(self.run)[ALPHA])
        enough, is_met = sums.trajectories >= LEAST_REPLICAS, self.shortfall.factor <= 1
        bound = (found.value + ALARM * found.stderr) * (1 if enough else EARLY_MARGIN)
        self.is_negligible = bound < NEGLIGIBLE and not (enough and is_met)
        # An exact run that spent its budget can leave a drift that alone misses the target.
        is_futile = (
            self.shortfall.target < self.shortfall.reached < 1.1 * relative_error(self._drift)
        )
        self.finished = (enough and (is_met or is_futile)) or self.is_negligible or self.is_spent

    def _wanted_trajectories(self, plan: Plan) -> float:
        known = self.trajectories >= LEAST_REPLICAS
        return self.trajectories * self.shortfall.factor if known else LEAST_REPLICAS
