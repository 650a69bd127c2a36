"""Appraisal, uncertainty, banking and instruments, against examples that are worked out here."""

import itertools
import json
import math
from pathlib import Path

import numpy as np
import pytest
from helpers import ask, cli, ok, refusal, rows
from scipy.optimize import linprog

from analysis.policy import prim
from analysis.policy.boxes import Axis
from analysis.policy.clearing import clear_years
from analysis.policy.terms import Terms
from pipeline import sweep

# Each firm makes two legs of 50 km. The clean car halves the 100 kg of a leg pair, at the price `step`.
STEPS = {"a": 0.1, "b": 0.2, "c": 0.6}


@pytest.fixture(scope="module")
def run(tmp_path_factory, own_ray):
    folder = tmp_path_factory.mktemp("firms")
    for number, (name, step) in enumerate(STEPS.items(), 1):
        cars = [
            {"name": "dirty", "cost": {"per_distance": 1}, "emission": {"per_distance": 1}},
            {"name": "clean", "cost": {"per_distance": 1 + step / 2}, "emission": {"per_distance": 0.5}},
        ]
        case = {"name": name, "places": ["depot", "m"], "distance": [[0, 50], [50, 0]], "travel_vehicles": cars}
        case |= {"items": [{"name": "x", "demand": number}], "price": [[0], [9]], "available": [[0], [9]]}
        (folder / f"{name}.json").write_text(json.dumps(case | {"units": {"money": "EUR", "emission": "kg CO2e"}}))
    words = ["policy.penalty=0,150/t,300/t,1/kg", "report.damage=250/t", "report.target=0.3", "report.firms=[]"]
    return sweep(*words, files=sorted(folder.glob("*.json")), out=folder / "run")


def market(run, *words):
    return json.loads(ok("market", run, *words, "--json").out)


def test_a_cell_and_a_market_are_appraised_against_the_baseline(run):
    (cell,) = rows(run, "FROM appraisal WHERE instance = 'b' AND penalty = 0.3")
    names = ("abated", "resource_cost", "revenue", "cost_per_abated", "freight_share")
    assert [cell[name] for name in names] == pytest.approx([50, 10, 15, 0.2, 0.1])
    best, cheapest = (ask(run, "best_policy", word, "firms=instance")[0] for word in ("damage=250/t", "target=0.4"))
    assert (best["penalty"], best["net_benefit"], cheapest["penalty"]) == pytest.approx((0.3, 25 - 15, 1))
    cleared = market(run, "--total-cap", 200, "--damage", "250/t")
    assert (cleared["price"], cleared["abated"], cleared["net_benefit"]) == pytest.approx((0.2, 100, 10))


def test_policies_are_summed_up_and_ranked_across_the_states(run):
    row = ask(run, "uncertainty", "target=0.3")[1]
    assert [row[k] for k in ("penalty", "cut_p10", "cut_median", "cut_p90", "meets_target")] == pytest.approx(
        [0.15, 0, 0, 0.4, 1 / 3]
    )
    ranked = {row["penalty"]: row for row in ask(run, "robustness", "damage=0.25")}
    assert [ranked[p]["expected"] for p in (0, 0.15, 0.3, 1)] == pytest.approx([0, 2.5, 10 / 3, -2.5])
    assert (ranked[1]["worst_decile"], ranked[0]["max_regret"], ranked[0.3]["rank_regret"]) == pytest.approx(
        (-17.5, 7.5, 1)
    )
    page = Path(run, "report.html").read_text()
    assert "emission avoided runs from 0 " in page and "A tax or a cap" in page and "The permit market" not in page


def test_a_tax_fixes_the_price_and_a_cap_the_emission_and_in_one_state_they_agree(run):
    tax, cap, collar = ask(run, "instruments", "cut=0.3", "firms=none", "damage=0.25")
    assert (tax["price"], tax["price_sd"], tax["emission"], tax["cost"]) == pytest.approx((0.2, 0, 200 / 3, 5))
    assert (cap["emission"], cap["emission_sd"], cap["price"], cap["net_benefit"]) == pytest.approx((50, 0, 0.3, -2.5))
    assert (collar["price"], collar["emission"]) == pytest.approx(((0.15 + 0.2 + 0.25) / 3, 200 / 3))
    for cut, expected in {0.1: (0.1, 250, 5), 0.3: (0.2, 200, 15), 0.5: (0.6, 150, 45)}.items():
        outcomes = [(row["price"], row["emission"], row["cost"]) for row in ask(run, "instruments", f"cut={cut}")]
        assert outcomes == [pytest.approx(expected)] * 3


