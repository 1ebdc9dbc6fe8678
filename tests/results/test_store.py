"""The store and the table: what they hold, and that others can read them."""

import csv
import json
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import numpy as np
import pytest
import xarray as xr
import yaml
from kit import run

import ssmc
from ssmc.results.assemble import assemble
from ssmc.results.store import write_store, write_summary
from ssmc.study import load_study

HERE = Path(__file__).parent
STUDY = yaml.safe_load((HERE / "format-1.yaml").read_text())
ESTIMATES = ("drift_velocity", "mobility", "mean_energy", "diffusion_longitudinal",
             "diffusion_transverse", "scattering_rate", "valley_occupancy")  # fmt: skip


@pytest.fixture(scope="module")
def results():
    return run(**STUDY)


@pytest.fixture(scope="module")
def store(results, tmp_path_factory):
    path = tmp_path_factory.mktemp("out") / "results.zarr"
    write_store(results, path)
    return path


def test_the_store_holds_the_results_whole(results, store):
    xr.testing.assert_identical(ssmc.open(store.parent).load(), results)


def test_plain_xarray_opens_it_without_warnings_and_without_ssmc(store):
    script = (
        "import sys, warnings, xarray, zarr; warnings.simplefilter('error');"
        "tree = xarray.open_datatree(sys.argv[1], engine='zarr').load();"
        "assert 'ssmc' not in sys.modules; print(tree.attrs['format_version'])"
    )
    assert subprocess.check_output([sys.executable, "-c", script, store], text=True) == "1\n"


def test_layout(results):
    axes = ("field", "doping", "temperature")
    for node, dims in ((results, axes), (results["gamma"], (*axes, "gamma_policy", "gamma"))):
        for name in (*ESTIMATES, *(f"{name}_stderr" for name in ESTIMATES), "converged"):
            assert node[name].dims[: len(dims)] == dims
    for node in results.subtree:
        for name, variable in node.to_dataset().variables.items():
            assert variable.attrs["units"] and variable.attrs["long_name"], name
    assert results["mechanism_events"].sum("mechanism").equals(results["real_events"])
    distribution = results["distribution"].to_dataset()
    widths = distribution["energy_high"] - distribution["energy_low"]
    np.testing.assert_allclose((distribution["energy_distribution"] * widths).sum("energy"), 1)
    assert results["flights"].sizes["flight"] == results["gamma/flights"].sizes["flight"] == 20


def test_every_variable_is_in_the_manual(results):
    page = (HERE.parents[1] / "docs" / "output.md").read_text(encoding="utf-8")
    names = {name for node in results.subtree for name in node.data_vars}
    plain = {n.removesuffix("_stderr").removesuffix("_bias").removesuffix("_plain") for n in names}
    assert sorted(name for name in plain if f"`{name}`" not in page) == []


def test_the_stored_study_repeats_the_run(results):
    again = run(**json.loads(results.attrs["study"]))
    for name in ESTIMATES:
        xr.testing.assert_identical(again["gamma"][name], results["gamma"][name])


def test_a_point_does_not_depend_on_the_others_or_on_gamma(results):
    study = {key: value for key, value in STUDY.items() if "gamma" not in key}
    alone = run(**study | {"field": "500 V/mm"})
    for name in ESTIMATES:
        np.testing.assert_array_equal(alone[name], results[name].sel(field=[5e5]))


def test_a_sweep_that_changes_the_channels_keeps_each_under_its_name():
    study = {"material": "si-simple", "field": "10 V/cm", "doping": "1e16 cm^-3", "flights": 50}
    study |= {"trajectories": 16, "duration": "2 ps", "burn_in": 0}
    kinds = ["acoustic-elastic", "acoustic-inelastic"]
    swept = run(**study, set={"mechanisms.acoustic.kind": kinds})
    assert swept.sizes["mechanism"] == 4
    for kind in kinds:
        alone = run(**study, set={"mechanisms.acoustic.kind": kind})
        part = swept.sel(mechanisms_acoustic_kind=kind)
        for name in ("mechanism_events", "mechanism_fraction", "mechanism_fraction_stderr"):
            expected = alone[name].reindex(mechanism=swept["mechanism"], fill_value=0)
            np.testing.assert_array_equal(part[name], expected)
        ends = [t["mechanism"].values[t["flights/flight_mechanism"].values] for t in (part, alone)]
        np.testing.assert_array_equal(*ends)


def test_a_store_of_format_1_opens_whole(tmp_path):
    """The archive was written by the first release. It must never be made again."""
    with zipfile.ZipFile(HERE / "format-1.zip") as archive:
        archive.extractall(tmp_path)
    stored = ssmc.open(tmp_path).load()
    expected = json.loads((tmp_path / "contents.json").read_text())
    assert len(expected) > 150
    for path, values in expected.items():
        np.testing.assert_array_equal(
            stored[path].values, np.array(values, stored[path].dtype), path
        )
    assert load_study(json.loads(stored.attrs["study"])).shape == stored["converged"].shape


def test_a_newer_format_is_refused(store, tmp_path):
    copy = shutil.copytree(store, tmp_path / "results.zarr")
    metadata = json.loads((copy / "zarr.json").read_text())
    metadata["attributes"]["format_version"] = 99
    (copy / "zarr.json").write_text(json.dumps(metadata))
    with pytest.raises(ssmc.InputError, match="format 99"):
        ssmc.open(tmp_path)


def test_the_table_has_a_row_a_point_and_no_formulas(tmp_path):
    material = {"extends": "si", "valleys": {"X": {"count": 6}}}
    results = run(
        material=material, field=["1 kV/cm", "2 kV/cm"], doping=[0, "1e16 cm^-3"], trajectories=2
    )
    results["reason"].values[0, 0, 0] = '=HYPERLINK("x"), or not'
    write_summary(results, tmp_path / "summary.csv")
    with open(tmp_path / "summary.csv", encoding="utf-8", newline="") as file:
        rows = list(csv.DictReader(file))
    for row in rows:
        at = results.sel(field=float(row["field (V/m)"]), doping=float(row["doping (m^-3)"]))
        assert float(row["mobility (m^2/(V s))"]) == at["mobility"].item()
    assert len(rows) == 4 and rows[0]["reason"] == '\'=HYPERLINK("x"), or not'


def test_a_sweep_whose_points_all_failed_is_still_stored(tmp_path):
    tree = assemble(load_study(STUDY), {}.get, {(0, 0, 0): "no memory", (1, 0, 0): "no memory"})
    write_store(tree, tmp_path / "results.zarr")
    write_summary(tree, tmp_path / "summary.csv")
    assert ssmc.open(tmp_path)["mobility"].isnull().all() and "no memory" in tree.attrs["warnings"]


def test_energies_beyond_the_band_model_give_a_warning():
    results = run(material="si-simple", field="30 kV/cm", trajectories=64)
    assert (
        results["beyond_model_fraction"].item() > 0.3 and "band model" in results.attrs["warnings"]
    )


def test_flights_are_bounded_over_the_whole_sweep():
    with pytest.raises(ssmc.InputError, match="flights"):
        load_study(
            {"material": "si", "flights": 1e6, "field": {"from": 0, "to": "1 V/m", "points": 30}}
        )
