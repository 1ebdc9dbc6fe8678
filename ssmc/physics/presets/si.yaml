name: si
description: >-
  Silicon with six ellipsoidal Kane valleys. Parameters of Jacoboni and Reggiani (1983),
  taken second-hand.
density: 2329 kg/m^3
sound_speed: 9040 m/s
permittivity: 11.7
lattice_constant: 5.43095 angstrom
valleys:
  X:
    mass_longitudinal: 0.9163
    mass_transverse: 0.1905
    axes: [[1, 0, 0], [0, 1, 0], [0, 0, 1]]
    count: 6
    nonparabolicity: 0.5 /eV
mechanisms:
  acoustic: {kind: acoustic-elastic, deformation_potential: 9.0 eV}
  g1: {kind: intervalley, type: g, phonon_energy: 140 K, coupling: 0.5e8 eV/cm}
  g2: {kind: intervalley, type: g, phonon_energy: 215 K, coupling: 0.8e8 eV/cm}
  g3: {kind: intervalley, type: g, phonon_energy: 720 K, coupling: 11e8 eV/cm}
  f1: {kind: intervalley, type: f, phonon_energy: 220 K, coupling: 0.3e8 eV/cm}
  f2: {kind: intervalley, type: f, phonon_energy: 550 K, coupling: 2e8 eV/cm}
  f3: {kind: intervalley, type: f, phonon_energy: 685 K, coupling: 2e8 eV/cm}
  impurity: {kind: brooks-herring}
published: [canali-1975, masetti-1983-arsenic]
sources:
  - origin: second-hand
    reference: Jacoboni and Reggiani 1983
    parameters: [density, sound_speed, permittivity, lattice_constant, valleys, mechanisms]
# Each ratio is the result of ssmc over that of the fit to measurements.
comparison:
  material: si
  fingerprint: "916215770136"
  field: [0, 100 kV/cm]
  doping: [0, 1e17 cm^-3]
  temperature: [245 K, 430 K]
  series:
    - quantity: drift_velocity
      reference: Canali et al. 1975
      field_direction: [1, 1, 1]
      field: [0.1 kV/cm, 1 kV/cm, 3 kV/cm, 10 kV/cm, 30 kV/cm, 100 kV/cm]
      ratio: [1.01, 1.05, 1.09, 1.14, 1.18, 1.07]
    - quantity: drift_velocity
      reference: Canali et al. 1975
      field_direction: [1, 1, 1]
      field: [1 kV/cm]
      temperature: [245 K, 370 K, 430 K]
      ratio: [1.04, 1.08, 1.12]
    - quantity: drift_velocity
      reference: Canali et al. 1975
      field_direction: [1, 1, 1]
      field: [50 kV/cm]
      temperature: [245 K, 370 K, 430 K]
      ratio: [1.06, 1.25, 1.30]
    - quantity: mobility
      reference: Masetti et al. 1983
      doping: [1e14 cm^-3, 1e16 cm^-3, 1e17 cm^-3, 1e18 cm^-3, 3e18 cm^-3, 1e19 cm^-3, 3e19 cm^-3, 1e20 cm^-3]
      ratio: [1.02, 1.07, 1.28, 1.83, 2.25, 3.00, 4.63, 9.33]
