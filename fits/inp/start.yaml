name: inp
description: >-
  Indium phosphide with spherical Γ, L and X valleys, fitted to Hall mobilities. Its upper valleys
  and their couplings are assumed, so high fields are only a guide.
density: 4810 kg/m^3
sound_speed: 5130 m/s
permittivity: 12.5
optical_permittivity: 9.61
statistics: fermi-dirac
valleys:
  Gamma: {mass: 0.0795, nonparabolicity: 0.627 /eV}
  L: {mass: 0.26, count: 4, nonparabolicity: 0.23 /eV, offset: 0.59 eV}
  X: {mass: 0.325, count: 3, nonparabolicity: 0.38 /eV, offset: 0.85 eV}
mechanisms:
  polar: {kind: polar-optical, phonon_energy: 42.4 meV}
  acoustic-Gamma: {kind: acoustic-inelastic, valley: Gamma, deformation_potential: 14.2 eV}
  piezoelectric: {kind: piezoelectric, valley: Gamma, coupling: 0.013}
  acoustic-L: {kind: acoustic-elastic, valley: L, deformation_potential: 6.2 eV}
  acoustic-X: {kind: acoustic-elastic, valley: X, deformation_potential: 6.2 eV}
  Gamma-L: {kind: intervalley, between: [Gamma, L], phonon_energy: 29 meV, coupling: 10e8 eV/cm}
  Gamma-X: {kind: intervalley, between: [Gamma, X], phonon_energy: 29 meV, coupling: 10e8 eV/cm}
  L-L: {kind: intervalley, valley: L, phonon_energy: 29 meV, coupling: 10e8 eV/cm}
  L-X: {kind: intervalley, between: [L, X], phonon_energy: 29 meV, coupling: 10e8 eV/cm}
  X-X: {kind: intervalley, valley: X, phonon_energy: 29 meV, coupling: 10e8 eV/cm}
  impurity:
    kind: brooks-herring
    calibration: {doping: [1e18 cm^-3], factor: [0.56]} # more values would not differ
published: [sotoodeh-2000-inp]
sources:
  - origin: second-hand
    reference: The tables of the simulator Archimedes
    parameters:
      [density, sound_speed, "*permittivity", valleys.Gamma.mass, mechanisms.polar, mechanisms.acoustic-*]
  - origin: second-hand
    reference: Rode's value
    parameters: [mechanisms.piezoelectric]
  - origin: assumed
    reference: Recalled from the literature, and not confirmed
    parameters: [valleys.Gamma.nonparabolicity, valleys.L, valleys.X]
  - origin: assumed
    reference: Values like those of GaAs; no source was found
    parameters: [mechanisms.Gamma-*, mechanisms.L-*, mechanisms.X-X]
