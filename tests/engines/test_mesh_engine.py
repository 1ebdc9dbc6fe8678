"""The engine for full bands, against exact results and against the valley engine.

These meshes are coarse, so comparisons allow for `mesh_error` too, and so test that estimate.
"""

from dataclasses import replace

import numpy as np
import pytest
from kit import SIGMAS, brief_sampler_checks, measured, point, run
from scipy.constants import Boltzmann, e, hbar

from ssmc.engines.mesh.scattering import scattering_at
from ssmc.physics.mechanisms.given import Constant
from ssmc.study import load_material
from ssmc.validation import full_bands as exact
from tests.engines.meshes import COSINE, SILICON_VALLEYS

KT = Boltzmann * 300 / e
ALONG_Z = ["0 T", "0 T", "2 T"]


def assert_close(results, name, expected, expected_stderr=0.0, *, tight):
    value, stderr = measured(results, name)
    size = np.abs(expected)
    mesh = results["mesh_error"].values.squeeze()
    mesh = (mesh if np.ndim(value) == mesh.ndim else mesh.max()) * size
    allowed = SIGMAS * np.hypot(stderr, expected_stderr) + mesh
    assert np.all(np.abs(value - expected) <= allowed), (name, value, expected, allowed)
    assert np.all(allowed <= tight * size.max()), (name, allowed, expected)


def both_engines(changes=None, **study):
    mechanisms = {"mechanisms": changes or {}}
    on_mesh = run(material=SILICON_VALLEYS | mechanisms, **study)
    return on_mesh, run(material={"extends": "si"} | mechanisms, **study)


def assert_same(pair, *names, tight):
    for name in names:
        assert_close(pair[0], name, *measured(pair[1], name), tight=tight)
    assert pair[0]["converged"].all() and not pair[0]["overflow_fraction"].any()


def test_the_exact_formula_gives_the_tabulated_values():
    found = [exact.cosine_transport(field, [1, 1, 1]) for field in exact.COSINE_FIELDS]
    velocities, energies = zip(*(one.values() for one in found), strict=True)
    assert velocities == pytest.approx([280.96, 82854, 277353, 241845], rel=2e-5)
    assert energies == pytest.approx([0.039308, 0.064164, 0.40430, 1.2485], rel=5e-5)


@pytest.mark.parametrize("direction", [[1, 0, 0], [1, 1, 1]])
def test_a_cosine_band_at_any_field(direction):
    fields = [0.1, *exact.COSINE_FIELDS]  # the first is too weak for all but the linear response
    study = {"field": [f"{field} V/m" for field in fields], "field_direction": direction}
    results = run(material=COSINE, **study, precision="0.2%")
    expected = [exact.cosine_transport(field, direction) for field in fields]
    mobility = np.array([one["drift_velocity"] for one in expected]) / fields
    assert_close(results, "mobility", mobility, tight=0.015)
    assert_close(
        results, "mean_energy", np.array([x["mean_energy"] for x in expected]), tight=0.015
    )
    assert results["converged"].all() and not results["overflow_fraction"].any()


def test_bloch_oscillations_in_a_transient():
    field, transient = 5e7, {"duration": "0.3 ps", "points": 12}
    results = run(
        material=COSINE,
        field=f"{field} V/m",
        trajectories=4096,
        duration="2 ps",
        transient=transient,
    )
    time = results["transient"]["time"].values
    decay = exact.RATE - 1j * e * field * exact.SPACING / hbar
    start = 1 - exact.cosine_transport(0, [1, 0, 0])["mean_energy"] / (6 * exact.HOPPING)
    phase = start * (exact.RATE / decay + (1 - exact.RATE / decay) * np.exp(-decay * time))
    expected = 2 * exact.HOPPING * e * exact.SPACING / hbar * phase.imag
    value, stderr = measured(results["transient"], "velocity")
    assert (
        np.all(np.abs(value - expected) < SIGMAS * stderr) and stderr.max() < 0.02 * expected.max()
    )


def test_the_mesh_has_the_valleys_and_their_states():
    scattering = scattering_at(point(material=SILICON_VALLEYS))
    (band,), kane = scattering.bands, load_material("si").valleys["X"]
    assert (band.degeneracy, band.orientations) == (6, 3)
    assert sorted(scattering.valley_names)[-1] == "electrons [1 0 0]"
    energy = np.geomspace(0.01, 1, 30)
    for name in ("density_of_states", "wavenumber", "speed"):
        assert getattr(band, name)(energy) == pytest.approx(getattr(kane, name)(energy), rel=0.007)


