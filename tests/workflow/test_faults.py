"""One sweep suffers every fault in turn, each time started again by the same command."""

import os
import resource
import signal
import socket
from types import SimpleNamespace

import pytest
from running import (
    SSMC,
    alive,
    assert_same_bits,
    background,
    call,
    stored_keys,
    study,
    wait_until,
    write_study,
)

import ssmc
from ssmc.cli.runs import print_status
from ssmc.output.folder import Folder
from ssmc.output.status import Status

POINTS = 16  # each fault lets one through at most
EFFORT = {"trajectories": 4096}
WORKER = "distributed.cli.dask_worker"


def stored_files(out):
    return {path: path.read_bytes() for path in Folder(out).store.rglob("*") if path.is_file()}


@pytest.fixture(scope="module")
def sweep(tmp_path_factory):
    """A folder that holds an earlier study's results and a file of the user's."""
    root = tmp_path_factory.mktemp("faults") / "é {a} $b"
    out = root / "out put"
    (out / "figures").mkdir(parents=True)
    (out / "figures" / "mine.png").write_text("mine")
    earlier = ssmc.run(study(seed=7), out=out)
    path = write_study(root / "my study.yaml", POINTS, **EFFORT, cluster={"workers": 2})
    plain = write_study(root / "plain.yaml", POINTS, **EFFORT, name="my study")
    command, in_driver = ([*SSMC, "run", p, "--out", out, "--cores", 2] for p in (path, plain))
    return SimpleNamespace(
        path=plain,
        out=out,
        command=command,
        in_driver=in_driver,
        earlier=earlier,
        files=stored_files(out),
    )


def kill_everything(run):
    os.killpg(run.process.pid, signal.SIGKILL)


def press_ctrl_c(run):
    os.killpg(run.process.pid, signal.SIGINT)


def kill_ssmc_alone(run):
    run.process.kill()


def kill_snakemake_alone(run):
    (snakemake,) = run.family("snakemake")
    snakemake.kill()


def kill_the_job(run):
    (job,) = run.family("ssmc.workflow.job", "simulate")
    job.kill()


def kill_the_driver(run):
    run.driver().kill()


@pytest.mark.parametrize(
    ("command", "fault", "status", "message"),
    [
        ("command", kill_everything, -signal.SIGKILL, ""),
        ("command", press_ctrl_c, 1, "interrupted. The same command continues"),
        ("command", kill_ssmc_alone, -signal.SIGKILL, ""),
        ("in_driver", kill_snakemake_alone, 1, "The same command continues"),
        ("in_driver", kill_the_job, 1, "The same command continues"),
        ("in_driver", press_ctrl_c, 1, "interrupted. The same command continues"),
        ("command", kill_the_driver, 1, "The same command continues"),
    ],
)
def test_a_killed_run_keeps_its_work_and_leaves_no_process(
    sweep, capsys, command, fault, status, message
):
    before = stored_keys(sweep.out)
    with background(getattr(sweep, command), sweep.out) as run:
        run.store_a_batch()
        family = run.family()
        fault(run)
        assert run.wait() == status
        wait_until(lambda: not any(map(alive, family)), "every process had ended")
    assert message in run.output
    assert "Traceback" not in run.output
    after = stored_keys(sweep.out)
    assert after[: len(before)] == before and len(after) > len(before)
    print_status(sweep.out)
    assert "interrupted while simulating" in capsys.readouterr().out
    assert stored_files(sweep.out) == sweep.files != {}


def test_a_small_sweep_runs_in_a_fork_with_no_worker_process_and_no_port(sweep):
    with background(sweep.in_driver, sweep.out) as run:
        run.store_a_batch()
        assert run.driver().parent().ppid() == run.process.pid
        assert run.driver().cmdline() == run.driver().parent().cmdline()
        assert not run.family(WORKER)
        assert not [port for process in run.family() for port in process.net_connections("inet")]


def test_a_full_disk_stops_the_run_with_advice(sweep):
    """A limit on the size of files needs no root, and cuts a write short just as a full disk."""
    journal = Folder(sweep.out).journal
    with background(sweep.command, sweep.out) as run:
        run.wait_for_batches_on(socket.gethostname())
        limit = journal.stat().st_size + 1000
        run.driver().rlimit(resource.RLIMIT_FSIZE, (limit, limit))
        run.release()
        assert run.wait() == 1
    assert "The disk is full" in run.output
    assert "Traceback" not in run.output
    assert "stopped by an error" in call(*SSMC, "status", sweep.out).stdout
    assert_same_bits(ssmc.open(sweep.out), sweep.earlier)


def test_the_same_command_finishes_with_the_same_bits(sweep):
    """On the way: a truncated checkpoint, a second run, and a killed worker."""
    journal, whole = Folder(sweep.out).journal, stored_keys(sweep.out)
    os.truncate(journal, journal.stat().st_size * 3 // 4)
    kept = stored_keys(sweep.out)
    assert len(kept) < len(whole)

    with background(sweep.command, sweep.out) as run:
        run.store_a_batch()
        run.wait_until(lambda: run.progress().in_flight == 4, "both workers had work")
        workers = run.family(WORKER)
        assert ": running (process" in call(*SSMC, "status", sweep.out).stdout
        second = call(*sweep.command)
        assert second.returncode == 1
        assert f"Another run is using {sweep.out} (process {run.process.pid}" in second.stderr

        workers[0].kill()
        run.wait_until(lambda: set(run.family(WORKER)) - set(workers), "the worker was replaced")
        run.release()
        assert run.wait() == 0, run.output

    assert_same_bits(ssmc.open(sweep.out), ssmc.run(sweep.path))
    keys = stored_keys(sweep.out)
    assert len(set(keys)) == len(keys), "a stored batch was computed again"
    assert Status.read(Folder(sweep.out)).progress.most_in_flight <= 4
    assert (sweep.out / "figures" / "mine.png").read_text() == "mine"
    assert str(sweep.out / "report.html") in run.output
    assert "my study: finished" in call(*SSMC, "status", sweep.out).stdout
    assert "is up to date" in call(*sweep.command).stderr
