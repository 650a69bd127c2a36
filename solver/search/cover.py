"""Choosing markets where goods move for nothing: the classical problem.

The bill is then a weighted covering (see `Cover`), and each market's `worth` and `relief` are kept up
to date, so that adding or dropping any market is priced without looking at the items.
"""

import numpy as np

from solver.jit.decorators import inline, kernel, vectorised
from solver.jit.dice import below, chance, mostly_small, uniform
from solver.search.neighbours import any_stop, nearby, next_victim, outsider
from solver.search.route import detour, is_pinned, least_detour, link, pin, unlink, unpin_all, wake_around
from solver.search.state import WALL, Search
from solver.search.tour import kick, shorten


@vectorised
def _spread(s: Search, row: int, old: float, new: float) -> None:
    """Pass a change of a row's unmet demand on to every market's worth or relief."""
    supply, step, inside = s.cover.supply[row], s.cover.step[row], s.scratch.inside
    target, factor = (s.route.worth, step) if step > 0 else (s.route.relief, 1.0)
    before, after, zero = np.float32(old), np.float32(new), np.float32(0)
    size = s.route.totals.size
    if max(old, new) <= 0 and 6 * size < len(supply):  # A surplus matters to visited markets only.
        for market in s.route.tour[1 : size + 1]:
            target[market] += factor * (max(after + supply[market], zero) - max(before + supply[market], zero))
        s.walk.work += 1 + size // 6
        return
    for market in range(len(supply)):
        most = supply[market]
        own = most * inside[market]
        target[market] += factor * (min(max(after + own, zero), most) - min(max(before + own, zero), most))
    s.walk.work += 1 + len(supply) // 32


@kernel
def _toggle(s: Search, market: int, sign: float) -> None:
    """Count a market's stock in (+1) or out (-1)."""
    cover, route = s.cover, s.route
    unmet, worth, relief = route.unmet, route.worth[market], route.relief[market]
    rows, amounts, reach = cover.rows, cover.amounts, cover.reach
    for entry in range(cover.start[market], cover.start[market + 1]):
        row = rows[entry]
        old = unmet[row]
        new = old - sign * amounts[entry]
        unmet[row] = new
        if min(old, new) < reach[row] and max(old, new) > -reach[row]:
            _spread(s, row, old, new)
    route.worth[market], route.relief[market] = worth, relief
    route.totals.bill -= sign * worth
    route.totals.short -= sign * relief
    s.scratch.inside[market] = sign > 0
    s.walk.work += (cover.start[market + 1] - cover.start[market]) // 6


@kernel
def _mark_inside(s: Search) -> None:
    inside, position = s.scratch.inside, s.route.position
    for market in range(len(inside)):
        inside[market] = position[market] > 0


@kernel
def count_cover(s: Search) -> None:
    """Work out the bill (less a constant) and every market's worth for a newly laid tour."""
    cover, route = s.cover, s.route
    _mark_inside(s)
    route.totals.bill = route.totals.short = 0.0
    for market in range(len(route.worth)):
        route.worth[market] = route.relief[market] = 0.0
    for row in range(len(cover.step)):
        unmet = cover.need[row]
        for market in route.tour[1 : route.totals.size + 1]:
            unmet -= cover.supply[row, market]
        route.unmet[row] = unmet
        if unmet > -cover.reach[row]:
            _spread(s, row, -cover.reach[row], unmet)
        route.totals.bill += cover.step[row] * max(unmet, 0.0)
        route.totals.short += max(unmet, 0.0) * (cover.step[row] == 0)


@vectorised
def _offer_leg(s: Search, leg: int) -> None:
    """Lower each market's known detour to that from `leg`."""
    here, there = s.route.tour[leg], s.route.tour[leg + 1]
    out, back, least, direct = (s.tariff.legs[here], s.tariff.into[there], s.scratch.detour, s.tariff.legs[here, there])
    for market in range(len(least)):
        least[market] = min(least[market], out[market] + back[market] - direct)
    s.walk.work += 1 + len(least) // 32


@kernel
def _survey(s: Search) -> None:
    """Find the detour of every unvisited market."""
    least, size = s.scratch.detour, s.route.totals.size
    few = 6 * (len(least) - size) < len(least)
    for market in range(len(least)):
        least[market] = least_detour(s, market)[0] if few and s.route.position[market] < 0 else WALL
    if not few:
        for leg in range(size + 1):
            _offer_leg(s, leg)


@kernel
def _add(s: Search, market: int, after: int) -> None:
    link(s, market, after)
    wake_around(s, market)
    _toggle(s, market, 1.0)
    _offer_leg(s, after)
    _offer_leg(s, after + 1)


