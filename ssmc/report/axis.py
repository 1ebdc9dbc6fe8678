"""An axis of a sweep, and its values in words."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ssmc.report.units import Usual
from ssmc.results.notation import scientific

__all__ = ["Axis"]


@dataclass(frozen=True, eq=False)
class Axis:
    name: str
    usual: Usual
    values: np.ndarray  # numbers in the store's units, or labels

    def __len__(self) -> int:
        return len(self.values)

    @property
    def is_numeric(self) -> bool:
        return self.values.dtype.kind in "fi"

    @cached_property
    def order(self) -> np.ndarray:
        """Indices by rising value: a study may list its values in any order."""
        return np.argsort(self.values) if self.is_numeric else np.arange(len(self))

    @cached_property
    def _digits(self) -> int:
        """As many as tell the values apart."""
        enough = (d for d in range(3, 12) if len({f"{v:.{d}g}" for v in self.values}) == len(self))
        return next(enough, 12)

    def number(self, index: int, digits: int = 3) -> str:
        """A value without its unit."""
        if not self.is_numeric:
            return str(self.values[index])
        return scientific(self.values[index] * self.usual.scale, max(digits, self._digits))

    def describe(self, index: int) -> str:
        """A value that explains itself, as in a legend."""
        value, text = self.values[index], f"{self.number(index)} {self.usual.unit}".strip()
        match self.name:
            case "field" if value:
                usual = self.usual.fitted(value) if self.usual.unit == "V/cm" else self.usual
                return f"{scientific(value * usual.scale, self._digits)} {usual.unit}"
            case "field":
                return "zero field"
            case "doping":
                return text if value else "undoped"
            case "temperature":
                return text
            case "field_direction":
                return f"E ∥ {text}"
            case "magnetic_field":
                return f"B = {text}"
        return f"{self.usual.name} = {text}"
