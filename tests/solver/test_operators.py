import numba
import numpy as np
import pytest
from helpers import case_of

from solver import Options
from solver.genetic.register import printed_register
from solver.jit.reference import by_reference
from solver.model.setting import Goal
from solver.single_tour import qiga
from solver.single_tour.breeding import operators
from solver.single_tour.setup import register_inputs
from solver.single_tour.state import POPULATION

INITIALISE, SELECT, CROSS, MUTATE = range(4)


@numba.njit(_nrt=False)
def apply(search, population, operator, argument):
    s, breeding = by_reference(search), by_reference(population)
    if operator == INITIALISE:
        operators.quantum_initialisation(s, breeding)
    elif operator == CROSS:
        operators.ivf_crossover(s, breeding, (POPULATION, POPULATION + 1, POPULATION + 2))
    elif operator == SELECT:
        return operators.quantum_selection(s, breeding) - POPULATION
    else:
        return int(operators.sigmoid_mutation(s, argument))
    return 0


def prepared(*without):
    case = case_of("instance.markets=40")
    return qiga.prepare(case, Goal(0, 0, 0, 0, np.inf), "direct", Options(without=without))


def tour(search):
    return search.route.tour[1 : search.route.totals["size"] + 1].tolist()


def legs(markets):
    return {frozenset(leg) for leg in zip([0, *markets], markets, strict=False)}


def test_the_register_favours_near_and_well_stocked_markets_where_the_printed_one_is_flat():
    search, population = prepared()
    row, problem = population.register[0, 1:], search.problem
    assert np.corrcoef(row, problem.distance[0, 1:])[0, 1] < -0.6
    assert np.corrcoef(row, problem.stock.sum(axis=0)[1:] / 140 - problem.distance[0, 1:] / 50)[0, 1] > 0.95
    assert printed_register(*register_inputs(problem)).min() > 0.99


def test_quantum_initialisation_meets_the_demand_by_legs_of_high_beta():
    mean_beta = {}
    for without in ((), ("initialisation",)):
        search, population = prepared(*without)
        values, starts = [], set()
        for _ in range(50):
            apply(search, population, INITIALISE, 0)
            markets = tour(search)
            assert len(set(markets)) == len(markets) and not search.route.missing.any()
            values += population.register[markets[:-1], markets[1:]].tolist()
            starts.add(markets[0])
        mean_beta[without] = np.mean(values)
        assert len(starts) > 20
    assert mean_beta[()] > mean_beta[("initialisation",)] + 0.15


def test_quantum_selection_goes_by_cost_first_and_beta_second():
    search, population = prepared()
    population.progress["members"] = 2
    search.store.totals["score"][POPULATION : POPULATION + 2] = (1, 2)
    shares = []
    for mean_beta in ((0.9, 0.1), (0.1, 0.9)):
        population.mean_beta[POPULATION : POPULATION + 2] = mean_beta
        shares.append(np.mean([apply(search, population, SELECT, 0) for _ in range(4000)]))
    assert shares == pytest.approx([0.25, 0.375], abs=0.03)


def test_ivf_crossover_takes_markets_and_legs_from_all_three_parents():
    search, population = prepared()
    population.register[0] = 1.0  # Or a parent that starts far from the depot is hardly ever followed.
    parents = []
    for member in range(3):
        apply(search, population, INITIALISE, 0)
        parents.append(tour(search))
        for part in search.store[:3]:
            part[POPULATION + member] = part[0]
    inherited, total, seen = 0, 0, set()
    for _ in range(100):
        apply(search, population, CROSS, 0)
        child = tour(search)
        assert len(set(child)) == len(child) == len(parents[0])
        assert set(child) <= set().union(*parents)
        inherited, total = inherited + len(legs(child) & set().union(*map(legs, parents))), total + len(child)
        seen |= legs(child)
    assert inherited > 0.8 * total
    assert all(len(seen & legs(parent)) > len(parent) / 2 for parent in parents)


def test_sigmoid_mutation_falls_with_the_generation_and_changes_the_set_of_markets():
    search, population = prepared()
    rates, changes = [], set()
    for generation in (0, 30, 90):
        mutated = 0
        for _ in range(400):
            apply(search, population, INITIALISE, 0)
            before = tour(search)
            mutated += apply(search, population, MUTATE, generation)
            after = tour(search)
            changes.add((len(set(after) - set(before)), len(set(before) - set(after)), after != before))
        rates.append(mutated / 400)
    assert rates == pytest.approx([0.76, 0.4, 0], abs=0.08)
    assert changes == {(0, 0, False), (0, 0, True), (1, 0, True), (0, 1, True), (1, 1, True)}
