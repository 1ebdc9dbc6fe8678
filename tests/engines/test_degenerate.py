"""Fermi-Dirac statistics, against quadratures and an ensemble sampler."""

import json

import numpy as np
import pytest
from kit import SIGMAS, assert_agrees, measured, point, run, spherical
from scipy.constants import Boltzmann, e, hbar, m_e, pi

from ssmc.batches import pilot
from ssmc.batches.entries import unpack
from ssmc.batches.jobs import entries_of
from ssmc.batches.run import Plan, Run
from ssmc.batches.tasks import Job, Task
from ssmc.engines.choice import engine_for
from ssmc.engines.interface import Schedule
from ssmc.inputs.errors import InputError
from ssmc.study import load_study
from ssmc.study.settings import Settings
from ssmc.sweep.jobs import advance
from ssmc.sweep.point_progress import PointProgress
from ssmc.validation.degenerate import POLAR, SILICON
from ssmc.validation.ensemble import Ensemble

FERMI = {"statistics": "fermi-dirac"}
DENSE = {"material": "si", "carrier_density": "1e20 cm^-3", **FERMI}
ACOUSTIC = {"kind": "acoustic-inelastic", "deformation_potential": "9 eV"}


def fermi_gas(level, temperature, mass=0.32):
    """Of a parabolic valley: energies, occupancies, and the carriers at each per m³."""
    kt = Boltzmann * temperature / e
    energy = (np.arange(100_000) + 0.5) * (level + 40 * kt) / 100_000
    filled = 1 / (1 + np.exp((energy - level) / kt))
    states = (2 * mass * m_e * e) ** 1.5 * np.sqrt(energy) / (2 * pi**2 * hbar**3)
    return energy, filled, filled * states * 2 * energy[0]


def warnings_of(results):
    return " ".join(json.loads(results.attrs["warnings"]))


@pytest.mark.parametrize(("ions", "carriers", "mobility", "level", "energy"), SILICON[3:])
def test_doped_silicon_meets_the_quadrature(ions, carriers, mobility, level, energy):
    found = run(material="si", field=0, doping=f"{ions} cm^-3", precision="0.3%", **FERMI)
    assert_agrees(found, "mobility", mobility / 1e4, tight=0.003)
    assert_agrees(found, "mean_energy", energy, tight=0.003)
    assert found.fermi_level.item() == pytest.approx(level, abs=1e-5)


@pytest.mark.parametrize(
    ("mechanism", "temperature"),
    [(ACOUSTIC, 77), (ACOUSTIC | {"kind": "acoustic-elastic"}, 300)],
    ids=["inelastic", "elastic"],
)
def test_a_fermi_gas_has_its_energy_and_the_generalised_einstein_relation(mechanism, temperature):
    study = {"material": spherical(phonons=mechanism), "temperature": f"{temperature} K"}
    precision = {"mobility": "0.4%", "mean_energy": "0.4%", "diffusion_transverse": "0.5%"}
    found = run(**study, field=0, carrier_density="1e19 cm^-3", precision=precision, **FERMI)
    energy, filled, carriers = fermi_gas(found.fermi_level.item(), temperature)
    assert carriers.sum() == pytest.approx(1e25, rel=1e-4)
    assert_agrees(found, "mean_energy", np.average(energy, weights=carriers), tight=0.004)
    scale = Boltzmann * temperature / e / np.average(1 - filled, weights=carriers)
    mobility, error = measured(found, "mobility")
    assert_agrees(found, "diffusion_transverse", mobility * scale, error * scale, tight=0.007)


