"""The named queries against plain Python on the same plans."""

import itertools
import json
import shlex

import numpy as np
import pytest
from helpers import DATA, ask, ok, refusal, rows
from scipy import stats

from analysis.queries.catalogue import catalogue
from analysis.queries.significance import f_test, signed_rank_tests
from analysis.run.axes import Axes
from analysis.run.database import _templates, connect
from analysis.run.opening import load_run
from pipeline import sweep

pytestmark = pytest.mark.usefixtures("own_ray")
QUICK = ["shipping=direct", "solver.effort=0.2", "trace.searches=0", "report=false"]


def known_plans(folder, where="true"):
    found = rows(folder, f"SELECT DISTINCT cost, emission FROM solves WHERE cost IS NOT NULL AND {where}")
    return [(row["cost"], row["emission"]) for row in found]


def best_at(plans, price):
    return min(plans, key=lambda plan: (round(plan[0] + price * plan[1], 7), plan[1]))


@pytest.fixture(scope="module")
def grid(tmp_path_factory):
    words = ["policy.penalty=0,0.5,1,2,4", "policy.cap=900,1200,1500", "policy.credit=0", "instance.demand_scale=1,1.1"]
    return sweep(*words, *QUICK, out=tmp_path_factory.mktemp("grid"))


@pytest.fixture(scope="module")
def firms(tmp_path_factory):
    words = [
        "instance.seed=1,2,3",
        "instance.markets=5",
        "policy.penalty=range(0,3.5,0.5)",
        "risk.measure=crisp,necessity",
    ]
    return sweep(*words, *QUICK, out=tmp_path_factory.mktemp("firms"))


def test_the_plan_changes_exactly_at_the_abatement_curves_prices(grid):
    plans, steps = known_plans(grid, "instance_demand_scale = 1"), ask(grid, "abatement")
    assert len(steps) > 3
    for before, after in itertools.pairwise(steps):
        assert best_at(plans, after["price"] - 1e-5)[1] == pytest.approx(before["emission"])
        assert best_at(plans, after["price"] + 1e-5)[1] == pytest.approx(after["emission"])
    (cut,) = ask(grid, "price_for_cut", "cut=0.1")
    assert cut["price"] == min(step["price"] for step in steps if step["cut"] >= 0.1)


def test_the_frontier_is_the_plans_that_none_beats_on_both_counts(grid):
    plans = {
        (round(cost, 6), round(emission, 6)) for cost, emission in known_plans(grid, "instance_demand_scale = 1.1")
    }
    front = {p for p in plans if not any(q != p and q[0] <= p[0] and q[1] <= p[1] for q in plans)}
    found = ask(grid, "frontier", "instance.demand_scale=1.1")
    assert {(round(row["cost"], 6), round(row["emission"], 6)) for row in found} == front


def test_the_least_regret_is_that_of_brute_force(grid):
    where = "instance_demand_scale = 1"
    cells = rows(grid, f"FROM results WHERE {where}")
    worst = [
        max(cost + cell["penalty"] * max(emission - cell["cap"], 0) - cell["paid_cost"] for cell in cells)
        for cost, emission in known_plans(grid, where)
    ]
    assert ask(grid, "regret")[0]["worst_regret"] == pytest.approx(min(worst))


def test_the_cap_binds_only_between_the_free_and_the_priced_emission(grid):
    states = {(row["cap"], row["penalty"]): row["state"] for row in ask(grid, "policy_grid")}
    assert [states[key] for key in ((900, 4), (1200, 0), (1500, 4))] == [
        "over the cap",
        "over the cap",
        "under the cap",
    ]
    free = {row["cap"]: row["emission"] for row in ask(grid, "policy_grid") if not row["penalty"]}
    for row in ask(grid, "policy_grid"):
        within = "cap binds" if free[row["cap"]] > row["cap"] else "under the cap"
        assert row["state"] == ("over the cap" if row["emission"] > row["cap"] else within)


def test_variance_shares_on_a_grid_are_sobols(grid):
    found = rows(grid, "SELECT emission FROM results ORDER BY penalty, cap, instance_demand_scale")
    cube = np.array([row["emission"] for row in found]).reshape(5, 3, 2)
    shares = {row["axis"]: row for row in ask(grid, "sensitivity") if row["outcome"] == "emission"}
    for at, axis in enumerate(("penalty", "cap", "instance_demand_scale")):
        first = cube.mean(axis=tuple({0, 1, 2} - {at})).var() / cube.var()
        assert [shares[axis]["first_order"], shares[axis]["total"]] == pytest.approx(
            [first, cube.var(axis=at).mean() / cube.var()]
        )


