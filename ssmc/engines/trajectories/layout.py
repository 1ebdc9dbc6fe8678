"""The arrays that start trajectories, and those that they fill. This module needs no numba.

Energies are in eV, times in ticks of about a mean free time, and speeds in units of SPEED.
"""

import math
from enum import IntEnum
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ssmc.engines.vectors.kinds import Table, Words
from ssmc.physics.constants import CHARGE, ELECTRON_MASS

SPEED = math.sqrt(2 * CHARGE / ELECTRON_MASS)  # m/s: of a free electron with 1 eV

LANES = 128  # trajectories that advance together
STATE = 5  # words that hold a carrier's state, beside its energy: the valley, and four more
SAMPLING_STRIDE = 11  # the distributions take every so-manieth step

SELF_SCATTERING, NO_EVENT, FIRST_MECHANISM = 0, 1, 2  # rows of `outcomes`, and counters
WINDOW, SLICES_DONE, RECORDS = range(3)  # the columns of `Tallies.progress`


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
    states: Words  # (trajectories, 1 + STATE): first the bits of the energy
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
    IONISATIONS = 26  # in expectation
    H = 27
    ENERGY = 30
    PEAK_ENERGY = 31
    VELOCITY = 32
    VALLEY = 33


SUMS = int(Tally.H)
TALLIES = int(Tally.VALLEY) + 1


class Record(IntEnum):
    """The last axis of `Tallies.records`."""

    TIME = 0
    SELF_SCATTERINGS = 1
    COUNTER = 2
    ENERGY = 3
    BEFORE = 4  # the words of a state
    AFTER = 4 + STATE


RECORD_LENGTH = int(Record.AFTER) + STATE


class Tallies(NamedTuple):
    """Zeroed by the caller. Arrays marked + have a last row that takes what is not kept."""

    windows: NDArray[np.float64]  # (trajectories, windows, Tally)
    counts: NDArray[np.int64]  # (trajectories +, counters)
    occupancy: NDArray[np.float64]  # (trajectories +, valleys)
    histogram: NDArray[np.float64]  # (trajectories +, bands × HISTOGRAM_BINS)
    progress: NDArray[np.int64]  # (trajectories, [window, slices done, records])
    records: Table  # (trajectories, 1 + flights or 0, Record); the first holds the start as AFTER
    record_self: bool
    states: Words  # at the end, as in `Start`
