"""Everything that the kernel needs to know about one run."""

import numpy as np

from ssmc.engines.collisions.geometry import Geometry
from ssmc.engines.collisions.model import Model, collision_tables, collisions_of
from ssmc.engines.collisions.rates import Rates
from ssmc.engines.mesh.kernel.layout import ENTRY_BITS, ENTRY_OFFSET, Tables
from ssmc.engines.mesh.mesh import STATE_BITS, SURFACES, Mesh
from ssmc.engines.mesh.scattering import scattering_at
from ssmc.engines.mesh.tables.bounds import bounds_for
from ssmc.engines.mesh.tables.state_rates import state_rates
from ssmc.engines.trajectories.layout import FIRST_MECHANISM, SPEED
from ssmc.engines.vectors.kinds import Table, Words
from ssmc.physics.constants import CHARGE, HBAR, Array, thermal_energy
from ssmc.physics.point import Point

# Below the first push the linear response is tallied too: heating changes it by the square of the
# push. Above the second, the steps in the energy from cell to cell are small beside a flight's.
LINEAR_PUSH, STRONG_PUSH = 2e-4, 0.05


def _flat(values: Array) -> Table:
    return np.ascontiguousarray(values, np.float32).ravel()


def _packed(mesh: Mesh) -> Words:
    entries = mesh.rotations.reshape(-1, 9) + ENTRY_OFFSET
    if entries.min() < 0 or entries.max() >> ENTRY_BITS:
        raise ValueError("the cell is too skewed; give shorter lattice vectors")
    return np.asarray((entries << ENTRY_BITS * np.arange(9)).sum(axis=1).astype(np.uint32))


def model_of(
    rates: Rates, point: Point, policy: str, gamma: float | None, local_bounds: bool
) -> Model[Tables]:
    whole, scattering, tick = scattering_at(point), rates.scattering, rates.tick
    mesh, frame, geometry = whole.mesh, point.frame(), Geometry(point, scattering, tick)
    ceiling = gamma if policy == "constant" and gamma else np.inf
    parts, push = collisions_of(rates, ceiling), geometry.push
    factors, states, counter = np.zeros(0, np.float32), mesh.states, 0
    state_rate = peaks = np.zeros_like(parts.plain_rate)
    if whole.state_function:
        own = state_rates(whole.state_factor, mesh, whole.top)
        factors, states = own.factors, own.states
        counter = next(i for i, c in scattering.channels[0].items() if c.state_factor)
        state_rate = parts.directed_rates[0] / whole.mean_factor(rates.grid.nodes)
        peaks = state_rate * own.largest
    may_be_cut = bool(whole.state_function) and (parts.plain_rate + peaks).max() > ceiling * tick
    # Past the top of the bands nothing scatters, but only a field can take a carrier near it.
    is_reached = (whole.bands[0].density_of_states(rates.grid.nodes) > 0) | (push > LINEAR_PUSH)
    inexact = policy == "raise" or may_be_cut or bool(parts.shortfall[:, is_reached].any())
    collisions = collision_tables(rates, policy, ceiling, inexact)._replace(
        directed_rates=_flat(np.dstack([parts.directed_rates.sum(axis=0), state_rate])),
    )
    is_linear = not point.field or (push < LINEAR_PUSH and not whole.is_degenerate)
    has_response = is_linear and scattering.is_thermal and not len(collisions.audit)
    to_words = np.linalg.inv(mesh.reciprocal) * (CHARGE / HBAR * tick * 2.0**32)
    fixed = None if local_bounds or not gamma else gamma * tick
    tables = Tables(
        collisions=collisions,
        split=int(len(scattering.bands) > 1),
        bounds=bounds_for(
            point, mesh, rates, (parts.plain_rate + peaks).max(axis=0), fixed
        ).ravel(),
        top_energy=np.float32(whole.top),
        block_bits=np.uint32(mesh.block_bits),
        blocks=mesh.blocks.ravel(),
        cells=mesh.cells.ravel(),
        states=states.view(np.float32).ravel(),
        last_surface=np.float32(mesh.surfaces.energy[-1] + SURFACES.offset),
        rotations=_packed(mesh),
        rotations_a_valley=mesh.rotations.shape[1],
        to_velocity=_flat(mesh.to_velocity @ frame.T / SPEED),
        push=_flat(point.field * frame[0] @ to_words),
        turn=_flat(point.charge * SPEED * np.cross(frame, point.magnetic_field) @ to_words),
        work=np.float32(point.field * SPEED * tick),
        magnetic=any(point.magnetic_field),
        strong=push > STRONG_PUSH,
        at_rest=not point.field,
        coldness=np.float32(1 / thermal_energy(point.temperature) if has_response else 0),
        factors=factors,
        weighted_counter=np.uint32(FIRST_MECHANISM + counter),
        weighted_states=np.uint32(len(mesh.states) << STATE_BITS),
    )
    return Model(tables, rates, geometry, rates.misfit, parts.channel_rates, peaks)
