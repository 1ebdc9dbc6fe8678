"""`gamma: auto`: find a safe and an unsafe Γ that lie close together, for a point and a policy.

Step k stands for 2^(k/4) times the mean rate. A Γ whose bias is near the tolerance is slow to
decide, so it is paused and its neighbours are tried: they bracket it closely enough.
"""

import math

from ssmc.batches.run import LEAST_CANDIDATES
from ssmc.statistics import verdict
from ssmc.study.settings import USUAL_SEARCH
from ssmc.sweep.exact_run import ExactRun
from ssmc.sweep.gamma_run import GammaRun, guess_steps
from ssmc.sweep.run_progress import Fetch

STEPS_AN_OCTAVE = 4
WIDEST = 2  # steps between the safe and the unsafe Γ: a factor of 1.41
FARTHEST = 20 * STEPS_AN_OCTAVE  # either way from the mean rate
FIRST_RESOLUTION = 0.6  # of the tolerance: a Γ that is undecided even so lies near the limit


def _step_above(rate: float, mean_rate: float) -> int:
    octaves = math.log2(rate / mean_rate) if min(rate, mean_rate) > 0 else 0
    return min(max(math.ceil(STEPS_AN_OCTAVE * octaves), -FARTHEST), FARTHEST)


class GammaSearch:
    """One run at a time, so that what is tried depends on the verdicts alone."""

    def __init__(self, exact: ExactRun, policy: str, fetch: Fetch) -> None:
        assert exact.first_look
        self._exact, self._policy, self._fetch = exact, policy, fetch
        plan, mean_rate, peak_rate = exact.first_look
        self._ample = _step_above(peak_rate, mean_rate)
        self._first = self._ample // 2
        if policy == "raise":  # it recovers from any Γ that gives a few candidates in the burn-in
            self._first = min(_step_above(LEAST_CANDIDATES, plan.burn_in * mean_rate) + 1, 0)
        self.runs: dict[int, GammaRun] = {}
        self.finished = False

    def update(self) -> None:
        while not self.finished:
            for run in self.runs.values():
                run.update()
            if any(run.is_busy for run in self.runs.values()):
                return
            if (step := self._next_step()) is None:
                self.finished = True
            elif step in self.runs:
                self.runs[step].pause_at = 0.9 * self.runs[step].resolution
            else:
                weight = verdict.share(len(self.runs)) / len(self._exact.run.settings.gamma_policy)
                multiple = 2 ** (step / STEPS_AN_OCTAVE)
                self.runs[step] = GammaRun(self._exact, self._policy, multiple, weight, self._fetch)
                self.runs[step].pause_at = FIRST_RESOLUTION

    @property
    def steps_left(self) -> float:
        """Of the values not tried yet: a guess."""
        last = list(self.runs.values())[-1]
        untried = 0 if self.finished else max(USUAL_SEARCH - len(self.runs), 0.5)
        return untried * guess_steps(self._exact, last.gamma) / 2  # half of them fail early

    def _next_step(self) -> int | None:
        if not self._exact.steady:  # there is nothing to compare with
            return None if self.runs else self._ample
        if not self.runs:
            return self._first
        unsafe, safe = verdict.bracket(list(self.runs), [run.status for run in self.runs.values()])
        lowest, highest = min(self.runs), max(self.runs)
        # Strides double, except that `constant` heads for the peak rate and for the mean one.
        up, down = highest - self._first, self._first - lowest
        if self._policy == "constant":
            up, down = abs(self._ample - highest + 1) // 2, abs(lowest) // 2
        if math.isnan(safe) and highest < FARTHEST:
            return min(highest + max(up, WIDEST), FARTHEST)
        if math.isnan(unsafe) and lowest > -FARTHEST:
            return max(lowest - max(down, WIDEST), -FARTHEST)
        if not safe - unsafe > WIDEST:
            return None
        between = range(int(unsafe) + 1, int(safe))
        roughness = {k: run.resolution for k, run in self.runs.items()}
        return max(
            (k for k in between if k not in self.runs or not self.runs[k].finished),
            key=lambda k: (roughness.get(k, math.inf), -abs(2 * k - unsafe - safe)),
            default=None,
        )
