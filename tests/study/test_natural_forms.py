"""What a physicist types first: read where it is clear, and pointed to the right key where not."""

import json

import pytest

from ssmc.inputs.errors import InputError
from ssmc.inputs.synonyms import SYNONYMS
from ssmc.study import json_schema, load_study


@pytest.fixture
def load(tmp_path):
    def load(text):
        path = tmp_path / "study.yaml"
        path.write_text(f"material: gaas\n{text}\n", encoding="utf-8")
        return load_study(path)

    return load


@pytest.mark.parametrize(
    ("short", "long"),
    [
        ("[1, 2, 5] kV/cm", "[1 kV/cm, 2 kV/cm, 5 kV/cm]"),
        ("[1,2,5]V/µm  # é", "[1 V/um, 2 V/um, 5 V/um]"),
        ("[0.50,\n  1e1] V m^-1", "[0.5 V/m, 10 V/m]"),
        ("[0, {from: 1, to: 3, step: 1}] V/m", "[0, 1 V/m, 2 V/m, 3 V/m]"),
        ("{from: 1, to: 100, points: 3, scale: log} V/m", "[1 V/m, 10 V/m, 100 V/m]"),
        ("{from: 0, to: 0.3 V/m, step: 1 mV/cm}", "[0, 0.1 V/m, 0.2 V/m, 0.3 V/m]"),
        ("{from: 2 V/m, to: 1 V/m, step: -1 V/m}", "[2 V/m, 1 V/m]"),
        ("{from: 2 V/m, to: 1 V/m, step: 1 V/m}", "[2 V/m, 1 V/m]"),
        ("0\ndoping: [1, 2] ×10¹⁵ cm⁻³", "0\ndoping: [1e15 cm-3, 2e15 cm-3]"),
        ("0\ndoping: [1e15, 10^16] 1/cm^{3}", "0\ndoping: [1e15 cm-3, 1e16 cm-3]"),
        ("0\ntemperature: {from: -10, to: 0, step: 10} °C", "0\ntemperature: [-10 °C, 0 °C]"),
        ("0\ntemperature: {from: 300 K, to: 305 K, step: 9 °F}", "0\ntemperature: [300, 305] K"),
        ("0\ngamma: {from: 2x, to: 6x, step: 2x}", "0\ngamma: [2, 4, 6]x"),
        ("0\ngamma: [1e14, 2e14] /s", "0\ngamma: [1e14 /s, 2e14 /s]"),
        ("0\nmagnetic_field: [0, 0, -1] T", "0\nmagnetic_field: [0, 0, -1 T]"),
        (
            "0\nmagnetic_field: [[0, 0, 1], [0, 1, 0]] T",
            "0\nmagnetic_field: [[0, 0, 1 T], [0, 1, 0] T]",
        ),
        (
            "0\nset: {valleys.L.offset: [300, 310] meV, density: [5, 6] g/cc}",
            "0\nset:\n  valleys.L.offset: {from: 0.3 eV, to: 0.31 eV, step: 10 meV}\n"
            "  density: [5 g/cc, 6 g/cc]",
        ),
    ],
)
def test_one_unit_after_a_list_and_ranges_by_step(load, short, long):
    study = load(f"field: {short}")
    assert study == load(f"field: {long}")
    assert list(load_study(study.resolved()).points()) == list(study.points())


def test_text_that_looks_like_a_list_with_a_unit_is_left_alone(load):
    study = load("name: run [1, 2] K\nfield: [1, 2] V/m")
    assert (study.name, study.axes[0].values) == ("run [1, 2] K", (1, 2))


def test_phonons_in_a_sweep_and_in_a_stated_rate(load):
    study = load(
        "field: 0\nset:\n  mechanisms.polar.phonon_energy: [8.5 THz, 292 cm^-1]\n"
        "  mechanisms.own: {kind: constant, rate: 1e11 /s, energy_change: -8.5 THz}"
    )
    assert study.axes[-1].values == pytest.approx((0.0351532, 0.0362034), rel=2e-6)
    assert study.material.mechanisms["own"].energy_change == -study.axes[-1].values[0]


@pytest.mark.parametrize(
    ("text", "meant"),
    [
        *[(f"{key}: 1", "field") for key in ("electric_field", "Electric feild", "E", "EField")],
        ("electric field (kV/cm): 1", "field"),
        ("electric_field_direction: 111", "field_direction"),
        ("B_field: 1 T", "magnetic_field"),
        ("magnetic: 1 T", "magnetic_field"),
        ("T: 1 K", "temperature"),
        ("N_D: 0", "doping"),
        ("carrier concentration: 0", "carrier_density"),
        ("num_particles: 10", "trajectories"),
        ("Γ: 2x", "gamma"),
        ("field: {start: 0, to: 1 V/m, points: 2}", "from"),
        ("field: {from: 0, to: 1 V/m, steps: 2}", "points"),
        ("field: 0\nset: {dielectric_constant: 12}", "permittivity"),
        ("field: 0\nset: {valleys.L.effective_mass: 1}", "mass"),
        ("field: 0\ncluster: {kind: slurm, time: 1 h}", "walltime"),
        ("field: 0\ntransient: {time: 1 ps}", "duration"),
    ],
)
def test_another_word_for_a_key(load, text, meant):
    with pytest.raises(InputError, match=f"Did you mean '{meant}'"):
        load(text)


def test_every_synonym_leads_to_a_key():
    schema = json.dumps(json_schema())
    assert [key for key in SYNONYMS if f'"{key}"' not in schema] == []


@pytest.mark.parametrize(
    ("field", "words"),
    [
        ("-1 kV/cm", "negative.*reverse field_direction"),
        ("[-1, 0, 1] kV/cm", r"field\[0\].*reverse field_direction"),
        ("{from: -1, to: 1, step: 1} kV/cm", "field.from.*reverse field_direction"),
        ("[1 kV/cm, 0, 0]", r"field_direction: \[1, 0, 0\]"),
        ("[0, -2, -2] kV/cm", r"field_direction: \[0, -1, -1\]"),
        ("[[1, 0, 0], [0, 1, 0]] kV/cm", "not vectors.*field_direction"),
        ("{x: 1 kV/cm}", "not vectors.*field_direction"),
    ],
)
def test_a_sign_or_a_vector_points_to_field_direction(load, field, words):
    with pytest.raises(InputError, match=f"line 2: .*{words}"):
        load(f"field: {field}")


def test_three_fields_are_a_sweep_with_a_warning_if_they_look_like_a_vector(load):
    def doubts(text):
        return [warning for warning in load(text).warnings if "field_direction" in warning]

    assert "field_direction: [0.5, 1, 0]" in doubts("field: [1, 2, 0] kV/cm")[0]
    assert doubts("field: [0, 1, 2] kV/cm") == []
    assert doubts("field: [1, 2, 0] kV/cm\nfield_direction: 111") == []
