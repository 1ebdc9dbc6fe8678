"""For Allpix Squared: the keys of a propagation module, with formulas for ROOT's TFormula."""

from collections.abc import Callable
from functools import partial

import yaml

from ssmc.export.draft import Draft
from ssmc.export.formulas import Quantity, fit_ionisation, fit_mobility
from ssmc.export.ionisation import ionisation_of
from ssmc.export.sweeps import CARRIERS, Sweep
from ssmc.inputs.errors import InputError
from ssmc.study import preset_names

__all__ = ["for_allpix"]

_USAGE = """\
For Allpix Squared. Put these keys in the section of the propagation module, such as
[GenericPropagation], in place of any that it has of the same names.
"""
_UNITS = {"V/cm": "V/cm", "cm^-3": "/cm/cm/cm", "cm^2/V/s": "cm*cm/V/s", "1/cm": "/cm"}


def _keys(model: str, carriers: str, formula: Callable[[Quantity], str]) -> list[str]:
    """Numbers with a unit become parameters, since only those may carry one."""
    parameters: dict[str, int] = {}

    def parameter(value: float, unit: str) -> str:
        return f"[{parameters.setdefault(f'{value:.7g}{_UNITS[unit]}', len(parameters))}]"

    return [
        f'{model}_function_{carriers} = "{formula(parameter)}"',
        f"{model}_parameters_{carriers} = {', '.join(parameters)}",
    ]


def _missing_run(sweep: Sweep) -> InputError:
    (missing,) = set(CARRIERS) - {sweep.carriers}
    given, material, needs = sweep.stored("study"), sweep.material, ""
    if missing == "holes" and sweep.stored("material").get("valleys"):
        is_silicon = material == "si" or material.startswith("si-")
        material = "si-full-band" if is_silicon else "MATERIAL.yaml"
        needs = f" Holes need a material with `bands`, which {sweep.material} is not."
    elif material not in preset_names():
        material = "MATERIAL.yaml"
    study = {"material": material, "carriers": missing}
    study |= {key: given[key] for key in ("field", "doping")}
    for key in ("doping", "temperature", "carrier_density", "field_direction"):
        if key in sweep.conditions:
            study[key] = sweep.conditions[key].text
    written = yaml.safe_dump(study, default_flow_style=True, sort_keys=False, width=1e9).strip()
    constant = " Or give holes a constant: --hole-mobility '450 cm^2/V/s'." * (missing == "holes")
    return InputError(
        f"Allpix Squared needs both carriers, and the run of {missing} is missing",
        f"Run this study, and give its folder too: {written}.{needs}{constant}",
        file=str(sweep.path),
    )


def _multiplication(draft: Draft, tolerance: float) -> list[str]:
    fitted = {
        sweep.carriers: fit_ionisation(sweep, known, tolerance)
        for sweep in draft.sweeps
        if (known := ionisation_of(sweep, draft))
    }
    if len(fitted) < len(CARRIERS):
        draft.warnings += [
            f"Ionisation is left out: Allpix Squared needs it for both carriers, and only {have} "
            "have it."
            for have in fitted
        ]
        return []
    draft.facts += [formula.description for formula in fitted.values()]
    # Allpix multiplies nothing below its threshold, which is otherwise 100 kV/cm.
    threshold = min(formula.threshold for formula in fitted.values())
    lines = ['multiplication_model = "custom"', f"multiplication_threshold = {threshold:.4g}V/cm"]
    for carriers, formula in fitted.items():
        lines += _keys("multiplication", carriers, partial(formula.text, "x"))
    return lines


def for_allpix(draft: Draft, tolerance: float, hole_mobility: float | None) -> None:
    first = draft.sweeps[0]
    if len(draft.sweeps) == 1 and hole_mobility is None:
        raise _missing_run(first)
    lines = [f"temperature = {first.temperature:.12g}K", 'mobility_model = "custom"']
    for sweep in draft.sweeps:
        mobility = fit_mobility(sweep, tolerance)
        # A doping profile has a sign.
        lines += _keys("mobility", sweep.carriers, partial(mobility.text, "x", "abs(y)"))
        draft.facts.append(mobility.description)
    if hole_mobility is not None:
        lines += _keys("mobility", "holes", lambda quantity: quantity(hole_mobility, "cm^2/V/s"))
        draft.facts.append(
            f"Holes were not simulated: they have {hole_mobility:g} cm^2/V/s, as given."
        )
    if len(first.dopings) > 1:
        draft.facts.append("The detector needs a doping profile, since the formulas depend on it.")
    lines += _multiplication(draft, tolerance)
    draft.usage, draft.body = _USAGE, "\n" + "\n".join(lines) + "\n"
