"""The fitted presets beside the published fits that their `comparison` names."""

import warnings
from collections.abc import Iterable

import numpy as np

import ssmc
from ssmc.inputs.errors import ValidityWarning
from ssmc.physics.comparison import Series, written_range
from ssmc.physics.constants import Array
from ssmc.physics.material import Material
from ssmc.physics.published import CURVES
from ssmc.study import load_material, preset_names
from ssmc.validation.comparison import Comparison

PRECISION = 0.007
# μB stays below 0.1 up to 100,000 cm²/Vs, so the Hall mobility is that of a weak field.
HALL_FIELD = "0.01 T"
_CONDITIONS = ("field", "doping", "temperature")


def fitted_presets() -> list[Material]:
    materials = map(load_material, preset_names())
    return [m for m in materials if m.comparison and any(s.fitted for s in m.comparison.series)]


def published_values(material: Material, series: Series) -> Array:
    """Of the fit, among the material's `published`, with the series' reference and direction."""
    direction = "".join(f"{x:g}" for x in series.field_direction)
    (curve,) = (
        curve
        for curve in map(CURVES.__getitem__, material.published or ())
        if curve.reference == series.reference and curve.direction in ("", direction)
    )
    return curve.formula(*np.broadcast_arrays(*(getattr(series, key) for key in _CONDITIONS)))


def measure(material: Material, series: Series, cores: int) -> list[Comparison]:
    """One for each of the series' ratios."""
    study = series.model_dump(mode="json", include={*_CONDITIONS, "field_direction"})
    study |= {"material": material, "precision": {series.quantity: PRECISION}}
    if series.quantity == "hall_mobility":
        study["magnetic_field"] = HALL_FIELD
    with warnings.catch_warnings():  # how far off it is there is what this measures
        warnings.filterwarnings("ignore", "This study leaves the range", ValidityWarning)
        found = ssmc.run(study, cores=cores).to_dataset()
    names = (series.quantity, f"{series.quantity}_stderr", "converged")
    rows = zip(
        series.conditions(),
        series.ratio,
        published_values(material, series),
        *(found[name].values.ravel() for name in names),
        strict=True,
    )
    direction = "".join(f"{x:g}" for x in series.field_direction)
    along = f" along <{direction}>" * any(series.field)
    return [
        Comparison(
            kind="calibration" if series.fitted else "measurement",
            case=", ".join([material.name, *(written_range(*pair) for pair in at.items())]) + along,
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


def measure_all(materials: Iterable[Material], cores: int) -> list[Comparison]:
    return [
        comparison
        for material in materials
        if material.comparison
        for series in material.comparison.series
        for comparison in measure(material, series, cores)
    ]
