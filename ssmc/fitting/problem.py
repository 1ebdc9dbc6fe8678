"""From a fit file to what is fitted: parameters, measurements, and the point of each."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from ssmc.fitting.parameters import Parameter, changed, read_parameters
from ssmc.inputs.document import Document
from ssmc.inputs.errors import InputError, under
from ssmc.inputs.model import with_valid_keys
from ssmc.physics.constants import Array
from ssmc.physics.material import Material
from ssmc.physics.point import Point
from ssmc.study.load import document_of, load_study
from ssmc.study.materials import read_material
from ssmc.study.measured_columns import CONDITIONS, spoken
from ssmc.study.measurements import Measurement, Table, read_measured
from ssmc.study.spec import StudySpec
from ssmc.study.study import Study
from ssmc.study.vectors import read_directions, read_magnetic_fields

__all__ = ["Problem", "load_problem"]

_REFUSED = ("gamma", "gamma_policy", "gamma_tolerance", "flights", "transient")
_ROUGH, _USUAL, _FINEST = 0.01, 0.005, 0.002  # precisions


@dataclass(frozen=True)
class Problem:
    study: Study  # of one point: the material to start from, the effort and the cluster
    parameters: tuple[Parameter, ...]
    tables: tuple[Table, ...]
    points: tuple[Point, ...]  # of each measurement
    keys: dict[str, Any]  # those of the study, as they were written
    files: tuple[Path, ...]  # of the material
    warnings: tuple[str, ...]

    @cached_property
    def measurements(self) -> list[Measurement]:
        return [row for table in self.tables for row in table.measurements]

    @cached_property
    def measured(self) -> Array:
        return np.array([row.value for row in self.measurements])

    @cached_property
    def errors(self) -> Array | None:
        """Relative. A value without one takes the median of the others'; None if none has one."""
        errors: Array = np.array([row.error for row in self.measurements]) / self.measured
        if np.isnan(errors).all():
            return None
        return np.where(np.isnan(errors), np.nanmedian(errors), errors)

    @property
    def precisions(self) -> tuple[float, float]:
        """For the search, and for its end: there, the noise adds 5% to the parameters' errors."""
        fine = _USUAL
        if self.errors is not None:
            fine = float(f"{np.clip(np.median(self.errors) / 3, _FINEST, _ROUGH):.2g}")
        if "precision" in self.keys:
            fine = min(self.study.settings.precision.values(), default=fine)
        return max(fine, _ROUGH), fine

    def values(self, coordinates: Sequence[float] | Array) -> list[float]:
        return [p.value(float(x)) for p, x in zip(self.parameters, coordinates, strict=True)]

    def material(self, coordinates: Sequence[float] | Array) -> Material:
        """Without the start's comparison with measurements and sources, which do not hold."""
        stale = ["comparison", "hole_comparison", "sources"]
        start = self.study.material.model_copy(update=dict.fromkeys(stale))
        return changed(start, self.parameters, self.values(coordinates))

    def validity(self, material: Material) -> tuple[str, ...]:
        """What a study over the measurements' range would warn of."""
        keys = {key: value for key, value in self.keys.items() if key not in ("set", "disable")}
        keys |= {"material": material, "field_direction": self.points[0].field_direction}
        if not keys.get("magnetic_field"):
            keys.pop("magnetic_field_direction", None)
        for name, unit in CONDITIONS.items():
            given = any(name in row.conditions for row in self.measurements)
            if name == "field" or (given and name not in ("field_direction", "magnetic_field")):
                values = [getattr(point, name) for point in self.points]
                values = [value for value in values if value is not None]
                keys[name] = [f"{value!r} {unit}" for value in sorted({min(values), max(values)})]
        return load_study(keys).warnings


