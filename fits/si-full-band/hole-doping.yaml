material: start.yaml
carriers: holes
measured: {file: hole-doping.csv, error: 2%}
vary:
  - mechanisms.hole_impurity.calibration.factor.0
  - mechanisms.hole_impurity.calibration.factor.1
  - mechanisms.hole_impurity.calibration.factor.2
  - mechanisms.hole_impurity.calibration.factor.3
precision: 0.7%
