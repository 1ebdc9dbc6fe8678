"""A field for any kind of bands, which loads the kinds only when some are given.

Importing them and building their schemas would delay every run on valleys.
"""

from typing import Annotated, Any

from pydantic import GetJsonSchemaHandler, TypeAdapter
from pydantic_core import core_schema

from ssmc.physics.full_band.dispersion import FullBands


def _adapter() -> TypeAdapter[FullBands]:
    from ssmc.physics.full_band.kinds import ADAPTER

    return ADAPTER


def _validated(data: object) -> FullBands:
    return _adapter().validate_python(data)


def _dumped(bands: FullBands, info: Any) -> Any:
    names = ("mode", "include", "exclude", "by_alias", "exclude_defaults", "exclude_none")
    return _adapter().dump_python(bands, **{name: getattr(info, name) for name in names})


class _OnUse:
    def __get_pydantic_core_schema__(self, *_: object) -> core_schema.CoreSchema:
        dump = core_schema.plain_serializer_function_ser_schema(_dumped, info_arg=True)
        return core_schema.no_info_plain_validator_function(_validated, serialization=dump)

    def __get_pydantic_json_schema__(self, _: object, handler: GetJsonSchemaHandler) -> Any:
        return handler(_adapter().core_schema)


AnyBands = Annotated[FullBands, _OnUse()]