def _point(base: Point, row: Measurement, magnetic_direction: Any) -> Point:
    conditions = dict(row.conditions)
    if direction := conditions.get("field_direction"):
        conditions["field_direction"] = read_directions(direction).values[0]
    if "magnetic_field" in conditions:
        size = f"{conditions['magnetic_field']!r} T"
        along = magnetic_direction or (base.magnetic_field if any(base.magnetic_field) else None)
        conditions["magnetic_field"] = read_magnetic_fields(size, along, None).values[0]
    point = replace(base, **conditions)
    if row.quantity == "ionisation_coefficient" and not (point.field and point.material.ionising):
        cure = "Give each a field, and the material a mechanism of `kind: impact-ionisation`."
        raise InputError(f"nothing ionises for the rows of {row.table}", cure, key="measured")
    if row.quantity == "drift_velocity" and not point.field:
        cure = "Add a column 'field (V/cm)', or the key 'field'."
        raise InputError(f"the drift velocities of {row.table} have no field", cure, key="measured")
    if row.quantity.startswith("hall") and not point.has_hall_effect:
        problem = f"the {spoken(row.quantity)} of {row.table} needs a magnetic field across the"
        cure = "Add, say, 'magnetic_field: 0.1 T'; it points along magnetic_field_direction, or z."
        raise InputError(f"{problem} electric one", cure, key="measured")
    return point


def _base_study(keys: dict[str, Any], document: Document) -> Study:
    for key in filter(keys.__contains__, _REFUSED):
        raise InputError("a fit has no use for this", "Remove it.", key=key)
    if isinstance(keys.get("precision"), dict):
        raise InputError("a fit takes one for all that was measured", "Write 1%.", key="precision")
    data = {"field": 0, "name": document.path.stem if document.path else "fit"} | keys
    if data.get("magnetic_field") is None:  # a table may give the magnitudes
        data.pop("magnetic_field_direction", None)
    study = load_study(replace(document, data=data))
    for axis in (axis for axis in study.axes if len(axis.values) > 1):
        cure = "Give one value. Conditions that differ between rows go in the table."
        raise InputError("a fit cannot sweep", cure, key=axis.name if axis.name in keys else "set")
    return study


def _build(document: Document) -> Problem:
    valid = [field.alias or name for name, field in StudySpec.model_fields.items()]
    keys = with_valid_keys(document.data, [*valid, "vary"])
    for key in ("material", "measured", "vary"):
        if keys.get(key) is None:
            raise InputError(f"the key '{key}' is missing", "Add it.")
    measured, vary = keys.pop("measured"), keys.pop("vary")
    study = _base_study(keys, document)
    with under("measured"):
        tables = read_measured(measured, document.folder, study.material.gas_density)
    with under("vary"):
        parameters = read_parameters(vary, study.material)
    rows = [row for table in tables for row in table.measurements]
    has_errors = any(row.error > 0 for row in rows)
    if len(rows) < (needed := len(parameters) + (not has_errors)):
        problem = f"these need at least {needed} measurements, and there are {len(rows)}"
        raise InputError(problem, "Vary fewer parameters.", key="vary")
    _, base = next(study.points())
    points = tuple(_point(base, row, keys.get("magnetic_field_direction")) for row in rows)
    draft = read_material(keys["material"], document, ("material",))
    files = tuple(layer.document.path for layer in draft.layers if layer.document.path)
    warnings = [*document.warnings, *draft.warnings]
    warnings += [
        f"`{name}` has no effect: every measurement has its own."
        for name in CONDITIONS
        if name in keys and all(name in row.conditions for row in rows)
    ]
    if has_errors and (bare := sum(not row.error > 0 for row in rows)):
        warnings.append(
            f"Measurements without an error ({bare} of {len(rows)}) are given the median relative "
            "error of the others. To choose it, write `measured: {file: ..., error: 3%}`."
        )
    problem_ = Problem(study, parameters, tables, points, keys, files, tuple(warnings))
    problem_.validity(problem_.material(np.zeros(len(parameters))))  # it may refuse a condition
    return problem_


def load_problem(source: object) -> Problem:
    """Read and check the fit in a YAML or JSON file, or in a mapping. Raises InputError."""
    document = document_of(source, "fit")
    try:
        return _build(document)
    except InputError as error:
        raise document.locate(error) from None
