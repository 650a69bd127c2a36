"""One step of the search where goods need vehicles."""

from solver.jit.decorators import kernel
from solver.jit.dice import below, chance, mostly_small, uniform
from solver.search.neighbours import any_stop, nearby, next_victim, outsider
from solver.search.quantities import balance
from solver.search.restock import fetch, fetch_best, largest_load, restock, some_load_limit
from solver.search.route import pin, unpin_all, wake_around
from solver.search.state import Search
from solver.search.stops import best_insertion, drop, drop_idle, enter, reorder, unload
from solver.search.tour import kick


@kernel
def descend(s: Search, reordering: bool) -> None:
    """Improve quantities and order in turn."""
    for turn in range(8):
        changed = balance(s)
        changed |= drop_idle(s)
        if not reordering or (turn and not changed) or not reorder(s) or not s.problem.along:
            break


@kernel
def _ruin(s: Search, market: int) -> None:
    """Drop `market` and perhaps a few more."""
    route, pattern = s.route, below(s.dice, 3)
    for turn in range(1 + mostly_small(s.dice, min(route.totals.size, 5))):
        successor = route.tour[route.position[market] + 1]
        drop(s, market)
        if turn == 0:
            pin(s, market)
        market = next_victim(s, market, successor, pattern)
        if market == 0:
            break


@kernel
def _weak_stop(s: Search, besides: int) -> int:
    """A stop other than `besides`, more often one with a small load; 0 if the draw finds none."""
    weakest = 0
    for _ in range(1 + mostly_small(s.dice, 6)):
        market = any_stop(s)
        if market != besides and (weakest == 0 or s.route.load[market] < s.route.load[weakest]):
            weakest = market
    return weakest


@kernel
def _pass_through(s: Search, centre: int) -> None:
    """Call at a market without buying: a short cut where leg costs break the triangle inequality."""
    best, chosen, where = 0.0, 0, 0
    for _ in range(3):
        market = outsider(s, centre)
        if market:
            extra, after = best_insertion(s, market, 0.0)
            if chosen == 0 or extra < best:
                best, chosen, where = extra, market, after
    if chosen:
        enter(s, chosen, where)
        wake_around(s, chosen)


@kernel
def freight_step(s: Search, reordering: bool) -> None:
    """Disturb the route and descend again; without `reordering` the disturbed order stays."""
    dice, centre, spared = s.dice, any_stop(s), 0
    unpin_all(s)
    draw = uniform(dice)
    if draw < 0.2:
        if draw < 0.03:
            _pass_through(s, centre)
        else:
            kick(s)
        if reordering:
            reorder(s)
        if s.problem.along:
            descend(s, reordering)
        elif drop_idle(s) and reordering:
            reorder(s)
        return
    if draw < 0.45 and centre:
        centre = _weak_stop(s, 0)
        _ruin(s, centre)
    elif draw < 0.8 or not centre:  # Bring a market in, and often send one or two away.
        spared = fetch_best(s, centre, 1 + mostly_small(dice, 8), True)
        for _ in range(below(dice, 5) * 2 // 3 if spared else 0):
            victim = (
                nearby(s, spared, True, mostly_small(dice, 4)) if chance(dice, 0.5) else _weak_stop(s, spared)
            )
            if victim:
                drop(s, victim)
                pin(s, victim)
    else:  # Change the size of a load, or of two, and with it the vehicle.
        if draw < 0.93:
            keep = some_load_limit(s)
            unload(
                s, centre, keep if keep < s.route.load[centre] else s.route.load[centre] * below(dice, 3) / 3
            )
            spared = centre
        if draw > 0.87:
            spared = any_stop(s)
            fetch(s, spared, 0, largest_load(s) if chance(dice, 0.5) else some_load_limit(s), True)
    restock(s, centre, chance(dice, 0.8 if spared else 0.5), spared)
    descend(s, reordering)
