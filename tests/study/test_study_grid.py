"""What a valid study means: its axes, points, settings and warnings."""

import json

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ssmc.inputs.errors import InputError
from ssmc.study import load_material, load_study, preset_names
from ssmc.study.spec import StudySpec


def study(**keys):
    return load_study({"material": "si-simple", "field": "1 kV/cm"} | keys)


def points(**keys):
    return [point for _, point in study(**keys).points()]


def test_defaults():
    loaded = study()
    assert [(axis.name, axis.values, axis.units) for axis in loaded.axes] == [
        ("field", (1e5,), "V/m"),
        ("doping", (0.0,), "m^-3"),
        ("temperature", (300.0,), "K"),
    ]
    assert loaded.settings.precision == {"mobility": 0.01, "mean_energy": 0.01}
    assert (loaded.settings.trajectories, loaded.cluster, loaded.warnings) == (None, None, ())


def test_effort():
    fixed = study(duration="200 ps").settings
    assert (fixed.trajectories, fixed.duration, fixed.precision) == (1024, 2e-10, {})
    assert study(duration="200 ps", precision="2%").settings.trajectories is None
    assert study(precision={"Drift Velocity": 0.001}).settings.precision == {"drift_velocity": 1e-3}


def test_gamma():
    rates = study(gamma=["2e13 /s", "5 THz"], gamma_policy=["local", "Raise"]).settings
    assert (rates.gamma, rates.gamma_is_multiple) == ((2e13, 5e12), False)
    assert rates.gamma_policy == ("raise",)
    multiples = study(gamma={"from": "1x", "to": "16x", "points": 5, "scale": "log"}).settings
    assert (multiples.gamma, multiples.gamma_is_multiple) == ((1, 2, 4, 8, 16), True)


def test_a_range_gives_the_same_values_as_a_list():
    log = {"from": "100 V/cm", "to": "100 kV/cm", "points": 4, "scale": "LOG"}
    assert study(field=[0, log]).axes[0].values == (0, 1e4, 1e5, 1e6, 1e7)
    linear = {"from": "-0.1 T", "to": "0.3 T", "points": 5}
    assert study(magnetic_field=linear).axes[3].values == (-0.1, 0, 0.1, 0.2, 0.3)


def test_points_come_in_c_order_and_match_their_coordinates():
    loaded = study(
        field=["2 V/m", "1 V/m"],
        temperature=("77 K", "300 K", "200 K"),
        field_direction=np.array([[1, 0, 0], [0, 2, 0]]),
        magnetic_field=["1 T", "-1 T"],
        set={"Valleys.Conduction.Mass": [0.2, 0.1], "density": ["1 g/cc", "2 g/cc"]},
    )
    names = ["field_direction", "magnetic_field", "valleys_conduction_mass", "density"]
    assert [axis.name for axis in loaded.axes[3:]] == names
    assert [index for index, _ in loaded.points()] == list(np.ndindex(2, 1, 3, 2, 2, 2, 2))
    assert loaded.size == 96
    for index, point in loaded.points():
        assert [axis.values[i] for axis, i in zip(loaded.axes, index, strict=True)] == [
            point.field,
            point.doping,
            point.temperature,
            {(1, 0, 0): "[1 0 0]", (0, 1, 0): "[0 2 0]"}[point.field_direction],
            point.magnetic_field[2],
            point.material.valleys["conduction"].mass,
            point.material.density,
        ]


def test_spellings_of_a_direction_give_the_same_bits():
    spellings = [[1, -1, 0], [7, -7, -0.0], [0.3, -0.3, 0], "<1-10>", "[1 -1 0]", ["1 -1 0"]]
    found = {repr(points(field_direction=value)[0].field_direction) for value in spellings}
    assert found == {"(0.707106781187, -0.707106781187, 0.0)"}
    assert study(field_direction=["<100>", "<111>"]).axes[3].values == ("[1 0 0]", "[1 1 1]")


def test_magnetic_fields():
    vector = study(magnetic_field=["0 T", 0, "1e4 G"])
    assert len(vector.axes) == 3
    assert points(magnetic_field="1 T") == [point for _, point in vector.points()]
    along = points(magnetic_field=["5 T", 0, "-5 T"], magnetic_field_direction=[3, 4, 0])
    assert repr([p.magnetic_field for p in along[1:]]) == "[(0.0, 0.0, 0.0), (-3.0, -4.0, 0.0)]"
    line = study(magnetic_field=[["-3 T", "-4 T", 0], [0, 0, 0], ["6 T", "8 T", 0]]).axes[3]
    assert (line.values, line.units) == ((-5, 0, 10), "T")
    apart = study(magnetic_field=[["1 T", 0, 0], [0, "1 T", 0]]).axes[3]
    assert apart.values == ("[1 0 0] T", "[0 1 0] T")


