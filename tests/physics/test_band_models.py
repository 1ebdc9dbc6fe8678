"""Tight binding and the pseudopotential, against values from independent programs."""

import numpy as np
import pytest

from ssmc import InputError
from ssmc.physics.full_band.crystal_model import TO_CARTESIAN
from ssmc.physics.full_band.pseudopotential import into_wedge
from ssmc.physics.full_band.summary import summary
from ssmc.physics.full_band.symmetry import scattered_points
from ssmc.study import load_material

AXES = np.array([[1, 0, 0], [1, 1, 1]])
GAMMA_X_L = np.array([[0, 0, 0], [0, 0.5, 0.5], [0.5, 0.5, 0.5]])


def in_ev(**values):
    return {name: f"{value} eV" for name, value in values.items()}


ATOM = in_ev(s=-2.15168, p=4.22925, d=13.7895, sstar=19.1165, spin_orbit=0.01989)
UNLIKE = in_ev(s_sstar=-1.5223, s_p=3.02562, sstar_p=3.15565, s_d=-2.28485, sstar_d=-0.80993)
UNLIKE |= in_ev(p_d_sigma=-1.35554, p_d_pi=2.38479)
LIKE = in_ev(s_s=-1.95933, sstar_sstar=-4.24135, p_p_sigma=4.10364, p_p_pi=-1.51801)
LIKE |= in_ev(d_d_sigma=-1.68136, d_d_pi=2.5888, d_d_delta=-1.814)
BOYKIN = {"kind": "tight-binding", "lattice_constant": "5.431 Å", "hopping": LIKE | UNLIKE}
SILICON = {"kind": "pseudopotential", "lattice_constant": "5.43 Å"}
SILICON["symmetric"] = ["-0.2241 Ry", "0.0551 Ry", "0.0724 Ry"]
COMPOUND = {"kind": "pseudopotential", "lattice_constant": "5.64 Å"}
COMPOUND["symmetric"] = ["-0.23 Ry", "0.01 Ry", "0.06 Ry"]
COMPOUND["antisymmetric"] = ["0.07 Ry", "0.05 Ry", "0.01 Ry"]


def bands_of(source, **keys):
    bath = {"bath": {"kind": "constant", "rate": "1e13 /s"}}
    return load_material({"bands": source | keys, "mechanisms": bath}).bands


def check_conduction_band(bands, gap, place, masses):
    edge = bands.edge("electrons")
    assert bands.gap() == pytest.approx(gap, abs=1e-3)
    assert len(edge.places) == 6
    assert edge.places[0] @ TO_CARTESIAN == pytest.approx([place, 0, 0], abs=1e-3)
    assert 1 / np.diag(edge.inverse_mass_tensor) == pytest.approx(masses, abs=1e-3)


def test_tight_binding_silicon():
    bands = bands_of(BOYKIN, atom=ATOM)
    check_conduction_band(bands, 1.131, 0.813, [0.891, 0.201, 0.201])
    holes = bands.edge("holes")
    assert holes.places.tolist() == [[0, 0, 0]]
    assert holes.levels == pytest.approx([0, 0, 0.047], abs=5e-4)
    expected = [[0.276, 0.214], [0.734, 0.144]]
    assert 1 / holes.inverse_masses(AXES) == pytest.approx(np.array(expected), abs=1e-3)
    assert bands_of(BOYKIN, atom=ATOM, scissor="-0.1 eV").gap() == pytest.approx(bands.gap() - 0.1)


def test_zinc_blende_does_not_depend_on_which_atom_is_first():
    def energies(anion, cation, forth, back):
        keys = {"anion": anion, "cation": cation, "hopping": LIKE | forth, "reverse_hopping": back}
        return bands_of(BOYKIN, **keys).spectrum().levels(scattered_points(5))

    other = ATOM | in_ev(s=-5, p=3, spin_orbit=0.15)
    back = {name: f"{0.8 * float(value.split()[0])} eV" for name, value in UNLIKE.items()}
    compound = energies(other, ATOM, UNLIKE, back)
    assert compound == pytest.approx(energies(ATOM, other, back, UNLIKE), abs=1e-10)
    assert np.abs(compound[:, 7] - compound[:, 6]).min() > 1e-4  # the spins part
    diamond = bands_of(BOYKIN, atom=ATOM).spectrum().levels(scattered_points(5))
    assert energies(ATOM, ATOM, UNLIKE, UNLIKE) == pytest.approx(diamond.repeat(2, axis=1))
    with pytest.raises(InputError, match="neither diamond nor zinc blende"):
        bands_of(BOYKIN, anion=ATOM, cation=other)


def test_pseudopotential_silicon():
    bands = bands_of(SILICON)
    check_conduction_band(bands, 1.056, 0.850, [0.912, 0.195, 0.195])
    levels = bands.dispersion("electrons").energies(GAMMA_X_L)[:, 0] + bands.edge("holes").energy
    assert levels == pytest.approx([3.368, 1.186, 2.095], abs=1e-3)


@pytest.mark.parametrize("source", [SILICON, COMPOUND], ids=["diamond", "zinc blende"])
def test_the_reduced_basis_gives_the_plane_waves_bands(source):
    bands = bands_of(source)
    terms = bands.plane_waves()

    def exact(k):
        return np.array([np.linalg.eigvalsh(np.tensordot([1, *p, p @ p], terms, 1)) for p in k])

    k = scattered_points(12)[6:]  # none that the basis was checked at
    levels = exact(k @ TO_CARTESIAN)  # not folded
    for carriers, full in (("electrons", levels[:, 4:]), ("holes", -levels[:, 3::-1])):
        edge = bands.edge(carriers)
        reduced = edge.dispersion.energies(k)
        inside = full < edge.energy + 5
        assert not inside[:, reduced.shape[1] :].any()
        inside = inside[:, : reduced.shape[1]]
        assert reduced[inside] == pytest.approx(full[:, : reduced.shape[1]][inside], abs=1.5e-3)

        step = 1e7 * bands.lattice_constant / (2 * np.pi)
        lines = step * AXES / np.linalg.norm(AXES, axis=1, keepdims=True)
        near = exact(edge.places[0] @ TO_CARTESIAN + np.vstack([[0, 0, 0], lines, -lines]))
        near = near[:, 4:5] if carriers == "electrons" else -near[:, 3:0:-1]
        inverse_masses = ((near[1:3] + near[3:]) / 2 - near[0]) / 3.80998e-6
        assert edge.inverse_masses(AXES) == pytest.approx(inverse_masses, rel=2e-3)


def test_the_wedge_holds_equivalent_points():
    folded = into_wedge(np.array([[0.1, -1.9, 2.3], [1.0, 1.0, 0.9], [0.6, 0.7, -0.8]]))
    assert folded == pytest.approx(np.array([[0.3, 0.1, 0.1], [0.1, 0, 0], [0.4, 0.3, 0.2]]))


def test_the_summary_tells_what_was_found():
    text = "\n".join(summary(bands_of(BOYKIN, atom=ATOM)))
    assert "Gap: 1.131 eV, indirect" in text
    assert "6 minima, at 0.813 of the way from Γ to X" in text
    assert "Principal masses: 0.891, 0.201, 0.201" in text
    assert "Masses along [111]: 0.734, 0.144" in text
