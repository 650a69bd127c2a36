"""Price lists as the World Food Programme publishes them."""

import csv
import json
from pathlib import Path

import pytest
from helpers import cli, converted, ok, refusal, rows, shared

from pipeline import sweep

HEADER = "date,admin2,market,latitude,longitude,commodity,unit,priceflag,pricetype,currency,price,usdprice"
LIST = f"""{HEADER}
#date,#adm2+name,#loc+market+name,#geo+lat,#geo+lon,#item+name,#item+unit,#item+price+flag,#item+price+type,#currency,#value,#value+usd
2021-04-15,North,Port,0,30,"Maize (white, dry)",KG,actual,Retail,KES,39,0.39
2021-05-15,North,Port,0,30,"Maize (white, dry)",KG,actual,Retail,KES,40,0.4
2021-05-15,North,Port,0,30,"Maize (white, dry)",90 KG,actual,Wholesale,KES,2700,27
2021-05-15,North,Hill,1,30,"Maize (white, dry)",500 G,actual,Retail,KES,21,0.21
2021-05-15,South,Hill,0,31,"Maize (white, dry)",MT,actual,Wholesale,KES,33000,330
2021-05-15,South,Ford,0,32,"Maize (white, dry)",Heap,actual,Retail,KES,5,0.05
2021-05-15,South,Lost,,,"Maize (white, dry)",KG,actual,Retail,KES,35,0.35
2021-05-15,South,Ford,0,32,Milk,500 ML,actual,Retail,KES,60,0.6
2021-05-15,North,Hill,1,30,Milk,L,actual,Retail,KES,0,0
2021-06-15,South,Ford,0,32,Milk,L,actual,Retail,KES,125,1.25
2021-06-15,North,Port,0,30,Milk,L,actual,Retail,UGX,3500,1
2021-07-15,North,Port,0,30,"Maize (white, dry)",KG,forecast,Retail,KES,50,0.5
"""
MAIZE = "instance.items=['maize (white, dry)']"
GIVEN = ["list.csv", "instance.depot=Port", MAIZE, "instance.demand=[900]", "instance.availability=[500,800]"]


@pytest.fixture(autouse=True)
def price_list(tmp_path):
    (tmp_path / "list.csv").write_text(LIST)


def by_place(case, key):
    return {place: values[0] for place, values in zip(case["places"], case[key], strict=True)}


def test_prices_come_per_kg_and_the_depots_market_still_sells():
    case = converted(*GIVEN, "instance.price_scale=0.01")
    assert by_place(case, "price") == pytest.approx(
        {"Port (depot)": 0, "Port": 0.3, "Hill (North)": 0.42, "Hill (South)": 0.33}
    )
    assert case["items"] == [{"name": "Maize (white, dry)", "demand": 900, "weight": 1}]
    assert case["distance"][0][:3] == pytest.approx([0, 0, 111.19], abs=0.01)
    assert all(500 <= stock <= 800 for (stock,) in case["available"][1:])


@pytest.mark.parametrize(
    "said",
    [
        "latest month with prices of all the items is 2021-05",
        "without coordinates are left out: Lost",
        "for Heap cannot be converted to that, which leaves out 1 price and 1 market: Ford",
        "retail and wholesale",
        "forecasts are left out",
        "no price, or one of 0",
        "was not observed",
        "prices in KES",
    ],
)
def test_what_is_left_out_or_assumed_is_said(said):
    assert said in cli("convert", *GIVEN).err


def test_a_date_a_price_type_and_a_currency_can_be_chosen():
    for date in ("2021-04", "2021-4", "2021-04-15"):
        assert by_place(converted(*GIVEN, f"instance.date={date}"), "price") == {"Port (depot)": 0, "Port": 39}
    assert by_place(converted(*GIVEN, "instance.price_type=Retail"), "price")["Port"] == 40
    milk = [*GIVEN, "instance.items=Milk"]
    assert by_place(converted(*milk, "instance.currency=usd"), "price") == {"Port (depot)": 0, "Port": 1, "Ford": 1.25}
    assert by_place(converted(*milk, "instance.date=2021-05"), "price") == {"Port (depot)": 0, "Ford": 120}


def test_a_markets_stock_does_not_depend_on_the_depot_or_the_date():
    usual = by_place(converted(*GIVEN), "available")
    for other in ("instance.depot=Ford", "instance.date=2021-04"):
        assert by_place(converted(*GIVEN, other), "available")["Port"] == usual["Port"]


