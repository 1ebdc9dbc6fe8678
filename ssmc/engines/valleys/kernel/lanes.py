"""The state of the trajectories in flight, and their valleys' constants."""

from collections.abc import Callable

from ssmc.engines.valleys.kernel.layout import LANES, Valley
from ssmc.engines.vectors.blocks import declare
from ssmc.engines.vectors.kinds import Floats, Ints, Table, aligned
from ssmc.engines.vectors.lookup import column_reader
from ssmc.engines.vectors.simd import WIDTH


class Block:
    """A trajectory in each lane."""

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
    h0: Floats
    h1: Floats
    h2: Floats
    energy: Floats
    peak_energy: Floats

    # The rest of the state.
    valley: Ints
    p0: Floats
    p1: Floats
    p2: Floats
    momentum: Floats  # |p| at the start of a flight
    random0: Ints
    random1: Ints
    random2: Ints
    random3: Ints
    time_left: Floats  # in this slice
    raised: Floats  # this trajectory's Γ, once it has been raised
    trajectory: Ints
    slot: Ints  # its row in the counts

    # Handed from pass to pass within a step.
    time: Floats
    bound: Ints
    depth: Floats  # twice ∫Γ dt up to the candidate
    gamma: Floats  # at the flight's end; infinite if it ended without a candidate
    path0: Floats  # ∫ p/(1 + 2αε) dt
    path1: Floats
    path2: Floats
    mean_energy: Floats
    node: Ints
    fraction: Floats
    lower_rate: Floats  # the lower node's part in `rate`
    rate: Floats
    lifetime: Floats  # τ
    outcome: Ints
    entry: Ints  # of the next look-up in `rates`, `alias`, `outcomes` or `counts`
    coin: Ints  # for the alias tables
    counter: Ints
    final_energy: Floats
    law: Ints
    law_a: Floats
    law_b: Floats
    turn: Floats
    directed_rate: Floats
    directed_node: Ints
    excess: Floats
    shortfall: Floats


ROW, block = declare(Block)
ROWS = len(ROW)
FIRST_SCRATCH_ROW = ROW.time
valley_of: Callable[[Table, Ints], Valley[Floats]] = column_reader(Valley)


def new_lanes() -> Table:
    return aligned((LANES // WIDTH, ROWS, WIDTH))
