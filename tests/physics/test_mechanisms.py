"""Every mechanism's rate and sampled final states, against the golden rule by quadrature."""

from typing import get_args

import golden_rule as oracle
import numpy as np
import pytest
from kit import SIGMAS, SMALLEST_P, point
from scipy.integrate import cumulative_trapezoid
from scipy.stats import kstest

from ssmc import InputError
from ssmc.batches.flights import record_flights
from ssmc.physics.mechanisms import AnyMechanism
from ssmc.physics.mechanisms.impurity import Calibration
from ssmc.physics.scattering import Scattering
from ssmc.study import load_material, load_study

CONDITIONS = {"temperature": f"{oracle.TEMPERATURE} K", "doping": f"{oracle.DOPING} m^-3"}
FINE_TURNS = np.concatenate([[0], np.geomspace(1e-12, 1, 40_000)])


def scattering(name):
    at = point(material=oracle.material(name), **CONDITIONS)
    return Scattering(at.material, at.temperature, at.doping)


def test_every_kind_has_a_case():
    kinds = {
        get_args(kind.model_fields["kind"].annotation)[0]
        for kind in get_args(get_args(AnyMechanism)[0])
    }
    # These have no matrix element here, and tests of their own.
    assert kinds - {"impact-ionisation", "perturbo"} == {name.split()[0] for name in oracle.CASES}


@pytest.mark.parametrize("name", oracle.CASES)
def test_rate_and_momentum_loss(name):
    energy, ours = np.array([0.004, 0.025, 0.0451, 0.3, 1.5]), scattering(name)
    laws = oracle.CASES[name][1]
    for law, channel in zip(laws, ours.channels[0].values(), strict=True):
        density, _ = law(energy[:, None], FINE_TURNS)
        rate = np.trapezoid(density, FINE_TURNS)
        np.testing.assert_allclose(channel.rate(energy), rate, rtol=2e-6)
        final = np.maximum(energy + channel.energy_change, 1e-9)[:, None]
        weight, turn, _ = channel.law.outcomes(ours.bands[0], energy[:, None], final)
        expected = np.trapezoid(density * FINE_TURNS, FINE_TURNS)
        np.testing.assert_allclose(rate * (weight * turn).sum(axis=-1), expected, rtol=1e-5)


@pytest.mark.parametrize("name", oracle.CASES)
def test_sampled_final_states(name):
    # A field and a second mechanism spread the carriers over 0.3 eV, where α matters.
    cooling = {"kind": "constant", "rate": "1e12 /s", "energy_change": "-0.2 eV"}
    at = point(material=oracle.material(name, cooling=cooling), field="10 kV/cm", **CONDITIONS)
    flights = record_flights(at, trajectories=200, flights=60, seed=1, burn_in=3e-12)
    for index, law in enumerate(oracle.CASES[name][1]):
        # Below 3 meV the oracle's iteration for acoustic phonons is slow; at a threshold, empty.
        chosen = (flights.mechanism == index) & (flights.energy > 0.003)
        chosen[chosen] = law(flights.energy[chosen, None], np.array([0.5, 1]))[1][:, 0] > 0.002
        chosen = np.flatnonzero(chosen)[:4000]
        assert len(chosen) > 250
        before, after = (
            flights.k_before[chosen].astype(float),
            flights.k_after[chosen].astype(float),
        )
        size = np.linalg.norm(after, axis=1)
        before, after = before / np.linalg.norm(before, axis=1)[:, None], after / size[:, None]
        turn = ((after - before) ** 2).sum(axis=1) / 4
        density, final = law(flights.energy[chosen, None], oracle.TURNS)
        running = cumulative_trapezoid(density, oracle.TURNS, initial=0)
        quantile = [
            np.interp(w, oracle.TURNS, row / row[-1]) for w, row in zip(turn, running, strict=True)
        ]
        assert kstest(quantile, "uniform").pvalue > SMALLEST_P

        expected = [np.interp(w, oracle.TURNS, row) for w, row in zip(turn, final, strict=True)]
        np.testing.assert_allclose(size, oracle.wavenumber(np.array(expected)), rtol=2e-5)

        first = np.cross(before, [0.6, 0.0, 0.8])
        azimuth = np.arctan2(
            (after * first).sum(axis=1), (after * np.cross(before, first)).sum(axis=1)
        )
        assert kstest(azimuth, "uniform", args=(-np.pi, 2 * np.pi)).pvalue > SMALLEST_P


def test_acoustic_phonons_in_the_cold():
    """At 4 K the Bose factor dies within the allowed phonons, and the rejection step decides."""
    at = point(material="si-simple", temperature="4 K", field="3 V/cm")
    flights = record_flights(at, trajectories=1000, flights=200, seed=1, burn_in=1e-8)
    ours = Scattering(at.material, 4.0, 0.0)
    band = ours.bands[0]
    unit = band.wavenumber(np.ones(1))
    for index in (0, 1):
        chosen = flights.mechanism == index
        energy = flights.energy[chosen]
        change = (
            np.linalg.norm(flights.k_after[chosen].astype(float), axis=1) / unit
        ) ** 2 - energy
        weight, _, final = ours.channels[0][index].law.outcomes(
            band, energy[:, None], energy[:, None]
        )
        for power in (1, 2):
            residual = change**power - (weight * (final - energy[:, None]) ** power).sum(axis=1)
            assert abs(residual.mean()) < SIGMAS * residual.std() / np.sqrt(len(residual))
        assert chosen.sum() > 2000


def test_a_calibration_meets_its_table_smoothly_and_is_constant_beyond():
    doping, factor = [1e21, 1e22, 1e24, 1e25], [3.0, 1.5, 2.0, 4.0]
    table = Calibration.model_validate({"doping": [f"{n} m^-3" for n in doping], "factor": factor})
    assert [table.at(n) for n in (1.0, *doping, 1e30)] == pytest.approx([3, *factor, 4])
    for n in doping:
        below, at, above = np.log([table.at(n * np.exp(step)) for step in (-1e-4, 0, 1e-4)])
        assert (above - at) / 1e-4 == pytest.approx((at - below) / 1e-4, abs=1e-3)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"g1": {"coupling": 0}}, "`first_order`"),
        ({"impurity": {"calibration": {"doping": ["1e16 cm^-3"], "factor": [1, 2]}}}, "for each"),
    ],
)
def test_a_coupling_of_nothing_and_a_ragged_calibration_are_refused(change, message):
    with pytest.raises(InputError, match=message):
        load_material({"extends": "si", "mechanisms": change})


def test_a_calibration_does_not_pass_to_another_kind():
    table = {"doping": ["1e16 cm^-3"], "factor": [2]}
    material = {"extends": "si", "mechanisms": {"impurity": {"calibration": table}}}
    kinds = {"mechanisms.impurity.kind": ["brooks-herring", "ridley"]}
    with pytest.raises(InputError, match="calibration"):
        load_study({"material": material, "field": 0, "set": kinds})
