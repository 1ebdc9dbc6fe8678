"""All that the rest of ssmc knows of an engine. SI units, with energies in eV.

Vectors are in the point's frame, whose axis 0 lies along the force. A valley is any part of the
bands whose occupancy is reported, and a band any part with an energy distribution of its own.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from ssmc.physics.constants import Array

# The energy distribution has 2⁴ even bins in each octave of ε + HISTOGRAM_OFFSET.
HISTOGRAM_BITS, HISTOGRAM_OFFSET = 4, 2.0**-9
HISTOGRAM_BINS = 14 << HISTOGRAM_BITS
_OCTAVE, _STEP = np.divmod(np.arange(HISTOGRAM_BINS + 1), 1 << HISTOGRAM_BITS)
HISTOGRAM_EDGES = HISTOGRAM_OFFSET * (2.0**_OCTAVE * (1 + _STEP / (1 << HISTOGRAM_BITS)) - 1)

# Of degenerate carriers: their shares in the engine's own cells, by which final states are blocked.
# An empty one stands for equilibrium.
Filling = tuple[float, ...]

# A row for each carrier, which only the engine that wrote it can read.
States = NDArray[np.uint32]


class Schedule(NamedTuple):
    """The lengths of the windows of time that each trajectory passes through."""

    discarded: Sequence[float] | Array
    kept: Sequence[float] | Array
    step_rate: float  # a rough number of steps a second


class Tallies(NamedTuple):
    """What trajectories leave. The methods page defines h, a length that collisions relax."""

    # Sums over (trajectory, window[, component]). A first window without length holds the start.
    displacement: Array
    drift: Array  # the change in h along flights
    jumps: Array  # the squares of its changes in collisions
    response: Array  # ∫μ dt for a force along axis 0; at zero field, then along axes 1 and 2
    balance: Array  # any number of sums whose mean is zero in a steady state
    energy_time: Array
    overflows: Array  # candidates at which the total rate exceeded Γ
    lost: Array  # the real events that this cost, in expectation
    beyond: Array  # time past the end of the rates
    below_threshold: Array  # events that only interpolation allows
    ionisations: Array  # ∫R dt of the mechanisms that ionise
    # The state at each window's end.
    h: Array
    energy: Array
    velocity: Array  # along the force
    valley: NDArray[np.intp]
    # Over trajectories, for the kept time. Times in the last two have any one unit.
    self_scatterings: NDArray[np.int64]
    events: NDArray[np.int64] | Array  # (trajectory, mechanism)
    occupancy: Array  # (trajectory, valley)
    histogram: Array  # (trajectory, band, bin)
    states: States  # at the end
    # Of them all.
    peak_energy: float
    peak_rate: float  # the largest total rate that a carrier can have met, whatever Γ cut off
    steps: int
    kept_steps: int
    cpu_kind: str  # the same kind gives the same bits
    bottoms: Array | None = None  # from the band edge, if each valley's energies start at its own
    # Of degenerate carriers: the trajectories of a small excess, whose spreading is the diffusion.
    excess: "Tallies | None" = None
    # In a field, over trajectories: the filling that each points to, and what that filling would
    # add to the drift's three components and to the mean energy. Distributions already have it.
    filling: Array | None = None
    shift: Array | None = None


@dataclass(frozen=True)
class Flights:
    """One entry a flight, by trajectory and then by time. SI units, and energies in eV."""

    mechanisms: tuple[str, ...]
    trajectory: NDArray[np.int32]
    mechanism: NDArray[np.int16]  # an index into `mechanisms`; −1 for a self-scattering
    valley: NDArray[np.int16]  # during the flight
    flight_time: Array  # since the entry before
    self_scatterings: NDArray[np.int32]  # merged into this flight
    energy: Array  # kinetic, just before the event
    k_start: NDArray[np.float32]  # (n, 3): crystal axes, from the valley's centre
    k_before: NDArray[np.float32]
    k_after: NDArray[np.float32]


class Sampler(Protocol):
    """One point under one policy for Γ."""

    step_time: float  # about what a step takes a thermal carrier
    push: float  # the share by which a flight changes a thermal momentum
    resolution: int  # of its tables
    misfit: float  # of its tables to the rates
    has_response: bool
    is_inexact: bool  # it cuts rates off, or its h is not relaxed exactly

    def run(
        self,
        stream: str,
        trajectories: range,
        schedule: Schedule,
        reverse: bool = False,
        states: States | None = None,
    ) -> Tallies:
        """From `states`, or else from equilibrium; with `reverse`, under −B.

        A trajectory's random numbers depend on `stream` and on its index.
        """

    def record(
        self, stream: str, trajectories: int, flights: int, schedule: Schedule, keep_self: bool
    ) -> Flights:
        """The first `flights` flights of each trajectory in the kept time."""

    def barrier_energy(self) -> float:
        """The lowest energy past which carriers heat; infinite if the hottest ones cool."""


class Engine(Protocol):
    """One point's physics. Only a sampler needs compiled code."""

    mechanisms: Sequence[str]
    valleys: Sequence[str]
    bands: Sequence[str]
    valid_energies: Sequence[float]  # up to which each band's model holds
    finest_resolution: int
    is_elastic: bool
    is_thermal: bool  # the equilibrium distribution is stationary at zero field

    def fermi_level(self) -> float | None:
        """In equilibrium, from the band edge; if there are carriers with Fermi-Dirac statistics."""

    def free_share(self) -> float:
        """μ kT/eD in equilibrium: 1, or less for degenerate carriers."""

    def starts_steady(self) -> bool: ...

    def families(self) -> NDArray[np.intp]:
        """A label for each valley, shared by those between which carriers can pass."""

    def needs_reversal(self) -> bool:
        """Whether the drift along E × B can have a part that is even in B."""

    def largest_hall_angle(self) -> float:
        """Up to which the mobility counts as isotropic across B."""

    def sampler(
        self,
        policy: str,
        gamma: float | None,
        resolution: int | None,
        cheap: bool = False,
        filling: Filling = (),
    ) -> Sampler:
        """A `cheap` one has the same real events, but any fictitious ones, and no `excess`."""

    def depths_and_chances(self, flights: Flights) -> tuple[Array, Array]:
        """∫R dt of each flight, and each mechanism's chance of ending it, from the formulas."""

    def blocking_error(self, histogram: Array, drift: float, energy: float) -> float:
        """The likely relative error of results with these means; 0 where blocking is exact."""

    def mesh_error(self, histogram: Array) -> float | None:
        """The likely relative error from the mesh, if there is one, at these shares of the time."""

    def lost_share(self, histogram: Array, gammas: Array) -> Array:
        """⟨max(R − Γ, 0)⟩/⟨R⟩ for the shares of the time in each (band, bin)."""
