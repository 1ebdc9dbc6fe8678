"""Exact statements about single trajectories, and the kernel's bookkeeping."""

import tracemalloc

import numpy as np
import pytest
from kit import point
from scipy.constants import e, hbar
from scipy.integrate import solve_ivp

from ssmc.batches.batch import run_batch
from ssmc.batches.flights import record_flights
from ssmc.batches.pilot import make_plan
from ssmc.batches.run import Run
from ssmc.engines.choice import engine_for
from ssmc.engines.trajectories.layout import SPEED, Tally
from ssmc.study.settings import Settings
from tests.engines.valley_kernel import initial_states, run_trajectories, sampler_at


@pytest.mark.parametrize(("magnetic", "tolerance"), [("0 T", 3e-6), ("3 T", 1e-4)])
def test_a_free_flight_follows_the_equations_of_motion(magnetic, tolerance):
    band = {
        "mass_longitudinal": 0.9,
        "mass_transverse": 0.2,
        "axes": [[1, 2, 0]],
        "nonparabolicity": "0.5 /eV",
    }
    # The only mechanism opens far above the energies reached, so nothing scatters.
    distant = {"kind": "constant", "rate": "1e15 /s", "energy_change": "-15 eV"}
    material = {"valleys": {"X": band}, "mechanisms": {"distant": distant}}
    at = point(
        material=material,
        field="30 kV/cm",
        field_direction=[1, 1, 2],
        magnetic_field=["0 T", magnetic, "0 T"],
    )
    sampler, time = sampler_at(at), 1e-12
    start = initial_states(sampler, "any", range(5))
    out, _ = run_trajectories(sampler, start, [], [time], 1e12)
    inverse_mass = sampler.model.scattering.inverse_masses[0]

    def motion(_, state):
        k = state[:3]
        inertia = np.sqrt(1 + hbar**2 * k @ inverse_mass @ k / e)
        velocity = hbar * inverse_mass @ k / inertia
        force = -e * (
            at.field * np.array(at.field_direction) + np.cross(velocity, at.magnetic_field)
        )
        return np.concatenate([force / hbar, velocity, [inertia - 1]]) * time

    for k, window in zip(
        sampler.model.geometry.wavevectors(0, start.states[:, 2:5].view(np.float32)),
        out.windows[:, 1],
        strict=True,
    ):
        end = solve_ivp(
            motion, (0, 1), [*k, 0, 0, 0, 0], rtol=1e-11, atol=1e-25, first_step=1e-3
        ).y[:, -1]
        displacement = window[:3] @ at.frame() * SPEED * sampler.model.tick
        np.testing.assert_allclose(
            displacement, end[3:6], atol=tolerance * np.linalg.norm(end[3:6])
        )
        assert window[Tally.ENERGY_TIME] * sampler.model.tick == pytest.approx(
            end[6], rel=tolerance, abs=0
        )


@pytest.mark.parametrize("field", ["0 V/cm", "3 V/cm", "3 kV/cm", "500 kV/cm"])
@pytest.mark.parametrize("material", ["si", "gaas", "resonant"])
def test_the_local_bound_is_never_exceeded(material, field):
    if material == "resonant":
        peak = {"kind": "resonance", "energy": "45 meV", "width": "0.1 meV", "rate": "1e15 /s"}
        material = {"extends": "si", "mechanisms": {"peak": peak}}
    for magnetic in ("0 T", "8 T"):
        at = point(material=material, field=field, doping="1e16 cm^-3", temperature="77 K",
                   field_direction=[1, 2, 3], magnetic_field=["0 T", magnetic, "0 T"])  # fmt: skip
        sampler = sampler_at(at)
        out, steps = run_trajectories(
            sampler, initial_states(sampler, "any", range(512)), [], [4e-11], 1e14
        )
        assert steps > 1e5 and not out.windows[..., Tally.OVERFLOWS].any()


def test_a_wrong_bound_would_be_counted():
    sampler = sampler_at(point(material="si", field="10 kV/cm"))
    sampler.model.tables.bounds.reshape(-1, 4)[:, :2] *= 0.9
    out, steps = run_trajectories(
        sampler, initial_states(sampler, "any", range(128)), [], [1e-10], 1e13
    )
    assert out.windows[..., Tally.OVERFLOWS].sum() > steps / 10


def test_a_trajectory_does_not_depend_on_its_batch():
    sampler = sampler_at(point(material="si", field="1 kV/cm"))
    whole, part = (
        run_trajectories(sampler, initial_states(sampler, "any", some), [1e-12], [1e-11] * 3, 1e13)[
            0
        ]
        for some in (range(300), range(120, 141))
    )
    np.testing.assert_array_equal(whole.windows[120:141], part.windows)
    np.testing.assert_array_equal(whole.counts[120:141], part.counts)


def test_memory_does_not_grow_with_the_number_of_events():
    at = point(material="si", field="1 kV/cm")
    engine, peaks = engine_for(at), []
    for trajectories, duration in ((128, 7e-8), (256, 1.4e-7)):
        run = Run(at, Settings(trajectories=trajectories, duration=duration))
        plan = make_plan(engine, run)
        sampler = engine.sampler("local", None, plan.resolution)
        tracemalloc.start()
        run_batch(sampler, run, plan, range(trajectories))
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] < 1.1 * peaks[0]


def test_records_merge_self_scatterings_into_the_next_real_flight():
    at = point(material="si-simple", field="1 kV/cm", doping="1e15 cm^-3")
    common = {"trajectories": 1, "seed": 3, "policy": "constant", "gamma": 3e13}
    merged = record_flights(at, flights=50, **common)
    raw = record_flights(at, flights=50 + merged.self_scatterings.sum(), keep_self=True, **common)
    real = np.flatnonzero(raw.mechanism >= 0)
    np.testing.assert_array_equal(raw.k_after[real], merged.k_after)
    np.testing.assert_array_equal(np.diff(real, prepend=-1) - 1, merged.self_scatterings)
    np.testing.assert_allclose(
        np.diff(raw.flight_time.cumsum()[real], prepend=0), merged.flight_time, rtol=1e-5
    )
    push = -e * at.field * merged.flight_time / hbar
    np.testing.assert_allclose((merged.k_before - merged.k_start)[:, 0], push, atol=1e3)
