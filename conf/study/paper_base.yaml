# What the studies of the paper's experiments share: its fixed prices, its Scenario I, and both QiGAs.
fleet: paper
shipping: direct
instance:
  price_spread: 0
trace:
  searches: 0  # The tables compare what each solver finds for each cell by itself.
axes:
  solver: qiga,qiga_paper
