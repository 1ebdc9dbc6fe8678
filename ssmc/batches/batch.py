"""Run a batch of trajectories, and reduce it to named sums."""

import operator
import time
from collections.abc import Callable
from functools import partial, reduce

import numpy as np

from ssmc.batches.moments import Moments, Sums
from ssmc.batches.run import BURN_IN_WINDOWS, FIRST_BATCH, Plan, Run
from ssmc.engines.interface import Sampler, Schedule, Tallies
from ssmc.physics.constants import Array
from ssmc.physics.point import Point

CHUNK_WINDOWS = 25_000  # of all the trajectories at a time, so that memory does not grow
KEPT = slice(BURN_IN_WINDOWS + 1, None)


def _total(tally: np.ndarray) -> Array:
    return np.asarray(np.einsum("nw...->n...", tally[:, KEPT]))


def _with_total(columns: np.ndarray, *more: Array) -> Moments:
    return Moments.of(np.column_stack([columns.sum(axis=1), columns, *more]), coupled=1)


def _spread(steps: Array) -> Array:
    """γ₀ + 2γ₁ of the windows' steps, about zero: the growth of the variance in one window."""
    square = np.einsum("nwi,nwi->ni", steps, steps) / steps.shape[1]
    neighbours = np.einsum("nwi,nwi->ni", steps[:, 1:], steps[:, :-1]) / (steps.shape[1] - 1)
    return np.asarray(square + 2 * neighbours)


def _diffusion(out: Tallies, plan: Plan) -> dict[str, Moments]:
    """Two estimates of 2D, a control with mean zero, and the means to centre them by."""
    shift = np.array(plan.drift) * plan.window
    plain, drift = out.displacement[:, KEPT] - shift, out.drift[:, KEPT] - shift
    smoothed = plain + np.diff(out.h[:, BURN_IN_WINDOWS:], axis=1)
    control = _spread(smoothed - drift) - _total(out.jumps) / plan.windows
    spreads = {"plain": _spread(plain), "smoothed": _spread(smoothed), "control": control}
    means = {"displacement": plain.mean(axis=1), "drift": drift.mean(axis=1)}
    return {
        name: Moments.named(
            {key: spread[:, axes].mean(axis=1) / plan.window for key, spread in spreads.items()}
            | {key: mean[:, axes] / np.sqrt(plan.window) for key, mean in means.items()},
            coupled=True,
        )
        for name, axes in (("diffusion_longitudinal", [0]), ("diffusion_transverse", [1, 2]))
    }


def _states(out: Tallies, windows: np.ndarray | slice) -> Moments:
    """At the windows' ends."""
    inside = out.valley[:, windows, None] == np.arange(out.occupancy.shape[1])
    motion = {"velocity": out.velocity[:, windows], "mean_energy": out.energy[:, windows]}
    return Moments.named(motion | {"valley_occupancy": inside.reshape(len(inside), -1)})


def _transport(out: Tallies, plan: Plan, point: Point) -> dict[str, Array]:
    """Means over the kept time."""
    sums = {
        "plain": _total(out.displacement),
        "flights": _total(out.drift),
        "energy": _total(out.energy_time),
        "rate": out.events.sum(axis=1),
        "balance": _total(out.balance),
        "response": _total(out.response),
    }
    if point.material.ionising:
        sums["ionisations"] = _total(out.ionisations)
    means = {name: total / plan.duration for name, total in sums.items()}
    if out.shift is not None:
        drift, energy = out.shift[:, :3], out.shift[:, 3]
        response = drift / point.field
        shifts = {"plain": drift, "flights": drift, "response": response, "energy": energy}
        means |= {name: means[name] + shift for name, shift in shifts.items()}
        means["shift"] = np.column_stack([drift[:, 0], energy])
    return means


