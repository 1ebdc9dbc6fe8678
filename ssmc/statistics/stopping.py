"""Whether a run is steady and precise enough. It depends on the merged sums alone."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ssmc.batches.moments import Sums
from ssmc.batches.run import Plan, Run, runaway_reason
from ssmc.statistics.ionisation import ALPHA, DRIFT_SHARE, LOOSEST_TARGET, relative_error
from ssmc.statistics.linear import RESOLUTION, Estimate

# Fewer trajectories give errors so noisy that stopping on them would favour the small ones.
LEAST_TRAJECTORIES = 256
ALARM = 5.0  # standard errors: a false alarm in about a million tests
MOST_BEYOND = 1e-6  # the share of the time that a converged run may spend past the tables' end
# Or past a window, where the bands are guessed. Files' windows often cut a thermal tail of 1e-4.
MOST_BEYOND_WINDOW = 1e-3


def student_level(normal: float, trajectories: int) -> float:
    """A normal quantile, widened as Student's t is for few trajectories (Wallace's formula)."""
    freedom = max(trajectories - 1, 2)
    return float(np.sqrt(freedom * np.expm1(normal**2 * (freedom - 1.5) / (freedom - 1) ** 2)))


def alarm_level(trajectories: int) -> float:
    return student_level(ALARM, trajectories)


def trend(sums: Sums) -> tuple[float, str]:
    """The largest change from the first half of the kept time to the second, in standard errors."""
    moments = sums["trend"]
    scores = np.abs(moments.mean) / np.where(moments.stderr > 0, moments.stderr, np.inf)
    worst = next(name for name in moments.names if scores.argmax() in moments.columns(name))
    return float(scores.max()), worst


def is_drifting(sums: Sums) -> bool:
    return trend(sums)[0] > alarm_level(sums.trajectories)


def unsteadiness(run: Run, plan: Plan, sums: Sums) -> str:
    """What shows that the kept time is no steady state of the given rates; empty if nothing."""
    if plan.problem:
        return plan.problem
    if sums["diagnostics"]["escaped"]:
        return runaway_reason(plan.runaway_energy)
    material = run.point.material
    most = MOST_BEYOND_WINDOW if material.ends_at_window else MOST_BEYOND
    if (beyond := sums["diagnostics"]["beyond"]) > most:
        cause = "runaway: " if material.top_energy() == material.max_energy else ""
        return f"{cause}carriers spend {beyond:.2g} of the time past {material.describe_top()}"
    if is_drifting(sums):
        score, name = trend(sums)
        return f"not stationary: the {name} still changes, by {score:.0f} standard errors"
    return ""


@dataclass(frozen=True)
class Shortfall:
    """The quantity that is farthest from its target."""

    quantity: str = ""
    reached: float = 0.0
    target: float = 1.0

    @property
    def factor(self) -> float:
        """The work needed in all, over the work done."""
        return (self.reached / self.target) ** 2


def targets(run: Run, splits: bool = False) -> dict[str, float]:
    """Those that the point can have. If it `splits`, α asks only for a drift velocity."""
    wanted = dict(run.settings.precision)
    if (target := wanted.pop(ALPHA, None)) and run.point.field and run.point.material.ionising:
        target = min(target, LOOSEST_TARGET)
        if splits:
            finest = max(DRIFT_SHARE * target, 1.2 * RESOLUTION)
            wanted["drift_velocity"] = min(wanted.get("drift_velocity", 1), finest)
        else:
            wanted[ALPHA] = target
    return wanted


def shortfall(run: Run, estimates: Mapping[str, Estimate], splits: bool = False) -> Shortfall:
    found = [Shortfall()]
    for quantity, target in targets(run, splits).items():
        value, stderr = estimates[quantity]
        if quantity == ALPHA:
            found.append(Shortfall(quantity, relative_error(estimates[quantity]), target))
        elif value and np.isfinite(stderr) and (run.point.field or quantity != "drift_velocity"):
            found.append(Shortfall(quantity, stderr / abs(value), target))
    return max(found, key=lambda one: one.factor)
