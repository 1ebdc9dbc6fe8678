"""The environment variables that Snakemake and the steps need, wherever they start."""

import os
import site
import tempfile
from contextlib import suppress
from pathlib import Path

from ssmc.engines.source import PACKAGE
from ssmc.engines.vectors.cache_folder import cache_folder, user_cache

__all__ = ["caches", "search_path"]


def search_path() -> dict[str, str]:
    """So that they import this very ssmc, installed or not, from any folder."""
    given = os.environ.get("PYTHONPATH")
    folders = given.split(os.pathsep) if given else []
    installed = map(os.path.realpath, [*site.getsitepackages(), site.getusersitepackages()])
    if os.path.realpath(PACKAGE.parent) not in installed:
        folders.insert(0, str(PACKAGE.parent))
    path = os.pathsep.join(dict.fromkeys(map(os.path.abspath, folders)))
    return {"PYTHONPATH": path} if path else {}


def caches(spare: Path) -> dict[str, str]:
    """Snakemake cannot start without a cache, so it gets `spare` if the user's will not do."""
    compiled = {"SSMC_CACHE": str(folder)} if (folder := cache_folder()) else {}
    if home := user_cache():
        with suppress(OSError):
            (sources := home / "snakemake" / "source-cache").mkdir(parents=True, exist_ok=True)
            os.rmdir(tempfile.mkdtemp(dir=sources))
            return compiled
    return compiled | {"XDG_CACHE_HOME": str(spare)}
