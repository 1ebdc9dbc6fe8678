"""A short run that finds the slowest relaxation, and so the burn-in and the length of a window.

Its trajectories are thrown away, so choosing by them biases nothing.
"""

import time
from dataclasses import dataclass, replace

import numpy as np

from ssmc.batches.correlation import decay_time, settling_time
from ssmc.batches.run import LEAST_CANDIDATES, LEAST_PUSH, Plan, Run, runaway_reason
from ssmc.engines.interface import Engine, Filling, Sampler, Schedule, Tallies
from ssmc.physics.constants import Array

TRAJECTORIES, SAMPLES = 128, 128
GROWTH = 3  # of the pilot's length, from one try to the next
AVERAGED_EVENTS = 24  # in a sample of the last try: fast noise then hides no slow mode
MOST_TRIES = 24
MOST_STEPS_AT_REST = 1e7  # at zero field the start is steady, whether or not the pilot sees it
MOST_BELOW_THRESHOLD = 1e-3  # of the events; beyond it the finest tables are used
MOST_SLOWDOWN = 30  # a run with a Γ whose pilot is so much longer than the exact one's runs away
# A carrier has run away if it averages this many times the exact mean energy, for so many of the
# exact run's relaxation times. In a steady state that has a chance below 1e-6.
RUNAWAY_FACTOR, RUNAWAY_SPAN = 3, 24
# Degenerate carriers in a field get a new filling while it would change their drift or energy by
# more than this share, and by more than so many standard errors.
FILLING_TOLERANCE, FILLING_SCORE, MOST_FILLINGS = 0.003, 3, 8

# In relaxation times. What the burn-in leaves is e⁻¹⁰, and a window's bias in diffusion is e⁻⁸/8.
BURN_IN, WINDOW = 10, 8
WINDOWS, MOST_WINDOWS = 16, 512
WINDOW_EVENTS = 512  # at least, so that ending a window costs little
LEAST_WINDOW_EVENTS = 64  # where a loose precision needs few events in all
FROZEN_WINDOW_EVENTS = 32  # where energies never change, many short trajectories do better


class SlowRelaxationError(Exception):
    pass


@dataclass(frozen=True)
class _Try:
    """Times are infinite where the try was too short to tell."""

    length: float
    momentum_time: float
    relaxation_time: float
    settling_time: float
    real_rate: float
    step_rate: float
    drift: Array
    energies: Array  # each trajectory's mean in the second half
    beyond: float  # the share of the time spent past the tables' end
    below_threshold: float  # the share of the real events
    steps: int
    filling: Filling  # a better one; empty if the one that was tried will do

    @property
    def resolved(self) -> bool:
        return bool(np.isfinite(self.relaxation_time + self.settling_time))


def _better_filling(out: Tallies, length: float) -> Filling:
    if out.filling is None or out.shift is None:
        return ()
    shifts = out.shift[:, [0, 3]]
    sizes = np.abs([out.drift[..., 0].sum(), out.energy_time.sum()]) / (TRAJECTORIES * length)
    noise = shifts.std(axis=0) / np.sqrt(TRAJECTORIES)
    limits = np.maximum(FILLING_TOLERANCE * sizes, FILLING_SCORE * noise)
    is_off = (np.abs(shifts.mean(axis=0)) > limits).any()
    return tuple(out.filling.mean(axis=0).tolist()) if is_off else ()


