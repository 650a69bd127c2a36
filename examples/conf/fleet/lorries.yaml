# A fleet of one's own. The figures are invented.
units: {money: EUR, emission: kg CO2e, distance: km, load: kg}
travel_vehicles:
  motorbike:
    cost: {per_distance: 0.15}
    emission: {per_distance: 0.08}
goods_vehicles:
  lorry:
    capacity: 9000
    cost: {fixed: 20, per_distance: 0.7}
    emission: {per_distance: 0.6, per_load_distance: 0.00003}
    cost_range: [0.9, 1.3]
  electric-lorry:
    capacity: 6000
    cost: {fixed: 20, per_distance: 0.85}
    emission: {per_distance: 0.35}
