"""Large sweeps are assembled, stored and read piece by piece, and give what small ones give."""

import os
import shutil
import tempfile
import tracemalloc
from pathlib import Path

import numpy as np
import pytest
import xarray as xr
from kit import brief_sampler_checks

import ssmc
from ssmc.report import results as report_results
from ssmc.report.results import Results
from ssmc.results import groups, layout
from ssmc.results.assemble import assemble
from ssmc.results.groups import Group
from ssmc.results.store import snapshot, write_store, write_summary
from ssmc.study import load_study
from ssmc.sweep.driver import sweep
from ssmc.sweep.pool import ThreadPool

SEARCH = {
    "material": "si-simple",
    "field": ["1 kV/cm", "10 kV/cm"],
    "temperature": ["300 K", "100 K"],
    "trajectories": 32,
    "duration": "5 ps",
    "gamma": "auto",
    "gamma_tolerance": "30%",
    "flights": 40,
}
FAILED = {(1, 0, 0): "no luck"}
NAME = "energy_distribution"


@pytest.fixture(scope="module")
def streamed(tmp_path_factory):
    """A search for Γ: assembled in memory, and then as if its larger arrays were huge."""
    study, entries, folder = load_study(SEARCH), {}, tmp_path_factory.mktemp("streamed")
    with brief_sampler_checks():
        assert not sweep(study, entries, lambda: ThreadPool(2))
    held = assemble(study, entries.get, FAILED)
    with pytest.MonkeyPatch.context() as patch, tempfile.TemporaryFile() as scratch:
        patch.setattr(groups, "WAITING_BYTES", 10e3)
        patch.setattr(groups, "LAZY_BYTES", 0)
        patch.setattr(layout, "CHUNK_BYTES", 4000)
        patch.setattr(layout, "SHARD_BYTES", 8000)
        lazy = assemble(study, entries.get, FAILED, scratch)
        write_store(lazy, folder / "results.zarr")
        write_summary(lazy, folder / "summary.csv")
        assert scratch.tell() > 10e3
    return held, folder


def test_a_streamed_store_and_table_equal_those_from_memory(streamed, tmp_path):
    held, folder = streamed
    assert len(list((folder / "results.zarr/gamma/flights/k_start").glob("c.*"))) > 1
    stored = ssmc.open(folder).load()
    xr.testing.assert_identical(stored, held)
    plain = xr.open_datatree(folder / "results.zarr", engine="zarr")
    xr.testing.assert_identical(
        plain["distribution"].to_dataset(), held["distribution"].to_dataset()
    )
    write_summary(held, tmp_path / "summary.csv")
    assert (folder / "summary.csv").read_bytes() == (tmp_path / "summary.csv").read_bytes()


def test_each_run_of_a_search_lies_under_its_own_gamma(streamed):
    tree = streamed[0]
    runs = tree["gamma"].to_dataset()
    assert (np.diff(runs["gamma"]) > 0).all()
    multiples = runs["gamma_rate"] / tree["scattering_rate"] / runs["gamma"]
    tried = multiples.notnull()
    np.testing.assert_allclose(multiples.values[tried], 1, rtol=1e-9)
    assert tried.equals(tree["gamma/flights/flight_time"].notnull().any("flight"))
    failed = tree["reason"] == "failed: no luck"
    assert ((runs["gamma_status"] == "") == failed).all()
    untried = runs["gamma_status"] == "not tried"
    assert untried.any() and (untried == (~tried & ~failed)).all()


def test_the_report_reads_rows_and_extremes_of_large_arrays(streamed, monkeypatch):
    held, folder = streamed
    monkeypatch.setattr(report_results, "LARGE_BYTES", 0)
    results, points = Results(folder / "results.zarr"), np.array([3, 0, 2])
    for name in ("gamma/flights/k_start", "gamma/gamma_status", "gamma/steady"):
        rows = held[name].values.reshape(4, *held[name].shape[3:])
        np.testing.assert_array_equal(results.only(points)[name], rows[points])
        np.testing.assert_array_equal(results[name], rows)
    largest = results.extreme("gamma/flights/k_start", np.fmax)
    np.testing.assert_array_equal(largest, np.fmax.reduce(results["gamma/flights/k_start"], -1))


def test_any_part_of_a_lazy_array_is_that_of_the_whole(monkeypatch):
    monkeypatch.setattr(groups, "WAITING_BYTES", 500)
    monkeypatch.setattr(groups, "LAZY_BYTES", 0)
    expected, random = np.full((4, 5, 7), np.nan), np.random.default_rng(1)
    with tempfile.TemporaryFile() as scratch:
        group = Group({"field": 4, "doping": 5}, "milestone", scratch)
        for number, index in enumerate(np.ndindex(4, 4)):
            expected[index][: number % 7 + 1] = values = random.random(number % 7 + 1)
            group.put(index, {"steps": values})
        lazy = group.variables()["steps"]
        for key in (np.s_[:], np.s_[1, 2, 0], np.s_[::-2, -2, 3:], np.s_[[3, 0], 1:1], np.s_[:, 4]):
            np.testing.assert_array_equal(lazy[key].values, expected[key], strict=True)


