"""A passing fault of the batch system costs a retry; a lasting one ends the run with its cause."""

import subprocess
from contextlib import closing
from pathlib import Path

import dask.config
import pytest
from running import PATIENCE, wait_until

from ssmc.cluster import batch_system, launchers
from ssmc.cluster.batch_system import BatchSystem, CommandError, JobId
from ssmc.cluster.job_script import job_script
from ssmc.cluster.launchers import BatchLauncher
from ssmc.cluster.worker_group import Ending
from ssmc.study.cluster import ClusterSpec
from ssmc.sweep.errors import RunError

PLENTY = 1e6  # core-seconds of work
POLICY = "Job violates accounting/QOS policy (job submit limit, user's size and/or time limits)"
LIMIT = f"sbatch: error: QOSMaxSubmitJobPerUserLimit\nBatch job submission failed: {POLICY}"
TIMED_OUT = "sbatch: error: Batch job submission failed: Socket timed out on send/recv operation"


def launcher(kind="slurm"):
    spec = ClusterSpec(kind=kind)
    return closing(BatchLauncher(spec, "tls://127.0.0.1:1", [], Path("log").absolute()))


def script(kind, log="/data/log"):
    return job_script(ClusterSpec(kind=kind), "tls://127.0.0.1:1", [], Path(log), "ssmc-1", "job")


def once(name, commands):
    return f"rm {name}; {commands}"


def polls(slurm, count=3):
    wanted = len(slurm.lines("calls", "squeue")) + count
    wait_until(lambda: len(slurm.lines("calls", "squeue")) >= wanted, "the queue was asked")


def test_a_submit_limit_costs_retries_and_no_job(slurm):
    slurm.write("before-sbatch", f'[ -s queue ] && echo "{LIMIT}" >&2 && exit 1')
    pool = slurm.pool("later", jobs=2)
    wait_until(lambda: pool.tend(PLENTY) and len(slurm.lines("calls", "sbatch")) > 5, "it retried")
    assert "but `sbatch` refused the job: sbatch: error: QOSMaxSubmit" in pool.tend(PLENTY)
    slurm.write("before-sbatch", "")
    wait_until(lambda: "but" not in pool.tend(PLENTY), "the limit passed")
    assert len(slurm.lines("queue")) == 2 and not slurm.lines("cancelled")


def test_a_controller_that_stays_down_ends_the_run_with_its_words(slurm):
    slurm.write("before-sbatch", "echo 'Unable to contact slurm controller' >&2; exit 1")
    pool = slurm.pool("later", timeout="0.1 s")
    pool._group.tend(PLENTY)  # unlike the pool's, this does not look at the time
    wait_until(lambda: pool._group.launcher.trouble, "sbatch failed")
    with pytest.raises(RunError, match=r"No worker came in 0\.1 s\. `sbatch` failed: Unable to co"):
        wait_until(lambda: not pool.tend(PLENTY), "it gave up")


@pytest.mark.parametrize(
    ("answer", "passing"),
    [
        (LIMIT, True),
        (TIMED_OUT, True),
        ("qsub: would exceed queue generic's per-user limit", True),
        ("Pending job threshold reached. Job not submitted.", True),
        (f"sbatch: error: QOSMaxWallDurationPerJobLimit\n{POLICY}", False),
        ("sbatch: error: invalid partition specified: none", False),
        ("none: No such queue. Job not submitted.", False),
    ],
)
def test_which_refusals_are_waited_out(answer, passing):
    assert CommandError("submit", answer).passing == passing


@pytest.mark.parametrize("fault", ["touch hung-$$; sleep 600", f"echo '{TIMED_OUT}' >&2; exit 1"])
def test_a_job_whose_answer_was_lost_is_found_and_not_doubled(slurm, monkeypatch, fault):
    def communicate(process, timeout):
        """The time limit is for the command that hangs, and counts from when it does."""
        hung = Path(f"hung-{process.pid}")
        wait_until(lambda: process.poll() is not None or hung.exists(), "it ended or hung")
        return real(process, timeout=timeout if hung.exists() else PATIENCE)

    real = subprocess.Popen.communicate
    monkeypatch.setattr(subprocess.Popen, "communicate", communicate)
    monkeypatch.setattr(batch_system, "_COMMAND_SECONDS", 0.1)
    slurm.write("after-sbatch", once("after-sbatch", fault))
    with launcher() as jobs:
        jobs.start("ssmc-1")
        wait_until(lambda: jobs._jobs[0].id, "it was found")
        assert "`sbatch` failed" in jobs.trouble and not jobs.ended()
    assert len(slurm.lines("queue")) == 1 and slurm.lines("cancelled") == ["1"]


