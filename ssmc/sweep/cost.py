"""What a study will cost, from the first moments of a few of its points."""

import time
from collections.abc import Callable
from contextlib import nullcontext
from typing import NamedTuple

from ssmc.batches.pilot import SlowRelaxationError
from ssmc.batches.warm_up import warm_up
from ssmc.physics.point import Point
from ssmc.study import Settings, Study
from ssmc.sweep.jobs import advance, usual_pace
from ssmc.sweep.meshes import prepared
from ssmc.sweep.point_progress import PointProgress

__all__ = ["Cost", "estimate_cost"]

_SAMPLED_POINTS = 8
_TRIAL_STEPS = 2.5e7  # for each of them


class Cost(NamedTuple):
    steps: float
    seconds: float  # on one core of this machine
    doubt: str = ""  # why these are only lower bounds
    meshes: int = 0  # that the trial did not need, and a run may have to build


def _point_cost(point: Point, settings: Settings) -> Cost:
    began, work = time.thread_time(), PointProgress(point, settings)
    try:
        warm_up(point)
        began = time.thread_time()
        advance(work, lambda job: work.steps_done + job.steps > _TRIAL_STEPS, _TRIAL_STEPS)
    except SlowRelaxationError:
        doubt = f"at {point.describe()}, carriers settle too slowly for a short trial"
        return Cost(_TRIAL_STEPS, time.thread_time() - began, doubt)
    except Exception as error:
        return Cost(0, 0, f"the trial at {point.describe()} failed ({error})")
    sums, doubt = work.exact.sums, ""
    if not (sums or settings.trajectories):
        doubt = f"at {point.describe()}, trajectories are too long for a short trial"
    pace = sums.steps / sums.cpu_seconds if sums and sums.cpu_seconds else usual_pace(point)
    left = work.steps_left
    return Cost(work.steps_done + left, time.thread_time() - began + left / pace, doubt)


def estimate_cost(study: Study, tell: Callable[[str], None] = lambda activity: None) -> Cost:
    """From points spread over the grid, or over the part of it that shares the first mesh."""
    with prepared(study, {}, tell, only_first=True) as meshes:
        numbers = list(meshes.files) or range(study.size)
        if len(numbers) > _SAMPLED_POINTS:
            # Steps of the golden ratio do not fall in with the period of any axis.
            golden = (5**0.5 - 1) / 2
            places = {int(n * golden % 1 * len(numbers)) for n in range(_SAMPLED_POINTS)}
            numbers = [numbers[place] for place in sorted(places)]
        points = [point for n in numbers for point in study.part(range(n, n + 1))]
        with meshes.files[0].in_use() if meshes.files else nullcontext():
            costs = [_point_cost(point, study.settings) for point in points]
    steps, seconds, doubts, _ = zip(*costs, strict=True)
    scale, doubt = study.size / len(steps), next(filter(None, doubts), "")
    return Cost(scale * sum(steps), scale * sum(seconds), doubt, meshes.left_out)
