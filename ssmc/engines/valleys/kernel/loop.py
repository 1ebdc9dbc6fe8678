"""The kernel: draw, fly, choose, scatter, tally, for 128 trajectories at a time.

Each pass is a short loop over blocks of lanes, so that the CPU overlaps the blocks' look-ups and
few registers spill. Passes for features that a run does not use are skipped.
"""

from ssmc.engines.collisions import kernel as collisions
from ssmc.engines.trajectories import tally
from ssmc.engines.trajectories.lanes import end_slices, load
from ssmc.engines.trajectories.layout import LANES, SAMPLING_STRIDE, Schedule, Start, Tallies
from ssmc.engines.valleys.kernel import collision, controls, deflect, directed, flight
from ssmc.engines.valleys.kernel.lanes import FIRST_SCRATCH_ROW, ROW, block, valley_of
from ssmc.engines.valleys.kernel.layout import Tables
from ssmc.engines.vectors.jit import entry_point, inlined
from ssmc.engines.vectors.kinds import Table, Words
from ssmc.engines.vectors.simd import WIDTH, any_lane, bits_of


@inlined
def _step(lanes: Table, words: Words, blocks: int, t: Tables, out: Tallies, sample: bool) -> None:
    c, recording = t.collisions, out.records.shape[1] > 1
    for i in range(blocks):
        flight.aim(block(lanes, i), t)
    for i in range(blocks):
        collisions.draw(block(lanes, i), t.bounds)
    for i in range(blocks):
        flight.depart(block(lanes, i), t)
    for i in range(blocks if t.magnetic else 0):
        flight.fly_curved(block(lanes, i), t)
    for i in range(0 if t.magnetic else blocks):
        flight.fly_straight(block(lanes, i), t)
    for i in range(blocks):
        flight.land(block(lanes, i), t)
    for i in range(blocks):
        collisions.arrive(block(lanes, i), c, collision.inertia(block(lanes, i), t))
    for i in range(blocks if sample else 0):
        b = block(lanes, i)
        tally.add_to_distributions(b, bits_of(valley_of(t.valleys, b.valley).band), out)
    for i in range(blocks if len(t.response) and not t.at_rest else 0):
        controls.add_response(block(lanes, i), t)
    for i in range(blocks if len(t.response) and t.at_rest else 0):
        controls.add_response_at_rest(block(lanes, i), t)
    for i in range(blocks if len(t.balance) else 0):
        controls.add_balance(block(lanes, i), t)
    for i in range(blocks if c.directed else 0):
        directed.add_directed_rates(block(lanes, i), t)
    for i in range(blocks if len(c.audit) else 0):
        collisions.audit(block(lanes, i), c, collision.inertia(block(lanes, i), t))
    for i in range(blocks if recording else 0):
        tally.record_arrivals(lanes, words, i, out)
    for i in range(blocks):
        collisions.choose(block(lanes, i), c)
    for i in range(blocks):
        collision.add_drift(block(lanes, i), t)
    for i in range(blocks):
        collisions.pick_outcome(block(lanes, i), c)
    for i in range(blocks):
        b = block(lanes, i)
        law = collisions.change_energy(b, c, out.counts.shape[1])
        if t.anisotropic:
            b.law, b.law_a, b.law_b = law
    for i in range(blocks if len(c.ionisation) else 0):
        collisions.ionise(block(lanes, i), c)
    for i in range(blocks if len(c.thermal) else 0):
        b = block(lanes, i)
        collisions.thermalise(b, c, valley_of(t.valleys, b.valley).alpha)
    for i in range(blocks if t.anisotropic else 0):
        deflect.deflect(block(lanes, i), t)
    for i in range(blocks):
        collision.scatter(block(lanes, i), t)
    for i in range(blocks):
        tally.count(block(lanes, i), out)
    for i in range(blocks if recording else 0):
        tally.record_departures(lanes, words, i, out)


@entry_point
def simulate(
    lanes: Table, words: Words, t: Tables, schedule: Schedule, start: Start, out: Tallies
) -> int:
    """Run trajectories through the schedule, and count the steps. `words` is a view of `lanes`."""
    trajectories = len(start.states)
    steps, phase = 0, start.phase
    for first in range(0, trajectories, LANES):
        active = min(LANES, trajectories - first)
        load(lanes, words, start, first, active)
        while active:
            blocks = (active + WIDTH - 1) // WIDTH
            phase = (phase + 1) % SAMPLING_STRIDE
            _step(lanes, words, blocks, t, out, phase == 0)
            steps += active
            for i in range(blocks - 1, -1, -1):
                if any_lane(block(lanes, i).time_left <= 0.0):
                    rows = ROW.p0, FIRST_SCRATCH_ROW
                    active = end_slices(lanes, words, i, active, rows, schedule, out)
    return steps
