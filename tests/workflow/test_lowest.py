"""With every dependency at its lower bound, as `make test-lowest` installs them."""

import csv
import tomllib
import warnings
from importlib import metadata

import numpy as np
import pytest
from packaging.requirements import Requirement
from packaging.version import Version
from running import ROOT, SSMC, call, write_study

import ssmc

pytestmark = pytest.mark.lowest


def test_the_libraries_are_the_oldest_allowed():
    for line in tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]:
        requirement = Requirement(line)
        bound = next(Version(s.version) for s in requirement.specifier if s.operator == ">=")
        installed = Version(metadata.version(requirement.name))
        assert (installed.major, installed.minor) == (bound.major, bound.minor), line


def test_a_gamma_study_runs_on_dask_through_to_its_report(tmp_path):
    gamma = ["1e12 /s", "1e15 /s"]
    study = write_study(tmp_path / "study.yaml", 2, gamma=gamma, cluster={"workers": 1})
    out = tmp_path / "out"
    result = call(*SSMC, "run", study, "--out", out)
    assert result.returncode == 0, result.stderr
    assert "Warning" not in result.stderr

    with warnings.catch_warnings():
        warnings.simplefilter("error", UserWarning)
        tree = ssmc.open(out).load()
    assert tree["converged"].dtype == bool and tree["converged"].all()
    assert ((tree["mobility"] > 0.1) & (tree["mobility"] < 0.16)).all()
    lost = tree["gamma/lost_share"].values.reshape(2, 2)
    assert (lost[:, 0] > 0.1).all() and (lost[:, 1] == 0).all()
    with open(out / "summary.csv", encoding="utf-8-sig", newline="") as file:
        mobilities = [float(row["mobility (m^2/(V s))"]) for row in csv.DictReader(file)]
    np.testing.assert_array_equal(mobilities, tree["mobility"].values.ravel())

    figures = sorted((out / "figures").glob("*.png"))
    assert any("gamma" in figure.name for figure in figures)
    for figure in figures:
        assert figure.read_bytes().startswith(b"\x89PNG")
        assert figure.with_suffix(".pdf").read_bytes().startswith(b"%PDF")
    page = (out / "report.html").read_text(encoding="utf-8")
    assert page.count("<img") >= len(figures) and "Γ" in page
    assert "np.float" not in page and "np.str" not in page
