"""Materials from presets, files and mappings, and from those that they extend."""

import itertools
import os
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ssmc.inputs.document import Document, read_document
from ssmc.inputs.errors import InputError, Key, dotted, fold, shown, suggest, under
from ssmc.inputs.model import with_valid_keys
from ssmc.inputs.nested import as_mapping, entry, merged, reach
from ssmc.inputs.text import find_file
from ssmc.physics import material as material_module
from ssmc.physics.material import Material
from ssmc.study.material_files import with_files_found, with_tables
from ssmc.study.material_keys import build_material, spelled
from ssmc.study.rate_tables import RateFiles

__all__ = ["Draft", "load_material", "preset_names", "read_material"]

MAX_EXTENDS = 16

_PRESETS = Path(material_module.__file__).parent / "presets"
_PLAIN_NAMES = {"silicon": "si", "gallium arsenide": "gaas"}
_MOST_SUSPECTS = 100  # entries of a layer that are tried as the cause of an error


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

    def locate(self, error: InputError, *, trace: bool = True) -> InputError:
        """`error`, placed at the change that caused it, or else where its key is written."""
        if error.file is not None:
            return error
        layer = max(self.layers, key=lambda layer: reach(layer.data, error.key))
        for index, upper in enumerate(self.layers[: self.layers.index(layer)] if trace else ()):
            below = self.layers[index + 1 :]
            if _is_sound([lower.data for lower in below]):
                layer, error = upper, _traced(error, upper, below)
                break
        error.key = (*layer.key, *error.key)
        return layer.document.locate(error)

    def build(self) -> Material:
        """The material as it stands."""
        try:
            return build_material(self.data)
        except InputError as error:
            raise self.locate(error) from None


def _extended(base: dict[str, Any], changes: dict[str, Any]) -> dict[str, Any]:
    changes = dict(changes)
    for group in ("valleys", "mechanisms"):
        known, entries = as_mapping(base.get(group)), as_mapping(changes.get(group))
        if known and entries:
            changes[group] = {}
            for written, value in entries.items():
                if (name := spelled(written, known)) != written and entry(entries, name):
                    problem = f"this is {name} again"
                    raise InputError(problem, "Keep one of them.", key=(group, written))
                changes[group][name] = value
    # Figures of two materials must not mix.
    base = base | dict.fromkeys(changes.keys() & {"comparison", "hole_comparison"})
    for given, other in (("bands", "valleys"), ("valleys", "bands")):
        if changes.get(given):  # it takes the other's place
            base = base | {other: {} if other == "valleys" else None}
    return dict(merged(base, changes))


def _stacked(layers: Sequence[dict[str, Any]]) -> dict[str, Any]:
    """Each layer laid over the next."""
    data = layers[-1]
    for changes in reversed(layers[:-1]):
        data = _extended(data, changes)
    return data


def _is_sound(layers: Sequence[dict[str, Any]]) -> bool:
    try:
        build_material(with_tables(_stacked(layers), RateFiles()))
    except InputError:
        return False
    return True


def _less_one(data: Mapping[str, Any]) -> Iterator[tuple[Key, dict[str, Any]]]:
    """`data` without each of its entries in turn, the innermost first."""
    for name, value in data.items():
        for key, rest in _less_one(value) if isinstance(value, Mapping) else ():
            yield (name, *key), {**data, name: rest}
        yield (name,), {other: kept for other, kept in data.items() if other != name}


def _traced(error: InputError, layer: _Layer, below: Sequence[_Layer]) -> InputError:
    """`error` at the entry of `layer` without which the material is sound."""
    trials = itertools.islice(_less_one(layer.data), _MOST_SUSPECTS)
    lower = [each.data for each in below]
    key = next((key for key, rest in trials if _is_sound([rest, *lower])), ())
    problem = ": ".join(filter(None, [dotted(error.key), error.problem]))
    return InputError(f"conflicts with {problem}", error.cure, key=key)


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
        if plain := entry(_PLAIN_NAMES, text):
            return _PRESETS / f"{_PLAIN_NAMES[plain]}.yaml"
        problem = f"{shown(text)} is neither a preset nor a file"
        raise InputError(problem, suggest(text, [*preset_names(), *_PLAIN_NAMES])) from None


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
                data = with_files_found(data, document.folder)
        except InputError as error:
            raise document.locate(error) from None
        layers.append(_Layer(data, document, key))
        if "extends" not in data:
            return layers
        source, key = data.pop("extends"), (*key, "extends")


def read_material(source: Any, document: Document, key: Key = ()) -> Draft:
    """Read the material that stands at `key` in `document`."""
    layers = _read_layers(source, document, key)
    data = layers[-1].data
    top = layers[0]
    name = top.document.path.stem if top.document.path and not top.key else None
    if len(layers) > 1:  # a changed material must not pass for the one that it extends
        name = name or f"{data.get('name', 'material')}-modified"
        own = ("name", "description", "sources")
        data = {key: value for key, value in data.items() if key not in own}
    for layer in reversed(layers[:-1]):
        try:
            with under(*layer.key):
                data = _extended(data, layer.data)
        except InputError as error:
            raise layer.document.locate(error) from None
    if name:
        data = {"name": name} | data
    files = RateFiles()
    try:
        return Draft(with_tables(data, files), tuple(layers), tuple(files.notes))
    except InputError as error:
        raise Draft(data, tuple(layers)).locate(error) from None


def load_material(source: str | os.PathLike[str] | Mapping[str, Any] | Material) -> Material:
    """The material of a preset's name, a file or a mapping. Raises InputError."""
    if isinstance(source, Material):
        return source
    return read_material(source, Document(source)).build()
