"""Adding and dropping markets: greedy descent, and ruin and recreate (Schrimpf et al. 2000)."""

from solver.jit.decorators import inline, kernel, vectorised
from solver.jit.rng import Rng, below, chance, mostly_small, uniform
from solver.single_tour.covering.bill import count_stock, mark_visited
from solver.single_tour.covering.chains import ejection_chain
from solver.single_tour.parameters import CHAINS
from solver.single_tour.route import activate_around, clear_tabu, detour, is_tabu, least_detour, link, make_tabu, unlink
from solver.single_tour.state import INFEASIBLE, Cover, Problem, Route, Tariff
from solver.single_tour.tour.neighbours import any_stop, any_unvisited, nearby, next_to_remove
from solver.single_tour.tour.three_opt import optimise_order, perturb_order


@vectorised
def _lower_detours(tariff: Tariff, route: Route, cover: Cover, leg: int) -> None:
    """Lower each market's known detour to that from `leg`."""
    here, there = route.tour[leg], route.tour[leg + 1]
    out, back, least, direct = (tariff.legs[here], tariff.into[there], cover.detour, tariff.legs[here, there])
    for market in range(len(least)):
        least[market] = min(least[market], out[market] + back[market] - direct)
    route.clock.work += 1 + len(least) // 32


@kernel
def _update_detours(tariff: Tariff, route: Route, cover: Cover) -> None:
    """Find the detour of every unvisited market."""
    least, size = cover.detour, route.totals.size
    few = 6 * (len(least) - size) < len(least)
    for market in range(len(least)):
        least[market] = least_detour(tariff, route, market)[0] if few and route.position[market] < 0 else INFEASIBLE
    if not few:
        for leg in range(size + 1):
            _lower_detours(tariff, route, cover, leg)


@kernel
def _add(tariff: Tariff, route: Route, cover: Cover, market: int, after: int) -> None:
    link(route, market, after)
    activate_around(route, market)
    count_stock(route, cover, market, 1.0)
    _lower_detours(tariff, route, cover, after)
    _lower_detours(tariff, route, cover, after + 1)


@kernel
def _drop(tariff: Tariff, route: Route, cover: Cover, market: int) -> None:
    before = route.position[market] - 1
    activate_around(route, market)
    count_stock(route, cover, market, -1.0)
    unlink(route, market)
    _lower_detours(tariff, route, cover, before)
    cover.detour[market] = least_detour(tariff, route, market)[0]


@inline
def _merit(route: Route, cover: Cover, market: int, shortage_penalty: float) -> float:
    """How much an unvisited market is wanted. Without a `shortage_penalty`, by its cost for each unit short."""
    gain, relief = route.worth[market] - cover.detour[market], route.relief[market]
    if route.totals.short == 0:
        return gain
    if relief == 0:
        return -INFEASIBLE
    if is_tabu(route, market):
        return -INFEASIBLE / 2
    if shortage_penalty > 0:
        return gain + shortage_penalty * relief
    return gain / relief if gain < 0 else gain


@kernel
def _add_best(
    problem: Problem, tariff: Tariff, route: Route, cover: Cover, rng: Rng, shortage_penalty: float, blink: float
) -> bool:
    """Add the most wanted market, overlooking each with probability `blink`."""
    short = route.totals.short > 0
    while True:
        best, chosen = -INFEASIBLE if short else problem.tolerance, 0
        for market in range(1, len(route.position)):
            if route.position[market] < 0:
                merit = _merit(route, cover, market, shortage_penalty)
                if merit > best and (short or not is_tabu(route, market)) and not (chosen and chance(rng, blink)):
                    best, chosen = merit, market
        route.clock.work += len(route.position) // 4
        if chosen == 0:
            return False
        extra, after = least_detour(tariff, route, chosen)
        if extra <= cover.detour[chosen] + problem.tolerance:
            _add(tariff, route, cover, chosen, after)
            return True
        cover.detour[chosen] = extra  # Its best leg has gone since the last update.


