"""The ionisation coefficient α: ionisations in a unit of time, over the drift velocity."""

import math

from ssmc.batches.moments import Moments, Sums
from ssmc.statistics.linear import UNDEFINED, Estimate, Linear, columns

ALPHA = "ionisation_coefficient"
# The square of a relative error is about one over the number of trajectories that contribute. A
# few are a skewed sample, so a rougher α is none, and no run stops on a looser target.
ROUGHEST, LOOSEST_TARGET = 0.3, 0.1
NEGLIGIBLE = 1e-6  # 1/m: no effort is spent on a smaller α
DRIFT_SHARE = 0.25  # of α's target, for the drift velocity that a split run's rate is divided by

# In steps of a plain run: how long one is tried, what the shortest split run costs, and what
# splitting costs times its relative variance, which hardly depends on α.
TRIAL_STEPS, LEAST_SPLIT_STEPS, SPLIT_COST = 3e7, 3e8, 1.5e5


def resolved(found: Estimate) -> Estimate:
    return found if 0 < found.stderr <= ROUGHEST * found.value else UNDEFINED


def plain_coefficient(moments: Moments, drift: Linear) -> Estimate:
    ((rate, gradient),) = columns(moments, "ionisations")
    if not drift.value > 0:
        return UNDEFINED
    ratio = rate / drift.value
    return resolved(
        Linear(ratio, (gradient - ratio * drift.gradient) / drift.value).estimate(moments)
    )


def split_coefficient(sums: Sums, drift: Estimate) -> Estimate:
    """However rough. The replicas are independent of the run that gave the drift."""
    (rate,) = columns(moments := sums["ionisation"], "rate")
    value, stderr = (x / drift.value for x in rate.estimate(moments))
    return Estimate(value, math.hypot(stderr, value * drift.stderr / drift.value))


def relative_error(found: Estimate) -> float:
    return found.stderr / found.value if found.value > 0 else 1.0


def splitting_pays(plain: Estimate, target: float, steps: float, others: float) -> bool:
    """After so many steps of a plain run, whose other targets need `others` times as many."""
    cost = steps * relative_error(plain) ** 2
    is_far = cost / target**2 > max(steps * others, steps + LEAST_SPLIT_STEPS)
    return steps >= TRIAL_STEPS and (math.isnan(plain.value) or (is_far and cost > SPLIT_COST))
