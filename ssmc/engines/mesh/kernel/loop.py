"""The kernel: draw, fly, choose, scatter, tally, for 128 trajectories at a time.

The mesh is far larger than the caches. So a pass that finds an address is followed by one that
fetches it for all lanes, and by other work, before a pass reads it.
"""

from ssmc.engines.collisions import kernel as collisions
from ssmc.engines.mesh.kernel import bands, collision, flight
from ssmc.engines.mesh.kernel.lanes import FIRST_SCRATCH_ROW, ROW, block
from ssmc.engines.mesh.kernel.layout import Tables
from ssmc.engines.trajectories import tally
from ssmc.engines.trajectories.lanes import end_slices, load
from ssmc.engines.trajectories.layout import LANES, SAMPLING_STRIDE, Schedule, Start, Tallies
from ssmc.engines.vectors.jit import entry_point, inlined
from ssmc.engines.vectors.kinds import Table, Words
from ssmc.engines.vectors.lookup import prefetch
from ssmc.engines.vectors.simd import WIDTH, any_lane


@inlined
def _fetch_cells(lanes: Table, blocks: int, t: Tables) -> None:
    for i in range(blocks):
        bands.find_cell(block(lanes, i), t)
    for i in range(blocks):
        prefetch(t.cells, block(lanes, i).cell)


@inlined
def _look_up_rates(lanes: Table, blocks: int, t: Tables) -> None:
    for i in range(blocks):
        collisions.arrive(block(lanes, i), t.collisions, 1.0)
    for i in range(blocks if len(t.factors) else 0):
        bands.evaluate_factor(block(lanes, i), t)
        collision.add_state_rate(block(lanes, i), t)


@inlined
def _fly(lanes: Table, blocks: int, t: Tables) -> None:
    for i in range(blocks):
        bands.find_block(block(lanes, i), t)
    _fetch_cells(lanes, blocks, t)
    for i in range(blocks):
        flight.aim(block(lanes, i), t)
    for i in range(blocks):
        collisions.draw(block(lanes, i), t.bounds)
    _look_up_rates(lanes, blocks, t)
    for i in range(blocks):
        flight.depart(block(lanes, i), t)
    if t.magnetic:
        for i in range(blocks):
            flight.fly_halfway(block(lanes, i), t)
        _fetch_cells(lanes, blocks, t)
        for i in range(blocks):
            flight.fly_curved(block(lanes, i), t)
    for i in range(0 if t.magnetic else blocks):
        flight.fly_straight(block(lanes, i), t)
    _fetch_cells(lanes, blocks, t)
    for i in range(blocks):
        flight.land(block(lanes, i), t)
    _look_up_rates(lanes, blocks, t)


@inlined
def _step(lanes: Table, words: Words, blocks: int, t: Tables, out: Tallies, sample: bool) -> None:
    c, recording = t.collisions, out.records.shape[1] > 1
    _fly(lanes, blocks, t)
    for i in range(blocks if sample else 0):
        b = block(lanes, i)
        tally.add_to_distributions(b, b.valley * t.split, out)
    for i in range(blocks if len(c.audit) else 0):
        collisions.audit(block(lanes, i), c, 1.0)
    for i in range(blocks if recording else 0):
        tally.record_arrivals(lanes, words, i, out)
    for i in range(blocks):
        collisions.choose(block(lanes, i), c)
    for i in range(blocks):
        prefetch(c.alias, block(lanes, i).entry)
        collision.add_drift(block(lanes, i), t)
    for i in range(blocks):
        collisions.pick_outcome(block(lanes, i), c)
    for i in range(blocks):
        collisions.change_energy(block(lanes, i), c, out.counts.shape[1])
    for i in range(blocks if len(c.ionisation) else 0):
        collisions.ionise(block(lanes, i), c)
    for i in range(blocks if len(c.thermal) else 0):
        collisions.thermalise(block(lanes, i), c, 0.0)
    for i in range(blocks):
        collision.pick_state(block(lanes, i), t)
    for i in range(blocks):
        collision.fetch_state(block(lanes, i), t)
    for i in range(blocks):
        tally.count(block(lanes, i), out)
    for i in range(blocks):
        collision.scatter(block(lanes, i), t)
    for i in range(blocks if recording else 0):
        tally.record_departures(lanes, words, i, out)


@entry_point
def simulate_mesh(
    lanes: Table, words: Words, t: Tables, schedule: Schedule, start: Start, out: Tallies
) -> int:
    """Run trajectories through the schedule, and count the steps. `words` is a view of `lanes`."""
    steps, phase = 0, start.phase
    for first in range(0, len(start.states), LANES):
        active = min(LANES, len(start.states) - first)
        load(lanes, words, start, first, active)
        while active:
            blocks = (active + WIDTH - 1) // WIDTH
            phase = (phase + 1) % SAMPLING_STRIDE
            _step(lanes, words, blocks, t, out, phase == 0)
            steps += active
            for i in range(blocks - 1, -1, -1):
                if any_lane(block(lanes, i).time_left <= 0.0):
                    rows = ROW.v0, FIRST_SCRATCH_ROW
                    active = end_slices(lanes, words, i, active, rows, schedule, out)
    return steps
