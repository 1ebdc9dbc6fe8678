"""The header, compiled against a stand-in, and its tables read as Garfield++ reads them."""

import shutil
from collections import defaultdict
from pathlib import Path

import numpy as np
import pytest
from export_kit import as_holes, chynoweth, in_cm, simulated
from running import call

from ssmc.export.command import export

pytestmark = pytest.mark.skipif(not shutil.which("g++"), reason="needs g++")


@pytest.fixture(scope="module")
def calls(folders, tmp_path_factory):
    folder = tmp_path_factory.mktemp("garfield")
    sweeps = [folders["electrons"], folders["holes"]]
    export(sweeps, "garfield", folder / "Si 300-K.hh", at=["doping=1e15cm^-3"])
    program = '#include "Si 300-K.hh"\nint main() { Garfield::Medium m; load_Si_300_K(m); }\n'
    options = "-std=c++11", "-Wall", "-Werror", "-I", Path(__file__).parent, "-x", "c++", "-"
    built = call("g++", *options, input=program, cwd=folder)
    assert built.returncode == 0, built.stderr
    made = defaultdict(list)
    for name, *arguments in map(str.split, call(folder / "a.out").stdout.splitlines()):
        made[name].append(arguments)
    return dict(made)


def look_up(calls, table, fields):
    """Linear between the entries, and constant above them."""
    grid, entries = np.array(calls["Field"], float)[:, 0], np.array(calls[table], float)
    assert grid[0] > 0 and np.all(np.diff(grid) > 0) and np.isfinite(entries).all()
    assert entries[:, :3].tolist() == [[i, 0, 0] for i in range(len(grid))]
    return np.interp(fields, grid, entries[:, 3])


def test_the_tables_are_read_as_this_test_reads_them(calls):
    assert calls["Temperature"] == [["300"]] and calls["Magnetic"] == [["1", "0", "1"]]
    for name, low in (("Velocity", "linear"), ("Diffusion", "constant"), ("Townsend", "constant")):
        assert calls[f"{name}Order"] == [["1"]] and calls[f"{name}Ends"] == [[low, "constant"]]


def test_the_tables_give_back_the_simulated_points(calls):
    electrons = simulated("silicon").isel(field=slice(1, None))
    fields = electrons.field.values / 100
    for carrier, results in (("Electron", electrons), ("Hole", as_holes(electrons))):
        velocity = look_up(calls, f"{carrier}VelocityE", fields) * 1e9
        assert velocity == pytest.approx(in_cm(results, "mobility", 1e15) * fields, rel=1e-6)
        for way in ("Longitudinal", "Transverse"):
            # After a drift x, the spread is this times √x, and its square is 2Dx/v.
            spread = look_up(calls, f"{carrier}{way}Diffusion", fields)
            expected = in_cm(results, f"diffusion_{way.lower()}", 1e15)
            assert spread**2 * velocity / 2 == pytest.approx(expected, rel=1e-5)


def test_at_low_fields_the_carriers_are_ohmic_and_obey_einstein(calls):
    results, fields = simulated("silicon"), np.array([1.0, 13.0])
    mobility = look_up(calls, "ElectronVelocityE", fields) * 1e9 / fields
    assert mobility == pytest.approx(in_cm(results, "mobility", 1e15)[0], rel=2e-3)
    error = in_cm(results, "diffusion_transverse_stderr", 1e15)[0] / (mobility[0] * 0.02585)
    spread = look_up(calls, "ElectronTransverseDiffusion", fields)
    assert error < 0.03 and spread**2 == pytest.approx(2 * 0.02585 / fields, rel=4 * error)


def test_the_townsend_tables_hold_logarithms(calls):
    fields = np.array([1, 2e3, 1.2e4, 2.3e4, 6.4e4])
    for carrier, b in (("Electron", 1e5), ("Hole", 2e5)):
        logs = look_up(calls, f"{carrier}Townsend", fields)
        alpha = np.where(logs < -20, 0, np.exp(logs))
        assert alpha == pytest.approx(chynoweth(fields, b), rel=0.04, abs=1e-12)
