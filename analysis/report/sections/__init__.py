"""The annex's sections, in order. Each takes the `Context`, and gives None or an empty one if it has nothing to say."""

from analysis.report.sections import (
    abatement,
    appraisal,
    changes,
    depots,
    discovery,
    equal_abatement,
    instruments,
    market,
    other_axes,
    plan,
    policy,
    regret,
    risk,
    sensitivity,
    solvers,
    supply,
    trust,
    uncertainty,
    vehicles,
)

OF_ALL_FIRMS = (
    trust.without_plans,
    appraisal.section,
    equal_abatement.section,
    market.sections,
    depots.overbought,
    uncertainty.section,
    discovery.section,
    instruments.section,
    solvers.section,
)
OF_ONE_FIRM = (
    abatement.section,
    changes.section,
    policy.section,
    policy.on_vehicles,
    regret.section,
    supply.availability,
    supply.substitutes,
    risk.section,
    other_axes.section,
    plan.section,
    depots.section,
    vehicles.section,
)
SECTIONS = (*OF_ALL_FIRMS, *OF_ONE_FIRM, sensitivity.section, trust.section)
OF_THE_WHOLE_FOLDER = (trust.without_plans, market.sections, solvers.section, trust.section)
"""The others are written for each design, where a folder has several."""
