"""`ssmc check --cluster` on the login host."""

import re

import pytest
from running import ROOT, SSMC, call, wait_until, write_study

pytestmark = pytest.mark.slurm


@pytest.fixture
def check(site, expected, tmp_path):
    """The stages that it reports. It must leave no file and no job."""

    def check(*options, **cluster):
        cluster = {"kind": "slurm", "queue": "first"} | cluster
        path = write_study(tmp_path / "study.yaml", cluster=cluster)
        command = [*SSMC, "check", "--cluster", path, *options]
        result = call(*site.login.command(*command, cwd=tmp_path))
        stages = dict(re.findall(r"(?m)^  ([a-z ]+?)  +((?:yes|NO): .*)", result.stdout))
        failed = any(text.startswith("NO") for text in stages.values())
        assert stages and result.returncode == failed, result.stdout + result.stderr
        assert ("is ready" in result.stdout) != failed and "Traceback" not in result.stderr
        assert list(tmp_path.iterdir()) == [path]
        wait_until(lambda: not site.jobs(), "the queue was empty")
        return stages

    return check


def test_a_good_cluster(check, tmp_path):
    stages = check(cores=64, memory="64 GB")  # more than a node has: the job must be a small one
    assert stages.pop("started").startswith("yes: on node1, after")
    assert stages == {
        "sees the folder": f"yes: {tmp_path / 'results' / 'study'}",
        "connected": "yes: with TLS from node1's ib0 (10.77.0.11) to login's eth1 (10.77.0.1)",
        "runs the same code": "yes: it has this kernel, and computed a batch of this study",
    }


def test_a_job_that_is_refused_or_never_starts(check, site):
    assert re.match("NO: `sbatch` refused the job.*nowhere", check(queue="nowhere")["started"])
    site.login.run("scontrol", "update", "PartitionName=first", "State=DOWN")
    assert check(timeout="3 s")["started"].startswith("NO: no sign of it in 3 s")


def test_a_folder_that_only_the_login_host_has(check):
    stages = check("--out", "/tmp/mine")
    assert stages["started"].startswith("yes: on node1")
    assert stages["sees the folder"].startswith("NO: node1 cannot write to /tmp/mine")


def test_the_wrong_interfaces(check):
    text = check(worker_interface="eth1")["connected"]
    assert re.match("NO: .*node1 has no IPv4 interface 'eth1'.*`worker_interface`.*ib0", text)
    text = check(interface="docker0")["connected"]
    assert re.match(r"NO: .*node1 cannot reach the driver at 172\.17\.0\.1.*`interface`", text)


def test_a_node_with_other_code(check, site):
    node = site.hosts["node1"]
    node.run("sh", "-c", "echo 'EDITED = True' >/tmp/edited.py")
    node.run("mount", "--bind", "/tmp/edited.py", ROOT / "ssmc" / "engines" / "__init__.py")
    assert re.match("NO: .*node1 is refused: its ssmc kernel is", check()["runs the same code"])
