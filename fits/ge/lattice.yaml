material: start.yaml
measured: {file: lattice.csv, error: 10%}
vary: [mechanisms.acoustic-L.deformation_potential]
set: {max_energy: 1.5 eV} # shorter tables, which these thermal carriers never leave
trajectories: 1024
