"""Two depots on one stock, from the plan onwards, in a case that can be worked by hand.

All places lie on a line. A truck takes 10 units. A km costs 1 and emits 1 by diesel, or costs 1.5 and emits 0.2 by
electric truck. West needs 10 units, and East 20.

    Carbon price   West (cost, emission)            East, which also collects 10 at 14 from its yard
    from 0         mill, 80 km by diesel: 180, 80   hill, 60 km by diesel: 300, 60
    from 1/6       shop, 20 km by diesel: 190, 20   the same
    from 5/8       shop, electric: 200, 4           hill, electric: 330, 12
"""

import html
import json

import pytest
from helpers import DATA, ask, ok, refusal, rows

KM = {"West": 0, "East": 100, "shop": -10, "mill": 40, "yard": 100, "hill": 130}
TRUCK = {"capacity": 10, "speed": 40}
CASE = {
    "places": list(KM),
    "depots": ["West", "East"],
    "coordinates": [[x, 0] for x in KM.values()],
    "distance": [[abs(a - b) for b in KM.values()] for a in KM.values()],
    "items": [{"name": "rice", "demand": {"West": 10, "East": 20}}],
    "price": [[0], [0], [17], [10], [14], [10]],
    "available": [[0], [0], [10], [10], [10], [10]],
    "service_time": [0, 0, 0.5, 0.5, 0.5, 0.5],
    "travel_vehicles": [{"name": "car"}],
    "goods_vehicles": [
        {"name": "diesel", "cost": {"per_distance": 1}, "emission": {"per_distance": 1}, **TRUCK},
        {"name": "electric", "energy": "power", "cost": {"per_distance": 1.5}, "emission": {"per_distance": 0.2}}
        | TRUCK,
    ],
}
EXACT = ["shipping=rounds", "solver=exact"]
PRICES = """date,market,latitude,longitude,commodity,unit,pricetype,currency,price
2024-10-15,North,23.1,90,Rice,KG,Retail,EUR,900
2024-10-15,Mill,23.0,90,Rice,KG,Retail,EUR,1
2024-10-15,South,22.9,90,Rice,KG,Retail,EUR,900
"""


@pytest.fixture(scope="module")
def case(tmp_path_factory):
    path = tmp_path_factory.mktemp("depots") / "line.json"
    path.write_text(json.dumps(CASE))
    return path


@pytest.fixture(scope="module")
def run(own_ray, case):
    axes = ["policy.penalty=0,0.5,1", "policy.cap=0,50", "policy.toll=0,0.1"]
    ok("sweep", case, *EXACT, *axes, "report.firms=[depot]", "report=false", "--out", case.parent / "run")
    return case.parent / "run"


def columns(table, *names):
    return [[row[name] for name in names] for row in table]


def near(*table):
    return [pytest.approx(list(row)) for row in table]


def page(folder, *words):
    ok("report", folder, *words)
    return html.unescape((folder / "report.html").read_text())


def test_stops_know_their_round_depot_and_hours(run):
    cell = "(FROM results WHERE penalty = 0 AND cap = 0 AND toll = 0)"
    query = f"SELECT depot, list(place ORDER BY position) AS places, sum(hours) AS hours FROM stops SEMI JOIN {cell}"
    assert columns(
        rows(run, f"{query} USING (cell_id) GROUP BY round, depot ORDER BY ALL"), "depot", "places", "hours"
    ) == [
        ["East", ["hill", "East"], 60 / 40 + 0.5],
        ["East", ["yard", "East"], 0.5],
        ["West", ["mill", "West"], 80 / 40 + 0.5],
    ]
    assert rows(run, "SELECT DISTINCT markets_visited FROM results") == [{"markets_visited": 3}]
    assert columns(rows(run, "FROM places WHERE is_depot"), "place") == [["West"], ["East"]]
    assert columns(rows(run, "FROM demands"), "depot", "item", "demand") == [["West", "rice", 10], ["East", "rice", 20]]


def test_each_depot_pays_for_its_own_rounds_but_not_for_a_share_of_a_cap(run):
    names = "depot", "rounds", "units", "cost", "charges", "emission", "carbon_cost", "paid_cost"
    priced = ask(run, "depots", "penalty=0.5", "cap=0", "toll=0")
    assert columns(priced, *names) == near(["West", 1, 10, 190, 0, 20, 10, 200], ["East", 2, 20, 300, 0, 60, 30, 330])
    assert columns(priced, "baseline_cost", "baseline_emission") == near([180, 80], [300, 60])
    tolled = ask(run, "depots", "penalty=0", "cap=0", "toll=0.1")
    assert columns(tolled, "charges", "paid_cost", "baseline_cost") == near([8, 188, 180], [6, 306, 300])
    capped = ask(run, "depots", "penalty=1", "cap=50", "toll=0")
    assert columns(capped, "emission", "carbon_cost", "paid_cost") == near([4, None, None], [12, None, None])


def test_the_printed_plan_and_its_json_name_depots_and_hours(case):
    words = ["solve", case, *EXACT, "policy.penalty=0.05", "policy.toll=0.1"]
    plan = json.loads(ok(*words, "--json").out)
    assert sorted(columns(plan["rounds"], "depot", "markets", "distance", "hours")) == [
        ["East", ["hill"], 60, 2],
        ["East", ["yard"], 0, 0.5],
        ["West", ["mill"], 80, 2.5],
    ]
    names = "depot", "cost", "charges", "carbon_cost", "paid_cost"
    assert columns(plan["depots"], *names) == near(["West", 180, 8, 4, 192], ["East", 300, 6, 3, 309])
    text = ok(*words).out
    assert "3 markets" in text and "The longest round takes 2.50." in text
    assert text.splitlines()[-1].split() == ["East", "2", "20", "60", "300", "6", "3", "309"]
    assert "the carbon bill is not shared out" in ok(*words, "policy.cap=50").out


