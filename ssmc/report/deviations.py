"""Tables of how far results lie from measurements."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

import numpy as np

from ssmc.report.results import Results
from ssmc.report.selection import spread
from ssmc.report.tables import MOST_ROWS, Column, Table
from ssmc.report.units import USUAL
from ssmc.results.notation import measured_cells, number_cells, scientific

if TYPE_CHECKING:
    from ssmc.report.measured import Compared

__all__ = ["deviation_tables", "each_measurement"]


def _signed(share: float) -> str:
    return f"{100 * share:+z.1f}".replace("-", "−") if np.isfinite(share) else "–"


def _words(name: str, cells: list[str], *, always: bool = False) -> list[Column]:
    """A column, unless it tells no rows apart."""
    return [Column(name, "", cells, "words")] * (len(set(cells)) > 1 or (always and any(cells)))


def _conditions(found: Sequence[Compared]) -> list[Column]:
    columns = []
    for name in dict.fromkeys(name for one in found for name in one.row.conditions):
        usual, values = USUAL[name], [one.row.conditions.get(name) for one in found]
        if name == "field_direction":
            texts = ["[{:g} {:g} {:g}]".format(*value) if value else "–" for value in values]
            columns.append(Column(usual.name, "", texts))
        else:
            cells = number_cells(np.array(values, float) * usual.scale, given=True)
            columns.append(Column(usual.name, cells.unit(usual.unit), cells.texts))
    return columns


def each_measurement(found: Sequence[Compared], heading: str = "Result") -> list[Column]:
    usuals = [USUAL[one.row.quantity] for one in found]
    scales = np.array([usual.scale for usual in usuals])
    measured, given, values, errors = np.array(
        [(one.row.value, one.row.error, one.value, one.error) for one in found]
    ).T
    spreads = np.hypot(errors, np.nan_to_num(given) * values / measured) / measured
    deviations = measured_cells(100 * (values / measured - 1), 100 * spreads, pad="\u2007")
    unit = usuals[0].unit if len(set(usuals)) == 1 else ""
    numbers = [
        Column(name, unit, [scientific(x, 4) if np.isfinite(x) else "–" for x in part * scales])
        for name, part in (("Measured", measured), (heading, values))
    ]
    return [
        *_words("Table", [one.row.table for one in found]),
        *_conditions(found),
        *_words("Study", [one.variant for one in found]),
        *_words("Quantity", [usual.label for usual in usuals]),
        *numbers,
        Column("Deviation", deviations.unit("%"), deviations.texts),
    ]


def _agreement(found: Sequence[Compared]) -> Table:
    groups: dict[tuple[str, str, str], list[float]] = {}
    for one in found:
        key = one.row.table, USUAL[one.row.quantity].name, one.variant
        groups.setdefault(key, []).append(one.value / one.row.value - 1)
    keys = list(groups)[:MOST_ROWS]
    shares = [np.array(groups[key])[np.isfinite(groups[key])] for key in keys]
    figures: dict[str, Callable[[np.ndarray], str]] = {
        "Mean deviation": lambda s: _signed(s.mean()),
        "Root mean square": lambda s: _signed(np.sqrt(np.mean(s**2)))[1:],
        "Largest": lambda s: _signed(s[np.abs(s).argmax()]),
    }
    columns = [
        column
        for i, name in enumerate(("Table", "Quantity", "Study"))
        for column in _words(name, [key[i] for key in keys], always=True)
    ]
    columns.append(Column("Compared", "", [str(len(s)) for s in shares]))
    for name, figure in figures.items():
        columns.append(Column(name, "%", [figure(s) if s.size else "–" for s in shares]))
    return Table(columns, len(groups) - len(keys), [])


def deviation_tables(results: Results) -> dict[str, Table]:
    if "measured" not in results.study:
        return {}
    from ssmc.report.measured import compared

    if not (found := list(compared(results))):
        return {}
    shown = [found[i] for i in spread(len(found), MOST_ROWS)]
    how = ["interpolated" if one.is_interpolated else "at a point" for one in shown]
    columns = [*each_measurement(shown), *_words("Result is", how, always=True)]
    return {
        "agreement": _agreement(found),
        "deviations": Table(columns, len(found) - len(shown), []),
    }
