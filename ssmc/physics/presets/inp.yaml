# Made by `python fits/make.py inp`: change fits/inp, and not this file.
# mechanisms.acoustic-Gamma.deformation_potential: 14.3 ± 1.8 eV
# mechanisms.impurity.calibration.factor.0: 0.553 ± 0.041
name: inp
description: Indium phosphide with spherical Γ, L and X valleys, fitted to Hall mobilities. Its upper
  valleys and their couplings are assumed, so high fields are only a guide.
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
  acoustic-Gamma: {kind: acoustic-inelastic, valley: Gamma, deformation_potential: 14.3 eV}
  piezoelectric: {kind: piezoelectric, valley: Gamma, coupling: 0.013}
  acoustic-L: {kind: acoustic-elastic, valley: L, deformation_potential: 6.2 eV}
  acoustic-X: {kind: acoustic-elastic, valley: X, deformation_potential: 6.2 eV}
  Gamma-L:
    kind: intervalley
    between: [Gamma, L]
    phonon_energy: 29 meV
    coupling: 10e8 eV/cm
  Gamma-X:
    kind: intervalley
    between: [Gamma, X]
    phonon_energy: 29 meV
    coupling: 10e8 eV/cm
  L-L: {kind: intervalley, valley: L, phonon_energy: 29 meV, coupling: 10e8 eV/cm}
  L-X:
    kind: intervalley
    between: [L, X]
    phonon_energy: 29 meV
    coupling: 10e8 eV/cm
  X-X: {kind: intervalley, valley: X, phonon_energy: 29 meV, coupling: 10e8 eV/cm}
  impurity:
    kind: brooks-herring
    calibration:
      doping: [1e18 cm^-3]
      factor: [0.553]
published: [sotoodeh-2000-inp]
sources:
- origin: second-hand
  reference: The tables of the simulator Archimedes
  parameters: [density, sound_speed, '*permittivity', valleys.Gamma.mass, mechanisms.polar, mechanisms.acoustic-*]
- origin: second-hand
  reference: Rode's value
  parameters: [mechanisms.piezoelectric]
- origin: assumed
  reference: Recalled from the literature, and not confirmed
  parameters: [valleys.Gamma.nonparabolicity, valleys.L, valleys.X]
- origin: assumed
  reference: Values like those of GaAs; no source was found
  parameters: [mechanisms.Gamma-*, mechanisms.L-*, mechanisms.X-X]
- origin: fitted
  reference: To Sotoodeh et al. 2000 without doping, by fits/inp/lattice.yaml
  parameters: [mechanisms.acoustic-Gamma.deformation_potential]
- origin: fitted
  reference: To Sotoodeh et al. 2000 at 300 K, by fits/inp/doping.yaml
  parameters: [mechanisms.impurity.calibration.factor.0]
comparison:
  material: inp
  fingerprint: 9b71fb4f718a
  field: [0, 0.1 kV/cm]
  doping: [0, 1e18 cm^-3]
  temperature: [200 K, 400 K]
  series:
  - quantity: hall_mobility
    reference: Sotoodeh et al. 2000
    fitted: true
    temperature: [100 K, 150 K, 200 K, 300 K, 400 K]
    ratio: [1.55, 1.179, 1.026, 0.937, 0.961]
  - quantity: hall_mobility
    reference: Sotoodeh et al. 2000
    fitted: true
    temperature: [200 K]
    doping: [1e15 cm^-3, 1e16 cm^-3, 1e17 cm^-3, 1e18 cm^-3]
    ratio: [1.103, 1.137, 1.065, 1.024]
  - quantity: hall_mobility
    reference: Sotoodeh et al. 2000
    fitted: true
    temperature: [400 K]
    doping: [1e15 cm^-3, 1e16 cm^-3, 1e17 cm^-3, 1e18 cm^-3]
    ratio: [0.989, 1.016, 1.014, 1.046]
