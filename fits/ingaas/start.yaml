name: ingaas
description: >-
  In0.53Ga0.47As with spherical Γ, L and X valleys and alloy scattering, fitted to Hall mobilities.
  All that is not fitted is assumed, so high fields are only a guide.
density: 5500 kg/m^3
sound_speed: 4740 m/s
permittivity: 13.9
optical_permittivity: 11.6
statistics: fermi-dirac
valleys:
  Gamma: {mass: 0.041, nonparabolicity: 1.24 /eV}
  L: {mass: 0.29, count: 4, nonparabolicity: 0.59 /eV, offset: 0.55 eV}
  X: {mass: 0.68, count: 3, nonparabolicity: 0.54 /eV, offset: 0.67 eV}
mechanisms:
  polar: {kind: polar-optical, phonon_energy: 32.7 meV}
  acoustic-Gamma: {kind: acoustic-inelastic, valley: Gamma, deformation_potential: 7 eV}
  piezoelectric: {kind: piezoelectric, valley: Gamma, coupling: 0.034}
  alloy: {kind: alloy, fraction: 0.47, potential: 0.95 eV, site_volume: 5.05e-29 m^3}
  acoustic-L: {kind: acoustic-elastic, valley: L, deformation_potential: 7 eV}
  acoustic-X: {kind: acoustic-elastic, valley: X, deformation_potential: 7 eV}
  Gamma-L: {kind: intervalley, between: [Gamma, L], phonon_energy: 29 meV, coupling: 10e8 eV/cm}
  Gamma-X: {kind: intervalley, between: [Gamma, X], phonon_energy: 29 meV, coupling: 10e8 eV/cm}
  L-L: {kind: intervalley, valley: L, phonon_energy: 29 meV, coupling: 10e8 eV/cm}
  L-X: {kind: intervalley, between: [L, X], phonon_energy: 29 meV, coupling: 10e8 eV/cm}
  X-X: {kind: intervalley, valley: X, phonon_energy: 29 meV, coupling: 10e8 eV/cm}
  impurity:
    kind: brooks-herring
    calibration: {doping: [1e15 cm^-3, 1e17 cm^-3, 1e18 cm^-3], factor: [1.3, 0.85, 1.3]}
published: [sotoodeh-2000-ingaas]
sources:
  - origin: assumed
    reference: Recalled from the literature, and not confirmed
    parameters: [density, sound_speed, "*permittivity", valleys, mechanisms]
  - origin: assumed
    reference: Values like those of GaAs; no source was found
    parameters: [mechanisms.piezoelectric, mechanisms.Gamma-*, mechanisms.L-*, mechanisms.X-X]
