"""Markets with years that differ, with tolls, and with a demand that moves, on two firms that can be worked by hand.

Each fetches 100 units of rice at 10 a unit from its one market. `near` drives 100 km in all, and `far` 200. A km costs
1 and emits 1 by diesel, or costs 1.5 and emits 0.2 by electric car. So both switch at a price of 0.5 / 0.8.
"""

import json
import math

import pytest
from helpers import ask, ok, refusal

FLEET = """
units: {money: EUR, emission: kg CO2e, distance: km, load: kg}
travel_vehicles:
  diesel: {cost: {per_distance: 1}, emission: {per_distance: 1}}
  electric: {energy: power, cost: {per_distance: 1.5}, emission: {per_distance: 0.2}}
goods_vehicles: {}
"""
ELECTRIC = "fleet.travel_vehicles.electric.cost.per_distance"
GOODS = ["instance.goods_emission=[2]", "coverage=[fuel,power,goods]", "substitution.own_price=-1"]


@pytest.fixture(scope="module")
def sweep(own_ray, tmp_path_factory):
    desk = tmp_path_factory.mktemp("market")
    (desk / "fleet").mkdir()
    (desk / "fleet" / "cars.yaml").write_text(FLEET)
    for name, distance in (("near", 50), ("far", 100)):
        table = f"market,x,y,item,price,available,demand\ndepot,0,0,rice,,,100\nmill,{distance},0,rice,10,500,\n"
        (desk / f"{name}.csv").write_text(table)

    def run(name, *words):
        firms = [desk / "near.csv", desk / "far.csv", "--config-dir", desk, "fleet=cars", "shipping=direct"]
        ok("sweep", *firms, *words, "solver=exact", "report=false", "--out", desk / name)
        return desk / name

    return run


@pytest.fixture(scope="module")
def years(sweep):
    """The firms switch at 0.5, 1 and 0.25. The values are in no order of size."""
    return sweep("years", "policy.penalty=0,2", f"{ELECTRIC}=1.4,1.8,1.2")


@pytest.fixture(scope="module")
def tolls(sweep):
    return sweep("tolls", "policy.penalty=0,2", "policy.toll=0.2,0", "policy.subsidy=0,0.1")


@pytest.fixture(scope="module")
def goods(sweep):
    """A unit of rice emits 2, so each firm buys 100, 80 and 50 units. The search's seed makes no other firm."""
    return sweep("goods", *GOODS, "policy.penalty=0,1.25,5", "seed=0,1")


def market(folder, *words):
    return json.loads(ok("market", folder, *words, "--json").out)


def column(rows, name):
    return pytest.approx([row[name] for row in rows], abs=1e-7)


def report(folder, *words):
    ok("report", folder, *words)
    return (folder / "report.html").read_text()


def test_firms_abate_in_a_cheap_year_and_bank_for_a_dear_one(years):
    found = market(years, "--total-cap", "300,100,60", "--interest", "0.1", "--years", ELECTRIC)
    banked, alone = found["years"], found["without_banking"]
    assert column(banked, "fleet_travel_vehicles_electric_cost_per_distance") == [1.4, 1.8, 1.2]
    assert column(banked, "price") == [0.5, 0.25 / 1.1, 0.25]
    assert column(banked, "emission") == [60, 300, 60] and column(banked, "bank") == [240, 40, 40]
    assert column(banked, "discounted_cost") == [120, 0, 60 / 1.1**2]
    assert column(alone, "price") == [0, 1, 0.25] and column(alone, "discounted_cost") == [0, 240 / 1.1, 60 / 1.1**2]


@pytest.mark.parametrize(
    ("caps", "words", "message"),
    [
        ("300,200", [ELECTRIC], "has 3 values, and the total cap has 2"),
        ("300", [ELECTRIC], "has 3 values, and the total cap has 1"),
        ("300,200,100", ["weather"], "weather is not a setting of this run"),
        ("300,200,100", ["risk.alpha"], "risk.alpha is not swept"),
        ("300,200,100", [ELECTRIC, f"{ELECTRIC}=1.2"], "or is pinned"),
        ("300,200", ["policy.penalty"], "the market takes over policy.penalty"),
        ("60,60,50", [ELECTRIC], "No price reaches a total cap of 50"),
    ],
)
def test_years_that_cannot_be_are_refused(years, caps, words, message):
    assert message in refusal("market", years, "--total-cap", caps, "--years", *words)


def test_files_can_be_the_years_of_one_firm(years):
    found = market(years, "--total-cap", "100,200", "--years", "file", f"{ELECTRIC}=1.4")["years"]
    assert [(row["instance"], row["emission"]) for row in found] == [("near", 100), ("far", 200)]