def test_a_weak_field_gives_the_linear_response_and_no_occupancy_above_one():
    study = {"material": POLAR, "carrier_density": "1e19 cm^-3", "precision": "0.3%", **FERMI}
    still, driven = (run(**study, field=field) for field in (0, "20 V/cm"))
    for name in ("mobility", "mean_energy", "scattering_rate", "diffusion_longitudinal"):
        assert_agrees(driven, name, *measured(still, name), tight=0.03 if "diff" in name else 0.005)
    bins = driven["distribution"].to_dataset().squeeze().sel(energy=slice(0.01, 0.1))
    band = point(**study).material.valleys["Gamma"]
    full = 2 * e * band.density_of_states(bins.energy.values) / 1e25
    occupancy, error = (x / full for x in measured(bins, "energy_distribution"))
    assert (occupancy <= 1 + SIGMAS * error).all()
    assert np.average(occupancy, weights=error**-2) == pytest.approx(1, abs=0.02)
    assert "approximate" not in warnings_of(driven)


def test_valleys_that_a_high_field_heats_unevenly_agree_with_an_ensemble():
    study = DENSE | {"field": "10 kV/cm"}
    plain = Ensemble(point(**study), carriers=8000, top=0.5, seed=1).averages(3e-12, 10e-12)
    found = run(**study, precision="0.15%")
    for name, (value, error) in plain.items():
        assert_agrees(found, name, value, error, tight=0.006)
    assert found.converged.item() and found.blocking_error.item() == 0


def test_the_shift_makes_up_for_a_wrong_filling():
    engine, schedule = (
        engine_for(point(**DENSE, field="10 kV/cm")),
        Schedule([4e-12], [2e-11], 3e13),
    )

    def sampled(filling, stream):
        out = engine.sampler("local", None, None, True, filling).run(stream, range(4096), schedule)
        raw = out.energy_time[:, -1] / 2e-11
        return out.filling.mean(axis=0), raw.mean(), raw + out.shift[:, 3]

    first, _, _ = sampled((), "first")
    filling, _, _ = sampled(tuple(first), "second")
    _, _, right = sampled(tuple(filling), "right")
    _, raw, shifted = sampled(tuple(1.15 * filling), "wrong")
    error = np.hypot(right.std(), shifted.std()) / 64
    assert abs(raw - right.mean()) > 15 * error
    assert abs(shifted.mean() - right.mean()) < 0.25 * abs(raw - shifted.mean())


def test_polar_phonons_in_a_strong_field_are_flagged():
    found = run(material=POLAR, carrier_density="2e18 cm^-3", field="1.5 kV/cm", **FERMI)
    assert 0.021 < found.blocking_error.item() < 0.04  # the ensemble's energy is 2.1% higher
    assert "approximate in a field" in warnings_of(found)


def test_the_hall_factor_is_the_same_at_zero_and_at_a_weak_field():
    study = DENSE | {"magnetic_field": ["0 T", "0 T", "2 T"], "trajectories": 512}
    still, driven = (run(**study, field=field) for field in (0, "50 V/cm"))
    assert_agrees(driven, "hall_factor", *measured(still, "hall_factor"), tight=0.01)


def test_the_carrier_density_is_a_dimension_only_if_it_is_swept():
    study = {"material": "si", "field": 0, "doping": ["1e17 cm^-3", "1e18 cm^-3"]}
    assert load_study(study | {"carrier_density": "1e16 cm^-3"}).shape == (1, 2, 1)
    swept = load_study(study | {"carrier_density": ["1e16 cm^-3", "1e17 cm^-3"], **FERMI})
    points = [p for _, p in load_study(swept.resolved()).points()]
    assert [(p.doping, p.carrier_density) for p in points[1:3]] == [(1e23, 1e23), (1e24, 1e22)]
    assert swept.axes[3].name == "carrier_density" and points[0].material.is_fermi_dirac


def test_keys_that_say_the_default_change_no_seed():
    study = {"material": "si", "doping": "1e17 cm^-3"}
    explicit = point(**study, statistics="boltzmann", carrier_density="1e17 cm^-3")
    assert Run(explicit, Settings()).stream == Run(point(**study), Settings()).stream
    assert explicit.material.fingerprint.startswith("916215770136")


