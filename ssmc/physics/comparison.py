"""Where a material was compared with measurements, and how far off it is there."""

from collections.abc import Mapping, Sequence
from typing import Annotated, Literal, NamedTuple, Self

import numpy as np
from pydantic import BeforeValidator, Field, model_validator

from ssmc.inputs.errors import choose
from ssmc.inputs.model import Model
from ssmc.inputs.quantities import Quantity
from ssmc.physics.band import Direction
from ssmc.physics.published import CURVES

ElectricField = Annotated[float, Quantity("V/m", sign="non-negative")]
Doping = Annotated[float, Quantity("m^-3", sign="non-negative")]
Temperature = Annotated[float, Quantity("K", sign="non-negative")]
CurveName = Annotated[str, BeforeValidator(lambda name: choose(name, CURVES, "published fit"))]

_UNITS = {"field": (1e5, "kV/cm"), "doping": (1e6, "cm^-3"), "temperature": (1.0, "K")}


def written_range(key: str, *values: float) -> str:
    size, unit = _UNITS[key]
    return " to ".join(f"{value / size:.4g}" for value in dict.fromkeys(values)) + f" {unit}"


def _excess(ratio: float) -> str:
    if ratio >= 2:
        return f"{ratio:.1f} times"
    return f"{abs(ratio - 1):.0%} {'above' if ratio >= 1 else 'below'}"


class Series(Model):
    """Results over one of field, doping and temperature, as multiples of the measured ones."""

    quantity: Literal["mobility", "hall_mobility", "drift_velocity", "ionisation_coefficient"]
    reference: str
    fitted: bool = Field(False, description="The material was fitted to these measurements")
    field: tuple[ElectricField, ...] = Field((0.0,), min_length=1)
    doping: tuple[Doping, ...] = Field((0.0,), min_length=1)
    temperature: tuple[Temperature, ...] = Field((300.0,), min_length=1)
    field_direction: Direction = (1.0, 0.0, 0.0)
    ratio: tuple[Annotated[float, Quantity("")], ...] = Field(min_length=1)

    @model_validator(mode="after")
    def _check_lengths(self) -> Self:
        if sorted(len(getattr(self, key)) for key in _UNITS) != [1, 1, len(self.ratio)]:
            raise ValueError("vary one of field, doping and temperature, with a `ratio` for each")
        for values in (getattr(self, key) for key in _UNITS):
            if len(values) > 1 and (np.diff([0, *values]) <= 0).any():
                raise ValueError("the values that vary must be above zero, and rise")
        return self

    @property
    def direction(self) -> str:
        """As a published fit gives it."""
        return "".join(f"{x:g}" for x in self.field_direction)

    def conditions(self) -> list[dict[str, float]]:
        """Of each ratio."""
        columns = np.broadcast_arrays(*(getattr(self, key) for key in _UNITS))
        return [dict(zip(_UNITS, map(float, row), strict=True)) for row in np.transpose(columns)]


class _Figure(NamedTuple):
    series: Series
    at: dict[str, float]
    ratio: float


def _errors(figures: Sequence[_Figure], box: Mapping[str, tuple[float, float]]) -> str:
    """Those of a calibration stand apart."""
    fitted, others = ([f.ratio for f in figures if f.series.fitted == is_] for is_ in (True, False))
    parts = [
        (fitted, "the measurements that it was fitted to"),
        (others, "others" if fitted else "measurements"),
    ]
    errors = ", and ".join(
        f"{min(ratios) - 1:+.0%} to {max(ratios) - 1:+.0%} off {what}"
        for ratios, what in parts
        if ratios
    )
    field, doping, temperature = (written_range(key, *box[key]) for key in _UNITS)
    return f"{errors}{',' if fitted else ''} over {field}, {doping} and {temperature}"


class Comparison(Model):
    """The range, as [least, most], in which a run stays quiet, and the figures behind it."""

    material: str = Field(description="The name of the material that was compared")
    fingerprint: str = Field(
        pattern="^[0-9a-f]{12}$", description="Of that material, as `ssmc materials` prints it"
    )
    field: tuple[ElectricField, ElectricField]
    doping: tuple[Doping, Doping]
    temperature: tuple[Temperature, Temperature]
    series: tuple[Series, ...] = Field(min_length=1)

    @model_validator(mode="after")
    def _check_range(self) -> Self:
        if not self._inside():
            raise ValueError("no figure of `series` lies in the range; give each as [least, most]")
        return self

    def _holds(self, key: str, value: float) -> bool:
        least, most = getattr(self, key)
        return bool(least <= value <= most)

    def covers(self, conditions: Mapping[str, Sequence[float]]) -> bool:
        return all(self._holds(key, value) for key in _UNITS for value in conditions[key])

    def _inside(self) -> list[_Figure]:
        return [
            _Figure(series, at, ratio)
            for series in self.series
            for ratio, at in zip(series.ratio, series.conditions(), strict=True)
            if all(self._holds(key, value) for key, value in at.items())
        ]

    def summary(self) -> str:
        """The range, and the errors inside it. Ionisation has its own of both."""
        box, inside = {key: getattr(self, key) for key in _UNITS}, self._inside()
        ionisation = [f for f in inside if f.series.quantity == "ionisation_coefficient"]
        transport = [f for f in inside if f not in ionisation]
        if not ionisation:
            return _errors(transport, box)
        values = {key: [figure.at[key] for figure in ionisation] for key in _UNITS}
        own = _errors(ionisation, {key: (min(v), max(v)) for key, v in values.items()})
        if not transport:
            return f"{own}, in its ionisation coefficient"
        box["field"] = (self.field[0], max(figure.at["field"] for figure in transport))
        return f"{_errors(transport, box)}. Its ionisation coefficient is {own}"

    def _figure(self, key: str, value: float) -> str | None:
        """The worst that is known at a value, interpolated in logarithms and never extrapolated."""
        known = []
        for series in self.series:
            values = getattr(series, key)
            if len(values) > 1 and values[0] <= value <= values[-1]:
                log = np.interp(np.log(value), np.log(values), np.log(series.ratio))
                known.append((abs(log), float(np.exp(log)), series))
        if not known:
            return None
        _, ratio, series = max(known, key=lambda entry: entry[0])
        quantity = series.quantity.replace("_", " ").replace("hall", "Hall")
        return (
            f"at {written_range(key, value)} its {quantity} is "
            f"{_excess(ratio)} the measured one ({series.reference})"
        )

    def warnings(self, conditions: Mapping[str, Sequence[float]], *, changed: bool) -> list[str]:
        """One sentence, with the nearest and the farthest value past each end of the range."""
        figures, unknown = [], []
        for key in _UNITS:
            least, most = getattr(self, key)
            values = sorted(conditions[key])
            for past in ([v for v in values if v < least], [v for v in values if v > most]):
                for value in dict.fromkeys(past[:1] + past[-1:]):
                    if figure := self._figure(key, value):
                        figures.append(figure)
                    else:
                        unknown.append(written_range(key, value))
        if unknown:
            figures.append(f"at {' and '.join(unknown)} it has not been compared")
        if not figures:
            return []
        sentence = (
            f"This study leaves the range of the material {self.material!r}: "
            f"{'; '.join(figures)}. It is {self.summary()}."
        )
        if changed:
            sentence += (
                " These figures are from before your changes to it. If they do not apply, give "
                "the material `comparison: null`."
            )
        return [sentence]
