"""What cluster file systems and containers do, which a laptop does not."""

import errno
import fcntl
import os
import stat
import subprocess
import threading
import time
from pathlib import Path

import pytest

from ssmc.cli.runs import print_status
from ssmc.output import files, ownership
from ssmc.output.files import read_json, sync, write_json
from ssmc.output.folder import Folder
from ssmc.output.ownership import claim, seems_running, when_orphaned
from ssmc.output.status import Status
from ssmc.sweep import pool


def failing(number):
    def fail(*_):
        raise OSError(number, os.strerror(number))

    return fail


def change_owner(folder, **changes):
    path = folder.private / "owner.json"
    write_json(path, read_json(path) | changes)


@pytest.mark.parametrize("number", [524, 45, errno.ENOLCK, errno.ENOSYS])
def test_without_locks_a_run_warns_and_shows_as_running(tmp_path, monkeypatch, capsys, number):
    monkeypatch.setattr(fcntl, "flock", failing(number))
    folder = Folder(tmp_path)
    with pytest.warns(RuntimeWarning, match="has no locks"), claim(folder):
        print_status(tmp_path)
        assert f"running (process {os.getpid()}" in capsys.readouterr().out
        with subprocess.Popen(["true"]) as ended:
            pass
        change_owner(folder, pid=ended.pid)
        assert not seems_running(folder)
        change_owner(folder, pid=os.getpid())
    print_status(tmp_path)
    assert "interrupted" in capsys.readouterr().out


def test_a_run_whose_lock_shows_only_on_its_node_is_known_by_signs_of_life(tmp_path, monkeypatch):
    monkeypatch.setattr(fcntl, "flock", lambda *_: None)
    monkeypatch.setattr(ownership, "_ALIVE_SECONDS", 0.01)
    folder, later = Folder(tmp_path), time.time() + 1000
    with claim(folder):
        change_owner(folder, host="login2")
        monkeypatch.setattr(time, "time", lambda: later)
        while read_json(folder.private / "alive.json") != later:
            time.sleep(0.01)
        assert seems_running(folder)
    write_json(folder.private / "alive.json", later - 200)  # as a killed run leaves it
    assert not seems_running(folder)


@pytest.fixture
def stale(monkeypatch):
    """Opening a file fails as on NFS, once for each entry of the list."""
    errors, real = [], Path.open

    def open_(path, *arguments, **options):
        if errors:
            failing(errors.pop())()
        return real(path, *arguments, **options)

    monkeypatch.setattr(Path, "open", open_)
    monkeypatch.setattr(files, "_STALE_PAUSES", (0, 0, 0))
    return errors


def test_a_stale_file_is_read_again_and_never_taken_for_a_missing_one(tmp_path, stale):
    folder = Folder(tmp_path)
    Status(name="mine").write(folder)
    stale += [errno.ESTALE] * 2
    assert Status.read(folder).name == "mine"
    stale += [errno.ESTALE] * 100
    assert Status.read(folder) == Status()  # which the progress display passes over
    with pytest.raises(OSError, match="Stale"):
        read_json(folder.status)


def test_the_watch_on_the_owner_outlasts_stale_files(tmp_path, stale):
    folder, stopped = Folder(tmp_path), threading.Event()
    with claim(folder):
        when_orphaned(folder, stopped.set)
        stale += [errno.ESTALE] * 8
        while stale:
            assert not stopped.wait(0.02)
        assert not stopped.wait(0.3)
    assert stopped.wait(60)


@pytest.mark.parametrize("number", [errno.EINVAL, 524])
def test_a_store_is_published_where_folders_cannot_be_synced(tmp_path, monkeypatch, number):
    def fsync(descriptor):
        if stat.S_ISDIR(os.fstat(descriptor).st_mode):
            failing(number)()

    monkeypatch.setattr(os, "fsync", fsync)
    folder = Folder(tmp_path)
    with claim(folder):
        write_json(folder.scratch / "new" / "zarr.json", 1)
        folder.publish_store(folder.scratch / "new")
    assert read_json(folder.store / "zarr.json") == 1
    monkeypatch.setattr(os, "fsync", failing(errno.EIO))
    with pytest.raises(OSError, match="Input/output"):
        sync(folder.store)


@pytest.mark.parametrize(
    ("membership", "texts", "cores"),
    [
        ("0::/", {"cpu.max": "max 100000"}, 64),
        ("0::/", {"cpu.max": "250000 100000"}, 3),
        ("0::/", {"cpu.max": "9900000 100000"}, 64),
        ("0::/user/7", {"user/7/cpu.max": "max 100000", "user/cpu.max": "400000 100000"}, 4),
        ("0::/user/7", {"user/7/cpu.max": "5000 100000", "user/cpu.max": "400000 100000"}, 1),
        ("3:cpuset:/\n2:cpu,cpuacct:/pod", {"cpu,cpuacct/cpu.cfs_quota_us": "200000"}, 2),
        ("2:cpu,cpuacct:/", {"cpu,cpuacct/cpu.cfs_quota_us": "-1"}, 64),
        (None, {}, 64),
    ],
)
def test_a_cgroups_quota_limits_the_cores(tmp_path, monkeypatch, membership, texts, cores):
    for name, text in (
        texts | {"cpu,cpuacct/cpu.cfs_period_us": "100000", "cgroup": membership}
    ).items():
        if text:
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(f"{text}\n")
    monkeypatch.setattr(pool, "_CGROUPS", (tmp_path / "cgroup", tmp_path))
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(64), raising=False)
    assert pool.available_cores() == cores
