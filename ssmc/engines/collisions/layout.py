"""The tables of collisions that go into a kernel. This module needs no numba."""

from enum import IntEnum
from typing import NamedTuple

import numpy as np

from ssmc.engines.vectors.kinds import Table, Words


class LawCode(IntEnum):
    """One for each law in `ssmc.physics.laws`, by its `kind`."""

    ISOTROPIC = 0
    RECOIL = 1
    SCREENED_COULOMB = 2
    CUT_OFF_COULOMB = 3
    POLAR = 4
    PIEZOELECTRIC = 5
    ACOUSTIC_PHONON = 6


class CollisionTables(NamedTuple):
    """Tables are flat; a comment gives the shape. Rates are per tick.

    Nodes lie where the leading bits of the float32 p² + grid_offset step: a logarithmic grid
    that costs a subtraction and a shift. On a mesh, p² stands for the energy.
    """

    grid_offset: np.float32
    grid_top: np.float32  # the largest p² + grid_offset that is looked up
    grid_origin: np.uint32  # the bits of grid_offset
    grid_shift: np.uint32  # mantissa bits that remain within a cell
    nodes: int  # of one band
    rates: Table  # (bands, nodes, [total rate, momentum relaxation rate])
    alias: Words  # (bands × nodes + directed, columns)
    column_bits: np.uint32
    outcomes: Table  # (2 + valleys × columns, [Δε, law << 24 | counter << 8 | valley, law's two])
    raising: bool  # the policy `raise`
    ceiling: np.float32  # the Γ of the policy `constant`; infinite otherwise
    # The rest is empty in runs that do not need it.
    audit: Table  # (bands, nodes, [rate above the ceiling, rate that relaxation counts in excess])
    directed_rates: Table  # (directed, bands, nodes): averages over directions
    directed: int
    # Beside `outcomes`: of an ionisation, ε′ = kept · ε + change; or a start in `thermal`, and 1.
    resets: Table  # (outcomes, [kept, change, start, is thermal])
    thermal: Table  # (a channel's final bands, nodes, [share of the states above the node, its p²])
    ionisation: Table  # (bands, nodes): its rate
    onset: np.float32  # below this kinetic energy nothing ionises
