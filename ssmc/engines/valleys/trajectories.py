"""Run a range of trajectories through the kernel."""

import hashlib
from collections.abc import Sequence

import numpy as np

from ssmc.engines.interface import HISTOGRAM_BINS
from ssmc.engines.valleys.kernel.lanes import new_lanes
from ssmc.engines.valleys.kernel.layout import (
    FIRST_MECHANISM,
    LANES,
    RECORD_LENGTH,
    TALLIES,
    Schedule,
    Start,
    Tallies,
)
from ssmc.engines.valleys.kernel.loop import SAMPLING_STRIDE, simulate
from ssmc.engines.valleys.tables.build import Model
from ssmc.physics.constants import Array

SLICE_STEPS = 4096  # float32 sums of so many terms are good to 1e-5, and unbiased


def initial_states(model: Model, stream: str, trajectories: range) -> Start:
    """A trajectory's state and generator depend on `stream` and on its index alone."""
    entropy = int.from_bytes(hashlib.sha256(stream.encode()).digest())
    groups = range(trajectories.start // LANES, (trajectories.stop - 1) // LANES + 1)
    seeds = [np.random.SeedSequence(entropy, spawn_key=(group,), pool_size=8) for group in groups]
    words = np.concatenate([np.random.PCG64(seed).random_raw((LANES, 7)) for seed in seeds])
    words = words[trajectories.start % LANES :][: len(trajectories)]
    quantile, orientation, turn, azimuth, phase = ((words[:, 2:] >> 11) * 2.0**-53).T

    scattering = model.scattering
    band, energy = scattering.equilibrium.sample(quantile)
    energy = np.maximum(energy, 1e-18)
    valley = np.searchsorted(scattering.valley_band, band)
    valley += (orientation * np.bincount(scattering.valley_band)[band]).astype(np.intp)
    alpha = np.array([shape.nonparabolicity for shape in scattering.bands])[band]
    across, angle = 2 * np.sqrt(turn - turn**2), 2 * np.pi * azimuth
    direction = np.stack([1 - 2 * turn, across * np.cos(angle), across * np.sin(angle)], axis=1)
    return Start(
        np.ascontiguousarray(words[:, :2]).view(np.uint32),
        valley.astype(np.uint32),
        energy.astype(np.float32),
        (direction * np.sqrt(energy * (1 + alpha * energy))[:, None]).astype(np.float32),
        int(phase[0] * SAMPLING_STRIDE),
    )


def run_trajectories(
    model: Model,
    start: Start,
    discarded: Sequence[float] | Array,
    kept: Sequence[float] | Array,
    step_rate: float,
    records: int | None = None,
    record_self: bool = False,
) -> tuple[Tallies, int]:
    """The tallies and the steps taken, for windows of the given lengths in seconds.

    The tallies have a further window in front, with the initial state. `step_rate` is a rough
    number of steps a second.
    """
    lengths = np.concatenate([[0.0], discarded, kept])
    slices = np.maximum(np.ceil(lengths * step_rate / SLICE_STEPS), 1).astype(np.int64)
    schedule = Schedule(lengths / slices / model.tick, slices, 1 + len(discarded))
    count, scattering = len(start.energy), model.scattering
    tallies = Tallies(
        windows=np.zeros((count, len(lengths), TALLIES)),
        counts=np.zeros((count + 1, FIRST_MECHANISM + len(scattering.names)), np.int64),
        occupancy=np.zeros((count + 1, len(scattering.valley_band))),
        histogram=np.zeros((count + 1, len(scattering.bands) * HISTOGRAM_BINS)),
        progress=np.zeros((count, 3), np.int64),
        records=np.zeros((count, 0 if records is None else records + 1, RECORD_LENGTH), np.float32),
        record_self=record_self,
    )
    lanes = new_lanes()
    steps = simulate(lanes, lanes.view(np.uint32), model.tables, schedule, start, tallies)
    kept_rows = {name: getattr(tallies, name)[:-1] for name in ("counts", "occupancy", "histogram")}
    return tallies._replace(**kept_rows), steps
