# Made by `python fits/make.py si-full-band`: change fits/si-full-band, and not this file.
# mechanisms.acoustic.deformation_potential: 10.28 ± 0.31 eV
# mechanisms.g3.coupling: (7.9 ± 1.1)e10 eV/m
# mechanisms.hole_acoustic.deformation_potential: 5.10 ± 0.17 eV
# mechanisms.impurity.calibration.factor.0: 1.56 ± 0.21
# mechanisms.impurity.calibration.factor.1: 2.26 ± 0.13
# mechanisms.impurity.calibration.factor.2: 3.08 ± 0.10
# mechanisms.impurity.calibration.factor.3: 3.624 ± 0.089
# mechanisms.hole_impurity.calibration.factor.0: 3.23 ± 0.66
# mechanisms.hole_impurity.calibration.factor.1: 2.73 ± 0.24
# mechanisms.hole_impurity.calibration.factor.2: 3.34 ± 0.14
# mechanisms.hole_impurity.calibration.factor.3: 3.066 ± 0.092
# hole-doping.yaml: At 300 K, the mean free path is below 1/k: momentum relaxes at 1.4e+14 /s.
#   Boltzmann's equation does not hold there. Check the couplings, or take the results as a guide.
# mechanisms.ionisation.rate: (6.42 ± 0.57)e11 1/s
# mechanisms.ionisation.exponent: 3.54 ± 0.65
# ionisation.yaml: At 300 K, the elastic approximation (with equipartition) of 'acoustic' fails: the
#   phonons' energy is not small beside kT. Full bands have no inelastic acoustic phonons: take the
#   results as a guide.
# mechanisms.hole_ionisation.rate: 5.3e+12 1/s, not determined
# mechanisms.hole_ionisation.exponent: 2.11, not determined
# hole-ionisation.yaml: The data do not determine `mechanisms.hole_ionisation.rate`: a change of
#   `mechanisms.hole_ionisation.exponent` makes up for it. Do not quote its value. Fix it, or add
#   measurements that depend on it.
# hole-ionisation.yaml: The data do not determine `mechanisms.hole_ionisation.exponent`: a change of
#   `mechanisms.hole_ionisation.rate` makes up for it. Do not quote its value. Fix it, or add
#   measurements that depend on it.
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
      factor: [1.56, 2.26, 3.08, 3.62]
  ionisation: {kind: impact-ionisation, carriers: electrons, rate: 6.42e+11 1/s, threshold: 1.131
      eV, exponent: 3.54, energy_kept: 0.29}
  hole_acoustic: {kind: acoustic-elastic, carriers: holes, deformation_potential: 5.1 eV}
  hole_acoustic_inelastic: {kind: optical, carriers: holes, phonon_energy: 10 meV, coupling: 0.5e8
      eV/cm}
  hole_optical: {kind: optical, carriers: holes, phonon_energy: 63.3 meV, coupling: 6e8 eV/cm}
  hole_impurity:
    kind: brooks-herring
    carriers: holes
    calibration:
      doping: [1e16 cm^-3, 1e17 cm^-3, 1e18 cm^-3, 1e19 cm^-3]
      factor: [3.23, 2.73, 3.34, 3.07]
  hole_ionisation: {kind: impact-ionisation, carriers: holes, rate: 5.3e+12 1/s, threshold: 1.49 eV,
    exponent: 2.11, gap: 1.131 eV}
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
  parameters: [mechanisms.hole_ionisation.rate, mechanisms.hole_ionisation.exponent]
