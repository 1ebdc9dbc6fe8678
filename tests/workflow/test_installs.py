"""Machines that are not set up as a developer's is."""

import os
import shutil
import sysconfig
import venv
from pathlib import Path

from running import ROOT, SNAKEMAKE, SSMC, call, write_study

import ssmc
from ssmc.batches.warm_up import warm_up
from ssmc.engines.vectors.cache_folder import cache_folder
from ssmc.output.folder import Folder
from ssmc.workflow.launch import _cause


def python_without_ssmc(path):
    """An environment with all of this one's libraries."""
    venv.create(path, symlinks=True)
    (libraries,) = path.glob("lib/python*/site-packages")
    for library in Path(sysconfig.get_path("purelib")).iterdir():
        if "ssmc" not in library.name:
            (libraries / library.name).symlink_to(library)
    return path / "bin" / "python"


def test_a_run_with_no_install_no_usable_cache_and_colons_in_its_path(tmp_path):
    python, out, shared = python_without_ssmc(tmp_path / "env"), tmp_path / "a::b", tmp_path / "all"
    (tmp_path / ".cache").write_text("a file, which stops root too")
    shared.mkdir()
    shared.chmod(0o770)
    warm_up()
    own, meshes = tmp_path / f"ssmc-{os.getuid()}", shutil.ignore_patterns("*.mesh*")
    shutil.copytree(cache_folder(), own, ignore=meshes)  # saves compiling
    environment = {"PATH": os.defpath, "HOME": tmp_path, "TMPDIR": tmp_path, "SSMC_CACHE": shared}
    assert call(python, "-c", "import ssmc", cwd=tmp_path, env=environment).returncode == 1

    command = python, "-m", "ssmc", "run", write_study(tmp_path / "study.yaml"), "--out", out
    result = call(*command, cwd=ROOT, env=environment)
    assert result.returncode == 0, result.stderr
    assert result.stderr.count("others can write") == 1 and not list(shared.iterdir())
    assert f'"ssmc": "{ssmc.__version__}"' in ssmc.open(out).attrs["versions"]
    assert (out / "report.html").exists() and list(out.glob("figures/*.png"))

    (out / "results.zarr" / ".DS_Store").write_text("litter")
    assert "up to date" in call(*command, cwd=ROOT, env=environment).stderr


def test_what_the_system_refuses_snakemake_is_named(tmp_path):
    refusal = "PermissionError: [Errno 13] Permission denied: '/home/me/.cache'"
    message = str(_cause(Folder(tmp_path), ["Traceback (most recent call last):", refusal]))
    assert refusal in message and "same command" not in message


def test_snakemake_runs_python_from_a_study_and_ssmc_does_not(tmp_path):
    """As the manual warns."""
    path = write_study(tmp_path / "study.yaml", name="?str(open('ran', 'w'))", __use_yte__=True)
    result = call(*SSMC, "run", path, cwd=tmp_path)
    assert result.returncode == 2 and "__use_yte__" in result.stderr
    assert not list(tmp_path.rglob("ran"))
    call(*SNAKEMAKE, "--dry-run", "--configfile", path, cwd=tmp_path)
    assert (tmp_path / "ran").exists()
    assert "`__use_yte__`" in (ROOT / "docs" / "snakemake.md").read_text(encoding="utf-8")
