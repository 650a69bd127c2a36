"""Sweeps with tolls, subsidies, bans and elasticities: one baseline, shared plans, and who pays."""

import itertools
import json
import shutil

import pytest
from helpers import DATA, cli, converted, ok, refusal, rows, shared

pytestmark = pytest.mark.slow

FIRM = ["fleet=freight", "instance.markets=6", "instance.weight=100", "instance.width=200"]
GOODS = ["instance.goods_emission=[300,50]", "coverage=[fuel,power,goods]"]
KENYA = [
    "instance.items=[Maize,Sugar,'Wheat flour',Rice]",
    "instance.date=2021-06",
    "instance.demand=[6000,1000,2000,3000]",
    "instance.goods_emission=[1,1.8,0.8,3.6]",
]


def sweep(*words, out="run"):
    ok("sweep", *words, "report=false", "--out", out)
    return out


@pytest.fixture(scope="module", params=["best", "rounds"])
def crossed(request, own_ray, tmp_path_factory):
    """So little effort that the searches alone would bend the curves."""
    words = ["policy.toll=0,0.1,0.3,1", "policy.subsidy=0,0.4", "policy.ban=[],[*t-diesel]", "policy.penalty=0,0.5"]
    words += [*FIRM, "instance.markets=12", "instance.weight=50", f"shipping={request.param}", "solver.effort=0.01"]
    words += ["risk.measure=credibility", "risk.alpha=0.2,0.9", "trace.searches=6"]
    return sweep(*words, out=tmp_path_factory.mktemp("crossed") / "run")


def test_every_instrument_is_set_against_one_baseline_and_transfers_cancel(crossed):
    cells = rows(crossed, "FROM appraisal")
    assert len(cells) == 64 and len({(cell["alpha"], cell["baseline_cost"]) for cell in cells}) == 2
    for cell in cells:
        assert cell["resource_cost"] >= -1e-7 and cell["revenue"] == cell["carbon_cost"] + cell["charges"]
        assert cell["paid_cost"] - cell["baseline_cost"] - cell["revenue"] == pytest.approx(
            cell["resource_cost"], abs=1e-7
        )
        assert cell["price_rise"] == pytest.approx(cell["paid_cost"] / cell["baseline_cost"] - 1)
        if not (cell["toll"] or cell["subsidy"] or cell["penalty"] or cell["ban"] != "none"):
            assert [cell[name] for name in ("abated", "resource_cost", "revenue", "price_rise")] == [0] * 4
    assert max(cell["abated"] for cell in cells if cell["toll"] and not cell["penalty"]) > 0


def test_the_bill_never_falls_with_a_toll_or_a_ban_and_never_rises_with_a_subsidy(crossed):
    cells = rows(crossed, "SELECT alpha, toll, -subsidy AS s, ban <> 'none' AS b, penalty, paid_cost FROM results")
    for mild, harsh in itertools.permutations(cells, 2):
        if mild["alpha"] == harsh["alpha"] and all(mild[key] <= harsh[key] for key in ("toll", "s", "b", "penalty")):
            assert mild["paid_cost"] <= harsh["paid_cost"] + 1e-7


def test_the_evaluator_agrees_with_sql_on_borrowed_plans(crossed):
    borrowed = "FROM results JOIN (SELECT cell_id, plan_id AS own FROM solves) USING (cell_id) WHERE own <> plan_id"
    cells = rows(crossed, f"{borrowed} AND toll > 0 ORDER BY cell_id LIMIT 4")
    assert cells
    for cell in cells + rows(crossed, "FROM results WHERE ban <> 'none' AND subsidy > 0 ORDER BY cell_id LIMIT 2"):
        plan = json.loads(ok("solve", crossed, "--cell", cell["cell_id"], "--json").out)
        assert [plan[name] for name in ("paid_cost", "charges")] == pytest.approx([cell["paid_cost"], cell["charges"]])
    banned = "FROM results JOIN stops USING (cell_id) WHERE ban <> 'none' AND goods_vehicle LIKE '%t-diesel'"
    assert not rows(crossed, banned)


def test_a_trace_under_a_toll_gives_the_proven_optima_and_resumes(own_ray):
    words = [*FIRM, "instance.markets=4", "shipping=direct", "solver=exact", "policy.toll=0.2", "policy.subsidy=0.05"]
    words += ["policy.ban=[8t-electric]"]
    folder = sweep(*words, "policy.penalty=0,0.1,2", "trace.searches=3")
    assert "1 trace: 0 stored" in ok("sweep", *words, "policy.penalty=0,0.1,2", "report=false", "--out", folder).err
    for cell in rows(folder, "FROM appraisal"):
        alone = json.loads(ok("solve", *words, f"policy.penalty={cell['penalty']}", "--json").out)
        assert (cell["status"], cell["paid_cost"]) == ("optimal", pytest.approx(alone["paid_cost"], rel=1e-7))
        assert cell["baseline_cost"] == pytest.approx(json.loads(ok("solve", *words[:-3], "--json").out)["cost"])


