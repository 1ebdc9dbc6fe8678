"""For DEVSIM: a Python module that creates edge models, with their derivatives."""

import textwrap

from ssmc.export.draft import Draft
from ssmc.export.formulas import fit_ionisation, fit_mobility
from ssmc.export.ionisation import ionisation_of

__all__ = ["for_devsim"]

_USAGE = """\
For DEVSIM, in cm, V and s. Once the region has its Potential and NetDoping:

    from THIS_FILE import create_models
    CreateSiliconDriftDiffusion(device, region, **create_models(device, region))
"""

_BODY = '''
import warnings

import devsim

TEMPERATURE = {temperature!r}  # K
EDGE_MODELS = {{
    # The magnitude along the edge, rounded off so that it has a derivative at zero.
    "ssmc_field": "pow(pow((Potential@n0-Potential@n1)*EdgeInverseLength, 2) + 1e-6, 0.5)",
{models}}}


def create_models(device, region, doping="abs(NetDoping)"):
    """Create the edge models, and their derivatives with respect to the potential.

    `doping` is the density of ionised impurities at a node: where they compensate, give
    "Donors + Acceptors". Returns the names of the mobilities, by keyword.
    """
    where = {{"device": device, "region": region}}
    for scope in (where, {{"device": device}}, {{}}):
        if "T" in devsim.get_parameter_list(**scope):
            given = float(devsim.get_parameter(name="T", **scope))
            if abs(given - TEMPERATURE) > 0.5:
                message = f"T is {{given:g}} K, but these models hold at {{TEMPERATURE:g}} K"
                warnings.warn(message, stacklevel=2)
            break
    if "Potential@n0" not in devsim.get_edge_model_list(**where):
        devsim.edge_from_node_model(node_model="Potential", **where)
    if any("ssmc_doping" in equation for equation in EDGE_MODELS.values()):
        devsim.node_model(name="ssmc_impurities", equation=doping, **where)
        devsim.edge_average_model(node_model="ssmc_impurities", edge_model="ssmc_doping", **where)
    for name, equation in EDGE_MODELS.items():
        devsim.edge_model(name=name, equation=equation, **where)
        for end in ("Potential@n0", "Potential@n1"):
            derivative = f"diff({{equation}}, {{end}})"
            devsim.edge_model(name=f"{{name}}:{{end}}", equation=derivative, **where)
    return {keywords}
'''

_NAMES = {"electrons": ("Electron", "mu_n"), "holes": ("Hole", "mu_p")}


def _number(value: float, _unit: str) -> str:
    return f"{value:.7g}"


def _entry(name: str, equation: str) -> str:
    lines = textwrap.wrap(equation, 88, break_long_words=False, break_on_hyphens=False)
    return f'    "{name}": (\n' + "".join(f'        "{line} "\n' for line in lines) + "    ),\n"


def for_devsim(draft: Draft, tolerance: float) -> None:
    models, keywords = {}, {}
    for sweep in draft.sweeps:
        prefix, keyword = _NAMES[sweep.carriers]
        mobility = fit_mobility(sweep, tolerance)
        keywords[keyword] = f"{prefix}Mobility"
        models[keywords[keyword]] = mobility.text("ssmc_field", "ssmc_doping", _number)
        draft.facts.append(mobility.description)
        if known := ionisation_of(sweep, draft):
            ionisation = fit_ionisation(sweep, known, tolerance)
            models[f"{prefix}Ionisation"] = ionisation.text("ssmc_field", _number)
            draft.facts.append(ionisation.description)
    for carriers, (_, keyword) in _NAMES.items():
        if keyword not in keywords:
            draft.facts.append(f"There was no sweep of {carriers}: they keep your own {keyword}.")
    draft.usage = _USAGE
    draft.body = _BODY.format(
        temperature=draft.sweeps[0].temperature,
        models="".join(_entry(*model) for model in models.items()),
        keywords=str(keywords).replace("'", '"'),
    )
