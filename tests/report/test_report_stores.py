"""The report and the summary, of stores that other versions wrote and for other programs."""

import codecs
import csv
import shutil
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import zarr

from ssmc.report.figures import draw_figures
from ssmc.report.page import write_report
from ssmc.report.tables import tables
from ssmc.results.store import write_summary


@pytest.mark.filterwarnings("ignore:Consolidated metadata")
def test_flags_that_xarray_stored_as_int8_give_the_same_page(swept, tmp_path):
    troubled = swept("troubled")
    store = shutil.copytree(troubled.store, tmp_path / "results.zarr")
    root = zarr.open_group(store, mode="r+", use_consolidated=False)
    arrays = [(n, a) for n, a in root.members(max_depth=None) if isinstance(a, zarr.Array)]
    for name, array in arrays:
        if array.dtype == bool:
            root.create_array(
                name,
                data=array[...].astype(np.int8),
                attributes={**array.attrs, "dtype": "bool"},
                dimension_names=array.metadata.dimension_names,
                overwrite=True,
            )
    zarr.consolidate_metadata(store)
    assert zarr.open_group(store, mode="r")["gamma/steady"].dtype == np.int8
    expected = troubled.report()
    write_report(store, expected.with_name("figures"), tmp_path / "report.html")
    assert (tmp_path / "report.html").read_bytes() == expected.read_bytes()


def test_a_store_of_the_first_release_gets_its_report(tmp_path):
    with zipfile.ZipFile(Path(__file__).parents[1] / "results/format-1.zip") as archive:
        archive.extractall(tmp_path)
    store = min(tmp_path.rglob("zarr.json"), key=lambda path: len(path.parts)).parent
    draw_figures(store, tmp_path / "figures")
    write_report(store, tmp_path / "figures", tmp_path / "report.html")
    assert 'id="gamma_verdicts"' in (tmp_path / "report.html").read_text("utf-8")


def test_the_summary_is_ascii_whatever_our_sentences_say(swept, tmp_path):
    tree = swept("troubled").tree.copy(deep=True)
    tree["gamma/verdict"].values[0, 0, 0] = "Γ = 2×10¹⁴ s⁻¹ is within ±1%"
    write_summary(tree, tmp_path / "summary.csv")
    with open(tmp_path / "summary.csv", encoding="ascii", newline="") as file:
        first = next(csv.DictReader(file))
    assert float(first["field (V/m)"]) == 2e5
    assert first["verdict constant"] == "Gamma = 2x10^14 s^-1 is within +/-1%"


def test_the_users_own_names_are_kept_and_marked_as_utf8(swept, tmp_path):
    tree = swept("gaas").tree.copy()
    tree.dataset = tree.to_dataset().assign_coords(valley=["Γ", *tree["valley"].values[1:]])
    write_summary(tree, tmp_path / "summary.csv")
    assert (tmp_path / "summary.csv").read_bytes().startswith(codecs.BOM_UTF8)
    assert {"field (V/m)", "valley_occupancy Γ"} <= set(pd.read_csv(tmp_path / "summary.csv"))


def test_the_mobility_tensor_is_shown_only_where_it_is_not_isotropic(swept):
    assert "tensor" not in tables(swept("troubled").results)
    tensor = tables(swept("anisotropic").results)["tensor"]
    columns = tensor.columns[:-1]
    assert [column.name for column in columns] == ["μ xx", "μ yy", "μ zz"]
    for column, mass in zip(columns, (0.8, 0.2, 0.2), strict=True):
        value, error = map(float, column.cells[0].split("±"))
        assert value == pytest.approx(175.88 / mass, abs=4 * error)  # e τ / m


def test_the_reason_for_a_missing_value_is_given_once(swept, stored, tmp_path):
    tree = swept("point").tree.copy(deep=True)
    write_summary(tree, tmp_path / "summary.csv")
    assert "undefined" not in pd.read_csv(tmp_path / "summary.csv")
    tree["undefined"].values[...] = "B lies along the field"
    write_summary(tree, tmp_path / "summary.csv")
    assert pd.read_csv(tmp_path / "summary.csv").iloc[0, -1] == "B lies along the field"
    write_report(
        stored(tree).store, swept("point").report().with_name("figures"), tmp_path / "page"
    )
    assert (tmp_path / "page").read_text("utf-8").count("No value: B lies along the field.") == 1


def test_the_page_says_that_the_meshs_error_is_apart(swept, stored, tmp_path):
    plain = swept("point")
    tree = plain.tree.copy(deep=True)
    tree["mesh_error"] = tree["table_misfit"]
    write_report(stored(tree).store, plain.report().with_name("figures"), tmp_path / "page")
    assert "is not part of ±" in (tmp_path / "page").read_text("utf-8")
    assert "is not part of ±" not in plain.report().read_text("utf-8")