@pytest.mark.parametrize(
    ("pins", "price", "extra_charges", "start"),
    [
        ([], 0.5 / 0.8, 0, "no policy"),
        (["toll=0.2"], 0.3 / 0.8, -60, "a toll of 0.2 alone"),
        (["subsidy=0.1"], 0.4 / 0.8, -30, "a subsidy of 0.1 alone"),
        (["toll=0.2", "subsidy=0.1"], 0.2 / 0.8, -90, "a toll of 0.2 and a subsidy of 0.1 alone"),
    ],
)
def test_tolls_and_subsidies_lower_the_permit_price_and_are_no_cost(tolls, pins, price, extra_charges, start):
    found = market(tolls, "--total-cap", "60", *pins)
    assert [found[name] for name in ("price", "emission", "abatement_cost")] == pytest.approx([price, 60, 150])
    assert sum(firm["extra_charges"] for firm in found["firms"]) == pytest.approx(extra_charges)
    assert f"80% less than with {start}," in ok("market", tolls, "--total-cap", "60", *pins).out
    steps = ask(tolls, "abatement", "instance=near", *pins)
    assert [steps[-1][name] for name in ("price", "emission", "extra_cost")] == pytest.approx([price, 20, 50])
    assert ask(tolls, "frontier", "instance=near", *pins)[-1]["from_price"] == pytest.approx(price)


def test_regret_counts_the_toll(tolls):
    """With no carbon price, diesel pays 120 and electric 150. At a price of 2, they pay 320 and 190."""
    plans = ask(tolls, "regret", "instance=near", "toll=0.2")
    assert column([plans[0], plans[-1]], "worst_regret") == [30, 130]


def test_a_toll_can_end_from_one_year_to_the_next(tolls):
    assert column(market(tolls, "--total-cap", "60,60", "--years", "toll")["without_banking"], "price") == [
        0.375,
        0.625,
    ]


def test_a_market_among_alternatives_leaves_the_others_at_their_defaults(sweep):
    words = ["policy.penalty=0,2", "policy.toll=0,1", "policy.ban=[],[diesel]", f"{ELECTRIC}=1.2,1.5"]
    folder = sweep("alternatives", *words, f"design.alternatives=[policy.penalty,policy.toll,policy.ban,{ELECTRIC}]")
    assert market(folder, "--total-cap", "60")["price"] == pytest.approx(0.625)
    assert column(ask(folder, "abatement"), "price") == [0, 0.625]
    assert "a permit costs 625 EUR per tonne" in report(folder)


def test_a_sweep_of_tolls_alone_gets_no_abatement_curve(sweep):
    assert "abatement costs" not in report(sweep("only-tolls", "policy.toll=0,1"))


def deadweight_loss(price):
    """Of one firm. At an elasticity of -1 it always spends 1,000."""
    return 1000 * math.log(1 + price / 5) - 2 * price * 100 / (1 + price / 5)


def test_a_market_with_goods_takes_the_lowest_swept_price_that_fits(goods):
    found = market(goods, "--total-cap", "300")
    assert [found[name] for name in ("price", "emission", "price_below", "emission_below")] == [5, 260, 1.25, 380]
    assert found["resource_cost"] == pytest.approx(150 + 2 * deadweight_loss(5)) and found["saving"] is None
    assert column(found["firms"], "emission") == [140, 120]
    assert "the true price lies between 1,250 and 5,000 EUR per tonne" in ok("market", goods, "--total-cap", "300").out
    assert [market(goods, "--total-cap", cap)["price"] for cap in (380, 700)] == [1.25, 0]


def test_the_abatement_curve_with_goods_has_a_row_for_each_swept_price(goods):
    steps = ask(goods, "abatement", "instance=near")
    assert column(steps, "price") == [0, 1.25, 5] and column(steps, "emission") == [300, 180, 120]
    assert column(steps, "extra_cost") == [0, 50 + deadweight_loss(1.25), 50 + deadweight_loss(5)]
    (half,) = ask(goods, "price_for_cut", "cut=0.5", "instance=near")
    assert (half["price"], half["price_below"], half["swept_only"]) == (5, 1.25, True)


def test_a_path_with_goods_keeps_to_the_swept_prices(goods):
    """The firms emit 700, 380 or 260. The second year alone would need the highest price."""
    found = market(goods, "--total-cap", "500,300", "--interest", "0.05")
    assert column(found["years"], "price") == [1.25, 1.25] and column(found["years"], "bank") == [120, 40]
    assert column(found["without_banking"], "price") == [1.25, 5]
    assert "each year takes a swept price" in ok("market", goods, "--total-cap", "500,300").out


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["200"], "No swept price reaches a total cap of 200"),
        (["300", "--ceiling", "2"], "the ceiling of 2 is not one"),
        (["700", "--floor", "1"], "the floor of 1 is not one"),
    ],
)
def test_a_market_with_goods_refuses_a_price_that_was_not_swept(goods, words, message):
    assert message in refusal("market", goods, "--total-cap", *words)


def test_a_floor_or_a_ceiling_at_a_swept_price_holds(goods):
    capped = market(goods, "--total-cap", "200", "--ceiling", "1.25")
    assert (capped["price"], capped["extra_permits"]) == (1.25, 180)
    assert "the floor holds the price up" in ok("market", goods, "--total-cap", "700", "--floor", "5").out


def test_the_report_says_how_coarse_a_market_with_goods_is(goods):
    page = report(goods, "--total-cap", "300")
    assert "the true price lies between 1,250 and 5,000" in page and "the curve is known only at 3 prices" in page
