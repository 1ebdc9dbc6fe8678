"""A fault of a node costs that node, a passing fault a retry, and no finished batch is lost."""

from contextlib import suppress

import psutil
import pytest
from hosts import NODES
from running import stored_keys, wait_until

pytestmark = pytest.mark.slurm

WORKER = "distributed.cli.dask_worker"


def test_a_node_loses_power_in_mid_batch(site, sweep):
    with sweep.running() as run:
        run.wait_for_batches_on(*NODES)
        run.store_a_batch()
        site.unplug("node2")  # first, so that not even the closing of its sockets is heard
        site.hosts["node2"].switch_off()
        run.wait_until(lambda: run.progress().faults, "it was missed")
        sweep.finish()
    assert "node2 was killed or cut off" in run.output


def test_partitions_heal(site, sweep):
    with sweep.running() as run:
        run.wait_for_batches_on(*NODES)
        (worker,) = site.hosts["node2"].processes(WORKER)
        site.unplug("node2")
        run.wait_until(lambda: "node2 was killed or cut off" in sweep.log(), "it was missed")
        site.plug("node2")
        run.wait_until(lambda: not worker.is_running(), "the worker that was given up had gone")
        run.wait_until(lambda: "Worker ssmc-4 connected" in sweep.log(), "it was replaced")

        # This one is over before anybody gives up: node3's results only come late.
        site.unplug("node3")
        run.release()
        run.wait_until(lambda: run.progress().batches, "the others had stored batches")
        site.plug("node3")
        sweep.finish()


def test_a_node_that_cannot_be_called_back_works_all_the_same(site, sweep):
    site.hosts["node1"].firewall("input", "iif ib0 ct state new tcp dport != 6818 drop")
    with sweep.running(jobs=1, queue="first"):
        sweep.finish()


def test_a_node_that_cannot_reach_the_driver_is_named_and_avoided(site, sweep):
    site.hosts["node1"].firewall("output", "ct state new tcp dport != 6817 reject with tcp reset")
    with sweep.running(jobs=2) as run:
        run.wait_until(lambda: "cannot run on node1" in sweep.log(), "node1 was given up")
        sweep.finish()
    assert "The host node1 cannot reach the driver" in sweep.log()


def test_a_node_has_a_full_temporary_disk(site, sweep):
    site.hosts["node1"].fill_temporary_disk()
    with sweep.running() as run:
        run.wait_for_batches_on(*NODES)
        site.hosts["node2"].fill_temporary_disk()
        sweep.finish()


def test_slurmctld_is_down_when_a_worker_must_be_replaced(site, sweep):
    with sweep.running(jobs=2) as run:
        run.wait_for_batches_on("node1", "node2")
        site.login.run("scontrol", "shutdown", "slurmctld")
        wait_until(lambda: not site.login.processes("slurmctld"), "slurmctld had ended")
        site.hosts["node1"].processes(WORKER)[0].kill()
        run.wait_until(lambda: "`sbatch` failed" in sweep.log(), "a submission failed")
        site.login.run("slurmctld")
        run.wait_until(lambda: sweep.log().count(" connected with TLS") == 3, "it was replaced")
        sweep.finish()
    assert "Worker ssmc-2 left" not in sweep.log()


def test_the_driver_is_killed_and_the_same_command_resumes(site, sweep):
    with sweep.running(jobs=2) as run:
        run.wait_for_batches_on("node1", "node2")
        run.store_a_batch()
        family = run.family()
        for stop in (psutil.Process.suspend, psutil.Process.kill):  # none may tidy up for another
            for process in family:
                with suppress(psutil.NoSuchProcess):
                    stop(process)
    wait_until(lambda: not site.jobs(), "the jobs had ended by themselves")
    before = stored_keys(sweep.out)
    assert before
    with sweep.running(jobs=1):
        sweep.finish()
    assert stored_keys(sweep.out)[: len(before)] == before
