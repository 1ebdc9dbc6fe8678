# Made by `python fits/make.py si-full-band`: change fits/si-full-band, and not this file.
# mechanisms.acoustic.deformation_potential: 10.29 ± 0.32 eV
# mechanisms.g3.coupling: (7.9 ± 1.1)e10 eV/m
# mechanisms.hole_acoustic.deformation_potential: 5.09 ± 0.17 eV
# mechanisms.impurity.calibration.factor.0: 1.48 ± 0.42
# mechanisms.impurity.calibration.factor.1: 2.27 ± 0.14
# mechanisms.impurity.calibration.factor.2: 3.078 ± 0.098
# mechanisms.impurity.calibration.factor.3: 3.638 ± 0.094
# mechanisms.hole_impurity.calibration.factor.0: 3.42 ± 0.70
# mechanisms.hole_impurity.calibration.factor.1: 2.79 ± 0.24
# mechanisms.hole_impurity.calibration.factor.2: 3.30 ± 0.14
# mechanisms.hole_impurity.calibration.factor.3: 3.039 ± 0.088
# hole-doping.yaml: At 300 K, the mean free path is below 1/k: momentum relaxes at 1.4e+14 /s.
#   Boltzmann's equation does not hold there. Check the couplings, or take the results as a guide.
# mechanisms.ionisation.rate: (6.81 ± 0.73)e11 1/s
# mechanisms.ionisation.exponent: 3.58 ± 0.53
# ionisation.yaml: At 300 K, the elastic approximation (with equipartition) of 'acoustic' fails: the
#   phonons' energy is not small beside kT. Full bands have no inelastic acoustic phonons: take the
#   results as a guide.
# mechanisms.hole_ionisation.rate: (4.57 ± 0.38)e12 1/s
# hole-ionisation.yaml: At 300 K, the elastic approximation (with equipartition) of 'hole_acoustic'
#   fails: the phonons' energy is not small beside kT. Full bands have no inelastic acoustic
#   phonons: take the results as a guide.
name: si-full-band
description: Silicon for electrons and holes, on tight-binding bands, with impact ionisation. Its
  rates follow the density of states, and their couplings are effective ones, not measured.
density: 2329 kg/m^3
sound_speed: 9040 m/s
permittivity: 11.7
statistics: fermi-dirac
bands:
  kind: tight-binding
  lattice_constant: 5.431 angstrom
  window: 7 eV
  atom: {s: -2.15168 eV, p: 4.22925 eV, d: 13.7895 eV, sstar: 19.1165 eV, spin_orbit: 0.01989 eV}
  hopping: {s_s: -1.95933 eV, sstar_sstar: -4.24135 eV, s_sstar: -1.5223 eV, s_p: 3.02562 eV, sstar_p: 3.15565
      eV, s_d: -2.28485 eV, sstar_d: -0.80993 eV, p_p_sigma: 4.10364 eV, p_p_pi: -1.51801 eV, p_d_sigma: -1.35554
      eV, p_d_pi: 2.38479 eV, d_d_sigma: -1.68136 eV, d_d_pi: 2.5888 eV, d_d_delta: -1.814 eV}
mechanisms:
  acoustic: {kind: acoustic-elastic, carriers: electrons, deformation_potential: 10.3 eV}
  g3: {kind: intervalley, carriers: electrons, type: g, phonon_energy: 720 K, coupling: 7.92e8 eV/cm}
  f1: {kind: intervalley, carriers: electrons, type: f, phonon_energy: 220 K, coupling: 0.3e8 eV/cm}
  f2: {kind: intervalley, carriers: electrons, type: f, phonon_energy: 550 K, coupling: 2e8 eV/cm}
  f3: {kind: intervalley, carriers: electrons, type: f, phonon_energy: 685 K, coupling: 2e8 eV/cm}
  impurity:
    kind: brooks-herring
    carriers: electrons
    calibration:
      doping: [1e16 cm^-3, 1e17 cm^-3, 1e18 cm^-3, 1e19 cm^-3]
      factor: [1.48, 2.27, 3.08, 3.64]
  ionisation: {kind: impact-ionisation, carriers: electrons, rate: 6.81e+11 1/s, threshold: 1.131
      eV, exponent: 3.58, energy_kept: 0.29}
  hole_acoustic: {kind: acoustic-elastic, carriers: holes, deformation_potential: 5.09 eV}
  hole_acoustic_inelastic: {kind: optical, carriers: holes, phonon_energy: 10 meV, coupling: 0.5e8
      eV/cm}
  hole_optical: {kind: optical, carriers: holes, phonon_energy: 63.3 meV, coupling: 6e8 eV/cm}
  hole_impurity:
    kind: brooks-herring
    carriers: holes
    calibration:
      doping: [1e16 cm^-3, 1e17 cm^-3, 1e18 cm^-3, 1e19 cm^-3]
      factor: [3.42, 2.79, 3.3, 3.04]
  hole_ionisation: {kind: impact-ionisation, carriers: holes, rate: 4.57e+12 1/s, threshold: 1.49
      eV, exponent: 2, gap: 1.131 eV}
