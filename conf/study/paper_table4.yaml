# Table 4: Scenario I against Scenario II as demand grows, on ten cases of the paper's size.
defaults: [paper_base]
axes:
  instance.demand: [[250], [300], [350], [400], [450]]
  shipping: direct,along
  instance.seed: range(10)
