"""The real DEVSIM solves a resistor with the exported model."""

import json
import os
import sys
from ctypes.util import find_library
from importlib.util import find_spec
from pathlib import Path

import numpy as np
import pytest
from export_kit import as_holes, chynoweth, in_cm, simulated
from kit import SIGMAS
from running import call

from ssmc.export.command import export

pytestmark = pytest.mark.skipif(
    not (find_spec("devsim") and find_library("lapack")), reason="needs devsim and LAPACK"
)


def resistor(model, doping, fields):
    libraries = {"DEVSIM_MATH_LIBS": f"{find_library('lapack')}:{find_library('blas')}"}
    script = Path(__file__).with_name("resistor.py")
    done = call(sys.executable, script, model, doping, *fields, env=os.environ | libraries)
    assert done.returncode == 0, done.stdout[-2000:] + done.stderr
    return json.loads(done.stdout.splitlines()[-1]), done.stderr


def assert_drifts(found, results, doping, factor=1.0):
    """The formula is as uncertain as the point that it is compared with."""
    expected, stderr = (in_cm(results, f"drift_velocity{end}", doping) for end in ("", "_stderr"))
    allowed = SIGMAS * np.sqrt(2) * stderr / expected
    assert allowed.max() < 0.03
    assert np.all(np.abs(np.array(found) / (factor * expected) - 1) < allowed), (found, expected)


@pytest.fixture(scope="module")
def silicon(folders, tmp_path_factory):
    model = tmp_path_factory.mktemp("devsim") / "silicon.py"
    export([folders["holes"], folders["electrons"]], "devsim", model)
    return model


def test_the_current_is_that_of_the_drift_velocity_between_the_fitted_points(silicon):
    between = simulated("between")
    found, warned = resistor(silicon, 4e15, between.field.values / 100)
    assert_drifts([one["velocity"] for one in found], between, 4e15)
    assert not warned


def test_a_p_type_resistor_has_the_current_of_the_holes(silicon):
    between = simulated("between").isel(field=[1, 2])  # their sweep starts at 500 V/cm
    found, _ = resistor(silicon, -4e15, between.field.values / 100)
    slower = (as_holes(between).mobility / between.mobility).values.squeeze()
    assert_drifts([one["velocity"] for one in found], between, 4e15, slower)


def test_the_models_and_their_derivatives_hold_at_zero_in_reverse_and_beyond_the_range(silicon):
    fields = [0, -3e3, 3e3, 3e4, 6.39e4, 7e4]
    found, _ = resistor(silicon, 1e17, fields)
    assert found[1]["velocity"] == pytest.approx(-found[2]["velocity"], rel=1e-6)
    assert found[5]["velocity"] == pytest.approx(found[4]["velocity"], rel=1e-3)
    at_most_doping = in_cm(simulated("silicon"), "mobility", 1e16)[0]
    assert found[0]["ElectronMobility"][0] == pytest.approx(at_most_doping, rel=0.01)
    for field, models in zip(fields, found, strict=True):
        for name, b in (("ElectronIonisation", 1e5), ("HoleIonisation", 2e5)):
            assert models[name][0] == pytest.approx(chynoweth(abs(field), b), rel=0.01, abs=1e-6)
        assert len(models) == 6
        for name in set(models) - {"velocity"}:
            value, derivatives, differences = models[name]
            assert derivatives == pytest.approx(differences, rel=1e-4, abs=1e-3), (field, name)
            assert all(derivatives) or not (field and value)


def test_the_current_of_gaas_falls_past_its_peak(folders, tmp_path):
    export([folders["gaas"]], "devsim", model := tmp_path / "gaas.py")
    model.write_text(model.read_text().replace("TEMPERATURE = 300.0", "TEMPERATURE = 250.0"))
    gaas = simulated("gaas")
    found, warned = resistor(model, 1e14, gaas.field.values / 100)
    velocities = [one["velocity"] for one in found]
    assert_drifts(velocities, gaas, 0)
    assert velocities[-1] < 0.6 * max(velocities)
    assert "T is 300 K, but these models hold at 250 K" in warned
