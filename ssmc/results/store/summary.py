"""The results as a table with a row a point: for spreadsheets, and for the terminal."""

import csv
import re
from functools import cache
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from ssmc.results.catalogue import COEFFICIENTS
from ssmc.results.notation import Cells, measured_cells, number_cells, wide_cells

MEASURED = (
    *COEFFICIENTS,
    "hall_velocity",
    "hall_mobility",
    "hall_factor",
    "ionisation_coefficient",
    "valley_occupancy",
)
FACTS = (
    "mesh_error",
    "self_scattering_fraction",
    "real_events",
    "trajectories",
    "cpu_seconds",
    "converged",
    "reason",
)
# name: heading, the field's usual unit, and the factor to it from the store's
USUAL = {
    "field": ("field", "V/cm", 1e-2),
    "doping": ("doping", "cm⁻³", 1e-6),
    "carrier_density": ("carriers", "cm⁻³", 1e-6),
    "temperature": ("T", "K", 1),
    "magnetic_field": ("B", "T", 1),
    "drift_velocity": ("drift", "cm/s", 1e2),
    "mobility": ("mobility", "cm²/Vs", 1e4),
    "hall_factor": ("Hall factor", "", 1),
    "mean_energy": ("energy", "meV", 1e3),
    "diffusion_longitudinal": ("D∥", "cm²/s", 1e4),
    "ionisation_coefficient": ("α", "cm⁻¹", 1e-2),
}
_ROWS_AT_ONCE = 1000
# How our own sentences are spelled in the file
_ASCII = str.maketrans(
    {"Γ": "Gamma", "×": "x", "±": "+/-", "≥": ">=", "≤": "<=", "∥": "||", "√": "sqrt", "µ": "u"}
    | dict(zip("−–“”’", '--""\'', strict=True))
)
_SUPERSCRIPTS = str.maketrans("⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "-0123456789")


def _axes(tree: Any) -> list[str]:
    return [str(dim) for dim in tree["converged"].dims]


def _axis_column(tree: Any, name: str) -> np.ndarray:
    spread = tree[name].broadcast_like(tree["converged"]).transpose(*_axes(tree))
    return np.ravel(spread)


def _is_text(column: np.ndarray) -> bool:
    return column.dtype.kind in "OUT"


def _as_text(text: str) -> str:
    """A spreadsheet would run text that starts like a formula."""
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text


def _spelled(sentence: str) -> str:
    sentence = re.sub("[⁻⁰¹²³⁴-⁹]+", lambda m: f"^{m[0].translate(_SUPERSCRIPTS)}", sentence)
    return sentence.translate(_ASCII)


def write_summary(tree: xr.DataTree, path: Path) -> None:
    """In the store's units, which the header names."""
    points, columns = tree["converged"].size, {}

    def heading(array: Any, label: str = "") -> str:
        units = array.attrs["units"]
        return f"{array.name}{label and ' ' + label}{f' ({units})' * (units != '1')}"

    for axis in _axes(tree):
        columns[heading(tree[axis])] = _axis_column(tree, axis)
    names = [*(name + suffix for name in MEASURED for suffix in ("", "_stderr")), *FACTS]
    arrays: list[Any] = [tree[name] for name in names if name in tree.data_vars]
    if "gamma" in tree.children:
        runs = tree.children["gamma"].dataset
        arrays += [runs[n] for n in ("safe_gamma", "verdict", "unsafe_gamma") if n in runs]
    if "undefined" in tree.data_vars and (tree.dataset["undefined"] != "").any():
        arrays.append(tree["undefined"])
    spelled = np.frompyfunc(cache(_spelled), 1, 1)
    for array in arrays:
        own = array.dims[len(_axes(tree)) :]
        labels = array[own[0]].values if own else [""]
        for label, column in zip(labels, array.values.reshape(points, -1).T, strict=True):
            columns[heading(array, label)] = (
                spelled(column.astype(object)) if _is_text(column) else column
            )
    texts = {name: column.astype(object) for name, column in columns.items() if _is_text(column)}
    columns |= {name: np.frompyfunc(_as_text, 1, 1)(column) for name, column in texts.items()}
    # Excel needs a byte-order mark to read more than ASCII, but Python's `csv` would take the mark
    # for part of the first heading. So there is one only if the study's own names need it.
    is_ascii = all(map(str.isascii, chain(columns, *texts.values())))
    with open(path, "w", encoding="ascii" if is_ascii else "utf-8-sig", newline="") as file:
        table = csv.writer(file)
        table.writerow(map(_as_text, columns))
        for start in range(0, points, _ROWS_AT_ONCE):
            cells = (column[start : start + _ROWS_AT_ONCE].tolist() for column in columns.values())
            table.writerows(zip(*cells, strict=True))


def summary_rows(tree: xr.DataTree, limit: int) -> tuple[list[str], list[list[str]]]:
    """Headings and the first rows, in the field's usual units. Constant axes are left out."""
    columns: dict[str, list[str]] = {}

    def add(name: str, unit: str, cells: Cells) -> None:
        unit = cells.unit("" if unit == "1" else unit)
        columns[f"{name} ({unit})" if unit else name] = cells.texts

    def rows(name: str) -> np.ndarray:
        return np.ravel(tree.dataset[name])[:limit]

    for axis in _axes(tree):
        if tree[axis].size > 1 or axis == "field":
            heading, unit, scale = USUAL.get(axis, (axis, tree[axis].attrs["units"], 1))
            values = _axis_column(tree, axis)[:limit]
            if values.dtype.kind in "fi":
                add(heading, unit, number_cells(values * scale, given=True))
            else:
                add(heading, "", Cells(values.tolist()))
    driven = _axis_column(tree, "field")[:limit] != 0
    for name, (heading, unit, scale) in USUAL.items():
        if name in tree.data_vars and (name != "drift_velocity" or driven.any()):
            value, error = rows(name) * scale, rows(f"{name}_stderr") * scale
            if name == "drift_velocity":  # at zero field it is noise about zero
                value = np.where(driven, value, np.nan)
            cells = wide_cells if name == "ionisation_coefficient" else measured_cells
            add(heading, unit, cells(value, error, rows("steady")))
    if "mesh_error" in tree.data_vars:
        add("mesh error", "%", number_cells(100 * rows("mesh_error"), 1))
    if "gamma" in tree.children:
        safe = tree.children["gamma"].dataset["safe_gamma"]
        for i, policy in enumerate(safe["gamma_policy"].values):
            heading = f"safe Γ{f', {policy}' * (safe.shape[-1] > 1)}"
            add(heading, "s⁻¹", number_cells(safe.values[..., i].ravel()[:limit], 2))
    columns["converged"] = ["yes" if converged else "NO" for converged in rows("converged")]
    return list(columns), [list(row) for row in zip(*columns.values(), strict=True)]