def test_zero_field_gives_equilibrium_and_einsteins_relation():
    results = run(material=SILICON_VALLEYS, field=0, trajectories=2048)
    bins = results["distribution"].dataset.sel(energy=slice(0.01, 0.2))
    expected = exact.kane_distribution(bins.energy_low.values, bins.energy_high.values)
    value, stderr = measured(bins, "energy_distribution")
    assert np.all(np.abs(value - expected) < SIGMAS * stderr + 0.003 * expected)
    assert np.median(stderr / expected) < 0.02
    mobility, error = measured(results, "mobility")
    assert_close(results, "diffusion_transverse_plain", mobility * KT, error * KT, tight=0.06)
    assert_close(results, "diffusion_longitudinal", mobility * KT, error * KT, tight=0.01)
    assert results.attrs["warnings"] == "[]"


def test_kane_valleys_on_a_mesh_heat_as_they_do_in_the_valley_engine():
    pair = both_engines(
        field=["100 V/cm", "10 kV/cm", "30 kV/cm"],
        precision={"mobility": "0.15%", "diffusion_transverse": "0.7%"},
    )
    assert_same(pair, "mobility", "mean_energy", "scattering_rate", tight=0.015)
    assert_same(pair, "diffusion_transverse", tight=0.05)
    hot = [np.sort(measured(results, "valley_occupancy")[0][-1]) for results in pair]
    assert hot[0] == pytest.approx(hot[1], abs=0.015) and hot[0][-1] > 0.39
    gain = (pair[0]["drift_velocity_plain_stderr"] / pair[0]["drift_velocity_stderr"]) ** 2
    assert gain.values.ravel()[0] > 1000


@pytest.mark.parametrize("kind", ["brooks-herring", "conwell-weisskopf"])
def test_impurities_relax_the_momentum_as_in_valleys(kind):
    study = {"field": 0, "doping": "1e18 cm^-3", "precision": "0.3%"}
    assert_same(both_engines({"impurity": {"kind": kind}}, **study), "mobility", tight=0.025)


def test_the_hall_effect():
    study = {"magnetic_field": ALONG_Z, "field_direction": [2, 1, 0]}
    pair = both_engines(field=[0, "5 kV/cm"], trajectories=512, **study)
    assert_same(pair, "mobility", tight=0.02)
    assert_same(pair, "hall_factor", "hall_mobility", tight=0.08)


def test_holes_move_as_electrons_do_but_with_the_field():
    bands = COSINE["bands"] | {"valence_bands": 1}  # which is its own mirror image
    study = {"field": [0, "5 kV/cm"], "magnetic_field": ["0 T", "0 T", "10 T"], "trajectories": 256}
    holes = run(material=COSINE | {"bands": bands}, carriers="holes", **study)
    electrons = run(material=COSINE, **study)
    assert_same((holes, electrons), "mobility", "mean_energy", tight=0.03)
    assert_same((holes, electrons), "hall_factor", "hall_mobility", tight=0.12)
    for results, charge in ((holes, 1), (electrons, -1)):
        along, across, _ = results["drift_vector"].values.squeeze()[1]
        assert along * charge > 0 and across < -0.2 * abs(along)  # E × B is along −y


def test_degenerate_carriers():
    study = {"statistics": "fermi-dirac", "doping": 0, "carrier_density": "5e19 cm^-3"}
    pair = both_engines(field=[0, "10 kV/cm"], precision="0.4%", **study)
    assert_same(pair, "mobility", "mean_energy", tight=0.03)
    assert pair[0]["fermi_level"].values == pytest.approx(pair[1]["fermi_level"].values, abs=2e-4)


def test_ionisation():
    ionisation = {"kind": "impact-ionisation", "rate": "1e13 /s", "threshold": "0.4 eV"}
    pair = both_engines({"ionisation": ionisation}, field="30 kV/cm", trajectories=512)
    assert_same(pair, "ionisation_coefficient", tight=0.1)


