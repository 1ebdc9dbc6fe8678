"""report.html: one file that works offline, and opens with the answers."""

import base64
import json
import re
import struct
from pathlib import Path
from typing import Any

import jinja2
import numpy as np
import yaml

from ssmc.report.answers import answers, counted
from ssmc.report.contents import Chart, charts
from ssmc.report.deviations import deviation_tables
from ssmc.report.results import Results
from ssmc.report.tables import tables
from ssmc.results.notation import scientific

__all__ = ["data_address", "environment", "write_report"]

_MOST_STUDY = 200_000  # characters; rate tables can make a study far longer
_MOST_REASONS = 10
_PIXELS_A_DOT = 0.7  # so that the figures' lettering is about as large as the page's


def data_address(media_type: str, content: bytes) -> str:
    return f"data:{media_type};base64,{base64.b64encode(content).decode()}"


def _split_code(text: str) -> list[str]:
    """Messages quote a study's keys between backticks: these are every second part."""
    return re.split("`([^`]+)`", text)


def environment() -> jinja2.Environment:
    found = jinja2.Environment(
        loader=jinja2.PackageLoader("ssmc.report", ""),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    found.filters["split_code"] = _split_code
    return found


def _figure(results: Results, chart: Chart, folder: Path) -> dict[str, Any]:
    content = chart.png(folder).read_bytes()
    width, height = (round(_PIXELS_A_DOT * dots) for dots in struct.unpack(">II", content[16:24]))
    caption, shown = chart.caption, len(chart.selection.points)
    if shown < results.size and chart.kind != "sampler":
        caption += f" Shown: {shown:,} of the {results.size:,} points."
    source = data_address("image/png", content)
    return {"chart": chart, "caption": caption, "source": source, "width": width, "height": height}


def _extent(results: Results) -> str:
    """Such as "15 points, 60 runs with a Γ, 12 s of processor time"."""
    parts = [counted(results.size, "point")]
    if results.policies:
        parts.append(f"{counted(int(results.tried.sum()), 'run')} with a Γ")
    timed = [name for name in ("cpu_seconds", "gamma/cpu_seconds") if name in results]
    seconds = sum(float(np.nansum(results[name])) for name in timed)
    return ", ".join([*parts, f"{scientific(seconds, 2)} s of processor time"])


def _undefined(results: Results) -> list[str]:
    """Why quantities have no value: each reason once."""
    if "undefined" not in results:
        return []
    notes, reasons = [], results["undefined"]
    for reason in list(filter(None, dict.fromkeys(reasons.tolist())))[:_MOST_REASONS]:
        first, *others = np.flatnonzero(reasons == reason).tolist()
        where = f" at {results.describe(first)}" + f" and {len(others):,} more" * bool(others)
        notes.append(f"No value{where * (len(others) + 1 < results.size)}: {reason.rstrip('.')}.")
    return notes


def _study(results: Results) -> dict[str, Any]:
    """The resolved study as a file that repeats the run, unless it is too long to show."""
    written = results.attributes()["study"]
    material = results.study["material"]
    kinds = {
        part["kind"] for part in (*material["mechanisms"].values(), material.get("bands")) if part
    }
    files = json.loads(results.attributes().get("band_files", "[]"))
    study = {"has_callables": bool(kinds & {"callable", "function"}), "files": files, "text": ""}
    if len(written) > _MOST_STUDY:
        return study
    text = yaml.safe_dump(results.study, sort_keys=False, default_flow_style=None, width=100)
    return study | {"text": text, "address": data_address("application/yaml", text.encode())}


def write_report(store_path: Path, figures_dir: Path, html_path: Path) -> None:
    """`figures_dir` must hold every part that `draw_figures` draws of the same store."""
    results = Results(store_path)
    attrs, template = results.attributes(), environment().get_template("page.html.jinja")
    page = template.render(
        name=attrs["name"] + ": holes" * (results.carriers == "holes"),
        conditions=results.conditions,
        extent=_extent(results),
        has_edge_marks=not results.steady.all(),
        undefined=_undefined(results),
        has_zero_field=not results.driven.all(),
        answers=answers(results),
        warnings=results.warnings,
        tables=tables(results) | deviation_tables(results),
        figures=[_figure(results, chart, figures_dir) for chart in charts(results)],
        study=_study(results),
        seed=attrs["seed"],
        versions=json.loads(attrs["versions"]),
    )
    html_path.write_text(page, encoding="utf-8", errors="replace")