published: [canali-1975, scharf-klanner-2015, masetti-1983-phosphorus, van-overstraeten-1970, massey-2006,
  canali-1975-holes, scharf-klanner-2015-holes, masetti-1983-boron, van-overstraeten-1970-holes, massey-2006-holes]
sources:
- origin: second-hand
  reference: Jacoboni and Reggiani 1983
  parameters: [density, sound_speed, permittivity, mechanisms.g3, mechanisms.f*]
- origin: second-hand
  reference: Boykin et al. 2004
  parameters: [bands]
- origin: second-hand
  reference: Jungemann and Meinerzhagen 2003
  parameters: [mechanisms.hole_optical.phonon_energy, mechanisms.hole_ionisation.threshold]
- origin: second-hand
  reference: Kamakura et al. 1994
  parameters: [mechanisms.ionisation.energy_kept]
- origin: assumed
  reference: The gap of these bands
  parameters: [mechanisms.ionisation.threshold, mechanisms.hole_ionisation.gap]
- origin: assumed
  reference: Recalled from Jacoboni and Reggiani 1983, and not confirmed. The velocities do not tell
    it from the acoustic deformation potential
  parameters: [mechanisms.hole_optical.coupling]
- origin: assumed
  reference: A typical acoustic phonon of a thermal hole, with a deformation potential of 3 eV
  parameters: [mechanisms.hole_acoustic_inelastic]
- origin: fitted
  reference: To Canali et al. 1975 at 300 K, by fits/si-full-band/lattice.yaml
  parameters: [mechanisms.acoustic.deformation_potential, mechanisms.g3.coupling]
- origin: fitted
  reference: To Canali et al. 1975 at 300 K, by fits/si-full-band/hole-lattice.yaml
  parameters: [mechanisms.hole_acoustic.deformation_potential]
- origin: fitted
  reference: To Masetti et al. 1983 at 300 K, by fits/si-full-band/doping.yaml
  parameters: [mechanisms.impurity.calibration.factor.0, mechanisms.impurity.calibration.factor.1,
    mechanisms.impurity.calibration.factor.2, mechanisms.impurity.calibration.factor.3]
- origin: fitted
  reference: To Masetti et al. 1983 at 300 K, by fits/si-full-band/hole-doping.yaml
  parameters: [mechanisms.hole_impurity.calibration.factor.0, mechanisms.hole_impurity.calibration.factor.1,
    mechanisms.hole_impurity.calibration.factor.2, mechanisms.hole_impurity.calibration.factor.3]
- origin: fitted
  reference: To van Overstraeten and de Man 1970 at 300 K, by fits/si-full-band/ionisation.yaml
  parameters: [mechanisms.ionisation.rate, mechanisms.ionisation.exponent]
- origin: fitted
  reference: To van Overstraeten and de Man 1970 at 300 K, by fits/si-full-band/hole-ionisation.yaml
  parameters: [mechanisms.hole_ionisation.rate]
