"""Make a fitted preset: `python fits/make.py NAME [--cores N]`. See docs/presets.md.

fits/NAME holds the material to start from (start.yaml), the fit files, and plan.yaml: the tables
to compute from published formulas, the order of the fits, and the comparison to measure.
"""

import argparse
import csv
import itertools
import textwrap
from pathlib import Path
from typing import Any

import yaml

import ssmc
from ssmc.fitting.result import FitResult
from ssmc.inputs.nested import replaced
from ssmc.inputs.quantities import Quantity
from ssmc.physics.comparison import Series
from ssmc.physics.material import Material
from ssmc.physics.published import CURVES
from ssmc.study import load_material
from ssmc.validation.presets import measure

FITS = Path(__file__).parent
PRESETS = FITS.parent / "ssmc" / "physics" / "presets"
UNITS = {"field": "V/m", "doping": "m^-3", "temperature": "K"}
DEFAULTS = {"field": [0], "doping": [0], "temperature": ["300 K"]}


def read(path: Path) -> Any:
    return yaml.safe_load(path.read_text(encoding="utf-8"))


def write_table(path: Path, curve: str, **conditions: list[Any]) -> None:
    """A published formula, at every combination of the conditions."""
    fit = CURVES[curve]
    unit = {"drift_velocity": "m/s", "ionisation_coefficient": "1/m"}.get(fit.quantity, "m^2/V/s")
    axes = [
        [Quantity(UNITS[key], "non-negative").parse(value) for value in values]
        for key, values in (DEFAULTS | conditions).items()
    ]
    with path.open("w", newline="", encoding="utf-8") as file:
        table = csv.writer(file, lineterminator="\n")
        headers = [f"{key} ({unit})" for key, unit in UNITS.items()]
        table.writerow([*headers, f"{fit.quantity.replace('_', ' ')} ({unit})"])
        for at in itertools.product(*axes):
            table.writerow(f"{value:.4g}" for value in (*at, fit.formula(*at)))


def with_values(data: Any, result: FitResult) -> Any:
    for path, value in result.values.items():
        unit = result.units[path]
        if unit == "eV/m":
            written: str | float = f"{value / 1e10:.3g}e8 eV/cm"
        else:
            written = f"{value:.3g} {unit}" if unit else float(f"{value:.3g}")
        data = replaced(data, tuple(path.split(".")), written)
    return data


def compared(material: Material, plan: dict[str, Any], cores: int) -> dict[str, Any]:
    """The plan of a comparison, with its figures."""
    measured = []
    for series in plan["series"]:
        count = max(len(series.get(key, [0])) for key in UNITS)
        found = measure(material, Series.model_validate(series | {"ratio": [1] * count}), cores)
        if not all(comparison.converged for comparison in found):
            raise SystemExit(f"A run of this series did not converge: {series}")
        measured.append(series | {"ratio": [round(1 + c.deviation, 3) for c in found]})
    identity = {"material": material.name, "fingerprint": material.fingerprint[:12]}
    return identity | plan | {"series": measured}


def make(name: str, out: Path, cores: int) -> None:
    folder = FITS / name
    plan, data = read(folder / "plan.yaml"), read(folder / "start.yaml")
    for table, recipe in plan["tables"].items():
        write_table(folder / table, **recipe)
    notes = [f"Made by `python fits/make.py {name}`: change fits/{name}, and not this file."]
    for file, reference in plan["fits"].items():
        # Each fit starts from the result of the one before.
        keys = read(folder / file) | {"material": data}
        keys["measured"]["file"] = str(folder / keys["measured"]["file"])
        result = ssmc.fit(keys, out=out / name / Path(file).stem, cores=cores)
        data = with_values(data, result)
        source = {"origin": "fitted", "reference": f"{reference}, by fits/{name}/{file}"}
        data["sources"].append(source | {"parameters": list(result.values)})
        notes += [f"{path}: {result.stated(path)}" for path in result.values]
        notes += [f"{file}: {warning}" for warning in result.warnings]
        print(*notes, sep="\n", flush=True)
    for material in load_material(data).for_each_carrier():
        key = "hole_comparison" if material.carriers == "holes" else "comparison"
        data[key] = compared(material, plan[key], cores)
    lines = (line for note in notes for line in textwrap.wrap(note, 98, subsequent_indent="  "))
    body = yaml.safe_dump(
        data, sort_keys=False, default_flow_style=None, allow_unicode=True, width=96
    )
    text = "".join(f"# {line}\n" for line in lines) + body
    (PRESETS / f"{name}.yaml").write_text(text, encoding="utf-8")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("name", choices=sorted(p.parent.name for p in FITS.glob("*/plan.yaml")))
    parser.add_argument("--out", type=Path, default=Path("results/fits"), help="for the reports")
    parser.add_argument("--cores", type=int, default=1)
    make(**vars(parser.parse_args()))
