"""What a study with `gamma` says about Γ."""

import json
from pathlib import Path

import numpy as np
import pytest
import yaml
from kit import SIGMAS, assert_agrees, measured, run, spherical

from ssmc.statistics.verdict import JUDGED
from ssmc.validation.exact import drude

CONFIG = Path(__file__).parents[2] / "config"
SIMPLE = {"material": "si-simple", "field": "1 kV/cm", "doping": "1e15 cm^-3"}


@pytest.fixture(scope="module")
def simple():
    gamma = ["5e12 /s", "7e12 /s", "3e13 /s", "2e14 /s"]
    return run(**SIMPLE, gamma=gamma, precision="0.15%")


@pytest.fixture(scope="module")
def ample():
    """With an open effort, these would stop as soon as they are seen to cut nothing off."""
    return run(**SIMPLE, gamma=["3e13 /s", "2e14 /s"], trajectories=1536)


def at(results, gamma):
    return results["gamma"].to_dataset().sel(gamma=gamma).squeeze()


def test_a_runaway_under_a_starved_gamma_is_a_finding_and_no_warning(simple):
    starved = at(simple, 5e12)
    assert not starved["converged"] and "runaway" in starved["reason"].item()
    assert starved["gamma_status"] == "no steady state"
    assert starved["peak_energy"] > 3 * simple["mean_energy"].item()
    assert simple["converged"].item() and simple.attrs["warnings"] == "[]"
    assert simple["gamma"]["unsafe_gamma"].item() == 5e12


@pytest.mark.parametrize("gamma", [3e13, 2e14])
def test_an_ample_gamma_has_no_bias(ample, gamma):
    simple, ample = ample, at(ample, gamma)
    for name in ("drift_velocity", *JUDGED):
        bias, stderr = measured(ample, f"{name}_bias")
        assert abs(bias) < SIGMAS * stderr < 0.04 * simple[name].item()
    assert ample["converged"] and ample["overflow_fraction"] == 0
    expected = 1 - simple["scattering_rate"].item() / gamma
    assert ample["self_scattering_fraction"].item() == pytest.approx(expected, abs=1e-3)


def test_a_huge_gamma_costs_steps_in_proportion(ample):
    def steps_per_second(run):
        return (run["steps"] / run["trajectories"] / (run["duration"] + run["burn_in"])).item()

    assert steps_per_second(at(ample, 2e14)) == pytest.approx(2e14, rel=0.01)


def test_the_sampler_check_tells_a_starved_gamma(simple):
    assert simple["sampler_passed"].item()
    assert simple["gamma"]["sampler_passed"].values.ravel().tolist() == [False, False, True, True]


def test_the_lost_share_is_predicted_from_the_exact_run(simple):
    run = at(simple, 7e12)
    # The excess rate is steep in the energy: its relative error is about 3 times the energy's.
    stderr = 3 * np.hypot(*(x["mean_energy_plain_stderr"].item() / 0.0817 for x in (run, simple)))
    assert run["lost_share"].item() == pytest.approx(
        run["lost_share_predicted"].item(), rel=SIGMAS * stderr
    )
    assert run["lost_share"] > 0.05
    assert (np.diff(simple["gamma"]["lost_share_curve"].values.ravel()) <= 0).all()


def test_an_overflowing_run_reports_what_it_simulated():
    """Γ below a constant rate leaves a constant rate Γ, whose Drude mobility is larger."""
    law = {"kind": "recoil", "mass_ratio": 0.02}
    material = spherical(drag={"kind": "constant", "rate": "1e13 /s", "angular_law": law})
    results = run(material=material, field="1 kV/cm", gamma=["0.5x", "2x"], trajectories=4096)
    rates = results["gamma"]["gamma_rate"].values.ravel()
    np.testing.assert_allclose(rates, [5e12, 2e13], rtol=SIGMAS / np.sqrt(256 * 4096))
    mobility = np.array([drude(1, 0.32, min(rate, 1e13), 0.02)["drift_velocity"] for rate in rates])
    assert_agrees(results["gamma"], "mobility", mobility, tight=1e-4)
    assert_agrees(results["gamma"], "drift_velocity_plain", mobility * 1e5, tight=0.01)
    assert results["gamma"]["overflow_fraction"].values.ravel().tolist() == [1, 0]
    assert results["gamma"]["safe_gamma"].item() == rates[1]


def test_constant_misses_the_shipped_resonance_and_local_does_not():
    study = yaml.safe_load((CONFIG / "resonance.yaml").read_text())
    results = run(**study | {"gamma": study["gamma"][0], "precision": "0.2%"})
    assert results["sampler_passed"].item() and not results["gamma"]["sampler_passed"].item()
    assert results["gamma"]["gamma_status"].item() == "biased"


def test_the_sampler_check_follows_curved_flights_and_directed_rates():
    def rate(energy, k):
        return 4e12 * (k[:, 0] + k[:, 1]) ** 2 / (k**2).sum(axis=1)

    material = {
        "extends": "si",
        "mechanisms": {"own": {"kind": "callable", "rate": rate, "directional": True}},
    }
    results = run(material=material, field="10 kV/cm", field_direction=[1, 2, 3], gamma="2e14 /s",
                  magnetic_field=["2 T", "0 T", "3 T"], trajectories=32)  # fmt: skip
    assert results["sampler_passed"].item() and results["gamma"]["sampler_passed"].item()


def test_elastic_scattering_alone_is_a_runaway():
    results = run(
        material=spherical(only={"kind": "constant", "rate": "1e13 /s"}),
        field=["100 V/cm", "300 kV/cm"],
    )
    assert not results["converged"].any()
    assert all("elastic" in reason for reason in results["reason"].values.ravel())


