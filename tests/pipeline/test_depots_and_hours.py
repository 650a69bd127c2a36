"""Several depots and working hours, from each kind of file to a case."""

import json
from pathlib import Path

import pytest
from helpers import case_of, converted, ok, refusal, rows

TRUCK = "fleet.goods_vehicles.truck"
CASE = {
    "places": ["North", "South", "a", "b"],
    "depots": ["North", "South"],
    "distance": [[0, 90, 10, 80], [90, 0, 80, 10], [10, 80, 0, 70], [80, 10, 70, 0]],
    "items": [{"name": "rice", "demand": {"South": 5, "North": 3}}],
    "price": [[0], [0], [1], [2]],
    "available": [[0], [0], [5], [5]],
    "service_time": [0, 0, 0.5, 1],
    "goods_vehicles": [{"name": "truck", "cost": {"per_distance": 1}, "speed": 10, "shift": 8, "cost_per_hour": 2}],
}
PAID = 13 + 40 + 2 * 5.5
"""Each depot buys at its nearest market: goods, distance, and 4 hours on the road with 1.5 at the markets."""
TABLE = """market,x (km),y (km),item,price,available,demand,service_time
a,0,10,rice,1,5000 kg,,0.5
a,0,10,wheat,3,9,,
North,0,0,rice,,,3 t,
b,0,80,rice,2,5000 kg,,45 min
South,0,90,wheat,,,4,
South,0,90,rice,,,500 kg,
"""
LIST = """date,market,lat,lon,commodity,unit,price
2024-01-15,A,10.0,10,rice,KG,1
2024-01-15,B,10.1,10,rice,KG,2
2024-01-15,C,10.2,10,rice,KG,3
2024-01-15,D,10.3,10,salt,KG,9
"""
OF_LIST = ("instance.items=[rice]", "instance.demand=[700]", "instance.availability=[500,900]")
VRP = """TYPE : MDVRP
DIMENSION : 5
EDGE_WEIGHT_TYPE : EUC_2D
CAPACITY : 10
VEHICLES : 3
NODE_COORD_SECTION
1 10 0
2 0 0
3 20 0
4 100 0
5 90 0
DEMAND_SECTION
1 1
2 0
3 1
4 0
5 1
VEHICLES_DEPOT_SECTION
1 2
2 2
3 4
DEPOT_SECTION
2
4
-1
"""


def written(name, text, *changes):
    for old, new in zip(changes[::2], changes[1::2], strict=True):
        assert old in text
        text = text.replace(old, new)
    Path(name).write_text(text)
    return Path(name)


def case_file(**changes):
    return written("case.json", json.dumps(CASE | changes))


def proven(*words):
    return json.loads(ok("solve", *words, "solver=exact", "--json").out)


def test_case_json_ships_in_rounds_and_is_written_as_it_was_read():
    answer = proven(case_file())
    assert (answer["shipping"], answer["paid_cost"]) == ("rounds", pytest.approx(PAID))
    case = converted(case_file(), f"{TRUCK}.depot=south")
    assert (case["depots"], case["service_time"]) == (CASE["depots"], CASE["service_time"])
    assert case["items"][0]["demand"] == {"North": 3, "South": 5}
    assert case["goods_vehicles"][0].items() >= {"depot": "South", "speed": 10, "shift": 8, "cost_per_hour": 2}.items()
    assert converted(written("again.json", json.dumps(case))) == case


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"depots": ["North", "a"]}, "a, which comes after a market"),
        ({"depots": ["North", "Sooth"]}, "Did you mean South?"),
        ({"depots": ["North", "North"]}, "twice"),
        ({"depots": CASE["places"]}, "names every place"),
        ({"depots": None}, "demand names 'South', which is no depot"),
        ({"available": [[0], [1], [5], [5]]}, "available[1] gives the depot stock"),
        ({"items": [{"name": "rice", "demand": {"North": 0.5}}]}, "demand of North must be a whole number"),
        ({"items": [{"name": "rice", "demand": {"North": 10**12, "South": 1}}]}, "adds up to more than the limit"),
        ({"service_time": [1, 1]}, "service_time must be a list of 4"),
        ({"goods_vehicles": [{"name": "t", "shift": 8}]}, "t.shift needs a speed"),
        ({"goods_vehicles": [{"name": "t", "cost_per_hour": 8}]}, "t.cost_per_hour needs a speed"),
        ({"goods_vehicles": [{"name": "t", "speed": 0}]}, "t.speed must be a number"),
        ({"goods_vehicles": [{"name": "t", "depot": "a"}]}, "t.depot is a, which is no depot"),
    ],
)
def test_bad_case_json_is_refused(changes, message):
    assert message in refusal("convert", case_file(**changes))


