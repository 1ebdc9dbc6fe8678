"""A fit's report.html: one file that works offline."""

import math
from importlib import resources
from pathlib import Path

import numpy as np

from ssmc.fitting.figures import figures
from ssmc.fitting.material_file import material_text
from ssmc.fitting.result import FitResult
from ssmc.report.deviations import each_measurement
from ssmc.report.measured import Compared
from ssmc.report.page import data_address, environment
from ssmc.report.style import save
from ssmc.report.tables import Column, Table
from ssmc.report.units import printed_unit
from ssmc.results.notation import scientific
from ssmc.results.versions import versions

__all__ = ["write_report"]


def _parameters(result: FitResult) -> Table:
    rows = [
        (
            f"{number}. {p.path}",
            printed_unit(p.quantity.unit),
            scientific(p.start, 5),
            scientific(result.values[p.path], 5),
            scientific(error, 2)
            if (error := result.errors[p.path]) < math.inf
            else "not determined",
            f"{scientific(p.low)} to {scientific(p.high)}",
        )
        for number, p in enumerate(result.problem.parameters, 1)
    ]
    kinds = {"Parameter": "words", "Unit": "words", "Start": "number", "Fitted": "answer"}
    kinds |= {"Error": "number", "Bounds": "number"}
    columns = zip(kinds.items(), zip(*rows, strict=True), strict=True)
    return Table([Column(name, "", list(cells), kind) for (name, kind), cells in columns], 0, [])


def _correlations(result: FitResult) -> Table:
    names = [f"{number}. {path}" for number, path in enumerate(result.values, 1)]
    columns = [Column("Parameter", "", names, "words")]
    for number, values in enumerate(result.correlation, 1):
        columns.append(Column(str(number), "", [f"{v:z.2f}".replace("-", "−") for v in values]))
    return Table(columns, 0, [])


def _residuals(result: FitResult) -> Table:
    after = result.solution.after
    values = result.problem.measured * np.exp(after.values)
    parts = zip(result.problem.measurements, values, values * after.noise, strict=True)
    found = [Compared(row, "", value, error, False) for row, value, error in parts]
    return Table(each_measurement(found, "After"), 0, [])


def write_report(result: FitResult, figures_dir: Path, html_path: Path) -> None:
    """Also draws the figures, as PNG and PDF."""
    drawn = []
    for name, title, figure in figures(result):
        source = data_address("image/png", save(figure, figures_dir, name).read_bytes())
        drawn.append({"name": name, "title": title, "source": source})
    template = (resources.files("ssmc.fitting") / "page.html.jinja").read_text("utf-8")
    page = environment().from_string(template)
    html = page.render(
        result=result,
        solution=result.solution,
        study=result.problem.study,
        undetermined=sum(error == math.inf for error in result.errors.values()),
        seconds=scientific(result.seconds, 2),
        parameters=_parameters(result),
        correlations=_correlations(result),
        residuals=_residuals(result),
        figures=drawn,
        material=material_text(result),
        versions=versions(),
    )
    html_path.write_text(html, encoding="utf-8", errors="replace")
