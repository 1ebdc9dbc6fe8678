import re
import sys
import tomllib
import zipfile

import yaml
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name
from running import ROOT, call, write_study

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]


def test_the_conda_environment_agrees_with_pyproject():
    listed = yaml.safe_load((ROOT / "environment.yml").read_text())["dependencies"]
    listed = [line.replace("msgpack-python", "msgpack") for line in listed]  # conda's name for it
    assert listed == [f"python{PROJECT['requires-python']}", "pip", *PROJECT["dependencies"]]


def test_every_dependency_is_pinned_within_its_range_and_without_a_url():
    text = (ROOT / "requirements.txt").read_text()
    assert "://" not in text
    pins = dict(re.findall(r"^([\w.-]+)==(\S+)", text, re.MULTILINE))
    for line in PROJECT["dependencies"] + PROJECT["optional-dependencies"]["dev"]:
        requirement = Requirement(line)
        assert pins[canonicalize_name(requirement.name)] in requirement.specifier


def test_the_wheel_carries_the_workflow_and_the_presets(tmp_path):
    built = call(sys.executable, "-m", "build", "--wheel", "--no-isolation", "-o", tmp_path, ROOT)
    assert built.returncode == 0, built.stderr
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(tmp_path)
    sources = {path for path in (ROOT / "ssmc").rglob("*.*") if "__pycache__" not in path.parts}
    assert [path for path in sources if not (tmp_path / path.relative_to(ROOT)).exists()] == []

    # From here Python finds the unpacked wheel, not the checkout.
    ask = "from ssmc.workflow.plan import workflow_root; print(workflow_root())"
    root = call(sys.executable, "-c", ask, cwd=tmp_path).stdout.strip()
    assert root == str(tmp_path / "ssmc" / "_workflow")
    command = [sys.executable, "-m", "snakemake", "--snakefile", f"{root}/Snakefile", "--dry-run"]
    planned = call(*command, "--configfile", write_study(tmp_path / "study.yaml"), cwd=tmp_path)
    assert planned.returncode == 0, planned.stderr
    assert "rule write_report" in planned.stdout
    assert f"{root}/profiles/default" in planned.stderr
    assert not (tmp_path / "results").exists()
