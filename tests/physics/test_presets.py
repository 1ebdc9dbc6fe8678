"""The presets' rates: reference values, detailed balance, and where carriers land and start."""

import numpy as np
import pytest
from kit import SMALLEST_P, point, spherical
from scipy.constants import e, hbar, k, m_e, pi
from scipy.integrate import quad
from scipy.optimize import brentq
from scipy.stats import chisquare

from ssmc import InputError
from ssmc.batches.flights import record_flights
from ssmc.physics.equilibrium import Equilibrium
from ssmc.physics.scattering import Scattering
from ssmc.study import load_material


def test_si_simple_rates_match_an_independent_code():
    rates = Scattering(load_material("si-simple"), 300, 1e21).rates([0.00225, 0.025, 0.3])
    expected = [
        [3.3516e11, 1.6760e11, 6.0127e11],
        [8.4634e11, 7.8314e11, 2.0042e12],
        [2.2730e12, 3.4714e12, 6.9428e12],
    ]
    np.testing.assert_allclose(rates.T, expected, rtol=3e-5)  # five digits are given


@pytest.mark.parametrize("name", ["si-simple", "si", "gaas"])
@pytest.mark.parametrize("temperature", [30.0, 300.0])
def test_detailed_balance(name, temperature):
    """In equilibrium, events from ε to ε′ are as frequent as from ε′ to ε.

    So the flux from band a to band b, weighted by f(ε, ε′), is that from b to a with f(ε′, ε).
    """
    ours, kt = Scattering(load_material(name), temperature, 1e22), k * temperature / e
    roots = np.linspace(0, np.sqrt(40 * kt), 4001)[1:]
    flux = {}
    for a, band in enumerate(ours.bands):
        for index, channel in ours.channels[a].items():
            b, change = ours.final_band(a, channel), ours.kinetic_change(a, channel)
            energy = roots**2 + max(-change, 0)
            weight, _, final = channel.law.outcomes(
                band, energy[:, None], roots[:, None] ** 2 + max(change, 0)
            )
            start, end = energy[:, None] + band.offset, final + ours.bands[b].offset
            events = band.degeneracy * band.density_of_states(energy) * channel.rate(energy) * roots
            events = events[:, None] * weight * np.exp(-start / kt)
            family = ours.names[index].split(" ")[0]
            flux.setdefault((family, a, b), np.zeros(2))
            flux[family, a, b] += [
                (events * np.sqrt(start) * end).sum(),
                (events * np.sqrt(end) * start).sum(),
            ]
    for (family, a, b), (forward, _) in flux.items():
        assert forward == pytest.approx(flux[family, b, a][1], rel=2e-6, abs=0), family


def test_silicon_keeps_its_axis_in_g_and_changes_it_evenly_in_f():
    flights = record_flights(
        point(material="si", field="50 kV/cm"), trajectories=100, flights=500, seed=1
    )
    same = np.diff(flights.trajectory) == 0
    shift = (np.diff(flights.valley) % 3)[same]
    is_f = np.array([name.startswith("f") for name in flights.mechanisms])[flights.mechanism[:-1]][
        same
    ]
    assert not shift[~is_f].any() and shift[is_f].all()
    assert chisquare(np.bincount(shift[is_f])[1:]).pvalue > SMALLEST_P


@pytest.mark.parametrize("doping", [0, 1e21, 5e25])
def test_initial_energies_are_fermi_dirac(doping):
    kt = k * 300 / e
    states = (2 * 0.32 * m_e * e * kt / hbar**2) ** 1.5 / (2 * pi**2)

    def moment(power, level):
        return quad(lambda x: x**power / (1 + np.exp(x - level)), 0, 80, epsabs=0)[0]

    level = brentq(lambda eta: states * moment(0.5, eta) / doping - 1, -30, 30) if doping else -30
    bands = list(load_material("si-simple").valleys.values())
    _, energy = Equilibrium(bands, 300, doping).sample((np.arange(200_000) + 0.5) / 200_000)
    assert energy.mean() == pytest.approx(kt * moment(1.5, level) / moment(0.5, level), rel=2e-5)


@pytest.mark.parametrize(
    ("mechanism", "message"),
    [
        ({"kind": "polar-optical", "phonon_energy": "30 meV"}, "optical_permittivity"),
        ({"kind": "constant", "rate": "1 /ps", "to": "L"}, "L"),
        ({"kind": "constant", "rate": "1 /ps", "angular_law": "polar"}, "energy_change"),
        (
            {"kind": "intervalley", "phonon_energy": "30 meV", "coupling": "1e8 eV/cm"},
            "no final valley",
        ),
        ({"kind": "callable", "rate": lambda energy: 1e12 - 1e13 * energy}, "not negative"),
        ({"kind": "callable", "rate": lambda energy: float(energy)}, "NumPy arrays"),
    ],
)
def test_a_senseless_mechanism_is_refused_by_name(mechanism, message):
    with pytest.raises(InputError, match=f"culprit.*{message}"):
        load_material(spherical(culprit=mechanism))


def test_fingerprint_follows_physics_and_not_names():
    def fingerprint(name="a", slope=1.0, **law):
        mechanism = {"kind": "callable", "rate": lambda energy: 1e12 * (1 + slope * energy), **law}
        return load_material({**spherical(only=mechanism), "name": name}).fingerprint

    laws = [
        {"angular_law": {"kind": kind, "screening_energy": "1 meV"}}
        for kind in ("piezoelectric", "screened-coulomb")
    ]
    assert fingerprint(name="b") == fingerprint()
    assert (
        len({fingerprint(), fingerprint(slope=1.001), *(fingerprint(**law) for law in laws)}) == 4
    )
