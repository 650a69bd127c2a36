"""Each move keeps the plan valid, and its books and predictions agree with the plain evaluator.

The kernels run as plain Python here, so nothing is compiled.
"""

import math
import sys
from dataclasses import replace

import numpy as np
import pytest
from helpers import tiny_problem, with_depots_and_hours
from numba.extending import is_jitted

from solver import Plan, Stop, evaluate
from solver.model.setting import goal_of, setting_of
from solver.rounds import (
    adoption,
    annealing,
    books,
    empty_stops,
    pricing,
    recreate,
    relaxation,
    ruin,
    scoring,
    vehicles,
)
from solver.rounds.members import member_in, put
from solver.rounds.operators import exchange_rounds
from solver.rounds.setup import new_rounds_search
from solver.rounds.state import BEST, NO_POSITION, NO_VEHICLE, WORKING
from solver.search.cases import NO_POLICY

SEEDS, STEPS = range(10), 6


@pytest.fixture(autouse=True)
def _uncompiled(monkeypatch):
    for module in [module for name, module in sys.modules.items() if name.startswith("solver.")]:
        for name, value in vars(module).items():
            if is_jitted(value):
                monkeypatch.setattr(module, name, value.py_func)
    monkeypatch.setattr(annealing, "by_reference", lambda arrays: arrays)
    with np.errstate(over="ignore"):  # Random numbers wrap around.
        yield


class Trial:
    """A search with a first plan, on a case with bends, leg costs, short cuts, ranges, counts and hours.

    Odd seeds have two depots.
    """

    def __init__(self, seed):
        (case, setting), self.draw = tiny_problem(seed, markets=7, units=4), np.random.default_rng(seed)
        truck, other = (case.goods_vehicles + 2 * case.travel_vehicles)[:2]
        trucks = (
            replace(truck, name="free", capacity=6, cost_per_round=5),
            replace(other, name="bound", capacity=10, cost_per_round=2, range=40, count=2),
        )
        # A search gives no capacity to a truck that holds the whole demand, even while it buys a surplus.
        trucks = tuple(replace(each, capacity=math.inf) if each.carries(case.total_load) else each for each in trucks)
        embodied = self.draw.uniform(0, 3, case.price.shape)
        self.case = replace(case, goods_vehicles=trucks, goods_emission=embodied, coverage=("fuel", "goods"))
        self.case = with_depots_and_hours(self.case, self.draw, depots=1 + seed % 2)
        goal = NO_POLICY._replace(stance=goal_of(setting).stance, penalty=2.0)
        search = new_rounds_search(self.case, goal, seed)
        self.rounds = search.rounds._replace(totals=np.array([search.rounds.totals]).view(np.recarray)[0])
        self.search, self.setting = search._replace(rounds=self.rounds), setting_of(goal, "rounds")
        self.arrays = search.supply, search.trucks, self.rounds
        annealing.anneal(self.search, restart=True, work=0, hot=0.0, cold=0.0)
        while not self.rounds.size[WORKING].any():  # A first step that breaks a rule is undone.
            annealing.step(self.search, temperature=0.0, ruining=False)

    def any_round(self):
        return int(self.draw.choice(np.flatnonzero(self.rounds.size[WORKING])))

    def plan(self):
        case, rounds, stops = self.case, self.rounds, []
        for number in np.flatnonzero(rounds.size[WORKING]):
            truck = case.goods_vehicles[rounds.vehicle[WORKING, number]].name
            for at in range(1, rounds.size[WORKING, number] + 1):
                market = rounds.stop[WORKING, number, at]
                offers = zip(self.search.supply.item[market], rounds.units[WORKING, number, at], strict=True)
                stops.append(Stop(case.places[market], None, truck, {case.items[k].name: n for k, n in offers if n}))
            stops.append(Stop(case.places[rounds.stop[WORKING, number, 0]], None, truck))
        return Plan("rounds", tuple(stops))

    def checked(self):
        """The evaluator's figures, once it has checked every rule for what the books say is bought."""
        needs, items = self.search.supply.needs, []
        for column, item in enumerate(self.case.items):
            units = (needs.units - self.rounds.missing)[needs.item == column].astype(int).tolist()
            items.append(replace(item, demand=sum(units), depot_demand=tuple(units) if len(units) > 1 else None))
        figures = evaluate(replace(self.case, items=tuple(items)), self.setting, self.plan())
        scoring.add_up(self.search.supply, self.rounds)
        assert (self.rounds.totals.cost, self.rounds.totals.emission) == pytest.approx((figures.cost, figures.emission))
        return figures

    def length(self):
        return sum(stop.distance for stop in self.checked().stops)

    def choose_vehicles(self):
        touched = self.rounds.touched[: self.rounds.totals.touched]
        return all(vehicles.choose_vehicle(self.search.trucks, self.rounds, number) for number in touched)


