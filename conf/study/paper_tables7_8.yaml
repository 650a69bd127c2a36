# Tables 7 and 8: two substitutes, with one travel vehicle and with three, on ten cases.
defaults: [paper_base]
policy:
  penalty: 1
  max_emission: 2400
substitution:
  own: 0.07
  cross: 0.06
design:
  zip: [instance.demand, policy.cap]
axes:
  solver: qiga,qiga_paper,sga
  fleet: paper_2d,paper
  instance.demand: [[173, 146], [186, 164]]
  policy.cap: 1200,1400
  instance.seed: range(10)
