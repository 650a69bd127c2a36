# Tables 9 and 10: fuzzy costs, without and with substitutes.
defaults: [paper_base]
policy:
  cap: 1400
  penalty: 1
  max_emission: 2500
axes:
  solver: qiga,qiga_paper,sga
  instance.demand: [[350], [186, 164]]
  risk.measure: possibility,necessity,credibility
  risk.alpha: 0.5,0.6,0.8,0.95
  seed: range(10)
