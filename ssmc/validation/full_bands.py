"""Checks of the engine for full bands."""

from typing import Any

import numpy as np
from scipy.constants import e, hbar, m_e
from scipy.integrate import quad
from scipy.special import i0e, i1e

import ssmc
from ssmc.physics.constants import Array
from ssmc.study import load_material
from ssmc.validation.comparison import Comparison
from ssmc.validation.degenerate import SILICON
from ssmc.validation.exact import thermal_voltage
from ssmc.validation.runs import TEMPERATURE, compare, run_quietly

SPREAD = 0.003  # allowed for the mesh
SPACING, HOPPING, RATE = 5e-10, 0.25, 1e13  # of the cosine band: m, eV and 1/s
COSINE_FIELDS = (1e4, 3e6, 1.316e7, 5e7)  # V/m; the last two are past the peak, into Bloch's regime
# So small a cell parts the valleys of `si` by more than its carriers ever gain.
SMALL_SPACING, VALLEY_PLACE = 1.5e-10, 0.3
_KT = thermal_voltage(TEMPERATURE)


def _cubic(spacing: float) -> list[list[str]]:
    return [[f"{x} m" for x in row] for row in spacing * np.eye(3)]


def _cosine(k: Array) -> Array:
    return np.asarray(-2 * HOPPING * np.cos(k * SPACING).sum(axis=1))


def cosine_band(**keys: Any) -> dict[str, Any]:
    """A simple cubic band of nearest neighbours; a constant rate, and thermal final states."""
    bands = {"kind": "function", "energy": _cosine, "cell": _cubic(SPACING), **keys}
    bath = {"kind": "constant", "rate": f"{RATE} /s", "final_state": "thermal"}
    return {"bands": bands, "mechanisms": {"bath": bath}}


def cosine_transport(field: float, direction: list[int]) -> dict[str, float]:
    """Exact at any field: ⟨exp(ik·R)⟩ is its equilibrium value over 1 − i F·R τ/ħ."""
    along = np.divide(direction, np.linalg.norm(direction))
    bloch = e * field * along * SPACING / (hbar * RATE)
    phases = i1e(2 * HOPPING / _KT) / i0e(2 * HOPPING / _KT) / (1 - 1j * bloch)
    return {
        "drift_velocity": float(2 * HOPPING * e * SPACING / hbar * phases.imag @ along),
        "mean_energy": float(2 * HOPPING * (1 - phases.real).sum()),
    }


def _kane(k: Array) -> Array:
    period = 2 * np.pi / SMALL_SPACING
    k = np.abs(k - period * np.rint(k / period))
    across = (k**2).sum(axis=1, keepdims=True) - k**2
    squares = (k - VALLEY_PLACE * period) ** 2 / 0.9163 + across / 0.1905
    square = squares.min(axis=1) * hbar**2 / (2 * m_e * e)
    return np.asarray(2 * square / (1 + np.sqrt(1 + 4 * 0.5 * square)))


def silicon_valleys(**keys: Any) -> dict[str, Any]:
    """The preset `si`, with its six Kane valleys on a mesh."""
    bands = {"kind": "function", "energy": _kane, "cell": _cubic(SMALL_SPACING), "window": "2 eV"}
    return {"extends": "si", "valleys": None, "comparison": None, "bands": bands | keys}


def cosine(cores: int) -> list[Comparison]:
    comparisons = []
    for direction in ([1, 0, 0], [1, 1, 1]):
        fields = [f"{field} V/m" for field in COSINE_FIELDS]
        precision = {"drift_velocity": "0.07%", "mean_energy": "0.07%"}
        study = {"field": fields, "field_direction": direction, "precision": precision}
        found = run_quietly(cores, material=cosine_band(), **study)
        for index, field in enumerate(COSINE_FIELDS):
            case = "Cosine band, ⟨{}{}{}⟩, {:g} kV/cm".format(*direction, field / 1e5)
            expected = cosine_transport(field, direction)
            comparisons += compare(
                "exact", case, found.isel(field=index), expected, "Esaki-Tsu", SPREAD
            )
    return comparisons


def _against_valleys(cores: int, case: str, names: list[str], **study: Any) -> list[Comparison]:
    found, valleys = (run_quietly(cores, material=m, **study) for m in (silicon_valleys(), "si"))
    for name in names:
        found[f"{name}_stderr"] = np.hypot(found[f"{name}_stderr"], valleys[f"{name}_stderr"])
    expected = {name: float(valleys[name]) for name in names}
    return compare("exact", f"si on a mesh, {case}", found, expected, "The valley engine", SPREAD)


