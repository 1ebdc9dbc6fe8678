"""The arrays that go into the kernel and come out of it. This module needs no numba.

Kernel units: energy in eV, momentum in √eV, time in ticks (about a mean free time), and speed in
√(2 eV/m₀). Axis 0 lies along the force. In each valley, momentum has axes of its own, in which
the force acts on p0 alone and the velocity is A p/(1 + 2αε) with a triangular A.
"""

from enum import IntEnum
from typing import Generic, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from ssmc.engines.vectors.kinds import Table, Words

T = TypeVar("T")

LANES = 128  # trajectories that advance together

BOUND_BITS = 4  # bounds on the rate: 2⁴ cells an octave of p² ...
HEADINGS = 8  # ... by this many bins of the cosine between p and the force

SHAPE_BITS = 2  # directed rates: 2² cells an octave ...
SHAPE_CELLS = 64  # ... by so many squared on each half of an octahedron

SELF_SCATTERING, NO_EVENT, FIRST_MECHANISM = 0, 1, 2  # rows of `outcomes`, and counters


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


class Schedule(NamedTuple):
    """Each trajectory passes through the same windows of time.

    A window is cut into slices short enough for float32 sums. The first has no length, and so
    holds the initial state.
    """

    slice_length: NDArray[np.float64]
    slices: NDArray[np.int64]
    first_kept: int  # the windows before it are the burn-in


class Start(NamedTuple):
    """Each trajectory's initial state."""

    random: Words  # (trajectories, 4)
    valley: Words
    energy: Table
    momentum: Table  # (trajectories, 3)
    phase: int  # of the steps that the distributions sample


class Tally(IntEnum):
    """The last axis of `Tallies.windows`: sums over a window, then the state at its end."""

    DISPLACEMENT = 0  # three components, as for the next three
    DRIFT = 3  # Σ over flights of the change in h = v τ(ε)
    JUMPS = 6  # Σ over collisions of its square
    RESPONSE = 9  # ∫ ∂h/∂(field·time) dt; at zero field, a tensor's even and odd lower triangles
    BALANCE = 18  # three sums with mean zero
    ENERGY_TIME = 21
    OVERFLOWS = 22  # candidates at which the total rate exceeded Γ
    LOST = 23  # the real events that this cost, in expectation
    BEYOND = 24  # time past the end of the tables
    REFLECTED = 25  # events just below their threshold, which interpolation allows
    H = 26
    ENERGY = 29
    PEAK_ENERGY = 30
    VELOCITY = 31
    VALLEY = 32


SUMS = int(Tally.H)
TALLIES = int(Tally.VALLEY) + 1


class Record(IntEnum):
    """The last axis of `Tallies.records`."""

    TIME = 0
    SELF_SCATTERINGS = 1
    COUNTER = 2
    ENERGY = 3
    VALLEY = 4
    BEFORE = 5  # three components
    FINAL_VALLEY = 8
    AFTER = 9  # likewise


RECORD_LENGTH = int(Record.AFTER) + 3


class Tallies(NamedTuple):
    """Zeroed by the caller. Arrays marked + have a last row that takes what is not kept."""

    windows: NDArray[np.float64]  # (trajectories, windows, Tally)
    counts: NDArray[np.int64]  # (trajectories +, counters)
    occupancy: NDArray[np.float64]  # (trajectories +, valleys)
    histogram: NDArray[np.float64]  # (trajectories +, bands × HISTOGRAM_BINS)
    progress: NDArray[np.int64]  # (trajectories, [window, slices done, records])
    records: Table  # (trajectories, 1 + flights or 0, Record); the first holds the start as AFTER
    record_self: bool
