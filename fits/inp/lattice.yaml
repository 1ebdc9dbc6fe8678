material: start.yaml
measured: {file: lattice.csv, error: 10%}
vary: [mechanisms.acoustic-Gamma.deformation_potential]
magnetic_field: 0.01 T
set: {max_energy: 1.5 eV} # shorter tables, which these thermal carriers never leave
precision: 1%
