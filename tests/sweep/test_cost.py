"""The guesses of what a study costs, before it runs and while it does."""

from functools import partial

import numpy as np
import pytest
from kit import run

from ssmc.study import load_study
from ssmc.sweep.cost import estimate_cost
from ssmc.sweep.driver import sweep
from ssmc.sweep.pool import ThreadPool
from ssmc.sweep.progress import Progress

STUDIES = {
    "precise": {"material": "si", "field": "3 kV/cm", "precision": "0.03%"},
    "search": {"material": "si", "field": "3 kV/cm", "doping": "1e17 cm^-3", "gamma": "auto"},
    "ample": {"material": "si", "field": "5 kV/cm", "gamma": "32x", "trajectories": 256},
}


@pytest.mark.parametrize("name", STUDIES)
def test_the_estimate_is_within_a_factor_of_three(name):
    cost, results = estimate_cost(load_study(STUDIES[name])), run(**STUDIES[name])
    steps = sum(node["steps"].sum().item() for node in results.subtree if "converged" in node)
    assert not cost.doubt and 1 / 3 < cost.steps / steps < 3


def test_where_a_trial_cannot_tell_it_says_so():
    cost = estimate_cost(load_study({"material": "si", "field": "1 V/cm", "temperature": "4 K"}))
    assert "too slowly" in cost.doubt


def test_progress_never_steps_back(monkeypatch):
    monkeypatch.setattr("ssmc.sweep.driver._TICK_SECONDS", 0.001)
    study = {"material": "si", "field": ["30 kV/cm", "10 kV/cm", "3 kV/cm"], "gamma": "auto"}
    shown = []
    sweep(load_study(study), {}, partial(ThreadPool, 1), lambda p: shown.append(p.fraction))
    assert len(set(shown)) > 2 and shown == sorted(shown) and shown[-1] == 1


def test_the_time_left_is_steady_under_guesses_that_jump():
    """A run of 200 s, whose guesses are off by a factor of two either way."""
    random, progress, shown = np.random.default_rng(0), Progress(seconds_left=200), []
    truth = np.arange(200, 20, -0.25)
    for left in truth:
        progress.advance(0.25, left * 2 ** random.uniform(-1, 1), 1.0, 0.25)
        shown.append(progress.seconds_left)
    assert np.abs(np.diff(shown) / shown[1:]).max() < 0.1
    assert np.abs(np.log(shown / truth)).max() < 0.35
