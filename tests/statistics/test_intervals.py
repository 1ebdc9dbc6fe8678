"""A quick version of benchmarks/intervals.py: errors over many seeds are what they claim."""

import runpy
from pathlib import Path

import numpy as np
import pytest
from kit import SIGMAS, SMALLEST_P
from scipy.stats import binomtest

from ssmc.batches.batch import _spread
from ssmc.batches.moments import Moments
from ssmc.statistics.estimates import _diffusion

BENCHMARK = runpy.run_path(Path(__file__).parents[2] / "benchmarks" / "intervals.py")
SEEDS = 100


@pytest.mark.parametrize("name", ["si, 10 V/cm", "si, 10 V/cm, to 1%", "constant rate, 2 kV/cm"])
def test_intervals_cover_the_truth(name):
    study, exact = BENCHMARK["cases"]()[name]
    scores = np.array([BENCHMARK["scores"](study, exact, seed) for seed in range(SEEDS)])
    for quantity, column in zip(exact, scores.T, strict=True):
        assert binomtest(np.sum(np.abs(column) < 1.96), SEEDS, 0.95).pvalue > SMALLEST_P, quantity
        assert abs(column.mean()) < SIGMAS / np.sqrt(SEEDS), quantity
        assert abs(column.std() - 1) < SIGMAS / np.sqrt(2 * SEEDS), quantity


def test_diffusion_errors_hold_when_the_drift_is_known_but_the_walk_is_centred_roughly():
    """A unit random walk, whose control takes nearly all the noise, leaving the centring."""
    random, repeats, shape = np.random.default_rng(0), 2000, (256, 16, 1)
    scores = []
    for _ in range(repeats):
        walk, off_centre = random.normal(size=shape), random.normal(scale=0.02)
        spread = _spread(walk + off_centre)
        control = _spread(walk) - random.normal(1, 0.02, (shape[0], 1))
        means = [walk.mean(axis=1) + off_centre, np.full(shape[0], off_centre)]
        columns = {"plain": spread, "smoothed": spread, "control": control}
        columns |= dict(zip(("displacement", "drift"), means, strict=True))
        (value, stderr), _ = _diffusion(Moments.named(columns, coupled=True), steady=True)
        scores.append((value - 0.5) / stderr)
    assert abs(np.mean(scores)) < SIGMAS / np.sqrt(repeats)
    assert abs(np.std(scores) - 1) < SIGMAS / np.sqrt(2 * repeats)