def test_a_job_that_turns_up_late_is_cancelled_by_its_name(slurm, monkeypatch):
    monkeypatch.setattr(launchers, "_UNANSWERED_SECONDS", 0.1)
    slurm.write("before-sbatch", f"echo '{TIMED_OUT}' >&2; exit 1")
    with launcher() as jobs:
        jobs.start("ssmc-1")
        name = jobs._jobs[0].name
        assert wait_until(jobs.ended, "it was given up") == {"ssmc-1": Ending(submitted=False)}
        jobs.stop("ssmc-1")
        wait_until(lambda: not jobs.ended(), "it was cancelled")
        slurm.write("queue", f"7|{name}|PENDING|\n8|another|PENDING|\n")
    assert slurm.lines("cancelled") == ["7"]


def test_a_hung_sbatch_holds_up_neither_the_driver_nor_the_end(slurm, monkeypatch):
    def interrupt(system):
        """Only the wait for sbatch is short. The cancelling that follows may take its time."""
        launchers._CLOSING_SECONDS = system.time_limit = PATIENCE
        real(system)

    real = BatchSystem.interrupt
    monkeypatch.setattr(BatchSystem, "interrupt", interrupt)
    monkeypatch.setattr(launchers, "_CLOSING_SECONDS", 0.1)
    monkeypatch.setattr(batch_system, "_COMMAND_SECONDS", 3600.0)
    slurm.write("after-sbatch", "sleep 3600")
    pool = slurm.pool("later", jobs=2)
    wait_until(lambda: pool.tend(PLENTY) and slurm.lines("queue"), "sbatch hung")
    assert "2 asked for" in pool.tend(PLENTY)
    pool.close()
    assert slurm.lines("cancelled") == ["1"]


def test_a_cancellation_is_tried_again_and_one_that_fails_for_good_is_told(slurm):
    down = "echo 'Unable to contact slurm controller' >&2; exit 1"
    slurm.write("before-scancel", once("before-scancel", down))
    with pytest.warns(RuntimeWarning, match="may be left: 2"), launcher() as jobs:
        jobs.start("ssmc-1")
        jobs.start("ssmc-2")
        polls(slurm)
        jobs.stop("ssmc-1")
        wait_until(lambda: slurm.lines("cancelled") == ["1"], "it was cancelled")
        slurm.write("before-scancel", down)


def test_a_job_has_ended_only_if_slurm_says_so(slurm):
    with launcher() as jobs:
        jobs.start("ssmc-1")
        jobs.start("ssmc-2")
        polls(slurm)
        for fault in ("exit 0", "echo 'Unable to contact slurm controller' >&2; exit 1"):
            slurm.write("before-squeue", fault)
            polls(slurm, 6)
            assert not jobs.ended()
        slurm.write("queue", slurm.lines("queue")[0].replace("RUNNING|later", "NODE_FAIL|n4\n"))
        slurm.write("before-squeue", '[[ $* = *--jobs=2 ]] && echo "Invalid job id" >&2 && exit 1')
        wait_until(lambda: len(jobs.ended()) == 2, "both ended")
        assert jobs.ended()["ssmc-1"] == Ending("n4", "Slurm gives its job's state as NODE_FAIL")


def test_a_job_on_another_cluster_is_followed_there_past_the_users_filters(slurm, monkeypatch):
    monkeypatch.setenv("SQUEUE_PARTITION", "other")
    slurm.write("after-sbatch", "cluster=' on cluster big'")
    hidden = "[[ -z $SQUEUE_PARTITION && $* = *--clusters=big*--all* ]] || exit 0"
    slurm.write(
        "before-squeue", f"{hidden}; echo 'CLUSTER: big'; sed s/RUNNING/FAILED/ queue; exit"
    )
    with launcher() as jobs:
        jobs.start("ssmc-1")
        wait_until(jobs.ended, "its end was seen")
    assert slurm.lines("calls", "scancel") == ["scancel --clusters=big 1"]


