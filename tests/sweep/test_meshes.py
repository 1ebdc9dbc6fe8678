"""A sweep's meshes: built once, kept with the checkpoints, and sent to workers that lack them."""

import logging
import os
import shutil
import subprocess
import sys
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from functools import partial
from types import SimpleNamespace
from weakref import WeakValueDictionary

import numpy as np
import pytest
from band_file import cache_without_meshes, write_band_study
from distributed import Client, LocalCluster
from running import SSMC, assert_same_bits, background, stored_keys, wait_until

import ssmc
from ssmc import InputError
from ssmc.cli.studies import print_study
from ssmc.cluster.dask_pool import DaskPool
from ssmc.cluster.mesh_transfer import Offers
from ssmc.engines.mesh import cache
from ssmc.engines.mesh.build import whole
from ssmc.output.folder import Folder
from ssmc.results.assemble import assemble
from ssmc.study import load_study
from ssmc.sweep import journal
from ssmc.sweep.driver import sweep
from ssmc.sweep.errors import RunError
from ssmc.sweep.meshes import MeshFile, prepared
from ssmc.sweep.pool import ThreadPool

THREADS = partial(ThreadPool, 2)


def results(study, out, start_pool=THREADS):
    with journal.Journal(Folder(out).journal) as checkpoints:
        assert not sweep(study, checkpoints, start_pool)
    with journal.Journal(Folder(out).journal) as checkpoints, prepared(study, checkpoints):
        return assemble(study, checkpoints.get, {})


def kept(out):
    return sorted(out.glob("checkpoints/meshes/*"))


def damage(path):
    content = bytearray(path.read_bytes())
    content[len(content) // 2] ^= 1
    path.write_bytes(content)


@pytest.fixture(scope="module")
def usual(tmp_path_factory):
    path = write_band_study(tmp_path_factory.mktemp("usual"))
    return SimpleNamespace(tree=ssmc.run(path), mesh=cache.mesh_of(load_study(path).material))


@pytest.fixture
def machine(usual, tmp_path, monkeypatch):
    """It has no mesh. To save time, whatever it builds comes out as `mesh`."""
    this = SimpleNamespace(cache=tmp_path / "cache", mesh=usual.mesh, builds=0)

    def build(*_):
        this.builds += 1
        return this.mesh

    def restart():
        monkeypatch.setattr(cache, "_recent", {})
        monkeypatch.setattr(cache, "_alive", WeakValueDictionary())

    def change():
        """For one with an empty cache, whose arithmetic differs in the last place."""
        this.mesh = replace(this.mesh, cells=np.nextafter(this.mesh.cells, np.float32(np.inf)))
        for path in this.cache.glob("*.mesh"):
            path.unlink()
        restart()

    this.restart, this.change = restart, change
    this.cache.mkdir()
    monkeypatch.setattr(whole, "build_mesh", build)
    monkeypatch.setattr(cache, "cache_folder", lambda: this.cache)
    restart()
    return this


def test_a_mesh_is_built_once_and_announced_and_a_damaged_one_again(
    usual, machine, tmp_path, capsys
):
    path = write_band_study(tmp_path)
    for builds, said in ((1, 1), (1, 0), (2, 1)):
        assert_same_bits(ssmc.run(path), usual.tree)
        assert machine.builds == builds
        assert capsys.readouterr().err.count("Building the mesh") == said
        machine.restart()
        if not said:
            damage(*machine.cache.glob("*.mesh"))


def test_two_runs_at_once_share_a_build_and_a_killed_one_resumes_elsewhere(
    usual, machine, tmp_path, monkeypatch
):
    path, out = write_band_study(tmp_path), tmp_path / "out"
    machine.cache = cache_without_meshes(tmp_path / "shared")
    monkeypatch.setenv("SSMC_CACHE", str(machine.cache))
    with background([*SSMC, "run", path, "--out", out, "--cores", 1], out) as run:
        run.wait_until(lambda: list(machine.cache.glob("*.mesh.lock")), "it began to build")
        assert_same_bits(ssmc.run(path), usual.tree)
        run.store_a_batch()
        assert run.progress().points_done < 2
        run.driver().kill()
        assert run.wait() == 1
    assert "Building the mesh" in Folder(out).log("simulate").read_text()
    assert not list(machine.cache.glob("simulate-*")), "the kernel for valleys was compiled"
    machine.change()
    assert_same_bits(results(load_study(path), out), usual.tree)
    assert machine.builds == 0 and len(set(keys := stored_keys(out))) == len(keys)


def test_batches_of_two_builds_are_never_joined(usual, machine, tmp_path, monkeypatch):
    study, out = load_study(write_band_study(tmp_path)), tmp_path / "out"
    results(study, out)
    (mesh,) = kept(out)
    spare = shutil.copy(mesh, tmp_path)
    machine.change()
    assert not np.array_equal(
        results(study, tmp_path / "other")["mobility"], usual.tree["mobility"]
    )

    monkeypatch.setattr(journal, "_LEAST_SPARE_BYTES", 0)
    with journal.Journal(Folder(out).journal) as checkpoints:
        checkpoints.drop_unused()
    damage(mesh)
    with pytest.raises(RunError, match=f"{mesh.name}, which is lost or damaged.*begin afresh"):
        results(study, out)
    shutil.copy(spare, mesh)
    assert_same_bits(results(study, out), usual.tree)  # though its cache holds the other


def test_many_meshes_are_each_read_once_and_take_bounded_room(machine, tmp_path, monkeypatch):
    def study(count):
        windows = [f"{500 + n} meV" for n in range(count)]
        return load_study(write_band_study(tmp_path, 3, set={"bands.window": windows}))

    for name, value in {"SPARE_BYTES": 0, "MESHES_ON_DISK": 1, "MESHES_IN_USE": 2}.items():
        monkeypatch.setattr(cache, name, value)
    monkeypatch.setattr("ssmc.sweep.driver._SHORTEST_JOB", 1e6)  # or the clock decides the order
    obtained, obtain, out = [], cache._from_folder, tmp_path / "out"
    monkeypatch.setattr(cache, "_from_folder", lambda *a: obtained.append(a[0]) or obtain(*a))
    tree = results(study(3), out, partial(ThreadPool, 1))
    assert np.isfinite(tree["mobility"]).all() and tree["mobility"].size == 9
    assert machine.builds == 3 and len(obtained) == 6  # to build each, and to run on it
    assert len(kept(out)) == 3 and len(list(machine.cache.glob("*.mesh"))) == 2
    assert len(cache._alive) == 1

    for path in machine.cache.glob("*.mesh"):
        os.utime(path, (0, 0))
    results(study(1), out, None)
    assert len(kept(out)) == 1 and machine.builds == 3
    cache._prune(machine.cache)
    assert len(list(machine.cache.glob("*.mesh"))) == 1
    with pytest.raises(InputError, match="33 meshes, and a run holds at most 32"):
        results(study(33), out)


DENSE = {"statistics": "fermi-dirac", "carrier_density": ["1e12 cm^-3", "1e19 cm^-3"]}
ELASTIC = {"mechanisms.bath": {"kind": "constant", "rate": "1e13 /s"}}


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        (DENSE, "statistics: `final_state: thermal` cannot go with the Pauli"),
        (DENSE | {"set": ELASTIC, "gamma": "2x"}, "gamma: this cannot go with the Pauli"),
        (DENSE | {"set": ELASTIC, "flights": 100}, "flights: this cannot go with the Pauli"),
        (
            DENSE | {"set": ELASTIC, "transient": {"duration": "1 ps"}},
            "transient: this cannot go with the",
        ),
        (DENSE | {"set": ELASTIC | {"mechanisms.bath.energy_change": "-10 meV"}}, "balance"),
        (DENSE | {"carrier_density": "1e22 cm^-3"}, "material: the bands hold .* half full"),
    ],
)
def test_what_the_mesh_refuses_is_refused_before_any_work(usual, tmp_path, changes, message):
    study = load_study(write_band_study(tmp_path, **changes))
    with pytest.raises(InputError, match=message):
        sweep(study, {}, None)


