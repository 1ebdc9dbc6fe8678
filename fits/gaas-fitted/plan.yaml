tables:
  lattice.csv: {curve: sotoodeh-2000-gaas, temperature: [250 K, 350 K]}
  doping.csv:
    curve: sotoodeh-2000-gaas
    temperature: [300 K]
    doping: [1e15 cm^-3, 1e17 cm^-3, 1e18 cm^-3]
fits:
  lattice.yaml: To Sotoodeh et al. 2000 without doping
  doping.yaml: To Sotoodeh et al. 2000 at 300 K
comparison:
  field: [0, 20 kV/cm]
  doping: [0, 1e18 cm^-3]
  temperature: [250 K, 350 K]
  series:
    - quantity: hall_mobility
      reference: Sotoodeh et al. 2000
      fitted: true
      temperature: [100 K, 150 K, 250 K, 350 K, 450 K]
    - quantity: hall_mobility
      reference: Sotoodeh et al. 2000
      fitted: true
      temperature: [250 K]
      doping: [1e15 cm^-3, 1e16 cm^-3, 1e17 cm^-3, 1e18 cm^-3]
    - quantity: hall_mobility
      reference: Sotoodeh et al. 2000
      fitted: true
      temperature: [350 K]
      doping: [1e15 cm^-3, 1e16 cm^-3, 1e17 cm^-3, 1e18 cm^-3]
    - quantity: drift_velocity
      reference: Bergmann et al. 2020
      field: [1 kV/cm, 4 kV/cm, 10 kV/cm, 20 kV/cm]
