# Made by `python fits/make.py ingaas`: change fits/ingaas, and not this file.
# mechanisms.alloy.potential: 0.95 ± 0.12 eV
# mechanisms.impurity.calibration.factor.0: 1.3, not determined
# mechanisms.impurity.calibration.factor.1: 0.842 ± 0.085
# mechanisms.impurity.calibration.factor.2: 1.305 ± 0.076
# doping.yaml: The data do not determine `mechanisms.impurity.calibration.factor.0`: its effect on
#   them is within their errors. Do not quote its value. Fix it, or add measurements that depend on
#   it.
name: ingaas
description: In0.53Ga0.47As with spherical Γ, L and X valleys and alloy scattering, fitted to Hall
  mobilities. All that is not fitted is assumed, so high fields are only a guide.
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
  alloy: {kind: alloy, fraction: 0.47, potential: 0.952 eV, site_volume: 5.05e-29 m^3}
  acoustic-L: {kind: acoustic-elastic, valley: L, deformation_potential: 7 eV}
  acoustic-X: {kind: acoustic-elastic, valley: X, deformation_potential: 7 eV}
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
      doping: [1e15 cm^-3, 1e17 cm^-3, 1e18 cm^-3]
      factor: [1.3, 0.842, 1.3]
published: [sotoodeh-2000-ingaas]
sources:
- origin: assumed
  reference: Recalled from the literature, and not confirmed
  parameters: [density, sound_speed, '*permittivity', valleys, mechanisms]
- origin: assumed
  reference: Values like those of GaAs; no source was found
  parameters: [mechanisms.piezoelectric, mechanisms.Gamma-*, mechanisms.L-*, mechanisms.X-X]
- origin: fitted
  reference: To Sotoodeh et al. 2000 without doping, by fits/ingaas/lattice.yaml
  parameters: [mechanisms.alloy.potential]
- origin: fitted
  reference: To Sotoodeh et al. 2000 at 300 K, by fits/ingaas/doping.yaml
  parameters: [mechanisms.impurity.calibration.factor.0, mechanisms.impurity.calibration.factor.1,
    mechanisms.impurity.calibration.factor.2]
comparison:
  material: ingaas
  fingerprint: 3bc072c567c7
  field: [0, 0.1 kV/cm]
  doping: [0, 1e18 cm^-3]
  temperature: [200 K, 400 K]
  series:
  - quantity: hall_mobility
    reference: Sotoodeh et al. 2000
    fitted: true
    temperature: [100 K, 150 K, 200 K, 300 K, 400 K]
    ratio: [1.001, 1.024, 0.997, 0.975, 1.002]
  - quantity: hall_mobility
    reference: Sotoodeh et al. 2000
    fitted: true
    temperature: [200 K]
    doping: [1e15 cm^-3, 1e16 cm^-3, 1e17 cm^-3, 1e18 cm^-3]
    ratio: [1.043, 1.026, 1.048, 1.049]
  - quantity: hall_mobility
    reference: Sotoodeh et al. 2000
    fitted: true
    temperature: [400 K]
    doping: [1e15 cm^-3, 1e16 cm^-3, 1e17 cm^-3, 1e18 cm^-3]
    ratio: [1.03, 1.029, 1.04, 1.008]
