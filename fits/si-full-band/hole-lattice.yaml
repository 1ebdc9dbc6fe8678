material: start.yaml
carriers: holes
measured: {file: hole-lattice.csv, error: 5%}
vary:
  - mechanisms.hole_acoustic.deformation_potential
field_direction: [1, 1, 1]
precision: 0.5%
