"""Every parameter of a preset says where it comes from, and a fitted one names its fit."""

from pathlib import Path

import pytest
import yaml

from ssmc.physics.sources import matches, numbers, source_of
from ssmc.study import load_material, preset_names

ROOT = Path(__file__).parents[2]


@pytest.mark.parametrize("name", preset_names())
def test_no_parameter_lacks_a_source_and_no_source_a_parameter(name):
    material = load_material(name)
    paths = [path for path, _ in numbers(material)]
    assert [path for path in paths if not source_of(path, material.sources)] == []
    patterns = [pattern for source in material.sources for pattern in source.parameters]
    assert [p for p in patterns if not any(matches(path, p) for path in paths)] == []


def test_the_last_source_holds_and_a_path_is_matched_whole():
    gaas = load_material("gaas")
    origins = {path: source_of(path, gaas.sources).origin for path, _ in numbers(gaas)}
    assert len(origins) == 26
    assert origins["valleys.X.offset"] == origins["valleys.L.mass"] == "assumed"
    assert origins["valleys.X.mass"] == origins["permittivity"] == "second-hand"
    assert not matches("valleys.X.mass_transverse", "valleys.X.mass")


def test_a_material_that_extends_another_does_not_take_its_sources():
    changed = load_material({"extends": "si", "density": "2400 kg/m^3"})
    assert changed.sources is None
    assert load_material({"extends": "si"}).fingerprint == load_material("si").fingerprint


@pytest.mark.parametrize("folder", sorted(p.parent.name for p in ROOT.glob("fits/*/plan.yaml")))
def test_a_fitted_preset_is_its_start_but_for_what_its_fits_vary(folder):
    preset, fits = load_material(folder), ROOT / "fits" / folder
    plan = yaml.safe_load((fits / "plan.yaml").read_text())
    varied = {
        path for file in plan["fits"] for path in yaml.safe_load((fits / file).read_text())["vary"]
    }
    start, end = dict(numbers(load_material(fits / "start.yaml"))), dict(numbers(preset))
    assert {path for path in start | end if start.get(path) != end.get(path)} <= varied
    assert {path for path in end if source_of(path, preset.sources).origin == "fitted"} == varied
