"""The fitted presets beside the published fits that their `comparison` names."""

import json
import re
import warnings
from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import xarray as xr

import ssmc
from ssmc.inputs.errors import ValidityWarning
from ssmc.physics.comparison import Series, written_range
from ssmc.physics.material import Material
from ssmc.physics.published import CURVES, Curve
from ssmc.statistics.ionisation import ALPHA
from ssmc.study import load_material, load_study, preset_names
from ssmc.validation.comparison import Comparison

PRECISION, ALPHA_PRECISION = 0.007, 0.025
# μB stays below 0.1 up to 100,000 cm²/Vs, so the Hall mobility is that of a weak field.
HALL_FIELD = "0.01 T"
_CONDITIONS = ("field", "doping", "temperature")


class Measured(NamedTuple):
    material: Material  # for the series' carriers
    series: Series
    found: list[Comparison]


def fitted_presets() -> list[Material]:
    materials = map(load_material, preset_names())
    return [m for m in materials if m.comparison and any(s.fitted for s in m.comparison.series)]


def published_curve(material: Material, series: Series) -> Curve:
    """The fit, among the material's `published`, with the series' reference and direction."""
    (curve,) = (
        curve
        for curve in map(CURVES.__getitem__, material.published or ())
        if (curve.reference, curve.carriers) == (series.reference, material.carriers)
        and curve.direction in ("", series.direction)
    )
    return curve


@lru_cache(maxsize=1)  # successive series may set one run beside several references
def _run(material: Material, conditions: str, quantity: str, cores: int) -> xr.Dataset:
    precision = ALPHA_PRECISION if quantity == ALPHA else PRECISION
    study = json.loads(conditions) | {"material": material, "precision": {quantity: precision}}
    if quantity == "hall_mobility":
        study["magnetic_field"] = HALL_FIELD
    with warnings.catch_warnings():
        for doubt in load_study(study).warnings:  # about the model, whose error this measures
            warnings.filterwarnings("ignore", re.escape(doubt), ValidityWarning)
        return ssmc.run(study, cores=cores).to_dataset()


def measure(material: Material, series: Series, cores: int) -> list[Comparison]:
    """One for each of the series' ratios."""
    conditions = series.model_dump_json(include={*_CONDITIONS, "field_direction"})
    found = _run(material, conditions, series.quantity, cores)
    places = np.broadcast_arrays(*(getattr(series, key) for key in _CONDITIONS))
    names = (series.quantity, f"{series.quantity}_stderr", "converged")
    rows = zip(
        series.conditions(),
        series.ratio,
        published_curve(material, series).formula(*places),
        *(found[name].values.ravel() for name in names),
        strict=True,
    )
    along = f" along <{series.direction}>" * any(series.field)
    name = material.name + f" {material.carriers}" * bool(material.bands)
    return [
        Comparison(
            kind="calibration" if series.fitted else "measurement",
            case=", ".join([name, *(written_range(*pair) for pair in at.items())]) + along,
            quantity=series.quantity,
            units=found[series.quantity].attrs["units"],
            value=float(value),
            stderr=float(stderr),
            reference=float(reference),
            source=series.reference,
            converged=bool(converged),
            stated=ratio,
        )
        for at, ratio, reference, value, stderr, converged in rows
    ]


def measure_all(materials: Iterable[Material], cores: int) -> list[Measured]:
    return [
        Measured(material, series, measure(material, series, cores))
        for both in materials
        for material in both.for_each_carrier()
        if material.carriers_comparison
        for series in material.carriers_comparison.series
    ]
