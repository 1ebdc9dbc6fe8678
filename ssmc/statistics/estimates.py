"""Estimates and their standard errors, from merged sums. The methods page derives them."""

from collections.abc import Sequence

from ssmc.batches.moments import Moments, Sums
from ssmc.batches.run import Plan
from ssmc.physics.constants import thermal_energy
from ssmc.physics.point import Point
from ssmc.statistics.hall import hall_at_rest, hall_in_field, mobility_tensor
from ssmc.statistics.linear import UNDEFINED, Estimate, Linear, column, combine, mixed

# Columns of the "transport" moments. The first two are vectors; the last has three components for
# a force along axis 0, and at zero field three more for each of the other axes.
PLAIN, FLIGHTS, ENERGY, RATE, BALANCE, RESPONSE = 0, 3, 6, 7, range(8, 12), 12
# Columns of the "diagnostics" moments.
SELF_SCATTERINGS, OVERFLOWS, LOST, BEYOND, REFLECTED, ESCAPED = range(6)

LEAST_PUSH = 3e-6  # below it, rounding would bias the sum over flights by more than 1e-4


def _centred(moments: Moments, spread: int, means: Sequence[Linear]) -> Linear:
    """D from a column of γ₀ + 2γ₁ about zero, which holds the square of the mean three times."""
    value, gradient = column(moments, spread, 0.5)
    for mean in means:
        # The square of an estimate is too large by its variance.
        value -= 1.5 * (mean.value**2 - mean.variance(moments)) / len(means)
        gradient -= 3 * mean.value * mean.gradient / len(means)
    return Linear(value, gradient)


def _diffusion(moments: Moments, steady: bool) -> tuple[Estimate, Estimate]:
    """The best estimate, and the one from displacements alone."""
    axes = (len(moments.mean) - 3) // 2
    pairs = [(column(moments, 3 + i), column(moments, 3 + axes + i)) for i in range(axes)]
    best = plain = _centred(moments, 0, [displacement for displacement, _ in pairs])
    if steady:
        # Both rivals share one centre. Their difference is then linear, as the regression assumes.
        means = [combine(moments, pair) for pair in pairs]
        zeros = [column(moments, 2), *(one.minus(other) for one, other in pairs)]
        best = combine(moments, [_centred(moments, spread, means) for spread in (0, 1)], zeros)
    return best.estimate(moments), plain.estimate(moments)


def _drift_rivals(
    point: Point, plan: Plan, moments: Moments, axis: int, steady: bool
) -> list[Linear]:
    rivals = [column(moments, PLAIN + axis)]
    if steady and plan.push > LEAST_PUSH:
        rivals.append(column(moments, FLIGHTS + axis))
    if steady and plan.has_response and point.field:
        rivals.append(column(moments, RESPONSE + axis, point.field))
    return rivals


def _drift(
    point: Point, plan: Plan, moments: Moments, steady: bool, first: int = 0
) -> list[Linear]:
    """The best estimators of its components, from the transport columns that start at `first`."""
    zeros = [column(moments, first + index) for index in BALANCE if steady]
    rivals = (_drift_rivals(point, plan, moments, first + axis, steady) for axis in range(3))
    return [combine(moments, group, zeros) for group in rivals]


def is_steady(plan: Plan, sums: Sums) -> bool:
    """The estimators that go without thermal noise hold in a steady state only."""
    diagnostics = sums["diagnostics"].mean
    return not plan.runaway and not diagnostics[ESCAPED] and diagnostics[BEYOND] < 1e-3


def estimates(point: Point, plan: Plan, sums: Sums) -> dict[str, Estimate]:
    moments, steady = sums["transport"], is_steady(plan, sums)
    zeros = [column(moments, index) for index in BALANCE if steady]
    drift = _drift(point, plan, moments, steady)
    result = {
        "drift_velocity": drift[0].estimate(moments),
        "drift_velocity_plain": column(moments, PLAIN).estimate(moments),
        "mean_energy": combine(moments, [column(moments, ENERGY)], zeros).estimate(moments),
        "mean_energy_plain": column(moments, ENERGY).estimate(moments),
        "scattering_rate": combine(moments, [column(moments, RATE)], zeros).estimate(moments),
        **dict.fromkeys(("hall_velocity", "hall_mobility", "hall_factor", "mobility"), UNDEFINED),
    }
    for name, direction in zip("xyz", point.frame().T, strict=True):
        result[f"drift_{name}"] = mixed(direction, drift).estimate(moments)
    for name in ("diffusion_longitudinal", "diffusion_transverse"):
        result[name], result[f"{name}_plain"] = _diffusion(sums[name], steady)

    if point.field:
        result["mobility"] = Estimate(*(x / point.field for x in result["drift_velocity"]))
        if plan.reverses:
            both = sums["even and odd"]
            even, odd = (_drift(point, plan, both, steady, i) for i in (0, len(moments.mean)))
            result |= hall_in_field(point, plan, [even[0], odd[1], even[2]], both)
        elif point.has_hall_effect:
            result |= hall_in_field(point, plan, drift, moments)
    elif plan.has_response:
        response = [combine(moments, [column(moments, RESPONSE + i)], zeros) for i in range(9)]
        result["mobility"] = response[0].estimate(moments)
        result |= mobility_tensor(point, response, moments)
        if point.has_hall_effect:
            result |= hall_at_rest(point, response, moments)
    elif plan.is_thermal:  # Einstein's relation
        kt = thermal_energy(point.temperature)
        result["mobility"] = Estimate(*(x / kt for x in result["diffusion_longitudinal"]))
    return result


def disagreement(point: Point, plan: Plan, sums: Sums) -> float:
    """In standard errors: the plain drift velocity from its rivals, or a control from zero."""
    moments = sums["transport"]
    steady = is_steady(plan, sums)
    plain, *others = _drift_rivals(point, plan, moments, 0, steady)
    gaps = [plain.minus(other).estimate(moments) for other in others]
    gaps += [column(moments, index).estimate(moments) for index in BALANCE if steady]
    return max((abs(value) / stderr for value, stderr in gaps if stderr), default=0.0)
