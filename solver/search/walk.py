"""The local search that educates a child: walks of disturbing, descending and annealed acceptance.

A walk compares routes either at the shadow price, which is cheap, or on the true objective.
"""

import math

from solver.jit.decorators import kernel
from solver.jit.dice import chance, uniform
from solver.search.cover import cover_step, refit
from solver.search.freight import descend, freight_step
from solver.search.objective import offset, slope
from solver.search.route import copy, priced_value, reload_all, restore, unpin_all, wake_all
from solver.search.state import ACCEPTED, CHILD, RECORD, WALL, WORKING, Search
from solver.search.tour import kick, next_awake
from solver.search.trim import trim
from solver.search.trips import set_price
from solver.search.vehicles import emission_at_price, settle

HEAT = 0.35
"""The least boldness. Walks on small cases draw theirs from a wide range, since they have few steps to tunnel."""
REORDERING_REACH = 0.15
"""A step that has lost more than this share of a stop's usual cost is not worth reordering."""
REFITTING = 100
"""Over the square of the number of places: how often a promising route gets a price of its own."""
SMALL_LOSS = 0.15
"""`walk.heat` follows the loss that this share of losing steps stay under."""


@kernel
def improve(s: Search) -> None:
    """Descend from a complete route."""
    unpin_all(s)
    if s.problem.covering:
        refit(s, 0.0, 0.0)
    else:
        descend(s, math.inf)


@kernel
def _resume(s: Search) -> None:
    """Walk on from the working route."""
    s.route.totals.score = priced_value(s)
    copy(s, WORKING, ACCEPTED)
    copy(s, WORKING, RECORD)


@kernel
def begin_walk(s: Search, steps: int) -> None:
    """Start a walk at the shadow price from the working route."""
    s.walk.steps = s.walk.steps_left = steps
    s.walk.true_objective = False
    s.walk.boldness = HEAT * (1 + 200 / len(s.route.position)) ** uniform(s.dice)
    s.store.totals[CHILD].score = math.inf
    _resume(s)


@kernel
def grade(s: Search) -> None:
    """Keep the walk's record as the CHILD, if its true score is the best yet."""
    if not s.walk.true_objective:
        restore(s, RECORD)
        priced_value(s)
        if settle(s, 0.0) < s.store.totals[CHILD].score:
            copy(s, WORKING, CHILD)


@kernel
def begin_true_walk(s: Search, steps: int) -> bool:
    """Start a walk on the true objective from the CHILD, unless the priced one is the same around it."""
    totals = s.route.totals
    restore(s, CHILD)
    bound = priced_value(s) + offset(s.problem, s.walk.price)
    if settle(s, 0.0) <= bound + 1e-6 * totals.logistics:
        return False
    s.walk.steps = s.walk.steps_left = steps
    s.walk.true_objective = True
    if trim(s) < s.store.totals[CHILD].score:
        copy(s, WORKING, CHILD)
    copy(s, WORKING, ACCEPTED)
    for index in range(len(s.scratch.seen)):
        s.scratch.seen[index] = 0.0
    return True


@kernel
def _allowed_price(s: Search, price: float) -> float:
    problem = s.problem
    highest = math.inf if problem.limit < math.inf else problem.penalty + problem.least_price
    return min(max(price, problem.credit + problem.least_price), highest)


@kernel
def adapt_price(s: Search) -> bool:
    """Move the shadow price towards the objective's slope at the working route, and descend there.

    Returns whether they differed: if not, the priced objective is the true one around this route.
    """
    walk, totals = s.walk, s.route.totals
    emission = emission_at_price(s)
    wanted = slope(s.problem, emission)
    if abs(wanted - walk.price) <= 1e-9 * walk.price or emission == 0:
        return False
    way = 1.0 if wanted > walk.price else -1.0
    stride = abs(walk.stride) * (1.3 if way * walk.stride > 0 else 0.5) if walk.stride else 1.0
    walk.stride = way * min(max(stride, 0.02, 1 / (totals.size + 1)), 1.5)
    price = walk.price * math.exp(walk.stride)
    natural = max(totals.cost - totals.bill, s.problem.tolerance) / emission
    if way > 0:
        price = min(max(price, 0.02 * natural), 1e3 * natural + s.problem.penalty)
    walk.shadow = _allowed_price(s, price)
    set_price(s, walk.shadow)
    reload_all(s)
    wake_all(s)
    improve(s)
    return True


