# Made by `python fits/make.py ge`: change fits/ge, and not this file.
# mechanisms.acoustic-L.deformation_potential: 11.90 ± 0.41 eV
name: ge
description: Germanium with four ellipsoidal L valleys, Γ and six Δ valleys, and inelastic acoustic
  phonons, fitted to the drift mobility of pure crystals. Its impurity scattering is not calibrated.
density: 5320 kg/m^3
sound_speed: 5400 m/s
permittivity: 16.2
statistics: fermi-dirac
valleys:
  L:
    mass_longitudinal: 1.588
    mass_transverse: 0.081
    axes:
    - [1, 1, 1]
    - [-1, 1, 1]
    - [1, -1, 1]
    - [1, 1, -1]
    nonparabolicity: 0.3 /eV
  Gamma: {mass: 0.037, offset: 0.14 eV}
  Delta:
    mass_longitudinal: 1.353
    mass_transverse: 0.288
    axes:
    - [1, 0, 0]
    - [0, 1, 0]
    - [0, 0, 1]
    count: 6
    offset: 0.18 eV
mechanisms:
  acoustic-L: {kind: acoustic-inelastic, valley: L, deformation_potential: 11.9 eV}
  optical: {kind: optical, valley: L, phonon_energy: 430 K, coupling: 5.5e8 eV/cm}
  L-L: {kind: intervalley, valley: L, phonon_energy: 27.3 meV, coupling: 3e8 eV/cm}
  L-L-low: {kind: intervalley, valley: L, phonon_energy: 10.3 meV, coupling: 0.2e8 eV/cm}
  acoustic-Gamma: {kind: acoustic-elastic, valley: Gamma, deformation_potential: 5 eV}
  acoustic-Delta: {kind: acoustic-elastic, valley: Delta, deformation_potential: 9 eV}
  L-Gamma:
    kind: intervalley
    between: [L, Gamma]
    phonon_energy: 320 K
    coupling: 2e8 eV/cm
  L-Delta:
    kind: intervalley
    between: [L, Delta]
    phonon_energy: 320 K
    coupling: 4.06e8 eV/cm
  Gamma-Delta:
    kind: intervalley
    between: [Gamma, Delta]
    phonon_energy: 320 K
    coupling: 10e8 eV/cm
  g1: {kind: intervalley, valley: Delta, type: g, phonon_energy: 100 K, coupling: 0.79e8 eV/cm}
  g2: {kind: intervalley, valley: Delta, type: g, phonon_energy: 430 K, coupling: 9.5e8 eV/cm}
  impurity: {kind: brooks-herring}
published: [omar-reggiani-1987, bruyneel-2006-100, bruyneel-2006-111]
sources:
- origin: assumed
  reference: Recalled from the literature, and not confirmed
  parameters: [valleys, mechanisms]
- origin: second-hand
  reference: The tables of the simulator G4CMP
  parameters: [permittivity, valleys.L, mechanisms.L-L, mechanisms.L-L-low]
- origin: second-hand
  reference: The tables of the simulator Archimedes
  parameters: [density, sound_speed]
- origin: fitted
  reference: To Omar and Reggiani 1987, by fits/ge/lattice.yaml
  parameters: [mechanisms.acoustic-L.deformation_potential]
comparison:
  material: ge
  fingerprint: 337c637746d7
  field: [0, 3 kV/cm]
  doping: [0, 0]
  temperature: [77 K, 300 K]
  series:
  - quantity: mobility
    reference: Omar and Reggiani 1987
    fitted: true
    temperature: [77 K, 120 K, 200 K, 300 K]
    ratio: [1.04, 1.02, 0.978, 0.948]
  - quantity: drift_velocity
    reference: Bruyneel et al. 2006
    field_direction: [1, 0, 0]
    temperature: [78 K]
    field: [0.1 kV/cm, 0.5 kV/cm, 3 kV/cm]
    ratio: [0.988, 0.943, 0.783]
  - quantity: drift_velocity
    reference: Bruyneel et al. 2006
    field_direction: [1, 1, 1]
    temperature: [78 K]
    field: [0.1 kV/cm, 0.5 kV/cm, 3 kV/cm]
    ratio: [0.935, 0.793, 0.89]
