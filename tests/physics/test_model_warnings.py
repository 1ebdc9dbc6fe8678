"""A model that is used outside its range, or to no effect, says so. A sound one stays quiet."""

import re
from math import exp, gamma

import pytest
from kit import SIGMAS, assert_agrees, measured, run, spherical
from scipy.constants import e, epsilon_0, hbar, k, m_e, pi
from scipy.integrate import quad

from ssmc.study import load_study
from ssmc.validation.exact import elastic_mobility
from ssmc.validation.rode import gaas_mobility

ELASTIC = {"kind": "acoustic-elastic", "deformation_potential": "9 eV"}
INELASTIC = ELASTIC | {"kind": "acoustic-inelastic"}
PIEZOELECTRIC = {"kind": "piezoelectric", "coupling": 0.052}
POLAR = {"kind": "polar-optical", "phonon_energy": "35.36 meV"}
CONSTANT = {"kind": "constant", "rate": "1e13 /s"}
NO_F = {"material": "si", "disable": ["f1", "f2", "f3"]}
# At zero field carriers start in equilibrium, so many short trajectories tell the most.
AT_REST = {"trajectories": 65536, "burn_in": 0, "duration": "2 ps"}


def extended(preset, **mechanisms):
    return {"extends": preset, "mechanisms": mechanisms}


def warnings(**study):
    """But for the one about the preset's range."""
    found = load_study({"material": "si", "field": 0} | study).warnings
    return [warning for warning in found if "leaves the range" not in warning]


COLD_GAAS = extended(
    "gaas",
    piezoelectric=PIEZOELECTRIC,
    **{"acoustic-Γ": INELASTIC | {"valley": "Γ", "deformation_potential": "7.01 eV"}},
)
TWO_SETS = {"valleys": {"a": {"mass": 0.1}, "b": {"mass": 0.5}}}
L_GAMMA = {"between": ["L", "Gamma"], "phonon_energy": "27.8 meV", "coupling": "1e9 eV/cm"}

FLAGGED = [
    ({"temperature": "20 K"}, "elastic approximation .* 'acoustic'.*acoustic-inelastic"),
    ({"temperature": "20 K", "field": "10 V/cm"}, "elastic approximation .* energy loss"),
    ({"material": spherical(a=ELASTIC), "field": "1 kV/cm"}, "100% of the energy loss"),
    ({"material": "gaas", "temperature": "10 K"}, "piezoelectric scattering would outweigh"),
    ({"material": COLD_GAAS, "temperature": "0.5 K"}, "equipartition.* 'piezoelectric'"),
    ({"temperature": "77 K", "doping": "1e16 cm^-3"}, "Born approximation .* above 124 K"),
    ({"doping": "8e18 cm^-3"}, r"Debye screening .* below 3.\de\+18"),
    ({"doping": "1e20 cm^-3"}, "degenerate at 300 K"),
    ({"material": "si-simple", "temperature": "10 K", "doping": "5e15 cm^-3"}, "cut-off"),
    ({"material": "gaas", "magnetic_field": "30 T"}, "30 T is quantising.* below 14 T"),
    ({"set": {"mechanisms.f2.coupling": "4e9 eV/cm"}}, "free path"),
    # Double counting
    ({"material": extended("gaas", second=POLAR)}, "'polar' and 'second'.* 2 times.*`weight`"),
    ({"material": extended("gaas", polar={"weight": 1.5})}, "1.5 times"),
    ({"material": extended("si", more={"kind": "ridley"})}, "'impurity' and 'more' each"),
    ({"material": extended("si", more=INELASTIC)}, "'acoustic' and 'more' each"),
    ({"material": extended("gaas", a=PIEZOELECTRIC, b=PIEZOELECTRIC)}, "'a' and 'b' each"),
    ({"material": extended("gaas", back={"kind": "intervalley", **L_GAMMA})}, "both directions"),
    # Results that depend on the start
    ({"material": {"extends": "gaas", "valleys": {"G": {"mass": 0.07}}}}, r"L, X\) and \(G\)"),
    ({"material": "gaas", "disable": ["Γ-L", "Γ-X"]}, r"\(Gamma\) and \(L, X\)"),
    (
        {
            "material": TWO_SETS
            | {"mechanisms": {"s": CONSTANT, "hop": CONSTANT | {"rate": 0, "to": "b"}}}
        },
        "No mechanism joins the valleys",
    ),
    (NO_F | {"field": "10 kV/cm"}, "orientations of X"),
    # Keys without effect
    ({"material": "reid-ramp", "field": "12 Td", "temperature": ["77 K", "1000 K"]}, "`temperat"),
    ({"doping": [0, "1e15 cm^-3"], "disable": "impurity"}, "no impurity mechanism"),
    ({"material": "gaas", "field_direction": [[1, 0, 0], [1, 1, 1]]}, "`field_direction`"),
    ({"field_direction": [[1, 0, 0], [1, 1, 1]]}, "`field_direction`"),
    ({"field": "9 kV/cm", "field_direction": [[1, 1, 0], [0, -1, 1]]}, "`field_direction`"),
    ({"set": {"lattice_constant": ["5 Å", "6 Å"]}}, "sweep of `lattice_constant`"),
    ({"set": {"permittivity": [11, 12], "sound_speed": ["8 km/s", "9 km/s"]}}, "`permittivity`"),
    ({"set": {"mechanisms.impurity.kind": ["ridley", "brooks-herring"]}}, "impurity.kind`"),
    ({"set": {"valleys.X.offset": [0, "0.1 eV"]}}, "sweep of `valleys.X.offset`"),
    ({"set": {"optical_permittivity": 10}}, "Setting `optical_permittivity` has no effect"),
]