def remove_string(trial):
    number = trial.any_round()
    at = trial.draw.integers(trial.rounds.size[WORKING, number]) + 1
    ruin.remove_string(trial.search, number, at, longest=3.0)


def reverse(trial):
    books.reverse(*trial.arrays, trial.any_round())


def change_vehicle(trial):
    ruin.change_vehicle(trial.search, trial.any_round())


def move_to_depot(trial):
    number = trial.any_round()
    ruin.move_to_depot(trial.search, number, trial.case.depots - 1 - trial.rounds.stop[WORKING, number, 0])


def ruin_and_recreate(trial):
    recreate.recreate(trial.search, centre=ruin.ruin(trial.search))
    assert not trial.rounds.missing.any()


def change_stops_and_reload(trial):
    trial.rounds.worth[:] = trial.draw.uniform(0, 40, len(trial.rounds.worth))
    relaxation.change_stops(trial.search, trial.any_round(), carriage=1.0)
    relaxation.reload(trial.search)


def drop_empty_stops(trial):
    number = trial.any_round()
    books.touch(trial.rounds, number)
    books.unload(trial.search.supply, trial.rounds, number, first=1, count=1)
    size = trial.rounds.size[WORKING, number]
    empty_stops.drop_empty_stops(*trial.arrays)
    assert trial.rounds.size[WORKING, number] < size


@pytest.mark.parametrize(
    "move",
    [
        remove_string,
        reverse,
        change_vehicle,
        move_to_depot,
        ruin_and_recreate,
        change_stops_and_reload,
        drop_empty_stops,
    ],
)
def test_a_move_keeps_true_books_and_can_be_undone(move):
    changed = 0
    for trial in map(Trial, SEEDS):
        for _ in range(STEPS):
            plan = trial.plan()
            move(trial)
            if trial.choose_vehicles():
                trial.checked()
                changed += trial.plan() != plan
            books.end_step(*trial.arrays, keep=False)
            trial.checked()
            assert trial.plan() == plan
            annealing.step(trial.search, temperature=10.0, ruining=True)
    assert changed > len(SEEDS)


def uncounted_gain(rounds, insertion):
    """An insertion counts a change to a cheaper vehicle as free."""
    number = insertion.visit.number
    own = rounds.vehicle[WORKING, number]
    if own == NO_VEHICLE:
        return 0.0
    return max(0.0, pricing.round_cost(rounds, number, own) - pricing.round_cost(rounds, number, insertion.vehicle))


@pytest.mark.parametrize("seed", SEEDS)
def test_an_insertion_costs_what_was_predicted(seed):
    trial, inserted = Trial(seed), 0
    supply, rounds = trial.search.supply, trial.rounds
    for _ in range(STEPS):
        ruin.ruin(trial.search)
        is_sound = trial.choose_vehicles()
        for market, offer in trial.draw.permutation(supply.sellers) if is_sound else ():
            haul = recreate.Haul(recreate.Seller(market, offer), trial.draw.integers(supply.depots), room=math.inf)
            insertion = recreate.best_insertion(trial.search, haul, recreate.NO_INSERTION)
            if insertion.cost < math.inf:
                before, missing = trial.checked(), rounds.missing.copy()
                bias = rounds.totals.per_basket + uncounted_gain(rounds, insertion)
                recreate.insert(trial.search, insertion)
                after, units, rates = trial.checked(), missing - rounds.missing, (1, rounds.totals.shadow_price)
                predicted = (
                    insertion.cost * (units @ supply.needs.weight) + units @ supply.usual[supply.needs.item] @ rates
                )
                change = np.dot((after.cost - before.cost, after.emission - before.emission), rates)
                assert change + bias == pytest.approx(predicted, abs=1e-5)
                trial.choose_vehicles()
                inserted += 1
        books.end_step(*trial.arrays, keep=False)
        annealing.step(trial.search, temperature=10.0, ruining=True)
    assert inserted


