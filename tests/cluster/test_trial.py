"""`ssmc check --cluster` with a stand-in for PBS. tests/slurm has it on a real Slurm."""

import pytest
from running import study

from ssmc import InputError
from ssmc.cli.cluster_check import check_cluster
from ssmc.study import load_study
from ssmc.sweep.errors import RunError

CLUSTER = {"kind": "pbs", "interface": "lo", "cores": 8, "memory": "16 GB", "walltime": "9 h"}


def test_one_small_job_passes_every_stage_and_is_cancelled(commands, quick, tmp_path, capsys):
    commands("qsub", 'cat "$@" >>job.sh; bash job.sh </dev/null >/dev/null 2>&1 & echo 7')
    commands("qdel", 'echo "$@" >cancelled')
    check_cluster(load_study(study(cluster=CLUSTER)), None)
    assert capsys.readouterr().out.count(" yes: ") == 4
    script = (tmp_path / "job.sh").read_text()
    assert script.count("ncpus=1:mem=2048MB") == script.count("walltime=00:10:00") == 1
    assert (tmp_path / "cancelled").read_text() == "7\n"


def test_a_job_that_fails_before_its_worker_starts_is_quoted(commands, quick, capsys):
    commands("qsub", "sed 's/^exec .*/module load python/' \"$@\" | bash >/dev/null; echo 7")
    commands("qdel", "")
    commands("module", "echo 'No module python'; exit 1")
    with pytest.raises(RunError, match="see 'connected'"):
        check_cluster(load_study(study(cluster=CLUSTER)), None)
    assert "NO: the job ended: No module python" in capsys.readouterr().out


@pytest.mark.parametrize("entries", [{}, {"cluster": "local"}])
def test_a_study_without_a_batch_system_is_refused(entries):
    with pytest.raises(InputError, match="names no batch system"):
        check_cluster(load_study(study(**entries)), None)
