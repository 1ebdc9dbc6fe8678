tables:
  lattice.csv: {curve: schwierz-2005, temperature: [300 K, 400 K]}
  doping.csv:
    curve: schwierz-2005
    temperature: [350 K]
    doping: [1e16 cm^-3, 1e17 cm^-3, 1e18 cm^-3]
fits:
  lattice.yaml: To Schwierz 2005 without doping
  doping.yaml: To Schwierz 2005 at 350 K
comparison:
  field: [0, 0.1 kV/cm]
  doping: [0, 1e17 cm^-3]
  temperature: [300 K, 400 K]
  series:
    - quantity: hall_mobility
      reference: Schwierz 2005
      fitted: true
      temperature: [250 K, 300 K, 400 K, 500 K]
    - quantity: hall_mobility
      reference: Schwierz 2005
      fitted: true
      temperature: [300 K]
      doping: [1e15 cm^-3, 1e16 cm^-3, 1e17 cm^-3, 1e18 cm^-3]
    - quantity: hall_mobility
      reference: Schwierz 2005
      fitted: true
      temperature: [400 K]
      doping: [1e15 cm^-3, 1e16 cm^-3, 1e17 cm^-3, 1e18 cm^-3]
