"""Whether a Γ is safe: the intervals of its bias, and what they show. Pure functions."""

from collections.abc import Mapping, Sequence
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from ssmc.physics.constants import Array
from ssmc.statistics.linear import Estimate
from ssmc.statistics.stopping import student_level
from ssmc.study.settings import Settings

# The drift velocity's relative bias is the mobility's, which exists at zero field too.
JUDGED = ("mobility", "mean_energy", "diffusion_longitudinal", "diffusion_transverse")
SAFE, BIASED, UNDECIDED, UNSTEADY = "safe", "biased", "undecided", "no steady state"
CONFIDENCE = 0.95


def deciding(settings: Settings) -> tuple[str, ...]:
    """Diffusion is far noisier, so it must be shown safe only if its precision was asked for."""
    return tuple(name for name in JUDGED if name in (*JUDGED[:2], *settings.precision))


def share(number: int) -> float:
    """Of the chance of error, for each of an unknown number of tests. From 0 on they sum to 1."""
    return 3 / ((number + 3) * (number + 4))


class Bias(NamedTuple):
    """The intervals of the relative bias, over `JUDGED`."""

    low: Array
    high: Array

    def status(self, tolerance: float, shown: Sequence[str], watched: Sequence[str]) -> str:
        """Safe if all of `shown` are within the tolerance, and none of `watched` is outside it."""
        if ((self.low > tolerance) | (self.high < -tolerance))[np.isin(JUDGED, watched)].any():
            return BIASED
        within = (self.low >= -tolerance) & (self.high <= tolerance)
        return SAFE if within[np.isin(JUDGED, shown)].all() else UNDECIDED


def bias(
    exact: Mapping[str, Estimate], run: Mapping[str, Estimate], trajectories: int, weight: float
) -> Bias:
    """All four miss the truth with a chance of at most `weight` times 5% (Bonferroni)."""
    (reference, reference_error), (value, error) = (
        np.array([estimates[name] for name in JUDGED]).T for estimates in (exact, run)
    )
    normal = -NormalDist().inv_cdf(weight * (1 - CONFIDENCE) / 2 / len(JUDGED))
    with np.errstate(invalid="ignore", divide="ignore"):
        ratio = value / reference
        stderr = np.hypot(error, ratio * reference_error) / abs(reference)
    half = student_level(normal, trajectories) * stderr
    return Bias(ratio - 1 - half, ratio - 1 + half)


def bracket(values: Sequence[float], statuses: Sequence[str]) -> tuple[float, float]:
    """The largest value shown unsafe and the smallest safe one above it; NaN if there is none.

    Biases can cancel by chance, so nothing below a Γ that failed counts as safe.
    """
    pairs = list(zip(values, statuses, strict=True))
    unsafe = max((v for v, status in pairs if status in (BIASED, UNSTEADY)), default=np.nan)
    safe = min((v for v, status in pairs if status == SAFE and not v < unsafe), default=np.nan)
    return unsafe, safe
