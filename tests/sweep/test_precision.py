"""Asking for a precision: stopping, the budget, continuing, and the burn-in."""

import random
import re

import numpy as np
import pytest
import xarray as xr
from kit import assert_agrees, brief_sampler_checks, measured, run, spherical

from ssmc.batches import pilot
from ssmc.batches.correlation import decay_time
from ssmc.engines.valleys import sampler
from ssmc.results.assemble import assemble
from ssmc.study import load_study
from ssmc.sweep import jobs
from ssmc.sweep.point_progress import PointProgress
from ssmc.validation.exact import drude

SILICON = {"material": "si", "field": "3 kV/cm"}


def solve(study, entries, shuffle=None):
    """Run a point against checkpoints, taking jobs in any order. Gives results without timings."""
    study = load_study(study)
    work, waiting = (
        PointProgress(next(study.points())[1], study.settings, entries.get),
        [],
    )
    while not work.finished:
        waiting += filter(None, [work.next_job(2e6) for _ in range(8 if shuffle else 1)])
        entries.update(jobs.execute(waiting.pop(shuffle.randrange(len(waiting)) if shuffle else 0)))
        work.update()
    tree = assemble(study, entries.get, {})
    return tree.map_over_datasets(
        lambda d: d.drop_vars(["cpu_seconds", "variance_cost"], errors="ignore")
    )


def test_each_target_is_met_by_the_first_batch_that_can():
    targets = {"mobility": 1e-3, "diffusion_longitudinal": 4e-3}
    results = run(**SILICON, precision=targets)
    history = results["convergence"]
    excess = np.max(
        [(history[f"{q}_stderr"] / history[q]).values.ravel() / p for q, p in targets.items()],
        axis=0,
    )
    assert excess[-1] <= 1 < excess[:-1].min()
    assert (
        results["converged"].item()
        and results["limiting_quantity"].item() == "diffusion_longitudinal"
    )


def test_a_budget_that_runs_out_says_what_is_needed():
    short = run(**SILICON, precision={"mean_energy": "0.03%"}, budget=2e6)
    reason = short["reason"].item()
    assert not short["converged"].item() and short["steady"].item() and "mean_energy" in reason
    enough = run(
        **SILICON, precision={"mean_energy": "0.03%"}, budget=re.search("budget: (.*)`", reason)[1]
    )
    assert enough["converged"].item()
    assert (
        0.7
        < enough["trajectories"].item() / (short["trajectories"] * short["work_needed"]).item()
        < 2.4
    )


def test_a_tighter_precision_continues_and_gives_the_bits_of_a_fresh_run():
    entries = {}
    loose = solve(SILICON | {"precision": "0.2%"}, entries)
    before = dict(entries)
    tight = solve(SILICON | {"precision": "0.05%"}, entries)
    assert all(entries[key] is entry for key, entry in before.items()) and len(entries) > len(
        before
    )
    xr.testing.assert_identical(tight, solve(SILICON | {"precision": "0.05%"}, {}))
    xr.testing.assert_identical(loose, solve(SILICON | {"precision": "0.2%"}, entries))


@pytest.mark.parametrize("gamma", [["6x", "10x"], "auto"])
@brief_sampler_checks()
def test_the_order_of_completion_does_not_matter(monkeypatch, gamma):
    monkeypatch.setattr("ssmc.batches.run.JOB_STEPS", 2e6)  # many small jobs
    study = SILICON | {"precision": "0.08%", "gamma": gamma}
    xr.testing.assert_identical(solve(study, {}), solve(study, {}, random.Random(1)))


def slow_gas(**study):
    """The energy relaxes at 2(m/M)ν, here in 50 ps: 500 times slower than the momentum."""
    law = {"kind": "recoil", "mass_ratio": 1e-3}
    material = spherical(drag={"kind": "constant", "rate": "1e13 /s", "angular_law": law})
    return run(material=material, field="2 kV/cm", temperature="4 K", trajectories=256, **study)


def test_the_burn_in_follows_the_slowest_relaxation():
    results = slow_gas()
    assert 30e-12 < results["relaxation_time"].item() < 90e-12
    assert_agrees(
        results, "mean_energy_plain", drude(2e5, 0.32, 1e13, 1e-3)["mean_energy"], tight=8e-3
    )


