"""The mobility from Perturbo's rates, against the one that Perturbo found from them."""

from dataclasses import replace
from pathlib import Path

from ssmc.inputs.errors import InputError
from ssmc.physics.full_band.files import perturbo
from ssmc.validation.comparison import Comparison
from ssmc.validation.runs import TEMPERATURE, compare, run

# On Perturbo's usual meshes, the rule of integration alone is worth most of this.
SPREAD = 0.12
_TRACE = (3, 5, 8)  # the columns of μ_xx, μ_yy and μ_zz


def own_mobility(path: Path) -> float:
    """A third of the trace in m²/Vs, from the first row at TEMPERATURE in `NAME.cond`."""
    cure = f"Perturbo writes it with `calc_mode = 'trans-rta'`; include {TEMPERATURE:g} K."
    try:
        _, _, table = path.read_text(encoding="utf-8").partition("Mobility")
        rows = [line.split() for line in table.splitlines()[1:] if "#" not in line]
        row = next(row for row in rows if row and float(row[0]) == TEMPERATURE)
        return sum(float(row[column]) for column in _TRACE) / 3e4
    except (OSError, ValueError, IndexError, StopIteration):
        raise InputError(f"{path} gives no mobility at {TEMPERATURE:g} K", cure) from None


def mobility(path: Path, cores: int) -> list[Comparison]:
    """`path` is `NAME_imsigma.yml`, with `NAME.cond` beside it."""
    carriers, *_ = perturbo.carriers_in(perturbo.find(path))
    expected = own_mobility(path.with_name(path.name.removesuffix("_imsigma.yml") + ".cond"))
    source = {"kind": "perturbo", "file": str(path)}
    material = {"bands": source, "mechanisms": {"phonons": source | {"final_state": "thermal"}}}
    found = run(cores, material=material, carriers=carriers, field=0, precision="0.3%")
    (along_x,) = compare("benchmark", path.name, found, {"mobility": expected}, "Perturbo", SPREAD)
    return [replace(along_x, value=float(found.mobility_tensor.values.trace() / 3))]
