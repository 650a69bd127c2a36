"""Adding and dropping markets: greedy descent, and ruin and recreate (Schrimpf et al. 2000)."""

from solver.jit.decorators import inline, kernel, vectorised
from solver.jit.rng import Rng, below, chance, mostly_small, uniform
from solver.search.move_table import move_table, pick
from solver.search.tour import any_stop, any_unvisited, nearby
from solver.search.violation import INFEASIBLE
from solver.single_tour.covering.bill import VECTOR_GAIN, give_up, mark_visited, visit
from solver.single_tour.covering.chains import ejection_chain
from solver.single_tour.parameters import CHAINS, COVERING
from solver.single_tour.route import activate_around, clear_tabu, is_tabu, least_detour, make_tabu, stop_detour
from solver.single_tour.state import Cover, Problem, Route, Tariff
from solver.single_tour.tour.neighbours import ANYWHERE, NEAREST, NEXT_ON_TOUR, next_to_remove
from solver.single_tour.tour.three_opt import optimise_order, perturb_order

INSERT, INSERT_AND_RUIN, RUIN = range(3)
COVER_MOVES = move_table({INSERT: 0.3, INSERT_AND_RUIN: 0.2, RUIN: 0.5})
RUIN_PATTERNS = move_table({NEXT_ON_TOUR: 0.4, NEAREST: 0.4, ANYWHERE: 0.2})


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
    few = VECTOR_GAIN * (len(least) - size) < len(least)
    for market in range(len(least)):
        least[market] = least_detour(tariff, route, market)[0] if few and route.position[market] < 0 else INFEASIBLE
    if not few:
        for leg in range(size + 1):
            _lower_detours(tariff, route, cover, leg)


@kernel
def _add(tariff: Tariff, route: Route, cover: Cover, market: int, after: int) -> None:
    visit(route, cover, market, after)
    activate_around(route, market)
    _lower_detours(tariff, route, cover, after)
    _lower_detours(tariff, route, cover, after + 1)


@kernel
def _drop(tariff: Tariff, route: Route, cover: Cover, market: int) -> None:
    before = route.position[market] - 1
    activate_around(route, market)
    give_up(route, cover, market)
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
            gain = stop_detour(tariff.legs, route, position) - route.worth[market]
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
    for turn in range(COVERING.descent_turns):
        changed = turn == 0
        while _drop_best(problem, tariff, route, cover) or _add_best(
            problem, tariff, route, cover, rng, shortage_penalty=0.0, blink=0.0
        ):
            changed = True
        if not changed:
            break
        clear_tabu(route)
        if optimise_order(problem, tariff, route):
            _update_detours(tariff, route, cover)


@kernel
def _ruin(problem: Problem, tariff: Tariff, route: Route, cover: Cover, rng: Rng) -> float:
    """Drop a few markets. Returns what that saved for each unit that is now short."""
    market, pattern = any_stop(route, rng), pick(rng, RUIN_PATTERNS)
    all_tabu, saved = chance(rng, COVERING.all_tabu), 0.0
    for turn in range(1 + mostly_small(rng, min(route.totals.size, COVERING.most_removed))):
        at = route.position[market]
        successor = route.tour[at + 1]
        saved += stop_detour(tariff.legs, route, at)
        _drop(tariff, route, cover, market)
        if all_tabu or turn == 0:
            make_tabu(route, market)
        market = next_to_remove(problem, route, rng, market, successor, pattern)
        if market == 0:
            break
    return saved / max(route.totals.short, 1.0)


@kernel
def _force_insertions(problem: Problem, tariff: Tariff, route: Route, cover: Cover, rng: Rng) -> None:
    """Add a few neighbouring markets, gainful or not."""
    market = any_unvisited(problem, route, rng, any_stop(route, rng))
    for _ in range(below(rng, COVERING.draws)):
        rival = any_unvisited(problem, route, rng, any_stop(route, rng))
        gain = route.worth[rival] - least_detour(tariff, route, rival)[0]
        if gain > route.worth[market] - least_detour(tariff, route, market)[0]:
            market = rival
    for _ in range(1 + mostly_small(rng, COVERING.most_inserted)):
        if market:
            _add(tariff, route, cover, market, least_detour(tariff, route, market)[1])
            make_tabu(route, market)
            market = nearby(problem, route, market, visited=False, skip=mostly_small(rng, COVERING.near_markets))


@kernel
def cover_step(problem: Problem, tariff: Tariff, route: Route, cover: Cover, rng: Rng, youth: float) -> None:
    """Disturb the route and descend again. `youth` falls from 1 to 0 over a run."""
    size, markets = route.totals.size, len(route.position) - 1
    mark_visited(route, cover)
    clear_tabu(route)
    if problem.short_cuts > CHAINS.least_short_cuts and size > CHAINS.few_stops and chance(rng, CHAINS.share):
        ejection_chain(problem, tariff, route, cover, rng, CHAINS.least_heat + CHAINS.more_heat * youth * uniform(rng))
        optimise_order(problem, tariff, route)
        return
    reordering = min(COVERING.most_reordering, size / COVERING.reordering_stops)
    if chance(rng, COVERING.reordering_if_all if size == markets else reordering):
        perturb_order(problem, tariff, route, rng)
        optimise_order(problem, tariff, route)
        return
    move, shortage_penalty = pick(rng, COVER_MOVES), 0.0
    if move != RUIN:
        _force_insertions(problem, tariff, route, cover, rng)
    if move != INSERT or size == markets:
        saved = _ruin(problem, tariff, route, cover, rng)
        factor = COVERING.least_penalty + COVERING.more_penalty * uniform(rng)
        if chance(rng, COVERING.penalised):
            shortage_penalty = saved * factor
    add_drop(problem, tariff, route, cover, rng, shortage_penalty, blink=COVERING.most_blink * uniform(rng))
