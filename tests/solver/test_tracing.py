"""The trace as a pure function, with no Ray."""

import itertools
import math
import random
from dataclasses import replace

import numpy as np
import pytest
from helpers import DATA, case_of, tiny_problem

from solver import Options, Plan, Setting, evaluate, solve
from solver.model.frontier import Frontier
from solver.model.setting import Goal, setting_of
from solver.tracing.doubts import Knowledge
from solver.tracing.probes import Candidate, Finding
from solver.tracing.searching import run_probe
from solver.tracing.trace import Request, Trace

USUAL = Options()


def request(stances=(0.0,), ways=("direct",), tolerance=0.001, budget=1000):
    return Request(1, ways, np.array(stances), tolerance, budget)


def traced(case, asked, stored=(), options=USUAL, pick=lambda probes: probes[0]):
    trace, searches = Trace(asked, stored), 0
    while trace.waiting:
        trace.add(run_probe(case, pick(list(trace.waiting.values())), options).finding)
        searches += 1
    return trace, searches


def frontier_of(trace, stance=0.0):
    return Knowledge(trace.findings, trace.request.ways).frontier(stance)


@pytest.fixture(scope="module")
def case():
    return case_of(DATA / "cases/trucks-7-2.json")


@pytest.mark.parametrize("seed", range(20))
def test_a_frontier_and_its_hull_are_those_of_brute_force(seed):
    draw = np.random.default_rng(seed)
    emission, cost = draw.integers(1, 30, (2, 25)).astype(float)
    frontier, plans = Frontier(emission, cost), set(zip(emission, cost, strict=True))
    undominated = {p for p in plans if not any(q != p and q[0] <= p[0] and q[1] <= p[1] for q in plans)}
    assert list(zip(frontier.emission, frontier.cost, strict=True)) == sorted(undominated)
    prices = draw.exponential(1, 30)
    assert frontier.paid_at(prices) == pytest.approx((cost + prices[:, None] * emission).min(axis=1))


@pytest.mark.parametrize("seed", range(12))
def test_a_traced_frontier_serves_any_policy_as_well_as_the_exact_solver(seed):
    case, setting = tiny_problem(seed, markets=4, units=4)
    stance, ways = random.Random(seed).uniform(-1, 1), ("direct", "along") if case.goods_vehicles else ("direct",)
    trace, _ = traced(case, request([stance], ways))
    frontier, outcome = frontier_of(trace, stance), trace.outcome()
    assert outcome.widest == 0
    for share in (-0.1, 0.2, 0.5, 0.8) if len(frontier) else (0,):
        limit = max(frontier.emission[0] + share * (np.ptp(frontier.emission) + 1), 0) if len(frontier) else math.inf
        goal = Goal(stance, setting.cap, setting.penalty, setting.credit, limit)
        best = solve(case, setting_of(goal, "best"), Options("exact"))
        paid = [
            c + goal.carbon_cost(e) for e, c in zip(frontier.emission, frontier.cost, strict=True) if goal.allows(e)
        ]
        assert bool(paid) == bool(best.plan)
        assert not paid or -1e-5 <= min(paid) - best.figures.paid_cost <= outcome.spans[0].slack + 1e-5


def test_passed_plans_are_priced_rightly_where_goods_move_for_nothing():
    case = replace(case_of("instance.markets=7"), goods_vehicles=())
    trace, _ = traced(case, request())
    frontier, known = frontier_of(trace), Knowledge(trace.findings, ("direct",))
    assert len(frontier) > 3 * len(frontier.supported)
    for plan, cost in zip(frontier.plans, frontier.cost, strict=True):
        assert evaluate(case, Setting(), known.candidates[plan].plan).cost == pytest.approx(cost)


@pytest.mark.slow
def test_the_order_of_a_rounds_searches_changes_nothing(case):
    one, _ = traced(case, request([-0.5, 0.5]))
    other, _ = traced(case, request([-0.5, 0.5]), pick=random.Random(0).choice)
    assert one.findings == other.findings and one.outcome() == other.outcome()


@pytest.mark.parametrize("seed", range(3))
def test_a_trace_that_lost_any_of_its_searches_repeats_just_those(case, seed):
    whole, searches = traced(case, request())
    kept = random.Random(seed).sample(whole.findings, searches // 2)
    resumed, repeated = traced(case, request(), kept)
    assert resumed.findings == whole.findings and repeated == searches - len(kept)


def test_a_larger_budget_or_another_stance_builds_on_what_is_there(case):
    short, spent = traced(case, request(budget=8))
    assert spent == 8 and short.outcome().widest > 0.01
    whole, _ = traced(case, request(), short.findings)
    wider, _ = traced(case, request([0, 1]), whole.findings)
    assert whole.findings[:8] == short.findings and whole.outcome().widest == 0
    assert {finding.aim.stance for finding in wider.findings[len(whole.findings) :]} == {1}


@pytest.mark.parametrize("budget", [1, 3, 6, 12, 20])
def test_the_doubts_of_a_short_trace_leave_room_for_every_better_plan(case, budget):
    short, whole = (traced(case, request(budget=most))[0] for most in (budget, 1000))
    (span,), known, full = short.outcome().spans, frontier_of(short), frontier_of(whole)
    better = [
        (e, c) for e, c in zip(full.emission, full.cost, strict=True) if c < known.cost_within(e) - 8 * span.slack
    ]
    assert better or budget > 12
    for emission, cost in better:
        missed_by_a_search = any(
            emission <= aim.limit < math.inf and cost < known.cost_within(aim.limit)
            for aim in (finding.aim for finding in short.findings)
        )
        assert missed_by_a_search or any(
            s.low <= emission <= s.high and s.value - s.price * emission <= cost + 1e-6 for s in span.doubts
        )


@pytest.mark.slow
def test_many_stances_cost_little_more_than_a_few(case):
    few = traced(case, request(np.linspace(-1, 1, 9)))[1]
    trace, many = traced(case, request(np.linspace(-1, 1, 20_001)))
    covered = sorted((each.low, each.high) for each in trace.outcome().spans if each.low < each.high)
    assert many < 1.5 * few and (covered[0][0], covered[-1][1]) == (-1, 1)
    assert all(after[0] - before[1] < 0.01 for before, after in itertools.pairwise(covered))


def test_a_trace_does_not_crawl_along_plans_that_differ_by_a_unit():
    """A perfect search, on a stretch of 10,000 such plans that no flat price calls for."""
    emission = np.r_[0, np.linspace(500, 600, 10_000), 1000]
    cost = np.r_[1200, np.linspace(1190, 1150, 10_000), 1000]
    trace, searches = Trace(request(tolerance=0.002)), 0
    while trace.waiting:
        probe = next(iter(trace.waiting.values()))
        best = np.argmin(np.where(emission <= probe.aim.limit, cost + probe.aim.price * emission, math.inf))
        plan = Candidate(Plan("direct", ()), cost[best], cost[best], cost[best], emission[best], logistics=1000)
        trace.add(Finding(probe.search_id, probe.wave, probe.aim, [plan], -math.inf, math.inf, 0.0, None))
        searches += 1
    assert trace.outcome().widest == 0 and searches < 200
    limits = np.linspace(0, 1000, 501)
    assert max(frontier_of(trace).cost_within(limits) - Frontier(emission, cost).cost_within(limits)) <= 2
