"""Rankings of policies and instruments at equal abatement, against examples that are worked out here."""

import math
import re
import shlex
import shutil
from pathlib import Path

import pytest
from helpers import DATA, ask, ok, refusal
from one_trip import CARS, LEVELS, swept, text_of

pytestmark = pytest.mark.slow

EQUAL = ("equal_cost", "equal_cost_per_abated", "equal_revenue", "equal_bill_rise")


@pytest.fixture(scope="module", params=["crossed", "side by side"])
def instruments(request, own_ray, tmp_path_factory):
    keys = ",".join(word.split("=")[0] for word in LEVELS)
    design = [f"design.alternatives=[{keys}]"] if request.param == "side by side" else []
    return swept(tmp_path_factory.mktemp("instruments"), CARS, *LEVELS, *design, "report.damage=0.5")


@pytest.fixture(scope="module")
def goods(own_ray, tmp_path_factory):
    """No plan keeps to the limit."""
    words = ["instance.goods_emission=[10]", "coverage=[fuel,goods]", "substitution.own_price=-1,-2"]
    words += ["policy.penalty=0,1,3", "policy.max_emission=null,50", "report.damage=1", "trace.searches=0"]
    return swept(tmp_path_factory.mktemp("goods"), CARS[:1], *words)


def compared(folder, *words):
    return {row["instrument"]: row for row in ask(folder, "equal_abatement", *words)}


def test_instruments_are_compared_at_the_most_that_all_reach(instruments):
    """That is the ban's 40 kg, and four sevenths of what a toll or a subsidy avoids."""
    found, part = compared(instruments), 4 / 7
    expected = {
        "carbon price": [10, 0.25, 0.3 * 60, 10 + 0.3 * 60],
        "ban": [10, 0.25, 0, 10],
        "toll": [40 * part, part, 0, 40 * part],
        "subsidy": [40 * part, part, -50 * part, (40 - 50) * part],
    }
    for name, figures in expected.items():
        assert [found[name][column] for column in ("goal", *EQUAL)] == pytest.approx([40, *figures])
    assert [found["toll"][column] for column in ("toll", "abated", "resource_cost")] == pytest.approx([0.5, 70, 40])
    costs = [round(row["equal_cost"], 6) for row in found.values()]
    assert costs == sorted(costs)


@pytest.mark.parametrize("goal", ["abated=55", "cut=0.55"])
def test_an_instrument_that_falls_short_stays_in_and_comes_last(instruments, goal):
    """55 kg lie halfway between what the two carbon prices avoid."""
    found = compared(instruments, goal)
    revenue = (0.3 * 60 + 1.2 * 30) / 2
    assert [found["carbon price"][column] for column in EQUAL] == pytest.approx([25, 25 / 55, revenue, 25 + revenue])
    assert [found["ban"][column] for column in ("reaches", "abated", *EQUAL)] == [False, 40, *[None] * 4]
    first, *_, last = found
    assert (first, last) == ("carbon price", "ban")
    assert not any(row["reaches"] for row in compared(instruments, "abated=71").values())


@pytest.mark.parametrize(
    ("words", "message"), [("abated=1 cut=0.1", "not both"), ("abated=0", "above 0"), ("cut=20", "share from 0 to 1")]
)
def test_a_bad_goal_is_refused(instruments, words, message):
    assert message in refusal("sql", instruments, "equal_abatement", *words.split())


def test_the_report_compares_the_instruments_and_names_one_that_falls_short(instruments):
    assert "A carbon price, a toll, a subsidy or a ban for buyer" in text_of(instruments)
    shutil.copytree(instruments, "run")
    ok("report", "run", "--target", 0.55)
    text = text_of("run")
    assert "costs society about 25 EUR with the carbon price" in text and "the ban falls short" in text
    assert not re.search(r"\b(None|nan)\b", text) and Path("run/figures/instrument-curves.svg").exists()


def test_a_plans_regret_counts_the_toll_that_it_pays(instruments):
    """Each of the two legs has its own car. Side by side, a toll meets no carbon price."""
    found = ask(instruments, "regret", "toll=0.2", "subsidy=0", "ban=none")
    prices = [0, 0.3, 1.2][: found[0]["policies"]]
    legs = {50: 50 + 10, 30: 55 + 10, 15: 70}
    outlays = {one + other: legs[one] + legs[other] for one in legs for other in legs}
    best = {price: min(outlay + price * emission for emission, outlay in outlays.items()) for price in prices}
    for row in found:
        emission = round(row["emission"])
        assert row["worst_regret"] == pytest.approx(max(outlays[emission] + p * emission - best[p] for p in prices))


