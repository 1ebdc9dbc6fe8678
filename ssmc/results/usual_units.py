"""Results in the units that papers on semiconductors use."""

from decimal import Decimal

import numpy as np
import xarray as xr

from ssmc.inputs.quantities import rounded
from ssmc.inputs.units import convert

_USUAL = {
    "V/m": "kV/cm",
    "m^-3": "cm^-3",
    "m/s": "cm/s",
    "m^2/(V s)": "cm^2/(V s)",
    "m^2/s": "cm^2/s",
    "1/m": "1/cm",
}


def converted(data: xr.Dataset) -> xr.Dataset:
    result = data.copy()
    for name, variable in data.variables.items():
        if (unit := variable.attrs.get("units")) not in _USUAL:
            continue
        factor = convert(Decimal(1), unit, _USUAL[unit])
        assert factor is not None
        values = variable.values * float(factor)
        if name in data.coords:  # so that `sel` finds a value as the study wrote it
            values = np.vectorize(rounded, otypes=[float])(values)
        result[name] = (variable.dims, values, variable.attrs | {"units": _USUAL[unit]})
    return result
