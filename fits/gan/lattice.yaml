material: start.yaml
measured: {file: lattice.csv, error: 10%}
vary: [mechanisms.acoustic-Gamma.deformation_potential]
magnetic_field: 0.01 T
set: {max_energy: 2.5 eV} # shorter tables, which these thermal carriers never leave
# Carriers start in equilibrium, so short trajectories serve.
trajectories: 256
burn_in: 20 ps
duration: 20 ps
