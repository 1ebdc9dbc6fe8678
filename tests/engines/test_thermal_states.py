"""`final_state: thermal` in valleys, against the relaxation-time approximation's exact results."""

from dataclasses import replace

import numpy as np
import pytest
from kit import SMALLEST_P, assert_agrees, brief_sampler_checks, point, run, spherical
from scipy.constants import e, k, m_e
from scipy.special import gamma
from scipy.stats import chisquare, kstest

from ssmc import InputError
from ssmc.batches.flights import record_flights
from ssmc.engines.choice import engine_for
from ssmc.study import load_study

KT, MASS, TAU = k * 300 / e, 0.32 * m_e, 1e-13
MOBILITY = e * TAU / MASS
BATH = {"kind": "constant", "rate": "1e13 /s", "final_state": "thermal"}


def rising(exponent):
    return BATH | {"kind": "power-law", "exponent": exponent, "reference_energy": f"{KT} eV"}


def test_drude_at_any_field_and_a_warning_where_it_is_hot():
    fields = np.array([0, 1e5, 3e6])
    results = run(
        material=spherical(bath=BATH), field=[f"{x} V/m" for x in fields], precision="0.2%"
    )
    gained = MOBILITY * fields**2 * TAU
    assert_agrees(results, "mobility", MOBILITY, tight=0.002)
    assert_agrees(results, "mean_energy", 1.5 * KT + gained, tight=0.002)
    assert_agrees(results, "diffusion_longitudinal", MOBILITY * (KT + gained), tight=0.02)
    warnings = results.attrs["warnings"]
    assert "relaxation-time approximation" in warnings
    assert "At 30000 V/cm" in warnings and "1000 V/cm" not in warnings


def test_a_lifetime_that_depends_on_the_energy():
    """For τ ∝ εˢ, the means of τ and τ² are gamma functions."""
    results = run(
        material=spherical(bath=rising(0.5)), field=0, magnetic_field="1 mT", precision="0.1%"
    )
    assert_agrees(results, "mobility", MOBILITY * gamma(2) / gamma(2.5), tight=0.001)
    assert_agrees(results, "hall_factor", gamma(1.5) * gamma(2.5), tight=0.003)
    assert_agrees(results, "mean_energy", 1.5 * KT, tight=0.001)
    assert results.attrs["warnings"] == "[]"


def test_final_states_over_several_bands_are_weighted_by_the_rate():
    valleys = {"low": {"mass": 0.2}, "high": {"mass": 0.3, "count": 4, "offset": f"{2 * KT} eV"}}
    at = point(material={"valleys": valleys, "mechanisms": {"bath": rising(1)}}, field="20 kV/cm")
    flights = record_flights(at, trajectories=128, flights=200, seed=1)
    is_next = np.diff(flights.trajectory) == 0
    valley, after = flights.valley[1:][is_next], flights.k_after[:-1][is_next].astype(float)
    shares = np.array([0.2**1.5, 4 * 0.3**1.5 * np.exp(-2)])
    assert chisquare(np.bincount(valley), len(valley) * shares / shares.sum()).pvalue > SMALLEST_P
    for number, band in enumerate(at.material.valleys.values()):
        energy = (after[valley == number] ** 2).sum(axis=1) / band.wavenumber(np.ones(1)) ** 2
        assert kstest(energy / KT, "gamma", args=(2.5,)).pvalue > SMALLEST_P


@brief_sampler_checks()
def test_a_gamma_cuts_the_rate_off_and_leaves_the_final_states():
    results = run(
        material=spherical(bath=BATH), field="5 kV/cm", gamma=["5e12 /s", "2e13 /s"], precision="1%"
    )
    assert_agrees(results["gamma"], "mobility", MOBILITY * np.array([2, 1]), tight=0.01)
    assert results["gamma/gamma_status"].values.ravel().tolist() == ["biased", "safe"]
    assert results["gamma/sampler_passed"].values.ravel().tolist() == [False, True]
    assert results["sampler_passed"].item()


def test_pauli_blocking_is_refused():
    study = {"material": spherical(bath=BATH), "field": 0, "statistics": "fermi-dirac"}
    with pytest.raises(InputError, match="`final_state: thermal` cannot go with the Pauli"):
        load_study(study | {"carrier_density": "1e19 cm^-3"})
    blocked = replace(point(**study), carrier_density=1e25)  # as a mesh's point gets by the study
    with pytest.raises(ValueError, match="`final_state: thermal` cannot go with Pauli"):
        engine_for(blocked).sampler("local", None, None)
