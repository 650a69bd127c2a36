"""Rounds, coverage and pass-through, from the sweep to the report."""

import json
import re
from pathlib import Path

import pytest
from helpers import DATA, ask, converted, ok, refusal, rows
from scipy.integrate import quad

from pipeline import sweep

pytestmark = [pytest.mark.slow, pytest.mark.usefixtures("own_ray")]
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
    assert "Round 2: " in Path("map.svg").read_text()
    (slack,) = ask(folder, "market", "total_cap=1e6", "shipping=rounds")
    assert (slack["price"], slack["emission"]) == pytest.approx((0, cell["baseline_emission"]))
    assert "in rounds" in Path(ok("report", folder, "shipping=rounds").out.strip()).read_text()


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
    for query in ("frontier", "regret", "market total_cap=9"):
        assert "moves the demand" in refusal("sql", folder, *query.split(), "substitution.pass_through=1")
    unmoved = next(cell for cell in cells if not cell["demand_moved"])
    first = ask(folder, "abatement", "substitution.pass_through=0")[0]
    assert (first["cost"], first["emission"]) == pytest.approx((unmoved["baseline_cost"], unmoved["baseline_emission"]))


def test_a_table_gives_the_goods_emission_by_offer_or_for_all_markets():
    lines = (DATA / "inputs/unit-column.csv").read_text().splitlines()
    Path("t.csv").write_text("\n".join(map(",".join, zip(lines, ["emission", "2", "", "270", ""], strict=True))))
    case = converted("t.csv")
    assert case["goods_emission"] == [[0], [2], [3], [2]]
    Path("t.json").write_text(json.dumps(case))
    plan = json.loads(ok("solve", "t.json", "coverage=[goods]", "policy.penalty=100", "--json").out)
    assert plan["emission"] == 18_000 < plan["total_emission"]


# Each firm drives 100 km: on fuel, which emits 100 kg, or for `extra` euro more on power, which emits `power` kg.
DRIVERS = {"a": {"extra": 10, "power": 120}, "b": {"extra": 20, "power": 30}, "c": {"extra": 60, "power": 50}}


@pytest.fixture(scope="module")
def drivers(tmp_path_factory, own_ray):
    folder = tmp_path_factory.mktemp("drivers")
    for name, firm in DRIVERS.items():
        electric = {
            "cost": {"per_distance": 1 + firm["extra"] / 100},
            "emission": {"per_distance": firm["power"] / 100},
        }
        cars = [
            {"name": "diesel", "cost": {"per_distance": 1}, "emission": {"per_distance": 1}},
            {"name": "electric", "energy": "power", **electric},
        ]
        case = {"name": name, "places": ["depot", "m"], "distance": [[0, 50], [50, 0]], "travel_vehicles": cars}
        case |= {"items": [{"name": "x", "demand": 1}], "price": [[0], [9]], "available": [[0], [9]]}
        (folder / f"{name}.json").write_text(json.dumps(case | {"units": {"money": "EUR", "emission": "kg CO2e"}}))
    words = ["policy.penalty=0,0.15,1", "coverage=[fuel],[fuel,power]", "report=false"]
    return sweep(*words, files=sorted(folder.glob("*.json")), out=folder / "run")


def test_damage_rises_with_total_emission_whatever_is_covered(drivers):
    """A tax of 0.2 turns a and b electric, and a cap of 0 turns all three."""
    found = ask(drivers, "instruments", "cut=0.5", "firms=none", "coverage=fuel", "damage=0.5", "damage_slope=0.01")
    under_tax = (120 + 30 + 100) / 3
    gain = {
        name: quad(lambda total: 0.5 + 0.01 * (total - under_tax), firm["power"], 100)[0] - firm["extra"]
        for name, firm in DRIVERS.items()
    }
    tax, cap, collar = (row["net_benefit"] for row in found)
    assert (tax, collar, cap) == pytest.approx([(gain["a"] + gain["b"]) / 3] * 2 + [sum(gain.values()) / 3])
    assert [found[0][name] for name in ("emission", "total_emission", "abated")] == pytest.approx(
        [100 / 3, under_tax, 100 - under_tax]
    )


def test_one_cap_is_never_set_across_coverages(drivers):
    assert [row["states"] for row in ask(drivers, "instruments", "cut=0.1", "firms=none")] == [3, 3, 3]


def test_a_market_that_raises_total_emission_has_no_cost_for_each_unit_avoided(drivers):
    worse, better = (ask(drivers, "market", f"total_cap={cap}", "coverage=fuel")[0] for cap in (200, 100))
    assert (worse["abated"], worse["cost_per_abated"]) == (pytest.approx(-20), None)
    assert (better["abated"], better["cost_per_abated"]) == pytest.approx((50, 30 / 50))


def test_the_coverage_explains_only_what_it_changes_of_total_emission(drivers):
    """Firm b ends up with the same plans under both coverages, which only count them differently."""
    shares = {
        row["axis"]: row["total"] for row in ask(drivers, "sensitivity", "instance=b") if row["outcome"] == "emission"
    }
    assert shares == pytest.approx({"penalty": 1, "coverage": 0})


def test_the_report_says_which_emission_it_means(drivers):
    words = [
        "coverage=fuel",
        "--firms",
        "none",
        "--levers",
        "policy.penalty,coverage",
        "--damage",
        0.5,
        "--target",
        0.5,
    ]
    page = Path(ok("report", drivers, *words, "instance=a").out.strip()).read_text()
    assert "leaves covered emission open" in page and "Avoided, from all sources" in page
    assert "Covered emission (kg CO2e)" in page and not re.search(r"Emits 0 |emits 0 |>Emission \(", page)