def welfare(price, elasticity):
    """The demand is 100 / (1 + price) ** -elasticity, since the goods get dearer by 10 * price."""
    units = 100 * (1 + price) ** elasticity
    loss = 1000 * (math.log(1 + price) if elasticity == -1 else 1 - 1 / (1 + price))
    bought, deadweight = math.floor(units + 0.5), loss - 10 * price * units
    figures = {"consumer_loss": loss, "deadweight_loss": deadweight, "resource_cost": deadweight, "price_rise": price}
    return figures | {"net_benefit": 10 * (100 - bought) - deadweight}


def test_a_price_that_moves_the_demand_is_ranked_by_its_deadweight_loss(goods):
    held = "substitution.own_price=-1"
    for row in ask(goods, "appraisal", "damage=1", held, "max_emission=null"):
        expected = welfare(row["penalty"], -1)
        assert {name: row[name] for name in expected} == pytest.approx(expected)
    best, *others = ask(goods, "best_policy", "damage=1", held)
    assert (best["penalty"], best["net_benefit"]) == (1, pytest.approx(1000 - 1000 * math.log(2)))
    assert [(row["max_emission"], row["unranked"]) for row in others] == [(50, "no plan")] * 3


def test_the_rankings_across_states_keep_every_policy(goods):
    ranked = ask(goods, "robustness", "damage=1")
    assert [(row["penalty"], row["unknown"]) for row in ranked] == [(1, 0), (3, 0), (0, 0), (0, 2), (1, 2), (3, 2)]
    for row in ranked[:3]:
        states = {e: welfare(row["penalty"], e) for e in (-1, -2)}
        for name, column in {"net_benefit": "expected", "deadweight_loss": "deadweight_loss"}.items():
            assert row[column] == pytest.approx(sum(state[name] for state in states.values()) / 2)
        regret = max(welfare(1, e)["net_benefit"] - state["net_benefit"] for e, state in states.items())
        assert row["max_regret"] == pytest.approx(regret)
    spread = {(row["penalty"], row["max_emission"]): row for row in ask(goods, "uncertainty")}
    assert spread[1, None]["consumer_loss_median"] == pytest.approx((1000 * math.log(2) + 500) / 2)
    assert (spread[3, None]["price_rise_median"], spread[3, 50]["without_plan"]) == (pytest.approx(3), 2)


def test_findings_say_who_pays_and_what_is_not_ranked(goods):
    text = text_of(goods)
    assert "the buyer's bill rises by 100%" in text and "Not ranked, since there is no plan" in text
    assert "own-price elasticity" in text and "slope" not in text


def test_a_folder_of_an_earlier_release_names_the_sweep_that_fills_it_in(own_ray):
    shutil.copytree(DATA / "run-format-2-moved-demand", "old run")
    before = ok("sql", "old run", "best_policy", "damage=0.2")
    command = before.err.splitlines()[-1].strip()
    assert "An earlier release stored 1 cell" in before.err and "no known cost" in before.out
    ok("report", "old run")
    assert command in text_of("old run") and command in ok("status", "old run").out
    assert "own-price slope" in text_of("old run")
    ok(*shlex.split(command)[1:])
    after = ok("sql", "old run", "best_policy", "damage=0.2")
    assert not after.err and "no known cost" not in after.out


def test_policies_are_ranked_only_on_the_states_and_firms_that_all_have(own_ray, tmp_path):
    """The price is swept only at the usual cost of the hybrid."""
    hybrid = "fleet.travel_vehicles.hybrid.cost.per_distance"
    words = ["policy.penalty=0,0.3", f"{hybrid}=1.1,1.2", f"design.alternatives=[policy.penalty,{hybrid}]"]
    folder = swept(tmp_path, CARS, *words, "report=false", "trace.searches=0")
    ranked = ask(folder, "robustness", "damage=0.5")
    assert [(row["penalty"], row["states"]) for row in ranked] == [(0.3, 1), (0, 1)]
    assert ranked[0]["expected"] == pytest.approx(0.5 * 40 - 10)
    as_firms = ask(folder, "appraisal", "damage=0.5", f"firms={hybrid}")
    assert [(row["abated"], row["unranked"]) for row in as_firms] == [(0, None), (None, "no result for some firm")]