def kane_valleys(cores: int) -> list[Comparison]:
    """Along ⟨100⟩, where the field heats the valleys differently."""
    comparisons, means = [], ["mobility", "mean_energy"]
    for field in (f"{kilovolts} kV/cm" for kilovolts in (0, 1, 10, 30)):
        precision = dict.fromkeys(means, "0.08%")
        comparisons += _against_valleys(cores, field, means, field=field, precision=precision)
    hall = {"field": 0, "magnetic_field": ["0 T", "0 T", "1 T"], "precision": "0.05%"}
    return comparisons + _against_valleys(cores, "1 T", ["hall_factor"], **hall)


def kane_distribution(low: Array, high: Array) -> Array:
    """The mean probability density in equilibrium, over bins of the energy."""

    def density(energy: float) -> float:
        return float(np.sqrt(energy * (1 + energy / 2)) * (1 + energy) * np.exp(-energy / _KT))

    shares = [quad(density, *ends)[0] for ends in zip(low, high, strict=True)]
    return np.asarray(np.divide(shares, (high - low) * quad(density, 0, 50 * _KT)[0]))


def kane_equilibrium(cores: int) -> list[Comparison]:
    study = {"material": silicon_valleys(), "field": 0, "trajectories": 8192}
    tree = ssmc.run(study, cores=cores)
    bins = tree["distribution"].to_dataset().squeeze().assign(converged=tree["converged"].item())
    bins = bins.sel(energy=[0.01, 0.05, 0.15], method="nearest")
    comparisons = []
    for index, density in enumerate(kane_distribution(bins.energy_low.data, bins.energy_high.data)):
        found, expected = bins.isel(energy=index), {"energy_distribution": density}
        case = f"si on a mesh, zero field, {found.energy:.2f} eV"
        comparisons += compare("exact", case, found, expected, "Maxwellian", SPREAD)
    return comparisons


def degenerate_valleys(cores: int) -> list[Comparison]:
    doping, _, mobility, _, energy = SILICON[-1]
    study = {"doping": f"{doping} cm^-3", "statistics": "fermi-dirac", "precision": "0.1%"}
    found = run_quietly(cores, material=silicon_valleys(), field=0, **study)
    expected = {"mobility": mobility * 1e-4, "mean_energy": energy}
    return compare("exact", f"si on a mesh, {doping} cm⁻³", found, expected, "Quadrature", SPREAD)


def _hole_energy() -> float:
    """The mean in equilibrium, from an even grid over a wedge around Γ."""
    bands = load_material("si-full-band").bands
    assert bands
    dispersion, side, reach = bands.dispersion("holes"), 48, 4e9
    nodes = np.indices((side,) * 3).reshape(3, -1).T
    nodes = nodes[(np.diff(nodes) >= 0).all(axis=1)]
    images = np.array([1, 3, 6])[(np.diff(nodes) > 0).sum(axis=1)]
    levels = dispersion.energies((nodes + 0.5) * reach / side @ dispersion.cell.T / (2 * np.pi))
    levels -= dispersion.energies(np.zeros((1, 3)))[0, 0]
    weights = images[:, None] * np.exp(-levels / _KT)
    return float(np.average(levels, weights=weights))


def holes_at_rest(cores: int) -> list[Comparison]:
    """Three warped bands that touch must keep equilibrium, and obey Einstein's relation."""
    holes = {"material": "si-full-band", "carriers": "holes"}
    still = run_quietly(cores, **holes, field=0, trajectories=16384)
    driven = run_quietly(cores, **holes, field="100 V/cm", precision={"mobility": "0.1%"})
    ratio = still.diffusion_transverse_plain / (driven.mobility * _KT)
    still["einstein_ratio"] = ratio.assign_attrs(units="1")
    still["einstein_ratio_stderr"] = ratio * np.hypot(
        still.diffusion_transverse_plain_stderr / still.diffusion_transverse_plain,
        driven.mobility_stderr / driven.mobility,
    )
    expected = {"mean_energy": _hole_energy()}
    case = "si-full-band holes, zero field"
    return [
        *compare("exact", case, still, expected, "Quadrature", SPREAD),
        *compare("exact", case, still, {"einstein_ratio": 1.0}, "Einstein", SPREAD),
    ]


CHECKS = (cosine, kane_valleys, kane_equilibrium, degenerate_valleys, holes_at_rest)
