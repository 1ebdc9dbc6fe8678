"""A plain self-scattering sampler, as textbooks give it: the check on the kernel.

One Γ, wavevectors in crystal axes, float64, and rates straight from the formulas.
"""

import numpy as np
from scipy.constants import e, hbar
from scipy.linalg import sqrtm

from ssmc.physics.scattering import Scattering


def sample(point, gamma, candidates, discarded, carriers=1500, raising=False):
    """Means and errors of the velocity (3), the energy, the real rate, and each valley's share."""
    rng = np.random.default_rng(1)
    model = Scattering(point.material, point.temperature, point.doping)
    inverse_mass = np.array(model.inverse_masses)
    to_p = np.array([sqrtm(tensor) for tensor in inverse_mass]) * hbar / np.sqrt(2 * e)
    alpha = np.array([band.nonparabolicity for band in model.bands])[model.valley_band]
    field, to_k = point.field * np.array(point.field_direction), np.linalg.inv(to_p)
    # The chance of each final valley, by the first valley and the channel.
    moves = np.zeros((len(alpha), len(model.names), len(alpha)))
    for v, band in enumerate(model.valley_band):
        for index, channel in model.channels[band].items():
            for final, chance in model.final_valleys(v, channel):
                moves[v, index, final] += chance

    def motion(k):
        p = np.einsum("nij,nj->ni", to_p[valley], k)
        inertia = np.sqrt(1 + 4 * alpha[valley] * (p**2).sum(axis=1))
        velocity = hbar * np.einsum("nij,nj->ni", inverse_mass[valley], k) / inertia[:, None]
        force = -e / hbar * (field + np.cross(velocity, point.magnetic_field))
        return p, 2 * (p**2).sum(axis=1) / (1 + inertia), velocity, force

    def draw(chances):
        return (chances.cumsum(axis=1)[:, :-1] < rng.random((len(chances), 1))).sum(axis=1)

    def scatter(who, b, index):
        band, channel, before = model.bands[b], model.channels[b][index], energy[who, None]
        after = before + model.kinetic_change(b, channel)
        weight, turn, after = np.broadcast_arrays(*channel.law.outcomes(band, before, after))
        pick = np.arange(len(who)), draw(weight)
        turn = rng.random(len(who)) if channel.law.kind == "isotropic" else turn[pick]
        along = p[who] / np.linalg.norm(p[who], axis=1)[:, None]
        across = np.cross(along, rng.normal(size=along.shape))
        across *= (2 * np.sqrt(turn - turn**2) / np.linalg.norm(across, axis=1))[:, None]
        valley[who] = draw(moves[valley[who], index])
        size = np.sqrt(after[pick] * (1 + alpha[valley[who]] * after[pick]))
        final_p = size[:, None] * ((1 - 2 * turn)[:, None] * along + across)
        k[who] = np.einsum("nij,nj->ni", to_k[valley[who]], final_p)

    valley = np.arange(carriers) % model.bands[0].orientations
    k, gamma = rng.normal(size=(carriers, 3)) * 2e8, np.full(carriers, gamma)
    sums = np.zeros((carriers, 6 + len(alpha)))
    for candidate in range(candidates):
        time = rng.exponential(1 / gamma)[:, None]
        a = motion(k)[3]
        if any(point.magnetic_field):  # Runge-Kutta
            b = motion(k + a * time / 2)[3]
            c = motion(k + b * time / 2)[3]
            a = (a + 2 * b + 2 * c + motion(k + c * time)[3]) / 6
        k += a * time
        p, energy, velocity, _ = motion(k)
        rates = np.zeros((len(model.names), carriers))
        for band in range(len(model.bands)):
            here = model.valley_band[valley] == band
            rates[:, here] = model.rates(energy[here], band)
        total = rates.sum(axis=0)
        if candidate >= discarded:
            inside = valley[:, None] == np.arange(len(alpha))
            state = [np.ones(carriers), velocity, energy, np.minimum(total, gamma), inside]
            sums += np.column_stack(state) / gamma[:, None]
        gamma = np.maximum(gamma, total) if raising else gamma
        chosen = (rates.cumsum(axis=0) < rng.random(carriers) * gamma).sum(axis=0)
        events = model.valley_band[valley] * 1000 + chosen
        for event in np.unique(events[chosen < len(rates)]):
            scatter(np.flatnonzero(events == event), *divmod(event, 1000))
    averages = sums[:, 1:] / sums[:, :1]
    return averages.mean(axis=0), averages.std(axis=0, ddof=1) / np.sqrt(carriers)
