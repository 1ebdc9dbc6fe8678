"""Estimators as functions of correlated means: their errors, and their best mix."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ssmc.batches.moments import Moments
from ssmc.physics.constants import Array

# What float32 and the tables can resolve, relative to a result. It is part of every error, since
# for a few exactly solvable models the estimators have no noise at all.
RESOLUTION = 5e-5
LEAST_TO_FIT = 32  # trajectories; fewer cannot tell the weights of several estimators


class Estimate(NamedTuple):
    value: float
    stderr: float


UNDEFINED = Estimate(np.nan, np.nan)


class Linear(NamedTuple):
    """An estimator's value, and its gradient over a set of means."""

    value: float
    gradient: Array

    def variance(self, moments: Moments) -> float:
        return max(float(self.gradient.dot(moments.covariance).dot(self.gradient)), 0)

    def estimate(self, moments: Moments) -> Estimate:
        return Estimate(
            self.value, math.hypot(self.variance(moments) ** 0.5, RESOLUTION * self.value)
        )

    def minus(self, other: "Linear") -> "Linear":
        return Linear(self.value - other.value, self.gradient - other.gradient)


def columns(moments: Moments, name: str, scale: float = 1.0) -> list[Linear]:
    """The means of a tally's components."""
    unit = np.eye(len(moments.mean)) * scale
    return [Linear(moments.mean[i] * scale, unit[i]) for i in moments.columns(name)]


def combine(moments: Moments, rivals: Sequence[Linear], zeros: Sequence[Linear] = ()) -> Linear:
    """The mix with the least variance, of `rivals` with one mean and of `zeros` with none."""
    if moments.count < LEAST_TO_FIT:
        return rivals[0]
    best = min(rivals, key=lambda rival: rival.variance(moments))
    controls = [*(rival.minus(best) for rival in rivals if rival is not best), *zeros]
    controls = [c for c in controls if c.variance(moments) > 0]
    if not controls:
        return best
    scales = np.sqrt([control.variance(moments) for control in controls])
    gradients = np.array([control.gradient for control in controls]) / scales[:, None]
    coupling = gradients @ moments.covariance
    weights = np.linalg.lstsq(coupling @ gradients.T, coupling @ best.gradient, rcond=1e-10)[0]
    # Weights that are fitted to the same trajectories flatter the error by this factor.
    n, k = moments.count, len(controls)
    inflation = np.sqrt((n - 1) / (n - k - 1) * (n - 2) / (n - k - 2))
    mixed = Linear(
        best.value - weights @ ([control.value for control in controls] / scales),
        (best.gradient - weights @ gradients) * inflation,
    )
    return min(mixed, best, key=lambda estimator: estimator.variance(moments))


def mixed(weights: Array, estimators: Sequence[Linear]) -> Linear:
    values, gradients = (np.array(part) for part in zip(*estimators, strict=True))
    return Linear(weights @ values, weights @ gradients)
