# Table 3 and Figures 2 to 5: availability. Pass TSPLIB files, from bayg29 to p654.
defaults: [paper_base]
instance:
  demand_scale: 2
axes:
  instance.availability: [[10, 100], [40, 100], [70, 100]]
  seed: range(6)
