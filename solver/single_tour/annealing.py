"""The local search that educates a child: runs of disturbing, descending and annealed acceptance.

A run compares routes either at the shadow price, which is cheap, or on the true objective.
"""

import math

from solver.jit.decorators import kernel
from solver.jit.rng import Rng, chance, uniform
from solver.single_tour.covering.moves import add_drop, cover_step
from solver.single_tour.freight.cap_fitting import fit_to_cap
from solver.single_tour.freight.empty_stops import close_empty_stops
from solver.single_tour.freight.moves import descend, freight_step, is_long_tour
from solver.single_tour.freight.sequencing import resequence
from solver.single_tour.objective import offset, slope
from solver.single_tour.parameters import ANNEALING, SEQUENCING
from solver.single_tour.route import activate_all, clear_tabu, copy, priced_value, reload_all, restore
from solver.single_tour.state import (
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
from solver.single_tour.tour.three_opt import next_active, perturb_order
from solver.single_tour.trips import set_price
from solver.single_tour.vehicles import choose_vehicles, emission_at_price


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
    run = search.annealing
    run.steps = run.steps_left = steps
    run.true_objective = False
    run.start = ANNEALING.least_start * (1 + 200 / len(search.route.position)) ** uniform(search.rng)
    run.start *= ANNEALING.long_tour_heat if is_long_tour(search.problem, search.route) else 1.0
    search.store.totals[CHILD].score = math.inf
    _resume(search.problem, search.tariff, search.route, search.store)


@kernel
def score_record(search: Search) -> None:
    """Keep the run's record as the CHILD, if its true score is the best yet."""
    problem, tariff, route, store = search.problem, search.tariff, search.route, search.store
    if not search.annealing.true_objective:
        restore(problem, tariff, route, store, RECORD)
        priced_value(problem, tariff, route)
        if choose_vehicles(problem, tariff, route, search.knapsack, 0.0) < store.totals[CHILD].score:
            copy(store, WORKING, CHILD)


@kernel
def begin_true_run(search: Search, steps: int) -> bool:
    """Start a run on the true objective from the CHILD, unless the priced one is the same around it."""
    problem, tariff, route, store, run = search.problem, search.tariff, search.route, search.store, search.annealing
    totals = route.totals
    restore(problem, tariff, route, store, CHILD)
    bound = priced_value(problem, tariff, route) + offset(problem, tariff.setting.price)
    if choose_vehicles(problem, tariff, route, search.knapsack, 0.0) <= bound + 1e-6 * totals.logistics:
        return False
    run.steps = run.steps_left = steps
    run.true_objective = True
    if fit_to_cap(problem, tariff, route, search.rng) < store.totals[CHILD].score:
        copy(store, WORKING, CHILD)
    copy(store, WORKING, ACCEPTED)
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
    problem, tariff, route, run = search.problem, search.tariff, search.route, search.annealing
    totals = route.totals
    emission = emission_at_price(problem, tariff, route, search.knapsack)
    wanted = slope(problem, emission)
    if abs(wanted - tariff.setting.price) <= 1e-9 * tariff.setting.price or emission == 0:
        return False
    way = 1.0 if wanted > tariff.setting.price else -1.0
    stride = abs(run.stride) * (1.3 if way * run.stride > 0 else 0.5) if run.stride else 1.0
    run.stride = way * min(max(stride, 0.02, 1 / (totals.size + 1)), 1.5)
    price = tariff.setting.price * math.exp(run.stride)
    natural = max(totals.cost - totals.bill + totals.price * totals.embodied, problem.tolerance) / emission
    if way > 0:
        price = min(max(price, 0.02 * natural), 1e5 * natural + problem.penalty)
    run.shadow = _allowed_price(problem, price)
    before = route.totals.logistics
    set_price(problem, tariff, run.shadow)
    reload_all(problem, tariff, route)
    priced_value(problem, tariff, route)
    run.small_loss *= route.totals.logistics / before if before > 0 else 1.0
    activate_all(route)
    improve(problem, tariff, route, search.cover, search.rng)
    close_empty_stops(problem, tariff, route)
    return True


@kernel
def _true_score(search: Search, value: float, bar: float) -> float:
    """Score the working route truly, unless its priced `value` shows that it cannot get under `bar`."""
    problem, tariff, route, rng = search.problem, search.tariff, search.route, search.rng
    bound = value + offset(problem, tariff.setting.price)
    if bound >= bar or value >= INFEASIBLE:
        return math.inf
    mark = value - tariff.setting.price * emission_at_price(problem, tariff, route, search.knapsack)
    slot = int(abs(mark) * 4099 % len(search.seen))
    if abs(search.seen[slot] - mark) < 1e3 * problem.tolerance and chance(rng, 0.8):
        return math.inf
    search.seen[slot] = mark
    gap = min(bar - bound, 0.02 * route.totals.logistics)
    leeway = 0.0 if problem.covering or chance(rng, 0.6) else 2 * uniform(rng) * gap / tariff.setting.price
    settled = choose_vehicles(problem, tariff, route, search.knapsack, leeway)
    totals = route.totals
    if totals.cost + tariff.setting.price * totals.emission + bound - value >= search.store.totals[CHILD].score:
        return settled
    fit_to_cap(problem, tariff, route, rng)
    if not problem.covering and chance(rng, ANNEALING.price_fitting / len(route.position) ** 2):
        _fit_price(problem, tariff, route, search.knapsack, search.store, rng)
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
def _disturb(search: Search) -> bool:
    """Disturb the working route and descend. Returns whether the move has done its own annealing."""
    problem, tariff, route, rng, run = search.problem, search.tariff, search.route, search.rng, search.annealing
    reordering, youth, size = (
        not (run.true_objective and chance(rng, 0.25)),
        run.steps_left / run.steps,
        route.totals.size,
    )
    if problem.covering:
        if reordering:
            cover_step(problem, tariff, route, search.cover, rng, youth)
        else:
            perturb_order(problem, tariff, route, rng)
        return False
    is_linear = len(problem.goods.capacity) == 1 and not (problem.bent or len(problem.goods.surcharge))
    if (
        problem.along
        and problem.takes_all
        and size > 12
        and chance(rng, 0.98 if is_linear else 0.1 * (not problem.bent))
    ):
        steps = 4 + int(SEQUENCING.steps_per_stop * size)
        resequence(problem, tariff, route, search.sequence, rng, SEQUENCING.heat * youth * is_linear, steps)
        return is_linear and not run.true_objective
    allowed = ANNEALING.reordering_reach * (1 + 10 * problem.short_cuts) * route.totals.logistics / (size + 1)
    allowed *= ANNEALING.long_tour_reach if is_long_tour(problem, route) else 1.0
    reach = priced_value(problem, tariff, route) + allowed
    freight_step(problem, tariff, route, search.buyer, rng, reach if reordering else -math.inf)
    return False


@kernel
def take_step(search: Search) -> None:
    """Disturb the accepted route, descend, and keep the result if it is good enough."""
    problem, tariff, route, rng, run = search.problem, search.tariff, search.route, search.rng, search.annealing
    store, places = search.store, len(route.position)
    if run.true_objective and chance(rng, 40 / places**2):
        spread = 3 * min(abs(run.stride), 0.3) * (2 * uniform(rng) - 1)
        set_price(problem, tariff, _allowed_price(problem, run.shadow * math.exp(spread)))
        reload_all(problem, tariff, route)
    is_annealed = _disturb(search)
    close_empty_stops(problem, tariff, route)
    while route.marks.counts.queued:
        next_active(route)
    temperature = run.small_loss * run.start * run.steps_left / run.steps
    bar = store.totals[ACCEPTED].score - temperature * math.log(1 - uniform(rng))
    value = priced_value(problem, tariff, route)
    if run.true_objective:
        value = _true_score(search, value, bar)
    elif not is_annealed:
        _track_losses(search, value - store.totals[ACCEPTED].score)
    route.totals.score = value
    if value <= bar or is_annealed:
        copy(store, WORKING, ACCEPTED)
        record = CHILD if run.true_objective else RECORD
        if value < store.totals[record].score - problem.tolerance:
            copy(store, WORKING, record)
    else:
        restore(problem, tariff, route, store, ACCEPTED)
    run.steps_left -= 1
    search.clock.work += 20
    if not (problem.flat or run.true_objective) and run.steps_left % (10 + places // 2) == 0:
        score_record(search)
        restore(problem, tariff, route, store, ACCEPTED)
        if adapt_price(search):
            _resume(problem, tariff, route, store)


@kernel
def _track_losses(search: Search, loss: float) -> None:
    run = search.annealing
    if 1e-6 * search.route.totals.logistics < loss < INFEASIBLE / 1e9:
        if run.small_loss == 0:
            run.small_loss = loss / 4
        run.small_loss *= 1 + 0.05 * (ANNEALING.small_loss - (loss < run.small_loss))
