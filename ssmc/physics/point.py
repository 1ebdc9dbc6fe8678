"""One point of a sweep: a material and the conditions that it is under."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ssmc.physics.constants import Array
from ssmc.physics.material import Material

Vector = tuple[float, float, float]


@dataclass(frozen=True)
class Point:
    """SI units. Vectors are in crystal axes, and `field_direction` has unit length."""

    material: Material
    field: float
    doping: float = 0.0
    temperature: float = 300.0
    field_direction: Vector = (1.0, 0.0, 0.0)
    magnetic_field: Vector = (0.0, 0.0, 0.0)
    carrier_density: float | None = None  # if it is not the doping

    def identity(self) -> str:
        """The physical values, as text that seeds and checkpoint keys are hashed from."""
        values = (self.field, self.doping, self.temperature)
        numbers = [*values, *self.field_direction, *self.magnetic_field]
        if self.carrier_density is not None and self.carrier_density != self.doping:
            numbers.append(self.carrier_density)
        return " ".join([self.material.fingerprint, *(f"{x + 0.0:.10e}" for x in numbers)])

    def describe(self) -> str:
        parts = [f"{self.field / 100:g} V/cm", f"{self.doping / 1e6:g} cm^-3"]
        parts.append(f"{self.temperature:g} K")
        if self.carrier_density is not None:
            parts.append(f"{self.carrier_density / 1e6:g} cm^-3 of carriers")
        if self.field_direction != (1.0, 0.0, 0.0):
            scale = max(map(abs, self.field_direction))
            parts.append(
                "along [{:.3g} {:.3g} {:.3g}]".format(*np.divide(self.field_direction, scale))
            )
        if any(self.magnetic_field):
            parts.append("B = [{:g} {:g} {:g}] T".format(*self.magnetic_field))
        return ", ".join(parts)

    @property
    def charge(self) -> int:
        """Of a carrier, in elementary charges."""
        return 1 if self.material.carriers == "holes" else -1

    def frame(self) -> Array:
        """Rows: along the force on a carrier; along E × B, if that is not zero; the third."""
        return _frame(self.field_direction, self.magnetic_field, self.charge)[0]

    @property
    def has_hall_effect(self) -> bool:
        return _frame(self.field_direction, self.magnetic_field, self.charge)[1]


@lru_cache
def _frame(direction: Vector, magnetic: Vector, charge: int) -> tuple[Array, bool]:
    along = charge * np.array(direction) / np.linalg.norm(direction)
    across = np.cross(charge * along, magnetic)
    has_hall_effect = bool(np.linalg.norm(across) > 1e-9 * np.linalg.norm(magnetic))
    if not has_hall_effect:
        across = np.cross(along, np.eye(3)[np.argmin(np.abs(along))])
    across /= np.linalg.norm(across)
    frame = np.array([along, across, np.cross(along, across)])
    frame.flags.writeable = False  # it is shared
    return frame, has_hall_effect
