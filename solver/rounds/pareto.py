"""Undominated plans of rounds in one stretch of the frontier: short runs from known plans, under limits."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from solver.model.case import Case
from solver.model.evaluate import evaluate
from solver.model.frontier import Frontier
from solver.model.plan import Plan
from solver.model.setting import Goal, setting_of
from solver.options import Options
from solver.rounds.parameters import CHILD
from solver.rounds.schedule import Annealer
from solver.rounds.setup import best_plan, load_plan, new_rounds_search
from solver.search.cases import NO_POLICY

RUNS, WORK_SHARE = 6, 0.04
"""And the share of a whole search's work that each does."""
COOLING = CHILD._replace(hot=0.09, relaxed_hot=0.06)
JUST_UNDER = 1 - 1e-6
"""A run's limit, as a share of the emission of a known plan."""
LEAST_GAIN = 0.1
"""The share of the margin that a plan must gain to be kept."""


def undominated_rounds(
    case: Case,
    goal: Goal,
    starts: Sequence[tuple[Plan, float, float]],
    known: Frontier,
    stretch: tuple[float, float],
    margin: float,
    options: Options,
) -> list[Plan]:
    """New plans that cost `margin` less than all cleaner ones. `starts` have their emission and cost."""
    starts, found, free = list(starts), [], NO_POLICY._replace(stance=goal.stance)
    brief = replace(options, effort=options.effort * WORK_SHARE, time_limit=None)
    tried: set[float] = set()
    for run in range(RUNS):
        corners = known.emission[1:] * JUST_UNDER
        is_open = (stretch[0] < corners) & (corners <= stretch[1]) & ~np.isin(corners, list(tried))
        steps = np.where(is_open, -np.diff(known.cost), 0.0)
        if steps.max(initial=0) <= margin:
            break
        limit = float(corners[steps.argmax()])
        tried.add(limit)
        search = new_rounds_search(case, free._replace(limit=limit), options.seed + run)
        load_plan(case, search, min(starts, key=lambda start: abs(start[1] - limit))[0])
        Annealer(case, search, brief).run(COOLING, until=1.0, relaxed=search.supply.splits and run % 2 == 1)
        if plan := best_plan(case, search):
            figures = evaluate(case, setting_of(free, "rounds"), plan)
            if figures.cost < known.cost_within(figures.emission) - LEAST_GAIN * margin:
                found.append(plan)
                starts.append((plan, figures.emission, figures.cost))
                known = Frontier(np.r_[known.emission, figures.emission], np.r_[known.cost, figures.cost])
    return found