def test_records_end_even_if_real_events_never_come():
    material = spherical(only={"kind": "constant", "rate": "1e3 /s"})
    results = run(
        material=material, field=0, gamma="1e12 /s", burn_in="1 ps", duration="5 ps", trajectories=2
    )
    assert results["gamma"]["sampler_flights"].item() == 0 < results["sampler_flights"].item()


def test_a_runaway_is_recognised_long_before_the_end_of_the_rates():
    results = run(material="si", field="300 V/cm", gamma="3x")
    starved = results["gamma"]
    assert "runaway" in starved["reason"].item() and starved["peak_energy"].item() < 2
    assert starved["steps"].item() < 2e7


def test_a_gamma_above_every_rate_is_safe_at_any_effort():
    material = {
        "extends": "si",
        "mechanisms": {
            "traps": {"kind": "tabulated", "energies": [0, 0.2, 20], "rates": [0, 1e11, 1e11]}
        },
    }
    results = run(material=material, field=[0, "5 kV/cm"], doping="1e16 cm^-3", gamma="32x",
                  magnetic_field="0.5 T", gamma_policy=["constant", "raise"], trajectories=4,
                  duration="20 ps")  # fmt: skip
    runs = results["gamma"]
    assert (runs["relative_bias_high"] > 0.01).any("quantity").all()  # noise alone could not tell
    assert (runs["gamma_status"] == "safe").all() and (runs["overflow_fraction"] == 0).all()
    assert (runs["safe_gamma"] == runs["gamma_rate"].squeeze("gamma")).all()


def test_a_peak_that_no_candidate_hit_is_not_taken_for_safe():
    peak = {"kind": "resonance", "energy": "30 meV", "width": "1e-5 meV", "rate": "1e15 /s"}
    material = {"extends": "si", "mechanisms": {"peak": peak}}
    effort = {"trajectories": 2, "duration": "1 ps", "burn_in": "1 ps"}
    results = run(material=material, field="1 kV/cm", gamma="1e14 /s", **effort)["gamma"]
    assert results["overflow_fraction"].item() == 0 and results["peak_rate"].item() > 9e14
    assert results["gamma_status"].item() == "undecided"


# The field is too strong for the balances, with which the first look would decide.
DOPED = {"material": "si", "field": "30 kV/cm", "doping": "1e17 cm^-3", "gamma": "1.5x"}


def test_a_run_goes_on_until_its_verdict_whatever_the_precision():
    loose, tight = (run(**DOPED, precision=precision) for precision in ("10%", "0.15%"))
    assert loose["gamma"]["gamma_status"].item() == tight["gamma"]["gamma_status"].item() == "safe"
    assert loose["gamma"]["trajectories"].item() > 256
    assert tight["gamma"]["trajectories"].item() <= loose["gamma"]["trajectories"].item()
    assert loose["gamma"]["mobility_stderr"].item() > 0.001 * loose["mobility"].item()
    assert loose["gamma"]["converged"].item() and loose.attrs["warnings"] == "[]"


def test_a_spent_budget_leaves_the_verdict_undecided():
    runs = run(**DOPED, budget=2e6, precision="10%")["gamma"]
    assert runs["gamma_status"].item() == "undecided" and not runs["converged"].item()
    assert "budget" in runs["reason"].item() and "raise `budget`" in runs["verdict"].item()


def test_the_search_brackets_a_known_limit():
    """A constant rate R cut to Γ raises the diffusion by (R/Γ)³, and the energy by (R/Γ)²."""
    law = {"kind": "recoil", "mass_ratio": 0.02}
    material = spherical(drag={"kind": "constant", "rate": "1e13 /s", "angular_law": law})
    runs = run(material=material, field="1 kV/cm", gamma="auto", gamma_tolerance="60%")["gamma"]
    unsafe, safe = runs["unsafe_gamma"].item(), runs["safe_gamma"].item()
    assert unsafe < 1e13 * 1.6 ** (-1 / 3) and safe > 1e13 * 1.6 ** (-1 / 2)
    assert unsafe < safe <= 1.5 * unsafe


def test_the_search_decides_each_point_and_policy_quietly():
    results = run(material="si", field=["3 kV/cm", "30 kV/cm"], gamma="auto", flights=16,
                  gamma_policy=["constant", "raise"], gamma_tolerance="3%")  # fmt: skip
    runs = results["gamma"].to_dataset()
    ratio = runs["safe_gamma"] / runs["unsafe_gamma"]
    assert ((ratio > 1) & (ratio <= 1.5)).all() and results.attrs["warnings"] == "[]"
    tried = runs["gamma_status"] != "not tried"
    assert (tried == runs["gamma_rate"].notnull()).all() and not tried.all()
    assert (tried == results["gamma/flights"]["flight_time"].notnull().all("flight")).all()
    assert (np.diff(runs["gamma"]) > 0).all()
    multiples = (runs["gamma_rate"] / results["scattering_rate"] / runs["gamma"]).values
    np.testing.assert_allclose(multiples[tried.values], 1, rtol=0.01)
    again = run(**json.loads(results.attrs["study"]))
    assert again["gamma"]["safe_gamma"].equals(results["gamma"]["safe_gamma"])


def test_a_multiple_has_a_meaning_even_if_the_exact_run_saw_no_event():
    effort = {"trajectories": 2, "duration": "1e-4 ps", "burn_in": 0}
    results = run(material="si", field=0, gamma="2x", **effort)
    assert results["real_events"].item() == 0
    assert results["gamma"]["gamma_rate"].item() == pytest.approx(8.4e12, rel=0.05)
