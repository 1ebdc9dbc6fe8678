"""What `ssmc export` chooses, doubts and refuses."""

import json
import shutil

import numpy as np
import pytest
from export_kit import as_holes, comments, ionising, simulated, store
from kit import run
from running import study

from ssmc import InputError
from ssmc.cli.commands import app
from ssmc.export.command import export
from ssmc.export.sweeps import read_sweeps
from ssmc.output.folder import Folder
from ssmc.output.ownership import claim
from ssmc.output.status import Status


@pytest.fixture
def refused(tmp_path):
    def check(folders, match, to="devsim", **options):
        with pytest.raises(InputError) as refusal:
            export(folders, to, tmp_path / "out", **options)
        assert match in str(refusal.value)
        assert not (tmp_path / "out").exists()

    return check


@pytest.fixture
def undoped():
    return simulated("silicon").sel(doping=[0])


def test_conditions_are_chosen_and_never_guessed(tmp_path, refused):
    conditions = {
        "temperature": ["250 K", "300 K"],
        "field_direction": [[1, 0, 0], [1, 1, 1]],
        "magnetic_field": ["1 T", "0 T"],
        "set": {"valleys.X.nonparabolicity": ["0.4 /eV", "0.5 /eV"]},
    }
    results = run(**study(trajectories=32, **conditions)).to_dataset()
    folder = [store(results, tmp_path / "run")]
    refused(folder, "--at 'temperature=250 K' --at 'valleys_X_nonparabolicity=0.4 1/eV' --at 'fie")
    at = ["direction=<222>", "valleys.X.nonparabolicity=0.5/eV"]
    refused(folder, "the run at temperature 77 K is missing", at=[*at, "temperature=77 K"])
    at.append("Temperature = 26.85 °C")
    refused(folder, "no sweep has 'dopping'. Did you mean 'doping'?", at=[*at, "dopping=0"])
    refused(folder, "one field makes no table", "garfield", at=at)
    export(folder, "devsim", path := tmp_path / "a.py", at=at)
    expected = 1e4 * results.mobility.values[0, 0, 1, 1, 1, 1]
    assert f'"{expected:.7g} "' in path.read_text()
    assert "300 K, valleys_X_nonparabolicity 0.5 1/eV, field_direction [1 1 1]" in comments(path)


def test_points_that_did_not_converge_count_only_if_they_are_exported(tmp_path, refused):
    results = simulated("silicon")
    results.converged[3, 0], results.reason[3, 0] = False, "ran away"
    folder = [store(results, tmp_path / "run")]
    refused(folder, "1 of 27 points did not converge: 2000 V/cm and 1e+16 cm^-3 (ran away)")
    assert read_sweeps(folder, {"doping": "0"}, ())[0].dopings.tolist() == [0]


def test_unfinished_and_damaged_runs(folders, tmp_path, refused):
    refused([tmp_path], "no results here")
    folder = Folder(shutil.copytree(folders["gaas"], tmp_path / "run"))
    Status(step="simulating").write(folder)
    refused([folder.path], "its latest run did not finish")
    refused([folder.store], "its latest run did not finish")
    folder.store.rename(aside := tmp_path / "aside")
    with claim(folder):
        refused([folder.path], "its run has not finished")
    aside.rename(folder.store)
    Status(step="finished").write(folder)
    next(folder.store.glob("mobility/c*")).write_bytes(b"")
    refused([folder.path], "damaged")


def test_two_sweeps_must_belong_together(folders, undoped, tmp_path, refused):
    refused([folders["electrons"], folders["gaas"]], "are both of electrons")
    refused([*folders.values()], "3 folders are too many")
    refused([folders["gaas"], folders["holes"]], "doping is 0 cm^-3 in")
    refused([folders["gaas"], folders["holes"]], "field_direction is [1 0 0] in", at=["doping=0"])
    holes = as_holes(undoped).assign_coords(temperature=undoped.temperature.copy(data=[250.0]))
    pair = [folders["electrons"], store(holes, tmp_path / "cold")]
    refused(pair, "temperature is 300 K in", at=["doping=0"])


