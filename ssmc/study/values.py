"""The values along an axis: one value, a list, or a range."""

import math
from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import dataclass
from decimal import Decimal
from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from ssmc.inputs.errors import InputError, shown, under
from ssmc.inputs.model import Model
from ssmc.inputs.nested import as_list, entry
from ssmc.inputs.quantities import Count, Quantity, parse_quantity, rounded, split_quantity
from ssmc.inputs.units import convert, measures
from ssmc.inputs.validation import validate

__all__ = ["Axis", "Range", "Scale", "is_range", "items_of", "read_values", "refuse_repeats"]

MAX_VALUES = 100_000

Parse = Callable[[Any], float]


@dataclass(frozen=True)
class Axis:
    """One dimension of a sweep, with its values in the order in which they were written."""

    name: str
    values: tuple[float | str, ...]
    units: str
    long_name: str


class Range(Model):
    """Evenly spaced values, both ends included."""

    start: Any = Field(alias="from")
    stop: Any = Field(alias="to")
    points: Annotated[Count, Field(ge=1, le=MAX_VALUES)] | None = None
    step: Any = Field(None, description="Instead of points; it must divide the range")
    scale: Literal["linear", "log"] = "linear"

    @model_validator(mode="after")
    def _check_spacing(self) -> Self:
        if self.points is None and self.step is None:
            raise InputError("the key 'points' is missing", "Add it, or 'step'.")
        if self.points is not None and self.step is not None:
            raise InputError("cannot go with points", "Keep one of them.", key="step")
        if self.step is not None and self.scale == "log":
            raise InputError("a log range has no one step", "Give 'points' instead.", key="step")
        return self

    def _steps(self, span: float, parse: Parse) -> int:
        """How many steps cover `span`."""
        number, unit = split_quantity(self.step)
        if not number or (number < 0 < span):
            raise InputError(f"{shown(self.step)} does not lead to the end", "Give a step above 0.")
        if measures(unit, "K") and (zero := convert(Decimal(0), unit, "K")):  # 10 °C more is 10 K
            number, unit = (convert(number, unit, "K") or 0) - zero, "K"
        steps = abs(span) / parse(
            self.step if number > 0 and unit != "K" else f"{abs(number)} {unit}"
        )
        if steps >= MAX_VALUES:
            raise InputError(f"more than the limit of {MAX_VALUES:,} values", "Use a longer step.")
        if not math.isclose(steps, round(steps), rel_tol=1e-7):
            problem = f"the ends are {steps:.7g} steps apart, and a range includes both"
            raise InputError(problem, "Move an end, or give 'points' instead.")
        return round(steps)

    def values(self, parse: Parse) -> list[float]:
        """The values, with ends read by `parse`."""
        with under("from"):
            start = parse(self.start)
        with under("to"):
            stop = parse(self.stop)
        with under("step"):
            points = self.points or 1 + self._steps(stop - start, parse)
        if (points == 1) != (start == stop):
            cure = "Give two different ends and 2 points or more, or else a single value."
            raise InputError("the points do not fit the ends", cure, key="points")
        steps = max(points - 1, 1)
        if self.scale == "linear":  # in decimal, so that a range through zero meets it exactly
            low, high = Decimal(repr(start)), Decimal(repr(stop))
            return [rounded(low + (high - low) * n / steps) for n in range(points)]
        if not (min(start, stop) > 0 or max(start, stop) < 0):
            cure = "Start above zero; a list may hold both: [0, {from: ...}]."
            raise InputError("a log range cannot reach zero", cure, key="scale")
        decades = math.log10(abs(stop)) - math.log10(abs(start))
        if abs(decades) > 100:
            raise InputError("the range spans over 100 decades", "Check the ends.", key="to")
        return [rounded(start * 10 ** (decades * n / steps)) for n in range(points)]


@dataclass(frozen=True)
class Scale:
    """Reads values of one quantity, up to a limit beyond which they must be a slip."""

    quantity: Quantity
    limit: float
    reduced_unit: str | None = None  # of the quantity divided by a gas's density, as in Td and Hx
    gas_density: float | None = None
    if_negative: str = ""  # the cure, where a sign has a likely meaning

    def parse(self, value: object) -> float:
        """The float that `value` spells."""
        written, (number, unit) = value, split_quantity(value)
        if number < 0 and self.if_negative:
            raise InputError(f"{shown(value)} is negative", self.if_negative)
        if self.reduced_unit and unit != self.quantity.unit and measures(unit, self.reduced_unit):
            if self.gas_density is None:
                problem = f"{shown(value)} needs a material with one fixed gas_density"
                raise InputError(problem, f"Use a unit such as {self.quantity.unit}.")
            reduced = parse_quantity(value, self.reduced_unit)
            value = self.quantity.write(reduced * self.gas_density)
        result = self.quantity.parse(value)
        if abs(result) > self.limit:
            problem = f"{shown(written)} is above the limit of {self.quantity.write(self.limit)}"
            raise InputError(problem, "Check its exponent and unit.")
        return result


def is_range(value: object) -> bool:
    """Whether `value` is meant as a range, rather than as a mapping of something else."""
    return isinstance(value, Mapping) and any(entry(value, key) for key in ("from", "points"))


def items_of(value: Any) -> list[tuple[tuple[int, ...], Any]]:
    """The items of a list that is not empty, or else the one value; each after its key."""
    items = as_list(value)
    if items is None:
        return [((), value)]
    if not items:
        raise InputError("the list is empty", "Give at least one value.")
    if len(items) > MAX_VALUES:
        raise InputError(f"the list is longer than the limit of {MAX_VALUES:,}", "Shorten it.")
    return [((index,), item) for index, item in enumerate(items)]


def refuse_repeats(values: Iterable[Hashable], show: Callable[[Any], object] = str) -> None:
    """A repeated value would be the same point twice, which no coordinate can tell apart."""
    seen = set()
    for value in values:
        if value in seen:
            raise InputError(f"the value {show(value)} stands twice", "Give each value once.")
        seen.add(value)


def read_values(
    value: Any, parse: Parse, write: Callable[[float], Any]
) -> tuple[tuple[float, ...], list[Any]]:
    """The values, and a short JSON form that reads back as the same values."""
    values: list[float] = []
    written: list[Any] = []
    for key, item in items_of(value):
        with under(*key):
            if isinstance(item, Mapping):
                spec = validate(Range, item)
                spaced = spec.values(parse)
                values += spaced
                ends = {"from": write(parse(spec.start)), "to": write(parse(spec.stop))}
                written.append(ends | {"points": len(spaced), "scale": spec.scale})
            else:
                values.append(parse(item))
                written.append(write(values[-1]))
        if len(values) > MAX_VALUES:
            raise InputError(f"more than the limit of {MAX_VALUES:,} values", "Use fewer points.")
    refuse_repeats(values, write)
    return tuple(values), written
