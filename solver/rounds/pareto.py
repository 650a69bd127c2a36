"""Undominated plans of rounds in one stretch of the frontier: short runs from known plans, under limits."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from solver.model.case import Case
from solver.model.evaluate import evaluate
from solver.model.frontier import Frontier
from solver.model.plan import Plan
from solver.model.setting import Goal, setting_of
from solver.options import Options
from solver.rounds.schedule import Budget
from solver.rounds.setup import best_plan, load_plan, new_rounds_search

RUNS, WORK_SHARE = 6, 0.04
"""And the share of a whole search's work that each does."""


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
    starts, found, free = list(starts), [], Goal(goal.stance, 0.0, 0.0, 0.0, math.inf)
    brief = replace(options, effort=options.effort * WORK_SHARE, time_limit=None)
    tried: set[float] = set()
    for run in range(RUNS):
        corners = known.emission[1:] * (1 - 1e-6)
        steps = -np.diff(known.cost) * (
            (stretch[0] < corners) & (corners <= stretch[1]) & ~np.isin(corners, list(tried))
        )
        if steps.max(initial=0) <= margin:
            break
        limit = float(corners[steps.argmax()])
        tried.add(limit)
        search = new_rounds_search(case, free._replace(limit=limit), options.seed + run)
        load_plan(case, search, min(starts, key=lambda start: abs(start[1] - limit))[0])
        Budget(case, search, brief, 0.0).run(1.0, 0.1, relaxed=search.supply.splits and run % 2 == 1)
        if plan := best_plan(case, search):
            figures = evaluate(case, setting_of(free, "rounds"), plan)
            if figures.cost < known.cost_within(figures.emission) - 0.1 * margin:
                found.append(plan)
                starts.append((plan, figures.emission, figures.cost))
                known = Frontier(np.r_[known.emission, figures.emission], np.r_[known.cost, figures.cost])
    return found
