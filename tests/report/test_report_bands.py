"""Holes on bands from a file: the store, the page, and the figure of the material."""

import hashlib
import json
import pickle

import numpy as np
import pytest
from kit import brief_sampler_checks

from ssmc.report.bands import bands_figure
from ssmc.report.page import write_report
from ssmc.results.assemble import assemble
from ssmc.results.store import write_store
from ssmc.study import load_study
from ssmc.sweep.driver import sweep
from ssmc.sweep.pool import ThreadPool
from ssmc.workflow.plan import fingerprint_of

STUDY = """
material: {extends: crystal/cubic.yaml}
carriers: holes
field: 1 kV/cm
trajectories: 128
duration: 2 ps
"""
MATERIAL = """
bands: {kind: wannier90, file: cubic_hr.dat, valence_bands: 1, window: 0.6 eV, refinement: -1}
mechanisms: {bath: {kind: constant, rate: 1e13 /s, final_state: thermal}}
"""
CELL = "begin unit_cell_cart\n5 0 0\n0 5 0\n0 0 5\nend unit_cell_cart\n"


def write_band(path, hopping):
    """One band of a simple cubic crystal, whose top is at Γ."""
    steps = np.vstack([[0, 0, 0], np.eye(3), -np.eye(3)]).astype(int)
    rows = [f"{x} {y} {z} 1 1 {hopping * any((x, y, z)):.6f} 0.000000\n" for x, y, z in steps]
    path.write_text("cubic\n1\n7\n1 1 1 1 1 1 1\n" + "".join(rows))


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "crystal").mkdir()
    (tmp_path / "study.yaml").write_text(STUDY)
    (tmp_path / "crystal/cubic.yaml").write_text(MATERIAL)
    (tmp_path / "crystal/cubic.win").write_text(CELL)
    write_band(tmp_path / "crystal/cubic_hr.dat", 0.25)
    return tmp_path


def test_a_band_file_counts_by_its_content_and_stays_behind(folder, monkeypatch):
    monkeypatch.chdir(folder)
    first, band = load_study("study.yaml"), folder / "crystal/cubic_hr.dat"
    before, sent = fingerprint_of(first), pickle.dumps(first.material.model_copy())
    (folder / "copy.win").write_text(CELL)
    write_band(folder / "copy_hr.dat", 0.25)
    (folder / "study.yaml").write_text(STUDY + "set: {bands.file: copy_hr.dat}")
    monkeypatch.chdir(folder / "crystal")
    assert load_study(folder / "study.yaml").material.fingerprint == first.material.fingerprint

    write_band(band, 0.3)
    second = load_study(first.resolved())
    assert second.material.fingerprint != first.material.fingerprint
    assert fingerprint_of(second) != before
    band.unlink()
    assert vars(pickle.loads(sent))["_window"] == 0.6


def test_results_name_their_carriers_and_files(folder, monkeypatch):
    study, checkpoints = load_study(folder / "study.yaml"), {}
    with brief_sampler_checks():
        assert not sweep(study, checkpoints, lambda: ThreadPool(1))
    tree = assemble(study, checkpoints.get, {})
    digest = hashlib.sha256((folder / "crystal/cubic_hr.dat").read_bytes()).hexdigest()
    assert tree.attrs["carriers"] == "holes"
    assert {"name": "cubic_hr.dat", "sha256": digest} in json.loads(tree.attrs["band_files"])
    assert tree["drift_vector"].sel(component="x").item() > 0

    write_store(tree, folder / "results.zarr")
    monkeypatch.setattr("ssmc.report.page.charts", lambda results: [])
    write_report(folder / "results.zarr", folder, folder / "report.html")
    page = (folder / "report.html").read_text("utf-8")
    assert "<h1>study: holes</h1>" in page and digest in page
    assert "electron" not in page


def test_the_figure_shows_the_band_its_states_and_its_rate(folder):
    rates, along, states = bands_figure(load_study(folder / "study.yaml").material, 300, 0).axes
    assert [label.get_text() for label in along.get_xticklabels()] == list("ΓXMΓRX")
    k, energy = along.lines[0].get_xydata()[:60].T
    assert energy == pytest.approx(0.5 * (np.cos(k * 5e-10) - 1), abs=1e-6)
    density, energy = states.lines[0].get_xydata().T
    # Near its top the band has m = ħ²/2ta², and 6.812e21 m^(3/2) √ε states in an eV and a cm³.
    near = np.interp(0.005, -energy, density)
    assert near == pytest.approx(6.812 * 0.6096**1.5 * 0.005**0.5, rel=0.01)
    assert rates.lines[0].get_ydata() == pytest.approx(1e13)