@pytest.mark.parametrize("command", ["solve", "sweep"])
@pytest.mark.parametrize("shipping", ["direct", "along", "best"])
def test_the_other_ways_of_shipping_refuse_several_depots(command, shipping):
    message = refusal(command, case_file(), f"shipping={shipping}")
    assert "2 depots" in message and f"shipping={shipping}" in message and not Path("runs").exists()


def test_a_demand_that_is_set_is_each_depots_unless_any_depot_may_take_it():
    assert case_of(case_file(), "instance.demand=[2]").items[0].depot_demand == (2, 2)
    assert case_of(case_file(), "instance.demand_scale=0.5").items[0].depot_demand == (2, 3)
    (item,) = case_of(case_file(items=[{"name": "rice", "demand": 8}]), "instance.demand=[2]").items
    assert (item.demand, item.depot_demand) == (2, None)


def test_depots_get_no_drawn_stock_and_do_not_count_in_mean_prices():
    case = case_of(case_file(price=[[0], [50], [1], [3]]), "instance.availability=[7,7]")
    assert case.available.ravel().tolist() == [0, 0, 7, 7]
    items = [{"name": name, "demand": {"North": 10, "South": 10}} for name in ("rice", "wheat")]
    path = case_file(items=items, price=[[0, 0], [50, 50], [1, 1], [3, 3]], available=[[0, 0]] * 2 + [[9, 9]] * 2)
    assert case_of(path, "substitution.own=1").items[0].depot_demand == (9, 9)


def test_each_place_of_a_table_with_a_demand_is_a_depot():
    case = converted(written("t.csv", TABLE))
    assert (case["places"], case["depots"]) == (["North", "South", "a", "b"], ["North", "South"])
    assert [item["demand"] for item in case["items"]] == [{"North": 3000, "South": 500}, {"North": 0, "South": 4}]
    assert case["available"] == [[0, 0], [0, 0], [5000, 9], [5000, 0]] and case["distance"][1] == [90, 0, 80, 10]
    assert case["service_time"] == [0, 0, 0.5, 0.75]
    assert converted("t.csv", "instance.service_time=2")["service_time"] == [0, 0, 2, 2]
    assert "service_time" not in converted("t.csv", "instance.service_time=0")
    in_minutes = written("t.csv", TABLE, "service_time", "Service time (min)", ",0.5", ",30")
    assert converted(in_minutes) == case


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("3,9,,", "3,9,,1", "line 3: a has two service times"),
        ("45 min", "45 kg", "Give its unit as h, min or s"),
        ("service_time", "service_time (days)", "Give its unit as h, min or s"),
        (",0.5", ",-1", "line 2: service_time must be a number of at least 0"),
        ("500 kg", "500", "line 7: the demand for rice has no unit"),
        ("500 kg", "500 lb", "line 4: demand must be a whole number"),
    ],
)
def test_a_bad_table_is_refused(old, new, message):
    assert message in refusal("convert", written("t.csv", TABLE, old, new))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("South,0,90,rice", "South,0,90,rice.", "no market offers rice.. Did you mean rice?"),
        ("South,0,90,rice", "Sooth,0,90,rice", "line 7: South and Sooth have one position"),
        ("3 t,", "3 t,2", "line 4: the service time of the depot North is ignored"),
        ("45 min", "", "no service time for b"),
    ],
)
def test_a_doubtful_table_gets_a_warning(old, new, message):
    assert message in ok("convert", written("t.csv", TABLE, old, new)).err


