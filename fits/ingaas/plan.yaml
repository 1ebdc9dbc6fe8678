tables:
  lattice.csv: {curve: sotoodeh-2000-ingaas, temperature: [200 K, 400 K]}
  doping.csv:
    curve: sotoodeh-2000-ingaas
    temperature: [300 K]
    doping: [1e15 cm^-3, 1e17 cm^-3, 1e18 cm^-3]
fits:
  lattice.yaml: To Sotoodeh et al. 2000 without doping
  doping.yaml: To Sotoodeh et al. 2000 at 300 K
comparison:
  field: [0, 0.1 kV/cm]
  doping: [0, 1e18 cm^-3]
  temperature: [200 K, 400 K]
  series:
    - quantity: hall_mobility
      reference: Sotoodeh et al. 2000
      fitted: true
      temperature: [100 K, 150 K, 200 K, 300 K, 400 K]
    - quantity: hall_mobility
      reference: Sotoodeh et al. 2000
      fitted: true
      temperature: [200 K]
      doping: [1e15 cm^-3, 1e16 cm^-3, 1e17 cm^-3, 1e18 cm^-3]
    - quantity: hall_mobility
      reference: Sotoodeh et al. 2000
      fitted: true
      temperature: [400 K]
      doping: [1e15 cm^-3, 1e16 cm^-3, 1e17 cm^-3, 1e18 cm^-3]
