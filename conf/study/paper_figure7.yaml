# Figure 7: cost against the cap and the penalty, with the credit equal to the penalty.
defaults: [paper_base]
instance:
  demand: [350]
policy:
  max_emission: 3500
axes:
  policy.cap: range(1000,2200,200)
  policy.penalty: 0,0.5,1,2,4,8
