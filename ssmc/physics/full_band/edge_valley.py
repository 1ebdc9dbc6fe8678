"""A parabolic valley like the edge of full bands, for estimates that must not wait for a mesh."""

import numpy as np

from ssmc.inputs.errors import under
from ssmc.physics.band import Band
from ssmc.physics.full_band.edges import Edge
from ssmc.physics.material import Material
from ssmc.physics.mechanisms.function import sphere

HEAVIEST = 100.0  # free-electron masses: stands for that of a band that is flat in some direction


def _valley(edge: Edge, count: int | None) -> Band:
    """A sphere with the edge's density of states, and an axis for each pair of minima."""
    if (tensor := edge.inverse_mass_tensor) is not None:
        states = np.maximum(np.linalg.eigvalsh(tensor), 1 / HEAVIEST).prod() ** -0.5
    else:
        directions, weights = sphere()
        inverse_masses = np.maximum(edge.inverse_masses(directions), 1 / HEAVIEST)
        states = (weights @ inverse_masses**-1.5).sum()
    count = count or len(edge.places)
    mass = float(states * edge.spins / 2 * len(edge.places) / count) ** (2 / 3)
    places = np.round(edge.places @ edge.dispersion.reciprocal / 1e7).tolist()
    axes = tuple({max((x, y, z), (-x, -y, -z)): None for x, y, z in places})
    if len(axes) == 1 or count % len(axes):
        return Band.model_construct(mass=mass, count=count)
    return Band.model_construct(
        mass_longitudinal=mass, mass_transverse=mass, axes=axes, count=count
    )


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
