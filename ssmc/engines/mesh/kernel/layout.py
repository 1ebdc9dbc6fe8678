"""The tables that go into the kernel. This module needs no numba.

Velocities are in the point's frame, and wavevectors are fractions of the reciprocal vectors.
"""

from typing import NamedTuple

import numpy as np

from ssmc.engines.collisions.layout import CollisionTables
from ssmc.engines.vectors.kinds import Table, Words

BOUND_BITS = 5  # bounds on the rate: 2⁵ cells an octave of the energy
ENTRY_BITS, ENTRY_OFFSET = 3, 4  # a rotation's nine integers are packed in one word


class Tables(NamedTuple):
    """One run's physics. Tables are flat; a comment gives the shape."""

    collisions: CollisionTables
    split: int  # 1 if each valley has rates of its own, and otherwise 0
    bounds: Table  # (cells, [Γ, dΓ/dt, horizon, unused])
    top_energy: np.float32  # where the bands or the rates end

    # As in `Mesh`.
    block_bits: np.uint32
    blocks: Words
    cells: Table
    states: Table  # the bits of words
    last_surface: np.float32  # the largest energy + offset that is looked up
    rotations: Words  # (valley, any)
    rotations_a_valley: int

    to_velocity: Table  # (3, 3): from the slope, as a row
    push: Table  # (3): dk/dt from the electric field, in units of a word
    turn: Table  # (3, 3): and from the magnetic field, for a velocity as a row
    work: np.float32  # dε/dx₀
    magnetic: bool
    strong: bool  # Δε/work is a better displacement than the velocities give
    at_rest: bool  # no electric field
    coldness: np.float32  # 1/kT if the linear response is tallied, and otherwise 0

    # Empty unless a mechanism has a rate for each state.
    factors: Table  # (cells, [its factor at the centre, its slope])
    weighted_counter: np.uint32  # that mechanism's counter
    weighted_states: np.uint32  # where its own final states start in `states`