def test_a_sampled_design_gets_correlation_ratios_that_find_the_idle_axis():
    folder = sweep(
        "policy.cap=interval(0,2000)", "risk.alpha=interval(0,1)", "policy.penalty=1", "design.samples=400", *QUICK
    )
    shares = {row["axis"]: row for row in ask(folder, "sensitivity") if row["outcome"] == "paid_cost"}
    assert (
        shares["cap"]["first_order"] > 0.99 and shares["alpha"]["first_order"] < 0.05 and shares["cap"]["total"] is None
    )
    ok("report", folder)


def numbers_in(table):
    return sorted(value for row in table for value in row.values() if isinstance(value, float) and np.isfinite(value))


@pytest.mark.slow
def test_every_named_query_is_listed_and_runs(firms):
    listing = ok("sql", firms, "--list").out
    for name, query in catalogue().items():
        words = ["measure=crisp"] * name.startswith("market") + ["total_cap=2000"] * ("total_cap" in query.parameters)
        words += ["damage=2"] * ("damage" in query.parameters)
        assert name in listing and len(query.description) > 40
        shown = ok("sql", firms, name, *words, "--show").out
        direct, named = rows(firms, shown), ask(firms, name, *words)
        assert [list(row) for row in direct] == [list(row) for row in named]
        assert numbers_in(direct) == pytest.approx(numbers_in(named)), name
    assert "Did you mean abatement?" in refusal("sql", firms, "abatment")
    assert "Its values include 1, 2, 3" in refusal("sql", firms, "curve", "instance_seed=9")


def market(folder, cap, *words):
    return json.loads(ok("market", folder, "--total-cap", cap, "measure=crisp", *words, "--json").out)


def firm_plans(folder):
    sql = "SELECT DISTINCT cost_mode, emission FROM solves WHERE instance_seed = {}"
    return [[tuple(row.values()) for row in rows(folder, sql.format(seed))] for seed in (1, 2, 3)]


@pytest.mark.parametrize("depth", [0.1, 0.35, 0.6, 0.9])
def test_the_market_clears_where_brute_force_says(firms, depth):
    plans = firm_plans(firms)

    def total(price):
        return sum(best_at(own, price)[1] for own in plans)

    cap = total(0) - depth * (total(0) - total(3))
    ties = [(b[0] - a[0]) / (a[1] - b[1]) for own in plans for a in own for b in own if a[1] > b[1] + 1e-6]
    price = min(tie for tie in ties if tie >= 0 and total(tie) <= cap)
    found = market(firms, cap)
    assert [found["price"], found["emission"], found["unused_permits"]] == pytest.approx(
        [price, total(price), cap - total(price)]
    )
    cheapest = min(
        sum(p[0] for p in mix) for mix in itertools.product(*plans) if sum(p[1] for p in mix) <= total(price) + 1e-6
    )
    assert sum(firm["cost"] for firm in found["firms"]) == pytest.approx(cheapest)

    shares = {p[1] / best_at(own, 0)[1] for own in plans for p in own if p[1] <= best_at(own, 0)[1]}
    equal_cuts = []
    for share in sorted(shares, reverse=True):
        allowed = [[p for p in own if p[1] <= share * best_at(own, 0)[1] + 1e-6] for own in plans]
        if all(allowed):
            equal_cuts.append(np.sum([min(own) for own in allowed], axis=0))
    savings = [
        cost - cheapest - price * (total(price) - emission)
        for cost, emission in equal_cuts
        if emission <= total(price) + 1e-6
    ]
    assert found["saving"] == (pytest.approx(savings[0], abs=1e-4) if savings else None)


def test_allocation_changes_who_pays_but_not_the_price_or_the_emissions(firms):
    cap = 0.9 * market(firms, 1e9)["emission"]
    ways = {way: market(firms, cap, "--allocation", way) for way in ("grandfathered", "equal", "auctioned")}
    assert len({(way["price"], *(firm["emission"] for firm in way["firms"])) for way in ways.values()}) == 1
    assert len({way["firms"][0]["paid_cost"] for way in ways.values()}) == 3
    assert [sum(firm["allocation"] for firm in way["firms"]) for way in ways.values()] == pytest.approx([cap, cap, 0])
    for way in ways.values():
        assert sum(firm["paid_cost"] - firm["cost"] for firm in way["firms"]) == pytest.approx(way["revenue"])


