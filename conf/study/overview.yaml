# A heating plant buys wood chips and straw under cap and trade. The case is invented, and counts its goods in tonnes.
fleet: freight
shipping: direct
coverage: [fuel, power, goods]
instance:
  file: overview.csv
policy:
  credit: 40/t
risk:
  measure: credibility
substitution:
  cross_price: 0.2
trace:
  tolerance: 0.005
axes:
  policy.cap: range(4200,5201,200)
  policy.penalty: choice(50,100,200,400)/t
  instance.availability: [[6, 14], [10, 24], [20, 40]]
  risk.alpha: 0,0.5,1
  substitution.own_price: -0.2,-0.5,-0.9
report:
  title: Cap and trade for a town's heating plant
  question: Which cap and penalty cut the plant's emission at a cost that is worth paying?
  orders_per_year: 50
  damage: 200/t
  sources:
    - "Assumed: the plant, its markets, their prices and stock, and the emission of the goods. They are invented, to
      show what a study can do."
    - "Assumed: the response of demand. The whole penalty is passed on in the goods' prices, even below the cap."
    - "Published: most costs and emissions of the trucks, from a German freight model and the UK government's factors."