def test_a_check_says_what_it_waits_for_and_builds_one_mesh(machine, tmp_path, capsys):
    path = write_band_study(tmp_path, set={"bands.window": ["0.5 eV", "0.6 eV", "0.7 eV"]})
    print_study(load_study(path))
    printed = capsys.readouterr()
    assert "Building the mesh" in printed.err and machine.builds == 1
    assert "roughly" in printed.out and "2 more meshes" in printed.out


@contextmanager
def worker(client, folder, name):
    """With two threads, and a cache folder of its own."""
    command = [sys.executable, "-m", "distributed.cli.dask_worker", client.scheduler.address]
    command += ["--no-nanny", "--nthreads=2", "--host=127.0.0.1", "--dashboard-address=127.0.0.1:0"]
    environment = os.environ | {"SSMC_CACHE": str(folder)}
    count = len(client.nthreads())
    with subprocess.Popen(
        [*command, "--name", name], env=environment, stderr=subprocess.DEVNULL
    ) as one:
        try:
            client.wait_for_workers(count + 1)
            yield
        finally:
            one.kill()


def test_workers_without_the_band_file_get_the_drivers_bits_once(usual, tmp_path, caplog):
    study = load_study(write_band_study(tmp_path))
    results(study, tmp_path / "threads")
    (mesh,) = kept(tmp_path / "threads")
    empty, stale = (cache_without_meshes(tmp_path / name) for name in ("empty", "stale"))
    shutil.copy(mesh, stale)
    damage(stale / mesh.name)
    (tmp_path / "band_hr.dat").unlink()
    caplog.set_level(logging.INFO, "ssmc")

    def fetches(out):
        caplog.clear()
        assert_same_bits(results(study, tmp_path / out, partial(DaskPool, client, 300)), usual.tree)
        left = cluster.scheduler.task_metadata
        assert not any(left[topic] for topic in left if topic.startswith("ssmc"))
        return [line.split()[1] for line in caplog.messages if "fetched a mesh" in line]

    with (
        LocalCluster(n_workers=0, host="127.0.0.1", dashboard_address="127.0.0.1:0") as cluster,
        Client(cluster, set_as_default=False) as client,
        ExitStack() as first,
    ):
        first.enter_context(worker(client, empty, "first"))
        assert fetches("one") == ["first"]
        assert fetches("again") == [] and "with the scheduler" not in caplog.text
        with worker(client, stale, "late"):
            with first:
                of_both = fetches("two")  # Dask may give all the work to one
            assert of_both + fetches("last") == ["late"]
    for folder in (empty, stale):
        assert (folder / mesh.name).read_bytes() == mesh.read_bytes()


def test_a_scheduler_drops_the_mesh_of_a_driver_that_vanishes(tmp_path):
    (tmp_path / "a.mesh").write_bytes(b"cells")
    with LocalCluster(n_workers=0, host="127.0.0.1", dashboard_address="127.0.0.1:0") as cluster:
        left = cluster.scheduler.task_metadata
        with Client(cluster, set_as_default=False) as client:
            Offers(client, "run").add(MeshFile(tmp_path / "a.mesh", 5), ())
            assert left["run"] == {"a.mesh": {"1": b"cells", "parts": 1}}
        wait_until(lambda: not left["run"], "the mesh was dropped")
