"""A JSON schema of study files, with which editors complete and check them."""

from typing import Any

from pydantic.json_schema import models_json_schema

from ssmc.physics.material import Material
from ssmc.study.effort import POLICIES
from ssmc.study.materials import preset_names
from ssmc.study.rate_tables import TableSource
from ssmc.study.settings import PRECISION_QUANTITIES
from ssmc.study.spec import StudySpec
from ssmc.study.values import Range

__all__ = ["json_schema"]

_Schema = dict[str, Any]


def _any_of(*options: _Schema) -> _Schema:
    return {"anyOf": list(options)}


def _one_or_more(item: _Schema) -> _Schema:
    return _any_of(item, {"type": "array", "items": item, "minItems": 1})


def _free_forms() -> dict[str, _Schema]:
    """The keys that the model leaves open, as they are read after the material."""
    text: _Schema = {"type": "string"}
    number: _Schema = {"type": ["number", "string"]}
    quantity = _any_of(text, {"const": 0})
    values = _any_of(quantity, {"$ref": "#/$defs/Range"})
    direction = _any_of({"type": ["string", "integer"]}, {"type": "array", "items": number})
    vector = {"type": "array", "items": quantity, "minItems": 3, "maxItems": 3}
    targets = dict.fromkeys(PRECISION_QUANTITIES, number)
    return {
        "material": _any_of(
            {"enum": preset_names()},
            text,
            {"$ref": "#/$defs/Material"},
            {"type": "object", "required": ["extends"]},
        ),
        "disable": _any_of(text, {"type": "array", "items": text}),
        **dict.fromkeys(("field", "doping", "temperature"), _one_or_more(values)),
        "carrier_density": _one_or_more(values),
        "measured": _one_or_more(_any_of(text, {"type": "object"})),
        "gamma": _any_of({"const": "auto"}, _one_or_more(values)),
        "field_direction": _one_or_more(direction),
        "magnetic_field": _one_or_more(_any_of(values, vector)),
        "magnetic_field_direction": direction,
        "gamma_policy": _one_or_more({"enum": list(POLICIES)}),
        "precision": _any_of(
            number, {"type": "object", "properties": targets, "additionalProperties": False}
        ),
    }


def _allow_kind_alone(schema: _Schema) -> _Schema:
    about = {key: schema.pop(key) for key in ("title", "description") if key in schema}
    return about | _any_of({"type": "string"}, schema)


def json_schema() -> dict[str, Any]:
    """The schema. It knows the usual spelling of each key only, and no units."""
    models = (StudySpec, Material, Range, TableSource)
    definitions = models_json_schema([(model, "validation") for model in models])[1]["$defs"]
    study = definitions.pop("StudySpec")
    for key, form in _free_forms().items():
        study["properties"][key] |= form
    definitions["Range"]["oneOf"] = [{"required": ["points"]}, {"required": ["step"]}]
    table = definitions["Tabulated"]
    table["properties"] |= definitions.pop("TableSource")["properties"]
    table["required"] = ["kind"]
    table["anyOf"] = [{"required": ["file"]}, {"required": ["energies", "rates"]}]
    for column in ("energies", "rates"):  # YAML 1.1 takes 1e12 for text
        table["properties"][column]["items"] = {"type": ["number", "string"]}
    for properties in (model["properties"] for model in (study, *definitions.values())):
        for key in properties.keys() & {"angular_law", "cluster"}:
            properties[key] = _allow_kind_alone(properties[key])
    return {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        **study,
        "title": "ssmc study",
        "$defs": definitions,
    }
