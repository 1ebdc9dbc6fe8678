"""What `si-full-band` states. No mesh is built: `ssmc validate` measures its figures again."""

import runpy
from pathlib import Path

import numpy as np
import pytest
import yaml

from ssmc.physics.comparison import Series
from ssmc.physics.published import CURVES
from ssmc.study import load_material, load_study
from ssmc.validation.comparison import Comparison
from ssmc.validation.figures import full_band_model_error
from ssmc.validation.presets import Measured, published_curve

FITS = Path(__file__).parents[2] / "fits"
PLAN = yaml.safe_load((FITS / "si-full-band" / "plan.yaml").read_text())
PRESET = load_material("si-full-band")
SILICON = {kind: PRESET.model_copy(update={"carriers": kind}) for kind in ("electrons", "holes")}
both_carriers = pytest.mark.parametrize("carriers", SILICON)


@pytest.mark.parametrize(
    ("name", "field", "doping", "temperature", "expected"),
    [  # from the formulas as they are quoted, in cm, V and s
        ("canali-1975", 20000, 0, 250, 9.2012e6),
        ("canali-1975-holes", 20000, 0, 250, 6.1009e6),
        ("scharf-klanner-2015-holes", 1000, 0, 250, 6.9297e5),
        ("scharf-klanner-2015-holes", 20000, 0, 250, 6.5439e6),
        ("masetti-1983-boron", 0, 1e17, 300, 319.1),
        ("masetti-1983-boron", 0, 3e20, 300, 41.871),
        ("van-overstraeten-1970", 3e5, 0, 300, 11612),
        ("van-overstraeten-1970-holes", 3e5, 0, 300, 1785.6),
        ("van-overstraeten-1970-holes", 5e5, 0, 300, 22709),
        ("massey-2006", 3e5, 0, 300, 10736),
        ("massey-2006-holes", 3e5, 0, 300, 1271.2),
    ],
)
def test_the_formulas_are_the_published_ones(name, field, doping, temperature, expected):
    curve = CURVES[name]
    to_cm = {"drift_velocity": 1e2, "mobility": 1e4, "ionisation_coefficient": 1e-2}
    value = curve.formula(np.array(field * 1e2), np.array(doping * 1e6), np.array(temperature))
    assert value * to_cm[curve.quantity] == pytest.approx(expected, rel=1e-4)


def test_the_tables_hold_the_formulas_for_the_carriers_of_their_fits(tmp_path):
    write_table = runpy.run_path(str(FITS / "make.py"))["write_table"]
    for file in PLAN["fits"]:
        fit = yaml.safe_load((FITS / "si-full-band" / file).read_text())
        recipe = PLAN["tables"][table := fit["measured"]["file"]]
        write_table(tmp_path / table, **recipe)
        assert (tmp_path / table).read_text() == (FITS / "si-full-band" / table).read_text()
        assert CURVES[recipe["curve"]].carriers == fit.get("carriers", "electrons")


@both_carriers
def test_its_figures_are_its_own_and_meet_the_targets(carriers):
    comparison = SILICON[carriers].carriers_comparison
    assert comparison.fingerprint == SILICON[carriers].fingerprint[:12]
    targets = {
        "drift_velocity": ("field", 1e4, 5e6, 1.1),
        "mobility": ("doping", 1e20, 1e25, 1.1),
        "ionisation_coefficient": ("field", 2.5e7, 5e7, 1.5),
    }
    for series in (series for series in comparison.series if series.fitted):
        key, least, most, factor = targets.pop(series.quantity)
        assert published_curve(SILICON[carriers], series).carriers == carriers
        ratios = dict(zip(getattr(series, key), series.ratio, strict=True))
        assert {least, most} <= ratios.keys() and series.temperature == (300,)
        assert all(1 / factor < ratio < factor for at, ratio in ratios.items() if at <= most)
    assert not targets


def test_ionisation_is_stated_apart_with_its_own_range():
    transport, ionisation = PRESET.comparison.summary().split(". Its ionisation coefficient is ")
    assert transport.endswith("over 0 to 50 kV/cm, 0 to 1e+19 cm^-3 and 245 to 370 K")
    assert ionisation.endswith("over 250 to 500 kV/cm, 0 cm^-3 and 300 K")


def warnings_of(carriers, **keys):
    study = {"material": "si-full-band", "carriers": carriers, "field": [0, "500 kV/cm"]}
    return load_study(study | keys).warnings


@both_carriers
def test_it_is_quiet_inside_its_range_and_gives_its_carriers_figure_outside(carriers):
    corners = {"doping": [0, "1e19 cm^-3"], "temperature": ["245 K", "370 K"]}
    assert warnings_of(carriers, **corners) == ()
    outside = warnings_of(carriers, doping="1e20 cm^-3")
    (warning,) = (warning for warning in outside if "leaves the range" in warning)
    assert {"electrons": "1983, P", "holes": "1983, B"}[carriers] in warning
    assert "your changes" not in warning


@pytest.mark.parametrize("change", [{"disable": "f1"}, {"temperature": "200 K"}])
def test_the_calibration_answers_for_elastic_phonons_only_where_it_holds(change):
    assert any("elastic approximation" in w for w in warnings_of("electrons", **change))


def as_stated(material, series: Series):
    curve, found = published_curve(material, series), []
    for at, ratio in zip(series.conditions(), series.ratio, strict=True):
        fit = float(curve.formula(**at))
        found.append(Comparison("measurement", "", "", "", ratio * fit, 0, fit, "", True))
    return Measured(material, series, found)


def test_the_figure_shows_each_deviation_under_its_carriers():
    measured = [as_stated(m, s) for m in SILICON.values() for s in m.carriers_comparison.series]
    electrons, holes, ionisation = full_band_model_error(measured).axes[3:]
    for axes, comparison in ((electrons, PRESET.comparison), (holes, PRESET.hole_comparison)):
        drawn = [1 + curve[0].get_ydata(orig=False) / 100 for curve in axes.containers]
        stated = [s.ratio for s in comparison.series if s.quantity == "drift_velocity"]
        np.testing.assert_allclose(np.concatenate(drawn), np.concatenate(stated))
    assert len(ionisation.containers) == 4
