"""The rows that every kernel's blocks begin with, and how trajectories enter and leave lanes."""

import math

from ssmc.engines.trajectories.layout import (
    LANES,
    RECORDS,
    SLICES_DONE,
    STATE,
    SUMS,
    WINDOW,
    Record,
    Schedule,
    Start,
    Tallies,
    Tally,
)
from ssmc.engines.vectors.blocks import declare
from ssmc.engines.vectors.jit import inlined
from ssmc.engines.vectors.kinds import Floats, Ints, Table, Words
from ssmc.engines.vectors.simd import WIDTH


class Lanes:
    """A trajectory in each lane. A subclass's first four rows are the rest of the state."""

    # Sums and state that a window stores, in the order of `Tally`.
    x0: Floats
    x1: Floats
    x2: Floats
    drift0: Floats
    drift1: Floats
    drift2: Floats
    jumps0: Floats
    jumps1: Floats
    jumps2: Floats
    response0: Floats
    response1: Floats
    response2: Floats
    response3: Floats
    response4: Floats
    response5: Floats
    response6: Floats
    response7: Floats
    response8: Floats
    balance0: Floats
    balance1: Floats
    balance2: Floats
    energy_time: Floats
    overflows: Floats
    lost: Floats
    beyond: Floats
    reflected: Floats
    ionisations: Floats
    h0: Floats
    h1: Floats
    h2: Floats
    energy: Floats
    peak_energy: Floats

    # Handed from pass to pass within a step.
    bound: Ints
    depth: Floats  # twice ∫Γ dt up to the candidate
    time: Floats
    gamma: Floats  # at the flight's end; infinite if it ended without a candidate
    counter: Ints
    entry: Ints  # of the next look-up
    node: Ints
    fraction: Floats
    lower_rate: Floats  # the lower node's part in `rate`
    rate: Floats
    lifetime: Floats  # τ
    outcome: Ints
    coin: Ints  # for the alias tables
    final_energy: Floats
    directed_rate: Floats
    directed_node: Ints
    excess: Floats
    shortfall: Floats

    random0: Ints
    random1: Ints
    random2: Ints
    random3: Ints
    time_left: Floats  # in this slice
    raised: Floats  # this trajectory's Γ, once it has been raised
    trajectory: Ints
    slot: Ints  # its row in the counts
    valley: Ints


ROW, _ = declare(Lanes)


@inlined
def load(lanes: Table, words: Words, start: Start, first: int, active: int) -> None:
    """Lanes past the last trajectory fly a copy of it, which is never tallied."""
    for position in range(LANES):
        i, lane = divmod(position, WIDTH)
        trajectory = first + min(position, active - 1)
        for row in range(words.shape[1]):
            words[i, row, lane] = 0
        for word in range(4):
            words[i, ROW.random0 + word, lane] = start.random[trajectory, word]
        words[i, ROW.energy, lane] = start.states[trajectory, 0]
        for word in range(STATE):
            words[i, ROW.valley + word, lane] = start.states[trajectory, 1 + word]
        lanes[i, ROW.time_left, lane] = 0 if position < active else math.inf
        words[i, ROW.trajectory, lane] = trajectory
        words[i, ROW.slot, lane] = len(start.states)


@inlined
def copy_state(rows: Table | Words, i: int, lane: int, target: Table | Words, first: int) -> None:
    for word in range(STATE):
        target[first + word] = rows[i, ROW.valley + word, lane]


@inlined
def _end_slice(
    lanes: Table, words: Words, i: int, lane: int, motion: int, schedule: Schedule, out: Tallies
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
        window[Tally.VELOCITY.value] = lanes[i, motion, lane]
        window[Tally.VALLEY.value] = words[i, ROW.valley, lane]
        progress[WINDOW] += 1
        progress[SLICES_DONE] = 0
        if progress[WINDOW] == schedule.first_kept:
            words[i, ROW.slot, lane] = trajectory
            if out.records.shape[1]:
                copy_state(lanes, i, lane, out.records[trajectory, 0], Record.AFTER.value)
    if progress[WINDOW] == len(schedule.slices) or progress[RECORDS] + 1 == out.records.shape[1]:
        out.states[trajectory, 0] = words[i, ROW.energy, lane]
        copy_state(words, i, lane, out.states[trajectory], 1)
        return False
    lanes[i, ROW.time_left, lane] = schedule.slice_length[progress[WINDOW]]
    return True


@inlined
def end_slices(
    lanes: Table,
    words: Words,
    i: int,
    active: int,
    rows: tuple[int, int],
    schedule: Schedule,
    out: Tallies,
) -> int:
    """Of a block's lanes whose time is up. Gives the number that are still active.

    `rows` are the one that is stored as the velocity, and the first that no step hands to the next.
    """
    for lane in range(WIDTH - 1, -1, -1):
        is_due = lanes[i, ROW.time_left, lane] <= 0
        if is_due and not _end_slice(lanes, words, i, lane, rows[0], schedule, out):
            # The last active lane takes its place, so that no block is left half empty.
            active -= 1
            last_block, last_lane = divmod(active, WIDTH)
            for row in range(rows[1]):
                words[i, row, lane] = words[last_block, row, last_lane]
            lanes[last_block, ROW.time_left, last_lane] = math.inf
            words[last_block, ROW.slot, last_lane] = len(out.states)
    return active
