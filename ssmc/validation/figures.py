"""Figures of the validation. The solver's error and the model's error never share one."""

import re
from collections.abc import Callable, Sequence

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ssmc.physics import published
from ssmc.physics.comparison import Series
from ssmc.physics.constants import Array
from ssmc.report.style import BLACK, BLUE, GREY, PAGE, RED, new_figure, series_colours, styled
from ssmc.statistics.ionisation import ALPHA
from ssmc.validation.comparison import Comparison
from ssmc.validation.presets import Measured, published_curve


@styled()
def solver_error(comparisons: Sequence[Comparison], title: str) -> Figure:
    figure = new_figure(PAGE, 1.0 + 0.19 * len(comparisons))
    axes = figure.add_subplot()
    rows = np.arange(len(comparisons))
    tolerance = np.array([100 * c.tolerance for c in comparisons])
    axes.barh(rows, 2 * tolerance, 0.7, -tolerance, color=GREY, alpha=0.25, label="Tolerance")
    axes.axvline(0, color=BLACK, linewidth=0.6)
    for failed, style, colour, label in ((False, "o", BLUE, "Passed"), (True, "X", RED, "Failed")):
        if chosen := [row for row, c in enumerate(comparisons) if c.failed == failed]:
            axes.errorbar(
                [100 * comparisons[row].deviation for row in chosen],
                chosen,
                xerr=[100 * comparisons[row].relative_error for row in chosen],
                fmt=style,
                color=colour,
                label=f"{label} (± standard error)",
            )
    axes.set_yticks(rows, [f"{c.case}: {c.quantity.replace('_', ' ')}" for c in comparisons])
    axes.set(ylim=(len(rows) - 0.4, -0.6), xlabel="Deviation from the reference (%)", title=title)
    figure.legend(loc="outside lower right", ncols=3)
    return figure


@styled()
def silicon_model_error(velocity: xr.Dataset, mobility: xr.Dataset, temperature: float) -> Figure:
    figure = new_figure(PAGE, 4.2)
    figure.suptitle(f"The model's error: si beside fits to measurements, {temperature:g} K")
    panels = figure.subplots(2, 2, sharex="col", height_ratios=(2, 1))
    columns = (
        (velocity, "field", "drift_velocity", 1e-5, 1e2, "Canali et al. 1975"),
        (mobility, "doping", "mobility", 1e-6, 1e4, "Masetti et al. 1983"),
    )
    fits: tuple[Callable[[Array], Array], ...] = (
        lambda field: published.canali_velocity(field, temperature),
        published.masetti_mobility,
    )
    for (top, bottom), column, fit in zip(panels.T, columns, fits, strict=True):
        found, axis, name, x_unit, y_unit, source = column
        x, y, error = found[axis].values, found[name].values, found[f"{name}_stderr"].values
        dense = np.geomspace(x[0], x[-1], 100)
        top.plot(x_unit * dense, y_unit * fit(dense), color=BLACK, label=source)
        top.errorbar(x_unit * x, y_unit * y, y_unit * error, fmt="o", color=BLUE, label="ssmc")
        top.set_xscale("log")
        top.legend()
        bottom.axhline(0, color=BLACK, linewidth=0.6)
        bottom.errorbar(x_unit * x, 100 * (y / fit(x) - 1), 100 * error / fit(x), fmt="o-")
        bottom.set_ylabel("Above the fit (%)")
    panels[0, 0].set(yscale="log", ylabel="Drift velocity (cm/s)")
    panels[0, 1].set(ylim=(0, None), ylabel="Low-field mobility (cm²/Vs)")
    panels[1, 0].set_xlabel("Field along ⟨111⟩ (kV/cm)")
    panels[1, 1].set_xlabel("Doping (cm⁻³)")
    return figure


# Of each panel: the axis, the factors to the usual units, and the labels
_PANELS = {
    "drift_velocity": ("field", 1e-5, 1e2, "Field along ⟨111⟩ (kV/cm)", "Drift velocity (cm/s)"),
    "mobility": ("doping", 1e-6, 1e4, "Doping (cm⁻³)", "Low-field mobility (cm²/Vs)"),
    ALPHA: ("field", 1e-5, 1e-2, "Field along ⟨111⟩ (kV/cm)", "Ionisation coefficient (1/cm)"),
}
_CARRIER_COLOURS = {"electrons": BLUE, "holes": RED}


