name: gaas
description: Gallium arsenide with spherical Γ, L and X valleys, in a widely used parameter set.
density: 5320 kg/m^3
sound_speed: 5240 m/s
permittivity: 12.9
optical_permittivity: 10.89
valleys:
  Gamma: {mass: 0.063, nonparabolicity: 0.64 /eV}
  L: {mass: 0.222, count: 4, nonparabolicity: 0.461 /eV, offset: 0.29 eV}
  X: {mass: 0.58, count: 3, nonparabolicity: 0.204 /eV, offset: 0.48 eV}
mechanisms:
  polar: {kind: polar-optical, phonon_energy: 35.36 meV}
  acoustic-Gamma: {kind: acoustic-elastic, valley: Gamma, deformation_potential: 7.01 eV}
  acoustic-L: {kind: acoustic-elastic, valley: L, deformation_potential: 9.2 eV}
  acoustic-X: {kind: acoustic-elastic, valley: X, deformation_potential: 9.0 eV}
  Gamma-L: {kind: intervalley, between: [Gamma, L], phonon_energy: 27.8 meV, coupling: 10e8 eV/cm}
  Gamma-X: {kind: intervalley, between: [Gamma, X], phonon_energy: 29.9 meV, coupling: 10e8 eV/cm}
  L-L: {kind: intervalley, valley: L, phonon_energy: 29.0 meV, coupling: 10e8 eV/cm}
  L-X: {kind: intervalley, between: [L, X], phonon_energy: 29.3 meV, coupling: 5e8 eV/cm}
  X-X: {kind: intervalley, valley: X, phonon_energy: 29.9 meV, coupling: 7e8 eV/cm}
  impurity: {kind: brooks-herring}
published: [bergmann-2020, sotoodeh-2000-gaas]
sources:
  - origin: second-hand
    reference: Chubenko et al. 2021, from a third party's transcription
    parameters: [sound_speed, permittivity, valleys, mechanisms]
  - origin: assumed
    reference: Widely used values, for which no source was confirmed
    parameters:
      [density, optical_permittivity, valleys.Gamma.nonparabolicity, valleys.L.mass, valleys.*.offset]
# Each ratio is the result of ssmc over that of the fit to measurements.
comparison:
  material: gaas
  fingerprint: "e324f64d9e67"
  field: [0, 20 kV/cm]
  doping: [0, 1e17 cm^-3]
  temperature: [150 K, 400 K]
  series:
    - quantity: drift_velocity
      reference: Bergmann et al. 2020
      field: [1 kV/cm, 2 kV/cm, 3 kV/cm, 4 kV/cm, 6 kV/cm, 10 kV/cm, 20 kV/cm]
      ratio: [1.09, 0.96, 0.82, 0.77, 0.84, 0.81, 0.81]
    - quantity: mobility
      reference: Sotoodeh et al. 2000
      temperature: [100 K, 150 K, 200 K, 300 K, 400 K, 500 K]
      ratio: [1.93, 1.14, 0.95, 0.98, 1.16, 1.37]
    - quantity: mobility
      reference: Sotoodeh et al. 2000
      doping: [1e16 cm^-3, 1e17 cm^-3, 1e18 cm^-3, 1e19 cm^-3]
      ratio: [1.19, 1.16, 1.21, 2.41]