def test_the_map_draws_no_round_for_a_collection_at_the_depot(case):
    ok("solve", case, *EXACT, "--map", case.with_suffix(".svg"))
    svg = html.unescape(case.with_suffix(".svg").read_text())
    assert svg.count(">Round ") == 2 and ">Collected at the depot's market" in svg
    assert ">West<" in svg and ">East<" in svg


@pytest.mark.parametrize("flags", [[], ["--firms", "depot"]])
def test_the_depots_are_the_firms_of_a_market(run, flags):
    market = json.loads(ok("market", run, "--total-cap", 105, *flags, "--json").out)
    assert columns([market], "price", "emission", "abatement_cost") == near([1 / 6, 80, 10])
    assert columns([market], "planned_together", "saving", "equal_cut") == [[True, None, None]]
    names = "firm", "baseline_emission", "allocation", "emission", "bought", "abatement_cost", "paid_cost"
    assert columns(market["firms"], *names) == near(
        ["West", 80, 60, 20, -40, 10, 190 - 40 / 6], ["East", 60, 45, 60, 15, 0, 300 + 15 / 6]
    )


def test_other_terms_of_a_market_of_depots(run):
    firms = ask(run, "market_firms", "total_cap=30", "allocation=benchmark", "toll=0.1")
    assert columns(firms, "allocation", "emission", "extra_charges") == near([10, 4, -8], [20, 12, -6])
    as_one = json.loads(ok("market", run, "--total-cap", 105, "--firms", "none", "--json").out)
    assert (len(as_one["firms"]), as_one["planned_together"]) == (1, False)
    assert "has more than one" in refusal("market", DATA / "run-format-2", "--total-cap", 1e9, "--firms", "depot")


@pytest.mark.slow
def test_a_depot_whose_goods_may_change_has_no_abatement_cost(own_ray, tmp_path):
    """Any depot may take the 30 units. Where the goods are covered, each emits 1, and the price moves the demand."""
    (tmp_path / "any.json").write_text(json.dumps(CASE | {"items": [{"name": "rice", "demand": 30}]}))
    goods = ["instance.goods_emission=[1]", "coverage=[fuel,power],[fuel,power,goods]", "substitution.own_price=-1"]
    run = tmp_path / "run"
    ok("sweep", tmp_path / "any.json", *EXACT, *goods, "policy.penalty=1,2", "--out", run)
    assert columns(rows(run, "SELECT DISTINCT depot, demand FROM demands"), "depot", "demand") == [[None, 30]]
    for coverage, cap, emissions in (("[fuel,power]", 105, [20, 60]), ("[fuel,power,goods]", 200, [90, 80])):
        firms = ask(run, "market_firms", f"coverage={coverage}", f"total_cap={cap}")
        assert columns(firms, "emission", "abatement_cost") == [[pytest.approx(each), None] for each in emissions]


def test_the_report_says_what_each_depot_pays_and_that_they_plan_together(run):
    text = page(run, "penalty=0.5", "cap=0", "toll=0", "--total-cap", 105)
    assert "emits from 20 to 60 emission units, and pays from 200 to 330 cost units" in text
    assert "With no policy each emits from 60 to 80, and pays from 180 to 300" in text
    assert "planned together" in text and "Trading saves" not in text
    assert "4 markets and 1 item" in text and "count on the same stock" not in text


def test_firms_that_plan_apart_may_buy_more_than_there_is(own_ray, tmp_path):
    """Each wants 80 kg, and fetches it from the mill, which has 100."""
    (tmp_path / "prices.csv").write_text(PRICES)
    goods = ["instance.items=[Rice]", "instance.demand=[80]", "instance.availability=[100,100]", "fleet=freight"]
    axes = ["instance.depot=North,South", "instance.seed=1,2", "report.firms=[instance.depot,instance.seed]"]
    ok("sweep", tmp_path / "prices.csv", *goods, *axes, *EXACT, "--out", tmp_path / "run")
    found = ask(tmp_path / "run", "overbought")
    assert columns(found, "place", "firms", "available", "bought", "excess") == [["Mill", 2, 100, 160, 60]]
    assert ask(tmp_path / "run", "overbought", "instance_depot=North") == []
    text = (tmp_path / "run" / "report.html").read_text()
    assert "60 of their 160 kg (37.5%) do not exist" in text and "instance.depots" in text


@pytest.mark.parametrize("folder", ["run-format-1", "run-format-2", "run-format-2-mixed-fleets"])
def test_earlier_folders_have_one_depot_and_no_hours(folder):
    query = "SELECT DISTINCT is_depot, hours FROM stops JOIN results USING (cell_id) JOIN places"
    assert rows(DATA / folder, f"{query} ON depot = places.place") == [{"is_depot": True, "hours": None}]
    (depot,), (cell,) = ask(DATA / folder, "depots"), ask(DATA / folder, "reference")
    assert columns([depot], "cost", "emission") == near(*columns([cell], "cost", "emission"))
