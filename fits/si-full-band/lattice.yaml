material: start.yaml
measured: {file: lattice.csv, error: 5%}
vary:
  - mechanisms.acoustic.deformation_potential
  - mechanisms.g3.coupling
field_direction: [1, 1, 1]
precision: 0.5%
