"""The report's sections, in order. Each takes the `Context`, and gives None if the run does not support it."""

from analysis.report.sections import (
    abatement,
    appraisal,
    changes,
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

SECTIONS = (
    trust.without_plans,
    market.section,
    appraisal.section,
    uncertainty.section,
    uncertainty.instruments,
    solvers.section,
    policy.section,
    abatement.section,
    changes.section,
    regret.section,
    supply.availability,
    supply.substitutes,
    risk.section,
    other_axes.section,
    sensitivity.section,
    plan.section,
    vehicles.section,
    trust.section,
)
OF_THE_WHOLE_FOLDER = (trust.without_plans, market.section, solvers.section, trust.section)
"""The others are written for each design, where a folder has several."""
