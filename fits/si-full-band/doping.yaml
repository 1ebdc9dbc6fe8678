material: start.yaml
measured: {file: doping.csv, error: 2%}
vary:
  - mechanisms.impurity.calibration.factor.0
  - mechanisms.impurity.calibration.factor.1
  - mechanisms.impurity.calibration.factor.2
  - mechanisms.impurity.calibration.factor.3
precision: 0.7%
