name: gaas-fitted
description: >-
  Gallium arsenide as in gaas, with piezoelectric and inelastic acoustic scattering and Fermi-Dirac
  statistics, fitted to Hall mobilities.
density: 5320 kg/m^3
sound_speed: 5240 m/s
permittivity: 12.9
optical_permittivity: 10.89
statistics: fermi-dirac
valleys:
  Gamma: {mass: 0.063, nonparabolicity: 0.64 /eV}
  L: {mass: 0.222, count: 4, nonparabolicity: 0.461 /eV, offset: 0.29 eV}
  X: {mass: 0.58, count: 3, nonparabolicity: 0.204 /eV, offset: 0.48 eV}
mechanisms:
  polar: {kind: polar-optical, phonon_energy: 35.36 meV}
  acoustic-Gamma: {kind: acoustic-inelastic, valley: Gamma, deformation_potential: 12 eV}
  piezoelectric: {kind: piezoelectric, valley: Gamma, coupling: 0.052}
  acoustic-L: {kind: acoustic-elastic, valley: L, deformation_potential: 9.2 eV}
  acoustic-X: {kind: acoustic-elastic, valley: X, deformation_potential: 9.0 eV}
  Gamma-L: {kind: intervalley, between: [Gamma, L], phonon_energy: 27.8 meV, coupling: 10e8 eV/cm}
  Gamma-X: {kind: intervalley, between: [Gamma, X], phonon_energy: 29.9 meV, coupling: 10e8 eV/cm}
  L-L: {kind: intervalley, valley: L, phonon_energy: 29.0 meV, coupling: 10e8 eV/cm}
  L-X: {kind: intervalley, between: [L, X], phonon_energy: 29.3 meV, coupling: 5e8 eV/cm}
  X-X: {kind: intervalley, valley: X, phonon_energy: 29.9 meV, coupling: 7e8 eV/cm}
  impurity:
    kind: brooks-herring
    calibration: {doping: [1e15 cm^-3, 1e17 cm^-3, 1e18 cm^-3], factor: [3, 1.25, 1.35]}
published: [bergmann-2020, sotoodeh-2000-gaas]
sources:
  - origin: second-hand
    reference: Chubenko et al. 2021, from a third party's transcription
    parameters: [sound_speed, permittivity, valleys, mechanisms]
  - origin: second-hand
    reference: Rode's value
    parameters: [mechanisms.piezoelectric]
  - origin: assumed
    reference: Widely used values, for which no source was confirmed
    parameters:
      [density, optical_permittivity, valleys.Gamma.nonparabolicity, valleys.L.mass, valleys.*.offset]