def _try(engine: Engine, sampler: Sampler, stream: str, length: float, step_rate: float) -> _Try:
    spacing, half = length / SAMPLES, SAMPLES // 2
    schedule = Schedule([spacing] * half, [spacing] * half, step_rate)
    out = sampler.run(f"{stream} pilot", range(TRAJECTORIES), schedule)
    valley, observables = out.valley[:, 1:], [out.displacement[:, 1:, 0]]
    if not engine.is_elastic:
        observables += [
            out.energy_time[:, 1:],
            *[out.drift[:, 1:, 0]] * (sampler.push > LEAST_PUSH),
        ]
    # A valley that is seldom visited gives too noisy a correlation to read.
    shares = np.bincount(valley[:, half:].ravel()) / valley[:, half:].size
    observables += [1.0 * (valley == v) for v in np.flatnonzero(np.abs(shares - 0.5) < 0.48)]

    family = engine.families()[valley[:, 0]]
    decays = []
    for series in observables:
        deviations = series[:, half:].copy()
        for label in np.unique(family):
            deviations[family == label] -= deviations[family == label].mean()
        decays.append(decay_time(deviations) * spacing)
    events, total_time = max(out.events.sum(), 1), TRAJECTORIES * length / 2
    return _Try(
        length,
        decays[0],
        max(decays),
        max(map(settling_time, observables)) * spacing,
        events / total_time,
        out.kept_steps / total_time,
        out.displacement[:, -half:].sum(axis=(0, 1)) / total_time,
        out.energy_time[:, -half:].sum(axis=1) / (length / 2),
        out.beyond[:, -half:].sum() / total_time,
        out.below_threshold[:, -half:].sum() / events,
        out.steps,
        _better_filling(out, length),
    )


def _runaway_energy(run: Run, engine: Engine, sampler: Sampler, span: float) -> float:
    """For means over the time `span`. Only a constant Γ that cuts off the cooling has one."""
    exact = run.exact_plan
    if not exact or exact.problem or span < RUNAWAY_SPAN * exact.relaxation_time:
        return np.inf
    if not sampler.is_inexact or engine.is_elastic:
        return np.inf
    return max(sampler.barrier_energy(), RUNAWAY_FACTOR * exact.mean_energy)


def _search(
    run: Run, engine: Engine, sampler: Sampler, patience: float, earlier: _Try | None = None
) -> tuple[list[_Try], str]:
    """Lengthen the pilot until it resolves the relaxation: the tries, and any problem."""
    exact, flight = run.exact_plan, sampler.step_time
    at_rest = not run.point.field and engine.is_thermal and not sampler.is_inexact
    length = exact.pilot_length if exact else 3 * SAMPLES * flight
    length, step_rate = (earlier.length, earlier.step_rate) if earlier else (length, 1 / flight)
    tries: list[_Try] = []
    while True:
        found = _try(engine, sampler, run.stream, length, step_rate)
        step_rate = found.step_rate
        tries.append(found)
        if engine.is_elastic and run.point.field:
            return tries, "runaway: with elastic scattering alone, a field heats without end"
        if found.energies.max() > (limit := _runaway_energy(run, engine, sampler, length / 2)):
            return tries, runaway_reason(limit)
        shortest = AVERAGED_EVENTS * SAMPLES / found.real_rate
        if found.resolved and (length > 0.7 * shortest or at_rest):
            return tries, ""
        if at_rest and found.steps > MOST_STEPS_AT_REST and np.isfinite(found.momentum_time):
            tries[-1] = replace(found, relaxation_time=found.momentum_time, settling_time=0.0)
            return tries, ""
        if found.beyond > 0.01 and not found.resolved:
            return tries, f"runaway: carriers pass {run.point.material.describe_top()}"
        growth = min(max(shortest / length, 1.5), 10) if found.resolved else GROWTH
        too_slow = exact and length * growth > exact.pilot_length * MOST_SLOWDOWN
        if too_slow and sampler.is_inexact:
            return tries, f"runaway: with the rates cut off at Γ, no steady state in {length:.2g} s"
        if too_slow or len(tries) == MOST_TRIES:
            return tries, f"no steady state within {length:.2g} s"
        if found.steps * growth > run.pilot_steps:
            return tries, f"no steady state within {length:.2g} s; a larger `budget` looks further"
        if found.steps * growth > patience:
            raise SlowRelaxationError
        length *= growth


