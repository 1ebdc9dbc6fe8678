"""The presets against independent codes, within combined standard errors."""

import json
from pathlib import Path

import numpy as np
import pytest
import yaml
from kit import SIGMAS, assert_agrees, measured, run

CONFIG = Path(__file__).parents[2] / "config"


# From benchmarks/silicon.c: drift velocity, mean energy, and D∥ to 3%.
@pytest.mark.parametrize(
    ("field", "direction", "velocity", "energy", "diffusion"),
    [
        ("100 V/cm", [1, 1, 1], (1445, 11), (0.040022, 5e-6), 35.2e-4),
        ("1 kV/cm", [1, 1, 1], (13630, 34), (0.041035, 14e-6), 35.4e-4),
        ("10 kV/cm", [1, 1, 1], (71620, 31), (0.062935, 14e-6), 19.4e-4),
        ("10 kV/cm", [1, 0, 0], (64877, 34), (0.060997, 16e-6), 23.2e-4),
        ("100 kV/cm", [1, 1, 1], (102451, 33), (0.36573, 11e-5), 5.5e-4),
    ],
)
def test_silicon(field, direction, velocity, energy, diffusion):
    results = run(material="si", field=field, field_direction=direction, trajectories=8192)
    assert_agrees(
        results, "drift_velocity", *velocity, tight=1.1 * velocity[1] / velocity[0] + 4e-4
    )
    assert_agrees(results, "mean_energy", *energy, tight=6e-4)
    assert_agrees(results, "diffusion_longitudinal", diffusion, 0.03 * diffusion, tight=0.032)
    assert results["converged"].item() and json.loads(results.attrs["warnings"]) == []
    assert results["self_scattering_fraction"].item() < 0.2
    assert results["drift_velocity_stderr"].item() <= results["drift_velocity_plain_stderr"].item()


def test_silicon_at_low_field_without_thermal_noise():
    results = run(material="si", field="100 V/cm", field_direction=[1, 1, 1], precision="0.04%")
    assert_agrees(results, "drift_velocity", 1430.8, 0.6, tight=6e-4)


@pytest.mark.parametrize(
    ("study", "least_gain"),
    [
        ({"material": "si"}, 1500),
        ({"material": "si", "doping": "1e17 cm^-3"}, 300),
        ({"material": "si-simple", "doping": "1e15 cm^-3"}, 300),
    ],
)
def test_variance_reduction(study, least_gain):
    results = run(**study, field="100 V/cm", field_direction=[1, 1, 1], trajectories=1024)
    gain = (results["drift_velocity_plain_stderr"] / results["drift_velocity_stderr"]).item() ** 2
    assert gain > least_gain
    assert results["estimator_disagreement"].item() < SIGMAS


# From an independent plain implementation. The rate has the error of the energy, halved.
@pytest.mark.parametrize(
    ("field", "gamma", "velocity", "energy", "rate"),
    [
        ("100 V/cm", None, (2366, 27), (0.03982, 6e-5), 4.236e12),
        ("1 kV/cm", None, (15693, 51), (0.08161, 16e-5), 6.184e12),
        ("1 kV/cm", "2e13 /s", (15664, 85), (0.08151, 23e-5), 6.177e12),
    ],
)
def test_simple_silicon(field, gamma, velocity, energy, rate):
    study = {"material": "si-simple", "field": field, "doping": "1e15 cm^-3", "trajectories": 1024}
    results = run(**study, gamma=gamma)["gamma"] if gamma else run(**study)
    assert_agrees(results, "drift_velocity", *velocity, tight=0.012)
    assert_agrees(results, "mean_energy", *energy, tight=4e-3)
    assert_agrees(results, "scattering_rate", rate, rate * energy[1] / energy[0] / 2, tight=2e-3)


def test_the_shipped_gallium_arsenide_transient_overshoots():
    results = run(
        **yaml.safe_load((CONFIG / "gaas-overshoot.yaml").read_text()) | {"field": "10 kV/cm"}
    )
    velocity, stderr = measured(results["transient"], "velocity")
    steady = results["drift_velocity"].item()
    assert (velocity - SIGMAS * stderr).max() > 3 * steady
    assert abs(velocity[-1] / steady - 1) < 0.15
    occupancy = results["transient"]["valley_occupancy"].sel(valley="L").values.ravel()
    assert occupancy[0] < 0.001 and occupancy[-1] > 0.5
    assert np.argmax(velocity) < np.argmax(occupancy > 0.3)
