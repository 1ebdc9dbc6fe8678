"""Materials from presets, files and mappings."""

import os
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, get_args

from ssmc.inputs.document import Document, read_document
from ssmc.inputs.errors import InputError, Key, choose, fold, shown, suggest, under
from ssmc.inputs.model import with_valid_keys
from ssmc.inputs.nested import as_list, as_mapping, entry, merged, reach
from ssmc.inputs.text import find_file, has_controls
from ssmc.inputs.validation import validate
from ssmc.physics import material as material_module
from ssmc.physics.laws import Law
from ssmc.physics.material import Material
from ssmc.physics.mechanisms import AnyMechanism
from ssmc.study.rate_tables import RateFiles, TableSource

__all__ = ["Draft", "build_material", "load_material", "preset_names", "read_material"]

MAX_EXTENDS = 16
MAX_ENTRIES = 1000  # valleys, and mechanisms

_PRESETS = Path(material_module.__file__).parent / "presets"


def _by_kind(union: Any) -> dict[str, Any]:
    members = get_args(get_args(union)[0])
    return {get_args(model.model_fields["kind"].annotation)[0]: model for model in members}


_MECHANISMS = _by_kind(AnyMechanism)
_LAWS = _by_kind(Law)


def preset_names() -> list[str]:
    """The materials that come with ssmc."""
    return sorted(path.stem for path in _PRESETS.glob("*.yaml"))


@dataclass(frozen=True)
class _Layer:
    """One mapping of a chain of `extends`, and where it stands."""

    data: dict[str, Any]
    document: Document
    key: Key


@dataclass(frozen=True)
class Draft:
    """A material that is read, with its tables, but not yet validated."""

    data: dict[str, Any]
    layers: tuple[_Layer, ...]  # each before the one that it extends
    table_notes: tuple[str, ...] = ()

    @property
    def warnings(self) -> list[str]:
        """About the files that were read."""
        found = [warning for layer in self.layers for warning in layer.document.warnings]
        return [*found, *self.table_notes]

    def locate(self, error: InputError) -> InputError:
        """`error`, placed in the file that says the most about its key."""
        if error.file is not None:
            return error
        layer = max(self.layers, key=lambda layer: reach(layer.data, error.key))
        error.key = (*layer.key, *error.key)
        return layer.document.locate(error)

    def build(self) -> Material:
        """The material as it stands."""
        try:
            return build_material(self.data)
        except InputError as error:
            raise self.locate(error) from None


def _find_material(source: str | os.PathLike[str], folder: Path) -> Path:
    text = os.fspath(source)
    for name in preset_names():
        if isinstance(source, str) and fold(name) == fold(text):
            return _PRESETS / f"{name}.yaml"
    try:
        return find_file(text, folder)
    except InputError:
        if "." in text or "/" in text:
            raise
        problem = f"{shown(text)} is neither a preset nor a file"
        raise InputError(problem, suggest(text, preset_names())) from None


def _read_layers(source: Any, document: Document, key: Key) -> list[_Layer]:
    layers: list[_Layer] = []
    while True:
        try:
            with under(*key):
                if len(layers) > MAX_EXTENDS:
                    problem = f"more than {MAX_EXTENDS} materials extend one another"
                    raise InputError(problem, "Check that none extends itself.")
                if isinstance(source, str | os.PathLike):
                    document = read_document(_find_material(source, document.folder))
                    source, key = document.data, ()
                elif not isinstance(source, Mapping | Material):
                    cure = f"Give a file, a mapping, or one of {', '.join(preset_names())}."
                    raise InputError(f"found {shown(source)}", cure)
            with under(*key):
                data = with_valid_keys(
                    as_mapping(source) or {}, [*Material.model_fields, "extends"]
                )
                data = _with_files_found(data, document.folder)
        except InputError as error:
            raise document.locate(error) from None
        layers.append(_Layer(data, document, key))
        if "extends" not in data:
            return layers
        source, key = data.pop("extends"), (*key, "extends")


def _with_files_found(data: dict[str, Any], folder: Path) -> dict[str, Any]:
    """Tables' paths are relative to the layer that names them, so they are settled first."""
    if (mechanisms := as_mapping(data.get("mechanisms"))) is None:
        return data
    for name, mechanism in mechanisms.items():
        if isinstance(mechanism, Mapping) and (key := entry(mechanism, "file")):
            with under("mechanisms", name, key):
                if not isinstance(mechanism[key], str | os.PathLike):
                    raise InputError(f"found {shown(mechanism[key])}", "Give a CSV file's path.")
                mechanisms[name] = {**mechanism, key: str(find_file(mechanism[key], folder))}
    return data | {"mechanisms": mechanisms}


def _with_tables(data: dict[str, Any], files: RateFiles) -> dict[str, Any]:
    if (mechanisms := as_mapping(data.get("mechanisms"))) is None:
        return data
    options = list(TableSource.model_fields)
    for name, mechanism in mechanisms.items():
        if not isinstance(mechanism, Mapping):
            continue
        if fold(mechanism.get(entry(mechanism, "kind"))) != "tabulated":
            continue
        with under("mechanisms", name):
            given = with_valid_keys(mechanism, [*_MECHANISMS["tabulated"].model_fields, *options])
            source = {option: given.pop(option) for option in options if option in given}
            is_inline = "energies" in given or "rates" in given
            if source and is_inline and "file" not in source:
                cure = "Remove it. Inline, give eV from the valley's bottom, and rates in 1/s."
                raise InputError("this applies to a file only", cure, key=next(iter(source)))
            if source and is_inline:
                problem = "the table is given twice: inline and as a file"
                raise InputError(problem, "Keep one of them.", key=next(iter(source)))
            if not is_inline:
                mechanisms[name] = given | files.table(validate(TableSource, source), name)
    return data | {"mechanisms": mechanisms}


def read_material(source: Any, document: Document, key: Key = ()) -> Draft:
    """Read the material that stands at `key` in `document`."""
    layers = _read_layers(source, document, key)
    data = layers[-1].data
    top = layers[0]
    name = top.document.path.stem if top.document.path and not top.key else None
    if len(layers) > 1:  # a changed material must not pass for the one that it extends
        name = name or f"{data.get('name', 'material')}-modified"
        data = {key: value for key, value in data.items() if key not in ("name", "description")}
    for layer in reversed(layers[:-1]):
        data = merged(data, layer.data)
    if name:
        data = {"name": name} | data
    files = RateFiles()
    try:
        return Draft(_with_tables(data, files), tuple(layers), tuple(files.notes))
    except InputError as error:
        raise Draft(data, tuple(layers)).locate(error) from None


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
            chosen = [choose(name, valleys, "valley", (key,)) for name in names or [result[key]]]
            result[key] = chosen if names else chosen[0]
    return result


def build_material(data: Mapping[str, Any]) -> Material:
    """Validate a material whose kinds and valleys may be written in any letter case."""
    data = with_valid_keys(data, Material.model_fields)
    if (valleys := _named(data, "valleys")) is not None:
        data["valleys"] = valleys
    if (mechanisms := _named(data, "mechanisms")) is not None:
        for name, mechanism in mechanisms.items():
            if isinstance(mechanism, Mapping):
                with under("mechanisms", name):
                    mechanisms[name] = _respelled(mechanism, list(valleys or ()))
        data["mechanisms"] = mechanisms
    return validate(Material, data)


def load_material(source: str | os.PathLike[str] | Mapping[str, Any] | Material) -> Material:
    """The material of a preset's name, a file or a mapping. Raises InputError."""
    if isinstance(source, Material):
        return source
    return read_material(source, Document(source)).build()
