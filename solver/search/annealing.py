"""The local search that educates a child: runs of disturbing, descending and annealed acceptance.

A run compares routes either at the shadow price, which is cheap, or on the true objective.
"""

import math

from solver.jit.decorators import kernel
from solver.jit.rng import Rng, chance, uniform
from solver.search.covering.moves import add_drop, cover_step
from solver.search.freight.cap_fitting import fit_to_cap
from solver.search.freight.moves import descend, freight_step
from solver.search.objective import offset, slope
from solver.search.parameters import ANNEALING
from solver.search.route import activate_all, clear_tabu, copy, priced_value, reload_all, restore
from solver.search.state import (
    ACCEPTED,
    CHILD,
    INFEASIBLE,
    RECORD,
    WORKING,
    Cover,
    Knapsack,
    Problem,
    Route,
    Search,
    Store,
    Tariff,
)
from solver.search.tour.three_opt import next_active, perturb_order
from solver.search.trips import set_price
from solver.search.vehicles import choose_vehicles, emission_at_price


@kernel
def improve(problem: Problem, tariff: Tariff, route: Route, cover: Cover, rng: Rng) -> None:
    """Descend from a complete route."""
    clear_tabu(route)
    if problem.covering:
        add_drop(problem, tariff, route, cover, rng, 0.0, 0.0)
    else:
        descend(problem, tariff, route, rng, math.inf)


@kernel
def _resume(problem: Problem, tariff: Tariff, route: Route, store: Store) -> None:
    """Go on from the working route."""
    route.totals.score = priced_value(problem, tariff, route)
    copy(store, WORKING, ACCEPTED)
    copy(store, WORKING, RECORD)


@kernel
def begin_run(search: Search, steps: int) -> None:
    """Start a run at the shadow price from the working route."""
    search.annealing.steps = search.annealing.steps_left = steps
    search.annealing.true_objective = False
    search.annealing.start = ANNEALING.least_start * (1 + 200 / len(search.route.position)) ** uniform(search.rng)
    search.store.totals[CHILD].score = math.inf
    _resume(search.problem, search.tariff, search.route, search.store)


@kernel
def score_record(search: Search) -> None:
    """Keep the run's record as the CHILD, if its true score is the best yet."""
    if not search.annealing.true_objective:
        restore(search.problem, search.tariff, search.route, search.store, RECORD)
        priced_value(search.problem, search.tariff, search.route)
        if (
            choose_vehicles(search.problem, search.tariff, search.route, search.knapsack, 0.0)
            < search.store.totals[CHILD].score
        ):
            copy(search.store, WORKING, CHILD)


@kernel
def begin_true_run(search: Search, steps: int) -> bool:
    """Start a run on the true objective from the CHILD, unless the priced one is the same around it."""
    totals = search.route.totals
    restore(search.problem, search.tariff, search.route, search.store, CHILD)
    bound = priced_value(search.problem, search.tariff, search.route) + offset(
        search.problem, search.tariff.setting.price
    )
    if (
        choose_vehicles(search.problem, search.tariff, search.route, search.knapsack, 0.0)
        <= bound + 1e-6 * totals.logistics
    ):
        return False
    search.annealing.steps = search.annealing.steps_left = steps
    search.annealing.true_objective = True
    if fit_to_cap(search.problem, search.tariff, search.route, search.rng) < search.store.totals[CHILD].score:
        copy(search.store, WORKING, CHILD)
    copy(search.store, WORKING, ACCEPTED)
    for index in range(len(search.seen)):
        search.seen[index] = 0.0
    return True


@kernel
def _allowed_price(problem: Problem, price: float) -> float:
    highest = math.inf if problem.limit < math.inf else problem.penalty + problem.least_price
    return min(max(price, problem.credit + problem.least_price), highest)


@kernel
def adapt_price(search: Search) -> bool:
    """Move the shadow price towards the objective's slope at the working route, and descend there.

    Returns whether they differed: if not, the priced objective is the true one around this route.
    """
    totals = search.route.totals
    emission = emission_at_price(search.problem, search.tariff, search.route, search.knapsack)
    wanted = slope(search.problem, emission)
    if abs(wanted - search.tariff.setting.price) <= 1e-9 * search.tariff.setting.price or emission == 0:
        return False
    way = 1.0 if wanted > search.tariff.setting.price else -1.0
    stride = (
        abs(search.annealing.stride) * (1.3 if way * search.annealing.stride > 0 else 0.5)
        if search.annealing.stride
        else 1.0
    )
    search.annealing.stride = way * min(max(stride, 0.02, 1 / (totals.size + 1)), 1.5)
    price = search.tariff.setting.price * math.exp(search.annealing.stride)
    natural = max(totals.cost - totals.bill, search.problem.tolerance) / emission
    if way > 0:
        price = min(max(price, 0.02 * natural), 1e3 * natural + search.problem.penalty)
    search.annealing.shadow = _allowed_price(search.problem, price)
    set_price(search.problem, search.tariff, search.annealing.shadow)
    reload_all(search.problem, search.tariff, search.route)
    activate_all(search.route)
    improve(search.problem, search.tariff, search.route, search.cover, search.rng)
    return True


