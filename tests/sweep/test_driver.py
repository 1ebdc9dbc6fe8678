import os
import pickle
import random
import shutil
import sys
from concurrent.futures import Future
from functools import partial
from itertools import count
from types import SimpleNamespace

import pytest
from kit import brief_sampler_checks
from running import ROOT, assert_same_bits, call, study, write_study

from ssmc.results.assemble import assemble
from ssmc.study import load_study
from ssmc.sweep.driver import sweep
from ssmc.sweep.journal import Journal
from ssmc.sweep.pool import ThreadPool, attempt
from ssmc.workflow.plan import fingerprint_of


@pytest.fixture(autouse=True)
def steady_clock(monkeypatch):
    """Bundles are cut by time. On this clock a point takes some 10 ms, whatever the load."""
    clock = SimpleNamespace(monotonic=count(step=0.002).__next__)
    monkeypatch.setattr("ssmc.sweep.jobs.time", clock)


def run(checkpoints, entries, start_pool=None):
    """The results, and the last word on progress."""
    loaded, shown = load_study(entries), []
    assert sweep(loaded, checkpoints, start_pool or partial(ThreadPool, 1), shown.append) == []
    return assemble(loaded, checkpoints.get, {}), shown[-1]


class ShufflingPool:
    """Claims many cores, and finishes the jobs in flight in a random order."""

    cores = 6

    def __init__(self):
        self.jobs, self.random = [], random.Random(1)

    def submit(self, job):
        self.jobs.append((job, Future()))
        return self.jobs[-1][1]

    def tend(self, core_seconds_left):
        self.random.shuffle(self.jobs)
        for _ in range(min(len(self.jobs), 7)):
            job, future = self.jobs.pop()
            future.set_result(attempt(job))
        return ""

    def report(self, progress):
        pass

    def close(self):
        pass


def test_the_order_of_completion_changes_no_bit_of_a_run_to_a_precision(monkeypatch):
    monkeypatch.setattr("ssmc.sweep.driver._TICK_SECONDS", 0.001)
    entries = {"material": "si", "field": ["5 kV/cm", "20 kV/cm"], "precision": "0.03%"}
    assert_same_bits(run({}, entries, ShufflingPool)[0], run({}, entries)[0])


class SendingPool(ThreadPool):
    """Jobs and outcomes are copied, as between processes."""

    def __init__(self, cores, sent):
        super().__init__(1)
        self.cores, self.sent = cores, sent

    def submit(self, job):
        self.sent.append(job)
        future = Future()
        future.set_result(pickle.loads(pickle.dumps(attempt(pickle.loads(pickle.dumps(job))))))
        return future


@pytest.mark.parametrize("effort", [{"precision": "0.1%"}, {"gamma": "auto", "flights": 16}])
@brief_sampler_checks()
def test_bundling_changes_no_bit_and_computes_nothing_twice(monkeypatch, effort):
    fields = ["20 kV/cm", "25 kV/cm", "30 kV/cm"]
    entries = {"material": "si", "field": fields, "gamma_tolerance": "5%", **effort}
    whole, progress = run({}, entries)
    monkeypatch.setattr("ssmc.sweep.driver._SHORTEST_JOB", 1e-9)
    monkeypatch.setattr("ssmc.sweep.driver._LONGEST_JOB", 1e-9)
    sent, stored = [], {}
    pieces, in_pieces = run(stored, entries, partial(SendingPool, 1, sent))
    assert_same_bits(pieces, whole)
    assert in_pieces.batches == len(stored) >= progress.batches
    kinds = {type(getattr(job, "points", job)).__name__ for job in sent}
    assert kinds == {"Points", "PointProgress", "Job"}


def test_many_short_points_travel_in_few_jobs():
    sent = []
    results, _ = run({}, study(64, trajectories=2), partial(SendingPool, 1, sent))
    assert results["steady"].all() and len(sent) < 16


