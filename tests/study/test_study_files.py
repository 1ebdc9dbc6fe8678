"""Study files as people save them, and the one message that a bad one gets."""

import json
import re

import pytest

from ssmc.inputs.errors import InputError
from ssmc.inputs.text import MAX_FILE_BYTES
from ssmc.study import load_study

STUDY = """\
# Größe des Feldes
name: run
material: si-simple
field: [100 V/cm, 0.3 V/µm]
temperature: 27 °C
"""


@pytest.fixture
def load(tmp_path):
    def load(content, name="study.yaml"):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return load_study(path)

    return load


@pytest.mark.parametrize(
    "encoding",
    [
        *("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"),
        *("cp1252", "cp1250", "cp850", "cp437", "mac_roman"),
    ],
)
def test_encodings_and_line_ends(load, encoding):
    expected = load(STUDY)
    assert expected.axes[0].values == (1e4, 3e5)
    for line_end in ("\n", "\r\n", "\r"):
        assert load(STUDY.replace("\n", line_end).encode(encoding)) == expected


def test_a_stray_byte_leaves_utf8_alone(load):
    study = load(STUDY.encode().replace(b"run", b"r\xe9"))
    assert (study.name, study.axes) == ("ré", load(STUDY).axes)
    assert "mixed with cp1252" in study.warnings[0]


def test_a_guessed_code_page_warns_only_where_it_may_garble_a_name(load):
    plain = "# кремний\nmaterial: si\nfield: 1 V/µm\n"
    assert load(plain.encode("cp1251")).warnings == ()
    with pytest.raises(InputError, match=r"there is no file.*was read as cp1252"):
        load("material: кремний.yaml\nfield: 0".encode("cp1251"))


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        *[(name, "cp1251") for name in ("кремний", "Si_кр", "300 К", "'a #1 я'")],
        *[(name, "gbk") for name in ("硅", "硅模拟", "Si 掺杂")],
        *[(name, "cp932") for name in ("シリコン", "ケイ素")],
        *[(name, "cp949") for name in ("실리콘", "Si 및 Ge")],
        ("křemík", "cp1250"),
    ],
)
def test_a_name_in_a_code_page_is_never_garbled_silently(load, name, encoding):
    (warning,) = load(f"name: {name}\nmaterial: si\nfield: 0".encode(encoding)).warnings
    assert re.search("was read as .*cp1252.*Save it as UTF-8", warning)


def test_any_letter_case_and_other_units_give_the_same_study(load):
    first = load("material: si\nfield: 1 kV/cm\ndoping: 1e15 cm^-3\ngamma: 4x\ntrajectories: 10000")
    second = load(
        "```yaml\nMATERIAL: Si\nField:\t1e5V/m\nDoping:\xa01×10²¹ /m3\nGamma: [4×]\n"
        "Gamma-Policy: [LOCAL, Constant]\nTrajectories: 1e4\n```\n"
    )
    assert second == first
    assert list(second.points()) == list(first.points())


def test_paths_with_spaces_and_accents_are_relative_to_their_file(load, tmp_path):
    (tmp_path / "mes matériaux").mkdir()
    (tmp_path / "mes matériaux" / "silicium dopé.yml").write_text("extends: si")
    study = load("material: mes matériaux\\silicium dopé.yml\nfield: 0", "étude 1.yaml")
    assert (study.name, study.material.name) == ("étude 1", "silicium dopé")


def test_yaml_does_not_reinterpret_values(load):
    study = load("name: no\nmaterial: si\nfield: 0\nseed: 010\nfield_direction: 011")
    assert (study.name, study.settings.seed) == ("no", 10)
    assert next(study.points())[1].field_direction == pytest.approx((0, 0.5**0.5, 0.5**0.5))
    assert load("name: 1.10\nmaterial: si\nfield: 0").name == "1.10"


def test_a_resolved_study_loads_from_a_json_file(load):
    study = load(STUDY.replace("run", "𝛤 à 1e5"))
    assert load(json.dumps(study.resolved(), indent="\t"), "study.json") == study


def test_aliases_and_merges(load):
    study = load(
        "material: si\nfield: [&a {from: 1 V/m, to: 2 V/m, points: 2},\n"
        "  {<<: *a, from: 3 V/m, To: 4 V/m}]"
    )
    assert study.axes[0].values == (1, 2, 3, 4)


