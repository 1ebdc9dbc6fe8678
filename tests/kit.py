"""Helpers for the tests of physics."""

import warnings
from unittest import mock

import numpy as np

import ssmc
from ssmc.inputs.errors import ValidityWarning
from ssmc.study import load_study

# Every statistical comparison allows this many standard errors: a false alarm in 16,000.
SIGMAS = 4
SMALLEST_P = 6e-5

SILICON = {"density": "2329 kg/m^3", "sound_speed": "9040 m/s", "permittivity": 11.7}


def run(**study):
    """Tests read warnings from the results, where they are stored too."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ValidityWarning)
        return ssmc.run(study)


def brief_sampler_checks():
    """For a test that does not ask what they find: they take half of a small Γ study's time."""
    return mock.patch("ssmc.batches.sampler_check.FLIGHTS", 8)


def point(**study):
    return next(load_study({"field": 0, **study}).points())[1]


def spherical(mass=0.32, alpha=0, constants=SILICON, **mechanisms):
    valleys = {"only": {"mass": mass, "nonparabolicity": f"{alpha} /eV"}}
    return {**constants, "valleys": valleys, "mechanisms": mechanisms}


def measured(results, name):
    return results[name].values.squeeze(), results[f"{name}_stderr"].values.squeeze()


def assert_agrees(results, name, expected, expected_stderr=0.0, *, tight):
    """`tight` caps the relative error of the comparison, so that it could catch a mistake."""
    value, stderr = measured(results, name)
    combined = np.hypot(stderr, expected_stderr)
    assert np.all(np.abs(value - expected) <= SIGMAS * combined), (name, value, stderr, expected)
    assert np.all(combined <= tight * np.abs(expected).max()), (name, combined, expected)
