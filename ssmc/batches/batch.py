"""Run a batch of trajectories and reduce it to sums, in SI units."""

import operator
import time
from collections.abc import Callable
from functools import reduce

import numpy as np

from ssmc.batches.moments import Moments, Sums
from ssmc.batches.run import BURN_IN_WINDOWS, Plan, Run
from ssmc.engines.valleys.kernel.layout import (
    FIRST_MECHANISM,
    HISTOGRAM_BINS,
    LANES,
    SELF_SCATTERING,
    TALLIES,
    Tallies,
    Tally,
)
from ssmc.engines.valleys.tables.build import Model
from ssmc.engines.valleys.tables.geometry import SPEED
from ssmc.engines.valleys.trajectories import initial_states, run_trajectories
from ssmc.physics.constants import Array

CHUNK_BYTES = 8e6  # of tallies at a time, so that memory does not grow with a batch


def _vector(windows: Array, first: Tally) -> Array:
    return windows[..., first : first + 3]


def _with_total(columns: np.ndarray, *more: Array) -> Moments:
    return Moments.of(np.column_stack([columns.sum(axis=1), columns, *more]), coupled=1)


def _spread(steps: Array) -> Array:
    """γ₀ + 2γ₁ of the windows' steps, about zero: the growth of the variance in one window."""
    square = np.einsum("nwi,nwi->ni", steps, steps) / steps.shape[1]
    neighbours = np.einsum("nwi,nwi->ni", steps[:, 1:], steps[:, :-1]) / (steps.shape[1] - 1)
    return np.asarray(square + 2 * neighbours)


def _diffusion(windows: Array, sums: Array, plan: Plan, tick: float) -> dict[str, Moments]:
    """Columns: two estimates of 2D, a control with mean zero, and the means to centre them by."""
    length = SPEED * tick / np.sqrt(plan.window)
    shift = np.array(plan.drift) * plan.window / (SPEED * tick)
    plain = _vector(windows[:, 1:], Tally.DISPLACEMENT) - shift
    smoothed = plain + np.diff(_vector(windows, Tally.H), axis=1)
    martingale = smoothed - (_vector(windows[:, 1:], Tally.DRIFT) - shift)
    control = _spread(martingale) - _vector(sums, Tally.JUMPS) / plan.windows
    spreads = np.stack([_spread(plain), _spread(smoothed), control], axis=1) * length**2
    means = [
        (_vector(sums, t) / plan.windows - shift) * length
        for t in (Tally.DISPLACEMENT, Tally.DRIFT)
    ]
    result = {}
    for name, axes in (("diffusion_longitudinal", [0]), ("diffusion_transverse", [1, 2])):
        columns = np.column_stack([spreads[..., axes].mean(axis=2), *(m[:, axes] for m in means)])
        result[name] = Moments.of(columns, coupled=columns.shape[1])
    return result


def states(windows: Array, valleys: int) -> Array:
    """Velocity, energy and a 0 or 1 for each valley, at the windows' ends."""
    inside = windows[..., Tally.VALLEY, None] == np.arange(valleys)
    motion = windows[..., [Tally.VELOCITY, Tally.ENERGY]] * [SPEED, 1]
    return np.concatenate([motion, inside], axis=-1)


def _transport(out: Tallies, sums: Array, plan: Plan, model: Model) -> Array:
    """The columns that `ssmc.statistics.estimates` names."""
    ticks, response = plan.duration / model.tick, _vector(sums, Tally.RESPONSE)
    if model.tables.at_rest:
        even, odd = np.split(sums[:, Tally.RESPONSE : Tally.BALANCE], [6], axis=1)
        signs = [0, 1, 1, -1, 0, 1, -1, -1, 0]
        response = (
            even[:, [0, 1, 2, 1, 3, 4, 2, 4, 5]] + signs * odd[:, [0, 0, 1, 0, 0, 2, 1, 2, 0]]
        )
    return np.column_stack(
        [
            sums[:, : Tally.JUMPS] * SPEED / ticks,
            sums[:, Tally.ENERGY_TIME] / ticks,
            out.counts[:, FIRST_MECHANISM:].sum(axis=1) / plan.duration,
            sums[:, Tally.BALANCE : Tally.ENERGY_TIME] / ticks,
            response * SPEED**2 * model.tick / ticks,
        ]
    )


