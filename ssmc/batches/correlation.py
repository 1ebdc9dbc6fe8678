"""How long series over (trajectories, windows) remember their past. Times in windows."""

import numpy as np

from ssmc.physics.constants import Array

LAGS = 14  # a correlation that lasts longer cannot be timed; the pilot must be longer
SIGNIFICANT = 4.0  # standard errors


def _lagged_products(deviations: Array) -> Array:
    """Over (trajectory, lag)."""
    length = deviations.shape[1]
    power = np.abs(np.fft.rfft(deviations, 2 * length)) ** 2
    return np.asarray(np.fft.irfft(power)[:, :length] / np.arange(length, 0, -1))


def decay_time(deviations: Array) -> float:
    """The time constant at the slow end of the autocorrelation; infinite if it is too long."""
    products = _lagged_products(deviations)
    mean = products.mean(axis=0)[: LAGS + 1]
    if mean[0] <= 0:
        return 0.0
    depth = np.maximum.accumulate(-np.log(np.maximum(mean / mean[0], 0.01)))
    if depth[-1] < 2.8:
        return np.inf
    early, late = np.interp([1.4, 2.8], depth, np.arange(LAGS + 1))
    time = float(max(late / 2.8, (late - early) / 1.4))
    # A mode too faint to show at any one lag still shows in the mean over many.
    lag = max(3, int(np.ceil(5 * time)))
    while lag < products.shape[1] // 2:
        tail = products[:, lag : 2 * lag].mean(axis=1)
        if tail.mean() > SIGNIFICANT * tail.std() / np.sqrt(len(tail)):
            return np.inf
        lag *= 2
    return time


def settling_time(series: Array) -> float:
    """The last window in which the ensemble's mean is visibly off its late value."""
    early, late = np.split(series, 2, axis=1)
    change = np.subtract(*np.split(late, 2, axis=1)).mean(axis=1)
    noise = SIGNIFICANT / np.sqrt(len(series))
    if abs(change.mean()) > noise * change.std():
        return np.inf
    off = np.abs(early.mean(axis=0) - late.mean()) > noise * late.std()
    settled = float(np.flatnonzero(off).max(initial=-1) + 1)
    return settled if settled < 0.8 * early.shape[1] else np.inf
