"""A check of the sampler that assumes nothing about it.

Whatever the rates and the field, ∫R dt between real events is a unit exponential, and mechanism j
ends a flight with the chance R_j/R. Here R comes from the formulas and the path from the equations
of motion, in float64: neither from the kernel's tables.
"""

from typing import Any

import numpy as np

from ssmc.batches.flights import record
from ssmc.batches.run import JOB_STEPS, Plan, Run
from ssmc.engines.interface import Engine, Sampler
from ssmc.physics.constants import Array

TRAJECTORIES, FLIGHTS = 256, 128
DEPTHS = np.linspace(0, 10, 41)  # where the survival of ∫R dt is stored
LEAST_EXPECTED = 100  # rarer mechanisms are pooled, so that counts are near normal
SIGNIFICANCE = 1e-4


def p_values(depth: Array, chances: Array, mechanism: np.ndarray) -> tuple[float, float]:
    """Of the flight times (shape and mean), and of the mechanisms' counts."""
    from scipy.special import erfc, gammainc, kolmogorov  # slow to import, and seldom needed

    n = len(depth)
    if n < 2:
        return np.nan, np.nan
    distance = np.abs(-np.expm1(-np.sort(depth)) - (np.arange(n) + 0.5) / n).max() + 0.5 / n
    below = gammainc(n, depth.sum())
    times = 2 * min(kolmogorov(np.sqrt(n) * distance), 2 * below, 2 * (1 - below))

    rare = chances.sum(axis=1) < LEAST_EXPECTED
    seen = np.bincount(mechanism, minlength=len(chances))
    chances = np.vstack([chances[~rare], chances[rare].sum(axis=0)])
    seen = np.append(seen[~rare], seen[rare].sum())
    variance = (chances * (1 - chances)).sum(axis=1)
    usable = variance > LEAST_EXPECTED / 4
    scores = np.abs(seen - chances.sum(axis=1))[usable] / np.sqrt(variance[usable])
    counts = erfc(scores.max() / np.sqrt(2)) * len(scores) if usable.any() else 1.0
    return float(min(times, 1)), float(min(counts, 1))


def check_sampler(engine: Engine, sampler: Sampler, run: Run, plan: Plan) -> dict[str, Any]:
    """Of fewer flights where a huge Γ makes each one dear; of none if even one a trajectory is."""
    each = min(int(JOB_STEPS * plan.real_rate / plan.step_rate / TRAJECTORIES), FLIGHTS)
    flights = record(
        sampler, f"{run.stream} check", TRAJECTORIES, each, plan.burn_in, plan.step_rate
    )
    depth, chances = engine.depths_and_chances(flights)
    times, counts = p_values(depth, chances, flights.mechanism)
    return {
        "flight_time_p_value": times,
        "mechanism_p_value": counts,
        "sampler_passed": bool(min(times, counts) > SIGNIFICANCE / 2),
        "sampler_flights": len(depth),
        "sampler_survival": (depth[:, None] >= DEPTHS).sum(axis=0) / max(len(depth), 1),
        "sampler_events": np.bincount(flights.mechanism, minlength=len(chances)).astype(float),
        "sampler_expected_events": chances.sum(axis=1),
    }
