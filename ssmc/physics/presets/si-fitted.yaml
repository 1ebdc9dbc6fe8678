# Made by `python fits/make.py si-fitted`: change fits/si-fitted, and not this file.
# mechanisms.f1.coupling: (1.08 ± 0.19)e10 eV/m
# mechanisms.f1.first_order: 9.4 ± 2.9 eV
# mechanisms.f3.first_order: 40 ± 13 eV
# mechanisms.impurity.calibration.factor.0: 1.14 ± 0.19
# mechanisms.impurity.calibration.factor.1: 1.74 ± 0.11
# mechanisms.impurity.calibration.factor.2: 2.643 ± 0.089
# mechanisms.impurity.calibration.factor.3: 3.379 ± 0.090
# mechanisms.impurity.calibration.factor.4: 3.841 ± 0.095
# mechanisms.impurity.calibration.factor.5: 3.651 ± 0.086
name: si-fitted
description: Silicon with the valleys of si and Fermi-Dirac statistics, fitted to drift velocities
  and to the mobility of phosphorus-doped crystals. Its couplings are effective ones, not measured.
density: 2329 kg/m^3
sound_speed: 9040 m/s
permittivity: 11.7
lattice_constant: 5.43095 angstrom
statistics: fermi-dirac
valleys:
  X:
    mass_longitudinal: 0.9163
    mass_transverse: 0.1905
    axes:
    - [1, 0, 0]
    - [0, 1, 0]
    - [0, 0, 1]
    count: 6
    nonparabolicity: 0.5 /eV
mechanisms:
  acoustic: {kind: acoustic-elastic, deformation_potential: 6.4 eV}
  g3: {kind: intervalley, type: g, phonon_energy: 720 K, coupling: 6e8 eV/cm}
  f1: {kind: intervalley, type: f, phonon_energy: 220 K, coupling: 1.08e8 eV/cm, first_order: 9.43
      eV}
  f2: {kind: intervalley, type: f, phonon_energy: 550 K, coupling: 2e8 eV/cm}
  f3: {kind: intervalley, type: f, phonon_energy: 685 K, coupling: 2e8 eV/cm, first_order: 40.2 eV}
  impurity:
    kind: brooks-herring
    calibration:
      doping: [1e16 cm^-3, 1e17 cm^-3, 1e18 cm^-3, 1e19 cm^-3, 3e19 cm^-3, 1e20 cm^-3]
      factor: [1.14, 1.74, 2.64, 3.38, 3.84, 3.65]
published: [canali-1975, scharf-klanner-2015, masetti-1983-phosphorus]
sources:
- origin: second-hand
  reference: Jacoboni and Reggiani 1983
  parameters: [density, sound_speed, permittivity, lattice_constant, valleys, mechanisms]
- origin: assumed
  reference: Near the values of Pop et al. 2004, which are recalled and not confirmed
  parameters: [mechanisms.acoustic, mechanisms.g3.coupling]
- origin: fitted
  reference: To Canali et al. 1975, by fits/si-fitted/lattice.yaml
  parameters: [mechanisms.f1.coupling, mechanisms.f1.first_order, mechanisms.f3.first_order]
- origin: fitted
  reference: To Masetti et al. 1983 at 300 K, by fits/si-fitted/doping.yaml
  parameters: [mechanisms.impurity.calibration.factor.0, mechanisms.impurity.calibration.factor.1,
    mechanisms.impurity.calibration.factor.2, mechanisms.impurity.calibration.factor.3, mechanisms.impurity.calibration.factor.4,
    mechanisms.impurity.calibration.factor.5]
comparison:
  material: si-fitted
  fingerprint: 9f297a9d0faa
  field: [0, 50 kV/cm]
  doping: [0, 1e20 cm^-3]
  temperature: [245 K, 370 K]
  series:
  - quantity: drift_velocity
    reference: Canali et al. 1975
    fitted: true
    field_direction: [1, 1, 1]
    temperature: [245 K]
    field: [0.1 kV/cm, 1 kV/cm, 3 kV/cm, 10 kV/cm, 25 kV/cm, 50 kV/cm]
    ratio: [0.987, 1.045, 1.008, 0.971, 0.956, 0.943]
  - quantity: drift_velocity
    reference: Canali et al. 1975
    fitted: true
    field_direction: [1, 1, 1]
    temperature: [300 K]
    field: [0.1 kV/cm, 1 kV/cm, 3 kV/cm, 10 kV/cm, 25 kV/cm, 50 kV/cm, 100 kV/cm]
    ratio: [0.982, 1.013, 0.997, 0.981, 1.0, 1.002, 0.997]
  - quantity: drift_velocity
    reference: Canali et al. 1975
    fitted: true
    field_direction: [1, 1, 1]
    temperature: [370 K]
    field: [0.1 kV/cm, 1 kV/cm, 3 kV/cm, 10 kV/cm, 25 kV/cm, 50 kV/cm]
    ratio: [0.974, 0.994, 0.988, 0.979, 1.019, 1.044]
  - quantity: mobility
    reference: Masetti et al. 1983, P
    fitted: true
    doping: [1e14 cm^-3, 1e15 cm^-3, 1e16 cm^-3, 3e16 cm^-3, 1e17 cm^-3, 3e17 cm^-3, 1e18 cm^-3, 3e18
        cm^-3, 1e19 cm^-3, 2e19 cm^-3, 5e19 cm^-3, 1e20 cm^-3]
    ratio: [0.986, 0.983, 0.99, 1.003, 0.992, 0.997, 0.994, 1.007, 1.013, 1.002, 1.015, 1.004]
  - quantity: drift_velocity
    reference: Scharf and Klanner 2015
    temperature: [245 K]
    field: [0.1 kV/cm, 1 kV/cm, 3 kV/cm, 10 kV/cm, 25 kV/cm, 50 kV/cm]
    ratio: [0.93, 0.961, 0.926, 0.921, 0.944, 0.964]
  - quantity: drift_velocity
    reference: Scharf and Klanner 2015
    temperature: [300 K]
    field: [0.1 kV/cm, 1 kV/cm, 3 kV/cm, 10 kV/cm, 25 kV/cm, 50 kV/cm]
    ratio: [0.925, 0.959, 0.953, 0.945, 0.951, 0.953]
  - quantity: drift_velocity
    reference: Scharf and Klanner 2015
    temperature: [333 K]
    field: [0.1 kV/cm, 1 kV/cm, 3 kV/cm, 10 kV/cm, 25 kV/cm, 50 kV/cm]
    ratio: [0.918, 0.971, 0.976, 0.954, 0.951, 0.942]
