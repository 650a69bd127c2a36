# Four depots in Bangladesh fetch rice and wheat flour from one stock, on the country's roads. A price on fuel, a price on
# all emission, a toll, a subsidy and a ban stand side by side. docs/policy.md works through it.
fleet: freight
shipping: rounds
instance:
  file: bangladesh-prices.csv
  roads: bangladesh-roads.csv
  date: 2024-11
  items: [Rice (coarse), Wheat flour]
  depots: [Dhaka Sadar, Chittagong Sadar, Khulna Sadar, Sylhet Sadar]
  demand: [120000, 60000]
  availability: [6000, 24000]
  price_scale: 0.0078
  goods_emission: [3.6, 0.8]
substitution:
  cross_price: 0.1
solver:
  effort: 0.7
trace:
  searches: 45
baseline:
  searches: 2
design:
  alternatives: [policy.penalty, policy.toll, policy.subsidy, policy.ban]
axes:
  policy.penalty: choice(0,50,100,200,300)/t
  coverage: "[fuel],[fuel,power,goods]"
  policy.toll: 0,0.158,0.348
  policy.subsidy: 0,0.1,0.25
  policy.ban: "[],['*-diesel']"
  fleet.energy.power.emission: 0.3,0.547,0.7
  substitution.own_price: -0.43,-0.61,-0.8
report:
  title: Cutting the emission of grain supply in Bangladesh
  question: What would a carbon price, a toll, a subsidy or a ban achieve, and who would pay?
  orders_per_year: 12
  damage: 200/t
  total_cap: [4800, 4550, 4300, 4050, 3800, 3550, 3300, 3050]
  interest: 0.05
  sources:
    - "Observed: retail prices in November 2024 (World Food Programme), and the roads (© OpenStreetMap contributors)."
    - "Published: world means for the emission of growing rice and wheat (Poore and Nemecek 2018), the emission of the
      country's grid in 2023 (lowcarbonpower.org), and the response of demand in poor and rich countries (Green et al. 2013)."
    - "Assumed: the buyer, its monthly order, and a stock of 6 to 24 tonnes of each good at a market. The trucks and their
      costs are European."
    - "Assumed: the whole price on the grain is passed on to consumers, who switch a little between rice and flour."
    - "Assumed: the strongest response of demand, the cleaner and the dirtier grid, the subsidies, the damage and the caps."
    - "Assumed: bulk is bought at retail prices, a taka is worth 0.0078 euro, and saved permits bear 5% interest. The caps
      fall by about 5% of today's emission a year, as in the EU's system for road fuels."
    - "Published: the tolls are Germany's for a heavy truck, 0.348 euro a km, and the part of it that is for CO2."
    - "Licences: the prices came through HDX under CC BY-IGO, and the roads through the scgraph-data package under the ODbL."
