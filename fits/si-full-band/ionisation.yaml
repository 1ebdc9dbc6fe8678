material: start.yaml
measured: {file: ionisation.csv, error: 10%}
vary:
  - mechanisms.ionisation.rate
  - mechanisms.ionisation.exponent
field_direction: [1, 1, 1]
precision: 1%  # 3% in α