@kernel
def _drop(s: Search, market: int) -> None:
    before = s.route.position[market] - 1
    wake_around(s, market)
    _toggle(s, market, -1.0)
    unlink(s, market)
    _offer_leg(s, before)
    s.scratch.detour[market] = least_detour(s, market)[0]


@inline
def _urge(s: Search, market: int, bounty: float) -> float:
    """How much an unvisited market is wanted. Without a `bounty` on shortage, by cost per unit of it."""
    gain, relief = s.route.worth[market] - s.scratch.detour[market], s.route.relief[market]
    if s.route.totals.short == 0:
        return gain
    if relief == 0:
        return -WALL
    if is_pinned(s, market):
        return -WALL / 2
    if bounty > 0:
        return gain + bounty * relief
    return gain / relief if gain < 0 else gain


@kernel
def _add_best(s: Search, bounty: float, blink: float) -> bool:
    """Add the most wanted market, overlooking each with probability `blink`."""
    route, short = s.route, s.route.totals.short > 0
    while True:
        best, chosen = -WALL if short else s.problem.tolerance, 0
        for market in range(1, len(route.position)):
            if route.position[market] < 0:
                urge = _urge(s, market, bounty)
                if urge > best and (short or not is_pinned(s, market)) and not (chosen and chance(s.dice, blink)):
                    best, chosen = urge, market
        s.walk.work += len(route.position) // 4
        if chosen == 0:
            return False
        extra, after = least_detour(s, chosen)
        if extra <= s.scratch.detour[chosen] + s.problem.tolerance:
            _add(s, chosen, after)
            return True
        s.scratch.detour[chosen] = extra  # Its best leg has gone since the survey.


@kernel
def _drop_best(s: Search) -> bool:
    route, best, chosen = s.route, s.problem.tolerance, 0
    for position in range(1, route.totals.size + 1):
        market = route.tour[position]
        if route.relief[market] == 0 and not is_pinned(s, market):
            gain = detour(s, route.tour[position - 1], market, route.tour[position + 1]) - route.worth[market]
            if gain > best:
                best, chosen = gain, market
    if chosen:
        _drop(s, chosen)
    return chosen != 0


@kernel
def refit(s: Search, bounty: float, blink: float) -> None:
    """Meet the demand, then add and drop markets and shorten the tour until nothing gains."""
    _mark_inside(s)
    _survey(s)
    while s.route.totals.short > 0 and _add_best(s, bounty, blink):
        pass
    for turn in range(6):
        changed = turn == 0
        while _drop_best(s) or _add_best(s, 0.0, 0.0):
            changed = True
        if not changed:
            break
        unpin_all(s)
        if shorten(s):
            _survey(s)


@kernel
def _ruin(s: Search) -> float:
    """Drop a few markets. Returns what that saved for each unit that is now short."""
    route, dice = s.route, s.dice
    market, pattern, ban, saved = any_stop(s), below(dice, 5) // 2, chance(dice, 0.5), 0.0
    for turn in range(1 + mostly_small(dice, min(route.totals.size, 12))):
        at = route.position[market]
        successor = route.tour[at + 1]
        saved += detour(s, route.tour[at - 1], market, successor)
        _drop(s, market)
        if ban or turn == 0:
            pin(s, market)
        market = next_victim(s, market, successor, pattern)
        if market == 0:
            break
    return saved / max(route.totals.short, 1.0)


@kernel
def _intrude(s: Search) -> None:
    """Add a few neighbouring markets, gainful or not."""
    market = outsider(s, any_stop(s))
    for _ in range(below(s.dice, 4)):
        rival = outsider(s, any_stop(s))
        if s.route.worth[rival] - least_detour(s, rival)[0] > s.route.worth[market] - least_detour(s, market)[0]:
            market = rival
    for _ in range(1 + mostly_small(s.dice, 4)):
        if market:
            _add(s, market, least_detour(s, market)[1])
            pin(s, market)
            market = nearby(s, market, False, mostly_small(s.dice, 10))


@kernel
def cover_step(s: Search) -> None:
    """Disturb the route and descend again."""
    dice, size, markets = s.dice, s.route.totals.size, len(s.route.position) - 1
    _mark_inside(s)
    unpin_all(s)
    if chance(dice, 0.8 if size == markets else min(0.3, size / 300)):
        kick(s)
        shorten(s)
        return
    bounty, draw = 0.0, uniform(dice)
    if draw < 0.5:
        _intrude(s)
    if draw > 0.3 or size == markets:
        bounty = _ruin(s) * (0.5 + 2 * uniform(dice)) * chance(dice, 0.5)
    refit(s, bounty, 0.3 * uniform(dice))
