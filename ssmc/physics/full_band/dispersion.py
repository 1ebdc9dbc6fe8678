"""What every source of full bands gives."""

import hashlib
import json
from abc import abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, Literal

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from ssmc.inputs.errors import InputError
from ssmc.inputs.model import Model
from ssmc.inputs.quantities import Count, Quantity
from ssmc.physics.constants import Array

if TYPE_CHECKING:
    from ssmc.physics.full_band.edges import Edge

Carriers = Literal["electrons", "holes"]
# From wavevectors (n, 3), as fractions of the reciprocal vectors, to values over (n, band).
OverZone = Callable[[Array], Array]

_EDGES: dict[tuple[str, Carriers], "Edge"] = {}  # by the bands' digest


@dataclass(frozen=True)
class Dispersion:
    """The bands of one kind of carrier."""

    cell: Array  # rows: the lattice vectors, Cartesian, in m
    rotations: NDArray[np.int64]  # a group, with −1, such that ε(R @ k) = ε(k) for fractional k
    energies: OverZone  # in eV from any zero, sorted; they rise into the bands for holes too
    spins: int = 2  # states of each band at one k
    window: float = np.inf  # from the band edge: up to here no state is missing or guessed
    rival: OverZone | None = None  # as good an interpolation of the same data, to gauge its error

    @property
    def reciprocal(self) -> Array:
        """Rows: the reciprocal vectors, in 1/m."""
        return np.asarray(2 * np.pi * np.linalg.inv(self.cell).T)


def check_filling(bands: int, filled: int, carriers: Carriers) -> None:
    """Where the user says how many of the bands are filled."""
    key = "valence_bands"
    if filled > bands:
        raise InputError(f"there are only {bands} bands", "Give fewer.", key=key)
    if carriers == "holes" and not filled:
        cure = "Say how many of the bands are filled, or give `carriers: electrons`."
        raise InputError("holes need a valence band", cure, key=key)
    if carriers == "electrons" and filled == bands:
        raise InputError(
            "no band is left for electrons", "Give fewer, or `carriers: holes`.", key=key
        )


class FullBands(Model):
    """Subclasses add a `kind`, their parameters, and `dispersion`."""

    if TYPE_CHECKING:
        kind: str

    window: Annotated[float, Quantity("eV")] | None = Field(
        None, description="The kinetic energy up to which states are kept"
    )
    scissor: Annotated[float, Quantity("eV", sign="any")] = Field(
        0.0, description="Added to the gap"
    )
    count: Count | None = Field(
        None,
        ge=1,
        description="Valleys that share the density of states; default: the lowest minima",
    )
    refinement: int = Field(0, ge=-1, le=1, description="Each step halves the mesh's cells")

    @abstractmethod
    def dispersion(self, carriers: Carriers) -> Dispersion:
        """Raises InputError if these bands have no such carriers.

        The holes' energies are minus the electrons', from the same zero and without `scissor`.
        """

    def edge(self, carriers: Carriers) -> "Edge":
        """The lowest minima. The search takes some thousand energies, once in a process."""
        from ssmc.physics.full_band.edges import edge_of

        key = self.digest, carriers
        if key not in _EDGES:
            if len(_EDGES) >= 16:
                _EDGES.clear()
            _EDGES[key] = edge_of(self.dispersion(carriers))
        return _EDGES[key]

    def gap(self) -> float:
        """In eV, with `scissor`. Raises InputError unless these bands have both carriers."""
        return self.edge("electrons").energy + self.edge("holes").energy + self.scissor

    def warnings(self, carriers: Carriers) -> list[str]:
        """Doubts about the bands themselves."""
        return []

    @property
    def file_hashes(self) -> dict[str, str]:
        """The SHA-256 of each file that is read, by its name without the folder."""
        return {}

    @property
    def is_polar(self) -> bool:
        """Whether the crystal is known to have atoms of several kinds."""
        return False

    @property
    def digest(self) -> str:
        """A hash of all that the dispersion depends on: the files' contents, not their paths."""
        content = self.model_dump(mode="json", exclude_defaults=True, exclude={"count", "scissor"})
        return hashlib.sha256(json.dumps(content).encode()).hexdigest()
