"""Quantum ESPRESSO's and VASP's files, against the bands that they were sampled from."""

import gzip
import hashlib
import itertools
import pickle
import re
from pathlib import Path

import numpy as np
import pytest
from band_writers import DIAMOND, FCC, ONE_ATOM, at, espresso, irreducible, study_of, vasp
from test_band_models import ATOM, AXES, BOYKIN, bands_of

from ssmc import InputError
from ssmc.physics.full_band.files import dft, interpolation, xml_tree
from ssmc.physics.full_band.symmetry import scattered_points
from ssmc.study import load_study

WRITERS = {"quantum-espresso": espresso, "vasp": vasp}
either_program = pytest.mark.parametrize("kind", WRITERS)

CUBE = 4.0 * np.eye(3)
HEXAGONAL = np.array([[3.2, 0, 0], [-1.6, 1.6 * 3**0.5, 0], [0, 0, 5.2]])
TRICLINIC = np.array([[4, 0.2, 0.1], [0.7, 4.4, 0], [-0.5, 0.9, 4.9]])
SKEWED = np.array([[1, 0, 0], [2, 1, 0], [0, -1, 1]]) @ FCC
ZINC_BLENDE = [("Ga", (0, 0, 0)), ("As", (0.25, 0.25, 0.25))]


def smooth_bands(cell, k):
    """A valence band and three empty ones, with the lattice's symmetry and no finite series."""
    vectors = np.array(list(itertools.product(range(-6, 7), repeat=3)))
    lengths = np.linalg.norm(vectors @ cell, axis=1)
    near = vectors[(lengths > 0) & (lengths < 5.3)]
    rise = np.sqrt(1 + (1 - np.cos(2 * np.pi * k @ near.T)).mean(axis=1)) - 1
    return np.stack([-rise, 1 + 3 * rise, 4.5 - rise, 5 + rise], axis=1)


def written(folder, kind, cell=CUBE, atoms=ONE_ATOM, k=None, energies=None, electrons=2, **keys):
    k = irreducible(cell, atoms, [6] * 3) if k is None else k
    energies = smooth_bands(cell, k) if energies is None else energies
    (folder / "run.xml").write_text(WRITERS[kind](cell, atoms, k, energies, electrons, **keys))
    return folder / "run.xml"


@pytest.mark.parametrize(
    ("kind", "cell", "atoms", "divisions", "shift", "rotations"),
    [
        ("quantum-espresso", FCC, ZINC_BLENDE, [12] * 3, [0, 0, 0], 48),
        ("vasp", FCC, DIAMOND, [8] * 3, [1, 1, 1], 48),
        ("vasp", FCC, DIAMOND, [12, 12, 10], [0, 0, 0], 48),  # a mesh without the symmetry
        ("quantum-espresso", HEXAGONAL, ONE_ATOM, [12, 12, 8], [0, 0, 1], 24),
        ("vasp", HEXAGONAL, ONE_ATOM, [10, 10, 8], [1, 1, 1], 24),
        ("vasp", TRICLINIC, ONE_ATOM, [9, 8, 7], [0, 1, 0], 2),
        ("quantum-espresso", SKEWED, ONE_ATOM, [12] * 3, [0, 0, 0], 48),
    ],
)
def test_any_mesh_of_any_lattice(tmp_path, kind, cell, atoms, divisions, shift, rotations):
    file = written(tmp_path, kind, cell, atoms, irreducible(cell, atoms, divisions, shift))
    bands, k = study_of(kind, file).material.bands, scattered_points(200)
    truth = smooth_bands(cell, k)
    electrons, holes = bands.dispersion("electrons"), bands.dispersion("holes")
    assert at(electrons.energies, electrons, cell, k) == pytest.approx(truth[:, 1:3], abs=1.5e-3)
    assert at(holes.energies, holes, cell, k) == pytest.approx(-truth[:, :1], abs=4e-4)
    assert 0 < np.abs(electrons.rival(k) - electrons.energies(k)).max() < 3e-3
    assert len(electrons.rotations) == rotations and electrons.spins == 2
    for turn in electrons.rotations[::5]:
        assert electrons.energies(k @ turn.T) == pytest.approx(electrons.energies(k), abs=1e-6)
    assert bands.is_polar == (atoms is ZINC_BLENDE)


@pytest.fixture(scope="module")
def silicon(tmp_path_factory):
    """With spin-orbit coupling, on 24³ points; and the model itself."""
    model, k = bands_of(BOYKIN, atom=ATOM), irreducible(FCC, DIAMOND, [24] * 3)
    filled, empty = (model.dispersion(kind).energies(k) for kind in ("holes", "electrons"))
    energies = np.c_[-filled[:, ::-1], empty[:, :4]].repeat(2, axis=1)
    folder = tmp_path_factory.mktemp("silicon")
    file = written(folder, "vasp", FCC, DIAMOND, k, energies, 2 * len(filled.T), spinors=True)
    study = study_of("vasp", file, window="1 eV", carriers="holes")
    assert study.warnings == ()
    return study.material.bands, model


