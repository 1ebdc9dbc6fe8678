"""A fault of a node costs that node. The nodes are names that a stand-in Slurm gives to workers."""

import errno
import importlib
import os
import signal
import socket
import time
from contextlib import closing
from pathlib import Path

import pytest
from distributed import Client, LocalCluster, Scheduler, get_worker
from distributed.utils import sync
from running import assert_same_bits, study, wait_until

import ssmc
from ssmc.cluster import dask_pool
from ssmc.cluster.dask_pool import DaskPool
from ssmc.cluster.hosts import Hosts
from ssmc.sweep.errors import RunError
from ssmc.sweep.pool import Failure
from ssmc.sweep.progress import Progress

PLENTY = 1e6  # core-seconds of work


def job(fails_on=(), error=None):
    """Gives its node. Being nested, it travels by value."""

    def run():
        if (node := os.environ["SLURMD_NODENAME"]) in fails_on:
            raise error or OSError(errno.ENOSPC, "No space left on device")
        time.sleep(0.02)
        return node

    return run


def state(pool):
    progress = Progress()
    pool.report(progress)
    return progress


def tend_until(pool, condition, work=PLENTY):
    wait_until(lambda: [pool.tend(work), condition()][1], "the pool got there")


def outcomes(pool, jobs, work=PLENTY):
    futures = [pool.submit(each) for each in jobs]
    tend_until(pool, lambda: all(future.done() for future in futures), work)
    return [future.result() for future in futures]


def test_a_jobs_own_error_costs_no_node_and_a_nodes_costs_no_job(slurm):
    pool = slurm.pool("good full worse later", jobs=4)
    tend_until(pool, lambda: len(state(pool).hosts) == 3)
    assert (state(pool).hosts["good"], state(pool).jobs_waiting) == ((1, 1), 1)

    (failure,) = outcomes(pool, [job(["good", "full", "worse"], ValueError("its own"))])
    assert failure.reason.startswith("ValueError: its own (tried on ")
    assert not state(pool).faults

    slurm.write("nodes", "full worse later")
    assert outcomes(pool, [job(["full", "worse"])] * 40) == ["good"] * 40
    cause = "was left out, as work that ran elsewhere failed there: OSError: [Errno 28] No space"
    assert sorted(fault[: fault.index(" left on")] for fault in state(pool).faults) == [
        f"full {cause}",
        f"worse {cause}",
    ]
    tend_until(pool, lambda: "--exclude=full,worse" in slurm.lines("calls", "sbatch")[-1])
    tend_until(pool, lambda: {"2", "3"} <= set(slurm.lines("cancelled")))
    assert "1" not in slurm.lines("cancelled")


def test_when_the_only_host_is_bad_another_is_asked_for(slurm):
    pool = slurm.pool("full full good", jobs=2)
    assert outcomes(pool, [job(["full"])] * 4, work=1) == ["good"] * 4


def test_with_one_host_a_failure_says_what_is_known(slurm):
    pool = slurm.pool("only", jobs=2)
    (failure,) = outcomes(pool, [job(["only"])], work=1)
    assert failure.reason.endswith(
        "device (on only, where nothing has run well; there was no other host to try)"
    )
    assert outcomes(pool, [job()], work=1) == ["only"]
    assert not state(pool).faults


def test_the_wait_for_another_host_is_shown_and_ends(slurm, monkeypatch):
    pool = slurm.pool("only later", jobs=2)
    future = pool.submit(job(["only"]))
    wait_until(lambda: "another host, to try what failed on only" in pool.tend(PLENTY), "it waits")
    monkeypatch.setattr(dask_pool, "_OTHER_HOST_SECONDS", 0.1)
    tend_until(pool, future.done)
    assert isinstance(future.result(), Failure)


def test_a_node_where_no_worker_starts_is_named_and_avoided(slurm):
    prologue = '[ $SLURMD_NODENAME = good ] || { echo "no module python/3.12" >&2; exit 1; }'
    pool = slurm.pool("bare bare bare bare good", prologue, jobs=1)
    assert outcomes(pool, [job()]) == ["good"]
    tend_until(pool, lambda: state(pool).faults)
    assert state(pool).faults == ["Workers cannot run on bare: no module python/3.12."]
    assert len(slurm.lines("queue")) == 3


def test_if_no_worker_starts_anywhere_the_run_ends_with_hosts_and_causes(slurm):
    pool = slurm.pool("n1 n2", 'echo "no python on $SLURMD_NODENAME"; exit 1', jobs=1)
    with pytest.raises(RunError, match=r"ended before connecting\. On n1: no python on n1\. On n2"):
        outcomes(pool, [job()])


def test_a_worker_that_cannot_be_called_back_does_its_share(slurm):
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))

        address = f"tls://127.0.0.1:{deaf.getsockname()[1]}"
        setup = f"def dask_setup(it): it.contact_address = it._address = {address!r}\n"
        slurm.write("preload.py", Path("preload.py").read_text() + setup)
        pool = slurm.pool("walled", jobs=1)
        assert outcomes(pool, [job()] * 5) == ["walled"] * 5
        assert list(pool._client.nthreads()) == [address]


def test_a_worker_lost_in_its_first_job_is_reported_with_its_host(slurm):
    def dying():
        if os.environ["SLURMD_NODENAME"] == "dies":
            os._exit(1)
        return "done"

    pool = slurm.pool("dies good", jobs=1)
    assert outcomes(pool, [dying]) == ["done"]
    assert state(pool).faults == ["A worker on dies was killed or cut off; its work ran again."]


