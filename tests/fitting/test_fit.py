"""Whole fits of a material whose mobility is known exactly: μ = eτ/m."""

import math

import numpy as np
import pytest
from distributed import Client
from kit import SIGMAS, point, spherical
from scipy.constants import e, m_e

import ssmc
from ssmc import InputError
from ssmc.fitting import simulation
from ssmc.fitting.problem import load_problem
from ssmc.inputs.errors import ValidityWarning
from ssmc.study import load_material

RATE = "mechanisms.drag.rate"
MOBILITY = e / (0.32 * m_e * 2e13)


def drude(values=(0.99, 1.0, 1.01), quantity="mobility", **keys):
    columns = {
        "temperature (K)": [200, 300, 400][: len(values)],
        f"{quantity} (m^2/Vs)": [MOBILITY * value for value in values],
    }
    return {
        "material": spherical(drag={"kind": "constant", "rate": "1e13 /s"}),
        "measured": {"columns": columns, "error": "1%", "name": "<b>$lab^$"},
        "vary": [RATE],
        **keys,
    }


def doubts(fit):
    with pytest.warns(ValidityWarning):
        found = ssmc.fit(fit, cores=1)
    return found, " ".join(found.warnings)


def test_a_fit_resumes_and_keeps_the_users_files(tmp_path, monkeypatch):
    with Client(
        processes=False, n_workers=1, threads_per_worker=2, dashboard_address=None
    ) as client:
        whole = ssmc.fit(drude(), client=client)
    assert whole.values[RATE] == pytest.approx(2e13, rel=2e-3) and whole.warnings == []
    assert whole.errors[RATE] == pytest.approx(2e13 * 0.01 / math.sqrt(3), rel=0.1)

    sweep, calls = simulation.sweep, []

    def interrupted(*arguments):
        calls.append(sweep(*arguments))
        if len(calls) == 3:
            raise KeyboardInterrupt
        return calls[-1]

    monkeypatch.setattr(simulation, "sweep", interrupted)
    with pytest.raises(KeyboardInterrupt):
        ssmc.fit(drude(), out=tmp_path, cores=1)
    (tmp_path / "notes.txt").write_text("mine")
    resumed = ssmc.fit(drude(), out=tmp_path, cores=1)
    assert (resumed.values, resumed.errors) == (whole.values, whole.errors)
    written = tmp_path / "material.yaml"
    assert load_material(written) == resumed.material and "<b>$lab^$" in written.read_text()
    assert "<b>$" not in (tmp_path / "report.html").read_text()

    monkeypatch.setattr(simulation, "sweep", None)  # nothing is left to compute
    assert ssmc.fit(drude(), out=tmp_path).values == whole.values
    with pytest.raises(InputError, match="starts from this file"):
        ssmc.fit(drude(material=written), out=tmp_path)
    written.write_text(edited := written.read_text() + "# checked\n")
    with pytest.raises(InputError, match="changed after the fit wrote it"):
        ssmc.fit(drude(), out=tmp_path)
    assert written.read_text() == edited and (tmp_path / "notes.txt").read_text() == "mine"


@pytest.mark.parametrize("name", ["material.yaml", "report.html", "results.zarr"])
def test_files_of_others_are_not_replaced(tmp_path, name):
    (tmp_path / name).write_text("mine")
    with pytest.raises(InputError, match=r"(?i)choose another folder"):
        ssmc.fit(drude(), out=tmp_path)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]


def test_hall_mobility():
    """A constant rate has a Hall factor of 1."""
    found = ssmc.fit(drude([1.0], "Hall mobility", magnetic_field="0.5 T"), cores=1)
    assert abs(found.values[RATE] - 2e13) < SIGMAS * 0.003 * 2e13


def test_warnings():
    found, text = doubts(drude(vary=[RATE, "valleys.only.mass", "density"]))
    assert set(found.errors.values()) == {math.inf}
    assert f"determine `{RATE}`: a change of `valleys.only.mass` makes up" in text
    assert "determine `density`: its effect" in text and "cannot meet" not in text
    assert np.abs(found.deviations).max() < 0.015

    found, text = doubts(drude([1.0, 1.0, 1.3], vary={RATE: {"to": "1.5e13 /s"}}))
    assert found.values[RATE] == 1.5e13 and "ended on its bound of 1.5e+13 1/s" in text
    assert "The model cannot meet the data: χ²" in text


def test_parameters_by_position_and_from_zero():
    valley = {"masses": [0.8, 0.2, 0.3], "frames": [[[1, 0, 0], [0, 1, 0]]]}
    material = drude()["material"] | {"valleys": {"only": valley}}
    vary = ["Valleys.only.masses.2", {"valleys.only.nonparabolicity": {"from": 0, "to": "1 /eV"}}]
    problem = load_problem(drude(material=material, vary=vary))
    band = problem.material([math.log(2), 0.5]).valleys["only"]
    assert band.masses == (0.8, 0.2, 0.6) and band.nonparabolicity == 0.25


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"vary": ["mechanisms.drag.rat"]}, "Did you mean 'rate'"),
        ({"vary": ["mechanisms.drag"]}, "only a real number"),
        ({"vary": ["optical_permittivity"]}, "no value"),
        ({"vary": ["valleys.only.nonparabolicity"]}, "starts at zero"),
        ({"vary": [RATE, RATE]}, "stands twice"),
        ({"vary": {RATE: {"from": "2e13 /s"}}}, "outside its bounds"),
        ({"vary": {RATE: {"to": 3e13}}}, "has no unit"),
        ({"vary": [RATE, "density", "permittivity", "sound_speed"]}, "at least 4 measurements"),
        ({"vary": None}, "'vary' is missing"),
        ({"doping": [0, "1e15 cm^-3"]}, "doping: a fit cannot sweep"),
        ({"gamma": "auto"}, "gamma: a fit has no use"),
        ({"measured": {"columns": {"Hall factor": [1, 1]}}}, "needs a magnetic field"),
        ({"measured": {"columns": {"velocity (m/s)": [1, 1]}}}, "have no field"),
    ],
)
def test_mistakes(keys, message):
    with pytest.raises(InputError, match=message):
        load_problem(drude(**keys))


def test_conditions_of_rows_and_of_the_fit():
    columns = {"doping (cm^-3)": [1e19, 1e18], "carrier density (cm^-3)": [1e19, 1e17]}
    columns |= {"B (mT)": [0, 500], "direction": [111, 100], "mobility (cm2/Vs)": [100, 300]}
    keys = {"material": "si", "statistics": "fermi-dirac", "temperature": "250 K"}
    keys["magnetic_field_direction"] = [0, 1, 0]
    problem = load_problem(keys | {"measured": {"columns": columns}, "vary": "density"})
    second = {"doping": "1e18 cm^-3", "carrier_density": "1e17 cm^-3", "magnetic_field": "0.5 T"}
    assert problem.points[1] == point(**keys, **second)
    assert problem.material([0.1]).is_fermi_dirac and problem.points[0].field_direction[2] > 0.57
