"""The rules of a verdict on Γ, and a quick version of benchmarks/verdicts.py."""

import runpy
from collections import Counter
from pathlib import Path

import numpy as np
import pytest
from scipy.stats import t as student

from ssmc.statistics.linear import Estimate
from ssmc.statistics.stopping import student_level
from ssmc.statistics.verdict import CONFIDENCE, JUDGED, bias, bracket, share

BENCHMARK = runpy.run_path(Path(__file__).parents[2] / "benchmarks" / "verdicts.py")


def status(relative_bias, stderr, weight=1.0):
    """Against a noiseless exact run."""
    exact, run = (
        dict.fromkeys(JUDGED, Estimate(*e)) for e in ((1, 0), (1 + relative_bias, stderr))
    )
    return bias(exact, run, 1000, weight).status(0.01, JUDGED[:2], JUDGED)


def test_not_significant_is_not_safe():
    assert status(0.0, 0.02) == "undecided"


def test_the_verdict_is_the_smallest_gamma_above_every_failure():
    statuses = [status(value, 1e-3) for value in (0.0, 0.05, 0.0, 0.005)]
    assert bracket([1, 2, 8, 4], statuses) == (2, 4)
    assert np.isnan(bracket([1], [status(0.05, 1e-3)])[1])


def test_more_comparisons_widen_the_intervals():
    assert (status(0.0, 0.0035), status(0.0, 0.0035, 1 / 8)) == ("safe", "undecided")


@pytest.mark.parametrize("trajectories", [16, 256])
def test_few_trajectories_widen_them_as_students_t_does(trajectories):
    exact = student.isf(student.sf(3.5, np.inf), trajectories - 1)
    assert student_level(3.5, trajectories) == pytest.approx(exact, rel=5e-3)


def test_the_level_holds_over_repeated_looks():
    """Each look sees twice the samples of a run that has no bias; none may exclude zero."""
    random, repeats, missed = np.random.default_rng(0), 1000, 0
    exact = dict.fromkeys(JUDGED, Estimate(1, 0))
    for _ in range(repeats):
        sizes = 256 * 2 ** np.arange(12)
        sums = random.normal(size=(4, 12)) * np.sqrt(np.diff(sizes, prepend=0))
        for look, (size, means) in enumerate(zip(sizes, (sums.cumsum(1) / sizes).T, strict=True)):
            run = {q: Estimate(1 + mean, size**-0.5) for q, mean in zip(JUDGED, means, strict=True)}
            low, high = bias(exact, run, size, share(look))
            if ((low > 0) | (high < 0)).any():
                missed += 1
                break
    assert 0 < missed < (1 - CONFIDENCE) * repeats


@pytest.mark.parametrize(("over_tolerance", "truth"), [(0.5, "safe"), (1.5, "biased")])
def test_a_known_bias_gets_its_verdict_on_every_seed(over_tolerance, truth):
    study = BENCHMARK["study_with_bias"]("elastic, R ∝ √ε", over_tolerance) | {"budget": 1e9}
    assert Counter(BENCHMARK["status"](study, seed) for seed in range(10)) == {truth: 10}
