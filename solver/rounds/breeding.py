"""Breeding for rounds. A chromosome is one giant tour, which is split into rounds before the local search."""

import numba
import numpy as np

from solver.genetic.chromosome import FIRST_MEMBER, Chromosomes, loads_of
from solver.genetic.operators import breed
from solver.genetic.parameters import BREEDING
from solver.genetic.population import Genome, Population, admit, new_population
from solver.genetic.register import rescaled_register
from solver.jit.cache import compile_once
from solver.jit.decorators import entry
from solver.jit.reference import by_reference
from solver.jit.rng import new_rng
from solver.model.case import Case
from solver.model.setting import Goal
from solver.options import Options
from solver.rounds.giant_tour import GiantTours, new_giant_tours
from solver.rounds.split import join, split
from solver.rounds.state import RoundsSearch
from solver.search.cases import is_bent, nearest_first, offers_of, tolerance_of
from solver.search.fleet import capacities


@entry
def next_generation(arrays: GiantTours, members: Population) -> None:
    """Admit the child, unless there is none yet, and breed the next."""
    tours, population = by_reference(arrays), by_reference(members)
    if population.progress.born:
        admit(tours, population)
    breed(tours, population)


class Breeder:
    """The population of a search for rounds. Its register goes by distance."""

    def __init__(self, case: Case, goal: Goal, options: Options) -> None:
        offers, distance = offers_of(case, goal), np.array(case.distance, np.float64, order="C")
        capacity = capacities(case.goods_vehicles, case.total_load)
        loads = loads_of(capacity, offers.demand * offers.weight, bent=is_bent(case), along=False)
        self.tours = tours = new_giant_tours(
            offers, loads.largest, FIRST_MEMBER + BREEDING.members, new_rng(options.seed)
        )
        stored = Chromosomes(tours.totals, tours.tour, tours.position)
        genome = Genome(tours.child, stored, nearest_first(distance), loads, tolerance_of(distance, offers), tours.rng)
        register = rescaled_register(distance, offers.stock.sum(axis=0))
        self.population = new_population(genome, register, BREEDING, options)

    def load_kernel(self) -> None:
        compile_once(next_generation, (numba.typeof(self.tours), numba.typeof(self.population)))

    def next_child(self, search: RoundsSearch) -> None:
        """Breed a child, and put it in the search's BEST slot as rounds. It need not meet the demand."""
        next_generation(self.tours, self.population)
        split(self.tours, search)

    def take_back(self, search: RoundsSearch) -> None:
        """Make the rounds in the BEST slot the child, which the population may then admit."""
        join(search, self.tours)
