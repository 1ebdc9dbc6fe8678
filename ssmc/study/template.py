"""The study that `ssmc init` writes."""

__all__ = ["TEMPLATE"]

TEMPLATE = """\
## An ssmc study. `ssmc check FILE` checks it, and `ssmc run FILE --out DIR` runs it.
## Every quantity carries its unit. Remove the "# " before a key to use it.

## A preset (`ssmc materials` lists them), the path of a material file, or a mapping.
material: si

## Each of these is one value, a list, or a range with `points` or a `step`.
## Every combination is a point.
field: {from: 100 V/cm, to: 100 kV/cm, points: 4, scale: log}
doping: 0                        # such as [0, 1e17 cm^-3]
temperature: 300 K
field_direction: [1, 1, 1]       # in crystal axes

## Each point runs until its mobility and mean energy have this relative standard error.
## For a fixed effort, replace it by `trajectories: 4096` and `duration: 200 ps`.
precision: 1%
seed: 1

## Every point is run exactly. To see what a textbook code's one Gamma would cost in error and
## time, add rates (2e13 /s), or multiples of the point's mean scattering rate.
## `gamma: auto` searches for the smallest safe one.
# gamma: [2x, 4x, 16x]
# gamma_policy: [constant, raise]

## Switch mechanisms off, and change or sweep any parameter of the material.
# disable: [impurity]
# set: {mechanisms.acoustic.deformation_potential: [8 eV, 9 eV]}

## Holes need a material with full bands, such as si-full-band.
# carriers: electrons

## Pauli blocking and degenerate screening, for as many carriers as dopants unless you say.
# statistics: fermi-dirac
# carrier_density: 1e16 cm^-3

## A magnetic field gives the Hall mobility, and a transient the response to a field step.
# magnetic_field: [0 T, 0 T, 1 T]
# transient: {duration: 5 ps, points: 100}

## Without this, the study runs on the cores of this machine.
# cluster: {kind: slurm, jobs: 8, cores: 4, walltime: 1 h}
"""
