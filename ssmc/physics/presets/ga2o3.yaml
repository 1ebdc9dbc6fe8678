name: ga2o3
description: >-
  β-Ga2O3 as one spherical valley, with one polar mode that stands for twelve. It is not fitted, and
  has not been compared with measurements.
density: 5880 kg/m^3
sound_speed: 6800 m/s
permittivity: 10.2
optical_permittivity: 3.573
valid_energy: 2 eV
statistics: fermi-dirac
valleys:
  Gamma: {mass: 0.284, nonparabolicity: 0.106 /eV}
mechanisms:
  polar: {kind: polar-optical, phonon_energy: 44 meV}
  optical: {kind: optical, phonon_energy: 90 meV, coupling: 8.05e8 eV/cm}
  acoustic: {kind: acoustic-inelastic, deformation_potential: 4.8 eV}
  piezoelectric: {kind: piezoelectric, coupling: 0}
  impurity: {kind: brooks-herring}
sources:
  - origin: second-hand
    reference: The tables of the simulator ViennaEMC
    parameters: [density, sound_speed, "*permittivity", valleys, mechanisms]
  - origin: assumed
    reference: The crystal has a centre of inversion
    parameters: [mechanisms.piezoelectric]
