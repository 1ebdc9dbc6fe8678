"""Materials from presets, files and mappings."""

import numpy as np
import pytest

from ssmc.inputs.errors import InputError
from ssmc.study import load_material, load_study

MATERIAL = """\
valleys:
  Low: {mass: 0.1}
  High: {mass: 0.5, offset: 0.3 eV}
mechanisms:
  steady: {kind: constant, rate: 1e13 /s}
  hop:
    kind: power-law
    rate: 1 THz
    exponent: 0.5
    valley: Low
    to: High
    angular_law: isotropic
"""


@pytest.fixture
def path(tmp_path):
    (tmp_path / "sub").mkdir()
    return tmp_path / "sub" / "mine.yaml"


def test_names_match_in_any_letter_case(path):
    path.write_text(MATERIAL)
    expected = load_material(path)
    text = MATERIAL
    for old in ["valleys", "kind: power-law", "valley: Low", "to: High", "law: isotropic"]:
        text = text.replace(old, old.upper())
    path.write_text(text.replace("POWER-LAW", "Power_Law"))
    assert load_material(path) == expected
    assert expected.name == "mine"
    assert load_material("GaAs") == load_material("gaas")


@pytest.mark.parametrize(
    ("old", "new", "line", "words"),
    [
        ("mass: 0.5", "mass: -0.5", 3, "valleys.High.mass: .*negative"),
        ("mass: 0.5", "mas: 0.5", 3, "Did you mean 'mass'"),
        ("mass: 0.5", "mass_transverse: 0.5", 3, "valleys.High: give `mass`"),
        ("High: {", "low: {", 3, "duplicate key"),
        ("power-law", "powerlaw", 7, "Did you mean 'power-law'"),
        ("    kind: power-law\n", "", 6, "'kind' is missing"),
        ("    rate: 1 THz\n", "", 6, "mechanisms.hop: the key 'rate' is missing"),
        ("1 THz", "1e12", 8, "mechanisms.hop.rate: .*no unit"),
        ("exponent: 0.5", "exponent: 9", 9, "at most 4"),
        ("to: High", "to: Hihg", 11, "Did you mean 'High'"),
        ("isotropic", "{kind: recoil, mass_ratio: x}", 12, "angular_law.mass_ratio: .*not a num"),
    ],
)
def test_errors_carry_the_line_of_the_material_file(path, old, new, line, words):
    path.write_text(MATERIAL.replace(old, new))
    study = path.parent.parent / "study.yaml"
    for material in ("sub/mine.yaml", "{extends: sub/mine.yaml, density: 1 g/cc}"):
        study.write_text(f"field: 0\nmaterial: {material}\nset: {{permittivity: [1, 2]}}")
        with pytest.raises(InputError, match=words) as caught:
            load_study(study)
        assert (caught.value.file, caught.value.line) == (str(path), line)


def test_an_error_in_a_change_is_not_blamed_on_the_preset(path):
    path.write_text("field: 0\nmaterial:\n  extends: si\n  valleys:\n    x: {count: many}")
    with pytest.raises(InputError, match=r"mine.yaml, line 5: material.valleys.X.count"):
        load_study(path)


def test_extends_changes_adds_replaces_and_removes():
    si = load_material("si")
    changes = {
        "G1": {"coupling": "1e8 eV/cm"},
        "g2": None,
        "impurity": {"kind": "constant", "rate": "1 THz"},
        "extra": {"kind": "ridley"},
    }
    material = load_material({"extends": "si", "mechanisms": changes})
    assert list(material.mechanisms) == [*(name for name in si.mechanisms if name != "g2"), "extra"]
    assert material.mechanisms["g1"] == si.mechanisms["g1"].model_copy(update={"coupling": 1e10})
    assert material.mechanisms["impurity"].rate == 1e12
    assert (material.name, material.valleys) == ("si-modified", si.valleys)


def test_a_material_cannot_extend_itself(path):
    path.write_text("extends: mine.yaml")
    with pytest.raises(InputError, match="extends itself"):
        load_material(path)


def test_a_callable_passes_through_untouched():
    def rate(energy):
        return 1e13 * np.sqrt(energy)

    mechanisms = {"own": {"kind": "callable", "rate": rate}}
    material = load_material({"valleys": {"c": {"mass": 1}}, "mechanisms": mechanisms})
    study = load_study({"material": material, "field": 0, "set": {"valleys.c.mass": [1, 2]}})
    assert [p.material.mechanisms["own"].rate for _, p in study.points()] == [rate, rate]
    assert "Python callable" in study.resolved()["material"]["mechanisms"]["own"]["rate"]


def test_presets_have_plain_names_but_a_file_of_that_name_comes_first(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert load_material("Silicon") == load_material("si")
    assert load_material({"extends": "gallium arsenide"}).valleys == load_material("gaas").valleys
    with pytest.raises(InputError, match="Did you mean 'silicon'"):
        load_material("silicone")
    (tmp_path / "silicon").write_text(MATERIAL)
    assert list(load_material("silicon").valleys) == ["Low", "High"]


@pytest.mark.parametrize(
    ("defined", "written"), [("Gamma", "Γ"), ("Δ", "delta"), ("Delta", "∆"), ("Lambda1", "Λ1")]
)
def test_a_greek_letter_is_its_name(defined, written):
    def material(name):
        hop = {"kind": "constant", "rate": "1 THz", "valley": name, "to": "L"}
        back = hop | {"valley": "L", "to": name}
        valleys = {defined: {"mass": 0.1}, "L": {"mass": 0.2}}
        return {"valleys": valleys, "mechanisms": {f"{defined}-L": hop, "back": back}}

    base = material(defined)
    assert load_material(material(written)) == load_material(base)
    changes = {
        "valleys": {written: {"mass": 0.3}},
        "mechanisms": {f"{written}-L": {"rate": "2 THz"}},
    }
    changed = load_material({"extends": base, **changes})
    assert {name: band.mass for name, band in changed.valleys.items()} == {defined: 0.3, "L": 0.2}
    assert [mechanism.rate for mechanism in changed.mechanisms.values()] == [2e12, 1e12]
    study = load_study({"material": base, "field": 0, "set": {f"valleys.{written}.mass": [1, 2]}})
    assert [point.material.valleys[defined].mass for _, point in study.points()] == [1, 2]
    with pytest.raises(InputError, match="again"):
        load_material({"extends": base, "valleys": {written: {"mass": 1}, defined: {"mass": 2}}})


@pytest.mark.parametrize(
    ("change", "line", "words"),
    [
        ("  permittivity: 10", 5, "material.permittivity: conflicts with mechanisms.polar"),
        ("  sound_speed: null", 5, "material.sound_speed: .*needs `sound_speed`"),
        ("  valleys:\n    X: {mass: 0.6}\n    L: null", 7, "material.valleys.L: .*unknown valley"),
        ("  valleys:\n    L: {count: 1}", 6, "material.valleys.L.count: .*no final valley"),
        ("set:\n  sound_speed: 5 km/s\n  permittivity: 10", 7, "set.permittivity: conflicts"),
    ],
)
def test_a_conflict_with_a_preset_is_placed_at_the_change(path, change, line, words):
    path.write_text(f"field: 0\nmaterial:\n  extends: gaas\n  density: 5 g/cc\n{change}")
    with pytest.raises(InputError, match=words) as caught:
        load_study(path)
    assert (caught.value.file, caught.value.line) == (str(path), line)
