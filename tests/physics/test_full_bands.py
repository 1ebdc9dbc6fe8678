"""Materials with full bands: a function of k, carriers, and what is refused."""

import numpy as np
import pytest

from ssmc import InputError
from ssmc.fitting.problem import load_problem
from ssmc.physics.full_band.path import path_through
from ssmc.physics.full_band.symmetry import scattered_points
from ssmc.study import load_material, load_study

A = 5e-10
CUBE = [["5 Å", 0, 0], [0, "5 Å", 0], [0, 0, "5 Å"]]
BATH = {"kind": "constant", "rate": "1e13 /s"}


def cosines(k, hopping=(0.25, 0.25, 0.25)):
    return -2 * np.cos(k * A) @ hopping


def two_bands(k):
    return np.column_stack([cosines(k) + 3, -cosines(k) / 2 - 0.75])


def material(mechanisms=None, **bands):
    bands = {"kind": "function", "energy": cosines, "cell": CUBE} | bands
    return {"bands": bands, "mechanisms": mechanisms or {"bath": BATH}}


def study(source, **keys):
    return load_study({"material": source, "field": "1 kV/cm"} | keys)


@pytest.mark.parametrize(("hopping", "order"), [((1, 1, 1), 48), ((1, 1, 2), 16), ((1, 2, 3), 8)])
def test_a_skew_cell_is_reduced_in_its_frame_with_the_functions_own_symmetry(hopping, order):
    skew = [["5 Å", 0, 0], ["15 Å", "5 Å", 0], ["5 Å", "-10 Å", "5 Å"]]
    source = material(energy=lambda k: cosines(k, hopping), cell=skew)
    bands, k = load_material(source).bands.dispersion("electrons"), scattered_points(20)
    assert np.linalg.norm(bands.cell, axis=1) == pytest.approx([A] * 3, abs=1e-20)
    assert len(bands.rotations) == order
    for turn in bands.rotations:
        assert bands.energies(k @ turn.T)[:, 0] == pytest.approx(
            cosines(k @ bands.reciprocal, hopping)
        )


@pytest.mark.parametrize(
    ("bands", "message"),
    [
        ({"energy": lambda k: (k**2).sum(axis=1) * 1e-20}, "not periodic"),
        ({"energy": lambda k: np.sin(k * A).sum(axis=1)}, "ε.−k. differs"),
        ({"energy": lambda k: cosines(k) * 1.6e-19}, "return eV"),
        ({"energy": lambda k: cosines(k)[None]}, "the shape"),
        ({"energy": lambda k: cosines(k) + 0j}, "real, finite"),
        ({"cell": [CUBE[0], CUBE[0], CUBE[2]]}, "in a plane"),
        ({"valence_bands": 1}, "no band is left for electrons"),
    ],
)
def test_a_faulty_function_is_refused(bands, message):
    with pytest.raises(InputError, match=f"material.bands.*{message}"):
        study(material(**bands))


@pytest.mark.parametrize(
    ("mechanism", "name"),
    [
        ({"kind": "polar-optical", "phonon_energy": "35 meV"}, "polar-optical"),
        ({"kind": "acoustic-inelastic", "deformation_potential": "9 eV"}, "acoustic-inelastic"),
        ({"kind": "cross-section", "area": "1e-20 m^2"}, "cross-section"),
        (BATH | {"valley": "X"}, "valley"),
        (BATH | {"to": "X"}, "to"),
        (BATH | {"angular_law": {"kind": "recoil", "mass_ratio": 0.01}}, "recoil"),
        ({"kind": "callable", "rate": lambda e, k: e, "directional": True}, "directional"),
    ],
)
def test_what_full_bands_lack_is_refused_by_name(mechanism, name):
    with pytest.raises(InputError, match=rf"mechanisms\.odd.*\b{name}\b"):
        study(material({"odd": mechanism}))


def test_each_carrier_has_its_own_bands_mechanisms_and_force():
    def of(carriers, rate="2e13 /s"):
        both = {"bath": BATH, "more": BATH | {"carriers": "Holes", "rate": rate}}
        source = material(both, energy=two_bands, valence_bands=1, window="1 eV")
        return next(study(source, carriers=carriers, magnetic_field=[0, 0, "1 T"]).points())[1]

    electron, hole = of("electrons"), of("holes")
    assert list(electron.material.acting_mechanisms) == ["bath"]
    assert list(hole.material.acting_mechanisms) == ["bath", "more"]
    assert of("electrons", "3e13 /s").identity() == electron.identity()
    assert of("holes", "3e13 /s").identity() != hole.identity()
    assert electron.frame()[:2].tolist() == [[-1, 0, 0], [0, -1, 0]]
    assert hole.frame()[:2].tolist() == [[1, 0, 0], [0, -1, 0]]
    assert hole.material.top_energy() == 1
    at_corner = hole.material.bands.dispersion("holes").energies(np.full((1, 3), 0.5))
    assert at_corner.tolist() == [[1.5]]