@kernel
def _true_score(search: Search, value: float, bar: float) -> float:
    """Score the working route truly, unless its priced `value` shows that it cannot get under `bar`."""
    bound = value + offset(search.problem, search.tariff.setting.price)
    if bound >= bar or value >= INFEASIBLE:
        return math.inf
    mark = value - search.tariff.setting.price * emission_at_price(
        search.problem, search.tariff, search.route, search.knapsack
    )
    slot = int(abs(mark) * 4099 % len(search.seen))
    if abs(search.seen[slot] - mark) < 1e3 * search.problem.tolerance and chance(search.rng, 0.8):
        return math.inf
    search.seen[slot] = mark
    gap = min(bar - bound, 0.02 * search.route.totals.logistics)
    leeway = (
        0.0
        if search.problem.covering or chance(search.rng, 0.6)
        else 2 * uniform(search.rng) * gap / search.tariff.setting.price
    )
    settled = choose_vehicles(search.problem, search.tariff, search.route, search.knapsack, leeway)
    totals = search.route.totals
    if totals.cost + search.tariff.setting.price * totals.emission + bound - value >= search.store.totals[CHILD].score:
        return settled
    fit_to_cap(search.problem, search.tariff, search.route, search.rng)
    if not search.problem.covering and chance(search.rng, ANNEALING.price_fitting / len(search.route.position) ** 2):
        _fit_price(search.problem, search.tariff, search.route, search.knapsack, search.store, search.rng)
    return totals.score


@kernel
def _fit_price(problem: Problem, tariff: Tariff, route: Route, knapsack: Knapsack, store: Store, rng: Rng) -> None:
    """Bisect for the shadow price that suits this very route, and keep the truly best quantities met."""
    totals, stride, last = route.totals, 0.5, 0.0
    copy(store, WORKING, RECORD)
    for _ in range(5):
        way = (
            1.0 if slope(problem, emission_at_price(problem, tariff, route, knapsack)) > tariff.setting.price else -1.0
        )
        stride, last = stride * (0.5 if way == -last else 1.0), way
        set_price(problem, tariff, _allowed_price(problem, tariff.setting.price * math.exp(way * stride)))
        reload_all(problem, tariff, route)
        activate_all(route)
        descend(problem, tariff, route, rng, math.inf)
        if priced_value(problem, tariff, route) + offset(problem, tariff.setting.price) >= store.totals[CHILD].score:
            break
        if choose_vehicles(problem, tariff, route, knapsack, 0.0) < store.totals[RECORD].score:
            copy(store, WORKING, RECORD)
    restore(problem, tariff, route, store, RECORD)
    totals.score = fit_to_cap(problem, tariff, route, rng)


@kernel
def take_step(search: Search) -> None:
    """Disturb the accepted route, descend, and keep the result if it is good enough."""
    rng, totals = search.rng, search.store.totals
    reordering = not (search.annealing.true_objective and chance(rng, 0.25))
    if search.annealing.true_objective and chance(rng, 40 / len(search.route.position) ** 2):
        spread = 3 * min(abs(search.annealing.stride), 0.3) * (2 * uniform(rng) - 1)
        set_price(
            search.problem, search.tariff, _allowed_price(search.problem, search.annealing.shadow * math.exp(spread))
        )
        reload_all(search.problem, search.tariff, search.route)
    if not search.problem.covering:
        usual = priced_value(
            search.problem, search.tariff, search.route
        ) + ANNEALING.reordering_reach * search.route.totals.logistics / (search.route.totals.size + 1)
        freight_step(
            search.problem, search.tariff, search.route, search.buyer, search.rng, usual if reordering else -math.inf
        )
    elif reordering:
        cover_step(search.problem, search.tariff, search.route, search.cover, search.rng)
    else:
        perturb_order(search.problem, search.tariff, search.route, search.rng)
    while search.route.marks.counts.queued:
        next_active(search.route)
    temperature = (
        search.annealing.small_loss * search.annealing.start * search.annealing.steps_left / search.annealing.steps
    )
    bar = totals[ACCEPTED].score - temperature * math.log(1 - uniform(rng))
    value = priced_value(search.problem, search.tariff, search.route)
    if search.annealing.true_objective:
        value = _true_score(search, value, bar)
    else:
        _track_losses(search, value - totals[ACCEPTED].score)
    search.route.totals.score = value
    if value <= bar:
        copy(search.store, WORKING, ACCEPTED)
        record = CHILD if search.annealing.true_objective else RECORD
        if value < totals[record].score - search.problem.tolerance:
            copy(search.store, WORKING, record)
    else:
        restore(search.problem, search.tariff, search.route, search.store, ACCEPTED)
    search.annealing.steps_left -= 1
    search.clock.work += 20
    if (
        not (search.problem.flat or search.annealing.true_objective)
        and search.annealing.steps_left % (10 + len(search.route.position) // 2) == 0
    ):
        score_record(search)
        restore(search.problem, search.tariff, search.route, search.store, ACCEPTED)
        if adapt_price(search):
            _resume(search.problem, search.tariff, search.route, search.store)


@kernel
def _track_losses(search: Search, loss: float) -> None:
    if 1e-6 * search.route.totals.logistics < loss < INFEASIBLE / 1e9:
        if search.annealing.small_loss == 0:
            search.annealing.small_loss = loss / 4
        search.annealing.small_loss *= 1 + 0.05 * (ANNEALING.small_loss - (loss < search.annealing.small_loss))
