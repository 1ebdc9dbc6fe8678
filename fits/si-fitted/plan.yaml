tables:
  lattice.csv:
    curve: canali-1975
    field: [0.1 kV/cm, 5 kV/cm, 50 kV/cm]
    temperature: [245 K, 300 K, 370 K]
  doping.csv:
    curve: masetti-1983-phosphorus
    doping: [1e16 cm^-3, 1e17 cm^-3, 1e18 cm^-3, 1e19 cm^-3, 3e19 cm^-3, 1e20 cm^-3]
fits:
  lattice.yaml: To Canali et al. 1975
  doping.yaml: To Masetti et al. 1983 at 300 K
comparison:
  field: [0, 50 kV/cm]
  doping: [0, 1e20 cm^-3]
  temperature: [245 K, 370 K]
  series:
    - quantity: drift_velocity
      reference: Canali et al. 1975
      fitted: true
      field_direction: [1, 1, 1]
      temperature: [245 K]
      field: [0.1 kV/cm, 1 kV/cm, 3 kV/cm, 10 kV/cm, 25 kV/cm, 50 kV/cm]
    - quantity: drift_velocity
      reference: Canali et al. 1975
      fitted: true
      field_direction: [1, 1, 1]
      temperature: [300 K]
      field: [0.1 kV/cm, 1 kV/cm, 3 kV/cm, 10 kV/cm, 25 kV/cm, 50 kV/cm, 100 kV/cm]
    - quantity: drift_velocity
      reference: Canali et al. 1975
      fitted: true
      field_direction: [1, 1, 1]
      temperature: [370 K]
      field: [0.1 kV/cm, 1 kV/cm, 3 kV/cm, 10 kV/cm, 25 kV/cm, 50 kV/cm]
    - quantity: mobility
      reference: Masetti et al. 1983, P
      fitted: true
      doping: [1e14 cm^-3, 1e15 cm^-3, 1e16 cm^-3, 3e16 cm^-3, 1e17 cm^-3, 3e17 cm^-3,
        1e18 cm^-3, 3e18 cm^-3, 1e19 cm^-3, 2e19 cm^-3, 5e19 cm^-3, 1e20 cm^-3]
    - quantity: drift_velocity
      reference: Scharf and Klanner 2015
      temperature: [245 K]
      field: [0.1 kV/cm, 1 kV/cm, 3 kV/cm, 10 kV/cm, 25 kV/cm, 50 kV/cm]
    - quantity: drift_velocity
      reference: Scharf and Klanner 2015
      temperature: [300 K]
      field: [0.1 kV/cm, 1 kV/cm, 3 kV/cm, 10 kV/cm, 25 kV/cm, 50 kV/cm]
    - quantity: drift_velocity
      reference: Scharf and Klanner 2015
      temperature: [333 K]
      field: [0.1 kV/cm, 1 kV/cm, 3 kV/cm, 10 kV/cm, 25 kV/cm, 50 kV/cm]