comparison:
  material: si-full-band
  fingerprint: 810545871a57
  field: [0, 500 kV/cm]
  doping: [0, 1e19 cm^-3]
  temperature: [245 K, 370 K]
  series:
  - quantity: drift_velocity
    reference: Canali et al. 1975
    fitted: true
    field_direction: [1, 1, 1]
    field: [0.1 kV/cm, 1 kV/cm, 3 kV/cm, 10 kV/cm, 25 kV/cm, 50 kV/cm]
    ratio: [0.977, 1.014, 1.039, 1.067, 1.033, 0.978]
  - quantity: mobility
    reference: Masetti et al. 1983, P
    fitted: true
    doping: [1e14 cm^-3, 1e15 cm^-3, 1e16 cm^-3, 3e16 cm^-3, 1e17 cm^-3, 3e17 cm^-3, 1e18 cm^-3, 3e18
        cm^-3, 1e19 cm^-3, 1e20 cm^-3]
    ratio: [0.984, 0.985, 0.999, 1.011, 1.003, 1.002, 0.997, 0.973, 0.998, 1.039]
  - quantity: ionisation_coefficient
    reference: van Overstraeten and de Man 1970
    fitted: true
    field_direction: [1, 1, 1]
    field: [250 kV/cm, 300 kV/cm, 400 kV/cm, 500 kV/cm]
    ratio: [1.036, 0.972, 0.947, 1.001]
  - quantity: ionisation_coefficient
    reference: Massey et al. 2006
    field_direction: [1, 1, 1]
    field: [250 kV/cm, 300 kV/cm, 400 kV/cm, 500 kV/cm]
    ratio: [1.038, 1.051, 1.128, 1.262]
  - quantity: drift_velocity
    reference: Canali et al. 1975
    field_direction: [1, 1, 1]
    temperature: [245 K]
    field: [0.1 kV/cm, 3 kV/cm, 10 kV/cm, 50 kV/cm]
    ratio: [0.894, 0.994, 1.006, 0.895]
  - quantity: drift_velocity
    reference: Canali et al. 1975
    field_direction: [1, 1, 1]
    temperature: [370 K]
    field: [0.1 kV/cm, 3 kV/cm, 10 kV/cm, 50 kV/cm]
    ratio: [1.058, 1.104, 1.115, 1.058]
  - quantity: drift_velocity
    reference: Canali et al. 1975
    field_direction: [1, 1, 1]
    temperature: [430 K]
    field: [0.1 kV/cm, 3 kV/cm, 10 kV/cm, 50 kV/cm]
    ratio: [1.13, 1.147, 1.151, 1.112]
  - quantity: drift_velocity
    reference: Scharf and Klanner 2015
    field: [0.1 kV/cm, 1 kV/cm, 3 kV/cm, 10 kV/cm, 25 kV/cm, 50 kV/cm]
    ratio: [0.919, 0.971, 0.993, 1.01, 0.997, 0.946]
hole_comparison:
  material: si-full-band
  fingerprint: 36645d646508
  field: [0, 500 kV/cm]
  doping: [0, 1e19 cm^-3]
  temperature: [245 K, 370 K]
  series:
  - quantity: drift_velocity
    reference: Canali et al. 1975
    fitted: true
    field_direction: [1, 1, 1]
    field: [0.1 kV/cm, 1 kV/cm, 3 kV/cm, 10 kV/cm, 25 kV/cm, 50 kV/cm]
    ratio: [1.079, 1.067, 1.01, 0.938, 0.942, 1.014]
  - quantity: mobility
    reference: Masetti et al. 1983, B
    fitted: true
    doping: [1e14 cm^-3, 1e15 cm^-3, 1e16 cm^-3, 3e16 cm^-3, 1e17 cm^-3, 3e17 cm^-3, 1e18 cm^-3, 3e18
        cm^-3, 1e19 cm^-3, 1e20 cm^-3]
    ratio: [1.049, 1.029, 1.001, 1.006, 1.009, 1.013, 0.999, 1.016, 0.989, 0.743]
  - quantity: ionisation_coefficient
    reference: van Overstraeten and de Man 1970
    fitted: true
    field_direction: [1, 1, 1]
    field: [250 kV/cm, 300 kV/cm, 400 kV/cm, 500 kV/cm]
    ratio: [0.942, 0.943, 1.018, 1.225]
  - quantity: ionisation_coefficient
    reference: Massey et al. 2006
    field_direction: [1, 1, 1]
    field: [250 kV/cm, 300 kV/cm, 400 kV/cm, 500 kV/cm]
    ratio: [1.324, 1.325, 1.428, 1.448]
  - quantity: drift_velocity
    reference: Canali et al. 1975
    field_direction: [1, 1, 1]
    temperature: [245 K]
    field: [0.1 kV/cm, 3 kV/cm, 10 kV/cm, 50 kV/cm]
    ratio: [1.053, 0.927, 0.853, 0.951]
  - quantity: drift_velocity
    reference: Canali et al. 1975
    field_direction: [1, 1, 1]
    temperature: [370 K]
    field: [0.1 kV/cm, 3 kV/cm, 10 kV/cm, 50 kV/cm]
    ratio: [1.11, 1.094, 1.034, 1.079]
  - quantity: drift_velocity
    reference: Canali et al. 1975
    field_direction: [1, 1, 1]
    temperature: [430 K]
    field: [0.1 kV/cm, 3 kV/cm, 10 kV/cm, 50 kV/cm]
    ratio: [1.147, 1.148, 1.099, 1.13]
  - quantity: drift_velocity
    reference: Scharf and Klanner 2015
    field: [0.1 kV/cm, 1 kV/cm, 3 kV/cm, 10 kV/cm, 25 kV/cm, 50 kV/cm]
    ratio: [1.057, 1.05, 0.969, 0.957, 0.95, 0.911]