def test_every_depot_must_be_reached_by_road():
    roads = "from,to,distance\nNorth,a,10\na,b,70\nb,South,10\n"
    words = ("convert", written("t.csv", TABLE), "--distances", written("roads.csv", roads))
    assert json.loads(ok(*words).out)["distance"][1] == [90, 0, 80, 10]
    written("roads.csv", roads, "a,b,70", "a,b,null")
    assert "from the depot North to the depot South" in refusal(*words)


def test_the_depots_of_a_price_list_share_the_stock_that_one_would_have():
    path = written("list.csv", LIST)
    case, alone = converted(path, *OF_LIST, "instance.depots=[c,D]"), converted(path, *OF_LIST, "instance.depot=A")
    assert case["places"] == ["C (depot)", "D (depot)", "C", "A", "B"] and case["distance"][0][2] == 0
    assert case["items"][0]["demand"] == {"C (depot)": 700, "D (depot)": 700}
    assert case["price"] == [[0], [0], [3], [1], [2]] and case["available"][:2] == [[0], [0]]
    stock = dict(zip(alone["places"], alone["available"], strict=True))
    assert case["available"][2:] == [stock[market] for market in "CAB"]
    assert converted(path, *OF_LIST, "instance.depots=[A]") == alone
    at_home = converted(path, *OF_LIST, "instance.depots=[C,D]", "fleet.goods_vehicles.8t-diesel.depot=D")
    assert at_home["goods_vehicles"][0]["depot"] == "D (depot)"


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["instance.depots=[A,B]", "instance.depot=A"], "are both set"),
        (["instance.depots=[A,a]"], "names a market twice"),
        (["instance.depots=[A,Z]"], "instance.depots: list.csv has no Z"),
        (["instance.depots=[]"], "must be a list"),
    ],
)
def test_bad_depots_of_a_price_list_are_refused(words, message):
    assert message in refusal("convert", written("list.csv", LIST), *OF_LIST, *words)


def test_a_vrp_file_gives_each_vehicle_its_depot():
    case = converted(written("t.vrp", VRP))
    assert (case["places"], case["depots"]) == (["2", "4", "1", "3", "5"], ["2", "4"])
    assert [(truck["depot"], truck["count"]) for truck in case["goods_vehicles"]] == [("2", 2), ("4", 1)]
    assert proven("t.vrp")["paid_cost"] == 40 + 20
    assert proven("t.vrp", "fleet.goods_vehicles.truck-2.depot=2")["paid_cost"] == 180
    homeless = ok("convert", written("t.vrp", VRP, "VEHICLES_DEPOT_SECTION\n1 2\n2 2\n3 4\n", ""))
    assert "any of the 2 depots" in homeless.err and "depot" not in json.loads(homeless.out)["goods_vehicles"][0]


