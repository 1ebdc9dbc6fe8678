"""Final-state laws: how a collision turns a carrier and, for two of them, changes its energy.

The turn is w = (1 − cos θ)/2, in Herring-Vogt space. A law gives its distribution as a quadrature
rule; `ssmc.engines.valleys.kernel.deflect` draws from the same distribution, given `parameters`.
"""

from functools import cache
from itertools import pairwise
from typing import Annotated, Any, Literal, NamedTuple, Self

import numpy as np
from pydantic import BeforeValidator, Field

from ssmc.inputs.model import Model
from ssmc.inputs.quantities import Quantity
from ssmc.physics.band import Band
from ssmc.physics.constants import Array

Energy = Annotated[float, Quantity("eV")]


class Outcomes(NamedTuple):
    """Arrays that broadcast to (energies, quadrature points); the weights sum to one."""

    weight: Array
    turn: Array
    final_energy: Array


@cache
def gauss(order: int) -> tuple[Array, Array]:
    """Gauss-Legendre nodes and weights on (0, 1)."""
    nodes, weights = np.polynomial.legendre.leggauss(order)
    return (nodes + 1) / 2, weights / 2


def _outcomes(weight: Array, turn: Array, final_energy: Array) -> Outcomes:
    total = np.maximum(weight.sum(axis=-1, keepdims=True), 1e-300)
    return Outcomes(weight / total, turn, final_energy)


def _near_zero() -> tuple[Array, Array]:
    """A rule on (0, 1) that resolves 12 decades next to 0, where Coulomb laws turn the most."""
    nodes, weights = gauss(48)
    r = np.exp(-28 * nodes)
    return r, weights * r


def _over_inverse_q_squared(span: Array) -> tuple[Array, Array]:
    """A rule for w with the weight 1/(1 + span·w) built in."""
    nodes, weights = gauss(32)
    span = np.maximum(span, 1e-30)
    return np.expm1(nodes * np.log1p(span)) / span, weights


class _Law(Model):
    @classmethod
    def of(cls, **values: Any) -> Self:
        """From computed values: energies as plain numbers in eV."""
        return cls.model_construct(**values)


class Isotropic(_Law):
    """The final direction is uniform."""

    kind: Literal["isotropic"] = "isotropic"

    def parameters(self) -> tuple[float, float]:
        return 0.0, 0.0

    def outcomes(self, band: Band, energy: Array, final: Array) -> Outcomes:
        """`energy` is a column; `final` is the same after the channel's fixed energy change."""
        return Outcomes(np.ones(1), np.full(1, 0.5), final)


class Recoil(_Law):
    """Isotropic, off a cold target of finite mass: Δε = −2 (m/M) ε (1 − cos θ)."""

    kind: Literal["recoil"] = "recoil"
    mass_ratio: Annotated[float, Quantity(""), Field(le=0.1)]

    def parameters(self) -> tuple[float, float]:
        return 4 * self.mass_ratio, 0.0

    def outcomes(self, band: Band, energy: Array, final: Array) -> Outcomes:
        turn, weight = gauss(3)
        return Outcomes(weight, turn, final * (1 - 4 * self.mass_ratio * turn))


class ScreenedCoulomb(_Law):
    """Density ∝ 1/(q² + β²)², with screening_energy = ħ²β²/2m.

    With `exclusion_energy`, a collision counts only if no other ion is closer (Ridley). The mean
    number of ions within the screened cross-section is exclusion · (1 + 2αε)²/(screening + 4p²).
    """

    kind: Literal["screened-coulomb"] = "screened-coulomb"
    screening_energy: Energy
    exclusion_energy: Annotated[float, Quantity("eV", sign="non-negative")] = 0.0

    def parameters(self) -> tuple[float, float]:
        return self.screening_energy, self.exclusion_energy

    def outcomes(self, band: Band, energy: Array, final: Array) -> Outcomes:
        spread = self.screening_energy + 4 * band.momentum_squared(energy)
        ions = self.exclusion_energy * band.inertia(energy) ** 2 / spread
        # r is the share of the cross-section that lies within the impact parameter.
        r, weight = _near_zero()
        turn = (1 - r) / (1 + 4 * band.momentum_squared(energy) * r / self.screening_energy)
        return _outcomes(weight * np.exp(-ions * r), turn, final)


class CutOffCoulomb(_Law):
    """Rutherford scattering up to a largest impact parameter b; cutoff_energy = Ze²/(8πκb)."""

    kind: Literal["cut-off-coulomb"] = "cut-off-coulomb"
    cutoff_energy: Energy

    def parameters(self) -> tuple[float, float]:
        return self.cutoff_energy, 0.0

    def outcomes(self, band: Band, energy: Array, final: Array) -> Outcomes:
        half_pv = band.momentum_squared(energy) / band.inertia(energy)
        r, weight = _near_zero()
        return _outcomes(weight, 1 / (1 + r * (half_pv / self.cutoff_energy) ** 2), final)


