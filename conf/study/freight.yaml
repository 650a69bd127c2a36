# One firm fetches 24 t in sacks of 100 kg from 20 markets in a region 300 km across. Carbon prices are in
# euro a kg: 0.025 is about California's floor, 0.075 the EU's average in 2025, and the rest far above.
fleet: freight
instance:
  markets: 20
  width: 300
  weight: 100
  demand: [130, 110]
  availability: [10, 60]
  price_spread: 0.05
solver:
  effort: 3
axes:
  policy.penalty: 0,0.01,0.025,0.05,0.075,0.1,0.125,0.15,0.2,0.25,0.3,0.35,0.4,0.45,0.5,0.75,1,1.5
  fleet.daily_distance: 100,200,400
  seed: 0,1
report:
  title: A carbon price on one firm's freight
  question: What price would move a buyer to electric trucks, and is that worth its cost?
  orders_per_year: 250
  damage: 200/t
  sources:
    - "Assumed: the firm, its markets, their prices and their stock, which are invented."
    - "Published: most costs and emissions of the vehicles, from a German freight model and the UK government's factors.
      The electricity is Germany's."
