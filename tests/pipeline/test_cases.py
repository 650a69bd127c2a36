"""Case JSON, drawn data, and properties of all readers."""

import json
import tempfile
from pathlib import Path

import numpy as np
import pytest
from helpers import DATA, ROOT, case_of, converted, refusal, tiny_problem
from hypothesis import given, settings
from hypothesis import strategies as st

from conf import InputError
from pipeline.config.study import read_study
from pipeline.inputs.case_json import case_json
from pipeline.inputs.reading import Reading
from pipeline.single import single_cell

CASE = (DATA / "cases/trucks-7-2.json").read_text()
SAMPLES = {
    "a.json": json.dumps(case_json(tiny_problem(5)[0], {})),
    "a.csv": (ROOT / "examples/markets.csv").read_text()[:330] + "\n",
    "a.atsp": "TYPE: ATSP\nDIMENSION: 2\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: FULL_MATRIX\n"
    "EDGE_WEIGHT_SECTION\n0 1\n2 0\n",
    "a.tpp": "TYPE: TPP\nDIMENSION: 2\nEDGE_WEIGHT_TYPE: GEO\nNODE_COORD_SECTION\n1 0 0\n2 3 4\n"
    "DEMAND_SECTION\n1\n1 3\nOFFER_SECTION\n1 0\n2 1 1 5 4\n",
    "study/a.yaml": "defaults: [paper_base]\npolicy: {cap: 5}\nfleet.leg_spread: 0.1\n"
    "axes:\n  solver: qiga\n  seed: [1]\n",
    "fleet/a.yaml": (ROOT / "examples/conf/fleet/lorries.yaml").read_text(),
}
SPLINTERS = [
    b"",
    b"-",
    b"nan",
    b"1e999",
    b"\n",
    b",",
    b'"',
    b"[",
    b"{",
    b"\0",
    b"\xff",
    b":",
    b" ",
    b"0",
    b"9" * 30,
    b"null",
    b".",
]


def read(name, data):
    with tempfile.TemporaryDirectory() as home:
        path, group = Path(home, name), name.rpartition("/")[0]
        path.parent.mkdir(exist_ok=True)
        path.write_bytes(data)
        study = (
            read_study([], [f"{group}=a"], Path(home), Reading()) if group else read_study([path], [], None, Reading())
        )
        return single_cell(study).case


@given(
    st.integers(0, 10**6),
    st.lists(st.text(min_size=1).map(str.strip).filter(bool), min_size=4, max_size=4, unique=True),
)
@settings(max_examples=20)
def test_a_written_case_reads_back_the_same(seed, places):
    written = case_json(tiny_problem(seed)[0], {}) | {"places": places}
    assert case_json(read("a.json", json.dumps(written).encode()), {}) == written


@pytest.mark.slow
@pytest.mark.parametrize("name", SAMPLES)
@settings(max_examples=60)
@given(
    edits=st.lists(
        st.tuples(st.integers(0, 5000), st.sampled_from([0, 1, 3, 9, 9999]), st.sampled_from(SPLINTERS)), max_size=3
    )
)
def test_a_damaged_file_gives_a_sound_case_or_a_clean_refusal(name, edits):
    data = SAMPLES[name].encode()
    for at, length, splinter in edits:
        at %= len(data) + 1
        data = data[:at] + splinter + data[at + length :]
    try:
        case = read(name, data)
    except InputError as error:
        assert edits and len(str(error)) < 1000
    else:
        for array in (case.distance, case.price, case.available, case.demand, case.weight):
            assert np.isfinite(array).all() and (array >= 0).all()


@pytest.mark.parametrize("words", [["instance.seed=3"], [ROOT / "examples/markets.csv", "substitution.own=0.5"]])
def test_convert_prints_a_case_that_converts_to_itself(tmp_path, words):
    (tmp_path / "case.json").write_text(json.dumps(first := converted(*words)))
    assert converted("case.json") == first


def test_a_higher_range_never_has_less_stock_and_changes_nothing_else():
    low, high = (converted(f"instance.availability={ends}", "substitution.own=0.3") for ends in ("[0,100]", "[40,100]"))
    stocks = np.array([low.pop("available"), high.pop("available")])[:, 1:]
    assert low == high and (stocks[0] <= stocks[1]).all() and stocks[1].min() >= 40 and stocks.max() <= 100
    assert (case_of("instance.markets=20").available[:11] == case_of().available).all()


def test_substitutes_use_the_mean_price_over_the_markets_that_list_them():
    case = converted(DATA / "cases/bent-10-1.json", "substitution.own=0.09", "substitution.cross=0.05")
    assert [item["demand"] for item in case["items"]] == [172, 138]  # 173 - 8.91 + 7.45, and 146 - 13.41 + 4.95


def test_generated_cases_have_a_fuzzy_cost_for_each_leg_and_vehicle():
    for vehicle in case_of().vehicles:
        legs = vehicle.leg_cost[~np.eye(11, dtype=bool)]
        assert (np.diff(legs) >= 0).all() and (legs[:, 0] < legs[:, 2]).mean() > 0.95


@pytest.mark.parametrize(
    ("path", "value", "message"),
    [
        ("distance.1.2", float("nan"), "distance[1][2] must be a number"),
        ("price.2.0", -1, "price[2][0] must be a number of at least 0"),
        ("available.1.1", 2.5, "available[1][1] must be a whole number"),
        ("available.0.0", 5, "gives the depot stock"),
        ("distance.3", [1], "distance[3] must be a list of 8"),
        ("places.2", "m1", "has 'm1' twice"),
        ("goods_vehicles.0.cost_range", [1.2, 0.9], "goods_vehicles.van.cost_range is out of order"),
        ("goods_vehicles.0.leg_cost", [[[1, 3, 2]] * 8] * 8, "leg_cost[0][0] is out of order"),
        ("goods_vehicles.0.capacty", 5, "Did you mean capacity?"),
        ("goods_vehicles.0.cost.load_exponent", 0.5, "load_exponent must be a number from 1"),
    ],
)
def test_a_bad_case_is_refused_with_its_key(tmp_path, path, value, message):
    case = node = json.loads(CASE)
    *parents, last = [int(key) if key.isdigit() else key for key in path.split(".")]
    for key in parents:
        node = node[key]
    node[last] = value
    (tmp_path / "bad.json").write_text(json.dumps(case))
    assert message in refusal("solve", "bad.json")


def test_a_vehicle_has_the_same_leg_costs_in_every_fleet():
    full, part = converted("fleet=paper"), converted("fleet=paper_2d")
    assert part["travel_vehicles"] == [vehicle for vehicle in full["travel_vehicles"] if vehicle["name"] == "car"]
    assert part["goods_vehicles"] == full["goods_vehicles"]
    assert full["goods_vehicles"][0]["leg_cost"] != full["goods_vehicles"][1]["leg_cost"]
