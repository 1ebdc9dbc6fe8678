"""The kernel: draw, fly, choose, scatter, tally, for 128 trajectories at a time.

Each pass is a short loop over blocks of lanes, so that the CPU overlaps the blocks' look-ups and
few registers spill. Passes for features that a run does not use are skipped.
"""

import math

from ssmc.engines.valleys.kernel import collision, corrections, deflect, flight, tally
from ssmc.engines.valleys.kernel.lanes import FIRST_SCRATCH_ROW, ROW, ROWS, block
from ssmc.engines.valleys.kernel.layout import (
    LANES,
    SUMS,
    Record,
    Schedule,
    Start,
    Tables,
    Tallies,
    Tally,
    Valley,
)
from ssmc.engines.valleys.kernel.tally import RECORDS, SLICES_DONE, WINDOW
from ssmc.engines.vectors.jit import entry_point, inlined
from ssmc.engines.vectors.kinds import Table, Words
from ssmc.engines.vectors.simd import WIDTH, any_lane

SAMPLING_STRIDE = 11  # the distributions take every so-manieth step
A00, ALPHA = Valley._fields.index("a00"), Valley._fields.index("alpha")


@inlined
def _step(lanes: Table, words: Words, blocks: int, t: Tables, out: Tallies, sample: bool) -> None:
    recording = out.records.shape[1] > 1
    for i in range(blocks):
        flight.aim(block(lanes, i), t)
    for i in range(blocks):
        flight.draw(block(lanes, i), t)
    for i in range(blocks):
        flight.depart(block(lanes, i), t)
    for i in range(blocks if t.magnetic else 0):
        flight.fly_curved(block(lanes, i), t)
    for i in range(0 if t.magnetic else blocks):
        flight.fly_straight(block(lanes, i), t)
    for i in range(blocks):
        flight.land(block(lanes, i), t)
    for i in range(blocks):
        collision.arrive(block(lanes, i), t)
    for i in range(blocks if sample else 0):
        tally.add_to_distributions(block(lanes, i), t, out)
    for i in range(blocks if len(t.response) and not t.at_rest else 0):
        tally.add_response(block(lanes, i), t)
    for i in range(blocks if len(t.response) and t.at_rest else 0):
        tally.add_response_at_rest(block(lanes, i), t)
    for i in range(blocks if len(t.balance) else 0):
        tally.add_balance(block(lanes, i), t)
    for i in range(blocks if t.directed else 0):
        corrections.add_directed_rates(block(lanes, i), t)
    for i in range(blocks if len(t.audit) else 0):
        corrections.audit(block(lanes, i), t)
    for i in range(blocks if recording else 0):
        tally.record_arrivals(lanes, words, i, out)
    for i in range(blocks):
        collision.choose(block(lanes, i), t)
    for i in range(blocks):
        collision.add_drift(block(lanes, i), t)
    for i in range(blocks):
        collision.pick_outcome(block(lanes, i), t)
    for i in range(blocks):
        collision.change_energy(block(lanes, i), t, out.counts.shape[1])
    for i in range(blocks if t.anisotropic else 0):
        deflect.deflect(block(lanes, i), t)
    for i in range(blocks):
        collision.scatter(block(lanes, i), t)
    for i in range(blocks):
        tally.count(block(lanes, i), out)
    for i in range(blocks if recording else 0):
        tally.record_departures(lanes, words, i, out)


@inlined
def _load(lanes: Table, words: Words, start: Start, first: int, active: int, idle: int) -> None:
    """Lanes past the last trajectory fly a copy of it, which is never tallied."""
    for position in range(LANES):
        i, lane = divmod(position, WIDTH)
        trajectory = first + min(position, active - 1)
        for row in range(ROWS):
            words[i, row, lane] = 0
        for word in range(4):
            words[i, ROW.random0 + word, lane] = start.random[trajectory, word]
        square = 0.0
        for axis in range(3):
            lanes[i, ROW.p0 + axis, lane] = start.momentum[trajectory, axis]
            square += start.momentum[trajectory, axis] ** 2
        lanes[i, ROW.momentum, lane] = math.sqrt(square)
        lanes[i, ROW.energy, lane] = start.energy[trajectory]
        lanes[i, ROW.time_left, lane] = 0 if position < active else math.inf
        words[i, ROW.valley, lane] = start.valley[trajectory]
        words[i, ROW.trajectory, lane] = trajectory
        words[i, ROW.slot, lane] = idle


@inlined
def _end_slice(
    lanes: Table, words: Words, i: int, lane: int, t: Tables, schedule: Schedule, out: Tallies
) -> bool:
    """Move a lane's sums into float64 and start its next slice. False when it has none."""
    trajectory = words[i, ROW.trajectory, lane]
    progress = out.progress[trajectory]
    window = out.windows[trajectory, progress[WINDOW]]
    for row in range(SUMS):
        window[row] += lanes[i, row, lane]
        lanes[i, row, lane] = 0
    progress[SLICES_DONE] += 1
    if progress[SLICES_DONE] == schedule.slices[progress[WINDOW]]:
        for row in range(SUMS, Tally.VELOCITY.value):
            window[row] = lanes[i, row, lane]
        valley = words[i, ROW.valley, lane]
        inertia = 1 + 2 * t.valleys[ALPHA, valley] * lanes[i, ROW.energy, lane]
        window[Tally.VELOCITY.value] = t.valleys[A00, valley] * lanes[i, ROW.p0, lane] / inertia
        window[Tally.VALLEY.value] = valley
        progress[WINDOW] += 1
        progress[SLICES_DONE] = 0
        if progress[WINDOW] == schedule.first_kept:
            words[i, ROW.slot, lane] = trajectory
            if out.records.shape[1]:
                origin = out.records[trajectory, 0]
                tally.record_state(lanes, words, i, lane, origin, Record.FINAL_VALLEY.value)
    if progress[WINDOW] == len(schedule.slices) or progress[RECORDS] + 1 == out.records.shape[1]:
        return False
    lanes[i, ROW.time_left, lane] = schedule.slice_length[progress[WINDOW]]
    return True


@inlined
def _retire(lanes: Table, words: Words, i: int, lane: int, last: int, idle: int) -> None:
    """Fill a finished lane with the last active one, so that no block is left half empty."""
    last_block, last_lane = divmod(last, WIDTH)
    for row in range(FIRST_SCRATCH_ROW):
        words[i, row, lane] = words[last_block, row, last_lane]
    lanes[last_block, ROW.time_left, last_lane] = math.inf
    words[last_block, ROW.slot, last_lane] = idle


@entry_point
def simulate(
    lanes: Table, words: Words, t: Tables, schedule: Schedule, start: Start, out: Tallies
) -> int:
    """Run trajectories through the schedule, and count the steps. `words` is a view of `lanes`."""
    trajectories = len(start.energy)
    steps, phase = 0, start.phase
    for first in range(0, trajectories, LANES):
        active = min(LANES, trajectories - first)
        _load(lanes, words, start, first, active, trajectories)
        while active:
            blocks = (active + WIDTH - 1) // WIDTH
            phase = (phase + 1) % SAMPLING_STRIDE
            _step(lanes, words, blocks, t, out, phase == 0)
            steps += active
            for i in range(blocks - 1, -1, -1):
                if not any_lane(block(lanes, i).time_left <= 0.0):
                    continue
                for lane in range(WIDTH - 1, -1, -1):
                    if lanes[i, ROW.time_left, lane] <= 0 and not _end_slice(
                        lanes, words, i, lane, t, schedule, out
                    ):
                        active -= 1
                        _retire(lanes, words, i, lane, active, trajectories)
    return steps
