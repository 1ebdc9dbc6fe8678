"""The keys of thermal final states and of impact ionisation, and the channels that they give."""

import numpy as np
import pytest
from kit import spherical

from ssmc import InputError
from ssmc.physics.scattering import Scattering
from ssmc.study import load_material, load_study

BATH = {"kind": "constant", "rate": "1e13 /s", "final_state": "thermal"}
PAIRS = {"kind": "impact-ionisation", "rate": "1e12 /s", "threshold": "1.5 eV"}


@pytest.mark.parametrize(
    ("mechanism", "message"),
    [
        (BATH | {"energy_change": "-1 meV"}, "remove `energy_change`"),
        (BATH | {"to": "L"}, "remove `to`"),
        (BATH | {"orientation": "any"}, "remove `orientation`"),
        (BATH | {"angular_law": "polar"}, "remove `angular_law`"),
        (PAIRS | {"gap": "1.6 eV"}, "below the gap"),
    ],
)
def test_contradictions_are_refused(mechanism, message):
    with pytest.raises(InputError, match=message):
        load_material({"extends": "gaas", "mechanisms": {"new": mechanism}})


def test_a_thermal_final_state_needs_a_temperature():
    with pytest.raises(InputError, match="temperature"):
        load_study({"material": spherical(bath=BATH), "field": 0, "temperature": "0 K"})


def test_ionisation_counts_energies_from_the_band_edge():
    material = load_material({"extends": "gaas", "mechanisms": {"pairs": PAIRS}})
    scattering = Scattering(material, 300.0, 0.0)
    assert scattering.is_thermal
    for band, channels in zip(scattering.bands, scattering.channels, strict=True):
        channel = channels[scattering.names.index("pairs")]
        assert channel.rate(np.array([1.49, 3.5]) - band.offset) == pytest.approx([0, 4e12])
        assert channel.energy_kept * 3.0 + channel.energy_change == pytest.approx(0.5)
