# Made by `python fits/make.py gan`: change fits/gan, and not this file.
# mechanisms.acoustic-Gamma.deformation_potential: 14.4 ± 1.7 eV
# mechanisms.impurity.calibration.factor.0: 5.3 ± 1.1
# mechanisms.impurity.calibration.factor.1: 4.99 ± 0.35
# mechanisms.impurity.calibration.factor.2: 4.56 ± 0.19
name: gan
description: Wurtzite gallium nitride with spherical Γ1, M-L and Γ3 valleys, fitted to Hall mobilities.
  It has no dislocations and no anisotropy.
density: 6087 kg/m^3
sound_speed: 6560 m/s
permittivity: 9.7
optical_permittivity: 5.28
statistics: fermi-dirac
valleys:
  Gamma: {mass: 0.2, nonparabolicity: 0.189 /eV}
  ML: {mass: 0.4, count: 6, nonparabolicity: 0.065 /eV, offset: 1.34 eV}
  Gamma3: {mass: 0.6, nonparabolicity: 0.029 /eV, offset: 2.14 eV}
mechanisms:
  polar: {kind: polar-optical, phonon_energy: 92.12 meV}
  acoustic-Gamma: {kind: acoustic-inelastic, valley: Gamma, deformation_potential: 14.4 eV}
  piezoelectric: {kind: piezoelectric, valley: Gamma, coupling: 0.137}
  acoustic-ML: {kind: acoustic-elastic, valley: ML, deformation_potential: 8.3 eV}
  acoustic-Gamma3: {kind: acoustic-elastic, valley: Gamma3, deformation_potential: 8.3 eV}
  Gamma-ML:
    kind: intervalley
    between: [Gamma, ML]
    phonon_energy: 92.12 meV
    coupling: 10e8 eV/cm
  Gamma-Gamma3:
    kind: intervalley
    between: [Gamma, Gamma3]
    phonon_energy: 92.12 meV
    coupling: 10e8 eV/cm
  ML-ML: {kind: intervalley, valley: ML, phonon_energy: 92.12 meV, coupling: 10e8 eV/cm}
  ML-Gamma3:
    kind: intervalley
    between: [ML, Gamma3]
    phonon_energy: 92.12 meV
    coupling: 10e8 eV/cm
  impurity:
    kind: brooks-herring
    calibration:
      doping: [1e16 cm^-3, 1e17 cm^-3, 1e18 cm^-3]
      factor: [5.35, 4.99, 4.56]
published: [schwierz-2005]
sources:
- origin: second-hand
  reference: The tables of the simulator Archimedes
  parameters: [density, sound_speed, '*permittivity', valleys, mechanisms]
- origin: assumed
  reference: The polar phonon's energy
  parameters: [mechanisms.Gamma-*.phonon_energy, mechanisms.ML-*.phonon_energy]
- origin: fitted
  reference: To Schwierz 2005 without doping, by fits/gan/lattice.yaml
  parameters: [mechanisms.acoustic-Gamma.deformation_potential]
- origin: fitted
  reference: To Schwierz 2005 at 350 K, by fits/gan/doping.yaml
  parameters: [mechanisms.impurity.calibration.factor.0, mechanisms.impurity.calibration.factor.1,
    mechanisms.impurity.calibration.factor.2]
comparison:
  material: gan
  fingerprint: bae38fdc97b2
  field: [0, 0.1 kV/cm]
  doping: [0, 1e17 cm^-3]
  temperature: [300 K, 400 K]
  series:
  - quantity: hall_mobility
    reference: Schwierz 2005
    fitted: true
    temperature: [250 K, 300 K, 400 K, 500 K]
    ratio: [0.848, 0.939, 1.087, 1.239]
  - quantity: hall_mobility
    reference: Schwierz 2005
    fitted: true
    temperature: [300 K]
    doping: [1e15 cm^-3, 1e16 cm^-3, 1e17 cm^-3, 1e18 cm^-3]
    ratio: [0.936, 0.902, 0.86, 0.835]
  - quantity: hall_mobility
    reference: Schwierz 2005
    fitted: true
    temperature: [400 K]
    doping: [1e15 cm^-3, 1e16 cm^-3, 1e17 cm^-3, 1e18 cm^-3]
    ratio: [1.087, 1.081, 1.113, 1.128]
