# Not calibrated: this is fits/si-full-band/start.yaml.
name: si-full-band
description: >-
  Silicon for electrons and holes, on tight-binding bands, with impact ionisation. Its rates follow
  the density of states, and their couplings are effective ones, not measured.
density: 2329 kg/m^3
sound_speed: 9040 m/s
permittivity: 11.7
statistics: fermi-dirac
bands:
  kind: tight-binding
  lattice_constant: 5.431 angstrom
  atom: {s: -2.15168 eV, p: 4.22925 eV, d: 13.7895 eV, sstar: 19.1165 eV, spin_orbit: 0.01989 eV}
  hopping:
    s_s: -1.95933 eV
    sstar_sstar: -4.24135 eV
    s_sstar: -1.5223 eV
    s_p: 3.02562 eV
    sstar_p: 3.15565 eV
    s_d: -2.28485 eV
    sstar_d: -0.80993 eV
    p_p_sigma: 4.10364 eV
    p_p_pi: -1.51801 eV
    p_d_sigma: -1.35554 eV
    p_d_pi: 2.38479 eV
    d_d_sigma: -1.68136 eV
    d_d_pi: 2.5888 eV
    d_d_delta: -1.814 eV
mechanisms:
  acoustic: {kind: acoustic-elastic, carriers: electrons, deformation_potential: 9 eV}
  g3: {kind: intervalley, carriers: electrons, type: g, phonon_energy: 720 K, coupling: 11e8 eV/cm}
  f1: {kind: intervalley, carriers: electrons, type: f, phonon_energy: 220 K, coupling: 0.3e8 eV/cm}
  f2: {kind: intervalley, carriers: electrons, type: f, phonon_energy: 550 K, coupling: 2e8 eV/cm}
  f3: {kind: intervalley, carriers: electrons, type: f, phonon_energy: 685 K, coupling: 2e8 eV/cm}
  impurity:
    kind: brooks-herring
    carriers: electrons
    calibration:
      doping: [1e16 cm^-3, 1e17 cm^-3, 1e18 cm^-3, 1e19 cm^-3]
      factor: [1.2, 1.8, 2.65, 3.4]
  ionisation:
    kind: impact-ionisation
    carriers: electrons
    rate: 1.49e11 /s
    threshold: 1.131 eV
    exponent: 3
    gap: 1.131 eV
  hole_acoustic: {kind: acoustic-elastic, carriers: holes, deformation_potential: 5 eV}
  hole_optical: {kind: optical, carriers: holes, phonon_energy: 63.3 meV, coupling: 8.7e8 eV/cm}
  hole_impurity:
    kind: brooks-herring
    carriers: holes
    calibration:
      doping: [1e16 cm^-3, 1e17 cm^-3, 1e18 cm^-3, 1e19 cm^-3]
      factor: [1.2, 1.8, 2.65, 3.4]
  hole_ionisation:
    kind: impact-ionisation
    carriers: holes
    rate: 1.14e12 /s
    threshold: 1.49 eV
    exponent: 3.4
    gap: 1.131 eV
sources:
  - origin: second-hand
    reference: Jacoboni and Reggiani 1983
    parameters: [density, sound_speed, permittivity, mechanisms]
  - origin: second-hand
    reference: Boykin et al. 2004
    parameters: [bands]
  - origin: second-hand
    reference: Jungemann and Meinerzhagen 2003, where they go with other bands
    parameters: [mechanisms.hole_optical, mechanisms.*ionisation]
  - origin: assumed
    reference: Not calibrated
    parameters: [mechanisms.hole_acoustic, mechanisms.*impurity]
  - origin: assumed
    reference: The gap of these bands
    parameters: [mechanisms.*ionisation.gap, mechanisms.ionisation.threshold]