@pytest.mark.parametrize(
    ("lines", "cost"),
    [
        ("SERVICE_TIME : 5\nVEHICLES_MAX_DURATION : 50", 60),
        ("SERVICE_TIME : 5\nVEHICLES_MAX_DURATION : 49", 80),
        ("SERVICE_TIME : 5\nDISTANCE : 49", 80),
        ("SERVICE_TIME : 5\nVEHICLES_MAX_DISTANCE : 40", 60),
        ("VEHICLES_MAX_DURATION : 39", None),
        ("DISTANCE : 49\nSERVICE_TIME_SECTION\n1 9\n2 0\n3 0\n4 0\n5 29", 60),
        ("SERVICE_TIME : 5\nVEHICLES_MAX_DURATION_SECTION\n1 30\n2 45\n3 25", 80),
    ],
)
def test_service_times_count_against_a_duration_and_not_against_a_range(lines, cost):
    """Customers 1 and 3 share a round of 40, or take two of 20 and 40."""
    assert proven(written("t.vrp", VRP, "NODE_COORD", f"{lines}\nNODE_COORD"))["paid_cost"] == cost


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("3 4\nDEPOT", "3 5\nDEPOT", "line 21: in VEHICLES_DEPOT_SECTION, node 5 is no depot"),
        ("2\n4\n-1", "2\n2\n-1", "each once"),
        ("4 0\n5 1", "4 1\n5 1", "the depot must have the demand 0"),
        ("CAPACITY", "DEPOTS : 3\nCAPACITY", "DEPOTS must be"),
        ("DEMAND_SECTION", "TIME_WINDOW_SECTION\n1 0 9\nDEMAND_SECTION", "TIME_WINDOW_SECTION is not supported"),
    ],
)
def test_a_bad_vrp_file_is_refused(old, new, message):
    assert message in refusal("convert", written("t.vrp", VRP, old, new))


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("instance.service_time=1", "instance.service_time has no effect: only shipping=rounds"),
        ("instance.service_time=1 shipping=rounds", "no truck has a shift or a cost_per_hour"),
        ("fleet.goods_vehicles.type-1.speed=50", "speed has no effect: only shipping=rounds"),
        ("fleet.goods_vehicles.type-1.speed=50 shipping=rounds", "type-1 has no shift or cost_per_hour"),
        ("fleet.goods_vehicles.type-1.depot=depot shipping=rounds", "there is only one depot"),
        ("fleet.travel_vehicles.bus.speed=50 shipping=rounds", "only goods vehicles"),
        ("instance.depots=[A,B]", "it picks from a price list"),
        ("t.csv", "The file's service times have no effect: no truck has"),
        ("case.json", "The fleet's shifts and costs for each hour have no effect"),
    ],
)
def test_hours_that_can_have_no_effect_get_a_warning(words, message):
    written("t.csv", TABLE)
    case_file(depots=None, items=[{"name": "rice", "demand": 8}])
    assert message in ok("convert", *words.split()).err


def test_hours_and_depots_are_swept_beside_other_keys_and_solved_again_alike(own_ray):
    axes = ("instance.service_time=null,2", f"{TRUCK}.cost_per_hour=0,2", f"{TRUCK}.speed=10,20")
    words = ("instance.price_scale=1,2", "solver=exact", "cluster.workers=1", "report=false", "--out", "run")
    assert "no effect" not in ok("sweep", case_file(), *axes, *words).err
    cells = rows("run", "FROM results")
    assert len({cell["case_id"] for cell in cells}) == 16
    for cell in cells:
        hours = 40 / cell["fleet_goods_vehicles_truck_speed"] + (4 if cell["instance_service_time"] else 1.5)
        paid = 13 * cell["instance_price_scale"] + 40 + hours * cell["fleet_goods_vehicles_truck_cost_per_hour"]
        assert cell["paid_cost"] == pytest.approx(paid)
    for cell in cells[::5]:
        again = json.loads(ok("solve", "run", "--cell", cell["cell_id"], "--json").out)
        assert again["paid_cost"] == pytest.approx(cell["paid_cost"])


def test_a_cell_of_a_price_list_with_several_depots_is_made_again(own_ray):
    axis = "instance.depots=[A,B],[B,D],[A]"
    words = ("solver=exact", "policy.ban=['18t*','40t*']", "cluster.workers=1", "report=false", "--out", "run")
    ok("sweep", written("list.csv", LIST), *OF_LIST, axis, *words)
    cells = rows("run", "SELECT cell_id, shipped, paid_cost FROM results")
    assert [cell["shipped"] for cell in cells] == ["rounds"] * 3
    for cell in cells:
        again = json.loads(ok("solve", "run", "--cell", cell["cell_id"], "--json").out)
        assert again["paid_cost"] == pytest.approx(cell["paid_cost"])