def test_a_worker_is_shown_on_its_host_during_its_first_job(slurm):
    pool = slurm.pool("n1", jobs=1)
    future = pool.submit(lambda: time.sleep(600))
    tend_until(pool, lambda: state(pool).hosts == {"n1": (1, 1)})
    assert not future.done()


def scheduler_of(pool):
    name = pool._client.scheduler_info()["id"]
    return next(scheduler for scheduler in Scheduler._instances if scheduler.id == name)


def test_a_worker_that_falls_silent_in_a_job_costs_no_job(slurm):
    def freezing():
        if os.environ["SLURMD_NODENAME"] == "cut":
            Path("frozen").touch()
            os.kill(os.getpid(), signal.SIGSTOP)
        return "done"

    pool = slurm.pool("cut good later", jobs=2)
    tend_until(pool, lambda: len(state(pool).hosts) == 2)
    futures = [pool.submit(freezing) for _ in range(6)]
    scheduler = scheduler_of(pool)
    (cut,) = (worker for worker in scheduler.workers.values() if worker.name == "ssmc-1")

    def five_minutes_pass():
        cut.last_seen = 0
        sync(scheduler.loop, scheduler.check_worker_ttl)
        return state(pool).faults and all(future.done() for future in futures)

    tend_until(pool, Path("frozen").exists)
    tend_until(pool, five_minutes_pass)
    assert [future.result() for future in futures] == ["done"] * 6
    assert state(pool).faults == ["A worker on cut was killed or cut off; its work ran again."]
    tend_until(pool, lambda: len(slurm.lines("queue")) == 3 and slurm.lines("cancelled") == ["1"])


def test_a_users_bad_worker_gets_no_more_work_and_their_scheduler_keeps_none(
    quick, monkeypatch, tmp_path
):
    def run():
        if (name := get_worker().name) == 0:
            (tmp_path / "tried").touch()
            raise ImportError("no module")
        return name

    def host():
        try:
            return f"host{get_worker().name}"
        except ValueError:
            return "driver"

    monkeypatch.setattr("ssmc.sweep.pool.attempt", lambda job: job())
    monkeypatch.setattr(socket, "gethostname", host)
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "protocol": "tcp://"}
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, processes=False, **options) as cluster,
        Client(cluster, set_as_default=False) as client,
        closing(DaskPool(client, 60)) as pool,
    ):
        assert outcomes(pool, [run] * 10) == [1] * 10
        tend_until(pool, lambda: pool.cores == 1)
        (tmp_path / "tried").unlink()
        assert outcomes(pool, [run] * 10) == [1] * 10
        assert not (tmp_path / "tried").exists()
        assert len(client.nthreads()) == 2 and state(pool).faults[0].startswith("host0 was left")
        assert not client.get_events(pool._topic)
        wait_until(lambda: not cluster.scheduler.tasks, "the scheduler forgot the tasks")


def test_a_sweep_with_a_bad_node_and_a_rate_from_the_users_module(slurm, tmp_path, monkeypatch):
    (tmp_path / "own code").mkdir()
    (tmp_path / "own code" / "own_rates.py").write_text(
        "import os\n"
        "if os.environ.get('SLURMD_NODENAME') == 'bare':\n    import absent_library\n"
        "def rate(energy):\n    return 1e13 * (1 + energy)\n"
    )
    monkeypatch.syspath_prepend(tmp_path / "own code")
    own = {"kind": "callable", "rate": importlib.import_module("own_rates").rate}
    material = {"extends": "si-simple", "mechanisms": {"own": own}}
    entries = study(2, material=material, burn_in="300 ps")
    slurm.write("nodes", "bare good")
    with pytest.warns(RuntimeWarning, match="bare was left out.*No module named 'absent_library'"):
        results = ssmc.run(entries | {"cluster": {"kind": "slurm", "jobs": 2, "interface": "lo"}})
    assert_same_bits(results, ssmc.run(entries))


def test_a_host_counts_from_its_first_message_though_the_list_of_workers_lags():
    hosts = Hosts()
    hosts.heard_from("tls://a", "ssmc-1", "n1", 4)
    for _ in range(2):
        assert (hosts.choose(), hosts.cores) == (["tls://a"], 4)
        hosts.update({})
    assert (hosts.choose(), hosts.cores) == ([], 0)


def test_a_job_that_kills_every_worker_fails_alone(slurm, monkeypatch):
    monkeypatch.setattr(dask_pool, "_ATTEMPTS", 2)
    pool = slurm.pool("n1", jobs=1)
    scheduler_of(pool).allowed_failures = 0
    assert outcomes(pool, [job()]) == ["n1"]
    future = pool.submit(lambda: os._exit(1))
    tend_until(pool, lambda: len(slurm.lines("queue")) == 2)
    wait_until(future.done, "it failed")  # untended, the pool never sees the second worker alive
    assert future.result().reason.startswith("every worker that ran it died, the last on n1;")

    # Each attempt cost one worker, which is cancelled and replaced.
    assert outcomes(pool, [job()]) == ["n1"]
    tend_until(pool, lambda: len(slurm.lines("cancelled")) >= 2)
    assert slurm.lines("cancelled") == ["1", "2"] and len(slurm.lines("queue")) == 3


def test_an_error_that_may_be_the_jobs_costs_a_host_only_if_it_recurs():
    hosts, failure = Hosts(), Failure.of(EOFError("a bad cache"))
    for _ in range(2):
        hosts.succeeded("n1")
        hosts.blame("n1", failure)
        hosts.blame("n1", failure)
    assert not hosts.excluded and not hosts.faults
    hosts.blame("n1", failure)
    assert hosts.excluded == {"n1"} and hosts.faults[0].endswith("EOFError: a bad cache.")
