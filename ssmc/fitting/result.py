"""What a fit found, and what is doubtful about it."""

import math
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from scipy.special import chdtrc

from ssmc.fitting.problem import Problem
from ssmc.fitting.search import MISFIT_CHANCE, Solution
from ssmc.physics.constants import Array
from ssmc.physics.material import Material
from ssmc.study.measured_columns import spoken

__all__ = ["FitResult"]

UNDETERMINED = 0.5  # an error, in the parameter's coordinate
_ENTANGLED = 0.9  # a correlation
_LARGE_DEVIATION = 0.05  # rms, of measurements without errors


@dataclass(frozen=True)
class FitResult:
    """Values and errors are by the parameters' paths, in the `units` of a material's own file."""

    problem: Problem = field(repr=False)
    solution: Solution = field(repr=False)
    seconds: float  # of processor time
    failures: tuple[str, ...] = ()

    def __repr__(self) -> str:
        return f"<FitResult: {'; '.join(f'{p} = {self.stated(p)}' for p in self.values)}>"

    @cached_property
    def values(self) -> dict[str, float]:
        paths = (parameter.path for parameter in self.problem.parameters)
        return dict(zip(paths, self.problem.values(self.solution.place), strict=True))

    @cached_property
    def units(self) -> dict[str, str]:
        return {parameter.path: parameter.quantity.unit for parameter in self.problem.parameters}

    @cached_property
    def _spreads(self) -> Array:
        return np.sqrt(np.diag(self.solution.covariance))

    @cached_property
    def errors(self) -> dict[str, float]:
        """One standard deviation; infinite if the data do not determine the parameter."""
        parts = zip(self.problem.parameters, self.solution.place, self._spreads, strict=True)
        return {
            parameter.path: float(spread * parameter.slope(x))
            if spread < UNDETERMINED
            else math.inf
            for parameter, x, spread in parts
        }

    @cached_property
    def correlation(self) -> Array:
        """Of the parameters, in the order of `values`."""
        return self.solution.covariance / np.outer(self._spreads, self._spreads)

    @property
    def deviations(self) -> Array:
        """model/measured − 1 of the fitted material: by table, then by result, then by row."""
        return np.expm1(self.solution.after.values)

    def stated(self, path: str) -> str:
        """Such as "(1.10 ± 0.04)e+11 eV/m"."""
        value, error, unit = self.values[path], self.errors[path], self.units[path]
        if error == math.inf:
            return f"{value:.3g} {unit}".strip() + ", not determined"
        error = max(error, 1e-5 * abs(value))  # the digits that a value is kept to
        power = math.floor(math.log10(max(abs(value), error) or 1))
        power = 0 if -3 <= power < 5 else power
        value, error = value / 10.0**power, error / 10.0**power
        decimals = max(1 - math.floor(math.log10(error or 1)), 0)
        text = f"{value:.{decimals}f} ± {error:.{decimals}f}"
        return f"{f'({text})e{power}' if power else text} {unit}".strip()

    @property
    def agreement(self) -> str:
        before, after = self.solution.before.rms, self.solution.after.rms
        return (
            f"{after:.1%} rms and at most {np.abs(self.deviations).max():.1%} from "
            f"the {len(self.deviations)} measurements; {before:.1%} rms before the fit"
        )

    @cached_property
    def material(self) -> Material:
        problem, start = self.problem, self.problem.study.material
        quantities = dict.fromkeys(spoken(row.quantity) for row in problem.measurements)
        description = (
            f"{start.name}, fitted to the {' and '.join(quantities)} of "
            f"{', '.join(dict.fromkeys(table.name for table in problem.tables))}: {self.agreement}."
        )
        name = problem.study.name if "name" in problem.keys else f"{start.name}-fit"
        fitted = problem.material(self.solution.place)
        return fitted.model_copy(update={"name": name, "description": description})

    @cached_property
    def parameter_warnings(self) -> list[str]:
        warnings, paths = [], list(self.values)
        for index, parameter in enumerate(self.problem.parameters):
            path, value = parameter.path, self.values[parameter.path]
            if self.errors[path] == math.inf:
                tied = np.abs(self.correlation[index]) > _ENTANGLED
                others = [
                    f"`{other}`"
                    for other, is_tied in zip(paths, tied, strict=True)
                    if is_tied and other != path and self._spreads[paths.index(other)] > 0.1
                ]
                why = f"a change of {' and '.join(others)} makes up for it"
                warnings.append(
                    f"The data do not determine `{path}`: "
                    f"{why if others else 'its effect on them is within their errors'}. "
                    "Do not quote its value. Fix it, or add measurements that depend on it."
                )
            elif value in (parameter.low, parameter.high):
                warnings.append(
                    f"`{path}` ended on its bound of {parameter.quantity.write(value)}, so its "
                    "value is no best fit. Widen the bound, if that is physical."
                )
        return warnings

    @cached_property
    def misfit(self) -> str:
        """Why the model cannot meet the data; empty if it can."""
        solution, residuals = self.solution, self.solution.after.values
        if solution.chi_square is not None:
            if solution.widening == 1:
                return ""
            sign = (
                f"χ² is {solution.chi_square:.0f} for {solution.freedom} degrees of freedom, so "
                f"the parameters' errors are widened {solution.widening:.1f} times, and are a "
                "guide only"
            )
        elif solution.after.rms > _LARGE_DEVIATION:
            sign = f"it stays {solution.after.rms:.0%} (rms) from them"
        elif self._are_systematic():
            sign = "neighbouring values deviate alike, so the parameters' errors are a guide only"
        else:
            return ""
        worst = int(np.abs(residuals).argmax())
        return (
            f"The model cannot meet the data: {sign}. It is farthest off, by "
            f"{self.deviations[worst]:+.1%}, in the "
            f"{spoken(self.problem.measurements[worst].quantity)} at "
            f"{self.problem.points[worst].describe()}. Check the data, or vary other parameters."
        )

    def _are_systematic(self) -> bool:
        """Whether residuals follow their neighbours along the curves, as scatter would not."""
        order = sorted(
            (row.quantity, point.field_direction, point.temperature, point.doping, point.field, r)
            for row, point, r in zip(
                self.problem.measurements, self.problem.points, self.deviations, strict=True
            )
        )
        residuals = np.array([entry[-1] for entry in order])
        likeness = residuals[1:] @ residuals[:-1] / (residuals @ residuals + 1e-300)
        return bool(likeness > 0 and chdtrc(1, likeness**2 * len(order)) < 2 * MISFIT_CHANCE)

    @cached_property
    def warnings(self) -> list[str]:
        solution, warnings = self.solution, [self.misfit, *self.parameter_warnings]
        if not solution.settled:
            obstacle = f" {solution.obstacle}." if solution.obstacle else ""
            warnings.append(
                f"The fit did not settle in {solution.steps} steps.{obstacle} Start another from "
                "its material, with fewer parameters or narrower bounds."
            )
        if self.failures:
            warnings.append(f"Trials were left out ({len(self.failures)}). {self.failures[0]}")
        warnings += [*self.problem.warnings, *self.problem.validity(self.material)]
        return list(filter(None, warnings))
