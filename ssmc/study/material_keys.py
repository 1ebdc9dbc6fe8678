"""A material's data validated, with its names and kinds in any spelling."""

from collections.abc import Iterable, Mapping
from typing import Any, get_args

from ssmc.inputs.errors import InputError, choose, fold, under
from ssmc.inputs.model import with_valid_keys
from ssmc.inputs.nested import as_list, as_mapping, entry
from ssmc.inputs.text import has_controls
from ssmc.inputs.validation import validate
from ssmc.physics.laws import Law
from ssmc.physics.material import Material
from ssmc.physics.mechanisms import AnyMechanism

__all__ = ["build_material", "spelled"]

MAX_ENTRIES = 1000  # valleys, and mechanisms
_SYMBOLS = str.maketrans({"γ": "gamma", "δ": "delta", "∆": "delta", "λ": "lambda", "σ": "sigma"})


def _by_kind(union: Any) -> dict[str, Any]:
    members = get_args(get_args(union)[0])
    return {get_args(model.model_fields["kind"].annotation)[0]: model for model in members}


_MECHANISMS = _by_kind(AnyMechanism)
_LAWS = _by_kind(Law)


def spelled(name: Any, known: Iterable[str]) -> Any:
    """The known name that `name` is, taking Γ for Gamma and the like; otherwise `name`."""
    names = list(known)
    if fold(name) in map(fold, names):
        return name
    plain = fold(name).translate(_SYMBOLS)
    return next((other for other in names if fold(other).translate(_SYMBOLS) == plain), name)


def _named(data: dict[str, Any], group: str) -> dict[str, Any] | None:
    entries = as_mapping(data.get(group))
    if entries and len(entries) > MAX_ENTRIES:
        raise InputError(f"more than the limit of {MAX_ENTRIES}", "Combine some.", key=group)
    seen = set()
    for name in entries or ():
        if not fold(name) or has_controls(name) or len(name) > 100:
            raise InputError("is not a name", "Use 1 to 100 letters.", key=(group, name))
        if fold(name) in seen:
            raise InputError("duplicate name", "Letter case does not count.", key=(group, name))
        seen.add(fold(name))
    return entries


def _with_kind(data: Mapping[str, Any], models: dict[str, Any]) -> dict[str, Any]:
    """`data` with its kind and keys spelled as the model of that kind spells them."""
    key = entry(data, "kind")
    if key is None:
        raise InputError("the key 'kind' is missing", f"Add one of: {', '.join(models)}.")
    kind = choose(data[key], models, "kind", (key,))
    if data.get("calibration", True) is None:  # left by another kind, when `kind` is swept
        data = {name: value for name, value in data.items() if name != "calibration"}
    return with_valid_keys(data, models[kind].model_fields) | {"kind": kind}


def _respelled(mechanism: Mapping[str, Any], valleys: list[str]) -> dict[str, Any]:
    result = _with_kind(mechanism, _MECHANISMS)
    law = result.get("angular_law")
    if isinstance(law, str | Mapping):
        with under("angular_law"):
            result["angular_law"] = _with_kind(
                {"kind": law} if isinstance(law, str) else law, _LAWS
            )
    for key in ("valley", "to", "between"):
        if valleys and result.get(key) is not None:
            names = as_list(result[key])
            chosen = [
                choose(spelled(name, valleys), valleys, "valley", (key,))
                for name in names or [result[key]]
            ]
            result[key] = chosen if names else chosen[0]
    return result


def build_material(data: Mapping[str, Any]) -> Material:
    """Validate a material whose kinds and valleys may be written in any letter case."""
    data = with_valid_keys(as_mapping(data) or {}, Material.model_fields)
    if (valleys := _named(data, "valleys")) is not None:
        data["valleys"] = valleys
    if isinstance(data.get("bands"), Mapping):
        with under("bands"):
            from ssmc.physics.full_band.kinds import Kinds

            data["bands"] = _with_kind(data["bands"], _by_kind(Kinds))
    if (mechanisms := _named(data, "mechanisms")) is not None:
        for name, mechanism in mechanisms.items():
            if isinstance(mechanism, Mapping):
                with under("mechanisms", name):
                    mechanisms[name] = _respelled(mechanism, list(valleys or ()))
        data["mechanisms"] = mechanisms
    return validate(Material, data)