def test_the_users_excluded_nodes_stay_excluded(slurm):
    with dask.config.set({"jobqueue.slurm.job-extra-directives": ["--exclude=old[1-4]"]}):
        BatchSystem("slurm").submit("", "job", ["bad"])
    assert "--exclude=old[1-4],bad " in slurm.lines("calls")[0]


@pytest.mark.parametrize(
    ("kind", "command", "answer"),
    [
        ("slurm", "sbatch", "Quota: 80% of 5 TB\nSubmitted batch job 42"),
        ("pbs", "qsub", "42.server1"),
        ("sge", "qsub", 'Your job 42 ("ssmc-1") has been submitted'),
        ("lsf", "bsub", "Memory is 1024 MB\nJob <42> is submitted to queue <q1>."),
    ],
)
def test_the_jobs_id_is_found_among_a_sites_notices(commands, kind, command, answer):
    commands(command, f"echo '{answer}'")
    assert BatchSystem(kind).submit("", "job", []) == JobId("42")


def test_lsfs_refusal_is_reported_in_its_words(commands, quick):
    commands(
        "bsub", "grep -q '^#BSUB' && echo 'none: No such queue. Job not submitted.' >&2; exit 9"
    )
    with launcher("lsf") as jobs, pytest.raises(RunError, match="`bsub` refused the job: none: No"):
        jobs.start("ssmc-1")
        wait_until(jobs.ended, "it gave up")


def test_any_batch_systems_job_is_seen_to_end_or_to_hang_through_the_log(
    commands, quick, monkeypatch
):
    commands("qsub", 'SLURMD_NODENAME=n1 bash -c "$(cat $1)" &>/dev/null & echo 1.server')
    commands("qdel", "")
    Path("log").write_text("ssmc-1 n0: the job ends with status 0\n")  # of an earlier run
    prologue = {"jobqueue.pbs.job-script-prologue": "echo 'No space left'; exit 1"}
    with dask.config.set(prologue), launcher("pbs") as jobs:
        jobs.start("ssmc-1")
        assert wait_until(jobs.ended, "it ended") == {"ssmc-1": Ending("n1", "No space left")}
        monkeypatch.setattr(launchers, "_STARTING_SECONDS", 0.1)
        commands("qsub", "echo 'ssmc-2 n2: the job begins' >>log; echo 2.server")
        jobs.start("ssmc-2")
        ending = wait_until(lambda: jobs.ended().get("ssmc-2"), "it was given up")
        assert ending == Ending("n2", "no connection in 0.1 s")


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "keys",
    [
        ("job-extra-directives", "job-script-prologue", "worker-extra-args"),
        ("job-extra", "env-extra", "extra"),
    ],
)
@pytest.mark.parametrize("form", [str, lambda text: [text]])
def test_the_users_configuration_counts_in_all_its_forms(keys, form):
    script("slurm")  # Dask's defaults must be there before they are changed
    values = map(form, ["--qos=long", "module load python", "--resources A=1"])
    with dask.config.set({f"jobqueue.slurm.{k}": v for k, v in zip(keys, values, strict=True)}):
        text = script("slurm")
    assert {"#SBATCH --qos=long", "module load python"} <= set(text.splitlines())
    assert " --resources A=1 " in text


def test_the_batch_systems_own_messages_reach_the_log_and_sge_runs_bash():
    assert {"#$ -S /bin/bash", "#$ -o /data/log", "#$ -j y"} <= set(script("sge").splitlines())
    assert "#BSUB -o /data/log\n" in script("lsf")
    slurm = script("slurm", "/my data/100%/log")
    assert '#SBATCH --output="/my data/100%%/log"\n#SBATCH --open-mode=append\n' in slurm
    assert "/dev/null" not in slurm + script("sge") + script("lsf")
