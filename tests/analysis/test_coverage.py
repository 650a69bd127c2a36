"""Rounds, coverage and pass-through, from the sweep to the report."""

import json
from pathlib import Path

import pytest
from helpers import DATA, ask, converted, ok, refusal, rows

from pipeline import sweep

pytestmark = pytest.mark.usefixtures("own_ray")
FIRM = ["fleet=freight", "instance.markets=6", "instance.weight=100", "instance.demand=[150,130]", "solver.effort=0.3"]
GOODS = ["instance.goods_emission=[360,80]", "substitution.own=0.2", "substitution.cross=0.2"]


def test_rounds_work_in_a_traced_sweep_and_all_its_views():
    folder = sweep(*FIRM, "shipping=rounds,direct", "policy.penalty=0,1", "trace.searches=25")
    (cell,) = rows(folder, "FROM results WHERE shipping = 'rounds' AND penalty = 1")
    stops = rows(folder, f"FROM stops WHERE cell_id = '{cell['cell_id']}' ORDER BY position")
    assert (
        [stop["round"] for stop in stops if stop["place"] == "depot"] == list(range(1, stops[-1]["round"] + 1)) != [1]
    )
    assert sum(stop["cost"] for stop in stops) == pytest.approx(cell["cost"]) and cell["revision"] == 1
    assert {stop["travel_vehicle"] for stop in stops} == {None} and min(stop["distance"] for stop in stops) > 0
    assert "Round" in ok("solve", folder, "--cell", cell["cell_id"], "--map", "map.svg").out
    assert "Round 2: " in Path("map.svg").read_text() and ask(folder, "market", "total_cap=1e6", "shipping=rounds")
    assert "in rounds" in Path(ok("report", folder, "shipping=rounds").out.strip()).read_text()


@pytest.mark.slow
def test_a_trucks_range_is_part_of_the_ids_of_rounds_alone(tmp_path):
    (tmp_path / "fleet").mkdir()
    for reach in (100, 500):
        (tmp_path / "fleet/mine.yaml").write_text(
            f"defaults: [freight]\ngoods_vehicles: {{8t-electric: {{range: {reach}}}}}"
        )
        sweep(*FIRM, "fleet=mine", "shipping=rounds,direct", "report=false", config_dir=tmp_path, out="run")
    found = rows("run", "SELECT shipping, revision FROM results ORDER BY ALL")
    assert [tuple(row.values()) for row in found] == [("direct", 1), ("rounds", 1), ("rounds", 2)]


def test_a_price_on_fuel_alone_turns_the_trucks_electric_sooner_and_the_report_says_where_emission_went():
    words = ["study=freight", "policy.penalty=0,0.5", "fleet.daily_distance=200", "seed=0", "solver.effort=0.5"]
    folder = sweep(*words, "coverage=[fuel]", "trace.searches=60")
    assert ask(folder, "price_for_cut", "cut=0.9")[0]["price"] == pytest.approx(0.26, abs=0.02)
    (cell,) = rows(folder, "FROM results WHERE penalty = 0.5")
    assert (cell["emission"], cell["coverage"]) == (0, "fuel") and cell["total_emission"] > 100
    assert "moves to sources that the policy does not cover" in Path(folder, "report.html").read_text()


def test_pass_through_moves_demand_and_no_query_mixes_the_demands():
    words = [*FIRM, *GOODS, "coverage=[fuel,goods]", "substitution.pass_through=0,1", "shipping=direct"]
    folder = sweep(*words, "policy.penalty=0.5,1", "trace.searches=10")
    rice = "SELECT any_value(penalty) p, sum(units) n FROM results JOIN purchases USING (cell_id) WHERE item = 'rice'"
    found = rows(folder, f"{rice} AND substitution_pass_through = 1 GROUP BY cell_id ORDER BY p")
    assert found[0]["n"] - found[1]["n"] == 0.2 * 0.5 * (360 - 80)
    assert (
        converted(*words[:-2], "substitution.pass_through=1", "policy.penalty=1")["items"][0]["demand"] == found[1]["n"]
    )
    cells = rows(folder, "FROM results")
    assert len({cell["baseline_demand"] for cell in cells}) == 1 and all(cell["baseline_cost"] for cell in cells)
    assert all(cell["demand_moved"] == (cell["substitution_pass_through"] == 1) for cell in cells)
    for query in ("abatement", "regret", "market total_cap=9"):
        assert "moves the demand" in refusal("sql", folder, *query.split(), "substitution.pass_through=1")
    assert ask(folder, "abatement", "substitution.pass_through=0")


def test_a_table_gives_the_goods_emission_by_offer_or_for_all_markets():
    lines = (DATA / "inputs/unit-column.csv").read_text().splitlines()
    Path("t.csv").write_text("\n".join(map(",".join, zip(lines, ["emission", "2", "", "270", ""], strict=True))))
    case = converted("t.csv")
    assert case["goods_emission"] == [[0], [2], [3], [2]]
    Path("t.json").write_text(json.dumps(case))
    plan = json.loads(ok("solve", "t.json", "coverage=[goods]", "policy.penalty=100", "--json").out)
    assert plan["emission"] == 18_000 < plan["total_emission"]
