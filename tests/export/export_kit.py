"""Sweeps for the tests of exports. Each is simulated once."""

from functools import cache

import numpy as np
import xarray as xr
from kit import run

from ssmc.results.store import write_store

ALONG_111 = {"material": "si-fitted", "field_direction": [1, 1, 1]}
STUDIES = {
    "silicon": ALONG_111
    | {
        "field": [0, {"from": "500 V/cm", "to": "64 kV/cm", "points": 8, "scale": "log"}],
        "doping": ["1e16 cm^-3", 0, "1e15 cm^-3"],
    },
    # No export sees these points.
    "between": ALONG_111 | {"field": ["200 V/cm", "5.5 kV/cm", "45 kV/cm"], "doping": "4e15 cm^-3"},
    "gaas": {
        "material": "gaas-fitted",
        "field": {"from": "300 V/cm", "to": "20 kV/cm", "points": 12, "scale": "log"},
    },
}
ESTIMATES = "mobility", "diffusion_longitudinal", "diffusion_transverse"


@cache
def _simulated(name):
    return run(**STUDIES[name]).to_dataset()


def simulated(name):
    return _simulated(name).copy(deep=True)


def store(results, folder):
    """With only what an export reads, which is quicker."""
    read = (*ESTIMATES, "ionisation_coefficient", "converged", "reason")
    slim = results[[name for name in results if name.removesuffix("_stderr") in read]]
    folder.mkdir(parents=True)
    write_store(xr.DataTree(slim), folder / "results.zarr")
    return folder


def as_holes(results):
    """Slower, and by another factor at each field."""
    holes, factor = results.copy(deep=True), 0.35 + 0.4 * results.field / (results.field + 2e6)
    for name in ESTIMATES:
        holes[name] *= factor
        holes[f"{name}_stderr"] *= factor
    return holes.assign_attrs(carriers="holes")


def chynoweth(field, b):
    """In 1/cm, of fields in V/cm."""
    return 7e5 * np.exp(-b / np.maximum(field, 1e-9))


def ionising(results, b):
    """With α known to 3%, and NaN where it is too rare to be seen."""
    alpha = 100 * chynoweth(results.field / 100, b) * xr.ones_like(results.mobility)
    alpha = alpha.where(alpha > 1e-3)
    return results.assign(ionisation_coefficient=alpha, ionisation_coefficient_stderr=0.03 * alpha)


def in_cm(results, name, doping=0.0):
    """Over rising fields, at a doping in cm⁻³."""
    unit = 1e2 if name.startswith("drift_velocity") else 1e4
    return unit * results[name].sel(doping=doping * 1e6).squeeze().sortby("field").values


def comments(path):
    lines = path.read_text().splitlines()
    return " ".join(line.lstrip("#/ ") for line in lines if line.startswith(("# ", "//")))
