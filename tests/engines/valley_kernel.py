"""The valley kernel in its own units, below the engine interface."""

from ssmc.engines.choice import engine_for
from ssmc.engines.interface import Schedule
from ssmc.engines.trajectories.layout import LANES
from ssmc.engines.trajectories.run import start_of
from ssmc.engines.valleys.kernel.lanes import ROW
from ssmc.engines.vectors.kinds import aligned
from ssmc.engines.vectors.simd import WIDTH


def new_lanes():
    return aligned((LANES // WIDTH, len(ROW), WIDTH))


def sampler_at(point, gamma=None):
    return engine_for(point).sampler("constant" if gamma else "local", gamma, None)


def initial_states(sampler, stream, trajectories):
    return start_of(stream, trajectories, sampler.equilibrium_states)


def run_trajectories(sampler, start, *schedule):
    return sampler.kernel().run(start, Schedule(*schedule))
