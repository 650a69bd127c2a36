import math

import pytest
from helpers import ROOT, case_of

from conf import keys
from solver import Options, Plan, Setting, Stop, options, solve
from solver.solvers import SOLVERS, Answer, Solver


def test_every_list_of_solvers_names_the_same_ones():
    shipped = {path.stem for path in (ROOT / "conf" / "solver").glob("*.yaml")}
    assert set(SOLVERS) == set(options.SOLVERS) == set(keys.SOLVERS) == shipped


def test_a_new_solver_needs_only_its_row(monkeypatch):
    def first_market(case, goal, way, options):
        bought = {item.name: item.demand for item in case.items}
        walker = case.travel_vehicles[0].name
        return Answer(Plan(way.name, (Stop("m1", walker, None, bought), Stop("depot", walker))))

    monkeypatch.setitem(SOLVERS, "first", Solver(first_market, ("direct",)))
    monkeypatch.setattr(options, "SOLVERS", tuple(SOLVERS))
    case = case_of("fleet=classic", "instance.demand=[3]")
    result = solve(case, Setting(), Options("first"))
    assert math.isclose(result.figures.cost, 3 * case.price[1, 0] + 2 * case.distance[0, 1])
    with pytest.raises(ValueError, match="solver=first does not support shipping=rounds"):
        solve(case, Setting(shipping="rounds"), Options("first"))
