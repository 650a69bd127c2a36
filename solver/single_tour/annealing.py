"""The local search that educates a child: runs of disturbing, descending and annealed acceptance.

A run compares routes either at the shadow price, which is cheap, or on the true objective.
"""

import math
from typing import NamedTuple

from solver.jit.decorators import kernel
from solver.jit.rng import chance, uniform
from solver.search.annealing import linear_temperature, tolerated_loss
from solver.search.objective import offset
from solver.search.violation import is_feasible
from solver.single_tour.covering.moves import cover_step
from solver.single_tour.freight.cap_fitting import fit_to_cap
from solver.single_tour.freight.empty_stops import close_empty_stops
from solver.single_tour.freight.moves import freight_step, is_long_tour
from solver.single_tour.freight.sequencing import resequence
from solver.single_tour.parameters import ANNEALING, SEQUENCING
from solver.single_tour.route import copy, priced_value, restore
from solver.single_tour.shadow_price import adapt_shadow_price, fit_shadow_price, jitter_shadow_price
from solver.single_tour.state import ACCEPTED, CHILD, RECORD, WORKING, Search
from solver.single_tour.tour.three_opt import next_active, perturb_order
from solver.single_tour.vehicles import choose_vehicles, emission_at_shadow_price


class StepParams(NamedTuple):
    work: int = 20
    wide_start_places: int = 200  # with so many places, a run's first temperature may be twice the least
    least_loss: float = 1e-6  # as a share of the logistics. A smaller difference is none
    first_small_loss: float = 0.25  # as a share of the first loss
    loss_learning: float = 0.05
    short_cut_reach: int = 10  # how much further reordering reaches if every leg has a short cut
    adapt_every: int = 10  # steps between changes of the shadow price, with one more for every two places
    resequence_from: int = 13  # stops, on a tour along that takes the whole stock
    resequence_linear: float = 0.98  # the share of such steps with one vehicle and a linear fare
    resequence_otherwise: float = 0.1
    least_resequencing: int = 4  # steps


class TrueRunParams(NamedTuple):
    keep_order: float = 0.25  # the share of steps whose disturbed order stays
    jitter: int = 40  # over the square of the number of places: how often a step draws another shadow price
    skip_seen: float = 0.8  # how often a route that was scored before is passed over
    no_leeway: float = 0.6  # how often vehicles aim at the cap itself, and not above it
    most_gap: float = 0.02  # what the leeway may be worth on average, as a share of the logistics


STEP, TRUE_RUN = StepParams(), TrueRunParams()
HASH_FACTOR, SEEN_TOLERANCES = 4099, 1e3


@kernel
def seen_slot(search: Search, value: float) -> tuple[int, bool]:
    """Where `search.seen` would hold a route's value, and whether it does."""
    slot = int(abs(value) * HASH_FACTOR % len(search.seen))
    return slot, abs(search.seen[slot] - value) < SEEN_TOLERANCES * search.problem.tolerance


@kernel
def end_disturbance(search: Search) -> None:
    """Leave no stop empty that may not be, and no place waiting for a look."""
    close_empty_stops(search.problem, search.tariff, search.route)
    while search.route.marks.counts.queued:
        next_active(search.route)


@kernel
def _resume(search: Search) -> None:
    """Go on from the working route."""
    search.route.totals.score = priced_value(search.problem, search.tariff, search.route)
    copy(search.store, WORKING, ACCEPTED)
    copy(search.store, WORKING, RECORD)


@kernel
def begin_run(search: Search, steps: int) -> None:
    """Start a run at the shadow price from the working route."""
    run, places = search.annealing, len(search.route.position)
    run.steps = run.steps_left = steps
    run.true_objective = False
    run.start = ANNEALING.least_start * (1 + STEP.wide_start_places / places) ** uniform(search.rng)
    if is_long_tour(search.problem, search.route):
        run.start *= ANNEALING.long_tour_heat
    search.store.totals[CHILD].score = math.inf
    _resume(search)


@kernel
def score_record(search: Search) -> None:
    """Keep the run's record as the CHILD, if its true score is the best yet."""
    problem, tariff, route, store = search.problem, search.tariff, search.route, search.store
    if not search.annealing.true_objective:
        restore(problem, tariff, route, store, RECORD)
        priced_value(problem, tariff, route)
        if choose_vehicles(problem, tariff, route, search.knapsack, leeway=0.0) < store.totals[CHILD].score:
            copy(store, WORKING, CHILD)


@kernel
def begin_true_run(search: Search, steps: int) -> bool:
    """Start a run on the true objective from the CHILD, unless the priced one is the same around it."""
    problem, tariff, route, store, run = search.problem, search.tariff, search.route, search.store, search.annealing
    restore(problem, tariff, route, store, CHILD)
    bound = priced_value(problem, tariff, route) + offset(problem.objective, tariff.setting.shadow_price)
    score = choose_vehicles(problem, tariff, route, search.knapsack, leeway=0.0)
    if score <= bound + STEP.least_loss * route.totals.logistics:
        return False
    run.steps = run.steps_left = steps
    run.true_objective = True
    if fit_to_cap(problem, tariff, route, search.rng) < store.totals[CHILD].score:
        copy(store, WORKING, CHILD)
    copy(store, WORKING, ACCEPTED)
    for index in range(len(search.seen)):
        search.seen[index] = 0.0
    return True


