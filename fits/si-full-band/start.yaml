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
  window: 7 eV  # at 500 kV/cm, one electron in 100,000 is above 5 eV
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
  acoustic: {kind: acoustic-elastic, carriers: electrons, deformation_potential: 10 eV}
  g3: {kind: intervalley, carriers: electrons, type: g, phonon_energy: 720 K, coupling: 8e8 eV/cm}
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
    rate: 6e11 /s
    threshold: 1.131 eV
    exponent: 3
    energy_kept: 0.29
  hole_acoustic: {kind: acoustic-elastic, carriers: holes, deformation_potential: 5.1 eV}
  # With one inelastic phonon alone, a weak field would set the energy modulo that phonon's.
  hole_acoustic_inelastic:
    {kind: optical, carriers: holes, phonon_energy: 10 meV, coupling: 0.5e8 eV/cm}
  hole_optical: {kind: optical, carriers: holes, phonon_energy: 63.3 meV, coupling: 6e8 eV/cm}
  hole_impurity:
    kind: brooks-herring
    carriers: holes
    calibration:
      doping: [1e16 cm^-3, 1e17 cm^-3, 1e18 cm^-3, 1e19 cm^-3]
      factor: [1.2, 1.8, 2.65, 3.4]
  hole_ionisation:
    kind: impact-ionisation
    carriers: holes
    rate: 5e12 /s
    threshold: 1.49 eV
    exponent: 2
    gap: 1.131 eV
published: [canali-1975, scharf-klanner-2015, masetti-1983-phosphorus, van-overstraeten-1970,
  massey-2006, canali-1975-holes, scharf-klanner-2015-holes, masetti-1983-boron,
  van-overstraeten-1970-holes, massey-2006-holes]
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
    reference: >-
      Recalled from Jacoboni and Reggiani 1983, and not confirmed. The velocities do not tell it
      from the acoustic deformation potential
    parameters: [mechanisms.hole_optical.coupling]
  - origin: assumed
    reference: A typical acoustic phonon of a thermal hole, with a deformation potential of 3 eV
    parameters: [mechanisms.hole_acoustic_inelastic]
