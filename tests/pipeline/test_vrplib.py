"""`.vrp` files, each with its right value."""

import json
from pathlib import Path

import pytest
from helpers import DATA, converted, ok, refusal, rows

import pipeline
from conf import InputError
from pipeline.config.study import read_study
from pipeline.inputs.reading import Reading
from pipeline.single import single_cell
from solver import solve

FILES = DATA / "inputs" / "vrp"


def edited(name, *changes):
    text = (FILES / f"{name}.vrp").read_text()
    for old, new in zip(changes[::2], changes[1::2], strict=True):
        assert old in text
        text = text.replace(old, new)
    Path("edited.vrp").write_text(text)
    return Path("edited.vrp")


def solved(path, *overrides, rounding=None):
    """The paid cost, and the warnings."""
    study = read_study([path], overrides, None, Reading(rounding=rounding))
    cell = single_cell(study)
    return round(solve(cell.case, cell.setting).figures.paid_cost, 4), " ".join(study.warnings)


@pytest.mark.parametrize(
    ("name", "rounding", "cost"),
    [
        ("unit-square", "none", 4.0558),
        ("unrounded-grid", "nearest", 20),
        ("unrounded-grid", "none", 22.6274),
        ("exact-2d", None, 22.6274),
        ("exact-2d", "nearest", 20),
        ("fixed-cost-in-cvrp", None, 453),
        ("unit-cost-in-cvrp", None, 680),
        ("shortcut-through-customer", None, 70),
        ("tight-fleet", None, 423),
        ("service-time-zero", None, 405),
        ("max-distance-by-vehicle", None, 327),
    ],
)
def test_a_file_costs_its_optimum_and_gets_no_warning(name, rounding, cost):
    assert solved(FILES / f"{name}.vrp", rounding=rounding) == (cost, "")


@pytest.mark.parametrize(("name", "cost"), [("unit-square", 0), ("unrounded-grid", 20)])
def test_a_rounding_that_distorts_the_distances_gets_a_warning(name, cost):
    paid, warnings = solved(FILES / f"{name}.vrp")
    assert paid == cost and "--rounding none" in warnings


def test_rounding_is_refused_for_a_table():
    with pytest.raises(InputError, match="--rounding goes with"):
        solved(DATA / "inputs" / "clean.csv", rounding="none")


def test_costs_are_hundredths_only_in_a_mixed_fleet_file_which_says_so():
    paid, warnings = solved(edited("unit-cost-in-cvrp", "CVRP", "HFVRP"), rounding="nearest")
    assert paid == 6.8 and "hundredths" in warnings


def test_a_cost_may_be_given_once_for_all_vehicles():
    lines = "VEHICLES : 3\nVEHICLES_FIXED_COST : 10\nVEHICLES_UNIT_DISTANCE_COST : 2"
    assert solved(edited("tight-fleet", "VEHICLES : 3", lines)) == (2 * 423 + 3 * 10, "")


def test_the_shorter_of_two_ranges_holds():
    trucks = converted(edited("max-distance-by-vehicle", "VEHICLES : 3", "VEHICLES : 3\nDISTANCE : 160"))
    assert [truck["range"] for truck in trucks["goods_vehicles"]] == [100, 150, 160]


@pytest.mark.parametrize(
    "lines",
    [
        "SCALE : 1.0",
        "DEMAND_DIMENSION : 1",
        "SERVICE_TIME_SECTION\n" + "".join(f"{node} 0.0\n" for node in range(1, 10)),
        "VEHICLES_DEPOT_SECTION\n1 1\n2 1",
        "BACKHAUL_SECTION\n-1",
    ],
)
def test_what_changes_nothing_is_read(lines):
    path = edited("service-time-zero", "DEPOT_SECTION", f"{lines}\nDEPOT_SECTION")
    assert converted(path) == converted(FILES / "service-time-zero.vrp")


@pytest.mark.parametrize("word", ["availability=[1,5]", "stock_scale=2", "price_scale=2", "demand=[2,2,2,2,2,2,2,2]"])
def test_a_key_that_cannot_apply_is_refused(word):
    message = refusal("solve", FILES / "tight-fleet.vrp", f"instance.{word}")
    assert f"instance.{word.partition('=')[0]} cannot apply" in message


def test_a_customer_out_of_range_is_named():
    answer = json.loads(ok("solve", FILES / "out-of-range.vrp", "--json").out)
    assert answer["status"] == "infeasible"
    assert answer["reason"].startswith("customer 3 is 90 there and back") and answer["reason"].endswith("88")
    assert answer["reason"] in ok("solve", FILES / "out-of-range.vrp").out


def test_case_json_keeps_the_rule_against_empty_stops():
    case = converted(FILES / "shortcut-through-customer.vrp")
    assert case["empty_stops"] is False
    for allowed, cost in ((False, 70), (True, 60)):
        Path("case.json").write_text(json.dumps(case | {"empty_stops": allowed}))
        assert solved(Path("case.json"), "shipping=rounds")[0] == cost
    Path("case.json").write_text(json.dumps(case | {"empty_stops": "never"}))
    assert "empty_stops" in refusal("convert", "case.json")


def test_a_sweep_scales_the_loads_and_its_cells_are_solved_again_alike(own_ray):
    files = [FILES / "tight-fleet.vrp", FILES / "shortcut-through-customer.vrp"]
    pipeline.sweep("instance.demand_scale=0.5,1,1.2", "report=false", files=files, out="run")
    cells = rows("run", "FROM results ORDER BY instance DESC, instance_demand_scale")
    assert [cell["paid_cost"] for cell in cells[:3]] == [326, 423, None]
    assert cells[2]["status"] == "infeasible" and "36 of a load of 43.2" in cells[2]["reason"]
    again = json.loads(ok("solve", "run", "--cell", cells[4]["cell_id"], "seed=1", "--json").out)
    assert again["paid_cost"] == cells[4]["paid_cost"] == 70


def test_a_stored_cell_keeps_its_rounding(own_ray):
    pipeline.sweep("report=false", files=FILES / "unrounded-grid.vrp", out="run", rounding="none")
    (cell,) = rows("run", "FROM results")
    again = json.loads(ok("solve", "run", "--cell", cell["cell_id"], "seed=1", "--json").out)
    assert again["paid_cost"] == pytest.approx(22.6274, abs=1e-4)


def test_the_command_line_takes_the_rounding():
    answer = json.loads(ok("solve", FILES / "unit-square.vrp", "--rounding", "none", "--json").out)
    assert answer["paid_cost"] == pytest.approx(4.0558, abs=1e-4)


def test_a_sweep_says_why_cells_are_infeasible(own_ray):
    done = ok("sweep", FILES / "out-of-range.vrp", "seed=1,2", "report=false")
    assert "2 infeasible: customer 3 is 90 there and back" in done.err
