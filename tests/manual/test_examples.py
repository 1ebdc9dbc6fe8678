"""The manual's examples run, and its links lead somewhere."""

import math
import os
import re
import shlex
import subprocess
import sys
import warnings
from pathlib import Path

import pytest
import yaml
from kit import SIGMAS, brief_sampler_checks, measured, run
from scipy.constants import hbar, m_e

from ssmc.inputs.errors import ValidityWarning
from ssmc.study import load_material, load_study

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / page).read_text("utf-8"), re.DOTALL)


def follow(page, *files):
    """Save the page's files under these names, and run its commands. Returns what they print."""
    for name, text in zip(files, [*blocks(page, "csv"), *blocks(page, "yaml")], strict=True):
        Path(name).write_text(text, "utf-8")
    printed = ""
    for command in "".join(blocks(page, "console")).splitlines():
        words = [sys.executable, "-m", *shlex.split(command)]
        words += ["--cores", "1"] * (words[3] in ("run", "fit"))
        done = subprocess.run(words, capture_output=True, encoding="utf-8")
        assert done.returncode == 0 and "warning" not in done.stderr.lower(), done.stderr
        printed += done.stdout
    return printed


def test_a_first_curve(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    follow("docs/tutorial.md", "silicon.yaml")
    assert Path("silicon/report.html").is_file()
    scope = {}
    with warnings.catch_warnings():
        warnings.simplefilter("error", ValidityWarning)
        exec("\n".join(blocks("docs/tutorial.md", "python")), scope)
    pure, _ = scope["plt"].gca().containers
    scope["plt"].close()
    # Silicon's mobility at 0.1 kV/cm, in the units that the axes name
    assert pure.has_yerr and pure[0].get_xydata()[0] == pytest.approx([0.1, 1420], rel=0.06)
    assert Path("mobility.png").is_file() and "mobility_stderr" in capsys.readouterr().out


def test_choosing_gamma():
    (study,) = blocks("docs/choosing-gamma.md", "yaml")
    with brief_sampler_checks():
        safe = run(**yaml.safe_load(study))["gamma"]["safe_gamma"].item()
    assert 6e13 / 1.5 < safe < 6e13 * 1.5  # the page's figure, and the search's resolution


@pytest.mark.parametrize("page", ["README.md", "docs/clusters.md", "docs/exports.md"])
def test_the_page_has_a_valid_study(page):
    (study,) = blocks(page, "yaml")
    assert load_study(yaml.safe_load(study)).warnings == () and len(study.splitlines()) <= 10


@pytest.mark.parametrize("path", sorted((ROOT / "config").glob("*.yaml")), ids=lambda p: p.stem)
def test_shipped_studies_are_valid_and_listed(path):
    assert load_study(path).warnings == ()
    assert f"`{path.stem}`" in (ROOT / "docs/tutorial.md").read_text("utf-8")


def test_the_material_examples():
    (material,) = blocks("docs/materials.md", "yaml")
    assert run(material=yaml.safe_load(material), field="1 kV/cm")["converged"].item()
    scope = {}
    exec(*blocks("docs/rates.md", "python"), scope)
    (along_x, along_z), errors = measured(scope["results"], "mobility")
    assert along_x - along_z > SIGMAS * math.hypot(*errors)


def test_the_study_of_holes_is_valid():
    (study,) = (text for text in blocks("docs/full-bands.md", "yaml") if "field:" in text)
    assert load_study(yaml.safe_load(study)).warnings == ()


def test_the_new_mechanism_example():
    scope = {}
    exec(*blocks("docs/architecture.md", "python"), scope)
    mechanism = scope["NeutralImpurity"](
        kind="neutral-impurity", bohr_radius="2 nm", concentration="1e16 cm^-3"
    )
    (channel,) = mechanism.channels(*load_material("si-simple").hosts(300, 0))
    assert channel.rate(0.1) == pytest.approx(20 * hbar * 2e-9 * 1e22 / (0.32 * m_e))


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        path = Path(os.path.normpath(page.parent / target)) if target else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", path.read_text("utf-8"))
            assert anchor in [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings]


def test_the_fitting_tutorial(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    follow("docs/fitting.md", "velocities.csv", "fit.yaml", "sweep.yaml")
    text = Path("fitted/material.yaml").read_text("utf-8")
    stated = re.findall(r"([\d.]+) ± ([\d.]+)", text)
    for (value, error), truth, start in zip(stated, (11, 1.6), (9, 1.1), strict=True):
        assert abs(float(value) - truth) < SIGMAS * float(error) < truth - start
    assert "Against the measurements" in Path("sweep/report.html").read_text("utf-8")
