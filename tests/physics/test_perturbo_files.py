"""Perturbo's pockets of states, against the bands and rates that they were sampled from."""

import pickle

import numpy as np
import pytest
from band_writers import BATH, DIAMOND, FCC, ONE_ATOM, at, irreducible, perturbo, study_of
from scipy.constants import e, hbar
from test_band_models import ATOM, BOYKIN, bands_of

from ssmc import InputError
from ssmc.physics.full_band.edge_valley import in_valleys
from ssmc.physics.full_band.files import perturbo as reader
from ssmc.physics.full_band.files import perturbo_rates
from ssmc.physics.full_band.symmetry import scattered_points
from ssmc.study import load_material

SKEWED = np.array([[1, 0, 0], [2, 1, 0], [0, -1, 1]]) @ (5.0 * np.eye(3))


def with_rates(file, **keys):
    rates = {"phonons": {"kind": "perturbo", "file": str(file), "final_state": "thermal"}}
    return study_of("perturbo", file, mechanisms=rates, **keys).material


def channel_of(material, temperature=300):
    (host,) = in_valleys(material).hosts(temperature, 0)
    (channel,) = material.mechanisms["phonons"].channels(host)
    return channel


def cubic(k):
    """A band from 0 eV at Γ, and an ImΣ in meV that depends on the direction too."""
    rises = 0.5 * (1 - np.cos(2 * np.pi * k @ np.linalg.inv(SKEWED).T * 5))
    energies = rises.sum(axis=1, keepdims=True)
    return energies, 1 + 20 * energies + 60 * (rises**2).sum(axis=1, keepdims=True)


def pocket(folder, sign=1, level=-0.3, keep=lambda energy: energy < 0.4, copies=1):
    k = irreducible(SKEWED, ONE_ATOM, [30] * 3)
    k = k[keep(cubic(k)[0][:, 0])]
    energies, widths = (values.repeat(copies, axis=1) for values in cubic(k))
    lines = [(300, 0.01, 5 * widths), (300, level, widths), (77, level, widths / 4)]
    lines = [(kelvin, 6 + sign * level, values) for kelvin, level, values in lines]
    text = perturbo(SKEWED, ONE_ATOM, k, 6 + sign * energies, lines, spinors=copies == 2)
    (folder / "x_imsigma.yml").write_text(text)
    return folder / "x_imsigma.yml", k


def test_silicons_pockets(tmp_path):
    model, k = bands_of(BOYKIN, atom=ATOM), irreducible(FCC, DIAMOND, [40] * 3)
    truth, edge = model.dispersion("electrons").energies, model.edge("electrons")
    apart = (k[:, None] - edge.places + 0.5) % 1 - 0.5
    k = k[np.abs(apart).max(axis=2).min(axis=1) < 0.2]
    energies = truth(k)[:, :2]
    near = energies[:, 0] < edge.energy + 0.45
    text = perturbo(FCC, DIAMOND, k[near], energies[near], [(300, 0.6, energies[near])])
    (file := tmp_path / "si_imsigma.yml").write_text(text)
    bands = study_of("perturbo", file).material.bands
    found = bands.edge("electrons")
    dispersion = found.dispersion
    assert 0.2 < dispersion.window < 0.45 and not bands.is_polar
    assert found.places == pytest.approx(edge.places, abs=1e-3)
    assert 1 / np.diag(found.inverse_mass_tensor) == pytest.approx([0.891, 0.201, 0.201], rel=0.02)

    k = np.r_[edge.places[0] + 0.3 * scattered_points(800), scattered_points(400)]
    values, true = dispersion.energies(k) - edge.energy, truth(k)[:, :2] - edge.energy
    inside = true < dispersion.window
    assert inside.sum() > 50 and np.abs(values - true)[inside].max() < 4e-3
    assert values[~inside].min() > dispersion.window - 4e-3  # no false pocket
    for turn in dispersion.rotations[::7]:
        assert dispersion.energies(k @ turn.T) - edge.energy == pytest.approx(values, abs=1e-6)