def _trend(out: Tallies, plan: Plan) -> Moments:
    """The second half of the kept time, less the first."""
    valleys = out.occupancy.shape[1]
    series = {
        "mean energy": out.energy_time / plan.window,
        "drift velocity": out.drift[..., 0] / plan.window,
        "valley population": out.valley[..., None] == np.arange(valleys if valleys > 1 else 0),
    }
    signs = np.repeat([-2, 2], plan.windows // 2) / plan.windows
    return Moments.named(
        {k: np.einsum("nw...,w->n...", x[:, KEPT], signs) for k, x in series.items()}
    )


def _reduce(out: Tallies, mirrored: Tallies | None, plan: Plan, point: Point) -> dict[str, Moments]:
    transport, parity = _transport(out, plan, point), {}
    if mirrored:
        other = _transport(mirrored, plan, point)
        even = {f"even {name}": (transport[name] + other[name]) / 2 for name in other}
        odd = {f"odd {name}": (transport[name] - other[name]) / 2 for name in other}
        parity["even and odd"] = Moments.named(even | odd, coupled=True)
    late_energy = out.energy_time[:, -max(plan.windows // 4, 1) :].mean(axis=1) / plan.window
    diagnostics = {
        "self_scatterings": out.self_scatterings,
        "overflows": _total(out.overflows),
        "lost": _total(out.lost),
        "beyond": _total(out.beyond) / plan.duration,
        "below_threshold": _total(out.below_threshold),
        "escaped": late_energy > plan.runaway_energy,
    }
    by_band = list(out.histogram.swapaxes(0, 1)) if out.histogram.shape[1] > 1 else []
    return {
        "transport": Moments.named(transport, coupled=True),
        **parity,
        **({} if out.filling is None else {"filling": Moments.of(out.filling)}),
        **_diffusion(out.excess or out, plan),
        "trend": _trend(out, plan),
        "events": _with_total(out.events),
        "diagnostics": Moments.named(diagnostics),
        "occupancy": _with_total(out.occupancy),
        "histogram": _with_total(out.histogram.sum(axis=1), *by_band),
        "relaxation": _states(out, plan.snapshots()[0]),
    }


def _in_chunks(
    sampler: Sampler,
    stream: str,
    trajectories: range,
    schedule: Schedule,
    reduction: Callable[[Tallies, Tallies | None], dict[str, Moments]],
    reverses: bool = False,
) -> Sums:
    windows = len(schedule.discarded) + len(schedule.kept)
    size = max(CHUNK_WINDOWS // windows // FIRST_BATCH, 1) * FIRST_BATCH

    def chunk(first: int) -> Sums:
        began, some = time.thread_time(), trajectories[first : first + size]
        out = sampler.run(stream, some, schedule)
        mirrored = sampler.run(stream, some, schedule, reverse=True) if reverses else None
        moments, steps = reduction(out, mirrored), out.steps + (mirrored.steps if mirrored else 0)
        seconds = time.thread_time() - began
        return Sums(moments, steps, seconds, out.peak_energy, out.peak_rate, (out.cpu_kind,))

    return reduce(operator.add, map(chunk, range(0, len(trajectories), size)))


def run_batch(sampler: Sampler, run: Run, plan: Plan, trajectories: range) -> Sums:
    schedule = Schedule(plan.burn_in_windows(), [plan.window] * plan.windows, plan.step_rate)
    reduction = partial(_reduce, plan=plan, point=run.point)
    return _in_chunks(sampler, run.stream, trajectories, schedule, reduction, plan.reverses)


def run_transient_batch(sampler: Sampler, run: Run, plan: Plan, trajectories: range) -> Sums:
    """From equilibrium, with the field on from time zero."""
    transient = run.settings.transient
    assert transient

    def reduction(out: Tallies, _: object) -> dict[str, Moments]:
        beyond = {"beyond": out.beyond.sum(axis=1) / transient.duration}
        return {"states": _states(out, slice(None)), "diagnostics": Moments.named(beyond)}

    windows = [transient.duration / transient.points] * transient.points
    schedule = Schedule([], windows, plan.step_rate)
    return _in_chunks(sampler, f"{run.stream} transient", trajectories, schedule, reduction)
