"""What a study will cost, from the first moments of a few of its points."""

import time
from typing import NamedTuple

from ssmc.batches.pilot import SlowRelaxationError
from ssmc.batches.run import STEPS_PER_SECOND
from ssmc.batches.warm_up import warm_up
from ssmc.physics.point import Point
from ssmc.study import Settings, Study
from ssmc.sweep.jobs import advance
from ssmc.sweep.point_progress import PointProgress

__all__ = ["Cost", "estimate_cost"]

_SAMPLED_POINTS = 8
_TRIAL_STEPS = 2.5e7  # for each of them


class Cost(NamedTuple):
    steps: float
    seconds: float  # on one core of this machine
    doubt: str = ""  # why these are only lower bounds


def _point_cost(point: Point, settings: Settings) -> Cost:
    began, work = time.thread_time(), PointProgress(point, settings)
    try:
        advance(work, lambda job: work.steps_done + job.steps > _TRIAL_STEPS, _TRIAL_STEPS)
    except SlowRelaxationError:
        doubt = f"at {point.describe()}, carriers settle too slowly for a short trial"
        return Cost(_TRIAL_STEPS, time.thread_time() - began, doubt)
    except Exception as error:
        return Cost(0, 0, f"the trial at {point.describe()} failed ({error})")
    sums, doubt = work.exact.sums, ""
    if not (sums or settings.trajectories):
        doubt = f"at {point.describe()}, trajectories are too long for a short trial"
    pace = sums.steps / sums.cpu_seconds if sums and sums.cpu_seconds else STEPS_PER_SECOND
    left = work.steps_left
    return Cost(work.steps_done + left, time.thread_time() - began + left / pace, doubt)


def estimate_cost(study: Study) -> Cost:
    """From points spread over the grid."""
    warm_up()
    # Steps of the golden ratio do not fall in with the period of any axis.
    golden = (5**0.5 - 1) / 2
    chosen = {int(n * golden % 1 * study.size) for n in range(_SAMPLED_POINTS)}
    numbers = range(study.size) if study.size <= _SAMPLED_POINTS else sorted(chosen)
    points = (point for n in numbers for point in study.part(range(n, n + 1)))
    steps, seconds, doubts = zip(*(_point_cost(p, study.settings) for p in points), strict=True)
    scale = study.size / len(steps)
    return Cost(scale * sum(steps), scale * sum(seconds), next(filter(None, doubts), ""))