@pytest.mark.parametrize(
    ("word", "message"),
    [
        ("~instance.depot", "'Ford', 'Hill (North)', 'Hill (South)', 'Port'."),
        ("instance.depot=Prot", "Did you mean Port?"),
        ("instance.depot=Lost", "has no position"),
        ("instance.items=[Maze]", "'Maize (white, dry)', 'Milk'"),
        ("instance.items=[Milk,milk]", "twice"),
        ("instance.items=Milk", "'KES', 'UGX', 'USD'"),
        ("instance.date=2021-06", "The choices are 2021-04, 2021-05."),
        ("instance.date=May", "The choices are 2021-04, 2021-05."),
        ("instance.price_type=farm", "'retail', 'wholesale'"),
        ("~instance.demand", "instance.demand=["),
        ("instance.demand=[1,2]", "Give one for each"),
        ("~instance.availability", "instance.availability=["),
    ],
)
def test_a_missing_or_misspelt_choice_lists_the_choices(word, message):
    assert message in refusal("convert", *GIVEN, word)


def test_a_date_that_a_spreadsheet_rewrote_is_read_only_if_it_is_certain():
    Path("list.csv").write_text(LIST.replace("2021-05-15", "5/15/2021").replace("2021-04-15", "15.04.2021"))
    assert by_place(converted(*GIVEN), "price")["Port"] == 30
    Path("list.csv").write_text(LIST.replace("2021-05-15", "05/06/2021"))
    assert "line 4: date is '05/06/2021', which is not certain" in refusal("convert", *GIVEN)


def test_road_distances_serve_a_list_too():
    Path("roads.csv").write_text("from,to,km\nPort,Hill (North),150\nPort,Hill (South),160\nPort,Lost,70\n")
    case = converted(*GIVEN, "--distances", "roads.csv")
    assert dict(zip(case["places"], case["distance"][0], strict=True))["Lost"] == 70 and case["distance"][0][1] == 0


def test_dates_and_depots_are_axes_and_a_stored_cell_comes_back(own_ray):
    axes = ["instance.date=2021-04,2021-05", "instance.depot=Port,Ford", "policy.penalty=0,1/kg", "shipping=rounds"]
    run = sweep(*GIVEN[1:], *axes, "instance.demand=[400]", "solver.effort=0.1", files="list.csv")
    (cell,) = rows(run, "FROM results WHERE instance_date = '2021-04' AND instance_depot = 'Ford' AND penalty = 1")
    assert cell["purchase_cost"] == 400 * 39
    assert json.loads(ok("solve", run, "--cell", cell["cell_id"], "--json").out)["paid_cost"] == pytest.approx(
        cell["paid_cost"]
    )
    page = Path(run, "report.html").read_text()
    assert "was not observed" in page and "One firm, " in page and "for 2 firms" in page


@pytest.mark.parametrize(
    ("country", "depot", "item", "kg"),
    [("bangladesh", "Dhaka Sadar", "Rice (coarse)", 1), ("kenya", "Nairobi", "Maize (white, dry)", 90)],
)
def test_published_lists_are_read_unedited(country, depot, item, kg):
    path = shared(f"tables/wfp-{country}.csv")
    with path.open() as file:
        published = list(csv.DictReader(file))
    latest = max(row["date"] for row in published)
    wanted = {r["market"]: float(r["price"]) / kg for r in published if (r["commodity"], r["date"]) == (item, latest)}
    case = converted(path, *GIVEN[3:], f"instance.depot={depot}", f"instance.items=['{item}']")
    assert by_place(case, "price") == pytest.approx(wanted | {f"{depot} (depot)": 0})


def test_the_shipped_study_finds_its_table_and_takes_another_list_in_its_place():
    one = ["instance.date=2024-11", "instance.depot=Dhaka Sadar", "coverage=fuel", "policy.penalty=0"]
    one += ["substitution.own=0", "substitution.cross=0", "~design.zip", "study=bangladesh"]
    shipped = converted(*one)
    assert len(shipped["places"]) > 60 and [item["demand"] for item in shipped["items"]] == [120_000, 60_000]
    whole = converted(shared("tables/wfp-bangladesh.csv"), *one)
    for key in ("price", "available"):
        assert by_place(whole, key) == by_place(shipped, key)


def test_a_study_names_its_file_from_its_own_folder_and_its_command_leaves_that_out(own_ray, tmp_path):
    (tmp_path / "mine/study").mkdir(parents=True)
    (tmp_path / "mine/study/maize.yaml").write_text("instance: {file: ../../list.csv, date: 2021-05-15, depot: Port}")
    run = sweep("study=maize", *GIVEN[2:], "report=false", config_dir="mine")
    (stored,) = Path(run, "studies").iterdir()
    assert "list.csv" not in json.loads(stored.read_text())["command"]
    assert rows(run, "SELECT instance, instance_date FROM results") == [
        {"instance": "list", "instance_date": "2021-05-15"}
    ]
