# Trucks and cars in real units.
#
# Costs per km and per day, driver costs, payloads and kWh per km: the vehicle types of the MATSim
#   Metropole Ruhr scenario (matsim-scenarios/matsim-metropole-ruhr, v2024.2), in 2025 prices that we take to be euro.
# Diesel emissions, empty and fully laden: the UK government's (DESNZ) 2025 conversion factors.
# Electricity: 0.363 kg per kWh, the German grid in 2024 (Umweltbundesamt). Both as quoted by third parties.
#
# A cost per km is the vehicle's plus the driver's: 0.00793 a second for trucks and 0.00968 for cars, at
# assumed speeds of 60 and 70 km/h, which is 0.476 and 0.498 a km. A direct trip is charged one way.
units: {money: EUR, emission: kg CO2e, distance: km, load: kg}
daily_distance: 200  # Assumed. Each cost_per_day is spread over it; the longer, the sooner electric trucks win.
leg_spread: 0.05  # Assumed: tolls and delays on the legs of generated cases.
travel_vehicles:
  diesel-car:
    cost: {per_distance: 0.628}  # Assumed 0.13, and the driver.
    cost_per_day: 28  # Assumed.
    emission: {per_distance: 0.17304}
    cost_range: [0.92, 1.2]  # Assumed, as is every range below: fuel prices vary more than electricity's.
  electric-car:
    energy: power
    cost: {per_distance: 0.585}  # 0.087, and the driver.
    cost_per_day: 43.44
    emission: {per_distance: 0.056265}  # 0.155 kWh.
    cost_range: [0.95, 1.12]
goods_vehicles:
  8t-diesel:
    capacity: 3400
    cost: {per_distance: 0.876}  # 0.400, and the driver.
    cost_per_day: 93.62
    emission: {per_distance: 0.55061, per_load_distance: 4.57118e-05}  # Rigid, 7.5-17 t: 0.70603 laden.
    cost_range: [0.92, 1.2]
  8t-electric:
    energy: power
    range: 200  # Assumed: the longest round, with no charging on the way.
    capacity: 4600
    cost: {per_distance: 0.806}  # 0.330, and the driver.
    cost_per_day: 96.42
    emission: {per_distance: 0.30855}  # 0.85 kWh, assumed the same at any load.
    cost_range: [0.95, 1.12]
  18t-diesel:
    capacity: 10450
    cost: {per_distance: 1.067}  # 0.591, and the driver.
    cost_per_day: 114.81
    emission: {per_distance: 0.774, per_load_distance: 3.20622e-05}  # Rigid, over 17 t: 1.10905 laden.
    cost_range: [0.92, 1.2]
  18t-electric:
    energy: power
    range: 300  # Assumed: the longest round, with no charging on the way.
    capacity: 9000
    cost: {per_distance: 0.866}  # 0.390, and the driver.
    cost_per_day: 162.16
    emission: {per_distance: 0.363}  # 1.0 kWh, assumed the same at any load.
    cost_range: [0.95, 1.12]
  40t-diesel:
    capacity: 24500
    cost: {per_distance: 1.139}  # 0.663, and the driver.
    cost_per_day: 212.62
    emission: {per_distance: 0.64734, per_load_distance: 1.72192e-05}  # Articulated, over 33 t: 1.06921 laden.
    cost_range: [0.92, 1.2]
  40t-electric:
    energy: power
    range: 450  # Assumed: the longest round, with no charging on the way.
    capacity: 26490
    cost: {per_distance: 1.043}  # 0.567, and the driver.
    cost_per_day: 274.29
    emission: {per_distance: 0.5445}  # 1.5 kWh, assumed the same at any load.
    cost_range: [0.95, 1.12]