def test_the_welfare_figures_of_a_price_on_goods(own_ray):
    words = [*FIRM, *GOODS, "instance.price_spread=0", "instance.demand=[100,60]", "shipping=direct", "solver=exact"]
    words += ["instance.markets=4"]
    folder = sweep(*words, "substitution.own_price=[-0.5,0]", "policy.penalty=0,0.33", "trace.searches=0")
    free, priced = rows(folder, "FROM appraisal ORDER BY penalty")
    assert [free[name] for name in ("demand", "consumer_loss", "resource_cost", "price_rise")] == [160, 0, 0, 0]
    # Rice costs 99 and gets 99 dearer, so 100 units become 100 / sqrt(2). Wheat gets 16.5 dearer, and stays.
    loss_on_rice = 100 * 99 * 2 * (2**0.5 - 1)
    same_demand = json.loads(ok("solve", *words, "instance.demand=[71,60]", "--json").out)["cost"]
    assert (priced["demand"], priced["consumer_loss"]) == (131, pytest.approx(loss_on_rice + 16.5 * 60))
    assert priced["deadweight_loss"] == pytest.approx(loss_on_rice - 99 * 100 / 2**0.5)
    assert priced["resource_cost"] == pytest.approx(priced["cost"] - same_demand + priced["deadweight_loss"])
    assert priced["price_rise"] == pytest.approx(priced["paid_cost"] / same_demand - 1)
    again = json.loads(ok("solve", folder, "--cell", priced["cell_id"], "--json").out)
    assert again["paid_cost"] == pytest.approx(priced["paid_cost"])


def test_a_demand_that_outgrows_the_stock_is_infeasible():
    words = [*FIRM, *GOODS, "substitution.cross_price=[[0,0],[3,0]]", "policy.penalty=0.33", "instance.price_spread=0"]
    answer = json.loads(ok("solve", *words, "--json").out)
    assert answer["status"] == "infeasible" and "wheat is short: the demand is 704" in answer["reason"]


def test_an_explicit_pass_through_rules():
    words = [*FIRM, *GOODS, "substitution.own_price=-1", "policy.penalty=0.33", "instance.price_spread=0"]
    shares = ([], ["substitution.pass_through=0"], ["substitution.pass_through=3"])
    assert [converted(*words, *share)["items"][0]["demand"] for share in shares] == [52, 104, 26]


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["substitution.own_price=0.6"], "Did you mean -0.6?"),
        (["substitution.own_price=[-0.6,0.2]"], "must be 0 or less"),
        (["substitution.own=-0.6"], "use substitution.own_price"),
        (["substitution.own_price=[-1,-1,-1]"], "is for 3 items, but there are 2: rice, wheat"),
        (["substitution.cross_price=[[1,0],[0,0]]"], "0 on its diagonal"),
        (["substitution.cross_price=[0.1,0.2]"], "must be a list"),
        (["substitution.own_price=-1", "substitution.own=0,0.1"], "cannot be mixed"),
        (["policy.ban=[18t-deisel]"], "Did you mean 18t-diesel?"),
        (["policy.toll=-1"], "at least 0"),
        (["policy.subsidy=0,0.9"], "more than electric-car costs"),
        (["policy.subsidy=0.79", "risk.measure=possibility", "risk.alpha=0,1"], "as an optimist reads it"),
    ],
)
def test_bad_terms_are_refused_before_any_work(words, message):
    assert message in refusal("sweep", *FIRM, *words, "--dry-run")


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["substitution.own_price=-0.6", "policy.penalty=1"], "own_price has no effect: no goods have an emission"),
        (["policy.subsidy=0,0.1"], "no vehicle has the energy power"),
        (["instance.demand=[115,50]", "substitution.own=0.5", "instance.price_spread=0"], "50 units of wheat become 0"),
    ],
)
def test_terms_that_would_mislead_get_a_warning(words, message):
    assert message in cli("sweep", *words, "--dry-run").err


def test_the_papers_slopes_on_a_generated_demand_get_no_warning():
    assert not cli("sweep", "substitution.own=0,0.1", "--dry-run").err


def test_the_same_sweep_fills_in_the_welfare_of_an_earlier_release(own_ray):
    """Release 22141e8 wrote this folder."""
    shutil.copytree(DATA / "run-format-2-moved-demand", "run")
    figures = "SELECT cell_id, paid_cost, resource_cost, consumer_loss, price_rise FROM appraisal ORDER BY penalty"
    before = rows("run", figures)
    assert [list(row.values())[2:] for row in before] == [[0, 0, 0], [None] * 3]
    command = json.loads(next((DATA / "run-format-2-moved-demand" / "studies").iterdir()).read_text())["command"]
    ok(*[word.strip("'") for word in command.split()[1:]])
    after = rows("run", figures)
    assert [list(row.values())[:2] for row in after] == [list(row.values())[:2] for row in before]
    assert after[1]["consumer_loss"] > after[1]["resource_cost"] > 0 and after[1]["price_rise"] > 0


def test_four_goods_of_the_kenyan_list_with_a_published_elasticity(own_ray):
    words = [shared("tables/wfp-kenya.csv"), *KENYA, "instance.depot=Nairobi", "instance.availability=[2000,6000]"]
    words += ["instance.price_scale=0.007", "coverage=[fuel,goods]", "shipping=rounds", "solver.effort=0.1"]
    folder = sweep(*words, "substitution.own_price=-0.6", "policy.penalty=0,0.1,0.2")
    cells = rows(folder, "FROM appraisal ORDER BY penalty")
    assert cells[0]["demand"] == 12000 and cells[0]["resource_cost"] == 0
    for mild, harsh in itertools.pairwise(cells):
        assert all(mild[name] < harsh[name] for name in ("abated", "deadweight_loss", "consumer_loss", "price_rise"))
