"""Results in the field's units, against pint."""

import numpy as np
import pint
import pytest
import xarray as xr
from kit import run

import ssmc

UNITS = pint.UnitRegistry()


@pytest.fixture(scope="module")
def results():
    ionisation = {"kind": "impact-ionisation", "rate": "1e13 /s", "threshold": "0.5 eV"}
    return run(
        material={"extends": "si", "mechanisms": {"ionisation": ionisation}},
        field=["70 V/cm", "110 kV/cm"],
        doping=[0, "3e15 cm^-3"],
        trajectories=32,
        duration="20 ps",
        transient={"duration": "1 ps", "points": 4, "trajectories": 16},
    )


@pytest.mark.parametrize("group", ["/", "transient"])
def test_every_variable_keeps_its_value(results, group):
    stored = results[group].to_dataset().copy(deep=True)
    usual = ssmc.in_usual_units(results[group])
    assert set(usual.coords) == set(stored.coords) and set(usual) == set(stored)
    for name, old in stored.variables.items():
        if old.dtype.kind == "f":
            expected = UNITS.Quantity(old.values, old.attrs["units"]).m_as(usual[name].units)
            np.testing.assert_allclose(usual[name], expected, rtol=1e-12, err_msg=name)
    xr.testing.assert_identical(results[group].to_dataset(), stored)
    xr.testing.assert_identical(ssmc.in_usual_units(usual), usual)


def test_the_units_are_the_usual_ones(results):
    usual = ssmc.in_usual_units(results)
    expected = {
        "field": "kV/cm",
        "doping": "cm^-3",
        "drift_velocity_stderr": "cm/s",
        "mobility": "cm^2/(V s)",
        "diffusion_transverse": "cm^2/s",
        "ionisation_coefficient": "1/cm",
        "mean_energy": "eV",
    }
    assert {name: usual[name].units for name in expected} == expected


def test_points_are_found_as_the_study_wrote_them(results):
    after = ssmc.in_usual_units(results).sel(field=0.07, doping=3e15)
    before = ssmc.in_usual_units(results.isel(field=0, doping=1))
    xr.testing.assert_identical(after, before)


def test_a_path_is_refused():
    with pytest.raises(ssmc.InputError, match=r"ssmc\.open"):
        ssmc.in_usual_units("results/silicon")
