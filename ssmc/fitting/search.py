"""Least squares for a model with noise. It knows coordinates and residuals, and no physics.

Every evaluation has its own noise, so slopes come from wide differences, and steps from SciPy's
solution of the linear model within the bounds and a trust region. docs/fitting.md has the errors.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.linalg import eigh
from scipy.optimize import lsq_linear
from scipy.special import chdtrc

from ssmc.physics.constants import Array
from ssmc.sweep.errors import RunError

__all__ = ["MISFIT_CHANCE", "Residuals", "Search", "Solution"]

MISFIT_CHANCE = 0.001  # a χ² that is less likely says that the model cannot meet the data
_MOST_STEPS = 40
_FIRST_RADIUS, _LARGEST_RADIUS, _SMALLEST_RADIUS = 0.5, 1.0, 0.005
_FIRST_WIDTH, _WIDTHS = 0.15, (0.02, 0.4)  # of the differences
_RESPONSE = 0.15  # what a difference should change the most sensitive value by
_UNSEEN = 3.0  # the error along a direction whose effect is lost in the noise


@dataclass(frozen=True)
class Residuals:
    """ln(model/measured) of each measurement, or why there are none."""

    values: Array
    noise: Array  # the model's relative standard errors
    problem: str = ""

    @classmethod
    def none(cls, problem: str) -> "Residuals":
        return cls(np.zeros(0), np.zeros(0), problem.rstrip("."))

    @property
    def rms(self) -> float:
        """Of model/measured − 1."""
        return float(np.sqrt(np.mean(np.expm1(self.values) ** 2)))


Evaluate = Callable[[Sequence[Array], float], list[Residuals]]


@dataclass(frozen=True)
class _Slopes:
    place: Array
    raw: Array  # of the weighted residuals, a column for each coordinate
    noise: Array  # what the noise adds to rawᵀ raw, on average

    @cached_property
    def _directions(self) -> tuple[Array, Array, Array]:
        """Those that stand out of the noise, their squares over the noise's, and the others."""
        floor = 1e-14 * np.eye(len(self.place)) * max(np.sum(self.raw**2), 1)
        ratios, directions = eigh(self.raw.T @ self.raw, self.noise + floor)
        # Noise alone gives ratios about 1; of few, or unequal, rows they scatter widely.
        seen = ratios > 2 + 20 / len(self.raw)
        return directions[:, seen], ratios[seen], np.linalg.qr(directions[:, ~seen])[0]

    @property
    def unseen(self) -> Array:
        """Projects on the directions that the data say nothing of."""
        return self._directions[2] @ self._directions[2].T

    @cached_property
    def matrix(self) -> Array:
        return self.raw - self.raw @ self.unseen

    @property
    def response(self) -> Array:
        """Of the solution to each residual. Noise makes slopes look steeper than they are."""
        seen, ratios, _ = self._directions
        response = seen / (ratios - 1) @ (self.raw @ seen).T
        return response - self.unseen @ response


@dataclass(frozen=True)
class Solution:
    place: Array
    covariance: Array
    before: Residuals
    after: Residuals
    chi_square: float | None  # None without the measurements' errors
    freedom: int
    widening: float  # of the errors, for a χ² that is too large
    settled: bool
    steps: int
    obstacle: str  # why the last step that the model refused had no result


