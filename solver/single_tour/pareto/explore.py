"""Two-phase Pareto local search (Lust and Teghem 2010), on one stretch of the frontier.

It looks at one spot of the stretch at a time, with the frontier's slope there as the shadow price. A short run
of the usual local search visits tours that are nearly the best at that price, and each is scanned for new plans.
"""

import math
from typing import NamedTuple

from solver.jit.decorators import entry, kernel
from solver.jit.reference import by_reference
from solver.jit.rng import Rng, below, chance, uniform
from solver.single_tour.annealing import STEP, end_disturbance, seen_slot
from solver.single_tour.covering.bill import count_cover
from solver.single_tour.covering.moves import cover_step
from solver.single_tour.freight.moves import descend, freight_step
from solver.single_tour.pareto.archive import KNOWN, Archive, cleaner_entries
from solver.single_tour.pareto.neighbours import Labels, scan_quantities, scan_vehicles
from solver.single_tour.route import clear_tabu, copy, priced_value, reload_all, restore
from solver.single_tour.state import ACCEPTED, POPULATION, WORKING, Search, Store, Tariff
from solver.single_tour.tour.three_opt import perturb_order
from solver.single_tour.trips import set_shadow_price


class ExplorationParams(NamedTuple):
    reach: int = 4  # a spot spans at most this many plans on each side
    widest_gap: float = 0.15  # no plan is scanned that loses more at the shadow price than this share of its logistics
    steps: int = 12  # at one spot, besides one for each place: setting a shadow price takes longer on a large case
    new_plan_first: float = 0.8  # how often a plan that has just entered is scanned, before a spot is explored
    even_spot: float = 0.5  # how often a spot is drawn evenly from the entries
    blur: float = 0.5  # how often the shadow price is drawn from around the frontier's slope
    own_start: float = 0.7  # how often a run starts from the spot's own plan
    reordering: float = 0.8  # the share of steps after which the order is improved
    accept_worse: float = 0.5  # how often a run goes on from a worse plan that is under the bar


EXPLORATION = ExplorationParams()


@kernel
def _focus(search: Search, archive: Archive, centre: int) -> float:
    """Set the shadow price for the spot around an entry. Returns the priced value that a new plan must be under."""
    tariff, rng = search.tariff, search.rng
    emission, cost, last = archive.emission, archive.cost, archive.counts.entries - 1
    left = max(centre - 1 - below(rng, EXPLORATION.reach), 0)
    right = min(centre + below(rng, EXPLORATION.reach + 1), last)
    left, right = (left, right) if left < right else (max(left - 1, 0), min(right + 1, last))
    shadow_price = search.annealing.shadow_price
    if left < right:
        shadow_price = (cost[left] - cost[right]) / (emission[right] - emission[left])
    if chance(rng, EXPLORATION.blur):
        shadow_price *= math.exp(uniform(rng) - 0.5)
    set_shadow_price(search.problem, tariff, shadow_price + search.problem.objective.least_price)
    bar = cost[left] + tariff.setting.shadow_price * emission[left]
    for at in range(left, right):
        bar = max(bar, cost[at] + tariff.setting.shadow_price * emission[at + 1])
    return bar


@kernel
def _any_spot(rng: Rng, archive: Archive) -> int:
    """An entry of the stretch: as often as not the one after a random emission, which favours wide steps."""
    last = archive.counts.entries - 1
    if chance(rng, EXPLORATION.even_spot):
        return below(rng, last + 1)
    level = archive.emission[0] + uniform(rng) * (archive.emission[last] - archive.emission[0])
    return min(cleaner_entries(archive, level), last)


@kernel
def _start_at(tariff: Tariff, store: Store, rng: Rng, archive: Archive, centre: int, starts: int) -> int:
    """The slot of a plan to start from: the entry's own, or the best of a few starting plans at the shadow price."""
    if archive.slot[centre] != KNOWN and chance(rng, EXPLORATION.own_start):
        return archive.slot[centre]
    best, chosen = math.inf, POPULATION
    for _ in range(1 + below(rng, starts)):
        slot = POPULATION + below(rng, starts)
        value = store.totals[slot].cost + tariff.setting.shadow_price * store.totals[slot].emission
        if value < best:
            best, chosen = value, slot
    return chosen


@kernel
def _is_new(search: Search, value: float) -> bool:
    slot, is_seen = seen_slot(search, value)
    search.seen[slot] = value
    return not is_seen


@kernel
def _explore_spot(search: Search, archive: Archive, labels: Labels, starts: int) -> None:
    problem, tariff, route, store, rng = search.problem, search.tariff, search.route, search.store, search.rng
    centre = _any_spot(rng, archive)
    bar = _focus(search, archive, centre)
    restore(problem, tariff, route, store, _start_at(tariff, store, rng, archive, centre, starts))
    accepted = math.inf
    for step in range(EXPLORATION.steps + len(route.position)):
        ordering = chance(rng, EXPLORATION.reordering)
        if step == 1 and not problem.covering:
            clear_tabu(route)
            descend(problem, tariff, route, rng, threshold=math.inf)
        elif step and not problem.covering:
            freight_step(problem, tariff, route, search.buyer, rng, math.inf if ordering else -math.inf)
        elif step and ordering:
            cover_step(problem, tariff, route, search.cover, rng, youth=0.0)
        elif step:
            perturb_order(problem, tariff, route, rng)
        end_disturbance(search)
        value = priced_value(problem, tariff, route)
        if value < bar and _is_new(search, value):
            scan_vehicles(search, archive, labels, min(bar, value + EXPLORATION.widest_gap * route.totals.logistics))
        if value < accepted or (value < bar and chance(rng, EXPLORATION.accept_worse)):
            accepted = value
            copy(store, WORKING, ACCEPTED)
        else:
            restore(problem, tariff, route, store, ACCEPTED)
        search.clock.work += STEP.work


@kernel
def _scan_a_new_plan(search: Search, archive: Archive) -> bool:
    """Try other quantities for a plan that has just entered. Returns whether there was one."""
    first = below(search.rng, archive.counts.entries)
    if search.problem.covering:
        return False
    for offset in range(archive.counts.entries):
        at = (first + offset) % archive.counts.entries
        if archive.slot[at] != KNOWN and archive.unexplored[archive.slot[at]]:
            archive.unexplored[archive.slot[at]] = 0
            restore(search.problem, search.tariff, search.route, search.store, archive.slot[at])
            scan_quantities(search, archive)
            return True
    return False


@entry
def explore(arrays: Search, found: Archive, scratch: Labels, starts: int, until: int) -> None:
    """Search until the work clock reads `until`, from the `starts` plans in the store from slot POPULATION on."""
    search, archive, labels = by_reference(arrays), by_reference(found), by_reference(scratch)
    if search.clock.work == 0:
        set_shadow_price(search.problem, search.tariff, search.annealing.shadow_price)
        for slot in range(POPULATION, POPULATION + starts):
            copy(search.store, slot, WORKING)
            reload_all(search.problem, search.tariff, search.route)
            if search.problem.covering:
                count_cover(search.route, search.cover)
            else:
                scan_quantities(search, archive)
            copy(search.store, WORKING, slot)
    while search.clock.work < until:
        if not (chance(search.rng, EXPLORATION.new_plan_first) and _scan_a_new_plan(search, archive)):
            _explore_spot(search, archive, labels, starts)