def test_an_exchange_of_vehicles_keeps_every_rule_and_only_gains():
    gained = 0.0
    for trial in map(Trial, SEEDS):
        for _ in range(3 * STEPS):
            ruin.ruin(trial.search)
            if trial.choose_vehicles():
                before, rates = trial.checked(), (1, trial.rounds.totals.shadow_price)
                vehicles.exchange_vehicles(trial.search.trucks, trial.rounds)
                after = trial.checked()
                gain = np.dot((before.cost - after.cost, before.emission - after.emission), rates)
                assert gain >= 0
                gained += gain
            books.end_step(*trial.arrays, keep=False)
            annealing.step(trial.search, temperature=10.0, ruining=True)
    assert gained > 0


@pytest.mark.parametrize("seed", SEEDS)
def test_a_child_of_two_plans_keeps_every_rule_and_has_a_round_of_its_father(seed):
    trial = Trial(seed)
    mother = member_in(trial.search, BEST)
    for _ in range(STEPS):
        trial.rounds.totals.best = math.inf
        annealing.step(trial.search, temperature=1e3, ruining=True)
    scoring.add_up(trial.search.supply, trial.rounds)
    scoring.keep_if_best(trial.search.objective, trial.rounds)
    father = member_in(trial.search, BEST)
    put(trial.search, *exchange_rounds(trial.search, mother, father, trial.draw))
    adoption.adopt(*trial.arrays)
    trial.checked()
    assert (trial.rounds.missing >= 0).all()
    assert trial.rounds.stop[WORKING, 0, : trial.rounds.size[WORKING, 0] + 1].tolist() in [
        stop[: size + 1].tolist() for stop, size in zip(father.stop, father.size, strict=True)
    ]


def test_a_short_cut_saves_the_predicted_length():
    saved = 0.0
    for trial in map(Trial, SEEDS):
        for number in np.flatnonzero(trial.rounds.size[WORKING]):
            books.touch(trial.rounds, number)
            before, change = trial.length(), empty_stops.add_short_cut(*trial.arrays, number)
            if trial.choose_vehicles():
                assert trial.length() - before == pytest.approx(change)
                saved -= change
            books.end_step(*trial.arrays, keep=False)
    assert saved > 0


@pytest.mark.parametrize("seed", SEEDS)
def test_the_least_detour_is_the_least_of_all_positions(seed):
    trial = Trial(seed)
    rounds, number = trial.rounds, trial.any_round()
    size = rounds.size[WORKING, number]
    for market in trial.search.supply.markets:
        if books.position_of(rounds, number, market) == NO_POSITION:
            detours = []
            for at in range(1, size + 2):
                before = rounds.driven[number, size + 1]
                books.touch(rounds, number)
                books.add_stop(rounds, number, at, market)
                pricing.refresh(*trial.arrays, number)
                detours.append(rounds.driven[number, size + 2] - before)
                books.end_step(*trial.arrays, keep=False)
            detour, at = pricing.least_detour(trial.search.supply, rounds, number, market)
            assert detour == pytest.approx(min(detours)) == pytest.approx(detours[at - 1])


def test_dropping_the_surplus_leaves_no_more_than_the_demand():
    with_surplus = 0
    for trial in map(Trial, SEEDS):
        for _ in range(STEPS):
            change_stops_and_reload(trial)
            books.end_step(*trial.arrays, keep=trial.choose_vehicles() and bool(trial.plan().stops))
        with_surplus += (trial.rounds.missing < 0).any()
        relaxation.drop_surplus(*trial.arrays)
        trial.checked()
        assert (trial.rounds.missing >= 0).all()
    assert with_surplus
