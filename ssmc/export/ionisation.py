"""The part of a sweep's ionisation coefficient α that is worth exporting."""

from dataclasses import dataclass

import numpy as np

from ssmc.export.draft import Draft
from ssmc.export.sweeps import Sweep
from ssmc.inputs.errors import InputError
from ssmc.physics.constants import Array
from ssmc.statistics.ionisation import ALPHA

__all__ = ["NEGLIGIBLE", "Ionisation", "ionisation_of"]

NEGLIGIBLE = 0.1  # 1/cm: a millimetre of it multiplies by 1.01
_LEAST_FIELDS = 3


@dataclass(frozen=True)
class Ionisation:
    """At the sweep's lowest doping, and at the fields where α is known and not negligible."""

    fields: Array
    logs: Array
    errors: Array  # of the logarithms
    doping: float

    def describe(self) -> str:
        return (
            f"{self.fields[0]:.6g} to {self.fields[-1]:.6g} V/cm at a doping of "
            f"{self.doping:.6g} cm^-3, with standard errors of up to {self.errors.max():.1%}"
        )


def ionisation_of(sweep: Sweep, draft: Draft) -> Ionisation | None:
    """None if too little is known, which `draft` is then told."""
    if ALPHA not in sweep.estimates:
        return None
    alpha, stderr = (part[:, 0] for part in sweep.estimates[ALPHA])
    known = alpha > NEGLIGIBLE  # one that the run did not resolve is NaN
    cure = f"`precision: {{mobility: 1%, {ALPHA}: 10%}}`"
    if known.sum() < _LEAST_FIELDS:
        (draft.warnings if known.any() else draft.facts).append(
            f"For {sweep.carriers}, ionisation is left out: it is known to exceed {NEGLIGIBLE} /cm "
            f"at {known.sum()} of the fields, and {_LEAST_FIELDS} are needed. For more, add "
            f"higher fields, or {cure}."
        )
        return None
    if (gaps := np.flatnonzero(np.maximum.accumulate(known) & ~known)).size:
        place = sweep.place(gaps[0], 0)
        problem = f"the ionisation coefficient is known at lower fields, but not at {place}"
        raise InputError(problem, f"Run the study with {cure}.", file=str(sweep.path))
    alpha, stderr = alpha[known], stderr[known]
    return Ionisation(sweep.fields[known], np.log(alpha), stderr / alpha, sweep.dopings[0])
