"""What one finished run says, as named values."""

from typing import Any

import numpy as np

from ssmc.batches.moments import Moments, Sums
from ssmc.batches.run import Plan
from ssmc.engines.interface import HISTOGRAM_BINS, HISTOGRAM_EDGES, Engine
from ssmc.physics.constants import Array
from ssmc.physics.point import Point
from ssmc.statistics.estimates import disagreement
from ssmc.statistics.hall import TENSOR
from ssmc.statistics.ionisation import ALPHA, NEGLIGIBLE, ROUGHEST
from ssmc.statistics.linear import UNDEFINED, Estimate
from ssmc.statistics.stopping import LEAST_TRAJECTORIES, shortfall, trend, unsteadiness
from ssmc.statistics.verdict import UNDECIDED
from ssmc.study.settings import PRECISION_QUANTITIES
from ssmc.sweep.exact_run import ExactRun
from ssmc.sweep.gamma_run import GammaRun
from ssmc.sweep.run_progress import RunProgress
from ssmc.sweep.split_run import LEAST_REPLICAS, SplitRun

Values = dict[str, Any]

MOST_IONISED_BEYOND = 0.01
RARE_IONISATION = f"too few carriers came near the threshold for an {ALPHA}: give it a `precision`"
NO_DRIFT = f"there is no {ALPHA} at zero field"


def with_errors(pairs: dict[str, Any]) -> Values:
    return {
        name + suffix: part
        for name, pair in pairs.items()
        for suffix, part in zip(("", "_stderr"), pair, strict=True)
    }


def band_shares(sums: Sums) -> Array:
    """The share of the time in each (band, energy bin)."""
    shares = sums["histogram"].shares()[0].reshape(-1, HISTOGRAM_BINS)
    return shares[1:] if len(shares) > 1 else shares


def _beyond_model(engine: Engine, sums: Sums) -> float:
    past = HISTOGRAM_EDGES[1:] - np.array(engine.valid_energies)[:, None]
    return float((band_shares(sums) * np.clip(past / np.diff(HISTOGRAM_EDGES), 0, 1)).sum())


def _shortfall(progress: ExactRun | SplitRun, least: int = LEAST_TRAJECTORIES) -> str:
    short, settings, sums = progress.shortfall, progress.run.settings, progress.sums
    assert sums
    if settings.trajectories or (short.factor <= 1 and sums.trajectories >= least):
        return ""
    factor = max(short.factor, least / sums.trajectories)
    if short.quantity == ALPHA and short.reached > ROUGHEST:
        return f"the budget ran out before enough carriers came near the threshold for an {ALPHA}"
    state = f"{sums.trajectories} trajectories are too few to trust their errors"
    if short.factor > 1:
        state = f"{short.quantity} is known to {short.reached:.3%}, not {100 * short.target:g}%"
    return (
        f"the budget ran out: {state}; that needs {factor:.3g} times the work, "
        f"or `budget: {1.2 * factor * sums.steps:.1e}`"
    )


def _indecision(progress: GammaRun) -> str:
    if progress.status != UNDECIDED or progress.run.settings.trajectories:
        return ""
    if progress.is_spent:
        return "the budget ran out before the verdict was decided"
    return (
        "there is nothing to compare with" if progress.finished else "the search had no need of it"
    )


def _undefined(point: Point, plan: Plan, hall_factor: float) -> str:
    """Why quantities that were asked for are NaN."""
    if not point.field and not plan.has_response:
        missing = "mobility tensor or Hall effect" if plan.is_thermal else "mobility"
        return f"these rates give no {missing} at zero field; use a weak field instead"
    if any(point.magnetic_field) and not point.has_hall_effect:
        return "there is no Hall effect, since B lies along the field"
    if point.has_hall_effect and np.isnan(hall_factor):
        return (
            "the crystal is anisotropic across B, so one direction of the field gives no Hall "
            "factor; `field: 0` does"
        )
    return ""


def _without_alpha(point: Point, found: Estimate | None) -> str:
    if not found or found.value > 0:
        return ""
    return RARE_IONISATION if point.field else NO_DRIFT


def with_split_run(values: Values, split: SplitRun) -> Values:
    """The exact run's values, with α and what it cost."""
    sums, short, point = split.sums, split.shortfall, split.run.point
    assert sums
    reason = "" if split.is_negligible else _shortfall(split, LEAST_REPLICAS)
    if sums["ionisation"]["beyond"] > MOST_IONISED_BEYOND * sums["ionisation"]["rate"]:
        share = sums["ionisation"]["beyond"] / sums["ionisation"]["rate"]
        reason = f"{share:.0%} of the ionisations happen past {point.material.describe_top()}"
    others = values["undefined"].replace(RARE_IONISATION, "").strip("; ")
    missing = "" if split.coefficient.value > 0 else f"{ALPHA} is too small to resolve"
    if split.is_negligible:  # which answers any target
        missing = f"{ALPHA} is below {NEGLIGIBLE / 100:g} /cm, too small to resolve"
    elif short.factor > values["work_needed"]:
        values = values | {"limiting_quantity": ALPHA, "work_needed": short.factor}
    return (
        values
        | with_errors({ALPHA: split.coefficient})
        | {
            "replicas": sums.trajectories,
            "cpu_seconds": values["cpu_seconds"] + sums.cpu_seconds,
            "steps": values["steps"] + sums.steps,
            "converged": values["converged"] and not reason,
            "reason": values["reason"] or reason,
            "undefined": "; ".join(filter(None, [others, missing])),
        }
    )


