"""The base of every model that is read from input."""

from collections.abc import Iterable, Mapping
from typing import Any, Literal, Self, get_args, get_origin

from pydantic import BaseModel, ConfigDict, model_validator

from ssmc.inputs.errors import InputError, Key, choose, fold

__all__ = ["Model", "with_valid_keys"]


def with_valid_keys(data: Mapping[Any, Any], valid: Iterable[str], key: Key = ()) -> dict[str, Any]:
    """`data` with each key spelled as in `valid`. Unknown and repeated keys are errors."""
    names = list(valid)
    result: dict[str, Any] = {}
    for written, value in data.items():
        name = choose(written, names, "key", (*key, str(written)))
        if name in result:
            raise InputError("duplicate key", "Keep one of them.", key=(*key, str(written)))
        result[name] = value
    return result


def _literals(annotation: object) -> list[str]:
    if get_origin(annotation) is Literal:
        return [option for option in get_args(annotation) if isinstance(option, str)]
    return [option for inner in get_args(annotation) for option in _literals(inner)]


class Model(BaseModel):
    """Immutable. Keys and fixed choices match in any letter case; other keys are refused."""

    model_config = ConfigDict(
        frozen=True, extra="forbid", coerce_numbers_to_str=True, defer_build=True
    )

    @model_validator(mode="before")
    @classmethod
    def _respell(cls, data: Any) -> Any:
        if not isinstance(data, Mapping):
            return data
        fields = {field.alias or name: field for name, field in cls.model_fields.items()}
        result = with_valid_keys(data, fields)
        for name, value in result.items():
            if isinstance(value, str):
                choices = {fold(option): option for option in _literals(fields[name].annotation)}
                result[name] = choices.get(fold(value), value)
        return result

    def model_copy(self, *, update: Mapping[str, Any] | None = None, deep: bool = False) -> Self:
        copy = super().model_copy(update=update, deep=deep)
        for cached in vars(copy).keys() - type(self).model_fields.keys():  # it may be stale
            del vars(copy)[cached]
        return copy