def _author(series: Series) -> str:
    return re.split(" et al| and ", series.reference)[0]


def _draw_calibration(axes: Axes, measured: Measured) -> None:
    material, series, found = measured
    axis, x_unit, y_unit, x_label, y_label = _PANELS[series.quantity]
    x, colour = np.array(getattr(series, axis)), _CARRIER_COLOURS[material.carriers]
    dense = np.geomspace(x[0], x[-1], 100)
    fit = published_curve(material, series).formula(**series.conditions()[0] | {axis: dense})
    label = series.reference.split(",")[0] if material.carriers == "electrons" else None
    axes.plot(x_unit * dense, y_unit * fit, color=BLACK, linewidth=0.7, label=label)
    y, error = y_unit * np.transpose([(c.value, c.stderr) for c in found])
    axes.errorbar(x_unit * x, y, error, fmt="o", color=colour, label=f"ssmc, {material.carriers}")
    axes.set(xlabel=x_label, ylabel=y_label, yscale="log")
    axes.set_xscale("linear" if series.quantity == ALPHA else "log")


def _draw_deviation(axes: Axes, measured: Measured) -> None:
    material, series, found = measured
    if series.quantity == ALPHA:
        colour, label = _CARRIER_COLOURS[material.carriers], f"{material.carriers.capitalize()}, "
        axes.set_title("Ionisation coefficient")
    else:
        colour, label = None, f"⟨{series.direction}⟩, {series.temperature[0]:g} K, "
        axes.set(title=f"Drift velocity of {material.carriers}", xscale="log")
    y, error = 100 * np.transpose([(c.deviation, c.relative_error) for c in found])
    style = "o-" if series.fitted else "s--"
    x = 1e-5 * np.array(series.field)
    axes.errorbar(x, y, error, fmt=style, color=colour, label=label + _author(series))
    axes.set(xlabel="Field (kV/cm)", ylabel="Above the published fit (%)")


@styled()
def full_band_model_error(measured: Sequence[Measured]) -> Figure:
    """Above, what it was fitted to. Below, the deviations, dashed where it was not."""
    figure = new_figure(PAGE, 6.0)
    figure.suptitle(
        f"The model's error: {measured[0].material.name} beside fits to measurements. "
        "It was not fitted to the dashed ones"
    )
    top, bottom = figure.subplots(2, 3)
    for one in measured:
        quantity = one.series.quantity
        if one.series.fitted:
            _draw_calibration(top[list(_PANELS).index(quantity)], one)
        if quantity != "mobility":
            column = 2 if quantity == ALPHA else list(_CARRIER_COLOURS).index(one.material.carriers)
            _draw_deviation(bottom[column], one)
    for axes in bottom:
        axes.axhline(0, color=BLACK, linewidth=0.6)
    for axes in figure.axes:
        axes.legend(loc="upper left", bbox_to_anchor=(-0.2, -0.25))
    return figure


@styled()
def gaas_velocity(found: xr.Dataset, low_field_mobility: float) -> Figure:
    figure = new_figure(PAGE, 2.8)
    left, right = figure.subplots(1, 2, sharex=True)
    field = found.field.values / 1e5
    velocity, error = found.drift_velocity / 1e5, found.drift_velocity_stderr / 1e5
    left.errorbar(field, velocity, error, fmt="o-", label="ssmc")
    left.axline((0, 0), slope=low_field_mobility, color=BLACK, ls="--", label="Rode's iteration")
    left.set(ylabel="Drift velocity (10⁷ cm/s)", title="gaas, undoped")
    valleys = found.valley.values
    for valley, colour in zip(valleys, series_colours(len(valleys)), strict=True):
        share = found.sel(valley=valley)
        error = share.valley_occupancy_stderr
        right.errorbar(field, share.valley_occupancy, error, fmt="o-", color=colour, label=valley)
    right.set_ylabel("Share of the carriers")
    for axes in (left, right):
        axes.set(xlim=(0, None), ylim=(0, None), xlabel="Field (kV/cm)")
        axes.legend()
    return figure
