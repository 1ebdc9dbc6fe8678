"""A plain ensemble sampler with Pauli blocking, as textbooks give it.

It shares the rate formulas with the solver, and nothing else: one Γ, float64, and a rejection of
each inelastic event by the ensemble's own occupancy over valley, energy and direction.
"""

import numpy as np
from scipy.constants import e

from ssmc.physics.constants import Array, thermal_energy
from ssmc.physics.mechanisms.base import Channel
from ssmc.physics.point import Point
from ssmc.physics.scattering import Scattering

HEADINGS, BINS_PER_KT = 12, 6
MEMORY = 20  # candidates over which the occupancy is averaged
BLOCKS = 20  # of the kept time, whose scatter gives the errors


class Ensemble:
    """Without a magnetic field, f is symmetric about the force in each valley's own axes."""

    def __init__(self, point: Point, carriers: int, top: float, seed: int) -> None:
        """No carrier may pass the kinetic energy `top`, up to which Γ holds."""
        self._model = model = Scattering(
            point.material, point.temperature, point.doping, point.carrier_density
        )
        self._random, self._field = np.random.default_rng(seed), point.field
        direction = np.array(point.field_direction)
        self._speeds = np.sqrt([2 * e * direction @ m @ direction for m in model.inverse_masses])
        shapes = [model.bands[band] for band in model.valley_band]
        self._alphas = np.array([shape.nonparabolicity for shape in shapes])
        self._width = thermal_energy(point.temperature) / BINS_PER_KT
        fine = (np.arange(int(top / self._width) * 64) + 0.5) * self._width / 64
        self._rates = np.array([model.rates(fine, band).cumsum(0).T for band in model.valley_band])
        states = [2 * s.degeneracy / s.orientations * s.density_of_states(fine) for s in shapes]
        states_in_bins = np.reshape(states, (len(shapes), -1, 64)).mean(axis=2) * self._width * e
        self._each = np.repeat(
            model.carrier_density / carriers * HEADINGS / states_in_bins, HEADINGS
        )
        self._bins = states_in_bins.shape[1]
        self.valley = np.arange(carriers) % model.bands[0].orientations
        self.energy = self._random.gamma(1.5, 3 * thermal_energy(point.temperature), carriers)
        self.cosine = self._random.uniform(-1, 1, carriers)
        self.occupancy = np.zeros(len(self._each))

    def _cell(self, valley: np.ndarray, energy: Array, cosine: Array) -> np.ndarray:
        shell = np.minimum(energy / self._width, self._bins - 1).astype(int)
        heading = np.minimum((cosine + 1) * HEADINGS / 2, HEADINGS - 1).astype(int)
        return np.asarray((valley * self._bins + shell) * HEADINGS + heading)

    def _fly(self, gamma: float) -> Array:
        """Gives the velocities along the force."""
        alpha, speed = self._alphas[self.valley], self._speeds[self.valley]
        square = self.energy * (1 + alpha * self.energy)
        across = square * (1 - self.cosine**2)
        along = np.sqrt(square) * self.cosine
        along += self._field * speed / 2 * self._random.exponential(1 / gamma, len(alpha))
        square = across + along**2
        inertia = np.sqrt(1 + 4 * alpha * square)
        self.energy, self.cosine = 2 * square / (1 + inertia), along / np.sqrt(square)
        return np.asarray(speed * along / inertia)

    def _scatter(self, who: np.ndarray, valley: int, channel: Channel) -> None:
        model, random, count = self._model, self._random, len(who)
        band, before = model.valley_band[valley], self.energy[who, None]
        after = np.maximum(before + model.kinetic_change(band, channel), 1e-12)
        cosine, energy = random.uniform(-1, 1, count), after[:, 0]
        if channel.law.kind != "isotropic":
            outcomes = channel.law.outcomes(model.bands[band], before, after)
            weight, turns, energies = np.broadcast_arrays(*outcomes)
            pick = np.arange(count), (weight.cumsum(1)[:, :-1] < random.random((count, 1))).sum(1)
            turn, energy, old = turns[pick], energies[pick], self.cosine[who]
            across = 2 * np.sqrt(np.maximum((turn - turn**2) * (1 - old**2), 0))
            cosine = old * (1 - 2 * turn) + across * np.cos(2 * np.pi * random.random(count))
        finals, chances = zip(*model.final_valleys(valley, channel), strict=True)
        final = random.choice(finals, count, p=chances)
        filled = self.occupancy[self._cell(final, energy, cosine)] * (energy != before[:, 0])
        free = random.random(count) >= filled
        who = who[free]
        self.valley[who], self.energy[who], self.cosine[who] = (
            final[free],
            energy[free],
            cosine[free],
        )

    def _step(self) -> tuple[float, float]:
        """One candidate for each carrier. Gives the mean velocity and energy just before it."""
        gamma, mechanisms = self._rates.max(), self._rates.shape[2]
        means = float(self._fly(gamma).mean()), float(self.energy.mean())
        counts = np.bincount(
            self._cell(self.valley, self.energy, self.cosine), None, len(self._each)
        )
        self.occupancy += (counts * self._each - self.occupancy) / MEMORY
        row = np.minimum(self.energy / self._width * 64, self._rates.shape[1] - 1).astype(int)
        draw = self._random.random(len(row)) * gamma
        (real,) = np.nonzero(draw < self._rates[self.valley, row, -1])
        chosen = (self._rates[self.valley[real], row[real]] <= draw[real, None]).sum(axis=1)
        events = self.valley[real] * mechanisms + chosen
        for event in np.flatnonzero(np.bincount(events)).tolist():
            valley, index = divmod(event, mechanisms)
            channel = self._model.channels[self._model.valley_band[valley]][index]
            self._scatter(real[events == event], valley, channel)
        return means

    def averages(self, discarded: float, kept: float) -> dict[str, tuple[float, float]]:
        """Values and standard errors, for times in seconds."""
        gamma = self._rates.max()
        for _ in range(int(discarded * gamma)):
            self._step()
        steps = [self._step() for _ in range(int(kept * gamma / BLOCKS) * BLOCKS)]
        blocks = np.reshape(steps, (BLOCKS, -1, 2)).mean(axis=1)
        errors = blocks.std(axis=0, ddof=1) / np.sqrt(BLOCKS)
        pairs = zip(blocks.mean(axis=0).tolist(), errors.tolist(), strict=True)
        return dict(zip(("drift_velocity", "mean_energy"), pairs, strict=True))
