"""The one Γ that is safe for a whole sweep, and what it costs."""

import math
from typing import NamedTuple

import numpy as np

from ssmc.report.results import Results

__all__ = ["SweepGamma", "sweep_gamma"]


class SweepGamma(NamedTuple):
    """For the points that have a safe Γ, with the same simulated time at each."""

    rate: float  # 1/s
    point: int  # the one that needs most
    cost: float  # candidates, over those of the exact runs
    worst_cost: float  # the same at the point where it is highest
    self_scattering: float  # share of the candidates


def _rounded_up(rate: float) -> float:
    """To two digits, so that the Γ as printed is safe too."""
    unit = 10.0 ** (math.floor(math.log10(rate)) - 1)
    return math.ceil(rate / unit - 1e-9) * unit


def sweep_gamma(results: Results, policy: int) -> SweepGamma | None:
    """None if no point has a safe Γ."""
    safe = results["gamma/safe_gamma"][:, policy]
    if not (points := np.flatnonzero(np.isfinite(safe))).size:
        return None
    rate = _rounded_up(safe[points].max())

    def runs(name: str) -> np.ndarray:
        return np.asarray(results[f"gamma/{name}"][points, policy])

    # Each point's nearest safe run below this Γ tells how often it scatters.
    usable = (runs("gamma_status") == "safe") & (runs("gamma_rate") <= rate * (1 + 1e-6))
    nearest = np.arange(len(points)), np.where(usable, runs("gamma_rate"), 0).argmax(axis=1)
    real, candidates = runs("scattering_rate")[nearest], np.full(len(points), rate)
    if results.policies[policy] == "raise":  # Γ only starts there
        candidates = np.fmax(rate, real / (1 - runs("self_scattering_fraction")[nearest]))
    exact = results["scattering_rate"][points] / (1 - results["self_scattering_fraction"][points])
    share = max(1 - real.sum() / candidates.sum(), 0.0)
    cost, worst = candidates.sum() / exact.sum(), (candidates / exact).max()
    return SweepGamma(rate, int(np.nanargmax(safe)), cost, worst, share)
