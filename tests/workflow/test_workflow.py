"""Snakemake started by hand, as in a checkout."""

import os
import signal
from contextlib import suppress

import psutil
import yaml
from running import SNAKEMAKE, alive, assert_same_bits, background, call, wait_until, write_study

import ssmc
from ssmc.study import load_material


def test_the_workflow_passes_snakemakes_linter(tmp_path):
    result = call(*SNAKEMAKE, "--lint", cwd=tmp_path)
    assert result.returncode == 0, result.stderr


def test_paper_and_validate_are_targets_that_need_no_sweep(tmp_path):
    result = call(*SNAKEMAKE, "paper", "validate", "--dry-run", "--printshellcmds", cwd=tmp_path)
    assert "ssmc paper --out=results/paper" in result.stdout
    assert "ssmc validate --out=results/validation" in result.stdout
    assert "simulate" not in result.stdout


def test_a_bad_study_gets_one_message_with_its_line(tmp_path):
    (tmp_path / "bad.yaml").write_text("material: si\nfield: 1 kV/cm\nfield: 2 kV/cm\n")
    result = call(*SNAKEMAKE, "--cores=1", "--configfile", "bad.yaml", cwd=tmp_path)
    assert result.returncode == 2
    assert "bad.yaml, line 3: field: duplicate key" in result.stderr
    assert "Traceback" not in result.stderr


def test_a_run_outlasts_the_killing_of_snakemake_and_needs_no_unlocking(tmp_path):
    studies = tmp_path / "mes études"
    studies.mkdir()
    material = load_material("si").model_dump(mode="json", exclude_none=True)
    (studies / "own.yaml").write_text(yaml.safe_dump(material, sort_keys=False))
    name = "é 'a'; $(touch run) `touch run`"
    path = write_study(studies / "study.yaml", 6, material="own.yaml", name=name)
    out = tmp_path / "results" / name
    # The way in which a profile selects a cluster.
    command = [*SNAKEMAKE, "--cores=2", "--configfile", path, "--config", "cluster={workers: 1}"]

    with background(command, out, cwd=tmp_path) as first:
        (job,) = first.wait_until(lambda: first.family("-m", "ssmc.workflow.job"), "its job began")
        first.wait_until(lambda: first.family("distributed.cli.dask_worker"), "its worker began")
        job.suspend()  # it is still there, holding its lock, when the next run starts
        os.kill(first.process.pid, signal.SIGKILL)
        first.wait()
        owner = (out / ".ssmc" / "owner.json").read_text()
        with background(command, out, cwd=tmp_path) as second:
            second.wait_until(
                lambda: (out / ".ssmc" / "owner.json").read_text() != owner, "it took over"
            )
            with suppress(psutil.NoSuchProcess):
                job.resume()
            second.wait_until(lambda: second.progress().cores, "its worker was counted")
            second.release()
            assert second.wait() == 0, second.output
    wait_until(lambda: not alive(job), "the first run's job had ended")
    assert "report.html" in second.output
    assert "Cores at work: 1\n" in (out / "logs" / "simulate.log").read_text()
    assert_same_bits(ssmc.open(out), ssmc.run(path))
    assert not list(tmp_path.rglob("run"))

    assert "Nothing to be done" in call(*command, "--dry-run", cwd=tmp_path).stdout
    reported = call(*command, "--report", "run.html", cwd=tmp_path)
    assert reported.returncode == 0, reported.stderr
    page = (tmp_path / "run.html").read_text()
    assert "summary.csv" in page and next(out.glob("figures/*.png")).name in page
    os.truncate(out / "results.zarr" / "zarr.json", 10)
    assert "rule assemble" in call(*command, "--dry-run", cwd=tmp_path).stdout
