"""The files that a material names: their paths settled, and their tables read."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ssmc.inputs.errors import InputError, fold, shown, under
from ssmc.inputs.model import with_valid_keys
from ssmc.inputs.nested import as_list, as_mapping, entry
from ssmc.inputs.text import find_file
from ssmc.inputs.validation import validate
from ssmc.physics.mechanisms.given import Tabulated
from ssmc.study.rate_tables import RateFiles, TableSource

__all__ = ["with_files_found", "with_paths_found", "with_tables"]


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


def with_files_found(data: dict[str, Any], folder: Path) -> dict[str, Any]:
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


def with_tables(data: dict[str, Any], files: RateFiles) -> dict[str, Any]:
    if (mechanisms := as_mapping(data.get("mechanisms"))) is None:
        return data
    options = list(TableSource.model_fields)
    for name, mechanism in mechanisms.items():
        if not isinstance(mechanism, Mapping):
            continue
        if fold(mechanism.get(entry(mechanism, "kind"))) != "tabulated":
            continue
        with under("mechanisms", name):
            given = with_valid_keys(mechanism, [*Tabulated.model_fields, *options])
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