def test_a_floor_leaves_permits_unused_and_a_ceiling_sells_more(firms):
    free = market(firms, 1e9)
    cap = 0.9 * free["emission"]
    price = market(firms, cap)["price"]
    floored, capped = market(firms, cap, "--floor", 2.9), market(firms, cap, "--ceiling", price / 2)
    assert (free["price"], floored["price"], capped["price"]) == (0, 2.9, price / 2)
    assert floored["unused_permits"] > 0 and capped["extra_permits"] == pytest.approx(capped["emission"] - cap)


def test_a_market_that_the_sweep_cannot_answer_is_refused_with_the_sweep_that_would(firms, grid):
    assert "measure=necessity" in refusal("market", firms, "--total-cap", 2000)
    assert "trace.searches=null" in refusal("market", firms, "--total-cap", 1, "measure=crisp")
    assert "start at 1" in refusal("market", firms, "--total-cap", 1e9, "measure=crisp", "penalty=1")
    assert "no cell with a flat carbon price" in refusal("market", grid, "--total-cap", 1e9, "penalty=1")


def test_the_papers_table_11_gives_an_f_of_44_60():
    wins = {
        "qiga": [92, 89, 86, 69, 84, 79, 88, 91, 84, 85, 83],
        "sga": [59, 71, 48, 51, 58, 46, 62, 56, 53, 65, 45],
        "mga": [72, 82, 59, 76, 64, 71, 65, 66, 65, 62, 72],
    }
    values = ", ".join(f"('{solver}', {count})" for solver, counts in wins.items() for count in counts)
    macros = _templates().get_template("parts/solvers.sql").module
    cursor = connect().execute(f"WITH wins(solver, wins) AS (VALUES {values}), {macros.anova()} FROM anova")
    anova = dict(zip([column[0] for column in cursor.description], cursor.fetchone(), strict=True))
    assert [round(anova[key], 2) for key in ("f", "between_squares", "within_squares")] == [44.60, 4558.55, 1533.09]
    assert f_test(anova["f"], anova) == pytest.approx(stats.f_oneway(*wins.values()).pvalue)


def test_the_solver_comparison_agrees_with_scipy():
    folder = sweep(
        "solver=sga,mga", "instance.markets=25", "instance.seed=range(8)", "seed=0,1,2", *QUICK, "solver.effort=0.01"
    )
    runs = {name: [row for row in ask(folder, "solver_runs") if row["solver"] == name] for name in ("mga", "sga")}
    (pair,), (anova,) = ask(folder, "solver_pairs"), ask(folder, "solver_anova")
    gaps, wins = ([[row[key] for row in own] for own in runs.values()] for key in ("mean_gap", "wins"))
    assert signed_rank_tests(Axes(load_run(folder)))["mga", "sga"] == pytest.approx(stats.wilcoxon(*gaps).pvalue)
    assert pair["scheffe_f"] == pytest.approx(anova["f"]) == pytest.approx(stats.f_oneway(*wins).statistic)
    ok("report", folder)


@pytest.mark.slow
def test_each_figures_command_prints_its_csv(tmp_path):
    import html
    import re

    words = ["policy.penalty=0,1,3", "seed=0,1", "solver=qiga,exact", "shipping=direct"]
    folder = tmp_path / sweep(*words, files=DATA / "cases/bent-6-2.json", out="run")
    figures = re.findall(r'(?s)<figure id="figure-([^"]+)".*?<code>(.*?)</code>', (folder / "report.html").read_text())
    assert {"abatement", "exact-gaps", "seeds", "solver-pairs", "regret"} <= dict(figures).keys()
    for name, command in figures:
        printed = ok("sql", folder, *shlex.split(html.unescape(command))[3:], "--format", "csv").out
        assert printed.splitlines()[:1] == (folder / f"figures/{name}.csv").read_text().splitlines()[:1]
        assert len(printed.splitlines()) == len((folder / f"figures/{name}.csv").read_text().splitlines())