def _reduce(outs: list[Tallies], plan: Plan, model: Model) -> dict[str, Moments]:
    out = outs[0]
    windows = out.windows[:, BURN_IN_WINDOWS:]  # the first is there for its state only
    half, ticks, valleys = plan.windows // 2, plan.duration / model.tick, out.occupancy.shape[1]
    early, late = (np.einsum("nwt->nt", part) for part in np.split(windows[:, 1:], 2, axis=1))
    sums, change = early + late, (late - early) / (ticks / 2)
    real, transport = out.counts[:, FIRST_MECHANISM:], _transport(out, sums, plan, model)
    parity = {}
    for other in outs[1:]:
        kept = np.einsum("nwt->nt", other.windows[:, BURN_IN_WINDOWS + 1 :])
        mirrored = _transport(other, kept, plan, model)
        both = np.column_stack([transport + mirrored, transport - mirrored]) / 2
        parity["even and odd"] = Moments.of(both, coupled=both.shape[1])
    last = windows[:, -max(plan.windows // 4, 1) :, Tally.ENERGY_TIME]
    escaped = last.mean(axis=1) * model.tick / plan.window > plan.runaway_energy
    trend = [change[:, Tally.ENERGY_TIME], change[:, Tally.DRIFT] * SPEED]
    for valley in range(valleys if valleys > 1 else 0):
        inside = windows[:, 1:, Tally.VALLEY] == valley
        trend.append((inside[:, half:].sum(axis=1) - inside[:, :half].sum(axis=1)) / half)
    diagnostics = sums[:, Tally.OVERFLOWS : Tally.REFLECTED + 1] / [1, 1, ticks, 1]
    by_band = out.histogram.reshape(len(sums), -1, HISTOGRAM_BINS)
    return {
        "transport": Moments.of(transport, coupled=transport.shape[1]),
        **parity,
        **_diffusion(windows, sums, plan, model.tick),
        "trend": Moments.of(np.column_stack(trend)),
        "events": _with_total(real),
        "diagnostics": Moments.of(
            np.column_stack([out.counts[:, SELF_SCATTERING], diagnostics, escaped])
        ),
        "occupancy": _with_total(out.occupancy),
        "histogram": (
            _with_total(by_band.sum(axis=1), out.histogram)
            if by_band.shape[1] > 1
            else _with_total(out.histogram)
        ),
        "relaxation": Moments.of(
            states(out.windows[:, plan.snapshots()[0]], valleys).reshape(len(sums), -1)
        ),
    }


def _visited_bands(out: Tallies, model: Model) -> set[int]:
    """A stay can be too short for the distributions to sample, but not for the counts."""
    scattering, events = model.scattering, out.counts[:, FIRST_MECHANISM:].sum(axis=0)
    visited = set(scattering.valley_band[np.unique(out.windows[..., Tally.VALLEY]).astype(int)])
    for band, channels in enumerate(scattering.channels):
        visited |= {
            scattering.final_band(band, c) for i, c in channels.items() if c.to and events[i]
        }
    return visited


def _in_chunks(
    models: list[Model],
    stream: str,
    trajectories: range,
    schedule: tuple[Array, Array, float],
    reduction: Callable[[list[Tallies]], dict[str, Moments]],
) -> Sums:
    row_bytes = 8 * (TALLIES * (len(schedule[0]) + len(schedule[1])) + HISTOGRAM_BINS)
    size = max(int(CHUNK_BYTES / row_bytes) // LANES, 1) * LANES

    def chunk(first: int) -> Sums:
        began = time.thread_time()
        start = initial_states(models[0], stream, trajectories[first : first + size])
        outs, steps = zip(*(run_trajectories(m, start, *schedule) for m in models), strict=True)
        energy = float(outs[0].windows[:, -1, Tally.PEAK_ENERGY].max())
        rate = models[0].peak_rate(energy, _visited_bands(outs[0], models[0]))
        return Sums(reduction(list(outs)), sum(steps), time.thread_time() - began, energy, rate)

    return reduce(operator.add, map(chunk, range(0, len(trajectories), size)))


def run_batch(model: Model, run: Run, plan: Plan, trajectories: range) -> Sums:
    schedule = (plan.burn_in_windows(), np.full(plan.windows, plan.window), plan.step_rate)
    models = [model, model.with_reversed_magnetic_field()] if plan.reverses else [model]
    return _in_chunks(
        models, run.stream, trajectories, schedule, lambda outs: _reduce(outs, plan, model)
    )


def run_transient_batch(model: Model, run: Run, plan: Plan, trajectories: range) -> Sums:
    """From equilibrium, with the field on from time zero."""
    transient, valleys = run.settings.transient, len(model.scattering.valley_band)
    assert transient
    windows = np.full(transient.points, transient.duration / transient.points)

    def reduction(outs: list[Tallies]) -> dict[str, Moments]:
        (out,) = outs
        beyond = out.windows[..., Tally.BEYOND].sum(axis=1) * model.tick / transient.duration
        return {
            "states": Moments.of(states(out.windows, valleys).reshape(len(out.windows), -1)),
            "beyond": Moments.of(beyond[:, None]),
        }

    schedule = (np.zeros(0), windows, plan.step_rate)
    return _in_chunks([model], f"{run.stream} transient", trajectories, schedule, reduction)
