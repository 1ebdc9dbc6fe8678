material: si-fitted
field: [0, {from: 500 V/cm, to: 50 kV/cm, points: 7, scale: log}]
field_direction: [1, 1, 1]
