"""Where measurements lie on a study's grid."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ssmc.inputs.quantities import parse_quantity
from ssmc.study.measured_columns import CONDITIONS, spoken
from ssmc.study.measurements import Measurement, Table
from ssmc.study.vectors import read_directions, read_magnetic_fields

__all__ = ["Grid"]

_SAME = 0.002  # relative, so that 27 °C is 300 K
# The ratio of neighbouring values up to which results are interpolated between them.
_WIDEST = {"field": 3.5, "temperature": 1.5, "magnetic_field": 3.5}
_WIDEST_DENSITIES = 10.5
_NEED_FIELD = ("drift_velocity", "ionisation_coefficient")


class Grid:
    def __init__(self, axes: Mapping[str, Sequence[Any]], written: Mapping[str, Any]) -> None:
        """`axes` are the dimensions of the results, and `written` is the resolved study."""
        self.values = {name: np.array(axes[name]) for name in CONDITIONS if name in axes}
        self.values["field_direction"] = np.array(
            read_directions(written["field_direction"]).values
        )
        magnetic = written.get("magnetic_field"), written.get("magnetic_field_direction")
        vectors = read_magnetic_fields(*magnetic, None).values
        self.values["magnetic_field"] = np.linalg.norm(vectors, axis=1)
        if "carrier_density" not in axes and (carriers := written.get("carrier_density")):
            self.values["carrier_density"] = np.array([parse_quantity(carriers[0], "m^-3")])

    def matches(self, name: str, value: Any) -> np.ndarray:
        """Which of the grid's values of a condition are `value`; signs do not count."""
        known = self.values[name]
        if name == "field_direction":
            return np.asarray(np.abs(known @ value) > (1 - _SAME**2) * math.hypot(*value))
        return np.asarray(np.abs(known - abs(value)) <= _SAME * known)

    def _around(self, name: str, value: Any) -> np.ndarray:
        """The index of the value itself, or those to interpolate from in rising order, or none."""
        known, same = self.values[name], np.flatnonzero(self.matches(name, value))
        if name == "field_direction":
            return same[:1]
        if same.size:
            return same[[np.abs(known[same] - abs(value)).argmin()]]
        rising, indices = (part[np.unique(known) > 0] for part in np.unique(known, True))
        above = int(np.searchsorted(rising, abs(value)))
        widest = _WIDEST.get(name, _WIDEST_DENSITIES)
        if 0 < above < len(rising) and rising[above] <= widest * rising[above - 1]:
            return np.asarray(indices[max(above - 2, 0) : above + 2])
        return same

    def conditions(self, row: Measurement) -> dict[str, Any]:
        """Those of a measurement that the grid must meet."""
        given = dict(row.conditions)
        if "carrier_density" in given and "carrier_density" not in self.values:
            # The study has as many carriers as dopants.
            doping = given.setdefault("doping", given["carrier_density"])
            if math.isclose(doping, given["carrier_density"], rel_tol=_SAME):
                del given["carrier_density"]
        return given

    def locate(self, row: Measurement) -> dict[str, np.ndarray]:
        """For each of its conditions, the indices that it needs; none if the grid misses it."""
        return {
            name: self._around(name, value) if name in self.values else np.zeros(0, int)
            for name, value in self.conditions(row).items()
        }

    def _obstacle(self, row: Measurement, ionises: bool = True) -> str:
        if row.quantity == "ionisation_coefficient" and not ionises:
            return "the material has no mechanism of `kind: impact-ionisation`"
        if row.quantity.startswith("hall") and not self.values["magnetic_field"].any():
            return "the study has no `magnetic_field`"
        for name, indices in self.locate(row).items():
            if not indices.size:
                value, unit = row.conditions.get(name, 0.0), CONDITIONS[name]
                at = "[{:g}, {:g}, {:g}]".format(*value) if not unit else f"{value:g} {unit}"
                near = ", nor values close on both sides" * bool(unit)
                return f"the study has no `{name}` of {at}{near}"
        if row.quantity in _NEED_FIELD and "field" not in row.conditions:
            return f"the table gives its {spoken(row.quantity)} no field"
        return ""

    def holds(self, row: Measurement) -> bool:
        return not self._obstacle(row)

    def warnings(self, tables: Sequence[Table], *, ionises: bool) -> list[str]:
        warnings = []
        for table in tables:
            found = (self._obstacle(row, ionises) for row in table.measurements)
            if obstacles := list(filter(None, found)):
                warnings.append(
                    f"Measurements in {table.name} cannot be compared ({len(obstacles)} of "
                    f"{len(table.measurements)}). For the first, {obstacles[0]}."
                )
        return warnings