def test_a_magnetic_field(undoped, tmp_path, refused):
    given = json.loads(undoped.attrs["study"]) | {"magnetic_field": ["0 T", "0 T", "1 T"]}
    folder = store(undoped.assign_attrs(study=json.dumps(given)), tmp_path / "run")
    refused([folder], "the run at zero magnetic field is missing")


def test_a_formula_that_cannot_follow(tmp_path, refused):
    results = simulated("gaas")
    zigzag = (-1) ** results.field.argsort()
    alpha = 1e2 * (results.field / 3e4) ** 6 * 2.0**zigzag * (1 + 0 * results.mobility)
    jagged = results.assign(ionisation_coefficient=alpha, ionisation_coefficient_stderr=alpha / 50)
    refused([store(jagged, tmp_path / "jagged")], "cannot follow the ionisation coefficient of")
    results["mobility"] = results.mobility * (1 + 0.2 * zigzag)
    folder = [store(results, tmp_path / "run")]
    refused(folder, "the formula cannot follow the mobility of electrons")
    (fact, _) = export(folder, "devsim", tmp_path / "a.py", tolerance="50%").facts
    assert 15 < float(fact.split("worst misfit is ")[1].split("%")[0]) < 50
    export(folder, "garfield", tmp_path / "a.hh")


@pytest.mark.parametrize(
    ("factors", "message"),
    [
        ([1, 1, 30, 1], "which does not rise"),
        ([1, 1, 0, 1], "known at lower fields, but not at 32000 V/cm"),
    ],
)
def test_ionisation_that_makes_no_sense(undoped, tmp_path, refused, factors, message):
    results = ionising(undoped, 1e5)
    for name in ("ionisation_coefficient", "ionisation_coefficient_stderr"):
        results[name][-4:, 0, 0] *= np.array(factors)
    refused([store(results, tmp_path / "run")], message)


def test_what_a_sweep_does_not_cover_is_warned_of(tmp_path):
    results = ionising(simulated("silicon"), 5e4).isel(field=[3, 5], doping=[0, 1])
    results.mobility[:, 0] *= 0.7
    folder = [store(results, tmp_path / "run")]
    draft = export(folder, "devsim", path := tmp_path / "a.py")
    for expected in (
        "already falling at 2e+03 V/cm",
        "still rising at 8e+03 V/cm",
        "between 2e+03 and 8e+03 V/cm",
        "between 0 and 1e+16 cm^-3",
        "ionisation is left out",
    ):
        assert expected in " ".join(draft.warnings) and expected in comments(path)
    assert "Ionisation" not in path.read_text()


@pytest.mark.parametrize(
    ("to", "options", "message"),
    [
        ("devsym", {}, "Did you mean 'devsim'?"),
        ("devsim", {"at": ["300 K"]}, "is not KEY=VALUE"),
        ("devsim", {"at": ["field=0"]}, "the fields cannot be chosen"),
        ("devsim", {"tolerance": "5"}, "Write '5%'"),
        ("garfield", {"tolerance": "5%"}, "tables have no misfit"),
        ("devsim", {"hole_mobility": "1 m^2/V/s"}, "this is for Allpix Squared"),
        ("allpix", {"hole_mobility": "450"}, "has no unit"),
    ],
)
def test_bad_options(folders, refused, to, options, message):
    refused([folders["gaas"]], message, to, **options)


def test_only_an_unedited_export_is_replaced_unasked(undoped, tmp_path, capsys):
    folder = [store(undoped.assign_attrs(name="a\nb \\"), tmp_path / "run")]
    export(folder, "garfield", path := tmp_path / "new" / "file")
    assert "the study 'a b  '" in comments(path)
    export(folder, "garfield", path)
    for text, problem in ((path.read_text() + "mine", "has been edited"), ("", "did not write")):
        path.write_text(text)
        with pytest.raises(InputError, match=problem):
            export(folder, "garfield", path)
        assert path.read_text() == text
    with pytest.raises(InputError, match="not a plain file"):
        export(folder, "garfield", tmp_path, force=True)
    words = "export", *folder, "--to", "Garfield", "--out", path, "--force"
    app(list(map(str, words)), standalone_mode=False)
    printed = capsys.readouterr()
    assert f"Wrote {path}" in printed.out and not printed.err
    assert "load_file" in path.read_text() and list(path.parent.iterdir()) == [path]
