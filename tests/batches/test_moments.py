"""Merging sums gives what one pass over all the samples gives."""

import operator
from functools import reduce

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from ssmc.batches.entries import pack, unpack
from ssmc.batches.moments import Moments


@settings(derandomize=True, database=None, deadline=None)
@given(
    sizes=st.lists(st.integers(1, 40), min_size=2, max_size=8),
    seed=st.integers(0, 2**32),
    offset=st.sampled_from([0.0, 1.0, 1e8]),
    coupled=st.integers(0, 3),
)
def test_any_split_merges_to_the_whole(sizes, seed, offset, coupled):
    samples = offset + np.random.default_rng(seed).normal(size=(sum(sizes), 3)) @ np.tri(3)
    parts = [
        unpack(pack(Moments.of(part, coupled))) for part in np.split(samples, np.cumsum(sizes)[:-1])
    ]
    covariance = np.cov(samples.T) / len(samples)
    for merged in (reduce(operator.add, parts), reduce(operator.add, parts[::-1])):
        assert merged.count == len(samples)
        np.testing.assert_allclose(merged.mean, samples.mean(axis=0), rtol=1e-13, atol=1e-13)
        np.testing.assert_allclose(merged.stderr**2, np.diag(covariance), atol=1e-6)
        np.testing.assert_allclose(merged.covariance, covariance[:coupled], atol=1e-6)


def test_the_error_of_a_share_is_the_jackknife_error():
    parts = np.random.default_rng(1).gamma([1, 3], size=(4000, 2))
    share, stderr = Moments.of(np.column_stack([parts.sum(axis=1), parts]), coupled=1).shares()
    others = parts.sum(axis=0) - parts
    jackknife = (others[:, 0] / others.sum(axis=1)).std() * np.sqrt(len(parts) - 1)
    np.testing.assert_allclose(share, parts.sum(axis=0) / parts.sum())
    np.testing.assert_allclose(stderr, jackknife, rtol=2e-3)