def test_too_short_a_burn_in_is_caught():
    results = slow_gas(burn_in="1 ps", duration="150 ps")
    assert (
        not results["converged"].item()
        and "not stationary: the mean energy" in results["reason"].item()
    )


def test_a_short_burn_in_is_named_where_the_run_is_too_small_to_show_a_trend():
    study = {"material": "si", "field": "1 kV/cm", "trajectories": 128}
    short = run(**study, burn_in="0.1 ps")
    assert short["steady"].item() and "`burn_in` is short" in short.attrs["warnings"]
    assert "burn_in" not in run(**study).attrs["warnings"]


def test_an_automatic_burn_in_that_proves_too_short_is_lengthened(monkeypatch):
    monkeypatch.setattr(pilot, "BURN_IN", 0.3)
    monkeypatch.setattr(pilot, "settling_time", lambda series: 0.0)
    results = slow_gas(duration="150 ps")
    assert (
        results["converged"].item()
        and results["burn_in"].item() > results["relaxation_time"].item()
    )


def test_slow_valley_populations_set_the_burn_in():
    results = run(material="si", field="100 V/cm", temperature="60 K", trajectories=512)
    assert results["burn_in"].item() * results["scattering_rate"].item() > 200
    longer = run(material="si", field="100 V/cm", temperature="60 K", trajectories=512, seed=2,
                 burn_in=f"{5 * results['burn_in'].item()} s")  # fmt: skip
    assert_agrees(results, "valley_occupancy", *measured(longer, "valley_occupancy"), tight=0.02)


@pytest.mark.parametrize(("slow_share", "expected"), [(0.0, 2.0), (0.04, np.inf)])
def test_a_faint_slow_mode_is_not_taken_for_noise(slow_share, expected):
    rng, series = np.random.default_rng(1), np.zeros((1024, 65))
    for i in range(-20, 64):
        series[:, max(i + 1, 0)] = np.exp(-0.5) * series[:, max(i, 0)] + rng.normal(size=1024)
    series = series[:, 1:] / series.std() + np.sqrt(slow_share) * rng.normal(size=(1024, 1))
    assert decay_time(series) == pytest.approx(expected, rel=0.2)


def test_estimators_that_disagree_are_flagged(monkeypatch):
    build = sampler.model_of

    def with_a_wrong_lifetime(*arguments):
        model = build(*arguments)
        model.tables.collisions.rates[1::2] *= 1.05
        return model

    monkeypatch.setattr(sampler, "model_of", with_a_wrong_lifetime)
    results = run(**SILICON, trajectories=512)
    assert results["estimator_disagreement"].item() > 8 and "disagree" in results.attrs["warnings"]


def test_a_run_that_could_never_end_is_refused():
    with pytest.raises(RuntimeError, match="lower `gamma`"):
        run(**SILICON, gamma="1e19 /s")


def test_a_leaking_gamma_does_not_swell_the_work_that_is_shown_as_left():
    """Here a rare carrier runs away, so the errors ask for the budget: 100 times what is spent."""
    keys = {"field": "30 kV/cm", "field_direction": [1, 1, 1], "doping": "1e17 cm^-3"}
    study, entries = load_study({**SILICON, **keys, "gamma": "1x", "precision": "0.15%"}), {}
    work, guesses = (
        PointProgress(next(study.points())[1], study.settings, entries.get),
        [],
    )
    while not work.finished:
        entries.update(jobs.execute(work.next_job(0)))
        work.update()
        guesses.append(work.steps_left)
    assert guesses[-1] == 0 and 0 < max(guesses) < 10 * work.steps_done


def test_a_loose_precision_is_not_overshot_and_a_tight_one_gets_long_trajectories():
    loose, tight = (run(**SILICON, precision=precision) for precision in ("1%", "0.2%"))
    assert 0.0025 < (loose["mobility_stderr"] / loose["mobility"]).item() < 0.01
    assert loose["steps"].item() < tight["steps"].item() / 2.5
    assert_agrees(loose, "mobility", *measured(tight, "mobility"), tight=0.01)


def test_short_trajectories_are_given_up_where_too_many_would_be_needed():
    results = run(**SILICON, precision={"diffusion_longitudinal": "0.3%"})
    events = (results["duration"] * results["scattering_rate"]).item()
    assert results["converged"].item() and events == pytest.approx(16 * 512, rel=0.05)
