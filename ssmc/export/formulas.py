"""Formulas fitted to a sweep, in the syntax that DEVSIM and ROOT share."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.optimize import minimize_scalar

from ssmc.export.bends import Surface, fit_surface
from ssmc.export.ionisation import NEGLIGIBLE, Ionisation
from ssmc.export.sweeps import Sweep
from ssmc.inputs.errors import InputError
from ssmc.physics.constants import Array

__all__ = ["IonisationFormula", "MobilityFormula", "Quantity", "fit_ionisation", "fit_mobility"]

Quantity = Callable[[float, str], str]
"""Writes a number that has a unit: `V/cm`, `cm^-3`, `cm^2/V/s` or `1/cm`."""

_NOISE = 4.0  # standard errors by which a point may miss any formula
_IONISATION_TOLERANCE = 4.0  # times that of the mobility
_LEAST_IONISATION_ERROR = 0.02  # else the high fields, known best, would decide the whole fit


def _clamped(name: str, values: Array, unit: str, quantity: Quantity) -> str:
    name = f"max({name}, {quantity(values[0], unit)})" if values[0] else name
    return f"min({name}, {quantity(values[-1], unit)})"


def _sum(weights: Array, terms: list[str]) -> str:
    return "".join(f"{w:+.7g}{term}" for w, term in zip(weights, terms, strict=True)).lstrip("+")


def _surface_text(surface: Surface, unit: str, field: str, doping: str, quantity: Quantity) -> str:
    terms, weights = [[""], [""]], surface.weights.copy()
    for axis, (name, axis_unit) in enumerate([(field, "V/cm"), (doping, "cm^-3")]):
        for n, (place, power) in enumerate(surface.bends[axis], 1):
            clamped = _clamped(name, surface.ranges[axis], axis_unit, quantity)
            terms[axis].append(f"*log(1+pow({clamped}/{quantity(place, axis_unit)}, {power:.7g}))")
            weights.swapaxes(0, axis)[n] /= power
    parts = [_sum(weights[0, 1:], terms[1][1:])]
    rows = zip(weights[1:], terms[0][1:], strict=True)
    parts += [f"({_sum(row, terms[1])}){term}" for row, term in rows]
    scale = quantity(np.exp(weights[0, 0]), unit)
    return f"{scale}*exp({' + '.join(filter(None, parts))})" if any(parts) else scale


@dataclass(frozen=True)
class MobilityFormula:
    surface: Surface
    description: str

    def text(self, field: str, doping: str, quantity: Quantity) -> str:
        """Of two expressions that are never negative. With one doping, `doping` is not used."""
        text = _surface_text(self.surface, "cm^2/V/s", field, doping, quantity)
        lowest, highest = self.surface.ranges[0]
        if lowest == highest:
            return text
        last = quantity(highest, "V/cm")
        return f"{text}*{last}/max({field}, {last})"


@dataclass(frozen=True)
class IonisationFormula:
    """Chynoweth's law with a free exponent, α = a exp(−(b/E)^c), where a may have bends."""

    a: Surface
    b: float
    c: float
    description: str

    def text(self, field: str, quantity: Quantity) -> str:
        a = _surface_text(self.a, "1/cm", field, "", quantity)
        ratio = f"{quantity(self.b, 'V/cm')}/max({field}, {quantity(1.0, 'V/cm')})"
        return f"{a}*exp(-pow({ratio}, {self.c:.7g}))"

    @property
    def threshold(self) -> float:
        """The field below which it is negligible."""
        log_a = self.a(*self.a.ranges)[0, 0]
        return float(self.b / (log_a - np.log(NEGLIGIBLE)) ** (1 / self.c))


