import gc
import sys
import warnings

import numpy as np
import pytest
from running import assert_same_bits, call, stored_keys, study

import ssmc
import ssmc.sweep.jobs
from ssmc.inputs.errors import ValidityWarning


def loaded_by(code):
    result = call(sys.executable, "-c", f"{code}\nimport sys; print(*sys.modules)")
    assert result.returncode == 0, result.stderr
    return set(result.stdout.split())


def test_importing_ssmc_or_its_command_loads_no_heavy_library():
    assert not loaded_by("import ssmc, ssmc.cli") & {"numpy", "pydantic", "rich", "yaml"}


def test_a_run_without_a_cluster_loads_neither_a_scheduler_nor_plotting():
    loaded = loaded_by(f"import ssmc; ssmc.run({study()!r})")
    assert "numba" in loaded
    assert not loaded & {"distributed", "snakemake", "matplotlib"}


def test_a_python_rate_gets_a_whole_output_folder_and_its_own_checkpoints(tmp_path, monkeypatch):
    def with_rate(rate):
        own = {"kind": "callable", "rate": lambda energy: rate + 0 * energy}
        return study(material={"extends": "si-simple", "mechanisms": {"own": own}})

    out = tmp_path / "out"
    tree = ssmc.run(with_rate(1e13), out=out)
    names = {"results.zarr", "summary.csv", "figures", "report.html", "logs", "checkpoints"}
    assert names <= {path.name for path in out.iterdir()}
    assert_same_bits(ssmc.open(out), tree)
    assert_same_bits(ssmc.open(out / "results.zarr"), tree)

    monkeypatch.setattr("ssmc.workflow.steps.plot", lambda *_: None)  # seen above, and slow
    monkeypatch.setattr("ssmc.workflow.steps.report", lambda *_: None)
    keys = stored_keys(out)
    assert_same_bits(ssmc.run(with_rate(1e13), out=out), tree)
    assert stored_keys(out) == keys
    assert ssmc.run(with_rate(4e13), out=out)["mobility"].item() < tree["mobility"].item()


def test_an_earlier_store_outlives_a_failure_to_write_its_successor(tmp_path, monkeypatch):
    def half_write(tree, path):
        path.mkdir()
        (path / "zarr.json").write_text("{")
        raise OSError(28, "No space left on device")

    monkeypatch.setattr("ssmc.workflow.steps.plot", lambda *_: None)
    monkeypatch.setattr("ssmc.workflow.steps.report", lambda *_: None)
    earlier = ssmc.run(study(), out=tmp_path)
    monkeypatch.setattr("ssmc.results.store.write_store", half_write)
    with pytest.raises(OSError, match="No space"):
        ssmc.run(study(2), out=tmp_path)
    assert_same_bits(ssmc.open(tmp_path), earlier)


def test_a_failing_point_is_nan_and_named_and_spares_the_others(monkeypatch):
    entries_of = ssmc.sweep.jobs.entries_of

    def fail_at_two(engine, job, *more):
        if job.run.point.field == 2e5:
            raise ZeroDivisionError("on purpose")
        return entries_of(engine, job, *more)

    expected = ssmc.run(study(3))["mobility"].values.ravel()
    monkeypatch.setattr("ssmc.sweep.jobs.entries_of", fail_at_two)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        tree = ssmc.run(study(3))
    assert any("1 of 3 points" in str(w.message) and "on purpose" in str(w.message) for w in caught)
    np.testing.assert_array_equal(tree["mobility"].values.ravel(), expected * [1, np.nan, 1])
    assert not tree["converged"].sel(field=2e5).item()
    with pytest.raises(RuntimeError, match=r"No point gave a result.*on purpose"):
        ssmc.run(study(field="2 kV/cm"))


def test_the_results_warnings_are_raised_at_the_callers_line():
    with pytest.warns(ValidityWarning, match="(?i)degenerate") as caught:
        ssmc.run(study(doping="1e20 cm^-3", duration="1 ps", burn_in="1 ps"))
    assert {w.filename for w in caught if w.category is ValidityWarning} == {__file__}


def test_bad_arguments_are_input_errors(tmp_path):
    with pytest.raises(ssmc.InputError, match="cores"):
        ssmc.run(study(), cores=0)
    with pytest.raises(ssmc.InputError, match="client"):
        ssmc.run(study(), client="tcp://127.0.0.1:1")
    with pytest.raises(ssmc.InputError, match="no results here"):
        ssmc.open(tmp_path)


def test_a_call_leaves_the_garbage_collector_as_it_was():
    before = gc.get_threshold()
    ssmc.run(study())
    with pytest.raises(ssmc.InputError):
        ssmc.run({})
    assert gc.get_threshold() == before
