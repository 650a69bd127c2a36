"""The QiGA for rounds: founders from the register, children that inherit whole rounds, and a last run."""

import math

import numpy as np

from solver.options import Options
from solver.rounds.members import Member, best_member, put, visited
from solver.rounds.operators import exchange_rounds, new_register, observe_round, rotate
from solver.rounds.parameters import POPULATION
from solver.rounds.population import Population
from solver.rounds.schedule import Annealer
from solver.rounds.state import RoundsSearch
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

    def found(self) -> None:
        """Where quantities are open, the first founders try the two local searches. The better does the rest."""
        count = self.population.size
        for founder in range(count):
            is_trial = founder < POPULATION.trials or not is_feasible(self.best_score)
            relaxed = self.search.supply.splits and founder % 2 == 1 if is_trial else self.is_relaxed
            self._raise_founder(POPULATION.founding_share * (founder + 1) / count, relaxed)
            if founder + 1 >= POPULATION.trials and self.annealer.budget.spent >= self._last_start():
                break

    def _last_start(self) -> float:
        """The share of the effort after which the last run begins."""
        if self.is_relaxed:
            return 1 - max(POPULATION.last_share, POPULATION.relaxed_last / max(self.effort, 1.0))
        return 1 - POPULATION.last_share

    def _child_share(self) -> float:
        if self.is_relaxed:
            return POPULATION.relaxed_child / self.effort
        share = 1 / (POPULATION.children_per_member * self.population.size)
        return min(max(share, POPULATION.least_work / self.annealer.budget.work), 1 / POPULATION.least_children)

    def _heat(self) -> float:
        return POPULATION.relaxed_heat if self.is_relaxed else POPULATION.heat

    def breed(self) -> None:
        budget, start, end, share = (
            self.annealer.budget,
            POPULATION.founding_share,
            self._last_start(),
            self._child_share(),
        )
        for child in range(math.ceil((end - start) / share)):
            if (spent := budget.spent) >= end:
                break
            if (not is_feasible(self.best_score) and child % 2 == 0) or not self.population.members:
                self._raise_founder(spent + share, relaxed=False)
                continue
            to_come = min((end - spent) / (end - start), 1.0)
            self._put_child(mutation_rate=POPULATION.mutation_rate * to_come)
            self._educate(min(spent + share, end), self._heat(), self.is_relaxed, POPULATION.spacing * to_come)

    def finish(self) -> None:
        put(self.search, *self.population.members[:1])
        self.search.rounds.in_focus[:] = 1
        self._run(1.0, self._heat(), self.is_relaxed)

    def _raise_founder(self, until: float, relaxed: bool) -> None:
        count = 0 if "initialisation" in self.without else self.draw.integers(POPULATION.observed_rounds + 1)
        put(self.search, *(observe_round(self.search, self.register, self.draw) for _ in range(count)))
        self.search.rounds.in_focus[:] = 1
        self._educate(until, 1.0, relaxed, spacing=0.0)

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

    def _educate(self, until: float, heat: float, relaxed: bool, spacing: float) -> None:
        """Anneal the plan in the BEST slot, and offer it to the population."""
        child = self._run(until, heat, relaxed)
        if child.score < self.best_score:
            self.best_score, self.is_relaxed = child.score, relaxed
            if "rotation" not in self.without:
                rotate(self.register, child)
        self.population.admit(child, spacing)

    def _run(self, until: float, heat: float, relaxed: bool) -> Member:
        self.annealer.run(until=0.0 if "local_search" in self.without else until, heat=heat, relaxed=relaxed)
        return best_member(self.search)
