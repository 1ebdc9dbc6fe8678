"""One study as a `module` of another workflow: what the Snakefile needs to know."""

import hashlib
import os
import uuid
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ssmc.inputs.errors import InputError, fold, under
from ssmc.output.files import write_json
from ssmc.output.folder import Folder, default_path
from ssmc.output.ownership import is_running
from ssmc.workflow.environment import search_path
from ssmc.workflow.plan import fingerprint_of
from ssmc.workflow.session import one_message

if TYPE_CHECKING:
    from ssmc.study import Study

__all__ = ["Module"]

_LONG_AGO = 1e9  # seconds since 1970


class Module:
    """`config` has a study's keys, or `study`, its file, and keys that replace the file's.

    The job's only input is the `request`. Snakemake sees neither the study, nor ssmc's code, nor
    the store, so the request looks new to it exactly when the folder is out of date.
    """

    def __init__(self, workflow: Any, config: Mapping[str, Any], name: str) -> None:
        os.environ.update(search_path())
        keys = dict(config)
        out = keys.pop("out", None)
        with one_message():
            with under(f"module {name}"):
                study = _load(keys, name)
            self.name = study.name
            self.declared = Folder(default_path(study.name) if out is None else Path(str(out)))
            # Snakemake applies the module's `prefix` to the outputs, and so must we.
            summary = workflow.modifier.path_modifier.replace_prefix(str(self.declared.summary))
            folder = Folder(Path(summary).parent)
            key = hashlib.sha256(os.fsencode(folder.path)).hexdigest()[:16]
            self.request = Path(".snakemake", "ssmc", f"{key}.json")
            if workflow.is_main_process:
                self._write_request(folder, study)

    def _write_request(self, folder: Folder, study: "Study") -> None:
        fingerprint = fingerprint_of(study)
        if not is_running(folder):
            folder.refuse_foreign([folder.summary, folder.report])  # Snakemake would delete them
            folder.drop_outdated(fingerprint)
        request = {"folder": str(folder.path), "study": study.resolved()}
        # Snakemake passes over a newer file whose checksum it knows.
        write_json(self.request, request | {"warnings": study.warnings, "id": uuid.uuid4().hex})
        if folder.stamps(fingerprint).done.exists():
            os.utime(self.request, (_LONG_AGO, _LONG_AGO))


def _load(keys: dict[str, Any], name: str) -> "Study":
    from ssmc.study.load import document_of, load_study

    if not keys:
        raise InputError("there is no study", 'Give the module `config: {"study": "STUDY.yaml"}`.')
    document = document_of(keys.pop("study", {}), "study")
    if not isinstance(document.data, Mapping):
        return load_study(document)  # which says what is wrong with it
    data = ({} if document.path else {"name": name}) | dict(document.data)
    replaced = set(map(fold, keys))
    kept = {key: value for key, value in data.items() if fold(key) not in replaced}
    lines = {key: line for key, line in document.lines.items() if not replaced & {*key[:1]}}
    return load_study(replace(document, data=kept | keys, lines=lines))
