"""The ionisation coefficient, plain and by splitting, from the kernel to the report."""

import csv
import re

import numpy as np
import pytest
from kit import SIGMAS, assert_agrees, measured, point, run
from running import assert_same_bits
from scipy.constants import e, hbar, m_e

import ssmc
from ssmc import InputError
from ssmc.batches import splitting
from ssmc.batches.flights import record_flights
from ssmc.report.contents import charts
from ssmc.report.figures import draw
from ssmc.report.results import Results
from ssmc.results.assemble import assemble
from ssmc.results.store import write_store
from ssmc.results.store.summary import summary_rows, write_summary
from ssmc.statistics import ionisation
from ssmc.statistics.ionisation import ALPHA
from ssmc.study import load_study
from ssmc.sweep.driver import sweep
from ssmc.sweep.journal import Journal
from ssmc.sweep.pool import ThreadPool
from ssmc.validation.ionisation import lucky_coefficient, lucky_material

PAIRS = {"kind": "impact-ionisation", "rate": "1e13 /s", "threshold": "1.2 eV"}
SILICON = {"extends": "si", "mechanisms": {"pairs": PAIRS}, "comparison": None}


@pytest.fixture
def brief_splitting(monkeypatch):
    """Short replicas, and every α that the first trajectories leave open goes to them."""
    monkeypatch.setattr(splitting, "SPLIT_WARM_UP", 24)
    monkeypatch.setattr(splitting, "SPLIT_INTERVALS", 24)
    for name in ("TRIAL_STEPS", "LEAST_SPLIT_STEPS", "SPLIT_COST"):
        monkeypatch.setattr(ionisation, name, 0)


def test_plain_sampling_gives_the_exact_coefficient():
    results = run(material=lucky_material(), field="50 kV/cm", precision={ALPHA: "1%"})
    assert_agrees(results, ALPHA, lucky_coefficient(5e6), tight=0.01)
    assert results["replicas"].item() == 0 and results["converged"].item()


def test_the_carrier_keeps_its_share_from_any_valley():
    pairs = PAIRS | {"threshold": "0.9 eV", "gap": "0.6 eV", "energy_kept": 0.25, "rate": "1e15 /s"}
    at = point(material={"extends": "gaas", "mechanisms": {"pairs": pairs}}, field="200 kV/cm")
    flights = record_flights(at, trajectories=128, flights=400, seed=1)
    chosen = np.flatnonzero(flights.mechanism[:-1] == flights.mechanisms.index("pairs"))
    chosen = chosen[np.diff(flights.trajectory)[chosen] == 0]
    bands = list(at.material.valleys.values())
    offsets = np.repeat([b.offset for b in bands], [b.orientations for b in bands])
    before = flights.energy[chosen] + offsets[flights.valley[chosen]]
    squares = (flights.k_after[chosen].astype(float) ** 2).sum(axis=1)
    after = bands[0].energy(hbar**2 * squares / (2 * bands[0].mass * m_e * e))
    assert len(set(flights.valley[chosen])) > 1 and not flights.valley[chosen + 1].any()
    np.testing.assert_allclose(after, 0.25 * (before - 0.6), rtol=1e-4)


@pytest.mark.parametrize(
    "more", [{}, {"statistics": "fermi-dirac", "carrier_density": "1e20 cm^-3"}]
)
def test_the_rate_along_flights_agrees_with_the_events(more):
    results = run(material=SILICON, field="400 kV/cm", trajectories=128, **more)
    events = results["mechanism_events"].sel(mechanism="pairs").item()
    distance = (results["drift_velocity"] * results["duration"]).item() * 128
    assert_agrees(results, ALPHA, events / distance, events**0.5 / distance, tight=0.02)
    assert results["estimator_disagreement"].item() < SIGMAS


def test_resampling_keeps_every_weight_in_expectation():
    weights = np.tile(np.geomspace(1e-20, 1, 30), (4000, 1))
    draws = (np.arange(4000) + 0.5) / 4000
    parents, pieces = splitting.resample(weights, np.resize([1, 3, 2], 30) / weights, draws)
    np.testing.assert_allclose(pieces.sum(axis=1), weights.sum(axis=1))
    np.testing.assert_allclose(
        np.bincount(parents.ravel(), pieces.ravel()) / 4000, weights[0], 5e-3
    )