@pytest.mark.parametrize(
    ("text", "line", "words"),
    [
        ("temprature: 300 K", 3, "temprature: unknown key.*Did you mean 'temperature'"),
        ("field: 2 V/m", 3, "field: duplicate key, first given on line 2"),
        ("FIELD: 2 V/m", 3, "FIELD: duplicate key"),
        ("doping: 1e15 K", 3, "doping: .*wrong dimension.*cm\\^-3"),
        ("doping: 1e15", 3, "doping: '1e15' has no unit"),
        ("doping:\n  - 0\n  - -1e15 cm-3", 5, r"doping\[1\]: .*negative"),
        ("doping: 1,5e15 cm-3", 3, "doping: .*ambiguous"),
        ("doping: [0,5e15 cm-3]", 3, "doping: .*ambiguous"),
        ("set: {permittivity: [11,7, 12,9]}", 3, "ambiguous"),
        ("set: {permittivity: 11,7}", 3, "ambiguous"),
        ("doping: .nan", 3, "doping: .*not finite"),
        ("doping: 1e40 cm-3", 3, "doping: .*above the limit"),
        ("doping: []", 3, "doping: the list is empty"),
        ("doping:", 3, "doping: .*found nothing"),
        ("doping: [1e15 cm-3, 1e21 m-3]", 3, "stands twice"),
        ("doping:\n  from: 0\n  to: 1 m-3\n  points: 3\n  scale: log", 7, "cannot reach zero"),
        ("doping:\n  from: 0\n  to: 1 m-3\n  pionts: 3", 6, "Did you mean 'points'"),
        ("doping:\n  from: 0\n  to: 1 K\n  points: 3", 5, "doping.to: .*wrong dimension"),
        ("doping: {from: 0, to: 1 m-3}", 3, "'points' is missing"),
        ("doping: {from: 0, to: 1 m-3, points: 1}", 3, "do not fit"),
        ("doping: {from: 0, to: 1 m-3, points: 1e12}", 3, "doping.points: .*at most 100000"),
        ("doping: -1e15 cm-3", 3, "negative.*donors and acceptors"),
        ("doping: {from: 0, to: 10 m-3, step: 3 m-3}", 3, "step: the ends are 3.333333 steps"),
        ("doping: {from: 0, to: 1 m-3, step: 2 m-3}", 3, "step: the ends are 0.5 steps"),
        ("doping: {from: 0, to: 1 m-3, step: 0}", 3, "step: .*does not lead to the end"),
        ("doping: {from: 0, to: 1 m-3, step: -1 m-3}", 3, "step: .*does not lead to the end"),
        ("doping: {from: 0, to: 1 m-3, step: 1}", 3, "step: .*no unit"),
        ("doping: {from: 0, to: 1 cm-3, step: 1 m-3}", 3, "step: more than the limit"),
        ("doping: {from: 0, to: 1 m-3, step: 1 m-3, points: 2}", 3, "cannot go with points"),
        ("doping: {from: 1, to: 9, step: 2, scale: log} m-3", 3, "log range has no one step"),
        ("doping: [100 200 500] cm-3", 3, "doping: .*not '100 200 500'. Put commas"),
        ("doping: [1, 2 m-3] cm-3", 3, "doping: .*not '2 m-3'"),
        ("doping: [1, 2] 100 cm-3", 3, "Only a unit may follow a list"),
        ("doping: [1, 2] K", 3, r"doping\[0\]: .*wrong dimension"),
        ("doping: [0,5, 1,5] cm-3", 3, "ambiguous"),
        ("doping: '[1, 2] cm-3'", 3, "each value needs its own unit"),
        ("disable: [acoustic] impurity", 3, "needs plain numbers"),
        ("temperature: 0 K", 3, "undefined at 0 K"),
        ("field_direction: [0, 0, 0]", 3, "not a direction"),
        ("field_direction: [1, 1]", 3, "3 components"),
        ("field_direction: [100, 110, 111]", 3, "one direction or three"),
        ("field_direction: [[1, 1, 1], [2, 2, 2]]", 3, "stands twice"),
        ("magnetic_field: [0, 0, 1]", 3, "no unit"),
        ("magnetic_field: 200 Hx", 3, "gas_density"),
        ("magnetic_field_direction: [0, 0, 1]", 3, "no magnetic field"),
        ("gamma: [2x, 1e13 /s]", 3, "mixed"),
        ("gamma: 4", 3, "'4 /s' for a rate, or '4x'"),
        ("gamma: 0x", 3, "is zero"),
        ("gamma: 2x\ngamma_policy: rase", 4, "Did you mean 'raise'"),
        ("precision: 1", 3, "100% or more"),
        ("precision:\n  mobilty: 1%", 4, "Did you mean 'mobility'"),
        ("precision:\n  hall_factor: 1%", 4, "without a magnetic_field"),
        ("precision: 1%\ntrajectories: 100", 4, "cannot go with precision"),
        ("trajectories: 1", 3, "trajectories: .*at least 2"),
        ("flights: 1e7", 3, "flights: .*too large"),
        ("seed: 1.5", 3, "not a whole number"),
        ("transient:\n  duration: 1 ps\n  points: 1001", 5, "transient.points: .*at most 1000"),
        ("transient: 5 ps", 3, "Give a mapping"),
        ("cluster:\n  kind: slurm\n  job: 2", 5, "Did you mean 'jobs'"),
        ("name: ../elsewhere", 3, "cannot name a folder"),
        ('name: "a\\nb"', 3, "cannot name a folder"),
        ("disable: [impurty]", 3, "Did you mean 'impurity'"),
        ("disable: [impurity, acoustic]", 3, "no mechanism is left"),
        ("set:\n  density: 1 g/cc\n  sound_sped: 1 m/s", 5, "Did you mean 'sound_speed'"),
        ("set:\n  mechanisms.acustic.x: 1", 4, "Did you mean 'acoustic'"),
        ("set:\n  density: [1 g/cc,\n    -1 g/cc]", 5, r"set.density\[1\]: .*negative"),
        ("set:\n  valleys.conduction.mass: 1 eV", 4, "set.valleys.conduction.mass: .*plain"),
        ("set:\n  density: null", 4, "needs `density`"),
        ("seed: !!python/object/apply:os.getpid []", 3, "tag .* is not allowed"),
        ("seed: &a [*a]", 3, "no finished anchor"),
        ("seed: " + "[" * 50 + "]" * 50, 3, "nested deeper"),
        ("transient:\n\tduration: 1 ps", 4, "not tabs"),
        ("doping: [0\nseed: 1", 4, "not valid YAML.*starts on line 3"),
        ("seed: \x07", 3, "control character"),
        ("---\nseed: 2", 3, "second YAML document"),
    ],
)
def test_one_message_with_the_key_its_line_and_the_cure(load, tmp_path, text, line, words):
    with pytest.raises(InputError, match=words) as caught:
        load(f"material: si-simple\nfield: 1 kV/cm\n{text}\n")
    message = str(caught.value)
    assert message.startswith(f"{tmp_path / 'study.yaml'}, line {line}: ")
    assert message.isprintable()


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("", "the file is empty"),
        ("- a", "expected keys, found a list"),
        ("material: si", "'field' is missing"),
        ("material: silicone\nfield: 0", "line 1: material: .*neither a preset nor a file"),
        ("material: none.yaml\nfield: 0", "line 1: material: there is no file 'none.yaml'"),
        (b"PK\x03\x04 a workbook", "not a text file"),
    ],
)
def test_files_that_are_no_study(load, content, words):
    with pytest.raises(InputError, match=words):
        load(content)


def test_a_missing_file_and_a_folder(tmp_path):
    for path in (tmp_path / "none.yaml", tmp_path):
        with pytest.raises(InputError, match="cannot read this file"):
            load_study(path)


def test_limits(load):
    with pytest.raises(InputError, match="limit of 32 MiB"):
        load(b"#" * (MAX_FILE_BYTES + 1))
    levels = "".join(f"a{n}: &a{n} [{f'*a{n - 1}, ' * 10}]\n" for n in range(1, 12))
    with pytest.raises(InputError, match="aliases expand to more than the limit"):
        load(f"a0: &a0 x\n{levels}")
    with pytest.raises(InputError, match="line 2: field: the grid has 2,000,000 runs"):
        load(
            "material: si\nfield: {from: 0, to: 1 V/m, points: 2000}\n"
            "doping: {from: 0, to: 1 m-3, points: 1000}"
        )