def _worst_misfit(
    sweep: Sweep, what: str, misses: Array, errors: Array, tolerance: float, first: int = 0
) -> str:
    """As a sentence. Raises if a point is missed by more than both `tolerance` and its noise.

    `misses` and `errors` are of logarithms, over the sweep's grid from the field `first` on.
    """
    misfits = np.abs(np.expm1(misses))

    def worst(among: Array) -> str:
        field, doping = map(int, np.unravel_index(among.argmax(), among.shape))
        return f"{among.max():.1%}, at {sweep.place(first + field, doping)}"

    if (bad := ~(misfits <= tolerance) & ~(np.abs(misses) <= _NOISE * errors)).any():
        raise InputError(
            f"the formula cannot follow the {what} of {sweep.carriers}: it is off by "
            f"{worst(misfits * bad)}, and {tolerance:.1%} is allowed",
            "Sweep a narrower range, accept more with --tolerance, or take tables: --to garfield.",
            file=str(sweep.path),
        )
    return f"Its worst misfit is {worst(misfits)}."


def _span(values: Array, unit: str) -> str:
    ends = dict.fromkeys(f"{value:.6g}" for value in (values[0], values[-1]))
    return f"{' to '.join(ends)} {unit}"


def fit_mobility(sweep: Sweep, tolerance: float) -> MobilityFormula:
    mobility, stderr = sweep.positive("mobility")
    logs, errors = np.log(mobility), stderr / mobility
    surface = fit_surface(sweep.fields, sweep.dopings, logs, errors)
    misses = surface(sweep.fields, sweep.dopings) - logs
    misfit = _worst_misfit(sweep, "mobility", misses, errors, tolerance)
    outside = (
        "Above those fields the velocity keeps its last value, and below them the mobility does."
        if len(sweep.fields) > 1
        else "It is the same at every field."
    )
    outside += (
        " Beyond those dopings it is that of the nearest."
        if len(sweep.dopings) > 1
        else " It is the same at every doping."
    )
    description = (
        f"The mobility of {sweep.carriers} is a formula fitted over {_span(sweep.fields, 'V/cm')} "
        f"and {_span(sweep.dopings, 'cm^-3')}, to points with standard errors of up to "
        f"{errors.max():.1%}. {misfit} {outside}"
    )
    return MobilityFormula(surface, description)


def fit_ionisation(sweep: Sweep, known: Ionisation, tolerance: float) -> IonisationFormula:
    errors = np.hypot(known.errors, _LEAST_IONISATION_ERROR)
    inverse = known.fields[-1] / known.fields

    def line(c: float) -> tuple[Array, Array]:
        """Of ln α against E^−c, and by how much it misses."""
        coefficients = np.polyfit(inverse**c, known.logs, 1, w=1 / errors)
        return coefficients, np.polyval(coefficients, inverse**c) - known.logs

    def cost(c: float) -> float:
        return float(np.sum((line(c)[1] / errors) ** 2) + np.log(c) ** 2)  # 1, if in doubt

    c = float(minimize_scalar(cost, bounds=(0.3, 4.0), method="bounded").x)
    slope = line(c)[0][0]
    if slope >= 0 or np.any(-np.diff(known.logs) > _NOISE * np.hypot(errors[1:], errors[:-1])):
        problem = (
            f"the formula cannot follow the ionisation of {sweep.carriers}, which does not rise"
        )
        raise InputError(problem, "Take tables: --to garfield.", file=str(sweep.path))
    grid, log_a = (known.fields, sweep.dopings[:1]), (known.logs - slope * inverse**c)[:, None]
    a = fit_surface(*grid, log_a, errors[:, None])
    misfit = _worst_misfit(
        sweep,
        "ionisation coefficient",
        a(*grid) - log_a,
        known.errors[:, None],
        _IONISATION_TOLERANCE * tolerance,
        first=len(sweep.fields) - len(known.fields),
    )
    description = (
        f"The ionisation coefficient of {sweep.carriers} is a formula fitted over "
        f"{known.describe()}. {misfit} Outside that range the formula goes on, to 0 at zero field."
    )
    return IonisationFormula(a, known.fields[-1] * (-slope) ** (1 / c), c, description)
