name: si-simple
description: >-
  Silicon as one spherical parabolic band, the model of McDonough and Mecholsky (2025).
  The paper gives no mass; this is the density-of-states mass of one valley.
density: 2329 kg/m^3
sound_speed: 9040 m/s
permittivity: 11.7
lattice_constant: 5.43095 angstrom
valid_energy: 1 eV
valleys:
  conduction: {mass: 0.32}
mechanisms:
  acoustic: {kind: acoustic-inelastic, deformation_potential: 9.0 eV}
  impurity: {kind: conwell-weisskopf}
sources:
  - origin: second-hand
    reference: Jacoboni and Reggiani 1983, as in si
    parameters: [density, sound_speed, permittivity, mechanisms]
  - origin: cited
    reference: McDonough and Mecholsky 2025
    parameters: [lattice_constant]
  - origin: assumed
    reference: The density-of-states mass of one valley
    parameters: [valleys.conduction.mass]
# Each ratio is the result of ssmc over that of the fit to measurements.
comparison:
  material: si-simple
  fingerprint: "91b9ed76cf33"
  field: [0, 10 kV/cm]
  doping: [0, 1e17 cm^-3]
  temperature: [245 K, 430 K]
  series:
    - quantity: drift_velocity
      reference: Canali et al. 1975
      field_direction: [1, 1, 1]
      field: [0.1 kV/cm, 1 kV/cm, 3 kV/cm, 10 kV/cm]
      ratio: [1.72, 1.21, 0.94, 0.86]
    - quantity: drift_velocity
      reference: Canali et al. 1975
      field_direction: [1, 1, 1]
      field: [1 kV/cm]
      temperature: [245 K, 430 K]
      ratio: [0.99, 1.87]
    - quantity: mobility
      reference: Masetti et al. 1983
      doping: [1e14 cm^-3, 1e16 cm^-3, 1e17 cm^-3, 1e18 cm^-3, 1e19 cm^-3, 1e20 cm^-3]
      ratio: [1.77, 1.85, 2.05, 2.13, 1.38, 0.60]