class Search:
    def __init__(
        self,
        evaluate: Evaluate,
        bounds: tuple[Array, Array],
        errors: Array | None,
        runs: Sequence[int],
        tell: Callable[[str], None] = lambda line: None,
    ) -> None:
        """`errors` are the measurements' relative ones; those of equal `runs` share their noise."""
        self.evaluate, self.bounds, self.errors, self.tell = evaluate, bounds, errors, tell
        self.runs, self.place = np.array(runs), np.zeros(len(bounds[0]))
        self.widths = np.full_like(self.place, _FIRST_WIDTH)
        self.weights = np.ones(len(runs))
        self.freedom = len(runs) - len(self.place)
        self.radius, self.steps, self.obstacle = _FIRST_RADIUS, 0, ""

    def _at(self, place: Array, precision: float) -> Residuals:
        (found,) = self.evaluate([place], precision)
        if found.problem:
            which = "that the fit has reached" if place.any() else "to start from"
            raise RunError(
                f"The material {which} gives no result. {found.problem}. Start from other values, "
                "narrow the bounds, or leave that measurement out."
            )
        return found

    def _cost(self, residuals: Residuals) -> float:
        return float(np.sum((self.weights * residuals.values) ** 2))

    def _variance(self, slopes: _Slopes, here: Residuals) -> float:
        """Of a weighted residual, from the part of them that no step could remove."""
        residuals = self.weights * here.values
        rest = residuals - slopes.matrix @ np.linalg.lstsq(slopes.matrix, residuals, 1e-9)[0]
        least = 1.0 if self.errors is not None else np.mean(here.noise**2) + 1e-12
        return float(max(rest @ rest / max(self.freedom, 1), least))

    def _slopes(self, here: Residuals, precision: float, *, central: bool) -> _Slopes:
        count, offsets = len(self.place), np.diag(self.widths)
        ends: dict[tuple[int, int], Residuals] = {}
        # A parameter at the end of its physical range has one side only.
        for sides in [(1, -1)] if central else [(1,), (-1,)]:
            lacking = [j for j in range(count) if (j, 1) not in ends]
            probes = [(j, side) for j in lacking for side in sides]
            found = self.evaluate([self.place + side * offsets[j] for j, side in probes], precision)
            ends |= {p: r for p, r in zip(probes, found, strict=True) if not r.problem}
            self.obstacle = next((r.problem for r in found if r.problem), self.obstacle)
        every, factors = [here, *ends.values()], np.zeros((len(ends) + 1, count))
        for row, (j, side) in enumerate(ends, 1):
            factors[row, j] = side / (self.widths[j] * (1 + ((j, -side) in ends)))
        factors[0] = -factors.sum(axis=0)
        if not (known := factors.any(axis=0)).all():
            self.widths = np.where(known, self.widths, self.widths / 3)
            if self.widths.min() < _SMALLEST_RADIUS:
                raise RunError(f"The material gives no result when it is varied. {self.obstacle}.")
            return self._slopes(here, precision, central=central)
        slopes = np.array([r.values for r in every]).T @ factors
        variances = np.array([np.sum((self.weights * r.noise) ** 2) for r in every])
        self.widths = np.clip(_RESPONSE / (np.abs(slopes).max(axis=0) + 1e-9), *_WIDTHS).round(2)
        return _Slopes(self.place, self.weights[:, None] * slopes, factors.T * variances @ factors)

    def _step(self, slopes: _Slopes, here: Residuals, radius: float) -> tuple[Array, float]:
        """The place to try, and the fall in the cost that is expected of it."""
        # The damping slows what the data hardly determine, and leaves the minimum where it is.
        damping = np.sqrt(self._variance(slopes, here)) / radius * np.eye(len(self.place))
        damping += np.sqrt(self._cost(here) / len(here.values)) / radius * slopes.unseen
        residuals = self.weights * here.values
        step = lsq_linear(
            np.vstack([slopes.matrix, damping]),
            np.concatenate([-residuals, np.zeros_like(self.place)]),
            tuple(np.clip(bound - self.place, -radius, radius) for bound in self.bounds),
            method="bvls",
        ).x
        gain = self._cost(here) - np.sum((residuals + slopes.matrix @ step) ** 2)
        return np.clip((self.place + step).round(5), *self.bounds), float(gain)

    def _descend(
        self, here: Residuals, precision: float, *, final: bool
    ) -> tuple[Residuals, _Slopes, bool]:
        """Step until the gain is within the errors. Slopes serve for as long as they are near."""
        slopes, is_blocked = self._slopes(here, precision, central=final), False
        while self.steps < _MOST_STEPS and self.radius > _SMALLEST_RADIUS:
            place, gain = self._step(slopes, here, self.radius)
            noise, share = self.weights * here.noise, 0.2 if final else 1.0
            # Noise alone gains twice its variance for each parameter, and should seldom decide.
            small = len(place) * (share * self._variance(slopes, here) + 8 * np.mean(noise**2))
            if gain < small and not final:
                return here, slopes, True
            self.steps += 1
            (trial,) = self.evaluate([place], precision)
            length, fall = np.abs(place - self.place).max(), -np.inf
            if trial.problem:
                self.obstacle, is_blocked = trial.problem, True
            else:
                fall = self._cost(here) - self._cost(trial)
            doubt = 3 * np.sqrt(8 * np.sum((noise * self.weights * here.values) ** 2 + noise**4))
            if fall > -doubt - small * (gain < small):
                here, self.place = trial, place
                self.tell(f"Step {self.steps}: {here.rms:.2%} from the measurements (rms)")
            if is_poor := fall < 0.25 * gain - doubt:
                self.radius = max(length / 2.5, self.radius / 8)
            elif fall > 0.6 * gain:
                self.radius = min(max(self.radius, 2 * length), _LARGEST_RADIUS)
            moved = np.abs(self.place - slopes.place)
            if gain < small and (moved <= self.widths).all():
                is_blocked = is_blocked and self._step(slopes, here, _FIRST_RADIUS)[1] > 4 * small
                return here, slopes, not is_blocked
            if (moved > self.widths).any() or (moved.any() and is_poor):
                slopes = self._slopes(here, precision, central=final)
        return here, slopes, False

    def _solution(
        self, before: Residuals, here: Residuals, slopes: _Slopes, settled: bool
    ) -> Solution:
        chi_square, widening, noise = None, 1.0, here.noise
        # The last evaluation has new noise, to which no step has been fitted yet.
        step = self._step(slopes, here, _FIRST_RADIUS)[0] - self.place
        least = Residuals(here.values + slopes.matrix @ step / self.weights, noise)
        if self.errors is None:  # the scatter holds the noise too
            variances = np.full_like(
                noise, max(self._cost(least) / self.freedom, np.mean(noise**2))
            )
            noise = np.zeros_like(noise)
        else:
            variances = self.errors**2
            chi_square = float(np.sum(least.values**2 / (variances + noise**2)))
            if self.freedom and chdtrc(self.freedom, chi_square) < MISFIT_CHANCE:
                widening = float(np.sqrt(chi_square / self.freedom))
        response = slopes.response * self.weights
        of_runs = np.array([np.bincount(self.runs, row * noise) for row in response])
        covariance = widening**2 * (response * variances @ response.T + of_runs @ of_runs.T)
        covariance += _UNSEEN**2 * slopes.unseen
        return Solution(
            *(self.place, covariance, before, here, chi_square, self.freedom, widening),
            *(settled, self.steps, self.obstacle),
        )

    def run(self, rough: float, fine: float) -> Solution:
        """Close in at the `rough` precision, and finish at the `fine` one."""
        before = self._at(self.place, rough)
        if self.errors is not None:
            self.weights = 1 / np.hypot(self.errors, np.minimum(before.noise, fine))
        self.tell(f"Start: {before.rms:.2%} from the measurements (rms)")
        self._descend(before, rough, final=False)
        self.radius = max(self.radius, _FIRST_RADIUS)
        self.steps = min(self.steps, _MOST_STEPS - 5)
        return self._solution(before, *self._descend(self._at(self.place, fine), fine, final=True))
