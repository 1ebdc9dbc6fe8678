name: si-fitted
description: >-
  Silicon with the valleys of si and Fermi-Dirac statistics, fitted to drift velocities and to the
  mobility of phosphorus-doped crystals. Its couplings are effective ones, not measured.
density: 2329 kg/m^3
sound_speed: 9040 m/s
permittivity: 11.7
lattice_constant: 5.43095 angstrom
statistics: fermi-dirac
valleys:
  X:
    mass_longitudinal: 0.9163
    mass_transverse: 0.1905
    axes: [[1, 0, 0], [0, 1, 0], [0, 0, 1]]
    count: 6
    nonparabolicity: 0.5 /eV
mechanisms:
  acoustic: {kind: acoustic-elastic, deformation_potential: 6.4 eV}
  g3: {kind: intervalley, type: g, phonon_energy: 720 K, coupling: 6e8 eV/cm}
  f1: {kind: intervalley, type: f, phonon_energy: 220 K, coupling: 1.35e8 eV/cm, first_order: 9 eV}
  f2: {kind: intervalley, type: f, phonon_energy: 550 K, coupling: 2e8 eV/cm}
  f3: {kind: intervalley, type: f, phonon_energy: 685 K, coupling: 2e8 eV/cm, first_order: 28 eV}
  impurity:
    kind: brooks-herring
    calibration:
      doping: [1e16 cm^-3, 1e17 cm^-3, 1e18 cm^-3, 1e19 cm^-3, 3e19 cm^-3, 1e20 cm^-3]
      factor: [1.2, 1.8, 2.65, 3.4, 3.85, 3.65]
published: [canali-1975, scharf-klanner-2015, masetti-1983-phosphorus]
sources:
  - origin: second-hand
    reference: Jacoboni and Reggiani 1983
    parameters: [density, sound_speed, permittivity, lattice_constant, valleys, mechanisms]
  - origin: assumed
    reference: Near the values of Pop et al. 2004, which are recalled and not confirmed
    parameters: [mechanisms.acoustic, mechanisms.g3.coupling]
