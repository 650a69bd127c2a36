# Twenty firms that differ in their region, suppliers, demand and use of vehicles, under carbon prices of
# 0 to 1,500 euro a tonne. `greentpp market` then clears a permit market among them.
fleet: freight
instance:
  weight: 100
  availability: [20, 70]
  price_spread: 0.05
design:
  zip: [instance.seed, instance.markets, instance.width, instance.demand_scale, fleet.daily_distance]
axes:
  policy.penalty: range(0,1.55,0.05)
  instance.seed: range(1,21)
  instance.markets: 8,12,10,14,9,11,13,8,12,10,14,9,11,13,8,12,10,14,9,11
  instance.width: 150,400,250,300,500,200,350,450,150,300,250,400,500,200,350,300,450,150,250,400
  instance.demand_scale: 0.6,1,0.7,1.2,0.8,0.5,1.4,0.9,0.6,1.1,0.5,1.3,0.7,1,0.8,0.6,1.2,0.9,1.4,0.7
  fleet.daily_distance: 100,150,200,120,300,180,100,250,140,220,160,110,280,130,190,240,100,170,210,150
report:
  title: A permit market among twenty buyers
  question: What would a permit cost, and what does trade save?
  orders_per_year: 250
  damage: 200/t
  total_cap: 9000
  sources:
    - "Assumed: the firms, their markets, prices and stock, which are invented, and the cap."
    - "Published: most costs and emissions of the vehicles, from a German freight model and the UK government's factors.
      The electricity is Germany's."