@kernel
def _drop_best(problem: Problem, tariff: Tariff, route: Route, cover: Cover) -> bool:
    best, chosen = problem.tolerance, 0
    for position in range(1, route.totals.size + 1):
        market = route.tour[position]
        if route.relief[market] == 0 and not is_tabu(route, market):
            gain = detour(tariff, route.tour[position - 1], market, route.tour[position + 1]) - route.worth[market]
            if gain > best:
                best, chosen = gain, market
    if chosen:
        _drop(tariff, route, cover, chosen)
    return chosen != 0


@kernel
def add_drop(
    problem: Problem, tariff: Tariff, route: Route, cover: Cover, rng: Rng, shortage_penalty: float, blink: float
) -> None:
    """Meet the demand, then add and drop markets and shorten the tour until nothing gains."""
    mark_visited(route, cover)
    _update_detours(tariff, route, cover)
    while route.totals.short > 0 and _add_best(problem, tariff, route, cover, rng, shortage_penalty, blink):
        pass
    for turn in range(6):
        changed = turn == 0
        while _drop_best(problem, tariff, route, cover) or _add_best(problem, tariff, route, cover, rng, 0.0, 0.0):
            changed = True
        if not changed:
            break
        clear_tabu(route)
        if optimise_order(problem, tariff, route):
            _update_detours(tariff, route, cover)


@kernel
def _ruin(problem: Problem, tariff: Tariff, route: Route, cover: Cover, rng: Rng) -> float:
    """Drop a few markets. Returns what that saved for each unit that is now short."""
    market, pattern, ban, saved = any_stop(route, rng), below(rng, 5) // 2, chance(rng, 0.5), 0.0
    for turn in range(1 + mostly_small(rng, min(route.totals.size, 12))):
        at = route.position[market]
        successor = route.tour[at + 1]
        saved += detour(tariff, route.tour[at - 1], market, successor)
        _drop(tariff, route, cover, market)
        if ban or turn == 0:
            make_tabu(route, market)
        market = next_to_remove(problem, route, rng, market, successor, pattern)
        if market == 0:
            break
    return saved / max(route.totals.short, 1.0)


@kernel
def _force_insertions(problem: Problem, tariff: Tariff, route: Route, cover: Cover, rng: Rng) -> None:
    """Add a few neighbouring markets, gainful or not."""
    market = any_unvisited(problem, route, rng, any_stop(route, rng))
    for _ in range(below(rng, 4)):
        rival = any_unvisited(problem, route, rng, any_stop(route, rng))
        if (
            route.worth[rival] - least_detour(tariff, route, rival)[0]
            > route.worth[market] - least_detour(tariff, route, market)[0]
        ):
            market = rival
    for _ in range(1 + mostly_small(rng, 4)):
        if market:
            _add(tariff, route, cover, market, least_detour(tariff, route, market)[1])
            make_tabu(route, market)
            market = nearby(problem, route, market, False, mostly_small(rng, 10))


@kernel
def cover_step(problem: Problem, tariff: Tariff, route: Route, cover: Cover, rng: Rng, youth: float) -> None:
    """Disturb the route and descend again. `youth` falls from 1 to 0 over a run."""
    size, markets = route.totals.size, len(route.position) - 1
    mark_visited(route, cover)
    clear_tabu(route)
    if problem.short_cuts > CHAINS.least_short_cuts and size > 3 and chance(rng, CHAINS.share):
        ejection_chain(problem, tariff, route, cover, rng, CHAINS.least_heat + CHAINS.more_heat * youth * uniform(rng))
        optimise_order(problem, tariff, route)
        return
    if chance(rng, 0.8 if size == markets else min(0.3, size / 300)):
        perturb_order(problem, tariff, route, rng)
        optimise_order(problem, tariff, route)
        return
    shortage_penalty, draw = 0.0, uniform(rng)
    if draw < 0.5:
        _force_insertions(problem, tariff, route, cover, rng)
    if draw > 0.3 or size == markets:
        shortage_penalty = _ruin(problem, tariff, route, cover, rng) * (0.5 + 2 * uniform(rng)) * chance(rng, 0.5)
    add_drop(problem, tariff, route, cover, rng, shortage_penalty, 0.3 * uniform(rng))
