"""The tables that go into the kernel. This module needs no numba.

Kernel units: energy in eV, momentum in √eV, time in ticks (about a mean free time), and speed in
√(2 eV/m₀). Axis 0 lies along the force. In each valley, momentum has axes of its own, in which
the force acts on p0 alone and the velocity is A p/(1 + 2αε) with a triangular A.
"""

from typing import Generic, NamedTuple, TypeVar

from ssmc.engines.collisions.layout import CollisionTables
from ssmc.engines.vectors.kinds import Table

T = TypeVar("T")

BOUND_BITS = 4  # bounds on the rate: 2⁴ cells an octave of p² ...
HEADINGS = 8  # ... by this many bins of the cosine between p and the force

SHAPE_BITS = 2  # directed rates: 2² cells an octave ...
SHAPE_CELLS = 64  # ... by so many squared on each half of an octahedron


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
    """One run's physics. Tables are flat; a comment gives the shape."""

    collisions: CollisionTables
    valleys: Table  # (Valley, valleys): see `column_table`
    bounds: Table  # (kinds of valley, cells, HEADINGS, [Γ, dΓ/dt, horizon, unused])
    anisotropic: bool
    magnetic: bool
    at_rest: bool  # no electric field
    # The rest is empty in runs that do not need it.
    response: Table  # (valleys, nodes, [φ∥, φ⊥, φ×, p² at the node, their slopes over p², unused])
    balance: Table  # (valleys, nodes, 2, 4): see `ssmc.engines.valleys.tables.balance`
    directed_shapes: Table  # (directed, valleys, shape nodes, 2, SHAPE_CELLS + 1, SHAPE_CELLS + 1)
    occupancy: Table  # (bands, nodes): what blocks inelastic acoustic phonons
    of_excess: bool  # the trajectories are those of a small excess of degenerate carriers
