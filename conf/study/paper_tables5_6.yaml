# Tables 5 and 6: one item, with one travel vehicle and with three, on ten cases.
defaults: [paper_base]
instance:
  demand: [350]
policy:
  penalty: 1
design:
  zip: [policy.cap, policy.max_emission]
axes:
  fleet: paper_2d,paper
  instance.availability: [[40, 100], [10, 100]]
  policy.cap: 1600,1700,1800
  policy.max_emission: 1800,1800,2000
  instance.seed: range(10)
