"""`ssmc export`, but for its printing."""

import re
from collections.abc import Sequence
from pathlib import Path

from ssmc.export.allpix import for_allpix
from ssmc.export.conditions import read_choices
from ssmc.export.coverage import coverage_warnings
from ssmc.export.devsim import for_devsim
from ssmc.export.draft import Draft, refuse_foreign
from ssmc.export.garfield import for_garfield
from ssmc.export.sweeps import read_sweeps
from ssmc.inputs.errors import InputError, choose, under
from ssmc.inputs.quantities import Quantity

__all__ = ["export"]

_TOLERANCE = 0.05


def _tolerance(written: str | None, target: str) -> float:
    if written is None:
        return _TOLERANCE
    with under("--tolerance"):
        if target == "garfield":
            raise InputError("tables have no misfit", "Drop this option.")
        if (tolerance := Quantity("").parse(written)) >= 1 and "%" not in written:
            raise InputError(f"{written} is {tolerance:.0%}", f"Write '{written}%'.")
    return tolerance


def _hole_mobility(written: str | None, target: str, draft: Draft) -> float | None:
    if written is None:
        return None
    with under("--hole-mobility"):
        if target != "allpix" or draft.sweeps[-1].carriers == "holes":
            problem = "this is for Allpix Squared, when there is no sweep of holes"
            raise InputError(problem, "Drop this option.")
        return Quantity("cm^2/V/s").parse(written)


def export(
    folders: Sequence[Path],
    to: str,
    out: Path,
    *,
    at: Sequence[str] = (),
    tolerance: str | None = None,
    hole_mobility: str | None = None,
    force: bool = False,
) -> Draft:
    """Write `out`, or raise InputError and leave it as it was."""
    target = choose(to, ("devsim", "allpix", "garfield"), "simulator", key=("--to",))
    allowed, out = _tolerance(tolerance, target), out.expanduser()
    refuse_foreign(out, force)
    free = () if target == "garfield" else ("doping",)
    draft = Draft(read_sweeps(folders, read_choices(at), free))
    constant = _hole_mobility(hole_mobility, target, draft)
    if len(materials := dict.fromkeys(sweep.material for sweep in draft.sweeps)) > 1:
        draft.warnings.append("The electrons are of {}, and the holes of {}.".format(*materials))
    draft.warnings += [line for sweep in draft.sweeps for line in coverage_warnings(sweep)]
    match target:
        case "devsim":
            for_devsim(draft, allowed)
        case "allpix":
            for_allpix(draft, allowed, constant)
        case "garfield":
            # Named for the file, so that one program can include several.
            for_garfield(draft, "load_" + re.sub(r"[\W_]+", "_", out.stem, flags=re.ASCII))
    draft.write(out)
    return draft