def test_splitting_agrees_with_plain_sampling(brief_splitting):
    study = {"material": SILICON, "field": "130 kV/cm"}
    plain, split = run(**study, trajectories=4096), run(**study, precision={ALPHA: "3%"})
    assert split["replicas"].item() >= 64 and split["converged"].item()
    assert_agrees(split, ALPHA, *measured(plain, ALPHA), tight=0.04)
    assert_agrees(split, "mobility", *measured(plain, "mobility"), tight=0.01)


def test_a_sweep_down_to_zero_field(brief_splitting, tmp_path):
    """A rare α is exact, a negligible one ends, and neither workers nor resuming change a bit."""
    table = {"columns": {"E (kV/cm)": [50], "alpha (1/cm)": [lucky_coefficient(5e6) / 100]}}
    fields = [0, "1 kV/cm", "15 kV/cm", "50 kV/cm"]
    study = load_study(
        {"material": lucky_material(), "field": fields, "precision": {ALPHA: "10%"}}
        | {"measured": table}
    )

    def swept(name, start_pool):
        with Journal(tmp_path / name) as journal:
            assert not sweep(study, journal, start_pool, lambda progress: None)
        with Journal(tmp_path / name) as journal:
            return assemble(study, journal.get, {})

    tree = swept("one", lambda: ThreadPool(1))
    assert_same_bits(swept("three", lambda: ThreadPool(3)), tree)
    assert_same_bits(swept("one", None), tree)
    value, error = measured(tree, ALPHA)
    assert np.isnan(value[:2]).all() and tree["replicas"].values.ravel()[2]
    assert (abs(value[2:] - [*map(lucky_coefficient, (1.5e6, 5e6))]) < SIGMAS * error[2:]).all()
    assert tree["converged"].all()
    assert "is below 1e-08 /cm" in tree["undefined"].values.ravel()[1]

    write_store(tree, tmp_path / "results.zarr")
    write_summary(tree, tmp_path / "summary.csv")
    with open(tmp_path / "summary.csv") as file:
        assert float([*csv.DictReader(file)][3][f"{ALPHA} (1/m)"]) == value[3]
    headings, rows = summary_rows(tree, 4)
    mantissa, _, power = re.split(r" ± |\)e", rows[2][headings.index("α (cm⁻¹)")][1:])
    assert float(f"{mantissa}e{power}".replace("−", "-")) == pytest.approx(value[2] / 100, 0.01)
    results = Results(tmp_path / "results.zarr")
    (chart,) = (chart for chart in charts(results) if chart.name == "ionisation_vs_field")
    curve, *_, marks = draw(results, chart).axes[0].lines
    np.testing.assert_allclose(curve.get_xydata(), np.c_[[1e3 / 15, 20], value[2:] / 100])
    assert marks.get_xdata() == pytest.approx([20])


def test_weak_fields_are_as_without_ionisation_and_quiet():
    study = {"field": [0, "100 V/cm"], "trajectories": 128}
    results, without = run(material=SILICON, **study), run(material="si", **study)
    assert_agrees(results, "mobility", *measured(without, "mobility"), tight=0.005)
    assert np.isnan(results[ALPHA]).all() and ALPHA not in without
    assert "came near the threshold" in results["undefined"].values.ravel()[1]
    assert results["converged"].all() and results.attrs["warnings"] == "[]"


def test_a_fit_to_coefficients_over_decades():
    fields = [40, 60, 100]
    alphas = [3 * lucky_coefficient(1e5 * field) for field in fields]
    table = {"columns": {"field (kV/cm)": fields, "ionisation coefficient (1/m)": alphas}}
    fit = {"measured": table | {"error": "5%"}, "vary": ["mechanisms.pairs.rate"]}
    found = ssmc.fit({"material": lucky_material(), "trajectories": 256} | fit, cores=1)
    assert found.values["mechanisms.pairs.rate"] == pytest.approx(3e8, rel=0.06)
    with pytest.raises(InputError, match="nothing ionises"):
        ssmc.fit(fit | {"material": "si", "vary": ["density"]})


@pytest.mark.parametrize(
    ("study", "message"),
    [
        ({"material": "si", "field": "1 kV/cm"}, "nothing ionises"),
        ({"field": 0}, "without a field"),
    ],
)
def test_a_target_that_no_point_can_have_is_refused(study, message):
    with pytest.raises(InputError, match=message):
        load_study({"material": SILICON, "precision": {ALPHA: "5%"}} | study)


def test_a_threshold_that_thermal_carriers_reach_is_warned_of():
    material = SILICON | {"mechanisms": {"pairs": PAIRS | {"threshold": "0.11 eV"}}}
    assert "Auger" in " ".join(load_study({"material": material, "field": 0}).warnings)
