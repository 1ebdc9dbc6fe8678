"""Draw the figures of a sweep, as PNG and PDF."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from ssmc.report.contents import Chart, charts
from ssmc.report.drawing import checks, distributions, gamma, histories, maps, transport, verdicts
from ssmc.report.results import Results
from ssmc.report.style import save, styled

__all__ = ["draw", "draw_figures"]

_DRAWERS: dict[str, Callable[[Results, Chart], Figure]] = {
    "curves": transport.curves,
    "ionisation": transport.ionisation,
    "valleys": transport.valleys,
    "map": maps.transport,
    "transient": histories.transient,
    "safe": verdicts.safe,
    "verdicts": verdicts.runs,
    "bias": verdicts.bias,
    "overflow": gamma.overflow,
    "cost": gamma.cost,
    "sampler": checks.sampler,
    "precision": maps.precision,
    "errors": histories.errors,
    "running": histories.running,
    "relaxation": histories.relaxation,
    "energies": distributions.energies,
    "mechanisms": distributions.mechanisms,
    "flights": distributions.flights,
}
# These need nothing of the points that they do not show, and their arrays are the large ones.
_OF_FEW_POINTS = {
    *("transient", "bias", "overflow", "cost", "sampler", "errors", "running", "relaxation"),
    *("energies", "mechanisms", "flights"),
}


@styled()
def draw(results: Results, chart: Chart) -> Figure:
    if chart.kind in _OF_FEW_POINTS:
        results = results.only(chart.selection.points)
        chart = replace(chart, selection=chart.selection.renumbered())
    # What is undefined, such as a share of no events, is NaN and leaves a gap.
    with np.errstate(divide="ignore", invalid="ignore"):
        return _DRAWERS[chart.kind](results, chart)


def _share(everything: list[Chart], part: int, parts: int) -> list[Chart]:
    """Each part gets about as many panels as the others."""
    loads, mine = [0] * parts, []
    for chart in sorted(everything, key=lambda chart: -len(chart.quantities)):
        lightest = loads.index(min(loads))
        loads[lightest] += len(chart.quantities) or (2 if chart.section == "gamma" else 1)
        mine += [chart] * (lightest == part)
    return mine


def draw_figures(store_path: Path, figures_dir: Path, part: int = 0, parts: int = 1) -> None:
    """Draw one of `parts` shares of the figures, so that processes can work side by side."""
    if not 0 <= part < parts:
        raise ValueError(f"there is no part {part} of {parts}; they count from 0")
    results = Results(store_path)
    for chart in _share(charts(results), part, parts):
        save(draw(results, chart), figures_dir, chart.name)
