# Four buyers fetch rice and wheat flour from the markets of Bangladesh, by rounds of trucks, under a carbon price on
# fuel alone or on the goods too. Only the prices and the positions are observed.
fleet: freight
shipping: rounds
instance:
  file: bangladesh-prices.csv
  items: [Rice (coarse), Wheat flour]
  demand: [120000, 60000]
  availability: [4000, 16000]
  price_scale: 0.0078
  goods_emission: [3.6, 0.8]
substitution:
  pass_through: 1
solver:
  effort: 0.5
design:
  zip: [substitution.own, substitution.cross]
axes:
  policy.penalty: range(0,301,50)/t
  coverage: "[fuel],[fuel,goods]"
  instance.depot: [Dhaka Sadar, Chittagong Sadar, Khulna Sadar, Sylhet Sadar]
  instance.date: [2024-10, 2024-11]
  substitution.own: [30000, 60000, 90000]
  substitution.cross: [30000, 60000, 90000]
report:
  title: A carbon price on grain buyers in Bangladesh
  question: What does a price on truck fuel achieve, and what does it add to cover the grain itself?
  firms: [instance.depot]
  levers: [policy.penalty, coverage]
  damage: 200/t
  total_cap: [6400, 6050, 5700, 5350, 5000, 4650, 4300, 3950]
  interest: 0.05
  sources:
    - "Observed: retail prices of coarse rice and wheat flour in October and November 2024, and the markets' positions.
      They are from the World Food Programme's price list for Bangladesh (through HDX, CC BY-IGO)."
    - "Published: a kg of rice emits 3.6 kg CO2e at the farm gate, and one of wheat 0.8. These are world means (Poore and
      Nemecek 2018, as tabulated by Our World in Data). Milling is left out."
    - "Assumed: the four buyers, each needing 120 t of rice and 60 t of flour, and each with all markets to itself."
    - "Assumed: a market's stock of each good, drawn between 4 and 16 t. Bulk is bought at the retail price."
    - "Assumed: the slopes of demand. If rice gets 0.10 euro a kg dearer against flour, a buyer moves 3, 6 or 9 t from rice to
      flour. The whole carbon price on the goods is passed through to that choice."
    - "Assumed: European trucks, at European costs and on Germany's electricity, driving in straight lines."
    - "Assumed: 0.0078 euro to the taka, a damage of 200 euro a tonne, 5% interest, and a cap on fuel that falls by about
      5% of the baseline a year."
