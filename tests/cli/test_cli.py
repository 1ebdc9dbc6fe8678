import json
import os
import signal
import sys

import jsonschema
import numpy as np
import pytest
import yaml
from running import ROOT, SSMC, call, stored_keys, study, write_study

import ssmc
from ssmc.cli import main
from ssmc.study import load_material, load_study, preset_names


@pytest.fixture
def command(monkeypatch, capsys, tmp_path):
    """Runs the command in this process, and gives its exit status and its two outputs."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(signal, "signal", lambda *_: None)

    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["ssmc", *map(str, arguments)])
        with pytest.raises(SystemExit) as end:
            main()
        return end.value.code, *capsys.readouterr()

    return run


def test_init_writes_a_valid_study_and_never_overwrites(command, tmp_path):
    assert command("init")[0] == 0
    status, out, _ = command("check", "study.yaml")
    assert status == 0 and "study is valid" in out
    (tmp_path / "study.yaml").write_text("mine")
    assert command("init")[0] == 2
    assert (tmp_path / "study.yaml").read_text() == "mine"


def test_check_prints_the_grid_and_a_cost_and_names_stay_text(command, tmp_path):
    name = "[bold red]a[b]"
    path = write_study(tmp_path / "s.yaml", 3, doping=[0, "1e15 cm^-3"], gamma="2x", name=name)
    status, out, _ = command("check", path)
    assert status == 0
    for text in (name, "1000, 2000, 3000 V/cm", "0, 1e+15 cm^-3", "6 points, 12 runs", "one core"):
        assert text in out


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["run", "bad.yaml"], "bad.yaml, line 2: field"),
        (["check", "bad.yaml"], "bad.yaml, line 2: field"),
        (["run", "absent.yaml"], "absent.yaml"),
        (["run", "good.yaml", "--scheduler", "somewhere"], "--scheduler"),
        (["run", "good.yaml", "--profile", "slrum"], "Did you mean 'slurm'"),
        (["run", "good.yaml", "--out", "bad.yaml"], "no output folder can be made"),
        (["status", "."], "no run has used"),
        (["materials", "silicone"], "silicone"),
        (["materials", "--plot", "a.png"], "no material is named"),
        (["materials", "si", "--plot", "a.png", "--doping", "1e17"], "--doping"),
    ],
)
def test_bad_input_gets_one_message_and_starts_nothing(command, tmp_path, arguments, message):
    (tmp_path / "bad.yaml").write_text("material: si\nfield: 100\n")
    write_study(tmp_path / "good.yaml")
    status, out, err = command(*arguments)
    assert (status, out) == (2, "")
    assert message in err and err.count("\n") == 1
    assert sorted(os.listdir()) == ["bad.yaml", "good.yaml"]


def test_the_schema_tells_a_good_study_from_a_bad_one(command):
    schema = json.loads(command("schema")[1])
    jsonschema.validate(study(cluster={"kind": "slurm", "walltime": "2 h"}), schema)
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate(study(cluster={"knid": "slurm"}), schema)


def test_materials_are_listed_and_each_prints_as_a_material_file(command):
    listed = [line.split()[0] for line in command("materials")[1].splitlines() if line[0] != " "]
    assert listed == preset_names()
    for name in listed:
        assert load_material(yaml.safe_load(command("materials", name)[1])) == load_material(name)


@pytest.mark.parametrize("option", ["--plot", "--export"])
def test_two_channels_of_one_name_are_bad_input(command, tmp_path, option):
    clash = {"g1 emission": {"kind": "constant", "rate": "1e12 /s"}}
    (tmp_path / "m.yaml").write_text(yaml.safe_dump({"extends": "si", "mechanisms": clash}))
    status, _, err = command("materials", "m.yaml", option, "out.png")
    assert status == 2 and "two channels are called 'g1 emission'" in err


def test_a_material_is_plotted_and_exported(command, tmp_path):
    assert command("materials", "si", "--plot", "a/si.png", "--export", "é b")[0] == 0
    assert (tmp_path / "a" / "si.png").read_bytes().startswith(b"\x89PNG")
    assert load_study(study(material="é b/material.yaml")).size == 1
    assert command("materials", "gaas", "--export", "é b")[0] == 2


FAIL_AT_TWO = """
import sys
if {"run", "simulate"} & set(sys.orig_argv):
    import ssmc.sweep.jobs as jobs
    make = jobs.engine_for
    jobs.engine_for = lambda point: 1 / 0 if point.field == 2e5 else make(point)
"""


def test_a_failing_point_is_named_spares_the_others_and_is_tried_again(tmp_path):
    (tmp_path / "sitecustomize.py").write_text(FAIL_AT_TWO)
    path, out = write_study(tmp_path / "study.yaml", 3), tmp_path / "results" / "study"
    result = call(*SSMC, "run", path, cwd=tmp_path, env=os.environ | {"PYTHONPATH": f".:{ROOT}"})
    assert result.returncode == 1
    _, (_, point), _ = load_study(path).points()
    assert f"The point {point.describe()} failed: ZeroDivisionError" in result.stderr
    assert "Traceback" not in result.stderr
    assert "Traceback" in (out / "logs" / "simulate.log").read_text()
    assert np.isfinite(ssmc.open(out)["mobility"]).values.ravel().tolist() == [True, False, True]
    assert (out / "report.html").exists()
    assert point.describe() in call(*SSMC, "status", out).stdout

    before = stored_keys(out)
    assert call(*SSMC, "run", path, cwd=tmp_path).returncode == 0
    assert np.isfinite(ssmc.open(out)["mobility"]).all()
    assert len(set(stored_keys(out))) == len(stored_keys(out)) > len(before)


def test_a_profile_can_select_the_cluster(tmp_path):
    (tmp_path / "site").mkdir()
    (tmp_path / "site" / "config.yaml").write_text('config: ["cluster={interface: none0}"]\n')
    path = write_study(tmp_path / "study.yaml")
    result = call(*SSMC, "run", path, "--profile", "site", cwd=tmp_path)
    assert result.returncode == 1
    assert "no IPv4 interface 'none0'" in result.stderr
