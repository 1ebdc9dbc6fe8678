"""Each point against effort or time: convergence, relaxation and transients."""

from collections.abc import Callable
from functools import partial

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ssmc.report.contents import Chart
from ssmc.report.drawing.scales import ordinate
from ssmc.report.drawing.sheet import Sheet
from ssmc.report.results import Results, Standing
from ssmc.report.selection import Series
from ssmc.report.style import BLACK, GREY, PALETTE
from ssmc.report.units import USUAL, Usual

__all__ = ["errors", "relaxation", "running", "transient"]

MOST_VALLEYS = 4


def _against_effort(
    sheet: Sheet, axes: Axes, results: Results, y: np.ndarray, error: np.ndarray | None = None
) -> None:
    effort = results["convergence/trajectories"]

    def draw(series: Series) -> None:
        point = series.point
        sheet.history(
            axes, series, effort[point], y[point], error if error is None else error[point]
        )
        last = np.flatnonzero(np.isfinite(effort[point]))[-1:]
        if results.standing[point] == Standing.IMPRECISE:
            sheet.mark_imprecise(axes, effort[point, last], y[point, last], series)
        else:
            axes.plot(effort[point, last], y[point, last], "o", color=PALETTE[series.colour])

    axes.set(xscale="log", xlabel="Trajectories, N")
    sheet.each_point(axes, results.standing, draw)


def errors(results: Results, chart: Chart) -> Figure:
    sheet = Sheet(chart.selection, len(chart.quantities))
    shown = chart.selection.points
    effort = results["convergence/trajectories"][shown]
    for axes, name in zip(sheet.panels, chart.quantities, strict=True):
        relative = 100 * results[f"convergence/{name}_stderr"] / np.abs(results[name])[:, None]
        relative = np.where(np.isfinite(relative) & (relative > 0), relative, np.nan)
        axes.set_ylabel(f"{USUAL[name].name}, error (%)")
        levels = relative[shown] * np.sqrt(effort)
        if np.isfinite(levels[steady := results.steady[shown]]).any():
            levels = levels[steady]
        if np.isfinite(levels).any():
            axes.set_yscale("log")
            ends = np.array([np.nanmin(effort), np.nanmax(effort)])
            axes.plot(ends, 1.3 * np.nanmax(levels) / np.sqrt(ends), color=GREY, lw=2, alpha=0.5)
            sheet.key("∝ 1/√N", color=GREY, lw=2, alpha=0.5)
        if name in results.targets:
            axes.axhline(100 * results.targets[name], color=BLACK, ls=(0, (6, 3)), lw=0.6)
            sheet.key("target", ls=(0, (6, 3)), lw=0.6)
        _against_effort(sheet, axes, results, relative)
    return sheet.finish()


def running(results: Results, chart: Chart) -> Figure:
    """Several points share a panel as departures from their final values."""
    sheet = Sheet(chart.selection, len(chart.quantities))
    for axes, name in zip(sheet.panels, chart.quantities, strict=True):
        value, error = results.with_error(f"convergence/{name}")
        if len(chart.selection.series) == 1:
            factor = ordinate(axes, USUAL[name], value[chart.selection.points], allow_log=False)
            value, error = value * factor, error * factor
        else:
            final = results[name][:, None]
            value, error = 100 * (value - final) / np.abs(final), 100 * error / np.abs(final)
            axes.set_ylabel(f"{USUAL[name].name} − final (%)")
            axes.axhline(0, color=GREY, lw=0.5)
        _against_effort(sheet, axes, results, value, error)
    return sheet.finish()


def _states(
    results: Results, chart: Chart, group: str
) -> list[tuple[Usual, np.ndarray, np.ndarray]]:
    """For each panel, values and errors over (point, time)."""
    panels = []
    for name in chart.quantities:
        value, error = results.with_error(f"{group}/{name}")
        if name != "valley_occupancy":
            panels.append((USUAL[name], value, error))
            continue
        swing = np.nan_to_num(np.ptp(value[chart.selection.points], axis=1)).max(axis=0)
        for valley in np.sort(np.argsort(-swing, stable=True)[:MOST_VALLEYS]):
            usual = Usual(f"{results.coordinate('valley')[valley]} occupancy", "%", 100)
            panels.append((usual, value[..., valley], error[..., valley]))
    return panels


def _against_time(
    results: Results,
    chart: Chart,
    group: str,
    time: np.ndarray,
    standing: np.ndarray,
    annotate: Callable[[Sheet, Axes, Series, np.ndarray], None] | None = None,
) -> Sheet:
    panels = _states(results, chart, group)
    sheet, shown = Sheet(chart.selection, len(panels)), chart.selection.points
    if (steady := standing[shown] < Standing.UNSTEADY).any():
        shown = shown[steady]

    def draw(axes: Axes, value: np.ndarray, error: np.ndarray, series: Series) -> None:
        sheet.history(axes, series, time[series.point], value[series.point], error[series.point])
        if annotate:
            annotate(sheet, axes, series, value[series.point])

    for axes, (usual, value, error) in zip(sheet.panels, panels, strict=True):
        factor = ordinate(axes, usual, value[shown], allow_log=usual is USUAL["mean_energy"])
        axes.set(xlabel=USUAL["time"].label, xscale="log" if annotate else "linear")
        sheet.each_point(axes, standing, partial(draw, axes, value * factor, error * factor))
    return sheet


def relaxation(results: Results, chart: Chart) -> Figure:
    time = results["relaxation/elapsed"] * USUAL["time"].scale
    time = np.where(time > 0, time, np.nan)

    def mark_burn_in(sheet: Sheet, axes: Axes, series: Series, value: np.ndarray) -> None:
        end = results["burn_in"][series.point] * USUAL["time"].scale
        if end > 0:
            at = np.nanargmin(np.abs(time[series.point] - end))
            axes.plot(end, value[at], "|", color=PALETTE[series.colour], ms=11, mew=1.4)
            sheet.key("end of the burn-in", marker="|", ls="none", ms=8, mew=1.4)

    return _against_time(
        results, chart, "relaxation", time, results.standing, mark_burn_in
    ).finish()


def transient(results: Results, chart: Chart) -> Figure:
    """A transient is valid whether or not a steady state follows it."""
    times = results.coordinate("transient/time") * USUAL["time"].scale
    time = np.broadcast_to(times, (results.size, len(times)))
    standing = np.where(results.standing == Standing.FAILED, Standing.FAILED, Standing.CONVERGED)
    return _against_time(results, chart, "transient", time, standing).finish()