def run_values(engine: Engine, progress: ExactRun | GammaRun) -> Values:
    run, plan, sums = progress.run, progress.plan, progress.sums
    assert plan and sums
    found = dict(progress.milestones[-1].estimates)
    vector = np.array([found.pop(f"drift_{axis}") for axis in "xyz"]).T
    events, diagnostics = sums["events"], sums["diagnostics"]
    real, candidates = events.mean[0], events.mean[0] + diagnostics["self_scatterings"]
    unsteady = unsteadiness(run, plan, sums)
    if isinstance(progress, ExactRun):
        reason, short = unsteady or _shortfall(progress), progress.shortfall
    else:
        reason, short = unsteady or _indecision(progress), shortfall(run, found)
    tensor = np.array([found.pop(name, UNDEFINED) for name in TENSOR]).T.reshape(2, 3, 3)
    pairs = {
        **found,
        "drift_vector": vector,
        **({} if run.point.field else {"mobility_tensor": tensor}),
        "valley_occupancy": sums["occupancy"].shares(),
        "mechanism_fraction": events.shares(),
    }
    undefined = [
        _undefined(run.point, plan, found["hall_factor"].value),
        _without_alpha(run.point, found.get(ALPHA)),
    ]
    values = with_errors(pairs) | {
        "mechanism_events": np.rint(events.mean[1:] * events.count).astype(np.int64),
        "real_events": round(real * events.count),
        "self_scattering_fraction": diagnostics["self_scatterings"] / candidates,
        "cpu_seconds": sums.cpu_seconds + plan.cpu_seconds + progress.abandoned_seconds,
        "cpu_kind": ", ".join(sums.cpu_kinds),
        "steps": round(progress.steps_done),
        "trajectories": sums.trajectories,
        "duration": plan.duration,
        "burn_in": plan.burn_in,
        "relaxation_time": plan.relaxation_time,
        "converged": not reason,
        "steady": not unsteady,
        "reason": reason,
        "undefined": "; ".join(filter(None, undefined)),
        "limiting_quantity": short.quantity,
        "work_needed": short.factor if run.settings.precision else np.nan,
        "stationarity_score": trend(sums)[0],
        "estimator_disagreement": disagreement(run.point, plan, sums),
        "overflow_fraction": diagnostics["overflows"] / candidates,
        "beyond_table_fraction": diagnostics["beyond"],
        "beyond_model_fraction": _beyond_model(engine, sums),
        "below_threshold_fraction": diagnostics["below_threshold"] / real,
        "peak_energy": sums.peak_energy,
        "peak_rate": sums.peak_rate,
        "table_misfit": plan.misfit,
    }
    if ALPHA in found:
        values["replicas"] = 0
    if (error := engine.mesh_error(band_shares(sums))) is not None:
        values["mesh_error"] = error
    if (level := engine.fermi_level()) is not None:
        means = (found[name].value for name in ("drift_velocity", "mean_energy"))
        error = engine.blocking_error(band_shares(sums), *means)
        values |= {"fermi_level": level, "blocking_error": error}
    if run.settings.gamma_runs:
        mobility = found["mobility"]
        values["variance_cost"] = (
            sums.cpu_seconds * (mobility.stderr / np.float64(mobility.value)) ** 2
        )
    if run.gamma:
        lost = diagnostics["lost"] / (diagnostics["lost"] + real)
        values |= {"gamma_rate": run.gamma, "lost_share": lost}
    return values


def distribution_values(sums: Sums) -> Values:
    widths = np.diff(HISTOGRAM_EDGES)
    shares = np.array(sums["histogram"].shares()).reshape(2, -1, HISTOGRAM_BINS) / widths
    pairs = {"energy_distribution": shares[:, 0]}
    if shares.shape[1] > 1:
        pairs["band_distribution"] = shares[:, 1:]
    return with_errors(pairs)


def convergence_values(progress: RunProgress) -> Values:
    milestones = progress.milestones
    followed = (name for name in PRECISION_QUANTITIES if name != ALPHA)
    running = {q: np.array([m.estimates[q] for m in milestones]).T for q in followed}
    effort = {
        name: np.array([getattr(m, name) for m in milestones], float)
        for name in ("trajectories", "steps", "cpu_seconds")
    }
    return with_errors(running) | effort


def state_values(moments: Moments, times: int) -> Values:
    """Ensemble means against time."""
    both = np.array([moments.mean, moments.stderr])
    pairs = {name: both[:, moments.columns(name)] for name in moments.names}
    return with_errors(
        pairs | {"valley_occupancy": pairs["valley_occupancy"].reshape(2, times, -1)}
    )


def flight_values(flights: Values) -> Values:
    """From the fields of `ssmc.engines.interface.Flights`."""
    renamed = ("trajectory", "mechanism", "valley", "energy")
    return {
        f"flight_{name}" if name in renamed else name: value
        for name, value in flights.items()
        if name != "mechanisms"
    }
