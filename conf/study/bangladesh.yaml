# Four buyers fetch rice and wheat flour from the markets of Bangladesh, by rounds of trucks, under a carbon price on
# fuel alone or on the goods too. docs/policy.md works through it. Only the prices and the positions are observed.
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
  effort: 0.3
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
