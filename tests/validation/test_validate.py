"""The whole command, once."""

import csv

import numpy as np
import pytest
from matplotlib.image import imread

from ssmc.study import load_material
from ssmc.validation import checks, exact, presets, workflow
from ssmc.validation.workflow import validate

pytestmark = pytest.mark.validation


@pytest.fixture(scope="module")
def outcome(tmp_path_factory):
    folder = tmp_path_factory.mktemp("validation")
    with pytest.MonkeyPatch.context() as patch:  # the others' rate tables take minutes
        patch.setattr(presets, "fitted_presets", lambda: [load_material("si-fitted")])
        patch.setattr(workflow, "SLOW_CHECKS", ())  # other tests have rougher ones
        return validate(folder, cores=2), folder


def read(folder, name="validation.csv"):
    with open(folder / name, encoding="utf-8") as file:
        return list(csv.DictReader(file))


def result(folder, case, quantity):
    (row,) = (row for row in read(folder) if (row["case"], row["quantity"]) == (case, quantity))
    return float(row["value"]), float(row["stderr"])


def test_every_check_of_the_solver_passes(outcome):
    passed, folder = outcome
    solver = [row for row in read(folder) if row["kind"] not in ("measurement", "calibration")]
    assert [row for row in solver if row["verdict"] != "pass"] == []
    assert {row["kind"] for row in solver} == {"exact", "benchmark"}
    assert passed


@pytest.mark.parametrize(
    ("case", "quantity", "reference", "spread"),
    [
        ("12 Td", "mean_energy", 0.2690, 0.003),
        ("12 Td", "drift_velocity", 6.838e4, 0.006),
        ("12 Td", "diffusion_longitudinal", 5.69, 0.024),
        ("12 Td", "diffusion_transverse", 11.35, 0.024),
        ("12 Td, 200 Hx", "mean_energy", 0.1816, 0.003),
        ("12 Td, 200 Hx", "drift_velocity", 2.575e4, 0.006),
        ("12 Td, 200 Hx", "hall_velocity", 4.21e4, 0.006),
        ("12 Td, 200 Hx", "diffusion_longitudinal", 3.25, 0.024),
    ],
)
def test_reid_holds_within_the_spread_of_published_codes(
    outcome, case, quantity, reference, spread
):
    value, _ = result(outcome[1], f"Reid ramp, {case}", quantity)
    assert value == pytest.approx(reference, rel=spread)


@pytest.mark.parametrize(
    ("case", "factor"), [("Constant rate", 1), ("Elastic phonons", 3 * np.pi / 8)]
)
def test_weak_field_hall_factors(outcome, case, factor):
    value, stderr = result(outcome[1], f"{case}, 10 mT", "hall_factor")
    assert stderr < 0.005
    assert abs(value - factor) < 4 * stderr + 1e-4


def test_gaas_peaks_and_then_slows(outcome):
    rows = read(outcome[1], "gaas.csv")
    field, velocity, stderr = (
        np.array([float(row[name]) for row in rows])
        for name in ("field (V/m)", "drift_velocity (m/s)", "drift_velocity_stderr (m/s)")
    )
    peak = velocity.argmax()
    assert 3e5 <= field[peak] <= 5e5
    assert velocity[peak] == pytest.approx(2e5, rel=0.1)
    falls = -np.diff(velocity) / np.hypot(stderr[1:], stderr[:-1])
    assert (falls[field[:-1] >= 5e5] > 4).all()


def test_the_models_error_is_shown_and_fails_nothing(outcome):
    rows = {row["case"]: row for row in read(outcome[1]) if row["kind"] == "measurement"}
    assert {row["verdict"] for row in rows.values()} == {"model error"}
    assert float(rows["si, 30 kV/cm"]["deviation (%)"]) == pytest.approx(18, abs=1)


@pytest.mark.parametrize(
    ("source", "words", "kind", "count", "most"),
    [
        ("Canali et al. 1975", "si-fitted", "calibration", 18, 10),
        ("Canali et al. 1975", "300 K", "calibration", 6, 6),
        ("Masetti et al. 1983, P", "si-fitted", "calibration", 12, 5),
        ("Scharf and Klanner 2015", "si-fitted", "measurement", 18, 15),
    ],
)
def test_fitted_silicon_meets_the_measurements(outcome, source, words, kind, count, most):
    rows = [row for row in read(outcome[1]) if row["source"] == source and words in row["case"]]
    rows = [row for row in rows if "100 kV/cm" not in row["case"]]  # beyond its range
    assert [row["kind"] for row in rows] == [kind] * count
    assert max(abs(float(row["deviation (%)"])) for row in rows) < most


def test_the_figures_are_drawn(outcome):
    for name in ("solver_exact", "solver_benchmark", "model_silicon", "gaas"):
        assert np.ptp(imread(outcome[1] / f"figures/{name}.png")[..., :3], axis=-1).max() > 0.3


def test_a_wrong_result_fails_the_validation(tmp_path, monkeypatch):
    """A mass that is 1% off stands for an error of the solver."""
    drude = exact.drude
    monkeypatch.setattr(exact, "drude", lambda e, m, *rest: drude(e, 1.01 * m, *rest))
    monkeypatch.setattr(checks, "SOLVER_CHECKS", (checks.drude,))
    monkeypatch.setattr(presets, "fitted_presets", list)
    assert validate(tmp_path, cores=2) is False
    assert read(tmp_path)[0]["verdict"] == "fail"
