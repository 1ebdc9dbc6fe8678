"""The valley kernel in its own units, below the engine interface."""

from functools import partial

from ssmc.engines.interface import Schedule
from ssmc.engines.trajectories.layout import LANES
from ssmc.engines.trajectories.run import start_of
from ssmc.engines.valleys.kernel.lanes import ROW
from ssmc.engines.valleys.sampler import equilibrium_states, kernel_of
from ssmc.engines.vectors.kinds import aligned
from ssmc.engines.vectors.simd import WIDTH


def new_lanes():
    return aligned((LANES // WIDTH, len(ROW), WIDTH))


def initial_states(model, stream, trajectories):
    return start_of(stream, trajectories, partial(equilibrium_states, model))


def run_trajectories(model, start, *schedule):
    return kernel_of(model).run(start, Schedule(*schedule))