@pytest.mark.parametrize(("carriers", "sign", "copies"), [("electrons", 1, 1), ("holes", -1, 2)])
def test_each_state_has_its_own_rate(tmp_path, carriers, sign, copies):
    file, k = pocket(tmp_path, sign, copies=copies)
    material = with_rates(file, carriers=carriers)
    dispersion, channel = material.bands.dispersion(carriers), channel_of(material)
    assert channel.thermalises and dispersion.spins == 2

    def widths(k, channel=channel):
        energies = at(dispersion.energies, dispersion, SKEWED, k) - 6 * sign
        rates = channel.rate(energies) * at(channel.state_factor, dispersion, SKEWED, k)
        return rates * hbar / (2e-3 * e)

    assert widths(k) == pytest.approx(cubic(k)[1], rel=1e-5)
    assert widths(k, channel_of(material, 77)) == pytest.approx(cubic(k)[1] / 4, rel=1e-5)
    between = scattered_points(5000)
    between = between[cubic(between)[0][:, 0] < dispersion.window]
    assert len(between) > 50 and widths(between) == pytest.approx(cubic(between)[1], rel=0.06)
    factors = channel.state_factor(anywhere := scattered_points(2000))
    assert 0.7 < factors.min() < 0.95 < 1.05 < factors.max() < 1.4
    for turn in dispersion.rotations[::7]:
        assert channel.state_factor(anywhere @ turn.T) == pytest.approx(factors, abs=1e-9)


def test_a_worker_needs_no_file(tmp_path):
    file, _ = pocket(tmp_path)
    material, k = with_rates(file), scattered_points(500)
    (host,), expected = in_valleys(material).hosts(300, 0), channel_of(material).state_factor(k)
    sent = pickle.dumps(material)
    assert len(sent) < 20_000
    moved = file.rename(tmp_path / "moved.yml")
    assert with_rates(moved).fingerprint == material.fingerprint
    for cached in (
        reader.contents,
        reader.states,
        perturbo_rates.table_of,
        perturbo_rates.channel_of,
    ):
        cached.cache_clear()
    (channel,) = pickle.loads(sent).mechanisms["phonons"].channels(host)
    assert (channel.state_factor(k) == expected).all()


def test_what_the_file_lacks(tmp_path):
    file, _ = pocket(tmp_path)
    with pytest.raises(InputError, match=r"temperature: .* no rates at 250 K, only at 77 K, 300 K"):
        with_rates(file, temperature=["77 K", "250 K", "300 K"])
    with pytest.raises(InputError, match=r"no valence band.* `carriers: electrons`"):
        with_rates(file, carriers="holes")
    with pytest.raises(InputError, match=r"bands.window: .* only up to 0\.3"):
        with_rates(file, window="1 eV")
    rates = {"phonons": {"kind": "perturbo", "file": str(file), "final_state": "thermal"}}
    (tmp_path / "other").mkdir()
    other, _ = pocket(tmp_path / "other", level=-0.2)
    with pytest.raises(InputError, match=r"phonons.file: these rates belong to .* their own file"):
        study_of("perturbo", other, mechanisms=rates)
    with pytest.raises(InputError, match="their own file"):
        load_material({"extends": "si", "mechanisms": rates})


def test_unusable_files(tmp_path):
    file, k = pocket(tmp_path)
    whole, (energies, widths) = file.read_text(), cubic(k)
    path = np.outer(np.arange(30) / 100, [1, 0, 0])
    shell = pocket(tmp_path, level=0.65, keep=lambda energy: abs(energy - 0.7) < 0.3)[0].read_text()
    for text, message in [
        ("", "empty"),
        (whole[: len(whole) // 2], "cut short"),
        (whole[: whole.index("timings") - 4], "cut short"),
        ("# it ik ibnd E(ibnd)(eV) Im(Sigma)(meV)\n1 1 1 7.01 9.3\n", "wrong kind"),
        (whole.replace("imsigma:", "trans:"), "wrong kind"),
        (whole.replace("total:", "sum:"), "'total' is missing"),
        (perturbo(SKEWED, ONE_ATOM, path, cubic(path)[0], [(300, -1, cubic(path)[1])]), "a path"),
        (shell, "no band edge of electrons, as in a metal"),
        (perturbo(SKEWED, ONE_ATOM, k, energies, [(300, -1, widths - 1)]), "no scattering"),
    ]:
        file.write_text(text)
        with pytest.raises(InputError, match=f"x_imsigma.yml.*{message}"):
            with_rates(file)
    assert study_of("perturbo", file, mechanisms=BATH).warnings == ()  # its bands are sound
