"""The studies of the validation, each of which sets its results beside a reference."""

import warnings
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import numpy as np
import xarray as xr

import ssmc
from ssmc.inputs.errors import ValidityWarning
from ssmc.physics.published import canali_velocity, masetti_mobility
from ssmc.validation import degenerate, exact, published, rode
from ssmc.validation.comparison import Comparison
from ssmc.validation.runs import TEMPERATURE, compare, run

_KT = exact.thermal_voltage(TEMPERATURE)
_MASS = 0.32
_SOUND_SPEED, _DENSITY, _POTENTIAL, _PERMITTIVITY = 9040.0, 2329.0, 9.0, 11.7
_ELASTIC = {
    "acoustic": {"kind": "acoustic-elastic", "deformation_potential": f"{_POTENTIAL} eV"},
    "impurity": {"kind": "conwell-weisskopf"},
}
# μB is below 0.005 here, where the Hall factor is within 1e-4 of its weak-field limit.
_WEAK_MAGNETIC_FIELD = ["0 T", "0 T", "0.01 T"]
_DIFFUSION = ("diffusion_longitudinal", "diffusion_transverse")


def drude(cores: int) -> list[Comparison]:
    """A constant rate, with recoil to carry the heat away: exact at any field."""
    field, rate, mass_ratio = 1e6, 1e13, 0.05
    law = {"kind": "recoil", "mass_ratio": mass_ratio}
    material = _parabolic({"gas": {"kind": "constant", "rate": f"{rate} /s", "angular_law": law}})
    precision = dict.fromkeys(_DIFFUSION, "0.3%") | {"mean_energy": "0.05%"}
    found = run(cores, material=material, field=f"{field} V/m", precision=precision)
    expected = exact.drude(field, _MASS, rate, mass_ratio)
    expected["drift_velocity_plain"] = expected["drift_velocity"]
    return compare("exact", "Constant rate, 10 kV/cm", found, expected, "Drude")


def equilibrium(cores: int) -> list[Comparison]:
    """Inelastic scattering must keep the Maxwellian, on a parabolic and on a Kane band."""
    comparisons = []
    for material, alpha in (("si-simple", 0.0), ("si", 0.5)):
        found = run(cores, material=material, field=0, precision={"mean_energy": "0.05%"})
        expected = {"mean_energy": exact.maxwellian_mean_energy(TEMPERATURE, alpha)}
        comparisons += compare("exact", f"{material}, zero field", found, expected, "Maxwellian")
    return comparisons


def einstein(cores: int) -> list[Comparison]:
    """The spread of displacements at zero field, against the drift in a weak field."""
    still = run(cores, material="si", field=0, trajectories=16384)
    driven = run(cores, material="si", field="20 V/cm", precision={"mobility": "0.05%"})
    diffusion, mobility = still.diffusion_transverse_plain, driven.mobility
    ratio = diffusion / (mobility * _KT)
    relative_error = np.hypot(
        still.diffusion_transverse_plain_stderr / diffusion, driven.mobility_stderr / mobility
    )
    found = xr.Dataset(
        {
            "einstein_ratio": ((), float(ratio), {"units": "1"}),
            "einstein_ratio_stderr": float(ratio * relative_error),
            "converged": bool(still.converged & driven.converged),
        }
    )
    return compare("exact", "si, eD/μkT", found, {"einstein_ratio": 1.0}, "Einstein")


def quadrature(cores: int) -> list[Comparison]:
    """Elastic scattering has a momentum relaxation time, and so a mobility in closed form."""
    comparisons = []
    # Elastic scattering keeps the Fermi-Dirac start, so the doping must leave that Boltzmann's.
    for doping, case in ((0.0, "Elastic phonons"), (1e22, "Elastic phonons, 1e16 cm⁻³")):
        found = run(
            cores,
            material=_parabolic(_ELASTIC),
            field=0,
            doping=f"{doping} m^-3",
            trajectories=65536,
        )
        mobility = exact.elastic_mobility(
            temperature=TEMPERATURE,
            doping=doping,
            mass=_MASS,
            deformation_potential=_POTENTIAL,
            stiffness=_DENSITY * _SOUND_SPEED**2,
            permittivity=_PERMITTIVITY,
        )
        expected = {"mobility": mobility, "diffusion_transverse_plain": mobility * _KT}
        comparisons += compare("exact", case, found, expected, "quadrature")
    return comparisons


