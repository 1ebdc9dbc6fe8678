"""Real Dask schedulers and worker processes, all on loopback."""

import shutil
import signal
import socket
import subprocess
import sys
from contextlib import closing, contextmanager

import dask.config
import psutil
import pytest
from distributed import Client, LocalCluster, Security
from running import PATIENCE, ROOT, SSMC, assert_same_bits, call, study, wait_until, write_study

import ssmc
from ssmc.cluster import start
from ssmc.cluster.job_script import _job_class
from ssmc.cluster.start import start_cluster
from ssmc.study.cluster import ClusterSpec
from ssmc.sweep.errors import RunError

PLENTY = 1e6  # core-seconds of work


@pytest.fixture
def scheduler():
    """A user's own scheduler, as yet without workers."""
    with LocalCluster(n_workers=0, host="127.0.0.1", dashboard_address="127.0.0.1:0") as cluster:
        yield cluster.scheduler_address


@contextmanager
def worker(address, folder):
    """A user's own worker. It takes ssmc from `folder`, if that has one."""
    command = [sys.executable, "-m", "distributed.cli.dask_worker", address, "--no-nanny"]
    command += ["--nthreads=2", "--host=127.0.0.1", "--dashboard-address=127.0.0.1:0"]
    with subprocess.Popen(command, cwd=folder, stderr=subprocess.DEVNULL) as process:
        try:
            yield
        finally:
            process.kill()


def listening(processes):
    connections = (each for process in processes for each in process.net_connections("inet"))
    return {each.laddr for each in connections if each.status == psutil.CONN_LISTEN}


def test_one_worker_two_workers_and_threads_give_the_same_bits():
    entries = {"material": "si", "field": ["10 kV/cm", "30 kV/cm"]}
    entries |= {"precision": "0.2%", "gamma": "1e14 /s"}
    threads = ssmc.run(entries)
    for workers in (1, 2):
        assert_same_bits(ssmc.run(entries | {"cluster": {"workers": workers}}), threads)


def test_our_cluster_listens_on_loopback_alone_and_only_to_those_with_its_key(tmp_path):
    this = psutil.Process()
    ports_before, children_before = listening([this]), set(this.children())
    with closing(start_cluster(ClusterSpec(), 1, tmp_path)) as pool:
        wait_until(lambda: not pool.tend(PLENTY), "the worker came")
        (child,) = set(this.children()) - children_before
        opened = listening([this, child]) - ports_before
        assert len(opened) == 4  # Dask's port and an HTTP port, for each of the two
        assert {address.ip for address in opened} == {"127.0.0.1"}

        address = pool._client.scheduler_info()["address"]
        assert address.startswith("tls://127.0.0.1:")
        with pytest.raises(OSError):
            Client(address, security=Security.temporary(), timeout=1, set_as_default=False)
        with pytest.raises(OSError):
            Client(address.replace("tls", "tcp"), timeout=1, set_as_default=False)
        (keys,) = tmp_path.iterdir()
        assert keys.stat().st_mode & 0o077 == 0
    assert not child.is_running()
    assert not list(tmp_path.iterdir())


def test_a_rate_written_in_python_runs_on_a_clients_workers(scheduler, tmp_path):
    scale = 1e13  # a closure, which plain pickle cannot send

    def rate(energy):
        return scale * (1 + energy)

    material = {"extends": "si-simple", "mechanisms": {"own": {"kind": "callable", "rate": rate}}}
    entries = study(2, material=material, burn_in="300 ps")
    with worker(scheduler, tmp_path), Client(scheduler, set_as_default=False) as client:
        assert_same_bits(ssmc.run(entries, client=client), ssmc.run(entries))
        assert client.submit(abs, -1).result() == 1  # theirs, so it stays open


def test_a_worker_with_another_kernel_is_refused(scheduler, tmp_path):
    shutil.copytree(ROOT / "ssmc", tmp_path / "ssmc")
    with (tmp_path / "ssmc" / "engines" / "__init__.py").open("a") as source:
        source.write("EDITED = True\n")
    path, out = write_study(tmp_path / "study.yaml"), tmp_path / "out"
    with worker(scheduler, tmp_path):
        result = call(*SSMC, "run", path, "--out", out, "--scheduler", scheduler)
    assert result.returncode == 1
    assert "is refused: its ssmc kernel is" in result.stderr
    assert "Traceback" not in result.stderr
    assert (out / "checkpoints" / "batches.journal").stat().st_size == 0