def test_a_cold_gas_in_reduced_units():
    (point,) = points(material="reid-ramp", field="12 Td", magnetic_field="200 Hx", temperature=0)
    assert (point.field, point.magnetic_field, point.temperature) == (1200, (0, 0, 0.02), 0)
    with pytest.raises(InputError, match="one fixed gas_density"):
        study(material="reid-ramp", field="12 Td", set={"gas_density": ["1 /m3", "2 /m3"]})


def test_an_override_equals_the_same_value_in_a_sweep_or_a_material():
    key = "mechanisms.acoustic.deformation_potential"
    fixed = study(set={key: "8000 meV"}, disable="Impurity")
    assert len(fixed.axes) == 3
    swept = points(set={key: {"from": "9 eV", "to": "8 eV", "points": 2}}, disable=["impurity"])
    changes = {"Acoustic": {"deformation_potential": "8 eV"}, "impurity": None}
    extended = load_material({"extends": "si-simple", "mechanisms": changes})
    assert fixed.material.fingerprint == swept[1].material.fingerprint == extended.fingerprint
    assert swept[0].material.fingerprint != extended.fingerprint


def test_words_counts_and_items_of_lists_can_be_swept():
    changes = {
        "mechanisms.impurity.kind": ["Ridley", "brooks-herring"],
        "valleys.X.count": [6, 12],
        "valleys.X.axes": [[1, 0, 0], [0, 1, 0], [0, 1, 1]],
        "valleys.X.axes.2.1": [0, 0.5],
    }
    loaded = study(material="si", set=changes)
    values = [("ridley", "brooks-herring"), (6, 12), (0, 0.5)]
    assert [axis.values for axis in loaded.axes[3:]] == values
    last = list(loaded.points())[-1][1].material
    assert (last.valleys["X"].count, last.valleys["X"].axes[2]) == (12, (0, 0.5, 1))
    assert last.mechanisms["impurity"].kind == "brooks-herring"
    assert load_study(loaded.resolved()) == loaded


def test_every_material_of_a_sweep_is_checked_before_it_runs():
    with pytest.raises(InputError, match="multiple of 3"):
        study(material="si", set={"valleys.X.count": [6, 7]})


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"doping": "3e18 cm^-3"}, "degenerate at 300 K"),
        ({"doping": "1e17 cm^-3", "temperature": ["300 K", "10 K"]}, "degenerate at 10 K"),
        ({"doping": "1e15 cm^-3", "disable": "impurity"}, "no impurity mechanism"),
        ({"gamma_policy": "raise"}, "no effect without gamma"),
        ({"gamma": "2x", "gamma_policy": "local"}, "gamma has no effect"),
        ({"magnetic_field": ["0 T", "1 T", "2 T"]}, "read as the one vector"),
        ({"field": [0, "1 V/m"], "precision": {"drift_velocity": "1%"}}, "where field is zero"),
    ],
)
def test_warnings(keys, words):
    (warning,) = [w for w in study(**keys).warnings if "leaves the range" not in w]
    assert words in warning


@pytest.mark.parametrize("material", preset_names())
def test_the_resolved_study_loads_as_the_same_study(material):
    loaded = study(
        material=material,
        name="$(a); <b>é</b>",
        field=[0, {"from": "1 V/cm", "to": "7 kV/cm", "points": 4, "scale": "log"}],
        temperature="80.1 °F",
        field_direction=[[1, 2, 3]],
        magnetic_field=["0.1 T", "3 G"],
        magnetic_field_direction=[1, 1, 1],
        set={"max_energy": ["10 eV", "11 eV"]},
        gamma="3.3x",
        burn_in=0,
        precision={"hall_factor": "3%"},
        flights="1e3",
        transient={"duration": "3 ps"},
        cluster={"kind": "slurm", "walltime": "90 min", "memory": "2 GiB"},
    )
    again = load_study(json.loads(json.dumps(loaded.resolved())))
    assert again == loaded
    assert again.material.fingerprint == loaded.material.fingerprint
    assert again.resolved() == loaded.resolved()


WORDS = ["1 V/m", "2 K", "2x", "1 T", "1 ps", "si", "acoustic", "1e3", "", "tabulated", "constant"]
KEYS = ["from", "to", "points", "extends", "valleys", "mechanisms", "kind", "file", "mobility"]
PATHS = ["density", "valleys.conduction", "valleys.conduction.mass", "mechanisms.acoustic.kind"]
values = st.recursive(
    st.sampled_from([None, True, 0, 1, 3, -1, 0.5, float("nan"), *WORDS]),
    lambda inner: (
        st.lists(inner, max_size=3)
        | st.dictionaries(st.sampled_from([*KEYS, *PATHS, "acoustic", 1]), inner, max_size=3)
    ),
    max_leaves=6,
)


@settings(derandomize=True, database=None, deadline=None, max_examples=300)
@given(
    st.sampled_from([field.alias or key for key, field in StudySpec.model_fields.items()]), values
)
def test_any_value_gives_a_study_or_an_input_error(key, value):
    try:
        loaded = study(**{key: value})
    except InputError as error:
        assert error.key
    else:
        assert list(load_study(loaded.resolved()).points()) == list(loaded.points())
