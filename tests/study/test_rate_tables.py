"""Rate tables as spreadsheets save them."""

import numpy as np
import pytest

from ssmc.inputs.errors import InputError
from ssmc.study import load_material, load_study

PLAIN = "energy (eV),ac (1/s)\n0,0\n0.25,1500\n1.5,2.5e12\n"
EXPECTED = ((0, 0.25, 1.5), (0, 1500, 2.5e12))
HEAD = "energy (eV),ac (1/s)\n"


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        path = tmp_path / "rates.csv"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        mechanisms = {"ac": {"kind": "tabulated", "file": path, **options}}
        material = load_material({"valleys": {"c": {"mass": 1}}, "mechanisms": mechanisms})
        return material.mechanisms["ac"].energies, material.mechanisms["ac"].rates

    return read


@pytest.mark.parametrize(
    "content",
    [
        PLAIN,
        PLAIN.replace("\n", "\r\n").encode("utf-8-sig"),
        PLAIN.replace(",", "\t").encode("utf-16"),
        PLAIN.replace(",", "|"),
        PLAIN.replace("\n", ",,\n,,,\n\n"),
        "sep=;\n" + PLAIN.replace(",", ";").replace(".", ","),
        f"Rates, by hand\nT,300\n\n{PLAIN}\nComputed in May, twice\n",
        PLAIN.replace("0,0\n", f"# cold, then hot\n0,0\n{HEAD}#0.1,5\n"),
        "# energy (eV) ac (1/s)\n0.0e0  0\n 2.5e-1 1.5e3\n1.5 2.5e12 \n",
        "Énergie [meV];AC [µs-1]\n0;0\n250;0,0015\n1.500;2.500.000\n".encode("cp1252"),
        'energy (eV),ac (1/s)\n0,0\n"0,25",1500\n"1,5","2,5E+12"\n',
        'energy (eV),ac (1/s)\n0,0\n0.25,"1,500"\n1.5,2.5×10¹²\n',
        "Energy,ac\neV,s^-1\n0,0\n0.25,1500\n1.5,2.5e12\n",
        "k,Energy,ac\n-,eV,s^-1\n1,0,0\n2,0.25,1500\n3,1.5,2.5e12\n",
        PLAIN.replace(HEAD, f"{HEAD}---,---\n").replace(",", "|"),
        PLAIN.replace(" (", "（").replace(")", "）"),
        "energy_eV,ac_per_s\n0,0\n0.25,1500\n1.5,2.5e12\n",
        "E / eV,ac (10^12 /s)\n0,0\n0.25,1.5e-9\n1.5,2.5\n",
        ",ac in Hz,note,E (eV)\n0,2.5e12,hot,1.5\n1,0,,0\n2,1500,a,0.25\n3,0,again,0\n",
        HEAD + "1.5,2.5e12\n0.25,1500\n0,0",
    ],
)
def test_forms_of_one_table(read, content):
    assert read(content) == EXPECTED


def test_options_settle_what_the_file_leaves_open(read):
    text = "х,скорость\n0,0\n250,1500\n1500,2.5e12\n".encode("cp1251")
    units = {"energy_unit": "meV", "rate_unit": "1/s"}
    assert read(text, encoding="cp1251", column="Скорость", energy_column="х", **units) == EXPECTED
    doubtful = "energy (eV);ac (1/s)\n0;1,500\n1;2,500\n"
    assert read(doubtful, decimal="comma")[1] == (1.5, 2.5)
    assert read(doubtful, decimal="point")[1] == (1500, 2500)
    assert read(HEAD + "0,\n1,5\n2,6", blank="zero") == ((0, 1, 2), (0, 5, 6))
    assert read(HEAD + "0,\n1,5\n2,6", blank="skip") == ((1, 2), (5, 6))


