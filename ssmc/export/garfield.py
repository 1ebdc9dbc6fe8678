"""For Garfield++: a C++ header with a function that fills a medium's tables."""

import textwrap

import numpy as np
from scipy.interpolate import PchipInterpolator

from ssmc.export.bends import spread
from ssmc.export.draft import Draft
from ssmc.export.ionisation import Ionisation, ionisation_of
from ssmc.export.sweeps import CARRIERS, Sweep
from ssmc.inputs.errors import InputError
from ssmc.physics.constants import Array

__all__ = ["for_garfield"]

_USAGE = """\
For Garfield++. Include this file, and call {function}(medium) on your medium, such as a
MediumSilicon. Fields are in V/cm, velocities in cm/ns, diffusion is sqrt(2D/v) in sqrt(cm), and
the Townsend tables hold ln(alpha cm).
"""

_BODY = """
#pragma once

#include <cstddef>
#include <vector>

#include "Garfield/Medium.hh"

inline void {function}(Garfield::Medium& medium) {{
{tables}
  medium.SetTemperature({temperature!r});
  medium.SetFieldGrid(fields, {{0.}}, {{1.5707963267948966}});
  for (std::size_t i = 0; i < fields.size(); ++i) {{
{calls}  }}
  medium.SetInterpolationMethodVelocity(1);
  medium.SetInterpolationMethodDiffusion(1);
  medium.SetInterpolationMethodTownsend(1);
  medium.SetExtrapolationMethodVelocity("linear", "constant");
  medium.SetExtrapolationMethodDiffusion("constant", "constant");
  medium.SetExtrapolationMethodTownsend("constant", "constant");
}}
"""

# Garfield++ interpolates in the field itself, not in its logarithm, so it gets a fine grid.
_PER_DECADE = 25
_LOWEST_FIELD = 1.0
_NO_IONISATION = -30.0  # it reads a logarithm below −20 as α = 0
_DIFFUSION = {
    "LongitudinalDiffusion": "diffusion_longitudinal",
    "TransverseDiffusion": "diffusion_transverse",
}


def _grid(sweeps: list[Sweep]) -> Array:
    """Has every simulated field but zero, where sqrt(2D/v) is infinite."""
    simulated = np.hstack([sweep.fields[sweep.fields > 0] for sweep in sweeps])
    knots = np.unique([min(_LOWEST_FIELD, simulated.min() / 10), *simulated])
    counts = np.ceil(_PER_DECADE * np.diff(np.log10(knots))).astype(int)
    parts = map(np.geomspace, knots[:-1], knots[1:], counts + 1)
    return np.unique([float(f"{field:.7g}") for part in parts for field in part])


def _interpolated(sweep: Sweep, name: str, fields: Array) -> Array:
    least = sweep.fields[sweep.fields > 0][0]
    curve = PchipInterpolator(spread(sweep.fields, least), np.log(sweep.positive(name).value[:, 0]))
    logs: Array = curve(spread(np.clip(fields, sweep.fields[0], sweep.fields[-1]), least))
    return np.exp(logs)


def _townsend(known: Ionisation, fields: Array) -> Array:
    """ln α is nearly straight against 1/E, and goes on so below the first field."""
    inverse, wanted = -1 / known.fields, -1 / np.minimum(fields, known.fields[-1])
    inside = PchipInterpolator(inverse, known.logs)(np.maximum(wanted, inverse[0]))
    slope = np.polyfit(inverse[:3], known.logs[:3], 1)[0]
    below = known.logs[0] + slope * (wanted - inverse[0]) if slope > 0 else _NO_IONISATION
    return np.maximum(np.where(wanted < inverse[0] * (1 + 1e-6), below, inside), _NO_IONISATION)


def _tables(draft: Draft, sweep: Sweep, fields: Array) -> dict[str, Array]:
    """By the name of their setter, less `Set` and the carrier."""
    velocity = _interpolated(sweep, "mobility", fields) * np.minimum(fields, sweep.fields[-1])
    tables = {"VelocityE": velocity * 1e-9}
    for table, name in _DIFFUSION.items():
        tables[table] = np.sqrt(2 * _interpolated(sweep, name, fields) / velocity)
    drift, *diffusion = (
        (sweep.estimates[name].stderr / sweep.estimates[name].value).max()
        for name in ("mobility", *_DIFFUSION.values())
    )
    draft.facts.append(
        f"The tables of {sweep.carriers} pass through the points from {sweep.fields[0]:.6g} to "
        f"{sweep.fields[-1]:.6g} V/cm, whose standard errors are up to {drift:.1%} for the "
        f"velocity and {max(diffusion):.1%} for D. Above those fields the velocity and D keep "
        "their last values, and below them the mobility and D do."
    )
    if known := ionisation_of(sweep, draft):
        tables["Townsend"] = _townsend(known, fields)
        draft.facts.append(
            f"Their ionisation coefficient passes through the points from {known.describe()}. "
            "Above them it keeps its last value, and below them it falls as exp(-b/E)."
        )
    else:
        draft.facts.append("They have no Townsend table, so the medium's own ionisation applies.")
    return tables


def _vector(name: str, values: Array) -> str:
    numbers, indent = ", ".join(f"{value:.7g}" for value in values), " " * 6
    lines = textwrap.fill(
        numbers, 98, initial_indent=indent, subsequent_indent=indent, break_on_hyphens=False
    )
    return f"  const std::vector<double> {name} = {{\n{lines}}};\n"


def for_garfield(draft: Draft, function: str) -> None:
    for sweep in draft.sweeps:
        if len(sweep.fields) == 1:
            cure = "Sweep `field` over the range that the device has."
            raise InputError("one field makes no table", cure, file=str(sweep.path))
    fields = _grid(draft.sweeps)
    tables = {
        sweep.carriers[:-1].title() + name: values
        for sweep in draft.sweeps
        for name, values in _tables(draft, sweep, fields).items()
    }
    for carriers in set(CARRIERS) - {sweep.carriers for sweep in draft.sweeps}:
        draft.facts.append(f"There was no sweep of {carriers}: they keep the medium's own models.")
    draft.comment, draft.usage = "//", _USAGE.format(function=function)
    draft.body = _BODY.format(
        function=function,
        temperature=draft.sweeps[0].temperature,
        tables="".join(_vector(*table) for table in ({"fields": fields} | tables).items()),
        calls="".join(f"    medium.Set{name}(i, 0, 0, {name}[i]);\n" for name in tables),
    )
