"""Materials from presets, files and mappings."""

import itertools
import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, get_args

from ssmc.inputs.document import Document, read_document
from ssmc.inputs.errors import InputError, Key, choose, dotted, fold, shown, suggest, under
from ssmc.inputs.model import with_valid_keys
from ssmc.inputs.nested import as_list, as_mapping, entry, merged, reach
from ssmc.inputs.text import find_file, has_controls
from ssmc.inputs.validation import validate
from ssmc.physics import material as material_module
from ssmc.physics.full_band.kinds import AnyBands
from ssmc.physics.laws import Law
from ssmc.physics.material import Material
from ssmc.physics.mechanisms import AnyMechanism
from ssmc.study.rate_tables import RateFiles, TableSource

__all__ = [
    "Draft",
    "build_material",
    "load_material",
    "preset_names",
    "read_material",
    "spelled",
    "with_paths_found",
]

MAX_EXTENDS = 16
MAX_ENTRIES = 1000  # valleys, and mechanisms

_PRESETS = Path(material_module.__file__).parent / "presets"
_PLAIN_NAMES = {"silicon": "si", "gallium arsenide": "gaas"}
_SYMBOLS = str.maketrans({"γ": "gamma", "δ": "delta", "∆": "delta", "λ": "lambda", "σ": "sigma"})
_MOST_SUSPECTS = 100  # entries of a layer that are tried as the cause of an error


def _by_kind(union: Any) -> dict[str, Any]:
    members = get_args(get_args(union)[0])
    return {get_args(model.model_fields["kind"].annotation)[0]: model for model in members}


_MECHANISMS = _by_kind(AnyMechanism)
_LAWS = _by_kind(Law)
_BANDS = _by_kind(AnyBands)


def preset_names() -> list[str]:
    """The materials that come with ssmc."""
    return sorted(path.stem for path in _PRESETS.glob("*.yaml"))


def spelled(name: Any, known: Iterable[str]) -> Any:
    """The known name that `name` is, taking Γ for Gamma and the like; otherwise `name`."""
    names = list(known)
    if fold(name) in map(fold, names):
        return name
    plain = fold(name).translate(_SYMBOLS)
    return next((other for other in names if fold(other).translate(_SYMBOLS) == plain), name)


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
        build_material(_with_tables(_stacked(layers), RateFiles()))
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
                data = _with_files_found(data, document.folder)
        except InputError as error:
            raise document.locate(error) from None
        layers.append(_Layer(data, document, key))
        if "extends" not in data:
            return layers
        source, key = data.pop("extends"), (*key, "extends")


def _file(written: Any, folder: Path) -> Path:
    if not isinstance(written, str | os.PathLike):
        raise InputError(f"found {shown(written)}", "Give a file's path.")
    return find_file(os.fspath(written), folder)


def _with_file_found(part: Any, folder: Path) -> Any:
    if not isinstance(part, Mapping) or not (key := entry(part, "file")):
        return part
    with under(key):
        path = _file(part[key], folder)
    # A table is read at once. Other files are read again, by steps that run in other folders.
    is_table = fold(part.get(entry(part, "kind"))) == "tabulated"
    return {**part, key: str(path if is_table else path.absolute())}


def with_paths_found(changes: Mapping[str, Any], folder: Path) -> dict[str, Any]:
    """A study's `set`, whose paths are relative to the study."""
    found = {}
    for key, value in changes.items():
        with under("set", key):
            if fold(key.rpartition(".")[2]) != "file":
                found[key] = _with_file_found(value, folder)
                continue
            items = as_list(value)
            paths = [str(_file(item, folder).absolute()) for item in items or [value]]
            found[key] = paths if items else paths[0]
    return found


def _with_files_found(data: dict[str, Any], folder: Path) -> dict[str, Any]:
    """Paths are relative to the layer that names them, so they are settled first."""
    if "bands" in data:
        with under("bands"):
            data = data | {"bands": _with_file_found(data["bands"], folder)}
    if (mechanisms := as_mapping(data.get("mechanisms"))) is None:
        return data
    for name, mechanism in mechanisms.items():
        with under("mechanisms", name):
            mechanisms[name] = _with_file_found(mechanism, folder)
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
            data["bands"] = _with_kind(data["bands"], _BANDS)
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