def test_banking_brings_abatement_forward(run):
    path = market(run, "--total-cap", "300,200,150", "--interest", 0.5)
    assert [(year["emission"], year["bank"]) for year in path["years"]] == [(250, 50), (200, 50), (200, 0)]
    assert [year["price"] for year in path["years"]] == pytest.approx([0.4 / 3, 0.2, 0.2])
    assert [year["price"] for year in path["without_banking"]] == pytest.approx([0, 0.2, 0.6])
    assert "Without banking it goes from 0 to 600" in ok("market", run, "--total-cap", "300,200,150").out


def test_permits_by_benchmark_a_mix_and_a_floor_that_withholds(run):
    mix = market(run, "--total-cap", 240, "--allocation", "benchmark", "--free-share", 0.5)
    assert [firm["allocation"] for firm in mix["firms"]] == pytest.approx([20, 40, 60])
    floored = ["--total-cap", 300, "--floor", "300/t", "--floor-kind", "withhold", "--free-share"]
    assert [market(run, *floored, share)["price"] for share in (0.5, 0.9)] == pytest.approx([0.3, 0.1])


def lowest_prices(demand, caps, rate, floor, ceiling):
    """Each year's price and emission, by trying every price from which some later year would meet a step."""

    def emitted(price):
        return min(emission for start, emission in demand if start <= price * (1 + 1e-9))

    def lasts(price, bank, later):
        for ahead, cap in enumerate(later):
            if price * (1 + rate) ** ahead * (1 + 1e-9) >= ceiling:
                break
            bank += cap - emitted(price * (1 + rate) ** ahead)
            if bank < -1e-9:
                return False
        return True

    marks = [ceiling, *(start for start, _ in demand)]
    tried = sorted({max(floor, mark / (1 + rate) ** ahead) for mark in marks for ahead in range(len(caps))})
    path, bank = [], 0
    for year, cap in enumerate(caps):
        price = next(price for price in tried if lasts(price, bank, caps[year:]))
        bank = max(bank + cap - emitted(price), 0)
        path.append((price, emitted(price)))
    return path


def least_cost(step_prices, step_sizes, shortfalls, discounts):
    """Of abatement that never overdraws the bank, by a linear program that may take part of a step."""
    so_far = np.kron(np.tri(len(discounts)), np.ones(len(step_sizes)))
    bounds = [(0, size) for _ in discounts for size in step_sizes]
    return linprog(np.kron(discounts, step_prices), -so_far, -np.cumsum(shortfalls), bounds=bounds).fun


