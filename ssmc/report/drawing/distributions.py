"""How energies, events and flight times are distributed at each point."""

from functools import partial

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ssmc.report.contents import Chart
from ssmc.report.drawing.scales import literal
from ssmc.report.drawing.sheet import DASHES, Sheet
from ssmc.report.results import Results
from ssmc.report.selection import Series
from ssmc.report.style import MARKERS, PALETTE
from ssmc.report.units import USUAL

__all__ = ["energies", "flights", "label_rows", "mechanisms"]

MOST_BANDS, MOST_MECHANISMS = 5, 24
_DEPTH = 1e-5  # of the densities shown, below the lowest peak
_NOISIEST = 0.3  # relative error beyond which a bin is left out


def energies(results: Results, chart: Chart) -> Figure:
    energy, shown = results.coordinate("distribution/energy"), chart.selection.points
    layers = {"all bands": results.with_error("distribution/energy_distribution")}
    if "distribution/band_distribution" in results:
        parts, errors = results.with_error("distribution/band_distribution")
        for band, name in enumerate(results.coordinate("distribution/band")[:MOST_BANDS]):
            if (errors[shown, band] < _NOISIEST * parts[shown, band]).any():
                layers[f"carriers in {name}"] = parts[:, band], errors[:, band]
    if len(layers) == 2:  # the one band that is occupied is the whole
        layers.popitem()
    if results.steady[shown].any():
        shown = shown[results.steady[shown]]
    total, error = (array[shown] for array in layers["all bands"])
    peaks = np.nan_to_num(total).max(axis=1)
    peaks = peaks[peaks > 0] if peaks.any() else np.ones(1)
    # A very short run has no better bins than noisy ones.
    noisiest = _NOISIEST if (error < _NOISIEST * total).sum(axis=1).min() > 20 else np.inf
    visible = (total > _DEPTH * peaks.min()) & (error < noisiest * total)
    reaches = [energy[row].max() for row in visible if row.any()] or [energy[-1]]
    sheet = Sheet(chart.selection, len(layers))

    def draw(axes: Axes, density: np.ndarray, error: np.ndarray, series: Series) -> None:
        y, spread = density[series.point], error[series.point]
        y = np.where(spread < noisiest * y, y, np.nan)
        sheet.history(axes, series, energy, y, np.where(spread < y / 2, spread, np.nan))

    for axes, (density, error) in zip(sheet.panels, layers.values(), strict=True):
        axes.set(yscale="log", ylim=(_DEPTH * peaks.min(), 2 * peaks.max()))
        if max(reaches) > 10 * min(reaches):
            axes.set(xscale="log", xlim=(min(reaches) / 300, 1.2 * max(reaches)))
        else:
            axes.set_xlim(0, 1.03 * max(reaches))
        axes.set(xlabel="Kinetic energy (eV)", ylabel="Probability density (eV⁻¹)")
        sheet.each_point(axes, results.standing, partial(draw, axes, density, error))
    return sheet.finish(list(layers) if len(layers) > 1 else [])


def label_rows(axes: Axes, names: np.ndarray) -> None:
    """A row for each name, from the top."""
    axes.set_yticks(range(len(names)), [literal(str(name), 32) for name in names])
    axes.set_ylim(len(names) - 0.5, -0.5)
    axes.grid(axis="y")
    axes.set_axisbelow(True)


def mechanisms(results: Results, chart: Chart) -> Figure:
    share, error = (100 * array for array in results.with_error("mechanism_fraction"))
    largest = np.nan_to_num(share[chart.selection.points]).max(axis=0)
    count = int(np.clip((largest > 0).sum(), 1, MOST_MECHANISMS))
    rows = np.sort(np.argsort(-largest, stable=True)[:count])
    sheet = Sheet(
        chart.selection, height=max(0.6 + (0.14 + 0.004 * len(chart.selection.series)) * count, 1.8)
    )
    (axes,) = sheet.panels
    places = {point: number for number, point in enumerate(chart.selection.points.tolist())}
    axes.set_xlabel("Share of the real events (%)")
    if largest.any():
        axes.set_xscale("log")

    def draw(series: Series) -> None:
        x, spread = share[series.point, rows], error[series.point, rows]
        x = np.where(x > 0, x, np.nan)
        y = np.arange(count) + 0.6 * ((places[series.point] + 0.5) / len(places) - 0.5)
        colour = PALETTE[series.colour]
        axes.hlines(y, np.maximum(x - spread, x / 3), x + spread, colour, lw=0.8)
        axes.plot(x, y, MARKERS[series.style], color=colour)
        sheet.has_markers = True

    label_rows(axes, results.coordinate("mechanism")[rows])
    sheet.each_point(axes, results.standing, draw)
    left_out = (largest > 0).sum() - count
    return sheet.finish(more=[f"{left_out} rarer ones left out"] if left_out > 0 else [])


def flights(results: Results, chart: Chart) -> Figure:
    sheet = Sheet(chart.selection)
    (axes,) = sheet.panels

    def draw(series: Series) -> None:
        times = results["flights/flight_time"][series.point] * USUAL["time"].scale
        if (times := times[np.isfinite(times)]).size < 2:
            return
        bins = int(np.clip(np.sqrt(times.size) / 2, 5, 60))
        counts, edges = np.histogram(times, bins, (0, np.quantile(times, 0.999)))
        x, unit = (edges[1:] + edges[:-1]) / 2, 1 / (times.size * np.diff(edges))
        y = np.where(counts > 0, counts * unit, np.nan)
        colour, error = PALETTE[series.colour], np.sqrt(counts) * unit
        axes.set_yscale("log")
        axes.vlines(x, np.maximum(y - error, y / 3), y + error, colour, lw=0.6)
        axes.plot(x, y, color=colour, ls=DASHES[series.style], marker=".", lw=0.7)

    axes.set(xlabel="Flight time (ps)", ylabel="Probability density (ps⁻¹)")
    sheet.each_point(axes, results.standing, draw)
    return sheet.finish()