@pytest.mark.parametrize("keys", [{"carriers": "holes"}, {"set": {"carriers": "holes"}}])
def test_valleys_asked_for_holes_point_to_full_bands(keys):
    with pytest.raises(InputError, match=r"carriers: .*si-full-band"):
        study("si", **keys)


def test_bands_replace_valleys_and_sweep():
    source = {"extends": "si", "Bands": {"Kind": "Function", "Energy": cosines, "cell": CUBE}}
    swept = study(source, set={"bands.window": ["1 eV", "2 eV"]})
    materials = [point.material for _, point in swept.points()]
    assert [(m.valleys, m.top_energy()) for m in materials] == [({}, 1), ({}, 2)]
    assert materials[0].bands.digest != materials[1].bands.digest


def warnings_of(source, **keys):
    return " ".join(study(source, **keys).warnings)


def test_the_usual_warnings_come_from_the_band_edge():
    assert warnings_of(material(), field_direction=["<100>", "<111>"]) == ""
    assert "no effect" in warnings_of(material(), field_direction=["<100>", "<001>"])
    layered = material(energy=lambda k: cosines(k, (0.25, 0.25, 0.05)))
    assert warnings_of(layered, field_direction=["<100>", "<001>"], field=0) == ""
    # m = ħ²/2ta² = 0.6096, so N_c = 2.509e19 m^(3/2)
    assert "density of states is 1.19e+19 cm^-3" in warnings_of(material(), doping="1e19 cm^-3")
    assert warnings_of(material(), set={"bands.refinement": [0, 1]}) == ""
    both = material({"bath": BATH, "more": BATH | {"carriers": "holes"}})
    assert "no effect" in warnings_of(both, set={"mechanisms.more.rate": "2e13 /s"})
    phonon = {"kind": "intervalley", "phonon_energy": "60 meV", "coupling": "5e8 eV/cm"}
    lone = material({"bath": BATH, "phonon": phonon}) | {"density": "2329 kg/m^3"}
    assert "no final valley for 'phonon'" in warnings_of(lone)


def test_disabling_the_other_carriers_mechanism_is_warned_of():
    each = {name: BATH | {"carriers": name} for name in ("electrons", "holes")}
    other = {"kind": "power-law", "rate": "1e13 /s", "exponent": 0}
    source = material(each | {"other": other}, energy=two_bands, valence_bands=1)
    assert "For holes, disable 'holes'" in warnings_of(
        source, carriers="holes", disable="electrons"
    )
    assert warnings_of(source, carriers="holes", disable=["electrons", "holes"]) == ""
    assert warnings_of(source, disable="electrons") == ""


def test_thermal_final_states_are_warned_of_in_a_polar_crystal():
    source = material({"bath": BATH | {"final_state": "thermal"}}) | {"permittivity": 12.9}
    assert warnings_of(source | {"optical_permittivity": 12.9}) == ""
    assert "this crystal is polar" in warnings_of(source | {"optical_permittivity": 10.9})


def test_overlapping_bands_need_a_scissor():
    bands = {"energy": lambda k: cosines(k)[:, None] + [0, 2.8], "valence_bands": 1}
    with pytest.raises(InputError, match=r"overlap by 0\.2 eV: a metal"):
        study(material(**bands))
    assert study(material(**bands, scissor="1 eV")).material.bands.gap() == pytest.approx(0.8)


HEXAGONAL = np.array([[1, 0, 0], [0.5, 0.75**0.5, 0], [0, 0, 1.6]])


@pytest.mark.parametrize(
    ("cell", "lengths"),
    [
        (np.eye(3), {"X": 0.5, "M": 0.5**0.5, "R": 0.75**0.5}),
        ((1 - np.eye(3)) / 2, {"X": 1, "L": 0.75**0.5, "W": 1.25**0.5, "K": 1.125**0.5}),
        (0.5 - np.eye(3), {"H": 1, "N": 0.5**0.5, "P": 0.75**0.5}),
        (HEXAGONAL, {"M": 3**-0.5, "K": 2 / 3, "A": 1 / 3.2}),
        (np.diag([1.5, 1, 1]), {"X": 0.5, "M": 0.5**0.5, "Z": 1 / 3}),
        (np.diag([1, 2, 4]), {"½00": 0.5, "0½0": 0.25, "00½": 0.125}),
    ],
)
def test_named_points_lie_at_their_distance_in_any_frame(cell, lengths):
    cell = A * cell @ np.linalg.qr(scattered_points(3))[0]
    points = {name: k @ np.linalg.inv(cell).T * A for name, k in path_through(cell)}
    assert {name: np.linalg.norm(points[name]) for name in lengths} == pytest.approx(lengths)


def test_a_fit_varies_only_what_acts_on_its_carriers(tmp_path):
    (tmp_path / "mobility.csv").write_text("temperature (K),mobility (cm^2/Vs)\n300,30\n350,25\n")
    fit = {"material": material({"bath": BATH, "more": BATH | {"carriers": "holes"}})}
    fit |= {"measured": tmp_path / "mobility.csv", "vary": ["mechanisms.more.rate"]}
    with pytest.raises(InputError, match="does not act on electrons"):
        load_problem(fit)
