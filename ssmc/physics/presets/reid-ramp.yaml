name: reid-ramp
description: >-
  Free electrons in Reid's ramp model gas, the benchmark of null-collision codes. The gas is
  cold: the temperature sets the initial state only. 1 Td is 100 V/m, and 1 Hx is 1e-4 T.
gas_density: 1e23 m^-3
valleys:
  free: {mass: 1}
mechanisms:
  elastic:
    kind: cross-section
    area: 6e-20 m^2
    angular_law: {kind: recoil, mass_ratio: 1.37145e-4}
  inelastic:
    kind: cross-section
    slope: 1e-19 m^2/eV
    energy_change: -0.2 eV
sources:
  - origin: second-hand
    reference: Reid's model, as the benchmarks of other codes state it
    parameters: [valleys, mechanisms]
  - origin: assumed
    reference: Any density gives the same results in reduced units
    parameters: [gas_density]
