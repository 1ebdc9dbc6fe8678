"""A worker's batch script: dask-jobqueue's, with the study's entries and the user's own."""

import importlib
import math
import os
import re
import shlex
import site
import sys
import warnings
from pathlib import Path
from typing import Any
from unittest import mock

import dask.config

from ssmc.cluster.worker_log import logged
from ssmc.study.cluster import ClusterSpec

__all__ = [
    "WORKER_ENVIRONMENT",
    "configured",
    "default_memory",
    "directives",
    "job_script",
    "retirement",
]

WORKER_ENVIRONMENT = {
    "DASK_DISTRIBUTED__WORKER__HTTP__ROUTES": "[]",  # its HTTP port asks for no password
    "DASK_DISTRIBUTED__WORKER__PROFILE__ENABLED": "False",
    "OMP_NUM_THREADS": "1",
    "OPENBLAS_NUM_THREADS": "1",
    "MKL_NUM_THREADS": "1",
}
_BODY = "# The worker"


def _job_class(kind: str) -> Any:
    # On import, dask-jobqueue makes Ctrl-C exit with success, and fails outside the main thread.
    with mock.patch("signal.signal"):
        return getattr(importlib.import_module(f"dask_jobqueue.{kind}"), f"{kind.upper()}Job")


def configured(kind: str, key: str) -> Any:
    """An entry of the user's jobqueue configuration, or None."""
    return dask.config.get(f"jobqueue.{kind}.{key}", None)


def _lines(kind: str, key: str, older_key: str) -> list[str]:
    """A list in the configuration, which may be written as one text, and under its older name."""
    value = configured(kind, key) or configured(kind, older_key) or []
    return value.splitlines() if isinstance(value, str) else list(map(str, value))


def directives(kind: str) -> list[str]:
    """The user's own."""
    return _lines(kind, "job-extra-directives", "job-extra")


def retirement(spec: ClusterSpec) -> tuple[float, float]:
    """When workers retire, give or take: the last with a tenth of the time limit to spare."""
    minutes = math.ceil(spec.walltime / 60)
    spare = min(6.0 * minutes, 300.0)
    return 60 * minutes - 2 * spare, spare


def default_memory(cores: int, mesh_bytes: int = 0) -> float:
    """Of a job, in GB."""
    return cores + mesh_bytes / 2**30


def _own_folders() -> list[str]:
    """The search path but for Python's installation, which may be another on the workers."""
    installed = [sys.prefix, sys.base_prefix]
    libraries = [Path(prefix, lib) for prefix in installed for lib in {"lib", sys.platlibdir}]
    libraries += map(Path, [*site.getsitepackages(), site.getusersitepackages()])
    folders = dict.fromkeys(Path(entry).absolute() for entry in sys.path)
    return [str(path) for path in folders if not any(map(path.is_relative_to, libraries))]


def _output_directives(kind: str, log: Path) -> list[str]:
    """One log for all workers, not two files a job: clusters have inode quotas.

    What the batch system has to say of a job goes there too. PBS would overwrite the log, and only
    Slurm can quote a path, in which it expands % and drops backslashes.
    """
    if kind == "slurm" and not set(str(log)) & set('\\"\n'):
        return [f'''--output="{str(log).replace("%", "%%")}"''', "--open-mode=append"]
    if kind in ("sge", "lsf") and re.fullmatch(r"[\w./+=@-]+", str(log), re.ASCII):
        return [f"-o {log}"]  # both append, and put errors in the same file
    return ["-o /dev/null", "-e /dev/null"]


def job_script(
    spec: ClusterSpec, address: str, arguments: list[str], log: Path, name: str, job_name: str
) -> str:
    """dask-jobqueue quotes nothing itself."""
    kind, job_class = spec.kind, _job_class(spec.kind)
    minutes, (lifetime, stagger) = math.ceil(spec.walltime / 60), retirement(spec)
    arguments = [*arguments, f"--lifetime={lifetime:.0f}s", f"--lifetime-stagger={stagger:.0f}s"]
    exports = [f"export {key}={shlex.quote(value)}" for key, value in WORKER_ENVIRONMENT.items()]
    if folders := _own_folders():  # where a user's rates come from
        path = shlex.quote(os.pathsep.join(folders))
        exports.append(f'export PYTHONPATH={path}"${{PYTHONPATH:+:$PYTHONPATH}}"')
    options = {
        "job_name": job_name,
        "cores": spec.cores,
        "processes": 1,
        "nanny": False,
        "memory": f"{math.ceil(1024 * (spec.memory or default_memory(spec.cores)))} MiB",
        "walltime": f"{minutes // 60:02}:{minutes % 60:02}" + ("" if kind == "lsf" else ":00"),
        "queue": spec.queue,
        "project" if kind in ("sge", "lsf") else "account": spec.account,
        "interface": "",  # `arguments` has it
        "python": f"exec {shlex.quote(configured(kind, 'python') or sys.executable)} -P",
        "worker_extra_args": [
            *_lines(kind, "worker-extra-args", "extra"),
            *map(shlex.quote, arguments),
        ],
        "job_directives_skip": _lines(kind, "job-directives-skip", "header-skip"),
        "job_extra_directives": [
            *(["-S /bin/bash"] if kind == "sge" else []),  # a queue's own shell may be csh
            *_output_directives(kind, log),
            *directives(kind),
        ],
        "job_script_prologue": [_BODY, *_lines(kind, "job-script-prologue", "env-extra"), *exports],
    }
    with warnings.catch_warnings(action="ignore", category=FutureWarning):  # of the older names
        header, _, body = job_class(address, name, **options).job_script().partition(f"\n{_BODY}\n")
    return f"{header}\n{logged(body.strip(), name, log)}"
