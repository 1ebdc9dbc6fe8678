"""Run a study of the validation, and set its results beside their references."""

import warnings
from collections.abc import Mapping
from typing import Any

import xarray as xr

import ssmc
from ssmc.inputs.errors import ValidityWarning
from ssmc.validation.comparison import Comparison, Kind

TEMPERATURE = 300.0


def run(cores: int, **study: Any) -> xr.Dataset:
    tree = ssmc.run(study | {"temperature": f"{TEMPERATURE} K"}, cores=cores)
    return tree.to_dataset().squeeze()


def run_quietly(cores: int, **study: Any) -> xr.Dataset:
    with warnings.catch_warnings():  # these check the solver, wherever the model may fail
        warnings.simplefilter("ignore", ValidityWarning)
        return run(cores, **study)


def compare(
    kind: Kind,
    case: str,
    found: xr.Dataset,
    expected: Mapping[str, float],
    source: str,
    spread: float = 0.0,
) -> list[Comparison]:
    return [
        Comparison(
            kind=kind,
            case=case,
            quantity=name,
            units=found[name].attrs["units"],
            value=float(found[name]),
            stderr=float(found[f"{name}_stderr"]),
            reference=float(reference),
            source=source,
            converged=bool(found.converged),
            spread=spread,
        )
        for name, reference in expected.items()
    ]