class Polar(_Law):
    """Density ∝ G/q², where G is the overlap of two Kane states."""

    kind: Literal["polar"] = "polar"

    def parameters(self) -> tuple[float, float]:
        return 0.0, 0.0

    def overlap(self, band: Band, energy: Array, final: Array) -> tuple[Array, Array, Array]:
        """A rule for ⟨G/q²⟩ over directions, with q² in eV like p²: (weight, turn, final)."""
        alpha = band.nonparabolicity
        p, p_final = np.sqrt(band.momentum_squared(energy)), np.sqrt(band.momentum_squared(final))
        forward = np.maximum((p - p_final) ** 2, 1e-30)
        span = np.maximum(4 * p * p_final / forward, 1e-30)
        turn, weight = _over_inverse_q_squared(span)
        s_like = np.sqrt((1 + alpha * energy) * (1 + alpha * final))
        p_like = alpha * np.sqrt(energy * final)
        overlap = (s_like + p_like * (1 - 2 * turn)) ** 2
        overlap /= band.inertia(energy) * band.inertia(final)
        return weight * overlap * np.log1p(span) / (span * forward), turn, final

    def outcomes(self, band: Band, energy: Array, final: Array) -> Outcomes:
        return _outcomes(*self.overlap(band, energy, final))


class ScreenedPiezoelectric(_Law):
    """Density ∝ q²/(q² + β²)², with screening_energy = ħ²β²/2m."""

    kind: Literal["piezoelectric"] = "piezoelectric"
    screening_energy: Energy

    def parameters(self) -> tuple[float, float]:
        return self.screening_energy, 0.0

    def outcomes(self, band: Band, energy: Array, final: Array) -> Outcomes:
        span = np.maximum(4 * band.momentum_squared(energy) / self.screening_energy, 1e-30)
        turn, weight = _over_inverse_q_squared(span)
        return _outcomes(weight * turn / (1 + span * turn), turn, final)


class AcousticPhonon(_Law):
    """A phonon of energy ħuq is absorbed or emitted; sound_energy = m u²/2.

    q has the density q² N(q) (1 + 2αε′), with N + 1 for emission. Conservation fixes the turn.
    """

    kind: Literal["acoustic-phonon"] = "acoustic-phonon"
    process: Literal["absorption", "emission"]
    sound_energy: Energy
    thermal_energy: Energy

    @property
    def _slope(self) -> float:
        """Δε/q, for q in the units of p."""
        return (2 if self.process == "absorption" else -2) * float(np.sqrt(self.sound_energy))

    def parameters(self) -> tuple[float, float]:
        return self._slope, abs(self._slope) / self.thermal_energy

    def phonons(self, band: Band, energy: Array) -> tuple[Array, Array, Array]:
        """A rule for ∫ q² N (1 + 2αε′) dq: (weight, turn, final energy)."""
        slope, x_per_q = self.parameters()
        p = np.sqrt(band.momentum_squared(energy))
        shift, stretch = slope * band.inertia(energy), 1 - band.nonparabolicity * slope**2
        low, high = (np.maximum(shift + sign * 2 * p, 0) / stretch for sign in (-1, 1))
        # Panels follow the Bose factor, which dies within the range at low temperatures.
        edges = [low, *(np.clip(x / x_per_q, low, high) for x in (6, 30)), high]
        panels = [(a, b - a) for a, b in pairwise(edges) if (b > a).any()]
        nodes, weights = gauss(10)
        q = np.hstack([a + width * nodes for a, width in panels or [(low, 0 * low)]])
        dq = np.hstack([width * weights for _, width in panels or [(low, 0 * low)]])
        occupation = 1 / np.expm1(np.clip(q * x_per_q, 1e-30, 600)) + (slope < 0)
        final = np.maximum(energy + slope * q, 0)
        p_final = np.sqrt(band.momentum_squared(final))
        turn = np.clip((q**2 - (p - p_final) ** 2) / np.maximum(4 * p * p_final, 1e-300), 0, 1)
        return dq * q**2 * occupation * band.inertia(final), turn, final

    def outcomes(self, band: Band, energy: Array, final: Array) -> Outcomes:
        return _outcomes(*self.phonons(band, energy))


def _spelled_out(value: Any) -> Any:
    return {"kind": value.strip().lower()} if isinstance(value, str) else value


Law = Annotated[
    Isotropic
    | Recoil
    | ScreenedCoulomb
    | CutOffCoulomb
    | Polar
    | ScreenedPiezoelectric
    | AcousticPhonon,
    Field(discriminator="kind"),
    BeforeValidator(_spelled_out),
]
