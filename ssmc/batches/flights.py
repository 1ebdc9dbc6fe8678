"""Records of single flights, from the production kernel."""

from dataclasses import replace

from ssmc.batches.run import Plan, Run
from ssmc.engines.choice import engine_for
from ssmc.engines.interface import Flights, Sampler, Schedule
from ssmc.physics.point import Point
from ssmc.study.settings import Settings

MOST_RECORDS = 2e7
PATIENCE = 1e3  # mean free times a flight: a carrier that stops scattering ends its record short
MOST_STEPS = 5e9  # likewise, under a Γ so large that real events hardly come
RECORDED_TRAJECTORIES = 16  # in a sweep


def record(
    sampler: Sampler,
    stream: str,
    trajectories: int,
    flights: int,
    burn_in: float,
    step_rate: float,
    keep_self: bool = False,
) -> Flights:
    """The first `flights` flights of each trajectory after the burn-in."""
    if trajectories * flights > MOST_RECORDS:
        raise ValueError(f"at most {MOST_RECORDS:g} flights can be recorded at once")
    span = min(
        (flights + 100) * PATIENCE * sampler.step_time, MOST_STEPS / trajectories / step_rate
    )
    schedule = Schedule([burn_in], [span], step_rate)
    return sampler.record(f"{stream} records", trajectories, flights, schedule, keep_self)


def flights_of_run(sampler: Sampler, run: Run, plan: Plan) -> Flights:
    total = run.settings.flights
    each = -(-total // RECORDED_TRAJECTORIES)
    found = record(sampler, run.stream, RECORDED_TRAJECTORIES, each, plan.burn_in, plan.step_rate)
    return replace(found, **{k: v[:total] for k, v in vars(found).items() if k != "mechanisms"})


def record_flights(
    point: Point,
    *,
    trajectories: int,
    flights: int,
    seed: int,
    policy: str = "local",
    gamma: float | None = None,
    burn_in: float = 0.0,
    keep_self: bool = False,
) -> Flights:
    """With `keep_self`, self-scatterings get entries of their own, and count as flights."""
    if (policy == "local") != (gamma is None) or policy not in ("local", "constant", "raise"):
        raise ValueError("the policies `constant` and `raise` take a `gamma`; `local` takes none")
    sampler = engine_for(point).sampler(policy, gamma, None)
    stream = Run(point, Settings(seed=seed), policy, gamma).stream
    step_rate = 1 / sampler.step_time + (gamma or 0)
    return record(sampler, stream, trajectories, flights, burn_in, step_rate, keep_self)