def _relaxation_time(tries: list[_Try]) -> float:
    """The last try's, unless its samples were too long to see what an earlier one timed."""
    last = tries[-1]
    if len(tries) > 1 and last.relaxation_time < 0.5 * last.length / SAMPLES:
        return min(last.relaxation_time, tries[-2].relaxation_time)
    return last.relaxation_time


def _raised_plan(run: Run, exact: Plan, gamma: float) -> Plan:
    """`raise` soon stops overflowing, and is then the exact run: once a candidate has come."""
    candidates = gamma * exact.burn_in
    if run.settings.burn_in is None and gamma < exact.real_rate and candidates < LEAST_CANDIDATES:
        problem = (
            f"at this Γ, {np.exp(-candidates):.1%} of the carriers never scatter in the burn-in"
        )
        exact = replace(exact, problem=problem, runaway=True)
    step_rate = max(gamma, 3 * exact.real_rate, exact.step_rate)  # Γ ends near the largest rate met
    return replace(exact, step_rate=step_rate, has_response=False, steps=0, cpu_seconds=0.0)


def make_plan(engine: Engine, run: Run, patience: float = np.inf) -> Plan:
    """Raises if a try of the pilot would take more steps than `patience`."""
    began, settings = time.thread_time(), run.settings
    if run.policy == "raise":
        assert run.exact_plan and run.gamma
        return _raised_plan(run, run.exact_plan, run.gamma)
    filling = run.filling
    superseded: list[_Try] = []
    sampler = engine.sampler(run.policy, run.gamma, None, True, filling)
    tries, problem = _search(run, engine, sampler, patience)
    while tries[-1].filling and not (problem or run.filling) and len(superseded) < MOST_FILLINGS:
        superseded.append(tries.pop())
        filling = superseded[-1].filling
        sampler = engine.sampler(run.policy, run.gamma, None, True, filling)
        more, problem = _search(run, engine, sampler, patience, superseded[-1])
        tries += more
    if tries[-1].below_threshold > MOST_BELOW_THRESHOLD:
        # Cold carriers stream up to a threshold and scatter just past it, within a cell or two.
        sampler = engine.sampler(run.policy, run.gamma, engine.finest_resolution, True, filling)
    found, elastic = tries[-1], engine.is_elastic
    runaway = bool(problem) and not (elastic and found.beyond == 0)

    relaxation, settling = found.relaxation_time * run.stretch, found.settling_time * run.stretch
    if problem:
        relaxation, settling = min(relaxation, found.length / WINDOWS / WINDOW), 0.0
    events = FROZEN_WINDOW_EVENTS if elastic else WINDOW_EVENTS
    window, windows = max(WINDOW * relaxation, events / found.real_rate), WINDOWS
    if settings.duration:
        windows = int(np.clip(settings.duration / window // 2 * 2, 2, MOST_WINDOWS))
        window = settings.duration / windows

    return Plan(
        burn_in=BURN_IN * relaxation + settling if settings.burn_in is None else settings.burn_in,
        window=window,
        windows=windows,
        least_window=max(WINDOW * relaxation, LEAST_WINDOW_EVENTS / found.real_rate),
        relaxation_time=np.nan if problem else _relaxation_time(tries),
        pilot_length=found.length,
        real_rate=found.real_rate,
        mean_energy=float(found.energies.mean()),
        runaway_energy=_runaway_energy(run, engine, sampler, window * (windows // 4)),
        step_rate=max(run.gamma or 0, found.step_rate),
        drift=(found.drift[0], found.drift[1], found.drift[2]),
        push=sampler.push,
        has_response=sampler.has_response,
        reverses=engine.needs_reversal(),
        largest_hall_angle=engine.largest_hall_angle(),
        is_thermal=engine.is_thermal,
        starts_steady=engine.starts_steady(),
        resolution=sampler.resolution,
        misfit=sampler.misfit,
        problem=problem,
        runaway=runaway,
        steps=sum(one.steps for one in (*tries, *superseded)),
        cpu_seconds=time.thread_time() - began,
        filling=filling,
        free_share=engine.free_share(),
    )
