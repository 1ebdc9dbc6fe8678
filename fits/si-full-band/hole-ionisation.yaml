material: start.yaml
carriers: holes
measured: {file: hole-ionisation.csv, error: 10%}
vary:
  - mechanisms.hole_ionisation.rate
field_direction: [1, 1, 1]
precision: 1%  # 3% in α
