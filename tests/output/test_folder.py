import ctypes
import errno
import os
from pathlib import Path

import pytest

from ssmc import InputError
from ssmc.output.files import write_json
from ssmc.output.folder import Folder, default_path
from ssmc.output.ownership import claim, is_running
from ssmc.sweep.errors import RunError


def put(path, text):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text)
    return path


def publish_store(folder, text):
    put(folder.scratch / "new" / text / "0", text)
    folder.publish_store(folder.scratch / "new")


@pytest.mark.parametrize(
    "name",
    ["results.zarr/zarr.json", "summary.csv", "report.html", "logs/simulate.log", "figures"],
)
def test_a_folder_with_anothers_file_in_the_way_is_refused_untouched(tmp_path, name):
    theirs = put(tmp_path / name, "theirs")
    with pytest.raises(InputError, match="did not write") as caught, claim(Folder(tmp_path)):
        pass
    assert str(theirs) in str(caught.value)
    assert [path for path in tmp_path.rglob("*") if path.is_file()] == [theirs]


def test_a_file_put_inside_our_store_is_never_deleted(tmp_path):
    folder = Folder(tmp_path)
    with claim(folder):
        publish_store(folder, "old")
        notes = put(folder.store / "notes.txt", "mine")
        with pytest.raises(InputError, match=r"notes\.txt"):
            publish_store(folder, "new")
    with pytest.raises(InputError, match=r"notes\.txt"), claim(folder):
        pass
    assert notes.read_text() == "mine"


def test_our_old_figures_go_and_the_users_stay(tmp_path):
    folder = Folder(tmp_path / "out")
    mine = put(folder.figures / "mine.png", "mine")
    with claim(folder):
        folder.publish_figures([put(tmp_path / "a.png", "a"), put(tmp_path / "b.png", "b")])
        folder.publish_figures([put(tmp_path / "b.png", "new")])
        folder.forget_missing()
        assert sorted(path.name for path in folder.figures.iterdir()) == ["b.png", "mine.png"]
        assert (folder.figures / "b.png").read_text() == "new"
        put(folder.figures / "a.png", "now mine")
        for name in ("a.png", "mine.png"):
            with pytest.raises(InputError, match=name):
                folder.publish_figures([put(tmp_path / name, "ours")])
    assert mine.read_text() == "mine"
    assert (folder.figures / "a.png").read_text() == "now mine"


@pytest.mark.parametrize("can_exchange", [True, False])
def test_a_store_is_replaced_whole(tmp_path, monkeypatch, can_exchange):
    if not can_exchange:
        monkeypatch.setattr(ctypes, "CDLL", lambda _: None)
    folder = Folder(tmp_path)
    with claim(folder):
        publish_store(folder, "old")
        publish_store(folder, "new")
    assert [path.name for path in folder.store.iterdir()] == ["new"]
    assert not list(folder.scratch.iterdir())


def test_a_crash_between_the_two_renames_leaves_the_old_store_to_the_next_run(
    tmp_path, monkeypatch
):
    folder, rename = Folder(tmp_path), Path.rename

    def crash(source, target):
        if target == folder.store:
            raise KeyboardInterrupt
        return rename(source, target)

    with claim(folder):
        publish_store(folder, "old")
        with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
            patch.setattr(ctypes, "CDLL", lambda _: None)
            patch.setattr(Path, "rename", crash)
            publish_store(folder, "new")
    with claim(folder):
        assert (folder.store / "old" / "0").read_text() == "old"


def test_a_folder_has_one_owner_even_within_a_process(tmp_path):
    folder = Folder(tmp_path)
    with claim(folder):
        assert is_running(folder)
        with pytest.raises(RunError, match="Another run is using"), claim(folder):
            pass
    assert not is_running(folder)


def test_a_name_cannot_lead_out_of_results_or_be_a_wildcard():
    assert default_path("..") == Path("results/_")
    assert default_path("a {b}; é") == Path("results/a _b_; é")


@pytest.mark.parametrize("name", [".DS_Store", "._zarr.json", ".nfs0000000a1b", "Thumbs.db"])
def test_litter_neither_blocks_a_run_nor_counts_as_a_change(tmp_path, name):
    folder = Folder(tmp_path)
    with claim(folder):
        publish_store(folder, "old")
    before = folder.store_checksum()
    for place in (folder.store, folder.store / "old", folder.private / "steps"):
        put(place / name, "litter")
    assert folder.store_checksum() == before
    with claim(folder):
        publish_store(folder, "new")
    assert [path.name for path in folder.store.iterdir()] == ["new"]


@pytest.mark.parametrize("can_exchange", [True, False])
def test_a_file_that_nfs_will_not_delete_blocks_no_run(tmp_path, monkeypatch, can_exchange):
    def busy(path, **options):
        if ".nfs" in str(path):
            raise OSError(errno.EBUSY, "Device or resource busy")
        unlink(path, **options)

    folder, unlink = Folder(tmp_path), os.unlink
    if not can_exchange:
        monkeypatch.setattr(ctypes, "CDLL", lambda _: None)
    with monkeypatch.context() as patch:
        patch.setattr(os, "unlink", busy)
        for text in ("first", "second", "third"):
            with claim(folder):
                publish_store(folder, text)
                put(folder.store / text / ".nfs01", "still open")
                put(folder.scratch / ".nfs02", "still open")
    assert [path.name for path in folder.store.iterdir()] == ["third"]
    with claim(folder):
        assert not list(folder.private.rglob(".nfs*"))


def test_steps_are_done_again_if_the_store_changes_though_not_in_size(tmp_path):
    folder = Folder(tmp_path)
    stamps = folder.stamps("f")
    with claim(folder):
        publish_store(folder, "old")
    write_json(stamps.failures, {"failed": []})
    write_json(stamps.table, {"store": folder.store_checksum()})
    write_json(stamps.done, {"files": folder.products()})
    folder.drop_outdated("f")
    assert stamps.done.exists()
    put(folder.store / "old" / "0", "odd")
    folder.drop_outdated("f")
    assert not stamps.path.exists()
