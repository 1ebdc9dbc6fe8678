"""The presets' stated distance from measurements, and the warning outside their range."""

from dataclasses import replace

import numpy as np
import pytest
from kit import SIGMAS, measured, run

from ssmc import InputError
from ssmc.physics import published
from ssmc.study import load_material, load_study, preset_names
from ssmc.validation.presets import fitted_presets, measure

FITS = {
    "Canali et al. 1975": lambda field, doping, t: published.canali_velocity(field, t),
    "Masetti et al. 1983": lambda field, doping, t: published.masetti_mobility(doping),
    "Sotoodeh et al. 2000": lambda field, doping, t: published.sotoodeh_mobility(doping, t),
    "Bergmann et al. 2020": lambda field, doping, t: published.ruch_kino_velocity(field),
}
COMPARED = [m for m in map(load_material, preset_names()) if m.comparison]
FITTED = {material.name: material for material in fitted_presets()}  # `ssmc validate` runs these
SERIES = [(m.name, s) for m in COMPARED if m.name not in FITTED for s in m.comparison.series]


def ratios(name, series, precision=0.008):
    """A run's results over the fit's, and their standard errors."""
    keys = ("field", "doping", "temperature", "field_direction")
    study = {key: series.model_dump(mode="json")[key] for key in keys}
    if any(series.field) or any(series.doping):
        study["precision"] = {series.quantity: precision}
    else:  # undoped, carriers start in equilibrium, so many short trajectories tell the most
        study |= {"trajectories": round(1 / precision**2), "burn_in": 0, "duration": "2 ps"}
    fit = FITS[series.reference](*(np.array(getattr(series, key)) for key in keys[:3]))
    value, stderr = measured(run(material=name, **study), series.quantity)
    return value / fit, stderr / fit


@pytest.mark.parametrize(("name", "series"), SERIES, ids=[name for name, _ in SERIES])
def test_the_stated_figures_match_a_run(name, series):
    found, stderr = ratios(name, series)
    rounding = 0.005
    assert np.all(np.abs(found - series.ratio) <= SIGMAS * stderr + rounding), found
    assert np.all(stderr < 0.02 * found)


def test_the_figures_belong_to_the_presets_and_leave_their_seeds_alone():
    released = {"si": "916215770136", "si-simple": "91b9ed76cf33", "gaas": "e324f64d9e67"}
    for material in COMPARED:
        bare = load_material({"extends": material.name, "comparison": None})
        assert bare.comparison is None and bare.fingerprint == material.fingerprint
        assert material.comparison.fingerprint == material.fingerprint[:12]
        assert material.comparison.material == material.name
    assert {name: load_material(name).fingerprint[:12] for name in released} == released


@pytest.mark.parametrize("name", FITTED)
def test_a_fitted_preset_states_no_error_above_15_percent_in_what_it_was_fitted_to(name):
    ratios = [figure.ratio for figure in FITTED[name].comparison._inside() if figure.series.fitted]
    assert np.abs(np.subtract(ratios, 1)).max() <= 0.15


def test_a_stated_hall_mobility_matches_a_run_and_a_wrong_one_fails():
    series = FITTED["gaas-fitted"].comparison.series[2]
    one = series.model_copy(update={"doping": series.doping[-1:], "ratio": series.ratio[-1:]})
    (found,) = measure(FITTED["gaas-fitted"], one, cores=1)
    assert (found.quantity, found.kind, found.failed) == ("hall_mobility", "calibration", False)
    wrong = replace(found, stated=1.05 * found.stated)
    assert wrong.failed and wrong.verdict == "not as stated"


def test_a_calibration_is_stated_apart_from_a_validation():
    fitted, others = FITTED["si-fitted"].comparison.summary().split(", and ")
    assert fitted.endswith("that it was fitted to") and "off others" in others
    assert "fitted" not in load_material("si").comparison.summary()


@pytest.mark.parametrize("name", [*sorted(FITTED.keys() - {"si-fitted", "si-full-band"}), "ga2o3"])
def test_no_approximation_fails_in_a_pure_crystal_at_77_k(name):
    study = load_study({"material": name, "field": [0, "50 V/cm"], "temperature": "77 K"})
    assert [warning for warning in study.warnings if "leaves the range" not in warning] == []


def test_a_calibrated_impurity_rate_is_quiet_where_it_was_fitted():
    study = {"material": "si-fitted", "field": 0, "doping": ["1e19 cm^-3", "1e20 cm^-3"]}
    assert load_study(study).warnings == ()
    compensated = study | {"doping": "2e19 cm^-3", "carrier_density": "1e19 cm^-3"}
    assert any("screening" in warning for warning in load_study(compensated).warnings)


def range_warnings(**study):
    warnings = load_study({"material": "si", "field": 0} | study).warnings
    return [warning for warning in warnings if "leaves the range" in warning]


def test_silicon_is_quiet_inside_its_range():
    fields, dopings = [0, "1 V/cm", "100 kV/cm"], [0, "1e15 cm^-3", "1e17 cm^-3"]
    study = {"field": fields, "doping": dopings, "temperature": ["245 K", "300 K", "430 K"]}
    assert load_study({"material": "si", **study}).warnings == ()


@pytest.mark.parametrize(
    ("study", "words"),
    [
        ({"doping": "1e18 cm^-3"}, ["1e+18 cm^-3 its mobility is 83% above", "Masetti"]),
        # By quadrature 329 and 568 cm²/Vs, where the fit has 117 and 61.
        ({"doping": ["8e18 cm^-3", "1e20 cm^-3"]}, ["is 2.8 times", "is 9.3 times"]),
        ({"doping": "1e21 cm^-3"}, ["1e+21 cm^-3 it has not been compared"]),
        ({"temperature": ["77 K", "600 K"], "field": "200 kV/cm"}, ["77 K", "600 K", "200 kV"]),
    ],
)
def test_a_study_outside_the_range_is_told_once_with_the_figure(study, words):
    (warning,) = range_warnings(**study)
    assert all(word in warning for word in words) and "your changes" not in warning


@pytest.mark.parametrize(
    "change",
    [
        {"material": {"extends": "si", "density": "2400 kg/m^3"}},
        {"disable": "g1"},
        {"set": {"permittivity": [11.7, 12]}},
    ],
)
def test_a_changed_material_keeps_the_range_but_not_the_claim(change):
    assert not range_warnings(**change)
    (warning,) = range_warnings(doping="1e18 cm^-3", **change)
    assert "83% above" in warning and "before your changes" in warning


def test_a_comparison_can_be_dropped_or_replaced_but_not_mixed():
    heavy = {"doping": "1e18 cm^-3"}
    assert not range_warnings(set={"comparison": None}, **heavy)
    own = load_material("si").comparison.model_dump(mode="json") | {"doping": [0, "1e19 cm^-3"]}
    assert not range_warnings(material={"extends": "si", "comparison": own}, **heavy)
    with pytest.raises(InputError, match=r"comparison.*missing"):
        load_material({"extends": "si", "comparison": {"doping": own["doping"]}})
    own["series"][0]["ratio"].pop()
    with pytest.raises(InputError, match="a `ratio` for each"):
        load_material({"extends": "si", "comparison": own})
