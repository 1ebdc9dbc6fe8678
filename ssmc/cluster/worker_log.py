"""The one log of all workers. In a batch job, each line begins with its worker and host."""

import os
import re
import shlex
import time
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

__all__ = ["Record", "WorkerLog", "last_line", "logged"]

_BEGAN, _ENDED = "the job begins", "the job ends"
_LINE = re.compile(r"(ssmc-\d+) (\S+): (.*)")
_ROUTINE = re.compile(rf" - INFO - |^\s*$|^{_BEGAN}|^{_ENDED}")
_TAIL_BYTES = 8192


def logged(commands: str, name: str, log: Path) -> str:
    """Shell commands, with their output sent to the log."""
    return (
        f'ssmc_label="{name} ${{SLURMD_NODENAME:-$(uname -n)}}"\n'
        f"{{ echo '{_BEGAN}'; (\n{commands}\n); echo \"{_ENDED} with status $?\"; }} 2>&1 |\n"
        """while IFS= read -r line; do printf '%s: %s\\n' "$ssmc_label" "$line" """
        f">>{shlex.quote(str(log))}; done\n"
    )


def last_line(log: Path) -> str:
    with suppress(OSError, IndexError), log.open("rb") as file:
        file.seek(max(file.seek(0, os.SEEK_END) - _TAIL_BYTES, 0))
        lines = file.read().decode(errors="replace").strip().splitlines()
        return [line for line in lines if _ENDED not in line][-1].strip()
    return ""


@dataclass
class Record:
    """What the log says of one job."""

    host: str
    began: float
    ended: bool = False
    cause: str = ""


class WorkerLog:
    """Follows the log from its present end: earlier runs used the same names."""

    def __init__(self, path: Path) -> None:
        self.records: dict[str, Record] = {}
        self._path = path
        self._read = path.stat().st_size if path.exists() else 0

    def follow(self) -> None:
        text = b""
        with suppress(OSError), self._path.open("rb") as file:
            file.seek(self._read)
            text = file.read()
        whole = text[: text.rfind(b"\n") + 1]
        self._read += len(whole)
        for name, host, line in _LINE.findall(whole.decode(errors="replace")):
            record = self.records.setdefault(name, Record(host, time.monotonic()))
            if line.startswith(_ENDED):
                record.ended, record.cause = True, record.cause or line
            elif not _ROUTINE.search(line):
                record.cause = line.strip()
