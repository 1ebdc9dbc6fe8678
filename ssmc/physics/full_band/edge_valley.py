"""A parabolic valley like the edge of full bands, for estimates that must not wait for a mesh."""

from typing import TYPE_CHECKING, Any

import numpy as np

from ssmc.inputs.errors import InputError, under
from ssmc.physics.band import Band
from ssmc.physics.constants import Array
from ssmc.physics.material import Material
from ssmc.physics.mechanisms.function import sphere

if TYPE_CHECKING:
    from ssmc.physics.full_band.edges import Edge

HEAVIEST = 100.0  # free-electron masses: stands for that of a band that is flat in some direction


class _Valley(Band):
    """It has the states of all the bands that meet at the edge, and their mean mass."""

    weight: float

    def density_of_states(self, energy: Array) -> Array:
        return self.weight * super().density_of_states(energy)


def _valley(edge: "Edge", count: int | None) -> Band:
    """A sphere; or spheroids, with an axis for each pair of opposite minima."""
    from ssmc.physics.full_band.edges import valley_axes  # which valleys need not load

    if (tensor := edge.inverse_mass_tensor) is not None:
        mass = np.maximum(np.linalg.eigvalsh(tensor), 1 / HEAVIEST).prod() ** (-1 / 3)
        states = mass**1.5
    else:
        directions, weights = sphere()
        masses = 1 / np.maximum(edge.inverse_masses(directions), 1 / HEAVIEST)
        states = (weights @ masses**1.5).sum()
        mass = states / (weights @ masses**0.5).sum()
    axes = valley_axes(edge.minima.one_of_each_valley, edge.dispersion.reciprocal)
    count = count or edge.minima.count
    if count % len(axes):
        problem = f"the minima have {len(axes)} orientations"
        raise InputError(problem, "Give a multiple of that, or remove it.", key="count")
    shape: dict[str, Any] = {"mass": float(mass)}
    if len(axes) > 1:
        along = 1 / max(edge.inverse_masses(axes[:1])[0, 0], 1 / HEAVIEST)
        shape = {"mass_longitudinal": along, "mass_transverse": float(np.sqrt(mass**3 / along))}
        shape["axes"] = tuple(map(tuple, axes.tolist()))
    weight = float(states / mass**1.5 * edge.spins / 2 * edge.minima.count / count)
    return _Valley.model_construct(count=count, weight=weight, **shape)


def in_valleys(material: Material) -> Material:
    """The material itself, if it has valleys. Otherwise a stand-in: never simulate that."""
    if not material.bands:
        return material
    with under("bands"):
        valley = _valley(material.bands.edge(material.carriers), material.bands.count)
    return material.model_copy(
        update={
            "bands": None,
            "valleys": {material.carriers: valley},
            "mechanisms": material.acting_mechanisms,
            "max_energy": material.top_energy(),
        }
    )