@pytest.mark.parametrize("seed", range(60))
def test_any_path_conserves_permits_and_has_the_lowest_prices(seed):
    draw = np.random.default_rng(seed)
    prices, emissions = np.r_[0, np.sort(draw.uniform(0, 1, 30))], 1000 - np.r_[0, draw.uniform(0, 40, 30).cumsum()]
    costs, demand = np.r_[0, (-np.diff(emissions) * prices[1:]).cumsum()], list(zip(prices, emissions, strict=True))
    caps, rate = draw.uniform(emissions[-1], 1050, 6).tolist(), float(draw.choice([0, 0.05, 0.3]))
    limits = {"floor": 0.2, "ceiling": 0.6, "withholds": seed % 2 == 0, "free_share": 0.5} if seed % 3 == 0 else {}
    years, alone = (clear_years(demand, Terms(caps, interest=rate, **limits), banking) for banking in (True, False))
    flows = np.cumsum([y.cap + y.extra_permits - y.withheld - y.emission for y in years])
    assert [y.bank for y in years] == pytest.approx(flows, abs=1e-6) and flows.min() > -1e-6
    assert all(after.price <= before.price * (1 + rate) + 1e-9 for before, after in itertools.pairwise(years))
    assert all(y.price <= limits.get("ceiling", math.inf) for y in years)
    if not limits.get("withholds"):
        floor, ceiling = limits.get("floor", 0), limits.get("ceiling", math.inf)
        expected = lowest_prices(demand, caps, rate, floor, ceiling)
        assert np.array([(y.price, y.emission) for y in years]) == pytest.approx(np.array(expected))
        expected = [lowest_prices(demand, [cap], rate, floor, ceiling)[0] for cap in caps]
        assert np.array([(y.price, y.emission) for y in alone]) == pytest.approx(np.array(expected))
    if not limits:
        # By duality, no path costs less than this one, but for the value that its lumps leave in the bank.
        discounts = (1 + rate) ** -np.arange(6.0)
        banked = discounts @ np.interp([-y.emission for y in years], -emissions, costs)
        stranded = -np.diff(discounts * [y.price for y in years], append=0) @ [y.bank for y in years]
        least = least_cost(prices[1:], -np.diff(emissions), emissions[0] - np.array(caps), discounts)
        assert banked - stranded - 1e-6 <= least <= banked + 1e-6


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("market --total-cap 9,000", "not 9,000"),
        ("market --total-cap 200,1", "No price reaches"),
        ("market --total-cap 300,200 --interest 5", "share from 0 to 1"),
        ("market --total-cap 200 --floor 1/mile", "such as 100/t"),
        ("market --total-cap 200 --floor 0.1 --floor-kind withhold", "needs an auction"),
        ("market --total-cap 200 --firms nothing", "not a setting"),
        ("report --total-cap 1", "needs a sweep of several firms"),
        ("report --total-cap 1 --firms instance", "No price reaches"),
        ("report --target 20", "share from 0 to 1"),
        ("report --damage dear", "such as 100/t"),
        ("report --levers nothing", "not a setting"),
        ("sql robustness", "give the damage"),
        ("sql instruments cut=0.9", "smaller one"),
        ("discover emission", "true or false"),
        ("discover nothing>1", "not SQL on results"),
    ],
)
def test_bad_parameters_are_refused(run, words, message):
    command, *rest = words.split()
    assert message in refusal(command, run, *rest)


def test_prices_may_be_typed_per_tonne_and_an_absurd_one_is_warned_of(run):
    assert "0, 0.05, 0.1" in ok("sweep", "fleet=freight", "policy.penalty=range(0,150,50)/t", "--dry-run").out
    assert "write 100/t" in cli("market", run, "--total-cap", 200, "--ceiling", 100).err
    assert "write 75/t" in cli("convert", "fleet=freight", "policy.penalty=75").err
    assert "/t" not in cli("convert", "policy.penalty=75").err
    assert "Did you mean instance.seed?" in refusal("sweep", "report.firms=instance.sed")
    assert "bare number" in refusal("solve", "policy.penalty=75/t")
    assert "every price a unit" in refusal("sweep", "fleet=freight", "policy.penalty=50,100/t")
    assert ask(run, "reference", "penalty=150/t")[0]["penalty"] == 0.15


def test_discovery_finds_the_box_and_says_when_there_is_none(run):
    (box, *_) = json.loads(ok("discover", run, "cut > 0 AND instance <> 'c' AND penalty > 0.2", "--json").out)["boxes"]
    assert (box["limits"], box["coverage"], box["density"]) == ({"penalty": [0.3, 1], "instance": ["a", "b"]}, 1, 1)
    assert "always" in ok("discover", run, "emission > 0").out and "never" in ok("discover", run, "emission < 0").out


@pytest.mark.parametrize("seed", range(8))
def test_prim_finds_a_planted_box_through_noise_and_restricts_no_other_axis(seed):
    draw = np.random.default_rng(seed)
    codes = {
        name: draw.integers(0, levels, 3000) for name, levels in zip("uvwxk", (1000, 1000, 1000, 5, 4), strict=True)
    }
    axes = {name: Axis(each, int(each.max()) + 1, name != "k") for name, each in codes.items()}
    planted = (codes["u"] > 600) & (codes["v"] < 500) & (codes["k"] % 2 == 0)
    (box, *_) = prim.find_boxes(axes, planted ^ (draw.random(3000) < 0.02))
    assert box.limits.keys() == {"u", "v", "k"} and box.limits["k"].tolist() == [True, False, True, False]
    assert abs(box.limits["u"].argmax() - 600) < 25 and abs(box.limits["v"].sum() - 500) < 25
    assert not prim.find_boxes(axes, draw.random(3000) < 0.3)