comparison:
  material: si-full-band
  fingerprint: d94213165c05
  field: [0, 500 kV/cm]
  doping: [0, 1e19 cm^-3]
  temperature: [245 K, 370 K]
  series:
  - quantity: drift_velocity
    reference: Canali et al. 1975
    fitted: true
    field_direction: [1, 1, 1]
    field: [0.1 kV/cm, 1 kV/cm, 3 kV/cm, 10 kV/cm, 25 kV/cm, 50 kV/cm]
    ratio: [0.971, 1.018, 1.038, 1.064, 1.03, 0.978]
  - quantity: mobility
    reference: Masetti et al. 1983, P
    fitted: true
    doping: [1e14 cm^-3, 1e15 cm^-3, 1e16 cm^-3, 3e16 cm^-3, 1e17 cm^-3, 3e17 cm^-3, 1e18 cm^-3, 3e18
        cm^-3, 1e19 cm^-3, 1e20 cm^-3]
    ratio: [0.989, 0.988, 0.998, 1.017, 1.004, 0.995, 1.01, 0.975, 0.985, 1.034]
  - quantity: ionisation_coefficient
    reference: van Overstraeten and de Man 1970
    fitted: true
    field_direction: [1, 1, 1]
    field: [250 kV/cm, 300 kV/cm, 400 kV/cm, 500 kV/cm]
    ratio: [1.067, 0.981, 1.015, 1.012]
  - quantity: ionisation_coefficient
    reference: Massey et al. 2006
    field_direction: [1, 1, 1]
    field: [250 kV/cm, 300 kV/cm, 400 kV/cm, 500 kV/cm]
    ratio: [1.069, 1.061, 1.209, 1.277]
  - quantity: drift_velocity
    reference: Canali et al. 1975
    field_direction: [1, 1, 1]
    temperature: [245 K]
    field: [0.1 kV/cm, 3 kV/cm, 10 kV/cm, 50 kV/cm]
    ratio: [0.896, 0.991, 1.015, 0.894]
  - quantity: drift_velocity
    reference: Canali et al. 1975
    field_direction: [1, 1, 1]
    temperature: [370 K]
    field: [0.1 kV/cm, 3 kV/cm, 10 kV/cm, 50 kV/cm]
    ratio: [1.067, 1.101, 1.12, 1.052]
  - quantity: drift_velocity
    reference: Canali et al. 1975
    field_direction: [1, 1, 1]
    temperature: [430 K]
    field: [0.1 kV/cm, 3 kV/cm, 10 kV/cm, 50 kV/cm]
    ratio: [1.143, 1.158, 1.154, 1.11]
  - quantity: drift_velocity
    reference: Scharf and Klanner 2015
    field: [0.1 kV/cm, 1 kV/cm, 3 kV/cm, 10 kV/cm, 25 kV/cm, 50 kV/cm]
    ratio: [0.922, 0.972, 0.998, 1.013, 0.997, 0.944]
hole_comparison:
  material: si-full-band
  fingerprint: b2b5ec2b7193
  field: [0, 500 kV/cm]
  doping: [0, 1e19 cm^-3]
  temperature: [245 K, 370 K]
  series:
  - quantity: drift_velocity
    reference: Canali et al. 1975
    fitted: true
    field_direction: [1, 1, 1]
    field: [0.1 kV/cm, 1 kV/cm, 3 kV/cm, 10 kV/cm, 25 kV/cm, 50 kV/cm]
    ratio: [1.066, 1.057, 1.003, 0.942, 0.945, 1.011]
  - quantity: mobility
    reference: Masetti et al. 1983, B
    fitted: true
    doping: [1e14 cm^-3, 1e15 cm^-3, 1e16 cm^-3, 3e16 cm^-3, 1e17 cm^-3, 3e17 cm^-3, 1e18 cm^-3, 3e18
        cm^-3, 1e19 cm^-3, 1e20 cm^-3]
    ratio: [1.043, 1.033, 0.99, 0.993, 0.999, 0.995, 1.005, 1.025, 1.001, 0.747]
  - quantity: ionisation_coefficient
    reference: van Overstraeten and de Man 1970
    fitted: true
    field_direction: [1, 1, 1]
    field: [250 kV/cm, 300 kV/cm, 400 kV/cm, 500 kV/cm]
    ratio: [0.89, 0.911, 0.974, 1.155]
  - quantity: ionisation_coefficient
    reference: Massey et al. 2006
    field_direction: [1, 1, 1]
    field: [250 kV/cm, 300 kV/cm, 400 kV/cm, 500 kV/cm]
    ratio: [1.251, 1.28, 1.367, 1.364]
  - quantity: drift_velocity
    reference: Canali et al. 1975
    field_direction: [1, 1, 1]
    temperature: [245 K]
    field: [0.1 kV/cm, 3 kV/cm, 10 kV/cm, 50 kV/cm]
    ratio: [1.06, 0.934, 0.846, 0.952]
  - quantity: drift_velocity
    reference: Canali et al. 1975
    field_direction: [1, 1, 1]
    temperature: [370 K]
    field: [0.1 kV/cm, 3 kV/cm, 10 kV/cm, 50 kV/cm]
    ratio: [1.112, 1.083, 1.04, 1.078]
  - quantity: drift_velocity
    reference: Canali et al. 1975
    field_direction: [1, 1, 1]
    temperature: [430 K]
    field: [0.1 kV/cm, 3 kV/cm, 10 kV/cm, 50 kV/cm]
    ratio: [1.16, 1.144, 1.109, 1.136]
  - quantity: drift_velocity
    reference: Scharf and Klanner 2015
    field: [0.1 kV/cm, 1 kV/cm, 3 kV/cm, 10 kV/cm, 25 kV/cm, 50 kV/cm]
    ratio: [1.065, 1.041, 0.974, 0.965, 0.949, 0.91]
