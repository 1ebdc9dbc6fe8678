import numpy as np
import pytest

from ssmc.sweep.journal import Journal, records_of

ENTRIES = {"first": b"\x00" * 40, "sécond": bytes(range(64)), "empty": b"", "last": b"xyz" * 9}


def read(path):
    with Journal(path) as journal:
        return {key: value for key in ENTRIES if (value := journal.get(key)) is not None}


@pytest.fixture
def written(tmp_path):
    """The file, and where each entry ends."""
    path, ends = tmp_path / "journal", {}
    with Journal(path) as journal:
        for key, value in ENTRIES.items():
            journal.update({key: value})
            ends[key] = path.stat().st_size
    return path, ends


def test_entries_come_back_and_the_last_value_wins(written):
    path, _ = written
    assert read(path) == ENTRIES
    with Journal(path) as journal:
        assert journal.get("other") is None
        journal.update({"first": b"new"})
        assert journal.get("first") == b"new"
    assert read(path) == ENTRIES | {"first": b"new"}


def test_a_cut_anywhere_loses_only_what_follows_and_can_be_made_good(written):
    path, ends = written
    whole = path.read_bytes()
    for length in range(0, len(whole), 3):
        path.write_bytes(whole[:length])
        kept = {key: ENTRIES[key] for key in ENTRIES if ends[key] <= length}
        assert read(path) == kept
        with Journal(path) as journal:
            journal.update({key: value for key, value in ENTRIES.items() if key not in kept})
        assert read(path) == ENTRIES


def test_a_damaged_byte_loses_only_its_entry(written):
    path, ends = written
    whole = path.read_bytes()
    for position in range(len(whole)):
        damaged = bytearray(whole)
        damaged[position] ^= 0x04
        path.write_bytes(damaged)
        hit = next(key for key, end in ends.items() if position < end)
        assert read(path) == {key: value for key, value in ENTRIES.items() if key != hit}


@pytest.mark.parametrize("length", [2**20 - 4, 2**20, 2**20 + 1, 3 * 2**20])
def test_entries_are_found_after_a_long_stretch_of_rubbish(written, length):
    path, _ = written
    path.write_bytes(np.random.default_rng(1).bytes(length) + path.read_bytes())
    assert read(path) == ENTRIES


def test_reruns_do_not_grow_it_without_bound(tmp_path, monkeypatch):
    monkeypatch.setattr("ssmc.sweep.journal._LEAST_SPARE_BYTES", 1000)
    path, sizes = tmp_path / "journal", []
    with Journal(path) as journal:
        journal.update({"always": b"a" * 1000})
    for rerun in range(20):
        with Journal(path) as journal:
            assert journal.get("always") == b"a" * 1000
            journal.append(records_of({f"{rerun} {i}": b"b" * 100 for i in range(10)}))
            journal.drop_unused()
        sizes.append(path.stat().st_size)
    assert max(sizes) <= 2 * sizes[0] + 20 and list(tmp_path.iterdir()) == [path]
    with Journal(path) as journal:
        assert journal.get("0 9") is None
        assert journal.get("19 0") == journal.get("18 9") == b"b" * 100
