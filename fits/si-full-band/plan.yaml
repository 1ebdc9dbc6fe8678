tables:
  lattice.csv:
    curve: canali-1975
    field: [0.1 kV/cm, 0.5 kV/cm, 10 kV/cm, 50 kV/cm]
  hole-lattice.csv:
    curve: canali-1975-holes
    field: [0.1 kV/cm, 10 kV/cm, 25 kV/cm, 50 kV/cm]
  doping.csv:
    curve: masetti-1983-phosphorus
    doping: [1e16 cm^-3, 1e17 cm^-3, 1e18 cm^-3, 1e19 cm^-3]
  hole-doping.csv:
    curve: masetti-1983-boron
    doping: [1e16 cm^-3, 1e17 cm^-3, 1e18 cm^-3, 1e19 cm^-3]
  ionisation.csv:
    curve: van-overstraeten-1970
    field: [250 kV/cm, 350 kV/cm, 500 kV/cm]
  hole-ionisation.csv:
    curve: van-overstraeten-1970-holes
    field: [250 kV/cm, 350 kV/cm, 500 kV/cm]
fits:
  lattice.yaml: To Canali et al. 1975 at 300 K
  hole-lattice.yaml: To Canali et al. 1975 at 300 K
  doping.yaml: To Masetti et al. 1983 at 300 K
  hole-doping.yaml: To Masetti et al. 1983 at 300 K
  ionisation.yaml: To van Overstraeten and de Man 1970 at 300 K
  hole-ionisation.yaml: To van Overstraeten and de Man 1970 at 300 K
comparison:
  field: [0, 500 kV/cm]
  doping: [0, 1e19 cm^-3]
  temperature: [245 K, 370 K]
  series:
    - quantity: drift_velocity
      reference: Canali et al. 1975
      fitted: true
      field_direction: [1, 1, 1]
      field: [0.1 kV/cm, 1 kV/cm, 3 kV/cm, 10 kV/cm, 25 kV/cm, 50 kV/cm]
    - quantity: mobility
      reference: Masetti et al. 1983, P
      fitted: true
      doping: [1e14 cm^-3, 1e15 cm^-3, 1e16 cm^-3, 3e16 cm^-3, 1e17 cm^-3, 3e17 cm^-3,
        1e18 cm^-3, 3e18 cm^-3, 1e19 cm^-3, 1e20 cm^-3]
    - quantity: ionisation_coefficient
      reference: van Overstraeten and de Man 1970
      fitted: true
      field_direction: [1, 1, 1]
      field: [250 kV/cm, 300 kV/cm, 400 kV/cm, 500 kV/cm]
    - quantity: ionisation_coefficient
      reference: Massey et al. 2006
      field_direction: [1, 1, 1]
      field: [250 kV/cm, 300 kV/cm, 400 kV/cm, 500 kV/cm]
    - quantity: drift_velocity
      reference: Canali et al. 1975
      field_direction: [1, 1, 1]
      temperature: [245 K]
      field: [0.1 kV/cm, 3 kV/cm, 10 kV/cm, 50 kV/cm]
    - quantity: drift_velocity
      reference: Canali et al. 1975
      field_direction: [1, 1, 1]
      temperature: [370 K]
      field: [0.1 kV/cm, 3 kV/cm, 10 kV/cm, 50 kV/cm]
    - quantity: drift_velocity
      reference: Canali et al. 1975
      field_direction: [1, 1, 1]
      temperature: [430 K]
      field: [0.1 kV/cm, 3 kV/cm, 10 kV/cm, 50 kV/cm]
    - quantity: drift_velocity
      reference: Scharf and Klanner 2015
      field: [0.1 kV/cm, 1 kV/cm, 3 kV/cm, 10 kV/cm, 25 kV/cm, 50 kV/cm]
hole_comparison:
  field: [0, 500 kV/cm]
  doping: [0, 1e19 cm^-3]
  temperature: [245 K, 370 K]
  series:
    - quantity: drift_velocity
      reference: Canali et al. 1975
      fitted: true
      field_direction: [1, 1, 1]
      field: [0.1 kV/cm, 1 kV/cm, 3 kV/cm, 10 kV/cm, 25 kV/cm, 50 kV/cm]
    - quantity: mobility
      reference: Masetti et al. 1983, B
      fitted: true
      doping: [1e14 cm^-3, 1e15 cm^-3, 1e16 cm^-3, 3e16 cm^-3, 1e17 cm^-3, 3e17 cm^-3,
        1e18 cm^-3, 3e18 cm^-3, 1e19 cm^-3, 1e20 cm^-3]
    - quantity: ionisation_coefficient
      reference: van Overstraeten and de Man 1970
      fitted: true
      field_direction: [1, 1, 1]
      field: [250 kV/cm, 300 kV/cm, 400 kV/cm, 500 kV/cm]
    - quantity: ionisation_coefficient
      reference: Massey et al. 2006
      field_direction: [1, 1, 1]
      field: [250 kV/cm, 300 kV/cm, 400 kV/cm, 500 kV/cm]
    - quantity: drift_velocity
      reference: Canali et al. 1975
      field_direction: [1, 1, 1]
      temperature: [245 K]
      field: [0.1 kV/cm, 3 kV/cm, 10 kV/cm, 50 kV/cm]
    - quantity: drift_velocity
      reference: Canali et al. 1975
      field_direction: [1, 1, 1]
      temperature: [370 K]
      field: [0.1 kV/cm, 3 kV/cm, 10 kV/cm, 50 kV/cm]
    - quantity: drift_velocity
      reference: Canali et al. 1975
      field_direction: [1, 1, 1]
      temperature: [430 K]
      field: [0.1 kV/cm, 3 kV/cm, 10 kV/cm, 50 kV/cm]
    - quantity: drift_velocity
      reference: Scharf and Klanner 2015
      field: [0.1 kV/cm, 1 kV/cm, 3 kV/cm, 10 kV/cm, 25 kV/cm, 50 kV/cm]