def near_edge_error(bands, model, carriers, width):
    """The root mean square over thermal carriers at 300 K, in eV."""
    edge, found = model.edge(carriers), bands.dispersion(carriers)
    k = edge.places[0] + width * scattered_points(600)
    values = at(found.energies, found, edge.dispersion.cell * 1e10, k)
    truth = edge.dispersion.energies(k)[:, : values.shape[1]]
    weights = np.exp((edge.energy - truth) / 0.02585)
    return np.sqrt(np.average((values - truth) ** 2, weights=weights))


def test_silicons_minimum_lies_close_to_a_crossing(silicon):
    bands, model = silicon
    edge = bands.edge("electrons")
    assert len(edge.places) == 6 and edge.dispersion.spins == 2
    place = np.linalg.norm(edge.places[0] @ np.linalg.inv(FCC).T) * 5.431
    assert place == pytest.approx(0.813, abs=0.003)
    assert 1 / np.diag(edge.inverse_mass_tensor) == pytest.approx([0.891, 0.201, 0.201], rel=0.02)
    assert bands.gap() == pytest.approx(1.131, abs=1e-3)
    assert near_edge_error(bands, model, "electrons", 0.2) < 3e-4


def test_silicons_holes_are_warped(silicon, monkeypatch):
    bands, model = silicon
    edge = bands.edge("holes")
    assert edge.places.tolist() == [[0, 0, 0]]
    expected = np.array([[0.276, 0.214], [0.734, 0.144]])
    assert 1 / edge.inverse_masses(AXES) == pytest.approx(expected, rel=0.05)
    mended = near_edge_error(bands, model, "holes", 0.25)
    monkeypatch.setattr(interpolation, "fit_orbitals", lambda *_: None)
    series = study_of("vasp", bands.file, window="0.9 eV", carriers="holes")
    assert mended < near_edge_error(series.material.bands, model, "holes", 0.25) / 3
    (warning,) = series.warnings
    assert "Several bands meet at the edge at Γ" in warning


@either_program
def test_the_window_ends_where_a_band_may_be_missing(tmp_path, kind):
    file = written(tmp_path, kind)

    def dispersion(carriers="electrons", **keys):
        return study_of(kind, file, **keys).material.bands.dispersion(carriers)

    assert dispersion().window == pytest.approx(4) and dispersion("holes").window == 5
    assert dispersion(window="2 eV").energies(np.zeros((1, 3))) == pytest.approx(1, abs=1e-5)
    with pytest.raises(InputError, match=r"bands.window: .* up to (4|3.999) eV.*(nbnd|NBANDS)"):
        dispersion(window="4.5 eV")


@either_program
def test_spins(tmp_path, kind):
    k = irreducible(FCC, ZINC_BLENDE, [6] * 3)
    energies = smooth_bands(FCC, k)

    def dispersion(levels, **keys):
        file = written(tmp_path, kind, FCC, ZINC_BLENDE, k, levels, **keys)
        found = study_of(kind, file).material.bands.dispersion("electrons")
        return found.spins, at(found.energies, found, FCC, k)

    for spins, values in (
        dispersion([energies, energies]),
        dispersion(energies.repeat(2, axis=1), spinors=True),
    ):
        assert spins == 2 and values == pytest.approx(energies[:, 1:3], abs=1e-5)
    parted = (energies[..., None] + np.multiply.outer(0 * energies + 1, [0, 0.05])).reshape(-1, 8)
    with pytest.raises(InputError, match=r"magnetic: Kramers pairs are split by up to 0.05 eV"):
        dispersion(parted, spinors=True)
    own_reverse = (2 * k % 1 == 0).all(axis=1)
    parted[own_reverse] = energies[own_reverse].repeat(2, axis=1)
    spins, values = dispersion(parted, spinors=True)
    assert spins == 1 and values == pytest.approx(parted[:, 2:6], abs=1e-5)
    with pytest.raises(InputError, match=r"spin-polarised, by up to 0.2 eV"):
        dispersion([energies, energies + 0.2])


@either_program
def test_a_path_without_weight_is_left_out(tmp_path, kind):
    mesh, path = irreducible(CUBE, ONE_ATOM, [6] * 3), np.outer(np.arange(7) / 17, [1, 1, 0])
    weights = np.r_[np.ones(len(mesh)), np.zeros(7)]
    study = study_of(kind, written(tmp_path, kind, k=np.r_[mesh, path], weights=weights))
    (warning,) = study.warnings
    assert "6 × 6 × 6 points, 0.26/Å apart, is coarse" in warning


