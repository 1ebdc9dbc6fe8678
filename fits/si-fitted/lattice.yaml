material: start.yaml
measured: {file: lattice.csv, error: 5%}
vary: [mechanisms.f1.coupling, mechanisms.f1.first_order, mechanisms.f3.first_order]
field_direction: [1, 1, 1]
precision: 0.4%