def test_a_worker_without_ssmc_is_refused_by_its_host(scheduler, tmp_path, monkeypatch):
    (tmp_path / "ssmc.py").write_text("raise ModuleNotFoundError('none here')")
    monkeypatch.setenv("SLURMD_NODENAME", "bare")
    refusal = r"on bare is refused: it cannot load ssmc \(ModuleNotFoundError: none here"
    with worker(scheduler, tmp_path), pytest.raises(RunError, match=refusal):
        ssmc.run(study(cluster={"address": scheduler}))


def test_waiting_for_workers_is_shown_and_times_out_with_advice(scheduler, monkeypatch):
    connect = start._connect  # the short `timeout` would limit the connecting too
    monkeypatch.setattr(start, "_connect", lambda address, _: connect(address, PATIENCE))
    with closing(start_cluster(ClusterSpec(address=scheduler), 1)) as pool:
        assert "of at most 120 s" in pool.tend(PLENTY)
    with pytest.raises(RunError, match=r"No worker came in 0\.5 s.*dask worker.*timeout"):
        ssmc.run(study(cluster={"address": scheduler, "timeout": "0.5 s"}))


def test_a_scheduler_that_does_not_answer_is_named():
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{reserved.getsockname()[1]}"
        with pytest.raises(RunError, match=f"{address} cannot be reached"):
            ssmc.run(study(cluster={"address": address, "timeout": "0.5 s"}))


def test_an_unknown_interface_is_refused_with_the_known_ones():
    with pytest.raises(RunError, match=r"no IPv4 interface 'none0'.*lo"):
        ssmc.run(study(cluster={"interface": "none0"}))


@pytest.mark.parametrize(
    ("kind", "submit", "cancel", "directives"),
    [
        ("pbs", "qsub", "qdel", ["#PBS -q short", "#PBS -A p7", "#PBS -l walltime=01:30:00"]),
        ("sge", "qsub", "qdel", ["#$ -q short", "#$ -P p7", "#$ -l h_rt=01:30:00"]),
        ("lsf", "bsub", "bkill", ["#BSUB -q short", '#BSUB -P "p7"', "#BSUB -W 01:30"]),
    ],
)
def test_a_job_script_starts_a_worker_whatever_the_folder_is_called(
    commands, quick, tmp_path, kind, submit, cancel, directives
):
    commands(submit, 'cat "$@" >job.sh; bash job.sh </dev/null >/dev/null 2>&1 & echo $!')
    commands(cancel, 'echo "$1" >cancelled')
    folder = tmp_path / "é 'a' $(touch run); 100%"
    folder.mkdir()
    spec = ClusterSpec(kind=kind, jobs=1, cores=2, walltime="90 min", queue="short", account="p7")
    spec = spec.model_copy(update={"interface": "lo"})
    on_ctrl_c = signal.getsignal(signal.SIGINT)
    _job_class(kind)  # its defaults must be in Dask's configuration before that is changed
    assert signal.getsignal(signal.SIGINT) is on_ctrl_c
    with (
        dask.config.set({f"jobqueue.{kind}.job-script-prologue": ["echo from the user"]}),
        closing(start_cluster(spec, 1, folder, folder / "workers.log")) as pool,
    ):
        wait_until(lambda: not pool.tend(PLENTY), "the worker came")
        assert pool.cores == 2
    script = (tmp_path / "job.sh").read_text()
    assert set(directives) <= set(script.splitlines())
    assert "--lifetime=4800s --lifetime-stagger=300s" in script
    line = f"ssmc-1 {socket.gethostname()}: from the user\n"
    wait_until(lambda: line in (folder / "workers.log").read_text(), "the job's output was logged")
    assert (tmp_path / "cancelled").exists()
    assert not (tmp_path / "run").exists()


def test_a_refused_submission_is_reported_in_the_batch_systems_words(commands, quick):
    commands("qsub", "echo 'Unknown queue' >&2; exit 1")
    with pytest.raises(RunError, match="`qsub` refused the job: Unknown queue"):
        ssmc.run(study(cluster={"kind": "pbs", "interface": "lo"}))
