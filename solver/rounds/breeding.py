"""Breeding for rounds. A chromosome is one giant tour, which is split into rounds before the local search."""

from dataclasses import replace

import numba

from solver.genetic.operators import breed
from solver.genetic.parameters import BREEDING
from solver.genetic.population import Population, admit, rotate
from solver.jit.cache import compile_once
from solver.jit.decorators import entry
from solver.jit.reference import by_reference
from solver.model.case import Case, Formula, Vehicle
from solver.model.setting import Goal
from solver.options import Options
from solver.rounds.split import join, split
from solver.rounds.state import RoundsSearch
from solver.single_tour.qiga import new_population
from solver.single_tour.setup import new_search
from solver.single_tour.state import Search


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
    walker = Vehicle("", Formula(per_distance=1))
    plain = replace(case, travel_vehicles=(walker,), goods_vehicles=trucks, empty_stops=True)
    search = new_search(plain, goal, "direct", options.seed, BREEDING.members)
    return search, new_population(search, BREEDING, options)


class Breeder:
    """The population of a search for rounds."""

    def __init__(self, case: Case, goal: Goal, options: Options) -> None:
        self.giant, self.population = _chromosomes(case, goal, options)

    def load_kernel(self) -> None:
        compile_once(next_generation, (numba.typeof(self.giant), numba.typeof(self.population)))

    def next_child(self, search: RoundsSearch) -> None:
        """Breed a child, and put it in the search's BEST slot as rounds. It need not meet the demand."""
        next_generation(self.giant, self.population)
        split(self.giant.route, search)

    def take_back(self, search: RoundsSearch) -> None:
        """Make the rounds in the BEST slot the child, which the population may then admit."""
        join(search, self.giant.route)