def test_a_step_keeps_both_rows_in_either_order(read):
    rows = ["0,0", "1,0", "1,5", "2,6"]
    for ordered in (rows, rows[::-1]):
        assert read(HEAD + "\n".join(ordered)) == ((0, 1, 1, 2), (0, 0, 5, 6))


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("energy (eV);ac (1/s)\n0;1,500\n1;2,500", "line 2.*'1,500' is ambiguous.*decimal: comma"),
        ("energy (eV);ac (1/s)\n0;1.500\n1;2.500", "line 2.*'1.500' is ambiguous"),
        ("energy (eV);ac (1/s)\n0,5;1\n1.5;2", "line 2.*decimal comma, but '1.5' on line 3"),
        (HEAD + "0,0\n0,25,1500", "line 3.*more numbers than the 2 columns"),
        ("energy,ac (1/s)\n0,0\n1,1", "line 1.*no unit.*energy_unit"),
        ("energy (eV),ac (cm)\n0,0\n1,1", "line 1.*wrong dimension"),
        ("energy (eV),ac (ps)\n0,0\n1,1", "line 2.*'0' is no lifetime.*blank: skip"),
        ("energy (eV),ac (s)\n0,0\n1,1e12", "line 1.*look like rates"),
        ("energy (eV),ac (meV)\n0,0\n1,1", "line 1.*'linewidth: im-sigma' or 'linewidth: full'"),
        (HEAD + "-4.05,0\n-3,1", "line 2.*negative.*'band_edge: -4.05 eV'"),
        ("energy (eV),acc (1/s)\n0,0\n1,1", "no column 'ac'. Did you mean 'acc'"),
        ("energy (eV),ac (1/s),AC (THz)\n0,0,0\n1,1,1", "2 columns are called 'ac'"),
        ("a (eV),b (eV),ac (1/s)\n0,0,0\n1,1,1", "which column is the energy"),
        ("0,0\n1,1", "no header"),
        (HEAD, "found no table"),
        (HEAD + "0,\n1,5\n2,6", "line 2.*blank rate is ambiguous"),
        (HEAD + "0,0\n,5\n2,6", "line 3.*is blank"),
        (HEAD + "0,0\n1,-5", "line 3.*negative"),
        (HEAD + "0,0\n1,nan\n2,1", "line 3.*not finite"),
        (HEAD + "#DIV/0!,0\n1,5\n2,6", "line 2.*not a number"),
        (HEAD + "0,0\n1,5\n#N/A,#N/A", "line 4.*not a number"),
        (HEAD + "0,0\n1,5\nTotal,5", "line 4.*not a number"),
        (HEAD + "1,5\n1,6\n1,7", "one energy only"),
    ],
)
def test_the_message_names_the_cause(read, content, words):
    with pytest.raises(InputError, match=words):
        read(content)


def test_an_option_cannot_contradict_the_header(read):
    with pytest.raises(InputError, match=r"energy_unit: the header .* says 'eV'"):
        read(PLAIN, energy_unit="meV")


def test_a_long_table_keeps_every_row_and_resolves_without_its_file(tmp_path):
    table = np.random.default_rng(1).uniform(0, 1, (20_000, 3)) * [2, 1e13, 1e13]
    table[0, 0] = 0
    folder = tmp_path / "my rates"
    folder.mkdir()
    np.savetxt(folder / "é.csv", table, "%.11e", ",", header="energy (eV),a (1/s),b (1/s)")
    (folder / "material.yaml").write_text(
        "valleys: {c: {mass: 1}}\nmechanisms:\n  a: {kind: tabulated, file: é.csv}\n"
        "  other: {Kind: Tabulated, File: é.csv, Column: B, energy_change: 50 meV}",
        encoding="utf-8",
    )
    (tmp_path / "study.yaml").write_text("field: 0\nmaterial: {extends: my rates/material.yaml}")
    study = load_study(tmp_path / "study.yaml")
    other = study.material.mechanisms["other"]
    expected = table[np.argsort(table[:, 0])][:, [0, 2]].T
    np.testing.assert_allclose([other.energies, other.rates], expected, rtol=1e-11)
    assert any("detailed balance" in warning for warning in study.warnings)
    (folder / "é.csv").unlink()
    assert list(load_study(study.resolved()).points()) == list(study.points())
