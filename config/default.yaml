# The study that `make run` runs: silicon over field and doping, and the Γ that is safe there.
material: si-fitted
statistics: boltzmann # a study of Γ cannot have Pauli blocking, which hardly matters here
field: {from: 300 V/cm, to: 30 kV/cm, points: 5, scale: log}
field_direction: [1, 1, 1]
doping: [1e16 cm^-3, 1e17 cm^-3, 1e18 cm^-3]
temperature: 300 K
gamma: auto # find the smallest fixed Γ that keeps the bias within 1%
precision: 0.15%
seed: 1
