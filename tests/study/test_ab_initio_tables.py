"""Rate tables as other codes write them: absolute energies, single states, lifetimes, widths."""

import numpy as np
import pytest
from scipy import constants

from ssmc.inputs.errors import InputError
from ssmc.study import load_study

HEAD = "energy (eV),ph (1/s)\n"
HBAR = constants.hbar / constants.e  # eV s


@pytest.fixture
def read(tmp_path):
    """The energies, the rates and the warnings."""

    def read(content, **options):
        path = tmp_path / "rates.csv"
        if not isinstance(content, str):
            content = HEAD + "\n".join(f"{energy:.12g},{rate:.12g}" for energy, rate in content)
        path.write_text(content, encoding="utf-8")
        mechanisms = {"ph": {"kind": "tabulated", "file": path, **options}}
        material = {"valleys": {"c": {"mass": 0.3}}, "mechanisms": mechanisms}
        study = load_study({"material": material, "field": 0})
        table = study.material.mechanisms["ph"]
        return table.energies, table.rates, study.warnings

    return read


@pytest.mark.parametrize("first_rate", [1e12, 0])
def test_absolute_energies_get_the_advice_that_mends_them(read, first_rate):
    rows = [(6.0123, first_rate), (6.1123, 1e13), (8.0123, 1e14)]
    energies, _, (warning,) = read(rows)
    assert energies == (6.0123, 6.1123, 8.0123)
    assert "name the band edge, such as `band_edge: 6.0123 eV`" in warning
    assert read(rows, band_edge="6.0123 eV") == ((0, 0.1, 2), (first_rate, 1e13, 1e14), ())


def test_a_table_may_start_at_its_threshold(read):
    warnings = read([(1.2, 0), (3, 1e14)], energy_change="-1.12 eV")[2]
    assert not any("starts at" in warning for warning in warnings)


def test_a_band_edge_below_zero_in_other_units_and_above_some_rows(read):
    assert read([(-4.05, 1), (-3.05, 2)], band_edge="-4.05 eV") == ((0, 1), (1, 2), ())
    energies, _, warnings = read("E (Ry),ph (1/s)\n0.437,1\n0.537,2", band_edge="0.437 Ry")
    assert (energies, warnings) == ((0, pytest.approx(1.360569312)), ())
    *table, (warning,) = read([(4.1, 9), (4.9, 9), (6, 1), (7, 2)], band_edge="6 eV")
    assert table == [(0, 1), (1, 2)]
    assert "without its rows below `band_edge` (2)" in warning
    with pytest.raises(InputError, match="band_edge: fewer than two rows"):
        read([(4, 1), (5, 2)], band_edge="5 eV")


def test_states_at_one_energy_are_averaged_in_any_order(read):
    rows = [(0.5, 3e13), (0, 1e12), (0.5, 3.6e13), (2, 1e14), (0.50003, 2.4e13), (0.5, 2.7e13)]
    *table, (warning,) = read(rows)
    assert table == [(0, 0.5000075, 2), (1e12, 2.925e13, 1e14)]
    assert "averaged. They differ from their mean by up to 23.1% (line 4)" in warning
    for other in (sorted(rows), sorted(rows)[::-1], rows[::-1]):
        assert list(read(other)[:2]) == table
    assert read(rows, average="0.1 meV") == (*table, ())
    assert read(rows, average=0)[:2] == ((0, 0.5, 0.50003, 2), (1e12, 3.1e13, 2.4e13, 1e14))


def test_steps_and_close_rows_of_a_curve_are_kept(read):
    rows = [(0, 0), (1e-6, 1), (1e-5, 3), (0.06, 200), (0.06, 900), (0.06001, 950), (1, 800)]
    assert read(rows) == (*zip(*rows, strict=True), ())


def test_scattered_states_are_flagged_and_their_average_is_the_curve(read):
    random = np.random.default_rng(1)
    energies = np.linspace(0, 1, 20_001)
    rates = 1e13 * (1 + energies) * random.normal(1, 0.1, len(energies))
    rows = random.permutation(np.column_stack([energies, rates]))
    kept, _, (warning,) = read(rows)
    assert len(kept) == len(rows)
    assert "zigzags" in warning
    centres, means, warnings = read(rows, average="49.99 meV")  # 1000 rows to a group
    assert (centres[0], centres[-1], len(centres)) == (0, 1, 22)
    assert not any("zigzags" in warning for warning in warnings)
    expected = 1e13 * (1 + np.array(centres[1:-1]))
    np.testing.assert_allclose(means[1:-1], expected, rtol=4 * 0.1 / 1000**0.5)
    with pytest.raises(InputError, match="average: this is wider than the whole table"):
        read(rows, average="5 eV")


@pytest.mark.parametrize(
    ("header", "cells", "options"),
    [
        ("ph (fs)", (100, 25), {}),
        ("tau_ps", (0.1, 0.025), {"column": "tau"}),
        ("ph", (100, 25), {"rate_unit": "fs"}),
        ("ph (meV)", (1e16 * HBAR, 4e16 * HBAR), {"linewidth": "full"}),
        ("ph (meV)", (0.5e16 * HBAR, 2e16 * HBAR), {"linewidth": "im-sigma"}),
        (
            "Im(Σ) (eV)",
            (-0.5e13 * HBAR, -2e13 * HBAR),
            {"linewidth": "im-sigma", "column": "Im(Σ)"},
        ),
        ("ph_1_s", (1e13, 4e13), {"rate_unit": "1/s", "column": "ph_1_s"}),
    ],
)
def test_lifetimes_and_linewidths(read, header, cells, options):
    energies, rates, warnings = read(f"Enk (eV),{header}\n0,{cells[0]}\n1,{cells[1]}", **options)
    assert (energies, warnings) == ((0, 1), ())
    assert rates == pytest.approx((1e13, 4e13), rel=1e-8)


@pytest.mark.parametrize(
    ("text", "options", "words"),
    [
        ("ph (1/s)\n0,1\n1,2", {"linewidth": "full"}, "linewidth: .* is not an energy"),
        ("ph (1/s)\n0,1\n1,2", {"rate_unit": "fs"}, "rate_unit: the header .* says '1/s'"),
        ("ph (meV)\n0,1\n1,-2", {"linewidth": "im-sigma"}, "line 3.*'-2' is negative"),
        ("rate (ps)\n0,1\n1,2", {"column": "rate"}, "look like rates"),
        ("ph/ps\n0,1\n1,2", {"column": "ph/ps"}, "gives no unit"),
    ],
)
def test_a_doubtful_unit_is_refused(read, text, options, words):
    with pytest.raises(InputError, match=words):
        read(f"energy (eV),{text}", **options)


def test_options_of_a_file_are_refused_inline():
    table = {"kind": "tabulated", "energies": [6, 7], "rates": [1, 2], "band_edge": "6 eV"}
    with pytest.raises(InputError, match="band_edge: this applies to a file only"):
        load_study({"field": 0, "material": {"extends": "si", "mechanisms": {"ph": table}}})
