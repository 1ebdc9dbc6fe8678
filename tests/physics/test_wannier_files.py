"""Wannier90's files, against Hamiltonians whose bands are known in closed form."""

import numpy as np
import pytest
from band_writers import BOHR, at, study_of, wannier, words

from ssmc import InputError
from ssmc.physics.full_band.files import wannier as reader
from ssmc.physics.full_band.symmetry import scattered_points

CUBE = 5.0 * np.eye(3)
K = scattered_points(100)
FROM_DFT = "mp_grid : 4 4 4\nBegin Atoms_Frac\nPo 0 0 0\nEnd Atoms_Frac"


def neighbours(x, y=None, z=None, onsite=0.0):
    hoppings = {(0, 0, 0): onsite + 0 * np.asarray(x)}
    for step, t in zip(np.eye(3, dtype=int), (x, y, z), strict=True):
        t = np.atleast_2d(x if t is None else t)
        hoppings |= {tuple(step): t, tuple(-step): t.conj().T}
    return hoppings


def cosines(k, *hoppings):
    return 2 * np.cos(2 * np.pi * k) @ np.broadcast_to(hoppings, 3)[:, None]


def read(file, valence_bands=0, carriers="electrons", **keys):
    study = study_of("wannier90", file, valence_bands=valence_bands, carriers=carriers, **keys)
    return study.material.bands.dispersion(carriers), study.warnings


@pytest.fixture(autouse=True)
def small_mesh(monkeypatch):
    monkeypatch.setattr(reader, "SAMPLES", 18**3)


def test_one_band_written_by_hand(tmp_path):
    win = "! no atoms\nBEGIN Unit_Cell_Cart\n Bohr\n{}\nEND Unit_Cell_Cart # the end"
    win = win.format("\n".join(words(row / BOHR).replace("e", "D") for row in CUBE))
    dispersion, warnings = read(wannier(tmp_path, None, neighbours(-0.25), win, degeneracy=2))
    assert dispersion.cell == pytest.approx(CUBE * 1e-10, abs=1e-18) and warnings == ()
    assert dispersion.energies(K) == pytest.approx(cosines(K, -0.25), abs=1e-12)
    assert (len(dispersion.rotations), dispersion.spins, dispersion.rival) == (48, 2, None)


def test_a_skewed_cell(tmp_path):
    skew = np.array([[1, 0, 0], [3, 1, 0], [-2, 4, 1]])
    back = np.rint(np.linalg.inv(skew)).astype(int)
    hoppings = {tuple(r @ back): h for r, h in neighbours(-0.25, -0.25, -0.1).items()}
    dispersion, _ = read(wannier(tmp_path, skew @ CUBE, hoppings))
    expected = cosines(K, -0.25, -0.25, -0.1)
    assert at(dispersion.energies, dispersion, CUBE, K) == pytest.approx(expected, abs=1e-12)
    assert len(dispersion.rotations) == 16
    for turn in dispersion.rotations:
        assert dispersion.energies(K @ turn.T) == pytest.approx(dispersion.energies(K), abs=1e-12)


def test_shifts_share_a_hopping_among_its_images(tmp_path):
    """As from a mesh of 2 × 2 × 2 points, which cannot tell R from −R."""
    hoppings = {(0, 0, 0): 0, (1, 0, 0): -0.5, (0, 1, 0): -0.5, (0, 0, 1): -0.5}
    file = wannier(tmp_path, CUBE, hoppings)
    with pytest.raises(InputError, match="not Hermitian"):
        read(file)
    shifts = [f"{words(r, 'd')} 1 1\n2\n0 0 0\n{words(-2 * r, 'd')}" for r in np.eye(3, dtype=int)]
    text = "\n".join(["## shifts", *shifts, "0 0 0 1 1\n1\n0 0 0\n"])
    (tmp_path / "x_wsvec.dat").write_text(text)
    assert read(file)[0].energies(K) == pytest.approx(cosines(K, -0.25), abs=1e-12)
    hashes = study_of("wannier90", file, valence_bands=0).material.file_hashes
    assert list(hashes) == ["x_hr.dat", "x.win", "x_wsvec.dat"]
    (tmp_path / "x_wsvec.dat").write_text(text[:-4])
    with pytest.raises(InputError, match=r"x_wsvec.dat: it is cut short"):
        read(file)


def test_a_slightly_broken_symmetry_is_restored(tmp_path):
    hoppings = neighbours(-0.252, -0.25, -0.248)
    file = wannier(tmp_path, CUBE, hoppings, FROM_DFT)
    dispersion, (warning,) = read(file)
    assert len(dispersion.rotations) == 48 and "symmetry by up to 15" in warning
    assert dispersion.energies(K) == pytest.approx(cosines(K, -0.25), abs=1e-5)
    for kept, warnings in (read(file, symmetrise=False), read(wannier(tmp_path, CUBE, hoppings))):
        assert len(kept.rotations) == 8 and warnings == ()
        assert kept.energies(K) == pytest.approx(cosines(K, -0.252, -0.25, -0.248), abs=1e-12)
    dispersion, (warning,) = read(wannier(tmp_path, CUBE, neighbours(-0.25, z=-0.1), FROM_DFT))
    assert len(dispersion.rotations) == 16 and "only 16 of the crystal's 48" in warning


