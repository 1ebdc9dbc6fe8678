"""Where values go on an axis: linear, logarithmic with a place for zero, or by label."""

import math
import textwrap
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis as Ruler
from matplotlib.lines import Line2D
from matplotlib.markers import TICKDOWN, TICKLEFT, TICKRIGHT
from matplotlib.ticker import FixedLocator, FuncFormatter, MaxNLocator, NullLocator

from ssmc.report.axis import Axis
from ssmc.report.selection import spread
from ssmc.report.units import Usual
from ssmc.results.notation import power_of_ten, scientific

__all__ = [
    "Reciprocal",
    "Scale",
    "is_wide",
    "literal",
    "ordinate",
    "signed_log",
    "slanted",
    "tidy_log_axis",
]

_LEAST_SPAN = 1.1  # gives a single value some room
_LOG_SPAN = 20  # values that span a larger factor go on a logarithmic ordinate


def literal(text: str, width: int = 60) -> str:
    """A name from a study, cut in the middle to fit, and safe from being read as mathtext."""
    if len(text) > width:
        text = f"{text[: width // 2]}…{text[1 - width // 2 :]}"
    # Older versions of matplotlib leave out of a legend what starts with an underscore.
    return " " * text.startswith("_") + text.replace("$", r"\$")


def slanted(labels: list[str]) -> dict[str, Any]:
    """How to set tick labels that would touch if they were level."""
    crowded = len(labels) * max(map(len, labels)) > 25
    return {"rotation": 40, "ha": "right", "rotation_mode": "anchor"} if crowded else {}


def _log_ticks(low: float, high: float, most: int = 6) -> tuple[list[float], list[float]]:
    """Major and minor ticks. Matplotlib's own overlap on short axes, and are slow on long ones."""
    decades = range(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1)

    def within(factors: tuple[int, ...]) -> list[float]:
        ticks = (factor * 10.0**power for power in decades for factor in factors)
        return [tick for tick in ticks if low <= tick <= high]

    if len(within((1, 2, 5))) < 3:
        even = MaxNLocator(most - 1, steps=[1, 2, 5, 10]).tick_values(low, high)
        return [float(tick) for tick in even if low <= tick <= high], []
    major, minor = within((1,)), within(tuple(range(1, 10)))
    if len(major) < 2:
        major = within((1, 2, 5)) if len(within((1, 2, 5))) < most else within((1, 3))
    if high > 1e4 * low:
        minor = major
    return major[:: math.ceil(len(major) / most)], minor


def _log_labels(ticks: list[float]) -> list[str]:
    """Decades are all powers or all plain."""
    powers = np.log10(ticks)
    if np.allclose(powers, powers.round()) and not all(0.005 < tick < 2000 for tick in ticks):
        return [
            power_of_ten(round(power)) if round(power) not in (0, 1) else f"{10 ** round(power)}"
            for power in powers
        ]
    return [scientific(tick, 6) for tick in ticks]


def _mark_minor(ruler: Ruler, ticks: list[float]) -> None:
    """As one line of markers: with five artists each, minor ticks take a quarter of the time."""
    ruler.set_minor_locator(NullLocator())
    ticks = sorted(set(ticks) - set(ruler.get_majorticklocs()))
    axes, side = ruler.axes, str(ruler.get_label_position())  # a colour bar's is on the right
    edge = np.full(len(ticks), float(side == "right"))
    if side == "bottom":
        marks = Line2D(ticks, edge, transform=axes.get_xaxis_transform())
    else:
        marks = Line2D(edge, ticks, transform=axes.get_yaxis_transform())
    marker: Any = {"bottom": TICKDOWN, "left": TICKLEFT, "right": TICKRIGHT}[side]
    marks.set(marker=marker, color="black", ls="none", ms=2, mew=0.4, in_layout=False)
    axes.figure.add_artist(marks)


def tidy_log_axis(ruler: Ruler) -> None:
    low, high = sorted(ruler.get_view_interval())
    major, minor = _log_ticks(low, high)
    ruler.set_ticks(major, _log_labels(major))
    _mark_minor(ruler, minor)


def is_wide(values: np.ndarray) -> bool:
    """Whether `values` are better seen on a logarithmic scale."""
    values = values[np.isfinite(values)]
    return bool(values.size and 0 < _LOG_SPAN * values.min() < values.max())


def ordinate(axes: Axes, usual: Usual, values: np.ndarray, allow_log: bool = True) -> float:
    """Scale and label the y axis for `values`; returns the factor from the store's units."""
    values = values[np.isfinite(values)]
    if allow_log and is_wide(values):
        axes.set_yscale("log")
    else:
        usual = usual.fitted(float(np.abs(values).max(initial=0)))
    axes.set_ylabel(literal(usual.label))
    return usual.scale


def signed_log(axes: Axes, direction: str, linear: float, values: np.ndarray) -> None:
    """Linear about zero, up to `linear`; logarithmic beyond it if `values` go far beyond."""
    if np.abs(values[np.isfinite(values)]).max(initial=0) <= 10 * linear:
        return
    getattr(axes, f"set_{direction}scale")("symlog", linthresh=linear, linscale=1)
    ruler = getattr(axes, f"{direction}axis")
    ticks = np.append(linear, 10.0 ** np.arange(math.ceil(math.log10(2 * linear)), 12))
    ruler.set_major_locator(FixedLocator([*-ticks[::-1], 0, *ticks]))
    ruler.set_major_formatter(FuncFormatter(lambda value, _: scientific(value)))


