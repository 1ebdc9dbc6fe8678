"""An opened store gives the numbers that were written, or says why it cannot."""

import gc
import os
import pickle
import shutil
import zipfile
from pathlib import Path

import numpy as np
import psutil
import pytest
import xarray as xr
from kit import run

import ssmc
from ssmc.output.folder import Folder
from ssmc.output.ownership import claim
from ssmc.results.store import snapshot, write_store

HERE = Path(__file__).parent


def results(seed):
    """Enough noise that its chunks are large files, and one array that needs no chunk."""
    values = np.random.default_rng(seed).random((3, 10_000))
    variables = {name: ("field", row) for name, row in zip("abc", values, strict=True)}
    variables |= {"blank": ("field", np.zeros(10_000, int)), "few": ("valley", [seed, 2])}
    root = xr.Dataset(variables, {"field": np.arange(10_000.0) + seed}, {"format_version": 1})
    return xr.DataTree(root)


def publish(tree, path):
    with claim(folder := Folder(path)):
        write_store(tree, folder.scratch / "new")
        folder.publish_store(folder.scratch / "new")
    return folder.store


@pytest.fixture
def large(monkeypatch):
    monkeypatch.setattr(snapshot, "SMALL_STORE_BYTES", 0)


@pytest.fixture(params=["small", "large"])
def either_size(request):
    if request.param == "large":
        request.getfixturevalue("large")


@pytest.fixture
def released(tmp_path):
    with zipfile.ZipFile(HERE / "format-1.zip") as archive:
        archive.extractall(tmp_path)
    return tmp_path / "results.zarr"


def halve(file):
    os.truncate(file, file.stat().st_size // 2)


def empty(file):
    os.truncate(file, 0)


def test_opened_results_outlast_another_run_into_their_folder(tmp_path, either_size):
    publish(results(1), tmp_path)
    opened = ssmc.open(tmp_path)
    copy = opened.copy(deep=True)
    publish(results(2), tmp_path)
    xr.testing.assert_identical(opened, results(1))
    xr.testing.assert_identical(copy, results(1))
    xr.testing.assert_identical(ssmc.open(tmp_path), results(2))


def test_files_that_cannot_be_held_are_refused_once_replaced(tmp_path, large, monkeypatch):
    publish(results(1), tmp_path)
    sent = pickle.loads(pickle.dumps(ssmc.open(tmp_path)))
    monkeypatch.setattr(snapshot, "OPEN_FILES_SHARE", 0)
    trees = sent, ssmc.open(tmp_path)
    for tree in trees:
        np.testing.assert_array_equal(tree["a"], results(1)["a"])
    publish(results(2), tmp_path)
    for tree in trees:
        with pytest.raises(ssmc.InputError, match="replaced"):
            tree["b"].load()


def test_a_large_store_is_read_on_demand_and_its_files_are_let_go(tmp_path, large, monkeypatch):
    store, read, pread = publish(results(1), tmp_path), [], os.pread
    monkeypatch.setattr(os, "pread", lambda *given: read.append(given[1]) or pread(*given))
    opened = ssmc.open(tmp_path)
    size = (store / "a" / "c.0").stat().st_size
    assert sum(read) < size
    opened["a"].load()
    assert size < sum(read) < 2 * size

    def held():
        return [file for file in psutil.Process().open_files() if str(store) in file.path]

    assert held()
    del opened
    gc.collect()
    assert not held()


@pytest.mark.parametrize("harm", [Path.unlink, halve, empty])
@pytest.mark.parametrize("name", ["a/c.0", "few/c.0", "field/c.0", "zarr.json"])
def test_a_missing_or_short_file_is_found_on_opening(tmp_path, either_size, harm, name):
    store = publish(results(1), tmp_path)
    harm(store / name)
    for path in (tmp_path, store):
        with pytest.raises(ssmc.InputError, match=f"damaged: {name}"):
            ssmc.open(path)


def test_a_changed_bit_is_found(tmp_path, either_size):
    chunk = publish(results(1), tmp_path) / "b" / "c.0"
    content = bytearray(chunk.read_bytes())
    content[len(content) // 2] ^= 1
    chunk.write_bytes(content)
    with pytest.raises(ssmc.InputError, match="damaged: b/c"):
        ssmc.open(tmp_path).load()


def test_what_a_copy_left_of_an_older_store_is_not_read(tmp_path):
    store = publish(results(1), tmp_path)
    shutil.copy(store / "a" / "c.0", store / "blank" / "c.0")
    (store / "a" / ".DS_Store").write_text("litter")
    xr.testing.assert_identical(ssmc.open(tmp_path), results(1))


@pytest.mark.filterwarnings("ignore:Consolidated metadata")
def test_a_part_that_xarray_saved_is_not_taken_for_damaged(tmp_path):
    store = publish(results(1), tmp_path)
    for name, tree in (("x", xr.open_datatree(store, engine="zarr")), ("y", ssmc.open(store))):
        tree.isel(field=slice(5)).to_zarr(tmp_path / name)
        xr.testing.assert_identical(ssmc.open(tmp_path / name), results(1).isel(field=slice(5)))


def test_a_path_is_never_taken_for_a_url(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    publish(results(1), Path("si::300K"))
    xr.testing.assert_identical(ssmc.open("si::300K"), results(1))


@pytest.mark.parametrize(
    "name",
    [
        *("mobility", "mobility_stderr", "drift_velocity", "real_events", "converged", "steady"),
        *("field", "valley", "gamma/mobility", "gamma/verdict", "flights/flight_time"),
        *("distribution/energy_distribution", "transient/velocity"),
    ],
)
def test_a_store_without_a_manifest_is_missing_a_chunk(released, name):
    next((released / name).glob("c.*")).unlink()
    with pytest.raises(ssmc.InputError, match=f"damaged: {name} "):
        ssmc.open(released)


@pytest.mark.parametrize("harm", [halve, empty, lambda chunk: shutil.rmtree(chunk.parent)])
def test_a_store_without_a_manifest_is_copied_in_part(released, harm):
    harm(next((released / "gamma" / "lost_share").glob("c.*")))
    with pytest.raises(ssmc.InputError, match="damaged: gamma/lost_share"):
        ssmc.open(released)


@pytest.mark.parametrize(
    "study",
    [
        {"material": "reid-ramp", "field": 0, "flights": 1, "budget": 1e6},
        {"material": "si-simple", "field": "30 kV/cm", "gamma": "0.01x"},
        {"material": "si", "field": 0, "duration": "1e-6 fs", "burn_in": 0},
    ],
)
def test_results_that_are_rightly_blank_need_no_manifest(tmp_path, monkeypatch, study):
    tree = run(**{"trajectories": 2, "duration": "1 ps", "burn_in": "1 ps"} | study)
    monkeypatch.setattr("ssmc.results.store.manifest.add_manifest", lambda _: None)
    write_store(tree, tmp_path / "results.zarr")
    assert ssmc.open(tmp_path)["mobility"].equals(tree["mobility"])
    next((tmp_path / "results.zarr" / "valley").glob("c.*")).unlink()
    with pytest.raises(ssmc.InputError, match="damaged: valley "):
        ssmc.open(tmp_path)
