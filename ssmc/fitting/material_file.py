"""material.yaml: a fitted material with its tables inline, which says where it comes from."""

import textwrap

import yaml

from ssmc.fitting.result import FitResult
from ssmc.physics.comparison import written_range
from ssmc.results.versions import versions
from ssmc.study.measured_columns import spoken

__all__ = ["material_text"]


def _sources(result: FitResult) -> list[str]:
    lines, points = [], iter(result.problem.points)
    for table in result.problem.tables:
        own = [next(points) for _ in table.measurements]
        quantities = dict.fromkeys(spoken(row.quantity) for row in table.measurements)
        ranges = [
            written_range(key, *(end(getattr(point, key) for point in own) for end in (min, max)))
            for key in ("field", "doping", "temperature")
        ]
        lines.append(f"{table.name}: {len(own)} values of {', '.join([*quantities, *ranges])}")
    return lines


def material_text(result: FitResult) -> str:
    parts = {
        f"Fitted by ssmc {versions()['ssmc']} to:": _sources(result),
        "Fitted parameters, with one standard deviation:": [
            f"{path}: {result.stated(path)}" for path in result.values
        ],
        "Warnings:": result.warnings,
    }
    lines = []
    for title, entries in parts.items():
        lines += [title] * bool(entries)
        for entry in entries:
            plain = "".join(c if c.isprintable() else " " for c in entry)
            lines += textwrap.wrap(plain, 98, initial_indent="  ", subsequent_indent="    ")
    content = result.material.model_dump(mode="json", exclude_defaults=True)
    body: str = yaml.safe_dump(
        content, sort_keys=False, default_flow_style=None, allow_unicode=True, width=100
    )
    return "".join(f"# {line}\n" for line in lines) + body