MESH = irreducible(CUBE, ONE_ATOM, [6] * 3)
WHOLE = np.indices((4, 4, 4)).reshape(3, -1).T / 4
TWICE = [("Po", (0, 0, 0)), ("Po", (0.5, 0.5, 0.5))]
FAULTS = {
    "3 electrons .* metal": {"electrons": 3},
    "no gap above band 1.* metal": {"energies": smooth_bands(CUBE, MESH) * [-4, 1, 1, 1]},
    "20 k-points are not a mesh.* path": {"k": np.outer(np.arange(20) / 38, [1, 1, 0])},
    "11 k-points are not a mesh": {"k": np.outer(np.arange(11) / 20, [1, 0, 0])},
    "19 k-points are not a mesh": {"k": np.delete(MESH, 5, axis=0)},
    "2 × 2 × 2 points is too coarse": {"k": irreducible(CUBE, ONE_ATOM, [2] * 3)},
    "too few empty bands.* to 7": {"energies": smooth_bands(CUBE, MESH)[:, :2]},
    "holds 2 primitive cells": {"atoms": TWICE},
    "symmetry makes equivalent": {"k": WHOLE, "energies": smooth_bands(HEXAGONAL, WHOLE)},
    "numbers are missing or unreadable": {"energies": smooth_bands(CUBE, MESH) * np.nan},
}


@either_program
@pytest.mark.parametrize("message", FAULTS)
def test_unusable_runs(tmp_path, kind, message):
    with pytest.raises(InputError, match=f"run.xml: .*{message}") as caught:
        study_of(kind, written(tmp_path, kind, **FAULTS[message]))
    assert caught.value.cure


@either_program
def test_damaged_files(tmp_path, kind, monkeypatch):
    file = written(tmp_path, kind)
    whole = file.read_bytes()
    (other,) = set(WRITERS) - {kind}
    with pytest.raises(InputError, match=f"wrong kind of file.*`kind: {kind}` reads .*this is"):
        study_of(other, file)
    head, body = whole.split(b"\n", 1)
    entities = head + b'<!DOCTYPE a [<!ENTITY x "y">]>' + body
    cases = [(b"", "empty"), (b"1 2 3\n", "wrong kind"), (entities, "wrong kind")]
    names = b"".join(b"<a%d/>" % n for n in range(20_000))
    cases += [(whole.replace(b"</", names + b"</", 1), "wrong kind")]
    cases += [(whole[:n], "cut short") for n in (len(whole) // 2, -3)]
    cases += [(gzip.compress(whole)[:-20], "gzipped file is cut short")]
    cases += [(gzip.compress(whole + b" " * 2**20), "unpacks to more than the limit of 1 MiB")]
    cases += [(whole + b" " * 2**20, "larger than the limit of 1 MiB")]
    for module in (xml_tree, dft):
        monkeypatch.setattr(module, "MAX_MIB", 1)
    for content, message in cases:
        file.write_bytes(content)
        with pytest.raises(InputError, match=message):
            study_of(kind, file)
    monkeypatch.setattr(interpolation, "MAX_LEVELS", 400)
    file.write_bytes(gzip.compress(whole))
    with pytest.raises(InputError, match="2 bands on 216 points are more than the limit"):
        study_of(kind, file)


def test_a_source_is_its_content(tmp_path):
    file = written(tmp_path, "vasp")
    material = study_of("vasp", file).material
    assert material.file_hashes == {"run.xml": hashlib.sha256(file.read_bytes()).hexdigest()}
    sent = pickle.dumps(material.bands)
    assert len(sent) < 1000
    (copy := tmp_path / "copy.xml").write_bytes(file.read_bytes())
    assert study_of("vasp", copy).material.fingerprint == material.fingerprint

    written(tmp_path, "vasp", cell=1.01 * CUBE)
    assert study_of("vasp", file).material.fingerprint != material.fingerprint
    for cached in (dft._run, dft._reading):  # as on a worker
        cached.cache_clear()
    with pytest.raises(InputError, match="changed since the study was read"):
        pickle.loads(sent).dispersion("electrons")
    file.unlink()
    with pytest.raises(InputError, match=r"cannot read it.*every node"):
        pickle.loads(sent).dispersion("electrons")


def test_the_tutorials_study(silicon, tmp_path):
    page = (Path(__file__).parents[2] / "docs/bands.md").read_text("utf-8")
    material, study = re.findall(r"```yaml\n(.*?)```", page, re.DOTALL)[:2]
    k, edge = irreducible(FCC, DIAMOND, [18] * 3), silicon[1].edge("electrons")
    empty = edge.dispersion.energies(k)[:, :3]
    (tmp_path / "si.save").mkdir()
    text = espresso(FCC, DIAMOND, k, np.c_[0 * empty[:, 0], empty, empty[:, 2] + 5], 2)
    (tmp_path / "si.save/data-file-schema.xml").write_text(text)
    (tmp_path / "silicon.yaml").write_text(material)
    (tmp_path / "curve.yaml").write_text(study)
    assert load_study(tmp_path / "curve.yaml").warnings == ()
