"""The linear programme that loads given rounds, and the plans that a search must not lose."""

import math
from dataclasses import replace

import numpy as np
import pytest
from helpers import case_of

from benchmarks.rounds import tiny
from solver import Options, Setting, evaluate, solve
from solver.model.setting import goal_of
from solver.rounds.members import member_in, put
from solver.rounds.parameters import FOUNDER
from solver.rounds.quantities import with_best_quantities
from solver.rounds.schedule import Annealer
from solver.rounds.setup import best_plan, new_rounds_search
from solver.rounds.state import BEST
from solver.solvers import load_solver

SETTING = Setting(shipping="rounds", penalty=0.2)
REGION = "fleet=freight", "instance.markets=30", "instance.weight=100", "instance.demand=[900,700]"


def test_the_best_quantities_keep_every_rule_and_only_gain():
    load_solver("qiga", "rounds")
    gains = []
    for seed in range(8):
        case = case_of(*REGION, f"instance.seed={seed}")
        search = new_rounds_search(case.covered, goal_of(SETTING), seed)
        Annealer(case, search, Options()).run(FOUNDER, until=0.0)
        greedy = evaluate(case, SETTING, best_plan(case, search))
        put(search, with_best_quantities(search, member_in(search, BEST)))
        gains.append(greedy.paid_cost - evaluate(case, SETTING, best_plan(case, search)).paid_cost)
    assert min(gains) > -1e-6 and np.median(gains) > 1


@pytest.mark.parametrize("draw", [1011, 1023])
def test_a_plan_within_a_tight_limit_is_not_lost_in_the_last_run(draw):
    case, setting = tiny(draw)
    assert setting.max_emission < math.inf
    for seed in range(6):
        result = solve(case, setting, Options(seed=seed))
        assert result.figures.emission <= setting.max_emission
        assert result.figures.paid_cost >= solve(case, replace(setting, max_emission=None)).figures.paid_cost - 1e-6
