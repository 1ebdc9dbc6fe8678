"""A run is one point under one policy. Its plan says how each trajectory is laid out in time."""

import hashlib
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ssmc.batches.version import kernel_version
from ssmc.engines.interface import Filling
from ssmc.physics.constants import Array
from ssmc.physics.point import Point
from ssmc.study.settings import Settings

STEPS_PER_SECOND = 8e7  # on a usual core
JOB_STEPS = 1e8  # about a second
LONGEST_BATCH = 30 * STEPS_PER_SECOND
BATCHES_A_RUN = 8  # at least: a run overshoots its precision by less than one of them
FIRST_BATCH = 128
SMALLEST_BATCH = 16
TRAJECTORY_OVERHEAD = 400  # what starting and reducing a trajectory cost, in steps
BURN_IN_WINDOWS = 8
KEPT_SNAPSHOTS = 4
LEAST_CANDIDATES = 6  # in the burn-in, under `raise`; with fewer, first flights outlast it
LEAST_PUSH = 3e-6  # below it, rounding would bias the sum over flights by more than 1e-4

# Splitting: the replicas that advance together, the walkers of each, and the intervals that are
# discarded and kept. An interval costs a walker as much as so many steps of a plain run.
REPLICAS, WALKERS, SPLIT_WARM_UP, SPLIT_INTERVALS, INTERVAL_STEPS = 16, 256, 48, 128, 100


def runaway_reason(energy: float) -> str:
    return f"runaway: carriers stay above {energy:.2g} eV, where Γ cuts off their cooling"


@dataclass(frozen=True)
class Plan:
    """From the pilot run. SI units."""

    burn_in: float
    window: float
    windows: int
    least_window: float  # the shortest that the relaxation allows
    relaxation_time: float  # the slowest one found
    pilot_length: float
    real_rate: float
    mean_energy: float  # a rough value
    runaway_energy: float  # a carrier that stays above it has run away; infinite if none can
    step_rate: float
    drift: tuple[float, float, float]  # a rough value, about which displacements are taken
    push: float  # the share by which a flight changes a thermal momentum
    has_response: bool
    reverses: bool  # each trajectory is run again with −B, for the part that is odd in B
    largest_hall_angle: float  # up to which the drift in a field gives a Hall factor
    is_thermal: bool  # whether Einstein's relation holds at zero field
    starts_steady: bool
    resolution: int  # of the tables
    misfit: float
    problem: str  # why there is no steady state; empty if there is one
    runaway: bool  # whether more trajectories would be of no use
    steps: int
    cpu_seconds: float
    filling: Filling = ()  # by which degenerate carriers are blocked
    free_share: float = 1.0  # μ kT/eD
    splits: bool = False  # its trajectories are replicas of a weighted ensemble

    def for_splitting(self) -> "Plan":
        return replace(self, splits=True, steps=0, cpu_seconds=0.0)

    @property
    def duration(self) -> float:
        return self.window * self.windows

    @property
    def trajectory_steps(self) -> float:
        if self.splits:
            intervals = SPLIT_WARM_UP + SPLIT_INTERVALS
            return WALKERS * (self.burn_in * self.step_rate + intervals * INTERVAL_STEPS)
        steps = (self.burn_in + self.duration) * self.step_rate + TRAJECTORY_OVERHEAD
        return steps * (2 if self.reverses else 1)

    def burn_in_windows(self) -> Array:
        """They grow geometrically, to show fast and slow relaxation alike."""
        return np.diff(self.burn_in * 2.2 ** np.arange(1.0 - BURN_IN_WINDOWS, 1), prepend=0)

    def snapshots(self) -> tuple[np.ndarray, Array]:
        """The windows at whose ends the relaxation is shown, and the times of those ends."""
        kept = np.ceil(np.arange(1, KEPT_SNAPSHOTS + 1) * self.windows / KEPT_SNAPSHOTS)
        times = [np.cumsum(self.burn_in_windows()), self.burn_in + kept * self.window]
        windows = np.append(np.arange(BURN_IN_WINDOWS + 1), BURN_IN_WINDOWS + kept.astype(int))
        return windows, np.concatenate([np.zeros(1), *times])


@dataclass(frozen=True)
class Run:
    point: Point
    settings: Settings
    policy: str = "local"
    gamma: float | None = None  # 1/s
    exact_plan: Plan | None = None  # for a run with a Γ: the plan of the point's exact run
    stretch: int = 1  # lengthens an automatic burn-in that proved too short
    filling: Filling = ()  # of an earlier attempt, where the pilot's proved too rough

    @cached_property
    def stream(self) -> str:
        """What the random numbers depend on."""
        gamma = f"{self.gamma or 0:.10e}"
        parts = self.settings.seed, self.point.identity(), self.policy, gamma, self.stretch
        return " ".join(map(str, (*parts, *self.filling)))

    @property
    def pilot_steps(self) -> float:
        """The most that one try of the pilot may take."""
        return max(self.settings.budget / 10, JOB_STEPS)

    def key(self, *part: object) -> str:
        """The checkpoint key of a part of this run."""
        return hashlib.sha256(f"{kernel_version()} {self.stream} {part}".encode()).hexdigest()[:32]

    @property
    def plan_key(self) -> str:
        exact = self.exact_plan and repr(replace(self.exact_plan, cpu_seconds=0.0))
        return self.key(self.settings.duration, self.settings.burn_in, self.pilot_steps, exact)


def next_batch(first: int, trajectory_steps: float, total: int | None) -> range:
    """Batches double up to half a second of work, and later grow with the run, to LONGEST_BATCH."""
    steps = min(max(JOB_STEPS / 2, first * trajectory_steps / BATCHES_A_RUN), LONGEST_BATCH)
    largest = int(steps / trajectory_steps)
    unit = FIRST_BATCH if largest >= FIRST_BATCH else SMALLEST_BATCH
    stop = first + min(max(first, FIRST_BATCH), max(largest // unit, 1) * unit)
    return range(first, stop if total is None else min(stop, total))
