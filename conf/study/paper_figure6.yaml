# Figure 6: the goods vehicles against load, and the route with and without a carbon penalty.
defaults: [paper_base]
instance:
  demand: [350]
axes:
  policy.penalty: 0,1
