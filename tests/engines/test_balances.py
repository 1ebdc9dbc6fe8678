"""The controls from Poisson's equation remove noise, bias nothing, and leave honest errors."""

import numpy as np
import pytest
from kit import SIGMAS, assert_agrees, measured, point, run, spherical

from ssmc.batches.batch import run_batch
from ssmc.batches.pilot import make_plan
from ssmc.batches.run import Run
from ssmc.engines.choice import engine_for
from ssmc.engines.trajectories.layout import Tally
from ssmc.statistics.estimates import estimates
from ssmc.study.settings import Settings
from ssmc.validation import rode
from tests.engines.valley_kernel import initial_states, run_trajectories, sampler_at

DOPED = {"material": "si", "doping": "1e16 cm^-3"}
GAMMA_VALLEY = spherical(
    0.063,
    0.64,
    {
        "density": "5320 kg/m^3",
        "sound_speed": "5240 m/s",
        "permittivity": 12.9,
        "optical_permittivity": 10.89,
    },
    polar={"kind": "polar-optical", "phonon_energy": "35.36 meV"},
    acoustic={"kind": "acoustic-elastic", "deformation_potential": "7.01 eV"},
)


@pytest.mark.parametrize(
    ("study", "drift_gain", "energy_gain"),
    [
        ({"material": "gaas", "field": "100 V/cm"}, 600, 5),
        ({**DOPED, "field": "300 V/cm"}, 50_000, 25),
        ({**DOPED, "field": "300 V/cm", "field_direction": [1, 0, 0]}, 50_000, 25),
        ({"material": "si-simple", "doping": "1e15 cm^-3", "field": "1 kV/cm"}, 50, 100),
    ],
)
def test_variance_falls(study, drift_gain, energy_gain):
    results = run(**{"field_direction": [1, 1, 1], **study}, trajectories=256)
    for name, least in (("drift_velocity", drift_gain), ("mean_energy", energy_gain)):
        assert (measured(results, f"{name}_plain")[1] / measured(results, name)[1]) ** 2 > least
    assert results["estimator_disagreement"].item() < SIGMAS


@pytest.mark.parametrize(
    ("study", "gamma"),
    [
        ({"material": "gaas", "field": "1.9 kV/cm"}, None),
        ({"material": "gaas", "field": "1 kV/cm"}, 8e12),
        ({**DOPED, "field": "10 kV/cm", "field_direction": [1, 2, 4]}, None),
        ({**DOPED, "field": "1 kV/cm"}, 5e13),
        ({"material": "si-simple", "field": "3 kV/cm"}, None),
        ({"material": "si-simple", "field": "1 kV/cm", "magnetic_field": [0, "2 T", 0]}, None),
    ],
)
def test_their_means_are_zero(study, gamma):
    """In strong fields, where every term counts, and under a Γ that cuts rates off."""
    at, count = point(**study), 512
    sampler = sampler_at(at, gamma)
    assert bool(len(sampler.model.tables.collisions.audit)) == bool(gamma)
    start, windows = initial_states(sampler, "", range(count)), [[4e3 * sampler.model.tick]] * 2
    out, _ = run_trajectories(sampler, start, *windows, 1 / sampler.model.tick)
    sums = out.windows[:, -1, Tally.BALANCE : Tally.ENERGY_TIME]
    assert np.all(np.abs(sums.mean(axis=0)) < SIGMAS * sums.std(axis=0) / np.sqrt(count))


def test_the_weak_field_mobility_is_rodes_and_not_the_linear_response():
    results = run(material=GAMMA_VALLEY, field="40 V/cm", trajectories=512)
    assert_agrees(results, "mobility", rode.gaas_weak_field_mobility(300, 1600), tight=7e-4)


@pytest.mark.parametrize("study", [DOPED, {"material": "gaas"}])
def test_errors_match_the_scatter_between_runs(study):
    at, repeats, size = point(**study, field="200 V/cm"), 100, 64
    engine, short = engine_for(at), Run(at, Settings(duration=5e-11))
    plan = make_plan(engine, short)
    sampler = engine.sampler("local", None, plan.resolution)
    batches = (range(i * size, (i + 1) * size) for i in range(repeats))
    found = [estimates(at, plan, run_batch(sampler, short, plan, batch)) for batch in batches]
    for name in ("mobility", "mean_energy"):
        values, errors = np.transpose([one[name] for one in found])
        scores = (values - values.mean()) / errors
        assert abs(scores.std() - 1) < SIGMAS / np.sqrt(2 * repeats), name


@pytest.mark.parametrize(("material", "field"), [("si", "100 V/cm"), ("gaas", "4 kV/cm")])
def test_no_pass_is_added_where_it_would_not_pay(material, field):
    tables = sampler_at(point(material=material, field=field)).model.tables
    assert not len(tables.balance) and not len(tables.response)


def test_they_hold_under_a_gamma_that_would_let_far_hotter_carriers_run_away():
    """This Γ cuts off little but impurity events here, which leaves the energy as it is."""
    material = {"extends": "si-fitted", "mechanisms": {"impurity": {"calibration": None}}}
    results = run(material=material, statistics="boltzmann", doping="1e17 cm^-3", field="300 V/cm",
                  field_direction=[1, 1, 1], gamma="1.23e14 /s", trajectories=256)  # fmt: skip
    assert_agrees(results["gamma"], "mean_energy", *measured(results, "mean_energy"), tight=1e-3)
    assert "disagree" not in results.attrs["warnings"]
