"""Warnings about a run name the limit that its kind of band has."""

from ssmc.results.run_warnings import RunWarnings


def after_transient(values, beyond):
    warnings = RunWarnings()
    warnings.check_transient("here", values, beyond)
    return " ".join(warnings.sentences())


def test_a_transient_on_a_mesh_ends_at_the_window():
    assert "the end of the rates" in after_transient({}, 1e-5)
    assert after_transient({"mesh_error": 0.01}, 1e-5) == ""
    assert "the end of the bands' window" in after_transient({"mesh_error": 0.01}, 1e-3)
