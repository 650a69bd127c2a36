"""The QiGA for rounds. A chromosome is one giant tour, which is split into rounds before the local search."""

import math
import time
from dataclasses import replace

import numba
import numpy as np

from solver.genetic.operators import breed
from solver.genetic.parameters import BREEDING, SCHEDULE
from solver.genetic.population import Population, admit, rotate
from solver.genetic.qiga import new_population
from solver.genetic.run import smallest_case
from solver.jit.cache import compile_once
from solver.jit.decorators import entry
from solver.jit.reference import by_reference
from solver.model.bounds import truckloads
from solver.model.case import Case, Formula, Vehicle
from solver.model.plan import Plan
from solver.model.setting import Goal
from solver.options import Options
from solver.search.rounds.annealing import anneal
from solver.search.rounds.setup import best_plan, new_rounds_search
from solver.search.rounds.split import join, split
from solver.search.rounds.state import BEST, WORKING, RoundsSearch
from solver.search.setup import new_search
from solver.search.state import Search

SLICE = 4_000_000
"""Work between returns to Python: about 25 ms."""


@entry
def next_generation(arrays: Search, members: Population) -> None:
    """Admit the working route, unless it is the first, and breed the next."""
    search, population = by_reference(arrays), by_reference(members)
    if population.progress.born:
        admit(search.problem, search.route, search.store, population)
        if population.operators.rotation:
            rotate(search.store, population)
    breed(search, population)


def _chromosomes(case: Case, goal: Goal, options: Options) -> tuple[Search, Population]:
    trucks = tuple(replace(vehicle, leg_cost=None) for vehicle in case.goods_vehicles)
    plain = replace(case, travel_vehicles=(Vehicle("", Formula(per_distance=1)),), goods_vehicles=trucks)
    search = new_search(plain, goal, "direct", options.seed, BREEDING.members)
    return search, new_population(search, BREEDING, options)


def load_kernels() -> None:
    if not anneal.overloads:  # type: ignore[attr-defined]
        case, goal = replace(smallest_case(), goods_vehicles=(Vehicle(""),)), Goal(0.0, 0.0, 0.0, 0.0, math.inf)
        compile_once(next_generation, tuple(map(numba.typeof, _chromosomes(case, goal, Options()))))
        compile_once(anneal, tuple(map(numba.typeof, (new_rounds_search(case, goal, 0), True, 0, 0.0, 0.0))))


class Budget:
    """A search's work or, under a time limit, its seconds."""

    def __init__(self, case: Case, search: RoundsSearch, options: Options, started: float) -> None:
        self.search, self.started, self.seconds = search, started, options.time_limit
        size, loads = max(len(case.places) - 1, truckloads(case), 5), truckloads(case)
        self.work = options.effort * min(SCHEDULE.work_per_pair * size**2, SCHEDULE.most_work * max(1, loads / 50))
        self.work = self.seconds * SCHEDULE.most_work if self.seconds else self.work

    @property
    def spent(self) -> float:
        if self.seconds:
            return (time.perf_counter() - self.started) / self.seconds
        return float(self.search.rounds.totals["work"]) / self.work

    def run(self, until: float, heat: float) -> None:
        """Anneal from the plan in the BEST slot until this share is spent. `heat` scales the first temperature."""
        anneal(self.search, True, 0, 0.0, 0.0)
        start = self.spent
        while (now := self.spent) < until:
            work = 1 + int(min(SLICE, self.work * (until - start) / 6, self.work * (until - now)))
            ends = ((share - start) / (until - start) for share in (now, now + work / self.work))
            leg = self._usual_leg()
            hot, cold = (leg * (heat * SCHEDULE.hot) ** (1 - share) * SCHEDULE.cold**share for share in ends)
            anneal(self.search, False, work, hot, cold)

    def _usual_leg(self) -> float:
        """The cost of a leg between two markets, or half that of any leg where rounds are short."""
        rounds, totals = self.search.rounds, self.search.rounds.totals
        used = np.flatnonzero(rounds.size[WORKING])
        size, driven = rounds.size[WORKING, used], rounds.driven
        length, between = driven[used, size + 1].sum(), (driven[used, size] - driven[used, 1]).sum()
        mean = 1 / max(size.sum() + len(used), 1)
        share = between / length / max((size - 1).sum(), 1) if length else mean
        rate = self.search.objective.credit
        priced = totals["logistics"] + rate * rounds.figures[used, rounds.vehicle[WORKING, used], 1].sum()
        return float(priced * max(share, mean * (0.5 if self.search.supply.splits else 0.1)))


def run_rounds(case: Case, goal: Goal, options: Options) -> Plan | None:
    """The best plan found for a convex goal."""
    started, search = time.perf_counter(), new_rounds_search(case, goal, options.seed)
    budget, rounds, (giant, population) = (
        Budget(case, search, options, started),
        search.rounds,
        _chromosomes(case, goal, options),
    )
    slots, searching = (rounds.size, rounds.vehicle, rounds.stop, rounds.units), "local_search" not in options.without
    best, elite = math.inf, [slot[BEST].copy() for slot in slots]
    for child in range(1, SCHEDULE.children + 1):
        next_generation(giant, population)
        split(giant.route, search)
        budget.run(
            searching * SCHEDULE.breeding_share * child / SCHEDULE.children, 1.0 if child <= BREEDING.members else 0.3
        )
        if rounds.totals["best"] < best:
            best, elite = float(rounds.totals["best"]), [slot[BEST].copy() for slot in slots]
        if budget.spent > 1:
            break
        join(search, giant.route)
    for slot, kept in zip(slots, elite, strict=True):
        slot[BEST] = kept
    budget.run(float(searching), 0.6)
    return best_plan(case, search)
