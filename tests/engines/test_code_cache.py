"""Compiled code on disk, tried on a function that compiles in a moment."""

import importlib.util
import os
import shutil
import subprocess
import sys
import tempfile
import warnings

import pytest

from ssmc.engines.vectors import cache_folder, code_cache

SOURCE = (
    "from ssmc.engines.vectors.jit import entry_point\n@entry_point\ndef scale(x): return {} * x\n"
)


@pytest.fixture
def start(tmp_path, monkeypatch):
    """Calls the function as a new process would. Gives True if it had to be compiled."""
    for name in ("SSMC_CACHE", "XDG_CACHE_HOME"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "tmp"))

    def forget():
        cache_folder._choice.cache_clear()
        cache_folder.warn_of_cache.cache_clear()

    def start(factor=2):
        forget()
        (tmp_path / "tiny.py").write_text(SOURCE.format(factor))
        spec = importlib.util.spec_from_file_location("tiny", tmp_path / "tiny.py")
        module = importlib.util.module_from_spec(spec)
        monkeypatch.setitem(sys.modules, "tiny", module)
        spec.loader.exec_module(module)
        assert module.scale(21) == 21 * factor
        return bool(module.scale.stats.cache_misses)

    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    with warnings.catch_warnings():
        warnings.simplefilter("error", RuntimeWarning)
        yield start
    forget()


def compiled(folder):
    return sorted(folder.rglob("*.compiled*"))


def test_code_outlives_the_process_and_the_temporary_folder(start, tmp_path):
    assert start()
    shutil.rmtree(tmp_path / "tmp", ignore_errors=True)
    script = f"import sys; sys.path.append({str(tmp_path)!r}); from tiny import scale; "
    script += "print(scale(4), len(scale.stats.cache_misses))"
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "8 0\n"
    assert len(compiled(tmp_path / ".cache" / "ssmc")) == 1


@pytest.mark.parametrize(
    "harm",
    [
        lambda file: os.truncate(file, 0),
        lambda file: os.truncate(file, file.stat().st_size // 2),
        lambda file: file.write_bytes(file.read_bytes().replace(b"ELF", b"elf") + b"\0"),
        lambda file: file.chmod(0o664),
    ],
)
def test_a_file_that_cannot_be_trusted_is_compiled_again_once(start, tmp_path, harm):
    start()
    harm(*compiled(tmp_path))
    assert start() and not start()


def test_other_source_versions_and_processors_have_their_own_code(start, tmp_path, monkeypatch):
    assert start(2) and start(3) and not start(2)
    for name, other in {
        "llvmlite.__version__": "0",
        "numba.__version__": "0",
        "ssmc.engines.vectors.code_cache.source_hash": lambda *_: "0",
        "numba.core.codegen.CPUCodegen.magic_tuple": lambda _: ("linux", "other", "+sse2"),
    }.items():
        with monkeypatch.context() as patch:
            patch.setattr(name, other)
            assert start(), name
    assert not start()


def test_the_longest_unused_goes_first_and_others_files_stay(start, tmp_path, monkeypatch):
    monkeypatch.setattr(code_cache, "FILES_KEPT", 2)
    start(2), start(3)
    notes = tmp_path / ".cache" / "ssmc" / "notes.txt"
    notes.write_text("mine")
    for file in notes.parent.iterdir():
        os.utime(file, (0, 0))
    assert not start(2) and start(4)
    assert len(compiled(tmp_path)) == 2 and notes.exists()
    assert not start(2) and start(3)


@pytest.mark.parametrize("mode", [0o770, 0o707])
def test_a_folder_that_others_can_write_to_is_not_used(start, tmp_path, monkeypatch, mode):
    shared = tmp_path / "shared"
    monkeypatch.setenv("SSMC_CACHE", str(shared))
    assert start() and not start() and compiled(shared)
    shared.chmod(mode)
    with pytest.warns(RuntimeWarning, match="SSMC_CACHE.*others can write") as caught:
        assert start()
        sys.modules["tiny"].scale(1.5)
    assert len(caught) == 1 and len(compiled(shared)) == 1


def test_without_a_users_cache_the_temporary_folder_serves_and_then_none(start, tmp_path):
    (tmp_path / ".cache").write_text("a file, which stops root too")
    assert start() and not start()
    (file,) = compiled(tmp_path / "tmp")
    file.parent.chmod(0o777)
    with pytest.warns(RuntimeWarning, match="no private folder"):
        assert start()


def test_a_full_disk_costs_only_the_cache(start, tmp_path, monkeypatch):
    def full(*_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "replace", full)
    assert start() and not compiled(tmp_path)