def two_bands(gap=1.0):
    """They are mixed by a constant, complex change of basis."""
    turn = np.array([[0.6, 0.8j], [0.8j, 0.6]])
    hoppings = neighbours(np.diag([0.1, -0.25]), onsite=np.diag([-0.6, 1.5 + gap]))
    return {vector: turn @ h @ turn.conj().T for vector, h in hoppings.items()}


@pytest.mark.parametrize("spinors", [False, True])
def test_electrons_and_holes(tmp_path, spinors):
    hoppings = {r: np.kron(h, np.eye(1 + spinors)) for r, h in two_bands().items()}
    win = f"spinors = .{spinors}.\nbegin atoms_cart\nang\nGa 0 0 0\nAs 2.5 2.5 2.5\nend atoms_cart"
    file = wannier(tmp_path, CUBE, hoppings, win)
    bands = study_of("wannier90", file, valence_bands=1 + spinors).material.bands
    assert bands.gap() == pytest.approx(1, abs=1e-7) and bands.is_polar
    holes = bands.dispersion("holes")
    assert holes.energies(K) == pytest.approx(0.6 - cosines(K, 0.1), abs=1e-7)
    assert holes.spins == 2


def test_spins_that_part(tmp_path):
    pauli = np.array([[[0, 1], [1, 0]], [[0, -1j], [1j, 0]], [[1, 0], [0, -1]]])
    hoppings = neighbours(*(-0.25 * np.eye(2) + 0.02j * pauli))
    dispersion, _ = read(wannier(tmp_path, CUBE, hoppings, "spinors T"))
    splitting = 0.04 * np.linalg.norm(np.sin(2 * np.pi * K), axis=1, keepdims=True) * [-1, 1]
    assert dispersion.spins == 1
    assert dispersion.energies(K) == pytest.approx(cosines(K, -0.25) + splitting, abs=1e-12)


def test_the_frozen_window(tmp_path):
    def frozen(top):
        win = f"num_wann = 2\nnum_bands = 6\ndis_froz_max = {top}d0"
        return read(wannier(tmp_path, CUBE, two_bands(), win), 1)

    assert frozen(3)[0].window == pytest.approx(2) and frozen(3)[1] == ()
    assert "frozen window ends at 0.5 eV" in frozen(0.5)[1][0]
    assert read(wannier(tmp_path, CUBE, two_bands()), window="0.5 eV")[0].energies(K).shape[1] == 1


def test_a_cell_that_is_not_primitive(tmp_path):
    win = "begin atoms_frac\nFe1 0 0 0\nFe2 .5 .5 .5\nend atoms_frac"
    (warning,) = read(wannier(tmp_path, CUBE, neighbours(-0.25), win))[1]
    assert "holds 2 primitive cells" in warning


OVERLAPPING = neighbours(-0.25 * np.eye(2), onsite=np.diag([0, 1.0]))


@pytest.mark.parametrize(
    ("message", "hoppings", "win", "keys"),
    [
        ("no gap above band 1.* metal", two_bands(-0.2), "", {"valence_bands": 1}),  # they touch
        ("overlaps it by 2.000 eV", OVERLAPPING, "", {"valence_bands": 1}),
        ("valence_bands: holes need a valence band", two_bands(), "", {"carriers": "holes"}),
        ("valence_bands: no band is left", two_bands(), "", {"valence_bands": 2}),
        ("valence_bands: there are only 2", two_bands(), "", {"valence_bands": 3}),
        ("has 2 functions, but x.win says 8", two_bands(), "num_wann = 8", {}),
        ("x.win: the block `atoms_frac` has no end", two_bands(), "begin atoms_frac", {}),
        ("time reversal", neighbours(-0.25 + 0.1j), "", {}),
        ("flat", {(0, 0, 0): 1.0}, "", {}),
    ],
)
def test_unusable_models(tmp_path, message, hoppings, win, keys):
    with pytest.raises(InputError, match=message):
        read(wannier(tmp_path, CUBE, hoppings, win), **keys)


def test_damaged_files(tmp_path):
    file = wannier(tmp_path, CUBE, two_bands())
    whole = file.read_text()
    for text, message in [
        ("", "empty"),
        (whole[: len(whole) // 2], r"cut short, at \d+ of 28 rows"),
        ("<?xml version='1.0'?>\n<modeling>\n</modeling>\n", "wrong kind"),
        (whole.replace("0.000000000", "********", 1), "text where numbers belong"),
        (whole.replace("0 0 0 2 2", "0 0 0 2 1"), "not those of whole matrices"),
        ("large\n200\n1\n", "limit of 128 functions"),
    ]:
        file.write_text(text)
        with pytest.raises(InputError, match=f"x_hr.dat: .*{message}"):
            read(file)
    with pytest.raises(InputError, match=r"wrong kind of file.*NAME_hr\.dat"):
        read(tmp_path / "x.win")
    with pytest.raises(InputError, match=r"x\.win: it gives no cell"):
        read(wannier(tmp_path, None, two_bands(), "num_wann = 2"))
    (tmp_path / "x.win").unlink()
    with pytest.raises(InputError, match=r"no x\.win beside it"):
        read(file)
