"""Where compiled code is kept. It gets executed, so nobody else may be able to write there."""

import os
import stat
import tempfile
import warnings
from contextlib import suppress
from functools import cache
from pathlib import Path

__all__ = [
    "cache_folder",
    "cache_warnings",
    "is_private",
    "node_folder",
    "user_cache",
    "warn_of_cache",
]


def is_private(status: os.stat_result) -> bool:
    return status.st_uid == os.getuid() and not status.st_mode & (stat.S_IWGRP | stat.S_IWOTH)


def _objection(folder: Path) -> str:
    """Why the folder will not do, or nothing. It is made if it is missing."""
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        if folder.lstat().st_uid != os.getuid() or not is_private(folder.stat()):
            return "others can write to it"
    except OSError as error:
        return f"it cannot be made ({error.strerror})"
    return "" if os.access(folder, os.W_OK | os.X_OK) else "you cannot write to it"


def user_cache() -> Path | None:
    """The folder for all programs' caches, if the user has one."""
    paths = os.environ.get("XDG_CACHE_HOME", ""), os.path.expanduser("~/.cache")
    return next((Path(path) for path in paths if os.path.isabs(path)), None)


def node_folder() -> Path | None:
    """A private folder under the temporary one."""
    with suppress(OSError):
        folder = Path(tempfile.gettempdir(), f"ssmc-{os.getuid()}")
        return None if _objection(folder) else folder
    return None


@cache
def _choice() -> tuple[Path | None, list[str]]:
    objection = ""
    if named := os.environ.get("SSMC_CACHE"):
        own = Path(os.path.abspath(os.path.expanduser(named)))
        if not (objection := _objection(own)):
            return own, []
    home = user_cache()
    folder = home / "ssmc" if home and not _objection(home / "ssmc") else node_folder()
    sentences = [f"SSMC_CACHE ({named}) is not used, as {objection}."] if objection else []
    if not folder:
        sentences += ["There is no private folder for compiled code, so every process compiles."]
    elif objection:
        sentences += [f"Compiled code is kept in {folder}."]
    cure = "Set SSMC_CACHE to a folder that only you can write to."
    return folder, [" ".join([*sentences, cure])] if sentences else []


def cache_folder() -> Path | None:
    """The first that will do of SSMC_CACHE, the user's cache and the temporary folder."""
    return _choice()[0]


def cache_warnings() -> list[str]:
    return _choice()[1]


@cache
def warn_of_cache() -> None:
    for sentence in cache_warnings():
        warnings.warn(sentence, RuntimeWarning, stacklevel=1)