@kernel
def _true_score(search: Search, value: float, bar: float) -> float:
    """Score the working route truly, unless its priced `value` shows that it cannot get under `bar`."""
    problem, tariff, route, rng = search.problem, search.tariff, search.route, search.rng
    totals, shadow_price = route.totals, tariff.setting.shadow_price
    bound = value + offset(problem.objective, shadow_price)
    if bound >= bar or not is_feasible(value):
        return math.inf
    cost = value - shadow_price * emission_at_shadow_price(search)
    slot, is_seen = seen_slot(search, cost)
    if is_seen and chance(rng, TRUE_RUN.skip_seen):
        return math.inf
    search.seen[slot] = cost
    leeway = 0.0
    if not (problem.covering or chance(rng, TRUE_RUN.no_leeway)):
        leeway = 2 * uniform(rng) * min(bar - bound, TRUE_RUN.most_gap * totals.logistics) / shadow_price
    settled = choose_vehicles(problem, tariff, route, search.knapsack, leeway)
    if totals.cost + shadow_price * totals.emission + bound - value >= search.store.totals[CHILD].score:
        return settled
    fit_to_cap(problem, tariff, route, rng)
    if not problem.covering and chance(rng, ANNEALING.price_fitting / len(route.position) ** 2):
        fit_shadow_price(search)
    return totals.score


@kernel
def _disturb(search: Search) -> bool:
    """Disturb the working route and descend. Returns whether the move has done its own annealing."""
    problem, tariff, route, rng, run = search.problem, search.tariff, search.route, search.rng, search.annealing
    keeps_order = run.true_objective and chance(rng, TRUE_RUN.keep_order)
    youth, size = run.steps_left / run.steps, route.totals.size
    if problem.covering:
        if keeps_order:
            perturb_order(problem, tariff, route, rng)
        else:
            cover_step(problem, tariff, route, search.cover, rng, youth)
        return False
    if problem.along and problem.takes_all and size >= STEP.resequence_from:
        is_linear = len(problem.goods.capacity) == 1 and not (problem.bent or len(problem.goods.surcharge))
        if is_linear:
            share, heat = STEP.resequence_linear, youth * (SEQUENCING.bred_heat if run.is_bred else SEQUENCING.heat)
        else:
            share, heat = 0.0 if problem.bent else STEP.resequence_otherwise, 0.0
        if chance(rng, share):
            steps = STEP.least_resequencing + int(SEQUENCING.steps_per_stop * size)
            resequence(problem, tariff, route, search.sequence, rng, heat, steps)
            return is_linear and not run.true_objective
    reach = ANNEALING.reordering_reach * (1 + STEP.short_cut_reach * problem.short_cuts)
    allowed = reach * route.totals.logistics / (size + 1)
    if is_long_tour(problem, route):
        allowed *= ANNEALING.long_tour_reach
    threshold = priced_value(problem, tariff, route) + allowed
    freight_step(problem, tariff, route, search.buyer, rng, -math.inf if keeps_order else threshold)
    return False


@kernel
def take_step(search: Search) -> None:
    """Disturb the accepted route, descend, and keep the result if it is good enough."""
    problem, tariff, route, rng, run = search.problem, search.tariff, search.route, search.rng, search.annealing
    store, places = search.store, len(route.position)
    if run.true_objective and chance(rng, TRUE_RUN.jitter / places**2):
        jitter_shadow_price(search)
    is_annealed = _disturb(search)
    end_disturbance(search)
    temperature = linear_temperature(0.0, run.small_loss * run.start, run.steps_left, run.steps)  # From the end.
    bar = store.totals[ACCEPTED].score + tolerated_loss(rng, temperature)
    value = priced_value(problem, tariff, route)
    if run.true_objective:
        value = _true_score(search, value, bar)
    elif not is_annealed and is_feasible(value):
        _track_losses(search, value - store.totals[ACCEPTED].score)
    route.totals.score = value
    if value <= bar or is_annealed:
        copy(store, WORKING, ACCEPTED)
        record = CHILD if run.true_objective else RECORD
        if value < store.totals[record].score - problem.tolerance:
            copy(store, WORKING, record)
    else:
        restore(problem, tariff, route, store, ACCEPTED)
    run.steps_left -= 1
    search.clock.work += STEP.work
    if not (problem.flat or run.true_objective) and run.steps_left % (STEP.adapt_every + places // 2) == 0:
        score_record(search)
        restore(problem, tariff, route, store, ACCEPTED)
        if adapt_shadow_price(search):
            _resume(search)


@kernel
def _track_losses(search: Search, loss: float) -> None:
    """Move the estimate of a small loss towards its quantile of the losses."""
    run = search.annealing
    if loss > STEP.least_loss * search.route.totals.logistics:
        if run.small_loss == 0:
            run.small_loss = STEP.first_small_loss * loss
        surprise = ANNEALING.small_loss - 1 if loss < run.small_loss else ANNEALING.small_loss
        run.small_loss *= 1 + STEP.loss_learning * surprise
