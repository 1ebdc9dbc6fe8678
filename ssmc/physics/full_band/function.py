"""Bands as a Python callable of the wavevector."""

import hashlib
from collections.abc import Callable
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import BeforeValidator, Field, field_serializer, model_validator
from pydantic.json_schema import SkipJsonSchema

from ssmc.inputs.errors import InputError
from ssmc.inputs.nested import as_list
from ssmc.inputs.quantities import Count, Quantity
from ssmc.physics.constants import Array
from ssmc.physics.full_band.dispersion import Carriers, Dispersion, FullBands, check_filling
from ssmc.physics.full_band.symmetry import (
    reduced,
    rotations_keeping,
    rotations_of,
    scattered_points,
)

PROBES = 4096
ROUNDING = 1e-5  # of the widest band: allows for a cell that is given to six digits

_Length = Annotated[float, Quantity("m", sign="any")]
_Listed = BeforeValidator(lambda value: as_list(value) or value)
_Vector = Annotated[tuple[_Length, _Length, _Length], _Listed]


class FunctionBands(FullBands):
    """`energy(k)`: from Cartesian wavevectors (n, 3) in 1/m to eV, over (n,) or (n, bands)."""

    kind: Literal["function"]
    energy: SkipJsonSchema[Callable[..., Any]]
    cell: Annotated[tuple[_Vector, _Vector, _Vector], _Listed] = Field(
        description="The lattice vectors"
    )
    valence_bands: Count = Field(0, description="How many of the lowest bands are filled")

    @field_serializer("energy", when_used="json")
    def _describe(self, energy: Callable[..., Any]) -> str:
        return f"Python callable {getattr(energy, '__qualname__', type(energy).__name__)}"

    def _call(self, k: Array) -> Array:
        """At fractional wavevectors, sorted."""
        cartesian = k @ (2 * np.pi * np.linalg.inv(self.cell).T)
        try:
            values = np.asarray(self.energy(cartesian))
        except Exception as error:
            cure = "It must take a NumPy array of shape (n, 3)."
            raise InputError(f"energy(k) fails: {error}", cure, key="energy") from error
        if values.ndim not in (1, 2) or len(values) != len(k) or not values.size:
            problem = f"it gives the shape {values.shape} for {len(k)} wavevectors"
            raise InputError(problem, "Return the shape (n,) or (n, bands).", key="energy")
        if values.dtype.kind not in "fiu" or not np.isfinite(values).all():
            cure = "Return real, finite energies in eV, at every k."
            raise InputError("it gives values that are no energies", cure, key="energy")
        return np.sort(values.reshape(len(k), -1).astype(float), axis=1)

    def _tolerance(self) -> float:
        return ROUNDING * float(np.ptp(self._call(scattered_points(PROBES)), axis=0).max())

    @model_validator(mode="after")
    def _check_function(self) -> Self:
        lengths = np.linalg.norm(self.cell, axis=1)
        if abs(np.linalg.det(self.cell)) <= 1e-6 * lengths.prod():
            raise InputError("the vectors lie in a plane", "Give three that do not.", key="cell")
        if not 1e-11 <= lengths.min() <= lengths.max() <= 1e-6:
            cure = "Give vectors from 0.1 Å to 1 µm long."
            raise InputError("no crystal has this size", cure, key="cell")
        k = scattered_points(PROBES)
        values, tolerance = self._call(k), self._tolerance()
        if tolerance < ROUNDING * 1e-6:
            cure = "Take k in 1/m, and return eV."
            raise InputError("the bands are flat to 1 µeV", cure, key="energy")
        for step in np.eye(3):
            if (change := np.abs(self._call(k + step) - values).max()) > tolerance:
                raise InputError(
                    f"it is not periodic: a reciprocal vector changes it by {change:.2g} eV",
                    "Check `cell`, to six digits, and that k is taken as Cartesian, in 1/m.",
                    key="energy",
                )
        if (change := np.abs(self._call(-k) - values).max()) > tolerance:
            problem = f"ε(−k) differs from ε(k) by up to {change:.2g} eV"
            raise InputError(problem, "Give bands that keep time reversal.", key="energy")
        return self

    def dispersion(self, carriers: Carriers) -> Dispersion:
        filled, cell = self.valence_bands, np.array(self.cell)
        check_filling(self._call(scattered_points(4)).shape[1], filled, carriers)

        def energies(k: Array) -> Array:
            values = self._call(k)
            return values[:, filled:] if carriers == "electrons" else -values[:, filled - 1 :: -1]

        rotations = rotations_keeping(energies, rotations_of(cell), self._tolerance(), PROBES)
        return reduced(Dispersion(cell, rotations, energies, window=self.window or np.inf))

    @property
    def digest(self) -> str:
        """Tells callables apart by their values, which their names and code do not settle."""
        # Carriers gather about points of symmetry, where a small change counts the most.
        corners = np.indices((2, 2, 2)).reshape(3, -1, 1).T / 2
        near = (corners + scattered_points(64)[:, None] / 50).reshape(-1, 3)
        values = self._call(np.concatenate([scattered_points(PROBES), near])).astype(np.float32)
        rest = self.model_dump_json(exclude_defaults=True, exclude={"count", "scissor", "energy"})
        return hashlib.sha256(rest.encode() + values.tobytes()).hexdigest()
