material: start.yaml
measured: {file: doping.csv, error: 3%}
vary:
  - mechanisms.impurity.calibration.factor.0
  - mechanisms.impurity.calibration.factor.1
  - mechanisms.impurity.calibration.factor.2
magnetic_field: 0.01 T
set: {max_energy: 1.5 eV} # shorter tables, which these thermal carriers never leave
precision: 1%