def _is_geometric(axis: Axis) -> bool:
    values = axis.values
    positive = values[values > 0]
    if axis.name == "doping" and len(positive) == 1:
        return True  # a straight line from no doping would mislead
    if values.min() < 0 or len(positive) < 2 or positive.max() < 8 * positive.min():
        return False
    return len(positive) == 2 or bool(np.median(positive) < 0.35 * positive.max())


class Scale:
    """On a logarithmic scale zero gets a place of its own, beyond a break in the axis."""

    def __init__(self, axis: Axis, log: bool | None = None, zero: str = "0") -> None:
        self.axis, self._zero_label = axis, zero
        self.is_log, self.has_break, self._usual = False, False, axis.usual
        if not axis.is_numeric:
            return
        values = axis.values[np.isfinite(axis.values)]
        self.is_log = _is_geometric(axis) if log is None else log
        if not self.is_log:
            self._usual = axis.usual.fitted(float(np.abs(values).max()))
            return
        positive = values[values > 0] * axis.usual.scale
        self._low, self._high = float(min(positive, default=1)), float(max(positive, default=1))
        span = max(self._high / self._low, _LEAST_SPAN)
        self._gap, self._margin = span ** (0.25 if zero == "0" else 0.35), span**0.1
        self.has_break = bool((values == 0).any())

    def place(self, values: np.ndarray) -> np.ndarray:
        scaled: np.ndarray = values * self._usual.scale
        return np.where(scaled == 0, self._low / self._gap, scaled) if self.is_log else scaled

    @property
    def places(self) -> np.ndarray:
        """Of the axis's own values, in rising order."""
        if not self.axis.is_numeric:
            return np.arange(len(self.axis), dtype=float)
        return self.place(self.axis.values[self.axis.order])

    def dodged(self, number: int, count: int) -> np.ndarray:
        """`places`, shifted a little so that the bars of `count` series do not hide each other."""
        places = np.log(self.places) if self.is_log else self.places
        span = np.ptp(places) or math.log(_LEAST_SPAN)
        room = min(0.5 * np.diff(places).min(initial=1), min(0.02 * count, 0.17) * span)
        shifted = places + room * ((number + 0.5) / count - 0.5)
        return np.asarray(np.exp(shifted) if self.is_log else shifted)

    def apply(self, axes: Axes, direction: str = "x") -> None:
        ruler, set_limits = getattr(axes, f"{direction}axis"), getattr(axes, f"set_{direction}lim")
        ruler.set_label_text(textwrap.fill(literal(self._usual.label, 56), 30))
        if not self.axis.is_numeric:
            shown = spread(len(self.axis), 12)
            labels = [literal(self.axis.number(i), 20) for i in shown]
            ruler.set_ticks(shown, labels, **slanted(labels))
            set_limits(-0.5, len(self.axis) - 0.5)
        elif self.is_log:
            self._apply_log(axes, direction)
        else:
            margin = 0.05 * np.ptp(self.places)
            set_limits(self.places[0] - margin, self.places[-1] + margin)

    def _apply_log(self, axes: Axes, direction: str) -> None:
        ruler, margin = getattr(axes, f"{direction}axis"), self._margin
        getattr(axes, f"set_{direction}scale")("log")
        low, high = self._low / margin, self._high * margin
        major, minor = _log_ticks(low, high, 5)
        if self._low == self._high or (self.axis.name == "multiple" and len(self.axis) < 8):
            own = self.places[self.has_break :]
            if np.diff(np.log(own)).min(initial=1) > 0.1 * np.log(high / low):
                major, minor = list(own), []
        labels = _log_labels(major)
        if self.has_break:
            zero = self._low / self._gap
            major, labels, low = [zero, *major], [self._zero_label, *labels], zero / margin
            where = math.log(margin * (self._gap / margin) ** 0.7) / math.log(high / low)
            axes.text(
                where * (direction == "x"),
                where * (direction == "y"),
                "//",
                transform=axes.transAxes,
                rotation=0 if direction == "x" else 90,
                ha="center",
                va="center",
                size=7,
                bbox={"color": "white", "pad": 0},
                in_layout=False,
            )
        ruler.set_ticks(major, labels)
        _mark_minor(ruler, minor)
        getattr(axes, f"set_{direction}lim")(low, high)


class Reciprocal(Scale):
    """One over the field, for some of an axis's fields."""

    def __init__(self, axis: Axis, fields: np.ndarray) -> None:
        self.axis, self._fields, self.is_log, self.has_break = axis, fields, False, False
        is_gas = axis.usual.unit == "Td"
        self._label, self._scale = (
            ("N/E (1/Td)", axis.usual.scale) if is_gas else ("1/E (cm/MV)", 1e-8)
        )

    def place(self, values: np.ndarray) -> np.ndarray:
        return np.asarray(1 / (values * self._scale))

    @property
    def places(self) -> np.ndarray:
        return self.place(self._fields)

    def apply(self, axes: Axes, direction: str = "x") -> None:
        axes.set_xlabel(self._label)
        if self.places.size:
            margin = 0.05 * (np.ptp(self.places) or self.places[0])
            axes.set_xlim(self.places.min() - margin, self.places.max() + margin)
