"""What mechanisms can do in valleys, but not on full bands."""

from ssmc.inputs.errors import InputError
from ssmc.physics.mechanisms.base import Mechanism

_AS_RATE = "or state its momentum relaxation rate as `tabulated`"
_KINDS = {
    "polar-optical": "Use `valleys`; or, at low field, rates with `final_state: thermal`, such "
    "as those of `kind: perturbo`.",
    "acoustic-inelastic": "Use `kind: acoustic-elastic`, or `valleys`.",
    "cross-section": f"Use `valleys`, {_AS_RATE}.",
}
_NO_NAMES = "Remove it: full bands have no named valleys, and a mechanism acts in all states."
_KEYS = {
    "valley": _NO_NAMES,
    "to": _NO_NAMES,
    "between": _NO_NAMES,
    "directional": "Give a rate of the energy alone, or use `valleys`.",
}


def refuse_lacking(mechanism: Mechanism) -> None:
    given = vars(mechanism)
    if cure := _KINDS.get(given["kind"]):
        raise InputError(f"full bands have no `{given['kind']}` scattering", cure, key="kind")
    for key, cure in _KEYS.items():
        if given.get(key):
            raise InputError("this cannot go with full `bands`", cure, key=key)
    if (law := given.get("angular_law")) and law.kind != "isotropic":
        cure = f"Use `valleys`, {_AS_RATE} with `angular_law: isotropic`."
        raise InputError(f"full bands have no `{law.kind}` law", cure, key="angular_law")
