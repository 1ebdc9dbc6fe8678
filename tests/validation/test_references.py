"""The references themselves, and the verdicts."""

import dataclasses
import math

import numpy as np
import pytest
from scipy.constants import Boltzmann, e, epsilon_0, hbar, m_e, pi

from ssmc.physics.published import canali_velocity, masetti_mobility
from ssmc.validation import exact, rode
from ssmc.validation.comparison import Comparison

SILICON = {
    "temperature": 300,
    "mass": 0.32,
    "deformation_potential": 9.0,
    "stiffness": 2329 * 9040**2,
    "permittivity": 11.7,
}


def test_quadrature_gives_the_closed_form_for_acoustic_phonons():
    closed = 2 * math.sqrt(2 * pi) * e * hbar**4 * SILICON["stiffness"]
    closed /= 3 * (9 * e) ** 2 * (0.32 * m_e) ** 2.5 * (Boltzmann * 300) ** 1.5
    assert exact.elastic_mobility(doping=0, **SILICON) == pytest.approx(closed, rel=1e-8)


def test_quadratures_match_an_independent_implementation():
    assert exact.elastic_mobility(doping=1e21, **SILICON) == pytest.approx(0.24103, rel=1e-4)
    assert exact.maxwellian_mean_energy(300, 0.5) == pytest.approx(0.0399992, abs=1e-7)


def test_drude_tends_to_the_textbook_form_for_heavy_targets():
    found = exact.drude(1e3, 1.0, 1e13, 1e-6)
    assert found["drift_velocity"] == pytest.approx(e * 1e3 / (m_e * 1e13), rel=1e-5)
    einstein = found["drift_velocity"] / 1e3 * 2 / 3 * found["mean_energy"]
    for name in ("diffusion_longitudinal", "diffusion_transverse"):
        assert found[name] == pytest.approx(einstein, rel=1e-5)


def test_rode_has_converged_in_its_grid():
    assert rode.gaas_mobility(300) == pytest.approx(rode.gaas_mobility(300, 192), rel=1e-5)
    fine = rode.gaas_weak_field_mobility(300, 1200)
    assert rode.gaas_weak_field_mobility(300) == pytest.approx(fine, rel=1e-4)


def test_rode_gives_froehlichs_mobility_for_a_cold_parabolic_band(monkeypatch):
    """There every absorption is followed by an emission, and μ = e/(2 m α ω N)."""
    mass, thermal = 0.063 * m_e, Boltzmann * 30
    monkeypatch.setattr(rode, "_isotropic_rate", lambda _, energy, __: np.zeros_like(energy))
    energy = rode.POLAR_PHONON * (np.arange(4.0)[:, None] + 1e-5)
    valley = rode.Valley(1, mass, 0.0, 0.0, 0.0)
    tau = rode._displacement(valley, energy, thermal)[0, 0] / valley.speed(energy)[0, 0]
    omega = rode.POLAR_PHONON / hbar
    alpha = e**2 * rode.POLAR_COUPLING / (4 * pi * epsilon_0 * hbar)
    alpha *= math.sqrt(mass / (2 * rode.POLAR_PHONON))
    assert 2 * alpha * omega * tau / math.expm1(hbar * omega / thermal) == pytest.approx(1, 1e-3)


def test_the_fits_have_silicons_well_known_limits():
    slow, fast = canali_velocity(np.array([1.0, 1e12]), 300)
    assert slow == pytest.approx(0.143, rel=0.01)
    assert fast == pytest.approx(1e5, rel=0.01)
    assert masetti_mobility(np.array([1e12]))[0] == pytest.approx(0.1417, rel=1e-3)


@pytest.mark.parametrize(
    ("changes", "verdict", "failed"),
    [
        ({}, "pass", False),
        ({"value": 1.005}, "fail", True),
        ({"value": 1.005, "spread": 0.006}, "pass", False),
        ({"value": math.nan}, "fail", True),
        ({"stderr": math.nan}, "fail", True),
        ({"stderr": 0.1}, "too noisy", True),
        ({"converged": False}, "not converged", True),
        ({"value": 2.0, "kind": "measurement"}, "model error", False),
    ],
)
def test_verdicts(changes, verdict, failed):
    sound = Comparison("exact", "case", "mobility", "1", 1.003, 0.001, 1.0, "source", True)
    comparison = dataclasses.replace(sound, **changes)
    assert (comparison.verdict, comparison.failed) == (verdict, failed)
