"""The state of the trajectories in flight."""

from ssmc.engines.trajectories.lanes import Lanes
from ssmc.engines.vectors.blocks import declare
from ssmc.engines.vectors.kinds import Floats, Ints


class Block(Lanes):
    """A trajectory in each lane. Its energy is carried along, and is close to the cell's."""

    k0: Ints
    k1: Ints
    k2: Ints
    band: Ints
    v0: Floats
    first_h0: Floats  # h after the last real collision
    first_h1: Floats
    first_h2: Floats

    # Handed from pass to pass within a step.
    v1: Floats
    v2: Floats
    level: Floats  # the cell's energy at k
    a0: Floats  # dv/dt from the electric field
    a1: Floats
    a2: Floats
    cell: Ints  # first its block, then where it starts in `cells`
    d0: Floats  # from its centre
    d1: Floats
    d2: Floats
    sign: Floats  # −1 in the mirrored half
    factor: Floats  # on the rate that depends on the state
    origin0: Ints  # k at the start of a curved flight
    origin1: Ints
    origin2: Ints
    middle0: Floats  # v halfway through it
    middle1: Floats
    middle2: Floats
    state: Ints  # where the final one starts in `states`
    rotation: Ints


ROW, block = declare(Block)
FIRST_SCRATCH_ROW = ROW.v1
