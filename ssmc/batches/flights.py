"""Records of single flights, from the production kernel."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ssmc.batches.run import Plan, Run
from ssmc.engines.valleys.kernel.layout import FIRST_MECHANISM, Record
from ssmc.engines.valleys.kernel.tally import RECORDS
from ssmc.engines.valleys.tables.build import Model, build_model
from ssmc.engines.valleys.trajectories import initial_states, run_trajectories
from ssmc.physics.constants import Array
from ssmc.physics.point import Point
from ssmc.study.settings import Settings

MOST_RECORDS = 2e7
PATIENCE = 1e3  # mean free times a flight: a carrier that stops scattering ends its record short
MOST_STEPS = 5e9  # likewise, under a Γ so large that real events hardly come
RECORDED_TRAJECTORIES = 16  # in a sweep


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


def record(
    model: Model,
    stream: str,
    trajectories: int,
    flights: int,
    burn_in: float,
    step_rate: float,
    keep_self: bool = False,
    limit: int | None = None,
) -> Flights:
    """The first `flights` flights of each trajectory after the burn-in; `limit` in all."""
    if trajectories * flights > MOST_RECORDS:
        raise ValueError(f"at most {MOST_RECORDS:g} flights can be recorded at once")
    start = initial_states(model, f"{stream} records", range(trajectories))
    span = min((flights + 100) * PATIENCE * model.tick, MOST_STEPS / trajectories / step_rate)
    out, _ = run_trajectories(model, start, [burn_in], [span], step_rate, flights, keep_self)
    trajectory, index = np.nonzero(np.arange(flights) < out.progress[:, RECORDS, None])
    trajectory, index = trajectory[:limit], index[:limit]

    def column(name: Record, back: int = 0) -> NDArray[np.float32]:
        return np.asarray(out.records[trajectory, index + 1 - back, name])

    def wavevector(first: Record, valley: Record, back: int = 0) -> NDArray[np.float32]:
        momentum, valleys = (
            out.records[trajectory, index + 1 - back, first : first + 3],
            column(valley, back),
        )
        for v in range(len(model.scattering.valley_band)):
            momentum[valleys == v] = model.geometry.wavevectors(v, momentum[valleys == v])
        return np.asarray(momentum)

    return Flights(
        model.scattering.names,
        trajectory.astype(np.int32),
        np.maximum(column(Record.COUNTER) - FIRST_MECHANISM, -1).astype(np.int16),
        column(Record.VALLEY).astype(np.int16),
        column(Record.TIME).astype(float) * model.tick,
        column(Record.SELF_SCATTERINGS).astype(np.int32),
        column(Record.ENERGY).astype(float),
        wavevector(Record.AFTER, Record.FINAL_VALLEY, back=1),
        wavevector(Record.BEFORE, Record.VALLEY),
        wavevector(Record.AFTER, Record.FINAL_VALLEY),
    )


def flights_of_run(model: Model, run: Run, plan: Plan) -> Flights:
    total = run.settings.flights
    each = -(-total // RECORDED_TRAJECTORIES)
    return record(
        model, run.stream, RECORDED_TRAJECTORIES, each, plan.burn_in, plan.step_rate, limit=total
    )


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
    model = build_model(point, policy, gamma)
    stream = Run(point, Settings(seed=seed), policy, gamma).stream
    step_rate = 1 / model.tick + (gamma or 0)
    return record(model, stream, trajectories, flights, burn_in, step_rate, keep_self)
