"""The order of the stops: 2-opt and 3-opt from neighbour lists, for asymmetric distances too.

Leg `i` leads from position `i` to the next. A move cuts legs `i < j <= k`, which frees the stretches
A = (i, j] and B = (j, k], and joins them again reversed or swapped.
"""

from solver.jit.decorators import inline, kernel
from solver.jit.dice import below, chance
from solver.search.route import reload, wake
from solver.search.state import Search
from solver.search.trips import haul

TURN_A, TURN_B, SWAP = 1, 2, 4
NEIGHBOURS = 5
SURE = 1 - 1e-11
"""New legs must cost less than this share of the old, so that rounding cannot make moves cycle."""


@kernel
def rearrange(s: Search, i: int, j: int, k: int, how: int, force: bool) -> bool:
    """Make a move. Where goods ride along and it is not forced, only if it truly gains."""
    route, order = s.route, s.scratch.order
    tour = route.tour
    start_a, start_b = (i + 1 + k - j, i + 1) if how & SWAP else (i + 1, j + 1)
    for step in range(j - i):
        order[start_a + step] = tour[j - step] if how & TURN_A else tour[i + 1 + step]
    for step in range(k - j):
        order[start_b + step] = tour[k - step] if how & TURN_B else tour[j + 1 + step]
    order[i], order[k + 1] = tour[i], tour[k + 1]
    if s.problem.along and not force and _laden_change(s, i, k) > -s.problem.tolerance:
        return False
    for cut in (i, j, k):
        wake(s, tour[cut])
        wake(s, tour[cut + 1])
    for position in range(i + 1, k + 1):
        tour[position] = order[position]
        route.position[order[position]] = position
    if s.problem.along:
        reload(s, i, k)
    return True


@kernel
def _laden_change(s: Search, first: int, last: int) -> float:
    """What legs `first` to `last` would cost more in the scratch order, goods trips included."""
    route, order, legs = s.route, s.scratch.order, s.tariff.legs
    change, aboard = 0.0, route.aboard[order[first]]
    for position in range(first, last + 1):
        old, here, there = route.tour[position], order[position], order[position + 1]
        change += legs[here, there] + haul(s, here, there, aboard)
        change -= (legs[old, route.tour[position + 1]] + route.fare[old]) * SURE
        aboard += route.load[there]
    return change


@kernel
def _turning(s: Search, i: int, j: int) -> float:
    """What the stretch (i, j] costs more backwards."""
    extra, tour, guide = 0.0, s.route.tour, s.tariff.guide
    if not s.problem.symmetric:
        for position in range(i + 1, j):
            extra += guide[tour[position + 1], tour[position]] - guide[tour[position], tour[position + 1]] * SURE
    return extra


@kernel
def _try_cuts(s: Search, one: int, two: int, three: int) -> bool:
    """Make the best move that cuts these legs, if it gains. `two == three` means two cuts."""
    tour, guide = s.route.tour, s.tariff.guide
    i, k = min(one, two, three), max(one, two, three)
    j = k if two == three else one + two + three - i - k
    before, a1, a2, b1, b2, after = tour[i], tour[i + 1], tour[j], tour[j + 1], tour[k], tour[k + 1]
    turn_a, best = _turning(s, i, j), (guide[before, a1] + guide[b2, after]) * SURE - s.problem.tolerance
    if j == k:
        return guide[before, a2] + guide[a1, after] + turn_a < best and rearrange(s, i, j, k, TURN_A, False)
    turn_b, how = _turning(s, j, k), 0
    best += guide[a2, b1] * SURE
    for way, cost in (
        (SWAP + 0, guide[before, b1] + guide[b2, a1] + guide[a2, after]),
        (SWAP + TURN_A, guide[before, b1] + guide[b2, a2] + guide[a1, after] + turn_a),
        (SWAP + TURN_B, guide[before, b2] + guide[b1, a1] + guide[a2, after] + turn_b),
        (TURN_A + TURN_B, guide[before, a2] + guide[a1, b2] + guide[b1, after] + turn_a + turn_b),
    ):
        if cost < best:
            best, how = cost, way
    return how != 0 and rearrange(s, i, j, k, how, False)


@inline
def _leg_at(s: Search, place: int, arriving: int) -> tuple[int, int, float]:
    """The leg that leaves or arrives at `place`: its index, its other end and its cost."""
    tour, leg = s.route.tour, s.route.position[place] - arriving
    if leg < 0:
        leg = s.route.totals.size
    return leg, tour[leg + 1 - arriving], s.tariff.guide[tour[leg], tour[leg + 1]]


@kernel
def _third_cut(s: Search, one: int, two: int, loose: int, anchor: int, gain: float) -> bool:
    """With two legs cut and `gain` in hand, join `loose` to a neighbour and close up at `anchor`."""
    guide, position, tried = s.tariff.guide, s.route.position, 0
    for other in s.problem.near[loose]:
        if position[other] < 0:
            continue
        left = gain - guide[loose, other]
        tried += 1
        if left <= 0 or tried > NEIGHBOURS:
            break
        for arriving in range(2):
            three, end, cost = _leg_at(s, other, arriving)
            closes = three != one and three != two and left + cost - guide[end, anchor] > s.problem.tolerance
            if closes and _try_cuts(s, one, two, three):
                return True
    s.walk.work += 1 + tried
    return False


@kernel
def untangle(s: Search, place: int) -> bool:
    """Make one gaining move that gives `place` a nearer neighbour."""
    guide, position = s.tariff.guide, s.route.position
    for side in range(2):
        one, anchor, gain = _leg_at(s, place, side)
        tried = 0
        for other in s.problem.near[place]:
            if position[other] < 0 or other == anchor:
                continue
            left = gain - guide[place, other]
            tried += 1
            if left <= 0 or tried > NEIGHBOURS:
                break
            for arriving in range(2):
                two, loose, cost = _leg_at(s, other, arriving)
                if two == one:
                    continue
                closes = arriving == side and left + cost - guide[loose, anchor] > s.problem.tolerance
                if closes and _try_cuts(s, one, two, two):
                    return True
                if _third_cut(s, one, two, loose, anchor, left + cost):
                    return True
    return False


@inline
def next_awake(s: Search) -> int:
    """Take a place from the queue. It may have left the tour since."""
    s.walk.queued -= 1
    place = s.scratch.queue[s.walk.queued]
    s.scratch.waiting[place] = 0
    return place


@kernel
def shorten(s: Search) -> bool:
    """Untangle the tour wherever it changed. Returns whether that changed it."""
    changed = False
    while s.walk.queued:
        place = next_awake(s)
        changed |= s.route.position[place] >= 0 and untangle(s, place)
    return changed


@kernel
def kick(s: Search) -> None:
    """Disturb the order: a double bridge of nearby stretches or, on a short tour, any small move."""
    size, dice = s.route.totals.size, s.dice
    if size < 2:
        return
    span = min(size, 4 + below(dice, 60))
    i = below(dice, size - span + 1)
    if span < 8 or ((size < 30 or s.problem.along) and chance(dice, 0.6)):
        i = below(dice, size - 1)
        k = i + 2 + below(dice, size - i - 1)
        rearrange(s, i, i + 1 + below(dice, k - i - 1), k, 1 + below(dice, 7), True)
        return
    third = span // 3
    a, b, c = 1 + below(dice, third), 1 + below(dice, third), 1 + below(dice, third)
    rearrange(s, i, i + a, i + a + b + c, SWAP, True)
    rearrange(s, i, i + b, i + b + c, SWAP, True)
