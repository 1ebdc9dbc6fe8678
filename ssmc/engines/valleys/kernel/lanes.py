"""The state of the trajectories in flight, and their valleys' constants."""

from collections.abc import Callable

from ssmc.engines.trajectories.lanes import Lanes
from ssmc.engines.valleys.kernel.layout import Valley
from ssmc.engines.vectors.blocks import declare
from ssmc.engines.vectors.kinds import Floats, Ints, Table
from ssmc.engines.vectors.lookup import column_reader


class Block(Lanes):
    """A trajectory in each lane."""

    p0: Floats
    p1: Floats
    p2: Floats
    momentum: Floats  # |p| at the start of a flight

    # Handed from pass to pass within a step.
    path0: Floats  # ∫ p/(1 + 2αε) dt
    path1: Floats
    path2: Floats
    mean_energy: Floats
    law: Ints
    law_a: Floats
    law_b: Floats
    turn: Floats


ROW, block = declare(Block)
FIRST_SCRATCH_ROW = ROW.path0
valley_of: Callable[[Table, Ints], Valley[Floats]] = column_reader(Valley)
