# Five policy axes on a generated case of the paper's size: 2,160 cells.
instance:
  seed: 1
  width: 250
policy:
  credit: 0.25
risk:
  measure: credibility
substitution:
  cross: 0.05
shipping: direct
axes:
  policy.cap: range(1100,2300,200)
  policy.penalty: 0.25,0.5,1,1.5,2,3
  instance.availability: [[10, 40], [20, 60], [40, 100]]
  risk.alpha: 0,0.25,0.5,0.75,1
  substitution.own: 0,0.05,0.1,0.2
