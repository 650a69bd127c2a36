# Figure 4: markets visited for one item, for more of it, and for the same addition as a substitute.
# Pass kroA100.tsp and kroA200.tsp.
defaults: [paper_base]
axes:
  instance.demand: [[1730], [3190], [1730, 1460]]
  seed: range(5)
