fleet: lorries
risk:
  measure: credibility
axes:
  policy.penalty: range(0,1.05,0.1)
  risk.alpha: 0.1,0.5,0.9
  instance.stock_scale: [0.75, 1, 1.5]
