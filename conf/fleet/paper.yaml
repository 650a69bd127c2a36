# The paper's only distance rate is 0.5, and its tables need the exponent 1.5 in type-1's emission.
sources:
  - The goods vehicles are those of Eq. 29 and 30 in Pradhan, Basu, Maity and Maiti (2018). The paper names no units.
assumed: [leg_spread, "*.cost_range", "travel_vehicles.*"]
leg_spread: 0.3
travel_vehicles:
  bus:
    cost: {per_distance: 0.9}
    emission: {per_distance: 1.5}
    cost_range: [0.8, 1.6]
  car:
    cost: {per_distance: 1.3}
    emission: {per_distance: 0.8}
    cost_range: [0.9, 1.25]
  e-car:
    cost: {per_distance: 2.1}
    emission: {per_distance: 0.15}
    cost_range: [0.98, 1.04]
goods_vehicles:
  type-1:
    cost: {fixed: 7.5, per_load: 0.5, load_exponent: 1.5, per_distance: 0.5}
    emission: {fixed: 5.5, per_load: 0.5, load_exponent: 1.5}
    cost_range: [0.9, 1.15]
  type-2:
    cost: {fixed: 5.25, per_load: 0.35, load_exponent: 2, per_distance: 0.5}
    emission: {fixed: 3.25, per_load: 0.25, load_exponent: 2}
    cost_range: [0.9, 1.15]
  type-3:
    cost: {fixed: 3.35, per_load: 0.25, load_exponent: 2.5, per_distance: 0.5}
    emission: {fixed: 1.35, per_load: 0.35, load_exponent: 2}
    cost_range: [0.9, 1.15]
