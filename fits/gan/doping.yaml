material: start.yaml
measured: {file: doping.csv, error: 3%}
vary:
  - mechanisms.impurity.calibration.factor.0
  - mechanisms.impurity.calibration.factor.1
  - mechanisms.impurity.calibration.factor.2
magnetic_field: 0.01 T
set: {max_energy: 2.5 eV} # shorter tables, which these thermal carriers never leave
# Carriers start in equilibrium, so short trajectories serve.
trajectories: 256
burn_in: 20 ps
duration: 20 ps