def hall(cores: int) -> list[Comparison]:
    """The weak-field Hall factor is ⟨τ²⟩/⟨τ⟩²."""
    comparisons = []
    for case, mechanisms, factor in (
        ("Constant rate, 10 mT", {"constant": {"kind": "constant", "rate": "1e13 /s"}}, 1.0),
        ("Elastic phonons, 10 mT", _ELASTIC, exact.ACOUSTIC_HALL_FACTOR),
    ):
        found = run(
            cores,
            material=_parabolic(mechanisms),
            field=0,
            magnetic_field=_WEAK_MAGNETIC_FIELD,
            precision={"hall_factor": "0.3%"},
        )
        comparisons += compare("exact", case, found, {"hall_factor": factor}, "⟨τ²⟩/⟨τ⟩²")
    return comparisons


def gaas_low_field(cores: int) -> list[Comparison]:
    """Displacements test the sampled polar angles, which the linear-response mobility does not."""
    # A trajectory keeps its energy modulo ħω for nanoseconds, so many short ones tell the most.
    effort = {"trajectories": 131072, "burn_in": "100 ps", "duration": "300 ps"}
    still = run(cores, material="gaas", field=0, **effort)
    mobility = rode.gaas_mobility(TEMPERATURE)
    expected = {"mobility": mobility, "diffusion_transverse_plain": mobility * _KT}
    driven = run(cores, material="gaas", field="50 V/cm", precision={"mobility": "0.15%"})
    weak_field = {"mobility": rode.gaas_weak_field_mobility(TEMPERATURE)}
    return [
        *compare("exact", "gaas, zero field", still, expected, "Rode's iteration"),
        *compare("exact", "gaas, 50 V/cm", driven, weak_field, "Rode's iteration, weak field"),
    ]


def reid(point: published.ReidPoint, cores: int) -> list[Comparison]:
    """Run until the spread of the published codes, and not our own error, is the tolerance."""
    spread = published.REID_SPREAD
    found = run(
        cores,
        material="reid-ramp",
        field=f"{point.townsend * published.TOWNSEND} V/m",
        magnetic_field=["0 T", "0 T", f"{point.huxley * published.HUXLEY} T"],
        precision={name: spread[name] / 4 for name in point.values if name != "hall_velocity"},
    )
    case = f"Reid ramp, {point.townsend:g} Td" + (f", {point.huxley:g} Hx" if point.huxley else "")
    return [
        comparison
        for name, value in point.values.items()
        for comparison in compare(
            "benchmark", case, found, {name: value}, point.source, spread[name]
        )
    ]


SOLVER_CHECKS: tuple[Callable[[int], list[Comparison]], ...] = (
    drude,
    equilibrium,
    einstein,
    quadrature,
    hall,
    gaas_low_field,
    *degenerate.CHECKS,
    *(partial(reid, point) for point in published.REID_RAMP),
)


def silicon_velocity(cores: int) -> tuple[xr.Dataset, list[Comparison]]:
    fields = [f"{field} kV/cm" for field in (0.1, 0.3, 1, 3, 10, 30, 100)]
    found = run(cores, material="si", field=fields, field_direction=[1, 1, 1], precision="0.2%")
    fit = canali_velocity(found.field.values, TEMPERATURE)
    comparisons = []
    for index, field in enumerate(fields):
        point, expected = found.isel(field=index), {"drift_velocity": fit[index]}
        comparisons += compare("measurement", f"si, {field}", point, expected, "Canali 1975")
    return found, comparisons


def silicon_mobility(cores: int) -> tuple[xr.Dataset, list[Comparison]]:
    dopings = [f"1e{power} cm^-3" for power in range(14, 19)]
    with warnings.catch_warnings():  # how far off it is there is what this measures
        warnings.filterwarnings("ignore", "This study leaves the range", ValidityWarning)
        found = run(cores, material="si", field=0, doping=dopings, precision={"mobility": "0.3%"})
    fit = masetti_mobility(found.doping.values)
    comparisons = []
    for index, doping in enumerate(dopings):
        point, expected = found.isel(doping=index), {"mobility": fit[index]}
        comparisons += compare("measurement", f"si, {doping}", point, expected, "Masetti 1983")
    return found, comparisons


def gaas_velocity(cores: int) -> xr.DataTree:
    fields = [f"{field} kV/cm" for field in (0.5, 1, 2, 3, 3.5, 4, 4.5, 5, 6, 8, 12, 20)]
    study = {"material": "gaas", "field": fields, "precision": {"mobility": "0.3%"}}
    return ssmc.run(study | {"temperature": f"{TEMPERATURE} K"}, cores=cores)


def _parabolic(mechanisms: Mapping[str, Any]) -> dict[str, Any]:
    return {
        "density": f"{_DENSITY} kg/m^3",
        "sound_speed": f"{_SOUND_SPEED} m/s",
        "permittivity": _PERMITTIVITY,
        "valleys": {"conduction": {"mass": _MASS}},
        "mechanisms": mechanisms,
    }
