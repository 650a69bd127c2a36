"""Two-phase Pareto local search (Lust and Teghem 2010), on one stretch of the frontier.

It looks at one spot of the stretch at a time, with the frontier's slope there as the shadow price. A short walk
of the usual local search visits tours that are nearly the best at that price, and each is scanned for new plans.
"""

import math

from solver.jit.decorators import entry, kernel
from solver.jit.dice import below, chance, uniform
from solver.jit.reference import by_reference
from solver.pareto.archive import KNOWN, Archive, cleaner_entries
from solver.pareto.neighbours import Labels, scan_quantities, scan_vehicles
from solver.search.cover import count_cover, cover_step
from solver.search.freight import descend, freight_step
from solver.search.route import copy, priced_value, reload_all, restore, unpin_all
from solver.search.state import ACCEPTED, POPULATION, WORKING, Search
from solver.search.tour import kick, next_awake
from solver.search.trips import set_price

REACH = 4
"""A spot spans at most this many plans on each side."""
WIDEST_GAP = 0.15
"""No plan is scanned that loses more at the shadow price than this share of its logistics."""
STEPS = 12
"""Of the walk at one spot, besides one for each place: setting a price takes longer on a large case."""


@kernel
def _focus(s: Search, archive: Archive, centre: int) -> float:
    """Set the shadow price for the spot around an entry. Returns the priced value that a new plan must be under."""
    emission, cost, last = archive.emission, archive.cost, archive.counts.entries - 1
    left, right = max(centre - 1 - below(s.dice, REACH), 0), min(centre + below(s.dice, REACH + 1), last)
    left, right = (left, right) if left < right else (max(left - 1, 0), min(right + 1, last))
    price = s.walk.shadow
    if left < right:
        price = (cost[left] - cost[right]) / (emission[right] - emission[left])
    set_price(s, price * math.exp(uniform(s.dice) - 0.5 if chance(s.dice, 0.5) else 0.0) + s.problem.least_price)
    bar = cost[left] + s.walk.price * emission[left]
    for at in range(left, right):
        bar = max(bar, cost[at] + s.walk.price * emission[at + 1])
    return bar


@kernel
def _any_spot(s: Search, archive: Archive) -> int:
    """An entry of the stretch: as often as not the one after a random emission, which favours wide steps."""
    last = archive.counts.entries - 1
    if chance(s.dice, 0.5):
        return below(s.dice, last + 1)
    level = archive.emission[0] + uniform(s.dice) * (archive.emission[last] - archive.emission[0])
    return min(cleaner_entries(archive, level), last)


@kernel
def _start_at(s: Search, archive: Archive, centre: int, starts: int) -> int:
    """The slot of a plan to walk from: the entry's own, or the best of a few starting plans at the shadow price."""
    if archive.slot[centre] != KNOWN and chance(s.dice, 0.7):
        return archive.slot[centre]
    best, chosen = math.inf, POPULATION
    for _ in range(1 + below(s.dice, starts)):
        slot = POPULATION + below(s.dice, starts)
        value = s.store.totals[slot].cost + s.walk.price * s.store.totals[slot].emission
        if value < best:
            best, chosen = value, slot
    return chosen


@kernel
def _is_new(s: Search, value: float) -> bool:
    slot = int(abs(value) * 4099 % len(s.scratch.seen))
    new = abs(s.scratch.seen[slot] - value) > 1e3 * s.problem.tolerance
    s.scratch.seen[slot] = value
    return new


@kernel
def _walk(s: Search, archive: Archive, labels: Labels, starts: int) -> None:
    centre = _any_spot(s, archive)
    bar = _focus(s, archive, centre)
    restore(s, _start_at(s, archive, centre, starts))
    accepted = math.inf
    for step in range(STEPS + len(s.route.position)):
        ordering = chance(s.dice, 0.8)
        if step == 1 and not s.problem.covering:
            unpin_all(s)
            descend(s, math.inf)
        elif step and not s.problem.covering:
            freight_step(s, math.inf if ordering else -math.inf)
        elif step and ordering:
            cover_step(s)
        elif step:
            kick(s)
        while s.walk.queued:
            next_awake(s)
        value = priced_value(s)
        if value < bar and _is_new(s, value):
            scan_vehicles(s, archive, labels, min(bar, value + WIDEST_GAP * s.route.totals.logistics))
        if value < accepted or (value < bar and chance(s.dice, 0.5)):
            accepted = value
            copy(s, WORKING, ACCEPTED)
        else:
            restore(s, ACCEPTED)
        s.walk.work += 20


@kernel
def _scan_a_new_plan(s: Search, archive: Archive) -> bool:
    """Try other quantities for a plan that has just entered. Returns whether there was one."""
    first = below(s.dice, archive.counts.entries)
    for offset in range(0 if s.problem.covering else archive.counts.entries):
        at = (first + offset) % archive.counts.entries
        if archive.slot[at] != KNOWN and archive.unexplored[archive.slot[at]]:
            archive.unexplored[archive.slot[at]] = 0
            restore(s, archive.slot[at])
            scan_quantities(s, archive, math.inf)
            return True
    return False


@entry
def explore(search: Search, found: Archive, scratch: Labels, starts: int, until: int) -> None:
    """Search until the work clock reads `until`, from the `starts` plans in the store from slot POPULATION on."""
    s, archive, labels = by_reference(search), by_reference(found), by_reference(scratch)
    if s.walk.work == 0:
        set_price(s, s.walk.shadow)
        for slot in range(POPULATION, POPULATION + starts):
            copy(s, slot, WORKING)
            reload_all(s)
            if s.problem.covering:
                count_cover(s)
            else:
                scan_quantities(s, archive, math.inf)
            copy(s, WORKING, slot)
    while s.walk.work < until:
        if not (chance(s.dice, 0.8) and _scan_a_new_plan(s, archive)):
            _walk(s, archive, labels, starts)
