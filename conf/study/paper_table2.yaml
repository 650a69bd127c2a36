# Table 2, against the traditional GA. Pass its TSPLIB files. Demand is 59 units of rice for each market,
# and the best-stocked 70% of markets hold about 55, so a plan needs more than those.
defaults: [paper_base]
instance:
  demand_scale: 3.4
axes:
  solver: qiga,qiga_paper,sga
  seed: range(20)
