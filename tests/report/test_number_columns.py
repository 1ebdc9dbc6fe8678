"""One number format a column, in the terminal and in the report."""

import re

import numpy as np
import pytest

from ssmc.output.files import write_json
from ssmc.output.folder import Folder
from ssmc.report.tables import tables
from ssmc.results.notation import measured_cells, number_cells
from ssmc.results.store import summary_rows
from ssmc.workflow.display import conclude

NAN = np.nan


@pytest.mark.parametrize(
    ("values", "texts", "power"),
    [
        ([300, 7848.2, 11290.1], ["300", "7848", "11290"], 0),
        ([0, 1e16, 1e17], ["0", "1", "10"], 16),
        ([-2, 0.1, NAN], ["−2.0", "0.1", "–"], 0),
        ([300.01, 300.02], ["300.01", "300.02"], 0),
        ([1e10, 2.5e19], ["1.00e+10", "2.50e+19"], 0),
        ([0], ["0"], 0),
    ],
)
def test_given_values_share_a_format(values, texts, power):
    assert number_cells(np.array(values, float), given=True) == (texts, power)


@pytest.mark.parametrize(
    ("values", "errors", "texts", "power"),
    [
        ([1430.83], [0.61], ["1430.83 ± 0.61"], 0),
        ([-0.25, NAN], [0.031, 1], ["−0.250 ± 0.031", "–"], 0),
        ([143083], [120], ["1.4308 ± 0.0012"], 5),
        ([1430.83, 648.71], [12.3, 0.41], ["1430.8 ± 12.3", "648.7 ±  0.4"], 0),
        ([4e5, 1e7], [600, 2e4], ["0.4000 ± 0.0006", "10.0000 ± 0.0200"], 6),
        ([100], [0], ["100.0 ± 0.0"], 0),
    ],
)
def test_measurements_share_a_format_that_shows_every_error(values, errors, texts, power):
    assert measured_cells(np.array(values, float), np.array(errors, float)) == (texts, power)


def test_a_runaway_does_not_set_the_format():
    cells = measured_cells(np.array([40.1, 3e6]), np.array([0.12, 1e5]), np.array([True, False]))
    assert cells == (["40.10 ± 0.12", "3000000.00 ± 100000.00"], 0)


def decimals(cells):
    assert not any("×10" in cell for cell in cells)
    return {len(n.partition(".")[2]) for cell in cells for n in re.findall(r"[\d.]+", cell)}


def test_the_terminals_table_has_one_format_a_column_and_no_drift_at_zero_field(swept):
    tree = swept("troubled").tree
    headers, rows = summary_rows(tree, 30)
    assert all(len(decimals(column)) <= 1 for column in zip(*rows, strict=True))
    assert headers[:3] == ["field (V/cm)", "doping (10¹⁶ cm⁻³)", "drift (10⁶ cm/s)"]
    drift = tree["drift_velocity"][0, 0, 0].item() * 1e2
    assert float(rows[0][2].split("±")[0]) * 1e6 == pytest.approx(drift, rel=1e-3)
    assert [row[2] for row in rows if row[0] == "0"] == ["–", "–"]
    assert not any("drift" in header for header in summary_rows(tree.isel(field=[1]), 30)[0])


def test_the_reports_tables_have_one_format_a_column(swept):
    for table in tables(swept("troubled").results).values():
        assert all(len(decimals(c.cells)) <= 1 for c in table.columns if c.kind != "text")


def test_a_run_closes_with_its_answer_and_one_place_for_each_warning(tmp_path, capsys):
    folder = Folder(tmp_path)
    stamps = folder.stamps("any")
    stamps.table.parent.mkdir(parents=True)
    warnings = ["Known.", "Too hot. At 1 K (by 2; cool it); 2 K (by 3; cool it); and 5 more."]
    table = {"headers": ["T (K)"], "rows": [["1"]], "warnings": warnings, "answer": ["Use this."]}
    write_json(stamps.table, table)
    write_json(stamps.failures, {"points": 1, "failed": []})
    conclude(folder, stamps, ["Known."])
    out, err = capsys.readouterr()
    assert err == "warning: Too hot. At 1 K (by 2; cool it), and elsewhere.\n"
    assert out.splitlines()[-2:] == ["Use this.", f"Results: {folder.store}"]
