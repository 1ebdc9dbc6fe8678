"""Checks of Fermi-Dirac statistics."""

import warnings
from typing import Any

import numpy as np
import xarray as xr
from scipy.constants import Boltzmann, e

import ssmc
from ssmc.inputs.errors import ValidityWarning
from ssmc.study import load_study
from ssmc.validation.comparison import Comparison, Kind
from ssmc.validation.ensemble import Ensemble
from ssmc.validation.silicon import ALPHA

Pair = tuple[float, float]  # a value and its standard error

# `si` at 300 K, by quadrature of the linearised equation: ions and carriers in cm⁻³, then the
# mobility in cm²/Vs, and the Fermi level and the mean energy in eV.
SILICON = (
    (1e17, 1e16, 821.65, -0.20592, 0.04000),
    (1e17, 1e17, 930.97, -0.14637, 0.04002),
    (1e18, 1e18, 519.50, -0.08656, 0.04024),
    (1e19, 1e19, 306.27, -0.02427, 0.04241),
    (1e20, 1e20, 219.48, 0.06108, 0.06243),
)
LAST_DIGIT = 1e-5  # eV
# One valley of GaAs. The second phonon keeps the carriers from running away.
POLAR = {
    "density": "5320 kg/m^3",
    "permittivity": 12.9,
    "optical_permittivity": 10.89,
    "valleys": {"Gamma": {"mass": 0.063, "nonparabolicity": "0.64 /eV"}},
    "mechanisms": {
        "polar": {"kind": "polar-optical", "phonon_energy": "35.36 meV"},
        "optical": {"kind": "optical", "phonon_energy": "30 meV", "coupling": "4e8 eV/cm"},
    },
}
_KT = Boltzmann * 300 / e
_UNITS = {"mobility": "m^2/(V s)", "drift_velocity": "m/s"}
_UNITS |= {"mean_energy": "eV", "fermi_level": "eV"}


def _run(cores: int, **study: Any) -> xr.DataTree:
    with warnings.catch_warnings():  # these check the solver, wherever the model may fail
        warnings.simplefilter("ignore", ValidityWarning)
        return ssmc.run(study | {"statistics": "fermi-dirac"}, cores=cores)


def _pair(found: xr.DataTree, name: str) -> Pair:
    root = found.to_dataset().squeeze()
    return float(root[name]), float(root.get(f"{name}_stderr", 0.0))


def _compared(
    case: str,
    found: xr.DataTree,
    name: str,
    reference: Pair,
    source: str,
    spread: float = 0.0,
    value: Pair | None = None,
) -> Comparison:
    mean, stderr = value or _pair(found, name)
    kind: Kind = "benchmark" if source == "ensemble sampler" else "exact"
    error, converged = float(np.hypot(stderr, reference[1])), bool(found.converged.all())
    units = _UNITS.get(name, "1")
    return Comparison(kind, case, name, units, mean, error, reference[0], source, converged, spread)


def doped_silicon(cores: int) -> list[Comparison]:
    comparisons = []
    for ions, carriers, mobility, level, energy in SILICON:
        densities = {"doping": f"{ions} cm^-3", "carrier_density": f"{carriers} cm^-3"}
        found = _run(cores, material="si", field=0, precision="0.2%", **densities)
        case = f"si, Fermi-Dirac, {ions:g} ions, {carriers:g} carriers"
        expected = {"mobility": mobility / 1e4, "fermi_level": level, "mean_energy": energy}
        comparisons += [
            _compared(case, found, name, (x, 0), "quadrature", LAST_DIGIT / abs(x) * (x == level))
            for name, x in expected.items()
        ]
    return comparisons


def fermi_gas(cores: int) -> list[Comparison]:
    """The distribution; and the spread of displacements against the drift in a weak field."""
    study: dict[str, Any] = {"material": "si", "doping": "1e20 cm^-3"}
    still = _run(cores, **study, field=0, trajectories=16384)
    driven = _run(cores, **study, field="50 V/cm", precision={"mobility": "0.1%"})
    energy = (np.arange(200_000) + 0.5) * 40 * _KT / 200_000
    filled = 1 / (1 + np.exp((energy - _pair(still, "fermi_level")[0]) / _KT))
    carriers = filled * np.sqrt(energy * (1 + ALPHA * energy)) * (1 + 2 * ALPHA * energy)

    case, bins, comparisons = "si, 1e20 cm⁻³", still["distribution"].to_dataset().squeeze(), []
    for near in (0.02, 0.06, 0.15):
        one = bins.sel(energy=near, method="nearest")
        low, high = float(one.energy_low), float(one.energy_high)
        below = np.interp([low, high], energy + energy[0], carriers.cumsum() / carriers.sum())
        expected = float(np.diff(below)[0]), 0.0
        share, error = (
            float(one[f"energy_distribution{s}"]) * (high - low) for s in ("", "_stderr")
        )
        name = f"share_near_{near * 1e3:.0f}_meV"
        comparisons.append(_compared(case, still, name, expected, "Fermi-Dirac", 0, (share, error)))

    scale = _KT / np.average(1 - filled, weights=carriers)  # n/(dn/dE_F)
    mobility = _pair(driven, "mobility")
    diffusion, error = _pair(still, "diffusion_transverse_plain")
    spreading = diffusion / scale, error / scale
    source = "generalised Einstein relation"
    return [
        *comparisons,
        _compared(f"{case}, D", still, "mobility", mobility, source, 0, spreading),
    ]


def weak_field(cores: int) -> list[Comparison]:
    """The self-consistent solution must tend to that of the linearised equation."""
    comparisons = []
    for material, doping in (("si", "1e20"), ("gaas", "2e18")):
        study = {
            "material": material,
            "doping": f"{doping} cm^-3",
            "precision": {"mobility": "0.1%"},
        }
        still, driven = (_run(cores, **study, field=field) for field in (0, "50 V/cm"))
        case, limit = f"{material}, {doping} cm⁻³, 50 V/cm", _pair(still, "mobility")
        comparisons.append(_compared(case, driven, "mobility", limit, "zero field"))
    return comparisons


def high_field(cores: int) -> list[Comparison]:
    """Without ions, so that blocking matters most. Polar phonons are allowed their stated error."""
    comparisons = []
    for label, material, density, field, time in (
        ("si", "si", "1e20", "10 kV/cm", 5e-12),
        ("Polar valley", POLAR, "2e18", "1.5 kV/cm", 15e-12),
    ):
        study = {"material": material, "carrier_density": f"{density} cm^-3", "field": field}
        found = _run(cores, **study, precision="0.1%")
        point = next(load_study(study | {"statistics": "fermi-dirac"}).points())[1]
        plain = Ensemble(point, carriers=20_000, top=0.6, seed=1).averages(time, 4 * time)
        case, spread = f"{label}, {density} cm⁻³, {field}", _pair(found, "blocking_error")[0]
        comparisons += [
            _compared(case, found, name, pair, "ensemble sampler", spread)
            for name, pair in plain.items()
        ]
    return comparisons


CHECKS = doped_silicon, fermi_gas, weak_field, high_field
