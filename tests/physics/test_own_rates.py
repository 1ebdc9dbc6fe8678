"""Rates that users bring: tables, narrow peaks, and callables that depend on direction."""

import json

import numpy as np
import pytest
import yaml
from kit import assert_agrees, measured, point, run, spherical
from scipy.constants import e, k, m_e
from scipy.integrate import quad

from ssmc.engines.valleys.tables.rates import rates_at
from ssmc.physics.export import export_material
from ssmc.study import load_material

KT = k * 300 / e


@pytest.mark.parametrize(("name", "doping"), [("si", 0), ("si", 1e23), ("gaas", 0)])
def test_exported_rates_give_the_same_transport(name, doping, tmp_path):
    export_material(load_material(name), 300, doping, tmp_path)
    study = {"field": "5 kV/cm", "trajectories": 4096}
    original = run(material=name, doping=f"{doping} m^-3", **study)
    table = run(material=str(tmp_path / "material.yaml"), **study)
    assert json.loads(table.attrs["warnings"]) == []
    for quantity in ("drift_velocity", "mean_energy", "scattering_rate"):
        assert_agrees(table, quantity, *measured(original, quantity), tight=2e-3)
    assert_agrees(table, "valley_occupancy", *measured(original, "valley_occupancy"), tight=0.01)


def test_broken_detailed_balance_is_named(tmp_path):
    export_material(load_material("si"), 300, 0, tmp_path)
    path = tmp_path / "material.yaml"
    assert len(load_material(path).warnings(250)) == 6  # the table is for another temperature
    content = yaml.safe_load(path.read_text())
    del content["mechanisms"]["g3 absorption"]
    path.write_text(yaml.safe_dump(content))
    (warning,) = load_material(path).warnings(300)
    assert "g3 emission" in warning and "detailed balance" in warning


def test_a_peak_narrower_than_any_cell_keeps_its_area():
    energies, rates = [0, 0.05, 0.050001, 0.050002, 3], [1e12, 1e12, 1e17, 1e12, 1e12]
    material = spherical(peak={"kind": "tabulated", "energies": energies, "rates": rates})
    tables = rates_at(point(material=material))
    (at_nodes,), _ = tables.bands[0].at_nodes(np.inf)
    assert np.trapezoid(at_nodes - 1e12, tables.grid.nodes) == pytest.approx(1e-6 * (1e17 - 1e12))
    assert (
        "finer than the tables"
        in run(material=material, field=0, trajectories=64).attrs["warnings"]
    )


def test_a_narrow_peak_scatters_as_often_as_it_should():
    peak = {"kind": "resonance", "energy": "40 meV", "width": "0.2 meV", "rate": "2e14 /s"}
    material = {"extends": "si-simple", "mechanisms": {"peak": peak}}
    results = run(material=material, field=0, trajectories=1024)
    maxwell = quad(
        lambda x: 2e14 * np.exp(-0.5 * ((x - 0.04) / 2e-4) ** 2 - x / KT) * x**0.5, 0.038, 0.042
    )
    expected = maxwell[0] / (KT**1.5 * np.sqrt(np.pi) / 2)
    rate, rate_stderr = measured(results, "scattering_rate")
    share = results.to_dataset().sel(mechanism="peak")
    assert_agrees(
        share, "mechanism_fraction", expected / rate, expected * rate_stderr / rate**2, tight=5e-3
    )


def test_carriers_past_a_table_are_flagged():
    loss = {"kind": "tabulated", "energies": [0, 0.15], "rates": [0, 1e12], "energy_change": "0 eV"}
    results = run(material={"extends": "si", "mechanisms": {"short": loss}}, field="10 kV/cm")
    assert not results["converged"].item()
    assert "past 0.15 eV" in results["reason"].item()
    assert 0.01 < results["beyond_table_fraction"].item() < 0.2


def test_a_rate_that_depends_on_direction():
    """With R = R₀ (1 + n_x²) and isotropic final states, f ∝ 1/R, and D_i = ⟨v_i²/R⟩."""

    def rate(energy, k):
        return 1e13 * (1 + k[:, 0] ** 2 / (k**2).sum(axis=1))

    def average(function):
        return quad(lambda c: function(c) / (1 + c * c), 0, 1)[0] / (np.pi / 4)

    material = spherical(directed={"kind": "callable", "rate": rate, "directional": True})
    study = {
        "material": material,
        "field_direction": [[1, 0, 0], [0, 0, 1]],
        "trajectories": 40_000,
    }
    results = run(field=0, **study)
    shapes = [
        average(lambda c: c * c / (1 + c * c)),
        average(lambda c: (1 - c * c) / 2 / (1 + c * c)),
    ]
    diffusion = 3 * KT * e / (0.32 * m_e * 1e13) * np.array(shapes)
    assert_agrees(results, "diffusion_longitudinal", diffusion, tight=0.01)
    assert_agrees(results, "scattering_rate", 1e13 * 4 / np.pi, tight=3e-4)
    assert np.isnan(results["mobility"]).all() and "use a weak field" in results.attrs["warnings"]

    # In a weak field v = a ⟨∂(v/R)/∂v⟩. The estimator must hold, and still beat the plain one.
    def slopes(c):
        along_x = 1 / (1 + c * c) - 2 * c * c * (1 - c * c) / (1 + c * c) ** 2
        return along_x, 1 / (1 + c * c) + c * c * (1 - c * c) / (1 + c * c) ** 2

    mobility = [e / (0.32 * m_e * 1e13) * average(lambda c, i=i: slopes(c)[i]) for i in (0, 1)]
    results = run(field="300 V/cm", **study)
    assert_agrees(results, "mobility", mobility, tight=4e-3)
    assert (results["drift_velocity_stderr"] < results["drift_velocity_plain_stderr"] / 4).all()


def test_a_step_that_the_tables_cannot_follow_is_reported():
    """Emission so strong that a carrier streams from rest to the threshold and back, at v₀/2."""
    emission = {"kind": "constant", "rate": "1e15 /s", "energy_change": "-0.1 eV"}
    material = spherical(emission=emission, mixing={"kind": "constant", "rate": "1e9 /s"})
    results = run(material=material, field="100 V/cm", trajectories=64)
    assert "sharper than the tables" in results.attrs["warnings"]
    # The mixing collisions end one flight in 17, and slow the drift by less than that.
    assert 0.94 < results["drift_velocity"].item() / np.sqrt(0.05 * e / (0.32 * m_e)) < 1