QUIET = [
    {"temperature": "77 K", "field": [0, "10 V/cm", "10 kV/cm"]},
    {"material": "gaas", "temperature": "77 K", "field": [0, "1 V/cm"]},
    {"material": COLD_GAAS, "temperature": "4 K"},
    {"material": extended("gaas", none=PIEZOELECTRIC | {"coupling": 0}), "temperature": "10 K"},
    {"material": spherical(a=ELASTIC)},
    {"temperature": "77 K", "doping": "1e12 cm^-3"},  # too few ions to matter
    {"material": "gaas", "magnetic_field": "10 T"},
    {"material": "reid-ramp", "field": "12 Td", "temperature": 0, "magnetic_field": "200 Hx"},
    {"material": extended("gaas", polar={"weight": 0.3}, second=POLAR | {"weight": 0.7})},
    NO_F,
    NO_F | {"field": "10 kV/cm", "field_direction": [1, 1, 1]},
    {"material": spherical(s=CONSTANT), "temperature": ["77 K", "300 K"]},  # keeps its energy
    {"material": "reid-ramp", "temperature": [0, "300 K"], "transient": {"duration": "1 ns"}},
    {"field": "9 kV/cm", "field_direction": [[1, 0, 0], [0, 1, 0], [1, 1, 1]]},
    {"material": "gaas", "magnetic_field": "1 T", "field_direction": [[1, 0, 0], [0, 0, 1]]},
    {"doping": [0, "1e16 cm^-3"], "set": {"permittivity": [11, 12]}},
    {"set": {"name": "mine", "permittivity": 11.7, "density": "2400 kg/m^3"}},
]


@pytest.mark.parametrize(("study", "words"), FLAGGED, ids=[words for _, words in FLAGGED])
def test_flagged_once(study, words):
    (warning,) = warnings(**study)
    assert re.search(words, warning), warning


@pytest.mark.parametrize("study", QUIET)
def test_quiet(study):
    assert warnings(**study) == []


def test_cold_gallium_arsenide_is_told_both_cures_and_they_work():
    elastic, piezoelectric = warnings(material="gaas", temperature=["4 K", "77 K"])
    assert "acoustic-inelastic" in elastic and "kind: piezoelectric" in piezoelectric
    mass, kt = 0.063 * m_e, k * 4

    def lifetime(x):
        """Of momentum, at the energy x kT. The deformation potential is a twentieth of the rate."""
        speed = (2 * x * kt / mass) ** 0.5
        piezo = (e * 0.052) ** 2 * kt / (2 * pi * 12.9 * epsilon_0 * hbar**2 * speed)
        return 1 / (piezo + (7.01 * e * mass) ** 2 * kt * speed / (pi * hbar**4 * 5320 * 5240**2))

    mean = quad(lambda x: lifetime(x) * x**1.5 * exp(-x) / gamma(2.5), 0, 40, epsabs=0)[0]
    results = run(material=COLD_GAAS, field=0, temperature="4 K", **AT_REST)
    assert_agrees(results, "mobility", e * mean / mass, tight=0.01)  # 3.6e6 cm²/Vs


@pytest.mark.parametrize(("temperature", "flagged"), [(30, True), (150, False)])
def test_the_elastic_warning_comes_where_the_mobility_is_5_percent_off(temperature, flagged):
    study = {"field": 0, "temperature": f"{temperature} K"}
    results = run(material=spherical(a=INELASTIC), precision={"mobility": "0.3%"}, **study)
    inelastic, stderr = measured(results, "mobility")
    elastic = elastic_mobility(
        temperature=temperature,
        doping=0,
        mass=0.32,
        deformation_potential=9,
        stiffness=2329 * 9040**2,
        permittivity=11.7,
    )
    error = abs(elastic / inelastic - 1)
    assert abs(error - 0.05) > SIGMAS * stderr / inelastic
    assert (error > 0.05) == flagged == bool(warnings(material=spherical(a=ELASTIC), **study))


def test_two_halves_of_a_polar_mode_are_the_whole():
    halves = extended("gaas", polar={"weight": 0.5}, second=POLAR | {"weight": "50%"})
    results = run(material=halves, field=0, **AT_REST)
    assert_agrees(results, "mobility", gaas_mobility(300), tight=5e-3)
