"""The QiGA for rounds: founders from the register, children that inherit whole rounds, and a last run."""

import math

import numpy as np

from solver.options import Options
from solver.rounds.members import Member, keep_better, member_in, put, visited
from solver.rounds.operators import exchange_rounds, new_register, observe_round, rotate
from solver.rounds.parameters import CHILD, FOUNDER, POPULATION, RunParams
from solver.rounds.population import Population
from solver.rounds.schedule import Annealer
from solver.rounds.state import BEST, RoundsSearch
from solver.search.violation import is_feasible


class Evolution:
    """Call `found`, `breed` and `finish`. The best plan is then in the search's BEST slot."""

    def __init__(self, search: RoundsSearch, annealer: Annealer, options: Options) -> None:
        self.search, self.annealer, self.without = search, annealer, options.without
        self.draw, self.register = np.random.default_rng(options.seed), new_register(search)
        self.effort = annealer.budget.work / annealer.usual_work
        size = POPULATION.members * self.effort**POPULATION.growth
        self.population = Population(max(round(size), POPULATION.least_members), len(self.register))
        self.best_score, self.is_relaxed = math.inf, False
        self.restarts_only = "population" in self.without

    def found(self) -> None:
        """Where quantities are open, a plan of many rounds needs long runs, and so the members are few."""
        population, budget, end = self.population, self.annealer.budget, POPULATION.founding_share
        if self.search.supply.splits:
            self._try_local_searches()
            rounds = max((len(member.size) for member in population.members), default=1)
            affordable = round(self.effort * POPULATION.open_rounds / rounds)
            population.size, end = min(population.size, max(affordable, 1)), POPULATION.open_founding_share
        count = population.size
        if self.restarts_only:
            count, end = max(count, POPULATION.least_members), 1 - POPULATION.last_share
        share = (end - budget.spent) / count
        for _ in range(count):
            if budget.spent < 1 or not population.members:
                self._raise_founder(share, self.is_relaxed)

    def _try_local_searches(self) -> None:
        """Short runs decide whether the demand is relaxed from here on. That needs a choice of markets."""
        plain = self._raise_founder(POPULATION.trial_share, relaxed=False)
        if len(self.search.supply.sellers) > len(self.search.supply.weight):
            head_start = POPULATION.head_start * self.annealer.priced_logistics()
            if self.annealer.usual_work < POPULATION.least_work_for_head_start:
                head_start = 0.0
            relaxed = self._raise_founder(POPULATION.trial_share, relaxed=True)
            self.is_relaxed = relaxed.score < plain.score + head_start

    def breed(self) -> None:
        budget, end, share = self.annealer.budget, 1 - POPULATION.last_share, self._child_share()
        start = budget.spent
        for child in range(math.ceil((end - start) / share)):
            if budget.spent >= end:
                break
            to_come = (end - budget.spent) / (end - start)
            if not self.population.members or (child % 2 == 0 and not is_feasible(self.best_score)):
                self._raise_founder(share, relaxed=self.search.supply.splits and child % 4 == 0)
            else:
                self._put_child(mutation_rate=POPULATION.mutation_rate * to_come)
                self._educate(CHILD, share, self.is_relaxed, spacing=POPULATION.spacing * to_come)

    def finish(self) -> None:
        put(self.search, *self.population.members[:1])
        self.search.rounds.in_focus[:] = 1
        self._run(CHILD, 1.0, self.is_relaxed)
        for best in self.population.members[:1]:  # A run chooses the vehicles anew, and so may end above its start.
            keep_better(self.search, best)

    def _child_share(self) -> float:
        if self.is_relaxed:
            return POPULATION.relaxed_child / self.population.size
        share = 1 / (POPULATION.children_per_member * self.population.size)
        return min(max(share, POPULATION.least_work / self.annealer.budget.work), 1 / POPULATION.least_children)

    def _raise_founder(self, share: float, relaxed: bool) -> Member:
        is_blank = self.restarts_only or "initialisation" in self.without
        count = 0 if is_blank else self.draw.integers(POPULATION.observed_rounds + 1)
        put(self.search, *(observe_round(self.search, self.register, self.draw) for _ in range(count)))
        self.search.rounds.in_focus[:] = 1
        return self._educate(FOUNDER, share, relaxed, spacing=0.0)

    def _put_child(self, mutation_rate: float) -> None:
        search, draw, focus = self.search, self.draw, self.search.rounds.in_focus
        mother, father = self.population.parents(draw, 1 if "selection" in self.without else POPULATION.tournament)
        parts, focus[:] = [mother], 0
        if "crossover" not in self.without:
            parts = exchange_rounds(search, mother, father, draw)
        if "mutation" not in self.without and draw.random() < mutation_rate:
            parts.insert(0, observe_round(search, self.register, draw))
            focus |= visited(search, parts[0])
        if not focus.any():
            focus[:] = 1
        put(search, *parts)

    def _educate(self, params: RunParams, share: float, relaxed: bool, spacing: float) -> Member:
        """Anneal the plan in the BEST slot for a share of the effort, and offer it to the population."""
        child = self._run(params, share, relaxed)
        if child.score < self.best_score:
            self.best_score = child.score
            if "rotation" not in self.without:
                rotate(self.register, child)
        self.population.admit(child, spacing)
        return child

    def _run(self, params: RunParams, share: float, relaxed: bool) -> Member:
        until = 0.0 if "local_search" in self.without else min(self.annealer.budget.spent + share, 1.0)
        self.annealer.run(params, until=until, relaxed=relaxed)
        return member_in(self.search, BEST)
