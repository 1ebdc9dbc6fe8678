"""What a study asks of each of its points."""

from collections.abc import Mapping
from dataclasses import dataclass, field

PRECISION_QUANTITIES = (
    "drift_velocity",
    "mobility",
    "mean_energy",
    "diffusion_longitudinal",
    "diffusion_transverse",
    "scattering_rate",
    "hall_mobility",
    "hall_factor",
    "ionisation_coefficient",
)
USUAL_SEARCH = 5  # values of Γ that `gamma: auto` tries for a point and policy


@dataclass(frozen=True)
class Transient:
    """The response to a field switched on at time zero, in `points` equal time bins."""

    duration: float
    points: int = 100
    trajectories: int = 16384


@dataclass(frozen=True)
class Settings:
    """SI units. Exactly one of `precision` and `trajectories` is set."""

    seed: int = 1
    precision: Mapping[str, float] = field(default_factory=dict)  # relative standard errors
    trajectories: int | None = None
    duration: float | None = None  # of each trajectory, after the burn-in; None: automatic
    burn_in: float | None = None  # None: automatic
    budget: float = 1e10  # kernel steps that one run may spend on reaching `precision`
    gamma: tuple[float, ...] = ()
    gamma_is_multiple: bool = False  # of the point's mean real scattering rate
    gamma_is_auto: bool = False  # search for the smallest safe Γ, instead of trying `gamma`
    gamma_policy: tuple[str, ...] = ("constant",)
    gamma_tolerance: float = 0.01
    flights: int = 0  # flight records to keep for each run
    transient: Transient | None = None

    @property
    def gamma_runs(self) -> int:
        """At each point; of a search, the usual number."""
        return len(self.gamma_policy) * (USUAL_SEARCH if self.gamma_is_auto else len(self.gamma))