@pytest.mark.parametrize("policy", ["constant", "raise"])
def test_a_starved_gamma_biases_both_engines_alike(policy):
    last = {"last": {"kind": "constant", "rate": "3e13 /s"}}  # Γ cuts this off before the cooling
    with brief_sampler_checks():
        pair = both_engines(
            last, field="5 kV/cm", trajectories=256, gamma="4e13 /s", gamma_policy=policy
        )
    for name in ("drift_velocity", "mean_energy"):
        (value, error), (expected, its_error) = (measured(one["gamma"], name) for one in pair)
        allowed = SIGMAS * np.hypot(error, its_error) + pair[0]["mesh_error"].item() * expected
        assert abs(value - expected) < allowed < 0.03 * expected
    assert pair[0]["gamma"]["overflow_fraction"].item() > 0
    assert pair[0]["gamma"]["estimator_disagreement"].item() < SIGMAS


@pytest.mark.parametrize("magnetic", [["0 T"] * 3, ALONG_Z])
def test_recorded_flights_follow_the_rates(magnetic):
    study = {"field": "20 kV/cm", "magnetic_field": magnetic, "trajectories": 32, "flights": 64}
    results = run(material=SILICON_VALLEYS, **study, gamma=["1e15 /s"])
    assert results["sampler_passed"].item() and results["sampler_flights"].item() > 30_000
    flights = results["flights"].dataset.squeeze()
    assert exact._kane(flights.k_before.values.astype(float)) == pytest.approx(
        flights.flight_energy.values, rel=0.03, abs=2e-3
    )


def test_a_rate_for_each_state(monkeypatch):
    """The mobility is ⟨v²τ⟩/kT in equilibrium, whatever τ(k) is."""

    def factor(k):
        return 1 + 0.8 * np.tanh(
            60 * np.sin(np.pi * k[:, :1]) ** 2 * np.sin(np.pi * k[:, 1:2]) ** 2
        )

    def symmetric(k):
        return sum(factor(np.roll(k, shift, axis=1)) ** 4 for shift in range(3)) / 3

    channels = Constant.channels
    monkeypatch.setattr(
        Constant, "channels", lambda *a: [replace(c, state_factor=symmetric) for c in channels(*a)]
    )
    bath = COSINE["mechanisms"]["bath"] | {"rate": "2e13 /s"}
    material = COSINE | {"mechanisms": {"bath": bath}, "max_energy": "1 eV"}
    results = run(material=material, field=[0, "100 V/cm"], precision="0.2%")
    k = (np.indices((48,) * 3).reshape(3, -1).T + 0.5) / 48
    weights = np.exp(2 * exact.HOPPING * np.cos(2 * np.pi * k).sum(axis=1) / KT)
    speed = 2 * exact.HOPPING * e * exact.SPACING / hbar * np.sin(2 * np.pi * k[:, 0])
    mobility = np.average(speed**2 / (2e13 * symmetric(k)[:, 0]), weights=weights) / KT
    assert mobility < 0.95 * exact.cosine_transport(1, [1, 0, 0])["drift_velocity"] / 2
    assert_close(results, "mobility", np.full(2, mobility), tight=0.015)
    at_rest = exact.cosine_transport(0, [1, 0, 0])["mean_energy"]
    assert_close(results, "mean_energy", np.full(2, at_rest), tight=0.015)
    assert not results["overflow_fraction"].any()


def test_carriers_that_leave_the_window_are_counted():
    material = COSINE | {"bands": COSINE["bands"] | {"window": "0.3 eV"}}
    results = run(material=material, field=[0, "60 kV/cm"], trajectories=256)
    cool, hot = results["beyond_table_fraction"].values.ravel()
    assert 0 < cool < 1e-4 and hot > 0.03
    assert results["converged"].values.ravel().tolist() == [True, False]
    assert "past 0.3 eV, where the bands' window ends" in results["reason"].values.ravel()[1]
    assert "At 0 V/cm" not in results.attrs["warnings"]


def test_degenerate_carriers_in_a_band_with_a_top():
    phonon = {"kind": "optical", "phonon_energy": "41.3 meV", "coupling": "1e9 eV/cm"}
    phonons = {
        "high": phonon,
        "low": phonon | {"phonon_energy": "13.1 meV", "coupling": "3e8 eV/cm"},
    }
    material = COSINE | {"density": "3000 kg/m^3", "mechanisms": phonons}
    study = {"statistics": "fermi-dirac", "carrier_density": "5e19 cm^-3", "precision": "0.7%"}
    results = run(material=material, field=[0, "3 kV/cm"], **study)
    (at_rest, driven), errors = measured(results, "mobility")
    assert abs(driven - at_rest) < SIGMAS * np.hypot(*errors) < 0.04 * at_rest
    assert np.isfinite(results["mobility_tensor"].values.squeeze()[0]).all()
    assert results["converged"].all()
