"""The keys, read by Allpix Squared's rules and in its units, with no help from the exporter."""

import re

import numpy as np
import pytest
import yaml
from export_kit import as_holes, chynoweth, comments, in_cm, ionising, simulated, store

from ssmc import InputError
from ssmc.export.command import export
from ssmc.study import load_study

# It works in mm, ns and MV.
CM, VOLT, SECOND = 10.0, 1e-6, 1e9
UNITS = {"cm": CM, "V": VOLT, "s": SECOND, "K": 1.0}
FUNCTIONS = {"exp": np.exp, "log": np.log, "pow": np.power, "abs": np.abs}
FUNCTIONS |= {"min": np.minimum, "max": np.maximum}


def number(text):
    digits, units = re.fullmatch(r"(.*\d)([A-Za-z*/]*)", text).groups()
    value = float(digits)
    for operator, unit in re.findall(r"([*/]?)(\w+)", units):
        value *= UNITS[unit] ** (-1 if operator == "/" else 1)
    return value


def keys(path):
    lines = [line for line in path.read_text().splitlines() if line and line[0] != "#"]
    return dict(line.split(" = ") for line in lines)


def evaluate(path, model, carriers, field, doping=0.0):
    """From V/cm and cm⁻³, to cm²/Vs or 1/cm."""
    assert keys(path)[f"{model}_model"] == '"custom"'
    formula = keys(path)[f"{model}_function_{carriers}"].strip('"')
    p = [number(text) for text in keys(path)[f"{model}_parameters_{carriers}"].split(", ")]
    assert set(map(int, re.findall(r"\[(\d+)\]", formula))) == set(range(len(p)))
    scope = FUNCTIONS | {"p": p, "x": np.multiply(field, VOLT / CM), "y": doping / CM**3}
    with np.errstate(all="raise", under="ignore"):
        value = eval(formula.replace("[", "p["), {"__builtins__": {}}, scope)
    return value / (CM**2 / VOLT / SECOND if model == "mobility" else 1 / CM)


@pytest.fixture(scope="module")
def silicon(folders, tmp_path_factory):
    path = tmp_path_factory.mktemp("allpix") / "silicon.conf"
    assert export([folders["electrons"], folders["holes"]], "allpix", path).warnings == []
    return path


def test_the_stated_misfit_and_range_are_the_true_ones(silicon):
    electrons = simulated("silicon")
    holes = as_holes(electrons).isel(field=slice(1, None))
    for carriers, results, lowest in (("electrons", electrons, 0), ("holes", holes, 500)):
        misfits = [
            evaluate(silicon, "mobility", carriers, results.field.values / 100, doping)
            / in_cm(results, "mobility", abs(doping))
            - 1
            for doping in (0, -1e15, 1e16)
        ]
        sentence = rf"mobility of {carriers} .*? over {lowest} to 64000 V/cm and 0 to 1e\+16 cm"
        stated = re.search(sentence + r".*?worst misfit is ([\d.]+)%", comments(silicon))[1]
        assert 100 * np.abs(misfits).max() == pytest.approx(float(stated), abs=0.051)
        assert float(stated) < 1.5
    assert number(keys(silicon)["temperature"]) == 300
    assert "material si-fitted" in comments(silicon) and "[1 1 1]" in comments(silicon)


def test_outside_the_range_the_nearest_values_hold(silicon):
    def mobility(field, doping):
        return evaluate(silicon, "mobility", "holes", field, doping)

    assert mobility(0, 0) == mobility(100, 0) == mobility(500, 0) > mobility(600, 0)
    assert 1e8 * mobility(1e8, 0) == pytest.approx(64e3 * mobility(64e3, 0))
    assert mobility(1e3, -1e21) == pytest.approx(mobility(1e3, 1e16))


def test_the_ionisation_coefficients(silicon):
    fields = np.array([0, 1e3, 1.2e4, 4.5e4, 2e5])
    for carriers, b in (("electrons", 1e5), ("holes", 2e5)):
        alpha = evaluate(silicon, "multiplication", carriers, fields)
        assert alpha == pytest.approx(chynoweth(fields, b), rel=0.01, abs=1e-9)
    threshold = number(keys(silicon)["multiplication_threshold"]) * CM / VOLT
    assert chynoweth(threshold, 1e5) == pytest.approx(0.1, rel=0.05)


def test_one_doping_needs_no_profile_and_holes_may_be_a_constant(folders, tmp_path):
    options = {"at": ["doping=1e15 cm-3"], "hole_mobility": "0.045 m^2/V/s"}
    draft = export([folders["electrons"]], "allpix", path := tmp_path / "a.conf", **options)
    assert "y" not in keys(path)["mobility_function_electrons"]
    expected = in_cm(simulated("silicon"), "mobility", 1e15)[0]
    assert evaluate(path, "mobility", "electrons", 0) == pytest.approx(expected, rel=0.01)
    assert evaluate(path, "mobility", "holes", 1e4) == pytest.approx(450)
    assert "multiplication_model" not in keys(path)
    assert "needs it for both carriers, and only electrons" in draft.warnings[0]


def test_a_sweep_over_doping_at_zero_field(tmp_path):
    results = simulated("silicon").isel(field=[0])
    folder, path = store(results, tmp_path / "run"), tmp_path / "a.conf"
    draft = export([folder], "allpix", path, hole_mobility="450 cm^2/V/s")
    for doping in (0, 1e15, 1e16):
        expected = in_cm(results.isel(field=[0, 0]), "mobility", doping)[0]
        assert evaluate(path, "mobility", "electrons", 1e3, doping) == pytest.approx(expected, 0.01)
    assert "never saturates" in draft.warnings[0]


@pytest.mark.parametrize(
    ("given", "missing", "material"),
    [("electrons", "holes", "si-full-band"), ("holes", "electrons", "si-fitted")],
)
def test_the_missing_run_is_named_with_its_study(folders, tmp_path, given, missing, material):
    with pytest.raises(InputError, match=f"the run of {missing} is missing") as refusal:
        export([folders[given]], "allpix", tmp_path / "a.conf")
    study = yaml.safe_load(re.search(r"\{.*\}", str(refusal.value))[0])
    assert (study.pop("carriers"), study.pop("material")) == (missing, material)
    asked, own = load_study(study | {"material": "si"}), simulated("silicon")
    assert [axis.values for axis in asked.axes] == [
        tuple(own[n].values) for n in own.converged.dims
    ]
    assert asked.resolved()["field_direction"] == [1, 1, 1]
    assert not list(tmp_path.iterdir())


def test_an_ionisation_coefficient_with_a_shoulder(tmp_path):
    """As full bands give. Chynoweth's law alone cannot follow it."""
    results = simulated("gaas")
    fields = results.field.values / 100
    alpha = chynoweth(fields, 3e4) + 1e-3 * chynoweth(fields, 3e3)
    folders = []
    for carriers in ("electrons", "holes"):
        results = ionising(results, 1.0).assign_attrs(carriers=carriers)
        results.ionisation_coefficient[:, 0, 0] = 100 * alpha
        results["ionisation_coefficient_stderr"] = 0.03 * results.ionisation_coefficient
        folders.append(store(results, tmp_path / carriers))
    export(folders, "allpix", path := tmp_path / "a.conf")
    found = evaluate(path, "multiplication", "holes", [0, *fields[1:], 1e9])
    assert found[1:-1] == pytest.approx(alpha[1:], rel=0.12)
    assert found[0] < 1e-20 and alpha[-1] < found[-1] < np.inf