def test_a_point_that_fails_in_a_bundle_costs_only_itself():
    material = {"extends": "si-simple", "mechanisms": {"acoustic": None}}
    doping = ["1e15 cm^-3", "2e15 cm^-3", 0, "3e15 cm^-3", "4e15 cm^-3"]
    loaded, checkpoints = load_study(study(3, material=material, doping=doping, trajectories=2)), {}
    failed = sweep(loaded, checkpoints, partial(ThreadPool, 1))
    assert [failure.index for failure in failed] == [(i, 2, 0) for i in range(3)]
    results = assemble(loaded, checkpoints.get, {f.index: f.reason for f in failed})
    assert results["mobility"].notnull().sum() == 12


def test_jobs_in_flight_are_bounded_by_the_cores_and_not_by_the_points():
    _, progress = run({}, study(12), partial(ThreadPool, 2))
    assert progress.points_done == 12
    assert progress.most_in_flight == 4


def test_added_points_are_all_that_is_computed():
    checkpoints, alone = {}, {}
    before, _ = run(checkpoints, study(field=["1 kV/cm", "3 kV/cm"]))
    after, added = run(checkpoints, study(field=["2 kV/cm", "3000 V/cm", "1 kV/cm"]))
    _, only_new = run(alone, study(field="2 kV/cm"))
    assert added.batches == only_new.batches > 0
    assert (after["mobility"].sel(field=before["field"]) == before["mobility"]).all()


def test_a_finished_sweep_starts_no_pool():
    checkpoints = {}
    first, _ = run(checkpoints, study(2))
    again, progress = run(checkpoints, study(2), lambda: pytest.fail("a pool was started"))
    assert progress.batches == 0
    assert_same_bits(again, first)


@pytest.mark.parametrize(
    "change", [{"seed": 2}, {"temperature": "301 K"}, {"set": {"density": "2300 kg/m^3"}}]
)
def test_changed_physics_reuses_nothing(change):
    checkpoints = {}
    old, _ = run(checkpoints, study())
    new, progress = run(checkpoints, study(**change))
    fresh, from_nothing = run({}, study(**change))
    assert progress.batches == from_nothing.batches
    assert_same_bits(new, fresh)
    assert new["mobility"].item() != old["mobility"].item()
    assert fingerprint_of(load_study(study(**change))) != fingerprint_of(load_study(study()))


ASK_LEDGER = """
import pathlib
from ssmc.workflow.plan import fingerprint_of
from ssmc.sweep.point_progress import PointProgress
from ssmc.study import load_study
from ssmc.sweep.journal import Journal
study = load_study("study.yaml")
work = PointProgress(next(study.points())[1], study.settings, Journal(pathlib.Path("journal")).get)
work.update()
print(work.finished, work.steps_done > 0, fingerprint_of(study))
"""


def test_a_changed_kernel_reuses_nothing(tmp_path):
    with Journal(tmp_path / "journal") as journal:
        sweep(load_study(write_study(tmp_path / "study.yaml")), journal, partial(ThreadPool, 1))
    shutil.copytree(ROOT / "ssmc", tmp_path / "ssmc")
    ask = partial(call, sys.executable, "-c", ASK_LEDGER, cwd=tmp_path)
    *same, old_fingerprint = ask().stdout.split()
    with (tmp_path / "ssmc" / "engines" / "__init__.py").open("a") as source:
        source.write("EDITED = True\n")
    *edited, new_fingerprint = ask().stdout.split()
    assert (same, edited) == (["True", "True"], ["False", "False"])
    assert new_fingerprint != old_fingerprint


def test_the_bits_do_not_depend_on_the_threads_of_blas():
    script = (
        "import ssmc; results = ssmc.run(dict(material='gaas', field='300 V/cm', trajectories=64));"
        "print(results['mobility'].item(), results['mean_energy'].item())"
    )
    one, two = (
        call(
            sys.executable, "-c", script, env=os.environ | {"OPENBLAS_NUM_THREADS": threads}
        ).stdout
        for threads in "12"
    )
    assert one == two != ""
