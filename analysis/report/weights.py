"""How much each kind of finding weighs. The weightiest open the report, so this is their order there."""

NO_PLAN = 100
SAMPLED_SPREAD = 95
POLICY_BY_COVERAGE = 93
EQUAL_ABATEMENT = 92
MARKET = 90
BEST_SOLVER = 88
SAMPLED_ROBUSTNESS = 86
BEST_POLICY = 85
POLICY_FOR_TARGET = 84
PRICE_FOR_TARGET = 83
MAIN_CUT = 80
LEAKAGE = UNSURE_BASELINE = 79
DEEPEST_CUT_BY_LIMIT = 78
HALF_CUT_BY_LIMIT = 77
PASS_THROUGH = 76
NO_CLEANER_PLAN = 75
OVERBOUGHT = 74
POLICY_FOR_ALL_FIRMS = 72
NO_POLICY_GAINS = FAILED_CELLS = 70
ONLY_PLAN = TRADING_SAVES = 60
WHAT_CHANGES = 58
WHO_PAYS = 56
SWEPT_SPREAD = 55
SWEPT_ROBUSTNESS = NO_MARKET = LIMIT_NOT_MET = 50
WHERE_IT_FAILS = 47
POLICY_FOR_ONE_FIRM = 45
PRICE_FOR_A_CUT = 42
LEADING_AXES = 41
TAX_OR_CAP = 40
UNRANKED = 39
CELLS_WITHOUT_PLAN = 38
WHERE_THE_CAP_BINDS = 30
POLICY_AXIS = 24
USUAL = 20
LEAST_REGRET = 15
DETAIL = 0
"""Never opens the report."""

WEIGHTY = 40
"""From here on, a finding may open the report although it has enough already."""
WHOLE_CUT_BONUS = 15
"""The finding on an axis gains the share of this by which the axis cuts emission."""
EXAMPLE_DIVISOR = 4
"""For a finding that holds for one firm of several, or for one draw of a sample."""
