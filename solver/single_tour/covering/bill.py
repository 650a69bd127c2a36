"""The bill as a weighted covering (see `Cover`).

Each market's `worth` and `relief` are kept up to date, so that adding or dropping it is priced without looking at
the items.
"""

import numpy as np

from solver.jit.decorators import inline, kernel, vectorised
from solver.search.tour import link, unlink
from solver.single_tour.state import Cover, Route

VECTOR_GAIN = 6
"""A loop over all markets is about this many times as fast, for each, as one over some of them."""


@vectorised
def _spread(route: Route, cover: Cover, row: int, old: float, new: float) -> None:
    """Pass a change of a row's unmet demand on to every market's worth or relief."""
    supply, step, inside = cover.supply[row], cover.step[row], cover.inside
    target, factor = (route.worth, step) if step > 0 else (route.relief, 1.0)
    before, after, zero = np.float32(old), np.float32(new), np.float32(0)
    size = route.totals.size
    if max(old, new) <= 0 and VECTOR_GAIN * size < len(supply):  # A surplus matters to visited markets only.
        for market in route.tour[1 : size + 1]:
            target[market] += factor * (max(after + supply[market], zero) - max(before + supply[market], zero))
        route.clock.work += 1 + size // 6
        return
    for market in range(len(supply)):
        most = supply[market]
        own = most * inside[market]
        target[market] += factor * (min(max(after + own, zero), most) - min(max(before + own, zero), most))
    route.clock.work += 1 + len(supply) // 32


@kernel
def _count_stock(route: Route, cover: Cover, market: int, sign: float) -> None:
    """Count a market's stock in (+1) or out (-1)."""
    unmet, worth, relief = route.unmet, route.worth[market], route.relief[market]
    rows, amounts, reach = cover.rows, cover.amounts, cover.reach
    for entry in range(cover.start[market], cover.start[market + 1]):
        row = rows[entry]
        old = unmet[row]
        new = old - sign * amounts[entry]
        unmet[row] = new
        if min(old, new) < reach[row] and max(old, new) > -reach[row]:
            _spread(route, cover, row, old, new)
    route.worth[market], route.relief[market] = worth, relief
    route.totals.bill -= sign * worth
    route.totals.short -= sign * relief
    cover.inside[market] = sign > 0
    route.clock.work += (cover.start[market + 1] - cover.start[market]) // 6


@inline
def visit(route: Route, cover: Cover, market: int, after: int) -> None:
    link(route, market, after)
    _count_stock(route, cover, market, sign=1.0)


@inline
def give_up(route: Route, cover: Cover, market: int) -> None:
    _count_stock(route, cover, market, sign=-1.0)
    unlink(route, market)


@kernel
def mark_visited(route: Route, cover: Cover) -> None:
    inside, position = cover.inside, route.position
    for market in range(len(inside)):
        inside[market] = position[market] > 0


@kernel
def count_cover(route: Route, cover: Cover) -> None:
    """Work out the bill (less a constant) and every market's worth for a newly laid tour."""
    mark_visited(route, cover)
    route.totals.bill = route.totals.short = 0.0
    for market in range(len(route.worth)):
        route.worth[market] = route.relief[market] = 0.0
    for row in range(len(cover.step)):
        unmet = cover.need[row]
        for market in route.tour[1 : route.totals.size + 1]:
            unmet -= cover.supply[row, market]
        route.unmet[row] = unmet
        if unmet > -cover.reach[row]:
            _spread(route, cover, row, -cover.reach[row], unmet)
        route.totals.bill += cover.step[row] * max(unmet, 0.0)
        if cover.step[row] == 0:
            route.totals.short += max(unmet, 0.0)
