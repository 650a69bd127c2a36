"""Finding the shadow price of emission that suits a cap or a limit, and descending at it."""

import math
from typing import NamedTuple

from solver.jit.decorators import kernel
from solver.jit.rng import uniform
from solver.search.objective import Objective, offset, slope
from solver.single_tour.covering.moves import add_drop
from solver.single_tour.freight.cap_fitting import fit_to_cap
from solver.single_tour.freight.empty_stops import close_empty_stops
from solver.single_tour.freight.moves import descend
from solver.single_tour.route import activate_all, clear_tabu, copy, priced_value, reload_all, restore
from solver.single_tour.state import CHILD, RECORD, WORKING, Search
from solver.single_tour.trips import set_shadow_price
from solver.single_tour.vehicles import choose_vehicles, emission_at_shadow_price


class ShadowPriceParams(NamedTuple):
    """A stride is the logarithm of the factor by which the shadow price changes."""

    equal: float = 1e-9  # a smaller relative difference from the objective's slope is none
    speed_up: float = 1.3  # of the stride, while it keeps its direction
    slow_down: float = 0.5  # when it turns
    least_stride: float = 0.02
    most_stride: float = 1.5
    least_rise: float = 0.02  # a rise ends between these multiples of the logistics' cost for each unit of emission
    most_rise: float = 1e5
    jitter: float = 3.0  # in strides, of which none counts for more than `jitter_stride`
    jitter_stride: float = 0.3
    bisections: int = 5
    bisection_stride: float = 0.5


SHADOW = ShadowPriceParams()


@kernel
def improve(search: Search) -> None:
    """Descend from a complete route."""
    problem, tariff, route = search.problem, search.tariff, search.route
    clear_tabu(route)
    if problem.covering:
        add_drop(problem, tariff, route, search.cover, search.rng, shortage_penalty=0.0, blink=0.0)
    else:
        descend(problem, tariff, route, search.rng, threshold=math.inf)


@kernel
def _allowed(objective: Objective, shadow_price: float) -> float:
    highest = math.inf if objective.limit < math.inf else objective.penalty + objective.least_price
    return min(max(shadow_price, objective.credit + objective.least_price), highest)


@kernel
def _reprice(search: Search, shadow_price: float) -> None:
    set_shadow_price(search.problem, search.tariff, _allowed(search.problem.objective, shadow_price))
    reload_all(search.problem, search.tariff, search.route)


@kernel
def jitter_shadow_price(search: Search) -> None:
    """Go on at a shadow price drawn from around the estimate."""
    run = search.annealing
    spread = SHADOW.jitter * min(abs(run.stride), SHADOW.jitter_stride) * (2 * uniform(search.rng) - 1)
    _reprice(search, run.shadow_price * math.exp(spread))


@kernel
def adapt_shadow_price(search: Search) -> bool:
    """Move the shadow price towards the objective's slope at the working route, and descend there.

    Returns whether they differed: if not, the priced objective is the true one around this route.
    """
    problem, tariff, route, run = search.problem, search.tariff, search.route, search.annealing
    totals, shadow_price = route.totals, tariff.setting.shadow_price
    emission = emission_at_shadow_price(search)
    wanted = slope(problem.objective, emission)
    if abs(wanted - shadow_price) <= SHADOW.equal * shadow_price or emission == 0:
        return False
    way, stride = 1.0 if wanted > shadow_price else -1.0, 1.0
    if run.stride:
        stride = abs(run.stride) * (SHADOW.speed_up if way * run.stride > 0 else SHADOW.slow_down)
    run.stride = way * min(max(stride, SHADOW.least_stride, 1 / (totals.size + 1)), SHADOW.most_stride)
    shadow_price *= math.exp(run.stride)
    if way > 0:
        natural = max(totals.cost - totals.bill + totals.shadow_price * totals.embodied, problem.tolerance) / emission
        highest = SHADOW.most_rise * natural + problem.objective.penalty
        shadow_price = min(max(shadow_price, SHADOW.least_rise * natural), highest)
    before = totals.logistics
    _reprice(search, shadow_price)
    run.shadow_price = tariff.setting.shadow_price
    priced_value(problem, tariff, route)
    if before > 0:
        run.small_loss *= totals.logistics / before
    activate_all(route)
    improve(search)
    close_empty_stops(problem, tariff, route)
    return True


@kernel
def fit_shadow_price(search: Search) -> None:
    """Bisect for the shadow price that suits this very route, and keep the truly best quantities met."""
    problem, tariff, route, store = search.problem, search.tariff, search.route, search.store
    stride, last_way = SHADOW.bisection_stride, 0.0
    copy(store, WORKING, RECORD)
    for _ in range(SHADOW.bisections):
        way = 1.0 if slope(problem.objective, emission_at_shadow_price(search)) > tariff.setting.shadow_price else -1.0
        if way == -last_way:
            stride /= 2
        last_way = way
        _reprice(search, tariff.setting.shadow_price * math.exp(way * stride))
        activate_all(route)
        descend(problem, tariff, route, search.rng, threshold=math.inf)
        bound = priced_value(problem, tariff, route) + offset(problem.objective, tariff.setting.shadow_price)
        if bound >= store.totals[CHILD].score:
            break
        if choose_vehicles(problem, tariff, route, search.knapsack, leeway=0.0) < store.totals[RECORD].score:
            copy(store, WORKING, RECORD)
    restore(problem, tariff, route, store, RECORD)
    route.totals.score = fit_to_cap(problem, tariff, route, search.rng)
