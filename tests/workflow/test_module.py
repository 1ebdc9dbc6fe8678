"""ssmc as a module of another workflow."""

import os
import re
import shutil
import sys
import zipfile
from pathlib import Path
from types import SimpleNamespace

import pytest
import yaml
from running import ROOT, call, study
from snakemake.path_modifier import PathModifier

import ssmc
from ssmc.workflow import module, session


def test_the_example_from_a_wheel(tmp_path):
    built = call(
        sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path, cwd=ROOT
    )
    assert built.returncode == 0, built.stderr
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(site := tmp_path / "site")
    work = shutil.copytree(ROOT / "examples" / "device", tmp_path / "my work")
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    environment = os.environ | {"PYTHONPATH": str(site), "PATH": path}

    def rules_run(*options):
        command = sys.executable, "-m", "snakemake", "--cores=1", "--scheduler=greedy", *options
        done = call(*command, cwd=work, env=environment)
        assert done.returncode == 0, done.stderr
        return sorted(re.findall(r"(?m)^(?:local)?rule (\w+):", done.stdout + done.stderr))

    assert rules_run() == ["all", "cold_results", "export", "export", "warm_results"]
    for name, kelvin in (("warm", 300), ("cold", 250)):
        assert f"TEMPERATURE = {kelvin}.0" in (work / "models" / f"{name}.py").read_text()
        assert ssmc.open(work / "results" / name).temperature.item() == kelvin
        assert (work / "results" / name / "report.html").exists()
    # Nothing is left to do for the study that stays the same.
    (work / "Snakefile").write_text((work / "Snakefile").read_text().replace("250 K", "260 K"))
    assert rules_run("--dry-run") == ["all", "cold_results", "export"]


@pytest.fixture
def parse(tmp_path, monkeypatch):
    """What the Snakefile does for a module called `mine`."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(module, "search_path", dict)
    monkeypatch.setattr(session.os, "_exit", sys.exit)

    def parse(config, prefix=None):
        modifier = SimpleNamespace(path_modifier=PathModifier(None, prefix, None))
        workflow = SimpleNamespace(modifier=modifier, is_main_process=True)
        part = module.Module(workflow, config, "mine")
        return part, yaml.safe_load(part.request.read_text())

    return parse


def test_a_study_may_be_inline_and_its_folder_follows_the_prefix(parse):
    part, request = parse(study(), prefix="deep")
    assert (str(part.declared.path), request["folder"]) == ("results/mine", "deep/results/mine")
    part, request = parse({"study": study(name="own"), "out": "there", "seed": 7})
    assert (part.name, request["folder"], request["study"]["seed"]) == ("own", "there", 7)


def test_keys_replace_those_of_the_file_as_it_is_written(parse):
    Path("a.yaml").write_text("material: si\nField: [1, 2] kV/cm\nTemperature: 77 K\n")
    part, request = parse({"study": "a.yaml", "temperature": "250 K", "trajectories": 64})
    assert part.name == "a" and len(request["study"]["field"]) == 2
    assert (request["study"]["temperature"], request["study"]["trajectories"]) == (["250 K"], 64)


@pytest.mark.parametrize(
    ("config", "message"),
    [
        ({}, "module mine: there is no study"),
        (study(temprature="3 K"), "module mine.temprature: unknown key"),
        (study(out="taken"), "taken/summary.csv: ssmc did not write this file"),
    ],
)
def test_what_is_refused_before_any_job(parse, capsys, config, message):
    Path("taken").mkdir()
    Path("taken/summary.csv").write_text("mine")
    with pytest.raises(SystemExit, match="2"):
        parse(config)
    assert message in capsys.readouterr().err


def test_the_citation_names_this_version():
    assert yaml.safe_load((ROOT / "CITATION.cff").read_text())["version"] == ssmc.__version__
