"""Running the Pareto local search in slices, from plans to plans."""

import math
from collections.abc import Iterator, Sequence

import numba
import numpy as np

from solver.jit.cache import compile_once
from solver.model.case import Case, Floats
from solver.model.evaluate import first_empty_stop
from solver.model.frontier import Frontier
from solver.model.plan import Plan
from solver.model.setting import Goal
from solver.options import Options
from solver.search.budget import Budget
from solver.search.cases import NO_POLICY, smallest_case
from solver.single_tour.pareto.archive import KNOWN, Archive, Stretch, new_archive
from solver.single_tour.pareto.explore import explore
from solver.single_tour.pareto.neighbours import new_labels
from solver.single_tour.plans import bill_offset, load_plan, plan_in
from solver.single_tour.setup import new_search
from solver.single_tour.state import POPULATION
from solver.single_tour.work import PACE, usual_work

LEAST_PLANS, MOST_PLANS, MOST_NUMBERS = 4, 160, 2**23
"""Bounds on the archive: its plans, and the numbers that their purchases take."""
WORK_SHARE = 0.35
"""Of the usual work of a search at a flat price."""


def load_kernels() -> None:
    if not explore.overloads:  # type: ignore[attr-defined]
        search = new_search(smallest_case(), NO_POLICY, "direct", seed=0, parents=1)
        archive = new_archive(np.zeros(1), np.zeros(1), Stretch(0, 1, 1, 1), range(1))
        compile_once(explore, tuple(map(numba.typeof, (search, archive, new_labels(), 0, 0))))


def undominated_plans(
    case: Case,
    goal: Goal,
    starts: Sequence[tuple[Plan, float, float]],
    known: tuple[Floats, Floats],
    stretch: Stretch,
    options: Options,
) -> list[Plan]:
    """New plans for a stretch of the frontier.

    `starts` are plans with their emission and cost, all shipped one way. `known` is the frontier's emission and
    cost so far. `goal` is a flat price that suits the stretch.
    """
    shipping = starts[0][0].shipping
    room = max(LEAST_PLANS, min(MOST_PLANS, MOST_NUMBERS // (3 * case.price.size)))
    search = new_search(case, goal, shipping, options.seed, len(starts) + room)
    offset = bill_offset(case, search)
    for slot, (plan, emission, cost) in enumerate(starts, POPULATION):
        load_plan(case, search, plan, slot)
        search.store.totals["cost"][slot], search.store.totals["emission"][slot] = cost - offset, emission
    first = POPULATION + len(starts)
    archive, labels = (new_archive(known[0], known[1] - offset, stretch, range(first, first + room)), new_labels())
    usual = options.effort * min(usual_work(search))
    work = 1 + int(WORK_SHARE * min(usual, PACE.per_second * (options.time_limit or math.inf)))
    for until in Budget(search.clock, PACE, lambda: work).checkpoints():
        explore(search, archive, labels, len(starts), until)
    plans = [plan_in(case, search, slot, shipping) for slot in _worth_keeping(archive)]
    return [plan for plan in plans if case.empty_stops or first_empty_stop(case, plan) is None]


def _worth_keeping(archive: Archive) -> Iterator[int]:
    """The slots of new plans that are the best at some price, or still differ enough now that all are in."""
    count, stretch, last = archive.counts["entries"], archive.stretch, (-math.inf, math.inf)
    frontier = Frontier(archive.emission[:count], archive.cost[:count])
    supported = set(frontier.supported.tolist())
    columns = (column.tolist() for column in (frontier.emission, frontier.cost, archive.slot[frontier.plans]))
    for at, (emission, cost, slot) in enumerate(zip(*columns, strict=True)):
        if slot == KNOWN or at in supported or emission > last[0] + stretch.spacing or cost < last[1] - stretch.margin:
            last = emission, cost
            if slot != KNOWN:
                yield slot