@kernel
def _true_score(s: Search, value: float, bar: float) -> float:
    """Score the working route truly, unless its priced `value` shows that it cannot get under `bar`."""
    bound = value + offset(s.problem, s.walk.price)
    if bound >= bar or value >= WALL:
        return math.inf
    mark = value - s.walk.price * emission_at_price(s)
    slot = int(abs(mark) * 4099 % len(s.scratch.seen))
    if abs(s.scratch.seen[slot] - mark) < 1e3 * s.problem.tolerance and chance(s.dice, 0.8):
        return math.inf
    s.scratch.seen[slot] = mark
    gap = min(bar - bound, 0.02 * s.route.totals.logistics)
    leeway = 0.0 if s.problem.covering or chance(s.dice, 0.6) else 2 * uniform(s.dice) * gap / s.walk.price
    settled = settle(s, leeway)
    totals = s.route.totals
    if totals.cost + s.walk.price * totals.emission + bound - value >= s.store.totals[CHILD].score:
        return settled
    trim(s)
    if not s.problem.covering and chance(s.dice, REFITTING / len(s.route.position) ** 2):
        _refit_price(s)
    return totals.score


@kernel
def _refit_price(s: Search) -> None:
    """Bisect for the shadow price that suits this very route, and keep the truly best quantities met."""
    totals, stride, last = s.route.totals, 0.5, 0.0
    copy(s, WORKING, RECORD)
    for _ in range(5):
        way = 1.0 if slope(s.problem, emission_at_price(s)) > s.walk.price else -1.0
        stride, last = stride * (0.5 if way == -last else 1.0), way
        set_price(s, _allowed_price(s, s.walk.price * math.exp(way * stride)))
        reload_all(s)
        wake_all(s)
        descend(s, math.inf)
        if priced_value(s) + offset(s.problem, s.walk.price) >= s.store.totals[CHILD].score:
            break
        if settle(s, 0.0) < s.store.totals[RECORD].score:
            copy(s, WORKING, RECORD)
    restore(s, RECORD)
    totals.score = trim(s)


@kernel
def take_step(s: Search) -> None:
    """Disturb the accepted route, descend, and keep the result if it is good enough."""
    walk, dice, totals = s.walk, s.dice, s.store.totals
    reordering = not (walk.true_objective and chance(dice, 0.25))
    if walk.true_objective and chance(dice, 40 / len(s.route.position) ** 2):
        spread = 3 * min(abs(walk.stride), 0.3) * (2 * uniform(dice) - 1)
        set_price(s, _allowed_price(s, walk.shadow * math.exp(spread)))
        reload_all(s)
    if not s.problem.covering:
        usual = priced_value(s) + REORDERING_REACH * s.route.totals.logistics / (s.route.totals.size + 1)
        freight_step(s, usual if reordering else -math.inf)
    elif reordering:
        cover_step(s)
    else:
        kick(s)
    while walk.queued:
        next_awake(s)
    cooled = walk.heat * walk.boldness * walk.steps_left / walk.steps
    bar = totals[ACCEPTED].score - cooled * math.log(1 - uniform(dice))
    value = priced_value(s)
    if walk.true_objective:
        value = _true_score(s, value, bar)
    else:
        _track_heat(s, value - totals[ACCEPTED].score)
    s.route.totals.score = value
    if value <= bar:
        copy(s, WORKING, ACCEPTED)
        record = CHILD if walk.true_objective else RECORD
        if value < totals[record].score - s.problem.tolerance:
            copy(s, WORKING, record)
    else:
        restore(s, ACCEPTED)
    walk.steps_left -= 1
    walk.work += 20
    if not (s.problem.flat or walk.true_objective) and walk.steps_left % (10 + len(s.route.position) // 2) == 0:
        grade(s)
        restore(s, ACCEPTED)
        if adapt_price(s):
            _resume(s)


@kernel
def _track_heat(s: Search, loss: float) -> None:
    if 1e-6 * s.route.totals.logistics < loss < WALL / 1e9:
        if s.walk.heat == 0:
            s.walk.heat = loss / 4
        s.walk.heat *= 1 + 0.05 * (SMALL_LOSS - (loss < s.walk.heat))
