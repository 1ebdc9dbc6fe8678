"""Transport against closed forms and quadrature."""

import numpy as np
import pytest
from kit import SIGMAS, SMALLEST_P, assert_agrees, measured, run, spherical
from scipy.constants import e, k, m_e
from scipy.integrate import quad
from scipy.stats import norm

from ssmc.study import load_material
from ssmc.validation.exact import drude, maxwellian_mean_energy
from ssmc.validation.rode import gaas_mobility
from ssmc.validation.silicon import silicon_mobility

KT = k * 300 / e


def constant_rate(mass_ratio):
    law = {"kind": "recoil", "mass_ratio": mass_ratio}
    return spherical(drag={"kind": "constant", "rate": "1e13 /s", "angular_law": law})


def test_drude_transport_for_a_constant_rate():
    results = run(material=constant_rate(0.01), field="2 kV/cm", trajectories=8192)
    exact = drude(2e5, 0.32, 1e13, 0.01)
    for name in ("drift_velocity", "mean_energy", "diffusion_longitudinal", "diffusion_transverse"):
        assert_agrees(results, name, exact[name], tight=2e-3)
        assert_agrees(results, f"{name}_plain", exact[name], tight=0.012)
    assert_agrees(results, "scattering_rate", 1e13, tight=1e-3)
    assert results["converged"].item()


def test_drude_drift_vector_in_an_oblique_magnetic_field():
    field, magnetic = 1e5 * np.array([1, 2, 2]) / 3, np.array([3.0, -20.0, 9.0])
    results = run(material=constant_rate(0.01), field="1 kV/cm", field_direction=[1, 2, 2],
                  magnetic_field=[f"{b} T" for b in magnetic], trajectories=1024)  # fmt: skip
    mobility = drude(1.0, 0.32, 1e13, 0.01)["drift_velocity"]
    velocity = np.linalg.solve(np.eye(3) / mobility + np.cross(np.eye(3), magnetic).T, -field)
    assert_agrees(results, "drift_vector", velocity, tight=1e-3)
    assert_agrees(results, "hall_mobility", mobility, tight=1e-3)
    assert_agrees(results, "hall_factor", 1.0, tight=1e-3)


@pytest.mark.parametrize("name", ["si-simple", "si", "gaas"])
def test_a_preset_relaxes_to_boltzmann_over_its_valleys(name):
    """Degenerate doping starts the carriers far from that distribution, so they must relax."""
    results = run(material=name, disable=["impurity"], field=0, doping="1e21 cm^-3",
                  temperature="700 K", trajectories=3072)  # fmt: skip
    relaxation = results["relaxation"]["mean_energy"].values.ravel()
    assert relaxation[0] > 1.15 * relaxation[-1] and results["converged"].item()
    bands, kt = list(load_material(name).valleys.values()), k * 700 / e
    distribution = results["distribution"]

    def carriers(band, low=0.0, high=4.0, power=0):
        def density(x):
            return x**power * band.density_of_states(x) / 1e44 * np.exp(-(x + band.offset) / kt)

        return band.degeneracy * quad(density, low, high, epsabs=0)[0]

    total = sum(map(carriers, bands))
    energy = sum(carriers(band, power=1) for band in bands) / total
    assert_agrees(results, "mean_energy", energy, tight=2e-3)
    assert_agrees(results, "mean_energy_plain", energy, tight=4e-3)
    shares = [carriers(b) / total / b.orientations for b in bands for _ in range(b.orientations)]
    assert_agrees(results, "valley_occupancy", shares, tight=0.01)

    low, high = distribution["energy_low"].values, distribution["energy_high"].values
    bins = np.flatnonzero(high < 7 * kt)
    exact = [sum(carriers(band, low[i], high[i]) for band in bands) / total for i in bins]
    value, stderr = measured(distribution, "energy_distribution")
    scores = (value[bins] - exact / (high - low)[bins]) / stderr[bins]
    assert np.abs(scores).max() < norm.isf(SMALLEST_P / 2 / len(bins))
    assert np.median(stderr[bins] / value[bins]) < 0.03


@pytest.mark.parametrize(("temperature", "doping"), [(300, 0), (120, 0), (300, 1e23)])
def test_silicon_at_zero_field(temperature, doping):
    results = run(material="si", field=0, temperature=f"{temperature} K", doping=f"{doping} m^-3",
                  precision="0.08%")  # fmt: skip
    mobility = silicon_mobility(temperature, doping)
    assert_agrees(results, "mobility", mobility, tight=1e-3)
    assert_agrees(results, "mean_energy", maxwellian_mean_energy(temperature, 0.5), tight=1e-3)
    for name in ("diffusion_longitudinal", "diffusion_transverse"):  # Einstein's relation
        assert_agrees(results, name, mobility * k * temperature / e, tight=4e-3)
        assert_agrees(results, f"{name}_plain", mobility * k * temperature / e, tight=0.02)


@pytest.mark.parametrize("field", ["1e-4 V/cm", "0.05 V/cm", "5 V/cm"])
def test_weak_fields_give_the_quadrature_mobility(field):
    results = run(material="si", field=field, precision="0.1%")
    assert_agrees(results, "mobility", silicon_mobility(), tight=1.1e-3)


def test_quadrature_mobility_with_elastic_phonons_and_impurities():
    elastic = {"acoustic": {"kind": "acoustic-elastic", "deformation_potential": "9 eV"}}
    results = run(material={"extends": "si-simple", "mechanisms": elastic}, field=0,
                  doping="1e15 cm^-3", precision={"mobility": "0.1%"})  # fmt: skip
    assert_agrees(results, "mobility", 0.24103, 0.000005, tight=1.1e-3)
    assert results["converged"].item()


def test_einstein_relation_with_inelastic_anisotropic_scattering():
    results = run(material="si-simple", field=0, doping="1e15 cm^-3", trajectories=2048)
    mobility, stderr = measured(results, "mobility")
    assert_agrees(results, "diffusion_longitudinal", mobility * KT, stderr * KT, tight=2e-3)
    assert_agrees(results, "diffusion_transverse_plain", mobility * KT, stderr * KT, tight=0.012)
    assert results["estimator_disagreement"].item() < SIGMAS


def test_velocity_after_a_field_step():
    transient = {"duration": "0.5 ps", "points": 10, "trajectories": 200_000}
    results = run(
        material=constant_rate(1e-4), field="20 kV/cm", trajectories=2, transient=transient
    )
    time = results["transient"]["time"].values
    velocity = e * 2e6 / (0.32 * m_e * 1e13) * -np.expm1(-1e13 * time)
    assert_agrees(results["transient"], "velocity", velocity, tight=6e-3)


def test_thresholds_move_no_carriers_one_way():
    """In `gaas` at rest the energy is conserved modulo the phonon, so a leak would pile up."""
    results = run(material="gaas", field=0, trajectories=50_000, burn_in="100 ps", duration="50 ps")
    assert_agrees(results, "mobility", gaas_mobility(300), tight=1.5e-3)
