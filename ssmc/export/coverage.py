"""Where a sweep has too few points for what a simulator will ask of it."""

import numpy as np

from ssmc.export.sweeps import Sweep
from ssmc.physics.constants import Array

__all__ = ["coverage_warnings"]

_LARGE_CHANGE = 0.2  # of the mobility's logarithm
_OHMIC_SLOPE = -0.1  # of ln μ against ln E
_SATURATED_SLOPE = -0.5


def _gaps(values: Array, logs: Array, widest: float, name: str, unit: str) -> list[str]:
    """`logs` has a row for each value. Neighbours may be a factor of `widest` apart."""
    changes = np.abs(np.diff(logs, axis=0)).max(axis=1)
    wide = (values[1:] > widest * values[:-1]) & (changes > _LARGE_CHANGE)
    spans = [f"{values[i]:.3g} and {values[i + 1]:.3g}" for i in np.flatnonzero(wide)]
    between = ", and between ".join(spans)
    cure = f"so its course there is a guess. Add {name} there."
    return [f"the mobility changes much between {between} {unit}, {cure}"] if spans else []


def _ends(fields: Array, logs: Array) -> list[str]:
    if len(fields) == 1:
        return ["with one field, the mobility is a constant and the velocity never saturates."]
    found, moving = [], fields > 0
    slopes = np.diff(logs[moving], axis=0) / np.diff(np.log(fields[moving]))[:, None]
    if fields[0] and slopes[0].min() < _OHMIC_SLOPE:
        found.append(
            f"the mobility is already falling at {fields[0]:.3g} V/cm, the lowest field, so "
            "below it the export's is too small. Add lower fields, and 0."
        )
    if not slopes.size or slopes[-1].min() > _SATURATED_SLOPE:
        found.append(
            f"the velocity is still rising at {fields[-1]:.3g} V/cm, the highest field, so "
            "above it the export's is too small. Add higher fields, if the device has them."
        )
    return found


def coverage_warnings(sweep: Sweep) -> list[str]:
    logs = np.log(sweep.positive("mobility").value)
    found = _ends(sweep.fields, logs)
    found += _gaps(sweep.fields, logs, 3.5, "fields", "V/cm")
    found += _gaps(sweep.dopings, logs.T, 11.0, "dopings", "cm^-3")
    return [f"For {sweep.carriers}, {sentence}" for sentence in found]
