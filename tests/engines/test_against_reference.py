"""The kernel against the plain sampler, where no exact answer is known."""

import pytest
from kit import assert_agrees, point, run
from reference_sampler import sample

# Twelve orientations, more than fit in a register, of an ellipsoid with three different masses.
FRAMES = [[[1, 0.2 * i, 0], [-0.2 * i, 1, 0.3 * i]] for i in range(12)]
TILTED = {
    "extends": "si",
    "valleys": {"odd": {"masses": [0.1, 0.3, 0.9], "frames": FRAMES, "offset": "30 meV"}},
    "mechanisms": {
        name: {"kind": "intervalley", "phonon_energy": "40 meV", "coupling": "2e8 eV/cm", **where}
        for name, where in {"across": {"between": ["X", "odd"]}}.items()
    },
}
CASES = {
    "silicon in crossed fields": (
        {
            "material": "si",
            "field": "15 kV/cm",
            "field_direction": [3, 1, 0],
            "doping": "3e18 cm^-3",
            "magnetic_field": ["1 T", "4 T", "2 T"],
        },
        8e13,
        1000,
        400,
    ),
    "gallium arsenide past its peak": (
        {"material": "gaas", "field": "12 kV/cm"},
        1.2e14,
        1500,
        900,
    ),
    "streaming, with no scattering below the threshold": (
        {
            "material": "gaas",
            "disable": ["acoustic-Gamma"],
            "field": "300 V/cm",
            "temperature": "4 K",
        },
        1e13,
        1500,
        700,
    ),
    "many tilted valleys": (
        {"material": TILTED, "field": "20 kV/cm", "field_direction": [1, 2, 3]},
        1.2e14,
        450,
        250,
    ),
}


def compare(results, mean, stderr):
    assert_agrees(results, "drift_vector", mean[:3], stderr[:3], tight=0.03)
    assert_agrees(results, "mean_energy", mean[3], stderr[3], tight=0.015)
    assert_agrees(results, "scattering_rate", mean[4], stderr[4], tight=0.015)
    assert_agrees(results, "valley_occupancy", mean[5:], stderr[5:], tight=0.06)


@pytest.mark.parametrize("name", CASES)
def test_local_policy(name):
    study, gamma, candidates, discarded = CASES[name]
    results = run(**study, trajectories=1024)
    assert results["overflow_fraction"].item() == 0
    compare(results, *sample(point(**study), gamma, candidates, discarded))


def test_constant_policy_simulates_what_a_textbook_code_does_when_it_overflows():
    drag = {"kind": "power-law", "rate": "6e13 /s", "exponent": 0.5}
    loss = {"kind": "constant", "rate": "3e12 /s", "energy_change": "-50 meV"}
    material = {"valleys": {"only": {"mass": 0.3}}, "mechanisms": {"loss": loss, "drag": drag}}
    study = {"material": material, "field": "5 kV/cm"}
    results = run(**study, gamma=["1e13 /s"], trajectories=1024)
    starved = results["gamma"]
    assert starved["gamma_status"].item() == "biased"
    compare(starved, *sample(point(**study), 1e13, 1000, 100))


def test_raise_policy_counts_the_overflows_of_the_plain_algorithm():
    """Γ is raised at each new record of the rate, so overflows grow as the logarithm of time."""
    study = {"material": "si", "field": "10 kV/cm", "gamma": ["2e12 /s"], "gamma_policy": "raise"}
    results = run(**study, trajectories=4096, burn_in="20 ps", duration="20 ps")["gamma"]
    candidates = results["real_events"] / (1 - results["self_scattering_fraction"])
    overflows = (results["overflow_fraction"] * candidates).item() / 4096
    assert 0.3 < overflows < 1.2  # ln 2 for independent samples, over a doubling of time
    at = point(material="si", field="10 kV/cm")
    compare(results, *sample(at, 2e12, 800, 350, raising=True))
