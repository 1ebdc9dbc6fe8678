"""Estimates and their standard errors, from merged sums. The methods page derives them."""

from collections.abc import Sequence

from ssmc.batches.moments import Moments, Sums
from ssmc.batches.run import LEAST_PUSH, Plan
from ssmc.physics.constants import thermal_energy
from ssmc.physics.point import Point
from ssmc.statistics.feedback import with_allowances
from ssmc.statistics.hall import hall_at_rest, hall_in_field, mobility_tensor
from ssmc.statistics.ionisation import ALPHA, plain_coefficient
from ssmc.statistics.linear import UNDEFINED, Estimate, Linear, columns, combine, mixed


def _centred(moments: Moments, spread: str, means: Sequence[Linear]) -> Linear:
    """D from a column of γ₀ + 2γ₁ about zero, which holds the square of the mean three times."""
    ((value, gradient),) = columns(moments, spread, 0.5)
    for mean in means:
        # The square of an estimate is too large by its variance.
        value -= 1.5 * (mean.value**2 - mean.variance(moments)) / len(means)
        gradient -= 3 * mean.value * mean.gradient / len(means)
    return Linear(value, gradient)


def _diffusion(moments: Moments, steady: bool) -> tuple[Estimate, Estimate]:
    """The best estimate, and the one from displacements alone."""
    pairs = list(zip(columns(moments, "displacement"), columns(moments, "drift"), strict=True))
    best = plain = _centred(moments, "plain", [displacement for displacement, _ in pairs])
    if steady:
        # Both rivals share one centre. Their difference is then linear, as the regression assumes.
        means = [combine(moments, pair) for pair in pairs]
        zeros = [*columns(moments, "control"), *(one.minus(other) for one, other in pairs)]
        rivals = [_centred(moments, spread, means) for spread in ("plain", "smoothed")]
        best = combine(moments, rivals, zeros)
    return best.estimate(moments), plain.estimate(moments)


def _drift_rivals(
    point: Point, plan: Plan, moments: Moments, steady: bool, part: str = ""
) -> list[tuple[Linear, ...]]:
    """For each component. `part` is "even " or "odd " for the parts of a reversed run."""
    rivals = [columns(moments, f"{part}plain")]
    if steady and plan.push > LEAST_PUSH:
        rivals.append(columns(moments, f"{part}flights"))
    if steady and plan.has_response and point.field:
        rivals.append(columns(moments, f"{part}response", point.field))
    return list(zip(*rivals, strict=True))


def _zeros(moments: Moments, steady: bool, part: str = "") -> list[Linear]:
    return columns(moments, f"{part}balance") if steady else []


def _drift(
    point: Point, plan: Plan, moments: Moments, steady: bool, part: str = ""
) -> list[Linear]:
    zeros = _zeros(moments, steady, part)
    return [combine(moments, r, zeros) for r in _drift_rivals(point, plan, moments, steady, part)]


def is_steady(plan: Plan, sums: Sums) -> bool:
    """The estimators that go without thermal noise hold in a steady state only."""
    diagnostics = sums["diagnostics"]
    return not plan.runaway and not diagnostics["escaped"] and diagnostics["beyond"] < 1e-3


def estimates(point: Point, plan: Plan, sums: Sums) -> dict[str, Estimate]:
    moments, steady = sums["transport"], is_steady(plan, sums)
    zeros, drift = _zeros(moments, steady), _drift(point, plan, moments, steady)
    energy = columns(moments, "energy")
    result = {
        "drift_velocity": drift[0].estimate(moments),
        "drift_velocity_plain": columns(moments, "plain")[0].estimate(moments),
        "mean_energy": combine(moments, energy, zeros).estimate(moments),
        "mean_energy_plain": energy[0].estimate(moments),
        "scattering_rate": combine(moments, columns(moments, "rate"), zeros).estimate(moments),
        **dict.fromkeys(("hall_velocity", "hall_mobility", "hall_factor", "mobility"), UNDEFINED),
    }
    for name, direction in zip("xyz", point.frame().T, strict=True):
        result[f"drift_{name}"] = mixed(direction, drift).estimate(moments)
    for name in ("diffusion_longitudinal", "diffusion_transverse"):
        result[name], result[f"{name}_plain"] = _diffusion(sums[name], steady)
    if "ionisations" in moments.names:
        result[ALPHA] = plain_coefficient(moments, drift[0]) if point.field else UNDEFINED

    if point.field:
        result["mobility"] = Estimate(*(x / point.field for x in result["drift_velocity"]))
        if plan.reverses:
            both = sums["even and odd"]
            even, odd = (_drift(point, plan, both, steady, part) for part in ("even ", "odd "))
            result |= hall_in_field(point, plan, [even[0], odd[1], even[2]], both)
        elif point.has_hall_effect:
            result |= hall_in_field(point, plan, drift, moments)
    elif plan.has_response:
        response = [combine(moments, [part], zeros) for part in columns(moments, "response")]
        result["mobility"] = response[0].estimate(moments)
        result |= mobility_tensor(point, response, moments)
        if point.has_hall_effect:
            result |= hall_at_rest(point, response, moments)
    elif plan.is_thermal:  # Einstein's relation
        kt = thermal_energy(point.temperature) / plan.free_share
        result["mobility"] = Estimate(*(x / kt for x in result["diffusion_longitudinal"]))
    return with_allowances(sums, result)


def disagreement(point: Point, plan: Plan, sums: Sums) -> float:
    """In standard errors: the plain drift velocity from its rivals, or a control from zero."""
    moments = sums["transport"]
    steady = is_steady(plan, sums)
    plain, *others = _drift_rivals(point, plan, moments, steady)[0]
    gaps = [plain.minus(other).estimate(moments) for other in others]
    gaps += [zero.estimate(moments) for zero in _zeros(moments, steady)]
    return max((abs(value) / stderr for value, stderr in gaps if stderr), default=0.0)
