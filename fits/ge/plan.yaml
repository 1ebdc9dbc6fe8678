tables:
  lattice.csv: {curve: omar-reggiani-1987, temperature: [77 K, 150 K, 300 K]}
fits:
  lattice.yaml: To Omar and Reggiani 1987
comparison:
  field: [0, 3 kV/cm]
  doping: [0, 0]
  temperature: [77 K, 300 K]
  series:
    - quantity: mobility
      reference: Omar and Reggiani 1987
      fitted: true
      temperature: [77 K, 120 K, 200 K, 300 K]
    - quantity: drift_velocity
      reference: Bruyneel et al. 2006
      field_direction: [1, 0, 0]
      temperature: [78 K]
      field: [0.1 kV/cm, 0.5 kV/cm, 3 kV/cm]
    - quantity: drift_velocity
      reference: Bruyneel et al. 2006
      field_direction: [1, 1, 1]
      temperature: [78 K]
      field: [0.1 kV/cm, 0.5 kV/cm, 3 kV/cm]
