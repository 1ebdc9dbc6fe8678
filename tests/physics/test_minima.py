"""Which minima count as valleys, and so share the density of states."""

import numpy as np
import pytest

from ssmc.study import load_material, load_study
from ssmc.validation.full_bands import SPACING, cosine_band, silicon_valleys


def off_centre(depth):
    """Six minima on the axes, with a barrier of about `depth` between neighbours."""

    def energy(k):
        rises = 1 - np.cos(k * SPACING)
        pairs = (rises * np.roll(rises, 1, axis=1)).sum(axis=1)
        return depth * (rises.sum(axis=1) / 0.1 - 1) ** 2 + 400 * depth * pairs

    return energy


def layered(k):
    return -np.cos(k[:, :2] * SPACING).sum(axis=1)


@pytest.mark.parametrize(
    ("energy", "count", "valleys"),
    [(off_centre(0.1), 6, 3), (off_centre(0.001), 1, 1), (layered, 1, 1)],
)
def test_only_a_barrier_parts_minima(energy, count, valleys):
    minima = load_material(cosine_band(energy=energy)).bands.edge("electrons").minima
    assert (minima.count, len(minima.one_of_each_valley)) == (count, valleys)
    for valley, rotations in zip(minima.one_of_each_valley, minima.rotations, strict=True):
        images = np.abs(rotations @ minima.places[0])
        assert valleys == 1 or np.allclose(images, np.abs(valley), atol=1e-3)


@pytest.mark.parametrize(("direction", "is_uneven"), [([1, 0, 0], True), ([1, 1, 1], False)])
def test_valleys_that_nothing_joins_are_warned_of_where_they_heat_unevenly(direction, is_uneven):
    material = silicon_valleys() | {"mechanisms": dict.fromkeys(("f1", "f2", "f3"))}
    study = {"material": material, "field": "10 kV/cm", "field_direction": direction}
    assert any("orientation" in warning for warning in load_study(study).warnings) == is_uneven
