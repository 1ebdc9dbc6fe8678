"""A parameter in the wrong unit is refused if it is impossible, and flagged if implausible."""

import re
from typing import get_args

import pytest
from scipy.constants import m_e

from ssmc import InputError
from ssmc.inputs.nested import quantity_of
from ssmc.physics.band import Band
from ssmc.physics.laws import Law
from ssmc.physics.magnitudes import SIZES
from ssmc.physics.material import Material
from ssmc.physics.mechanisms import AnyMechanism
from ssmc.study import load_material, load_study

EXTRA = {
    "piezo": {"kind": "piezoelectric", "coupling": 0.052},
    "alloy": {"kind": "alloy", "fraction": 0.3, "potential": "0.5 eV", "site_volume": "45 Å^3"},
    "traps": {"kind": "constant", "rate": "1e11 /s"},
}


def study(path, value):
    material = {"extends": "gaas", "mechanisms": EXTRA}
    return load_study(
        {"material": material, "field": 0, "doping": "1e15 cm^-3", "set": {path: value}}
    )


@pytest.mark.parametrize("written", ["5.7e-32 kg", "5.7e-29 g", f"{5.7e-32 / m_e} m0"])
def test_a_mass_may_have_a_unit(written):
    material = load_material({"extends": "gaas", "valleys": {"Gamma": {"mass": written}}})
    assert material.valleys["Gamma"].mass == pytest.approx(5.7e-32 / m_e, rel=1e-8)


def test_masses_in_kilograms_can_be_swept():
    swept = study("valleys.Gamma.mass", {"from": "5e-32 kg", "to": "7e-32 kg", "points": 3})
    assert swept.axes[-1].values == pytest.approx([n * 1e-32 / m_e for n in (5, 6, 7)], rel=1e-8)
    assert load_study(swept.resolved()) == swept


@pytest.mark.parametrize(
    ("path", "value", "words"),
    [
        ("valleys.Gamma.mass", 5.7e-32, "impossible.*add kg"),
        ("valleys.Gamma.mass", "0.063 kg", "impossible"),
        ("valleys.Gamma.mass", "0.063 eV", "not a mass"),
        ("valleys.Gamma.nonparabolicity", "4e18 /eV", "impossible"),
        ("permittivity", 1.14e-10, "relative to the vacuum"),
        ("sound_speed", "5.24e5 km/s", "impossible"),
        ("lattice_constant", "5.65 m", "impossible"),
        ("mechanisms.polar.phonon_energy", "35 eV", "impossible"),
        ("mechanisms.impurity.charge", 1.6e-19, "elementary charges"),
        ("mechanisms.piezo.coupling", 5.2, "impossible"),
        ("mechanisms.alloy.site_volume", "45 m^3", "impossible"),
        ("mechanisms.acoustic-L.deformation_potential", "9 J", "impossible"),
    ],
)
def test_the_impossible_is_refused(path, value, words):
    with pytest.raises(InputError, match=f"{path}: .*{words}"):
        study(path, value)


@pytest.mark.parametrize(
    ("path", "value"),
    [
        ("density", "5.32 kg/m^3"),
        ("sound_speed", "5240 cm/s"),
        ("valleys.L.offset", "290 eV"),
        ("valleys.L.mass", [0.2, 0.3, 222, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 1.0, 1.1, 1.2]),
        ("valleys.L.count", 400),
        ("mechanisms.polar.phonon_energy", "0.035 meV"),
        ("mechanisms.L-L.coupling", "10 eV/cm"),
        ("mechanisms.acoustic-L.deformation_potential", "9.2 meV"),
        ("mechanisms.traps.rate", "10 /s"),
        ("mechanisms.traps.energy_change", "-35 eV"),
    ],
)
def test_the_implausible_is_flagged(path, value):
    (warning,) = [warning for warning in study(path, value).warnings if "implausible" in warning]
    assert re.match(f"`{path}` is ", warning)


def test_an_ion_in_a_gas_may_be_heavy():
    ion = {"extends": "reid-ramp", "valleys": {"free": {"mass": "40 u"}}}
    assert load_study({"material": ion, "field": "12 Td"}).warnings == ()


def test_every_parameter_has_its_sizes():
    unions = [get_args(get_args(union)[0]) for union in (AnyMechanism, Law)]
    parameters = {
        name
        for model in (Material, Band, *unions[0], *unions[1])
        for name in model.model_fields
        if quantity_of(model, name)
    }
    directions = {"axes", "frames"}
    bounded_elsewhere = {"fraction", "exponent", "weight", "energy_kept"}
    assert parameters - SIZES.keys() == directions | bounded_elsewhere