def write_distributions(side, path):
    """Point by point, as the assembly does."""
    random = np.random.default_rng(side)
    with tempfile.TemporaryFile() as scratch:
        sizes = {"field": side, "doping": side}
        group, flags = Group(sizes, scratch=scratch), Group(sizes)
        for index in np.ndindex(side, side):
            group.put(index, {NAME: random.random(224)})
        flags.put((0, 0), {"converged": True})
        root = xr.Dataset(group.variables() | flags.variables(), attrs={"format_version": 1})
        write_store(xr.DataTree(root), path)


def test_memory_does_not_grow_with_the_grid(tmp_path, monkeypatch):
    monkeypatch.setattr(groups, "WAITING_BYTES", 300e3)
    monkeypatch.setattr(layout, "SHARD_BYTES", 600e3)
    write_distributions(15, tmp_path / "imports")
    peaks = []
    for side in (35, 70):
        tracemalloc.start()
        write_distributions(side, tmp_path / str(side))
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] - peaks[0] < 0.1 * (70**2 - 35**2) * 224 * 8


@pytest.fixture(scope="module")
def tiled(tmp_path_factory):
    path = tmp_path_factory.mktemp("tiled") / "results.zarr"
    write_distributions(60, path)
    return path, np.random.default_rng(60).random((60, 60, 224))


@pytest.mark.parametrize("fixed", [np.s_[:, 31], np.s_[31, :]])
def test_one_curve_reads_a_small_part_of_one_file(tiled, fixed, monkeypatch):
    (path, expected), read, pread = tiled, [], os.pread
    monkeypatch.setattr(snapshot, "SMALL_STORE_BYTES", 0)
    monkeypatch.setattr(os, "pread", lambda *given: read.append(given[1]) or pread(*given))
    np.testing.assert_array_equal(ssmc.open(path)[NAME][fixed], expected[fixed])
    (shard,) = (path / NAME).glob("c.*")
    assert expected[fixed].nbytes / 2 < sum(read) < shard.stat().st_size / 4


@pytest.mark.filterwarnings("ignore:Consolidated metadata")
def test_xarray_can_save_a_part_of_a_sharded_store(tiled, tmp_path):
    path, expected = tiled
    ssmc.open(path).isel(field=slice(5), doping=31).to_zarr(tmp_path / "part.zarr")
    np.testing.assert_array_equal(ssmc.open(tmp_path / "part.zarr")[NAME], expected[:5, 31])
    ssmc.open(path).isel(field=slice(5)).to_zarr(tmp_path / "rows.zarr")
    np.testing.assert_array_equal(ssmc.open(tmp_path / "rows.zarr")[NAME], expected[:5])


@pytest.mark.parametrize("place", [0, 3_000_000, -10])  # the index of the chunks is at the end
def test_a_changed_bit_in_a_shard_is_found(tiled, place, tmp_path, monkeypatch):
    monkeypatch.setattr(snapshot, "SMALL_STORE_BYTES", 0)
    path = Path(shutil.copytree(tiled[0], tmp_path / "results.zarr"))
    (shard,) = (path / NAME).glob("c.*")
    content = bytearray(shard.read_bytes())
    content[place] ^= 1
    shard.write_bytes(content)
    array = ssmc.open(path)[NAME]
    with pytest.raises(ssmc.InputError, match=f"damaged: {NAME}/c"):
        for field in range(0, 60, 5):
            array[field].load()


def test_large_results_come_back_from_the_store(tmp_path, monkeypatch):
    monkeypatch.setattr("ssmc.workflow.steps.plot", lambda *_: None)
    monkeypatch.setattr("ssmc.workflow.steps.report", lambda *_: None)
    monkeypatch.setattr(groups, "WAITING_BYTES", 0)
    monkeypatch.setattr(groups, "LAZY_BYTES", 0)
    study = {"material": "si-simple", "field": "1 kV/cm", "trajectories": 32}
    held = ssmc.run(study, out=tmp_path)
    monkeypatch.setattr("ssmc.workflow.steps._MOST_HELD_BYTES", 0)
    lazy = ssmc.run(study, out=tmp_path)
    assert "source" not in held.encoding and lazy.encoding["source"].endswith("results.zarr")
    xr.testing.assert_identical(lazy, held)


@pytest.mark.parametrize(
    ("shape", "axes"),
    [
        ((317, 317, 1, 3, 224), 3),
        ((2, 50_000, 1, 224), 3),
        ((10**5, 1, 1), 3),
        ((2, 1, 10**7, 3), 2),
    ],
)
def test_chunks_and_shards_are_bounded_and_few(shape, axes):
    found = layout.encoding(shape, 8, axes)
    chunk, shard = np.array(found["chunks"]), np.array(found["shards"])
    assert not (shard % chunk).any()
    assert 8 * chunk.prod() <= layout.CHUNK_BYTES and 8 * shard.prod() <= layout.SHARD_BYTES
    assert len(list(layout.blocks(shape, shard))) <= 1 + 2 * 8 * np.prod(shape) / layout.SHARD_BYTES
