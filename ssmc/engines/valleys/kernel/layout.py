"""The tables that go into the kernel. This module needs no numba.

Kernel units: energy in eV, momentum in √eV, time in ticks (about a mean free time), and speed in
√(2 eV/m₀). Axis 0 lies along the force. In each valley, momentum has axes of its own, in which
the force acts on p0 alone and the velocity is A p/(1 + 2αε) with a triangular A.
"""

from enum import IntEnum
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from ssmc.engines.vectors.kinds import Table, Words

T = TypeVar("T")

BOUND_BITS = 4  # bounds on the rate: 2⁴ cells an octave of p² ...
HEADINGS = 8  # ... by this many bins of the cosine between p and the force

SHAPE_BITS = 2  # directed rates: 2² cells an octave ...
SHAPE_CELLS = 64  # ... by so many squared on each half of an octahedron


class LawCode(IntEnum):
    """One for each law in `ssmc.physics.laws`, by its `kind`."""

    ISOTROPIC = 0
    RECOIL = 1
    SCREENED_COULOMB = 2
    CUT_OFF_COULOMB = 3
    POLAR = 4
    PIEZOELECTRIC = 5
    ACOUSTIC_PHONON = 6


class Valley(NamedTuple, Generic[T]):
    """The rows of `Tables.valleys`."""

    a00: T
    a10: T
    a11: T
    a20: T
    a21: T
    a22: T
    alpha: T
    force: T  # dp0/dt
    top_energy: T  # where its rates end
    band: T  # an integer's bits
    first_node: T  # likewise: where its band starts in the tables over nodes
    first_bound: T  # likewise, in `bounds`
    cyclotron: T  # dp/dt = cyclotron · p × axis/(1 + 2αε)
    axis0: T
    axis1: T
    axis2: T


class Tables(NamedTuple):
    """One run's physics. Tables are flat; a comment gives the shape.

    Nodes lie where the leading bits of the float32 p² + grid_offset step: a logarithmic grid
    that costs a subtraction and a shift.
    """

    grid_offset: np.float32
    grid_top: np.float32  # the largest p² + grid_offset that is looked up
    grid_origin: np.uint32  # the bits of grid_offset
    grid_shift: np.uint32  # mantissa bits that remain within a cell
    nodes: int  # of one band
    valleys: Table  # (Valley, valleys): see `column_table`
    rates: Table  # (bands, nodes, [total rate, momentum relaxation rate])
    alias: Words  # (bands × nodes + directed, columns)
    column_bits: np.uint32
    outcomes: Table  # (2 + valleys × columns, [Δε, law << 24 | counter << 8 | valley, law's two])
    bounds: Table  # (kinds of valley, cells, HEADINGS, [Γ, dΓ/dt, horizon, unused])
    anisotropic: bool
    magnetic: bool
    at_rest: bool  # no electric field
    raising: bool  # the policy `raise`
    ceiling: np.float32  # the Γ of the policy `constant`; infinite otherwise
    # The rest is empty in runs that do not need it.
    audit: Table  # (bands, nodes, [rate above the ceiling, rate that relaxation counts in excess])
    response: Table  # (valleys, nodes, [φ∥, φ⊥, φ×, p² at the node, their slopes over p², unused])
    balance: Table  # (valleys, nodes, 2, 4): see `ssmc.engines.valleys.tables.balance`
    directed_rates: Table  # (directed, bands, nodes): averages over directions
    directed_shapes: Table  # (directed, valleys, shape nodes, 2, SHAPE_CELLS + 1, SHAPE_CELLS + 1)
    directed: int
    occupancy: Table  # (bands, nodes): what blocks inelastic acoustic phonons
    of_excess: bool  # the trajectories are those of a small excess of degenerate carriers
    # Beside `outcomes`: of an ionisation, ε′ = kept · ε + change; or a start in `thermal`, and 1.
    resets: Table  # (outcomes, [kept, change, start, is thermal])
    thermal: Table  # (a channel's final bands, nodes, [share of the states above the node, its p²])
    ionisation: Table  # (bands, nodes): its rate
    onset: np.float32  # below this kinetic energy nothing ionises
