"""The Hall effect is the part odd in B, and the mobility is a tensor."""

import numpy as np
from kit import SIGMAS, assert_agrees, measured, run

from ssmc.physics.constants import CHARGE, ELECTRON_MASS
from ssmc.validation.exact import drude

MASSES = np.array([0.2, 0.5, 1.0])
DRAG = {"kind": "constant", "rate": "1e13 /s"}
RECOIL = DRAG | {"angular_law": {"kind": "recoil", "mass_ratio": 0.05}}


def ellipsoid(mechanism, masses=MASSES):
    valley = {"masses": list(masses), "frames": [[[1, 0, 0], [0, 1, 0]]]}
    return {"valleys": {"c": valley}, "mechanisms": {"s": mechanism}}


def drude_tensor(magnetic, mobility=CHARGE / ELECTRON_MASS / 1e13):
    """m v/τ = −e (E + v × B), and the drift along the force is −v. `mobility` is for m = 1."""
    friction = np.diag(MASSES) / mobility
    return np.linalg.inv(friction + np.cross(np.eye(3), magnetic).T)


def test_a_constant_rate_has_a_hall_factor_of_one_in_any_ellipsoid():
    directions = [[1, 0, 0], [0, 1, 0], [1, 1, 0]]
    results = run(material=ellipsoid(DRAG), field=0, field_direction=directions,
                  magnetic_field="0.1 T", precision="2%")  # fmt: skip
    assert_agrees(results, "hall_factor", 1.0, tight=1e-4)
    assert results.attrs["warnings"] == "[]"


def test_the_tensor_is_drudes_for_a_tilted_magnetic_field():
    fields = {"field": [0, "1 V/cm"], "magnetic_field": ["3 T", "-2 T", "5 T"]}
    results = run(material=ellipsoid(DRAG), **fields, field_direction=[1, 2, 3], trajectories=4096)
    results = results.to_dataset()
    exact = drude_tensor([3, -2, 5])
    tensor, stderr = measured(results.isel(field=0), "mobility_tensor")
    # Rounding is relative to the largest element.
    assert (
        np.abs(tensor - exact) < SIGMAS * stderr.max()
    ).all() and stderr.max() < 1e-3 * exact.max()
    assert_agrees(results.isel(field=0), "hall_factor", 1.0, tight=1e-3)
    assert results["mobility_tensor"].isel(field=1).isnull().all()


def test_in_a_field_an_anisotropic_crystal_has_a_hall_drift_but_no_hall_factor():
    results = run(material=ellipsoid(RECOIL), field="1 kV/cm", field_direction=[1, 1, 0],
                  magnetic_field="1 T", trajectories=256)  # fmt: skip
    force, across = np.array([[1, 1, 0], [-1, 1, 0]]) / np.sqrt(2)
    mobility = drude(1, 1, 1e13, 0.05)["drift_velocity"]
    odd = (drude_tensor([0, 0, 1], mobility) - drude_tensor([0, 0, -1], mobility)) / 2
    assert_agrees(results, "hall_velocity", 1e5 * across @ odd @ force, tight=0.01)
    assert np.isnan(results["hall_factor"].item()) and "anisotropic" in results["undefined"].item()
    assert "`field: 0`" in results.attrs["warnings"]


def test_a_crystal_that_is_isotropic_across_b_has_one_in_a_field():
    results = run(material=ellipsoid(RECOIL, [0.3, 0.3, 0.9]), field="1 kV/cm",
                  field_direction=[2, 1, 1], magnetic_field="1 T", trajectories=256)  # fmt: skip
    assert_agrees(results, "hall_factor", 1.0, tight=0.01)


def test_hot_silicon_off_its_axes_has_one_hall_factor_for_both_signs_of_b():
    """The drift across the field, which is there without B too, is several times the Hall drift."""
    results = run(material="si", field="10 kV/cm", field_direction=[2, 1, 0],
                  magnetic_field=["0.1 T", "-0.1 T"], trajectories=2048)  # fmt: skip
    factor, stderr = measured(results, "hall_factor")
    assert abs(factor[0] - factor[1]) < SIGMAS * np.hypot(*stderr) < 0.25
    # Independently of the reversed runs: E × B at +B is along [1, −2, 0].
    drift, error = measured(results, "drift_vector")
    across = np.array([1, -2, 0]) / np.sqrt(5)
    assert_agrees(
        results, "hall_velocity", (drift[0] - drift[1]) @ across / 2, error.max(), tight=0.1
    )


def test_b_along_the_field_gives_nan_and_the_reason_quietly():
    results = run(material="si", field="1 kV/cm", field_direction=[[0, 0, 1], [1, 0, 0]],
                  magnetic_field="1 T", trajectories=32)  # fmt: skip
    assert np.isnan(results["hall_factor"].values.ravel()).tolist() == [True, False]
    assert ["along the field" in why for why in results["undefined"].values.ravel()] == [
        True,
        False,
    ]
    assert results.attrs["warnings"] == "[]"


def test_a_strong_b_off_the_axes_of_a_cubic_crystal_gives_no_hall_factor_in_a_field():
    magnetic = [["0 T", "1 T", "2 T"], ["0 T", "0.1 T", "0.2 T"], ["2 T", "2 T", "2 T"]]
    results = run(material="si", field="100 V/cm", magnetic_field=magnetic, trajectories=32)
    assert np.isnan(results["hall_factor"].values.ravel()).tolist() == [True, False, False]
    assert "anisotropic" in results["undefined"].values.flat[0]
