"""Sweeps on a real Slurm of several hosts, while nothing is broken."""

import os
import signal
import sys

import pytest
from hosts import NETWORK, NODES
from running import ROOT, SNAKEMAKE, call, wait_until, write_study

pytestmark = pytest.mark.slurm

# Speaks TLS without a certificate. A Dask server that accepts a caller greets it.
GREETING = """
import socket, ssl, sys
context = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
context.check_hostname, context.verify_mode = False, ssl.CERT_NONE
with context.wrap_socket(socket.create_connection(sys.argv[1:])) as secure:
    print(secure.version(), flush=True)
    print(len(secure.recv(1)) * "greeted", end="")
"""


def open_ports(host):
    """Where anything but Slurm listens, beyond loopback."""
    lines = host.run("ss", "--no-header", "--listening", "--tcp", "--numeric", "--processes")
    found = [line.split()[3] for line in lines.splitlines() if '"slurm' not in line]
    return sorted(each.split(":") for each in found if not each.startswith("127.0.0.1:"))


def test_workers_find_the_driver_unaided_and_every_open_port_wants_the_key(site, sweep):
    site.login.run("scontrol", "update", "PartitionName=debug", "State=DOWN")
    with sweep.running() as run:
        run.wait_until(lambda: "Waiting for workers (3 asked for" in run.output, "it showed a wait")
        site.login.run("scontrol", "update", "PartitionName=debug", "State=UP")
        run.wait_for_batches_on(*NODES)
        for name, (interface, address) in NETWORK.items():
            host, ports = site.hosts[name], open_ports(site.hosts[name])
            if name == "login":
                assert [each for each, _ in ports] == ["10.76.0.1", address, "172.17.0.1"]
            else:
                assert [each for each, _ in ports] == [address]
                route = f"from {name}'s {interface} ({address}) to login's eth1 (10.77.0.1)"
                assert route in sweep.log()
            for port in ports:
                answer = call(*host.command(sys.executable, "-c", GREETING, *port))
                assert answer.stdout == "TLSv1.3\n"
        sweep.finish()


def test_workers_on_named_interfaces_outlast_scancel(site, sweep):
    with sweep.running(jobs=1, queue="first", interface="eth1", worker_interface="ib0") as run:
        run.wait_for_batches_on("node1")
        assert [address for address, _ in open_ports(site.login)] == ["10.77.0.1"]
        site.login.run("scancel", *site.jobs())
        run.wait_for_batches_on("node1")
        sweep.finish()


def test_a_worker_retires_before_its_time_limit_and_is_replaced(site, sweep):
    with sweep.running(jobs=1, walltime="1 min") as run:
        (first,) = run.wait_until(site.jobs, "a job was submitted")
        run.wait_until(lambda: "Worker ssmc-2 connected" in sweep.log(), "it was replaced")
        assert "worker-lifetime-reached" in sweep.log("workers")
        assert first not in site.jobs("--states=TIMEOUT")
        sweep.finish()


def test_the_profile_runs_each_rule_as_a_job_and_resumes_after_scancel(site, sweep):
    sweep.out = sweep.out.with_name("mes résultats")
    with sweep.running_with(["--profile", "slurm"]) as run:
        run.wait_for_batches_on("node1")
        run.store_a_batch()
        (job,) = site.jobs()
        site.login.run("scancel", job)
        wait_until(lambda: job not in site.jobs(), "the job had ended")
        sweep.finish()
    assert "Trying to restart job" in sweep.log("snakemake")
    assert (sweep.out / "report.html").exists()


def test_a_queue_that_does_not_exist_is_reported(sweep):
    with sweep.running(queue="nowhere") as run:
        assert run.wait() == 1
    assert "`sbatch` refused the job" in run.output and "nowhere" in run.output


def test_a_job_that_can_never_start_is_explained_and_withdrawn_on_ctrl_c(site, sweep):
    with sweep.running(jobs=1, queue="first", walltime="3 h") as run:
        run.wait_until(lambda: "PartitionTimeLimit" in run.progress().waiting, "it said why")
        os.killpg(run.process.pid, signal.SIGINT)
        wait_until(lambda: not site.jobs(), "the queue was empty")


def test_a_studys_name_never_reaches_the_executors_shell(site, tmp_path):
    path = write_study(tmp_path / "study.yaml", name="$(touch run)")
    command = [*SNAKEMAKE, "--profile", ROOT / "profiles" / "slurm", "--configfile", path]
    result = call(*site.login.command(*command, cwd=tmp_path))
    assert result.returncode == 2
    assert "cannot be passed to a batch job" in result.stderr
    assert not site.jobs()
