# Trucks and cars in real units. A cost per km is the vehicle's plus the driver's, which is 0.476 for trucks and 0.498
# for cars. A direct trip is charged one way.
sources:
  - Costs, payloads and energy use are from the MATSim Metropole Ruhr scenario (matsim-scenarios/matsim-metropole-ruhr,
    v2024.2), in 2025 prices that we take to be euro. Its drivers' costs are turned into costs per km at assumed speeds of
    60 km/h for trucks and 70 km/h for cars.
  - Diesel emissions are the UK government's (DESNZ) conversion factors for 2025. Electricity emits 0.363 kg a kWh, as the
    German grid did in 2024 (Umweltbundesamt). Both are as quoted by third parties.
assumed: [daily_distance, leg_spread, "*.cost_range", "*.range", "*.diesel-car.cost*", "energy.fuel.*",
  "energy.power.price", "*diesel*.consumption"]
units: {money: EUR, emission: kg CO2e, distance: km, load: kg}
daily_distance: 200  # Assumed. Each cost_per_day is spread over it; the longer, the sooner electric trucks win.
leg_spread: 0.05  # Assumed: tolls and delays on the legs of generated cases.
# For each litre or kWh. The vehicles' figures below already hold the `included` values, so only a difference is applied.
energy:
  fuel:  # Both assumed. A diesel's consumption is its emission over these 2.5 kg a litre.
    price: 1.3
    emission: 2.5
    included: {price: 1.3, emission: 2.5}
  power:
    price: 0.25  # Assumed.
    emission: 0.363
    included: {price: 0.25, emission: 0.363}
travel_vehicles:
  diesel-car:
    cost: {per_distance: 0.628}  # Assumed 0.13, and the driver.
    cost_per_day: 28  # Assumed.
    emission: {per_distance: 0.17304}
    consumption: {per_distance: 0.069216}
    cost_range: [0.92, 1.2]  # Assumed, as is every range below: fuel prices vary more than electricity's.
  electric-car:
    energy: power
    cost: {per_distance: 0.585}  # 0.087, and the driver.
    cost_per_day: 43.44
    emission: {per_distance: 0.056265}
    consumption: {per_distance: 0.155}
    cost_range: [0.95, 1.12]
goods_vehicles:
  8t-diesel:
    capacity: 3400
    cost: {per_distance: 0.876}  # 0.400, and the driver.
    cost_per_day: 93.62
    emission: {per_distance: 0.55061, per_load_distance: 4.57118e-05}  # Rigid, 7.5-17 t: 0.70603 laden.
    consumption: {per_distance: 0.220244, per_load_distance: 1.828472e-05}
    cost_range: [0.92, 1.2]
  8t-electric:
    energy: power
    range: 200  # Assumed: the longest round, with no charging on the way.
    capacity: 4600
    cost: {per_distance: 0.806}  # 0.330, and the driver.
    cost_per_day: 96.42
    emission: {per_distance: 0.30855}
    consumption: {per_distance: 0.85}  # Assumed the same at any load.
    cost_range: [0.95, 1.12]
  18t-diesel:
    capacity: 10450
    cost: {per_distance: 1.067}  # 0.591, and the driver.
    cost_per_day: 114.81
    emission: {per_distance: 0.774, per_load_distance: 3.20622e-05}  # Rigid, over 17 t: 1.10905 laden.
    consumption: {per_distance: 0.3096, per_load_distance: 1.282488e-05}
    cost_range: [0.92, 1.2]
  18t-electric:
    energy: power
    range: 300  # Assumed: the longest round, with no charging on the way.
    capacity: 9000
    cost: {per_distance: 0.866}  # 0.390, and the driver.
    cost_per_day: 162.16
    emission: {per_distance: 0.363}
    consumption: {per_distance: 1.0}  # Assumed the same at any load.
    cost_range: [0.95, 1.12]
  40t-diesel:
    capacity: 24500
    cost: {per_distance: 1.139}  # 0.663, and the driver.
    cost_per_day: 212.62
    emission: {per_distance: 0.64734, per_load_distance: 1.72192e-05}  # Articulated, over 33 t: 1.06921 laden.
    consumption: {per_distance: 0.258936, per_load_distance: 6.88768e-06}
    cost_range: [0.92, 1.2]
  40t-electric:
    energy: power
    range: 450  # Assumed: the longest round, with no charging on the way.
    capacity: 26490
    cost: {per_distance: 1.043}  # 0.567, and the driver.
    cost_per_day: 274.29
    emission: {per_distance: 0.5445}
    consumption: {per_distance: 1.5}  # Assumed the same at any load.
    cost_range: [0.95, 1.12]