def test_fewer_carriers_screen_less_under_boltzmann_statistics_too():
    study = {"material": "si", "field": 0, "doping": "1e17 cm^-3", "carrier_density": "1e16 cm^-3"}
    found = run(**study)
    assert_agrees(found, "mobility", SILICON[0][2] / 1e4, tight=0.01)
    assert "fermi_level" not in found


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"gamma": "4x"}, "gamma: .*Pauli blocking.*statistics: boltzmann"),
        ({"flights": 10}, "flights: .*Pauli blocking"),
        ({"transient": {"duration": "1 ps"}}, "transient: .*Pauli blocking"),
        ({"temperature": "4 K"}, "field: .*over 40 kT"),
        ({"doping": "1e17 cm^-3", "carrier_density": 0}, "carrier_density: .*screen"),
        ({"material": spherical(a=ACOUSTIC), "temperature": "4 K"}, "temperature: .*over 30 kT"),
        ({"set": {"statistics": "boltzmann"}}, "Keep one"),
        (
            {
                "material": spherical(
                    a={"kind": "constant", "rate": "1 /ps", "energy_change": "-9 meV"}
                )
            },
            "detailed balance.*'a'",
        ),
    ],
)
def test_what_cannot_be_solved_is_refused_by_name(change, message):
    with pytest.raises(InputError, match=message):
        load_study(DENSE | {"field": "1 kV/cm"} | change)


def test_far_from_degeneracy_every_key_works():
    extras = {"gamma": "8x", "flights": 10, "transient": {"duration": "1 ps", "trajectories": 128}}
    found = run(
        **DENSE | {"carrier_density": "1e16 cm^-3"}, field="5 kV/cm", trajectories=32, **extras
    )
    assert {"gamma", "flights", "transient"} <= set(found.children)
    assert found.fermi_level.item() == pytest.approx(SILICON[0][3], abs=1e-5)


def test_warnings_follow_the_statistics():
    def said(**study):
        return " ".join(load_study({"material": "si", "field": 0, **study}).warnings)

    assert "Give `statistics: fermi-dirac`" in said(doping="1e20 cm^-3")
    assert "degenerate" not in said(doping="1e20 cm^-3", carrier_density="1e17 cm^-3")
    assert "degenerate" not in said(doping="1e20 cm^-3", **FERMI)
    assert "unscreened" in said(material="gaas", carrier_density="2e18 cm^-3", **FERMI)
    assert "`carrier_density` has no effect" in said(carrier_density="1e16 cm^-3")
    assert said(carrier_density="1e19 cm^-3", **FERMI) == ""


def test_a_tight_precision_gets_a_better_filling_and_resumes_to_the_same_bits():
    study = load_study(DENSE | {"field": "10 kV/cm", "precision": {"mean_energy": "0.04%"}})
    ((_, only),) = study.points()
    work = PointProgress(only, study.settings)
    entries = advance(work, lambda job: False)
    found = work.exact.milestones[-1].estimates
    assert (
        work.exact.run.filling and found["mean_energy"].stderr < 4e-4 * found["mean_energy"].value
    )
    replayed = PointProgress(only, study.settings, entries.get)
    assert (
        replayed.finished
        and replayed.exact.milestones[-1].estimates["mobility"] == found["mobility"]
    )
    plan, task = work.exact.plan, Task("batch", range(128))
    engine_for(only).sampler("local", None, None)  # another filling in between
    again = entries_of(engine_for(only), Job(work.exact.run, plan, (task,)))
    key = task.key(work.exact.run, plan)
    assert (unpack(again[key])["transport"].mean == unpack(entries[key])["transport"].mean).all()


def test_einsteins_relation_stands_in_for_a_missing_response(monkeypatch):
    study = {"material": "si", "field": 0, "doping": "1e20 cm^-3", "statistics": "fermi-dirac"}
    monkeypatch.setattr(pilot, "Plan", lambda **keys: Plan(**keys | {"has_response": False}))
    assert_agrees(run(**study, precision="0.5%"), "mobility", 219.48e-4, tight=0.01)
