"""Price lists of other shapes: their units, currencies, headings, markets and dates."""

import datetime
import random
from pathlib import Path

import openpyxl
import pytest
from helpers import DATA, cli, converted, ok, refusal

from conf import dates

LISTS = DATA / "inputs" / "lists"
GIVEN = ["instance.depot=Alto Verde", "instance.availability=[400,1600]", "instance.demand=[1000]"]
HEADER = "date,market,lat,lon,commodity,unit,currency,price"
TWO_YEARS = [LISTS / "redenominated.csv", *GIVEN, "instance.date=2022-05,2023-05", "--dry-run"]


def prices(path, *words, item=0):
    case = converted(path, *GIVEN, *words)
    return {place: row[item] for place, row in zip(case["places"][1:], case["price"][1:], strict=True) if row[item]}


def said(path, *words):
    return ok("convert", path, *GIVEN, *words).err


def written(*rows, header=HEADER):
    Path("list.csv").write_text("\n".join([header, *rows]) + "\n")
    return "list.csv"


def quoting(*units, date="2025-03-15"):
    names = ["Alto Verde", "B", "C", "D"]
    return [f'"{date}",{names[at]},{at},30,Yam,"{unit}",KES,600' for at, unit in enumerate(units)]


@pytest.mark.parametrize(
    ("name", "words", "right", "message"),
    [
        ("fews-net", (), [50, 40, 42, 44], "Maize Grain (White) are counted by the kg."),
        ("hapi", (), [40, 41, 42, 43], "the prices of 2025-03, in KES"),
        ("hapi", ("instance.currency=USD",), [0.3] * 4, "in USD"),
        ("hundred-tubers", (), [8, 7, 7.5], "leaves out 1 price and 1 market: Dunmore."),
        ("hundred-tubers", (), [8, 7, 7.5], "Yam are counted by the tuber. One is taken to weigh instance.weight=1."),
        ("counted-pieces", ("instance.demand=[100,100]",), [20, 21, 22], "Eggs are counted by the piece."),
        ("cubic-meter", (), [0.5, 0.501, 0.502], "Water are counted by the litre."),
        ("currency-changed", ("instance.currency=USD",), [1, 2, 3, 4], "all the items in USD is 2025-02"),
        ("thin-last-month", (), [43], "only 1 market, and 2025-02 from 4. For that fuller month, set instance.date="),
        ("same-name-two-provinces", (), [40, 60, 30], "in KES"),
    ],
)
def test_a_list_gives_its_right_prices_and_says_how(name, words, right, message):
    assert list(prices(LISTS / f"{name}.csv", *words).values()) == right
    assert message in said(LISTS / f"{name}.csv", *words)


@pytest.mark.parametrize(
    ("unit", "price", "counted"),
    [
        *[(unit, 6, "tuber.") for unit in ("100 Tubers", "100_tubers")],
        *[(unit, 20, "piece.") for unit in ("30 Units", "30_ea", "Tray (30 eggs)", "Tray of 30", "2.5 dozen")],
        *[(unit, 30, "litre.") for unit in ("20_L", "Tin (20 L)", "20 L jerrycan", "0.02 m³", "200 dl")],
        *[(unit, 6, "kg.") for unit in ("100_kg", "2 bags of 50 kg", "Bundle (100 kg)")],
        ("1/2 kg", 1200, "kg."),
        ("1,000 L", 0.6, "litre."),
        ("12 Bunches", 50, "bunch, which has no sure mass or volume"),
        ("5 Gallons", 120, "gallon, which has no sure"),
        ("10 m", 60, "m, which has no sure"),
        *[(unit, 600, f"{unit}, which has no sure") for unit in ("Gallon", "Marmite", "Hour", "5-10 kg", "Bag of 50")],
    ],
)
def test_a_price_is_for_one_of_a_unit_that_is_named(unit, price, counted):
    path = written(*quoting(unit, unit))
    assert prices(path) == {"Alto Verde": price, "B": price}
    assert f"Yam are counted by the {counted}" in said(path)


def test_markets_choose_the_unit_and_mass_wins_a_tie():
    assert prices(written(*quoting("Bunch", "10 KG"))) == {"B": 60}
    twice = quoting("KG", date="2025-03-01") + quoting("KG", date="2025-03-08")
    assert prices(written(*twice, *quoting("KG", "Bunch", "3 bunches"))) == {"B": 600, "C": 200}


def test_a_heading_may_count_the_lot():
    rows = ["2025-03,Alto Verde,0,30,Yam,800"]
    assert prices(written(*rows, header="date,market,lat,lon,item,price (per 100 tubers)")) == {"Alto Verde": 8}


def test_a_market_table_converts_counts_and_names_a_unit_that_it_had_to_assume():
    header, offer = "market,lat,lon,item,unit,price,available,demand", "B,1,30,yam,100 Tubers,800,5,"
    path = written("A,0,30,yam,tuber,,,300", offer, header=header)
    case = converted(path)
    assert (case["price"][1], case["available"][1]) == ([8], [500])
    assert "yam is counted in tuber, and has no weight" in cli("convert", path).err
    assert "counted in lots of 100 Tubers" in cli("convert", written("A,0,30,yam,,,,3", offer, header=header)).err


@pytest.mark.parametrize("scale", [(), ("instance.price_scale=0.0001",), ("instance.price_scale=0.0001,0.05",)])
def test_one_scale_cannot_serve_two_currencies(scale):
    message = refusal("sweep", *TWO_YEARS, *scale)
    assert "in SLL for 2022-05, and in SLE for 2023-05" in message and "instance.currency=USD" in message


def test_dollars_or_a_scale_for_each_date_serve_two_currencies():
    ok("sweep", *TWO_YEARS, "instance.currency=USD")
    ok("sweep", *TWO_YEARS, "instance.price_scale=0.0001,0.05", "design.zip=[instance.date,instance.price_scale]")


def test_currencies_along_other_axes_are_noticed_too():
    both = refusal("sweep", LISTS / "hapi.csv", *GIVEN, "instance.currency=KES,USD", "--dry-run")
    assert "design.zip=[instance.currency,instance.price_scale]" in both
    files = ok("sweep", LISTS / "hapi.csv", LISTS / "redenominated.csv", *GIVEN, "instance.price_scale=2", "--dry-run")
    assert "share one instance.price_scale" in files.err


def test_a_date_that_lacks_the_currency_names_those_that_have_it():
    words = [LISTS / "currency-changed.csv", *GIVEN, "instance.currency=USD", "instance.date=2025-03"]
    assert "in USD for 2025-03. The choices are 2025-02." in refusal("convert", *words)


def test_one_demand_cannot_serve_two_units():
    words = ["sweep", written(*quoting("KG", date="2025-02"), *quoting("100 Tubers")), *GIVEN, "--dry-run"]
    words.append("instance.date=2025-02,2025-03")
    assert "by the kg in 2025-02, and by the tuber in 2025-03" in refusal(*words)
    ok(*words, "instance.demand=[900],[300]", "design.zip=[instance.date,instance.demand]")


@pytest.mark.parametrize(
    ("columns", "one", "other", "names"),
    [
        ("admin1,admin2", "North,Mid,1,31", "Coast,Mid,4,39", ["New (Mid, North)", "New (Mid, Coast)"]),
        ("admin1_name,admin2_name", "North,,1,31", "Coast,,4,39", ["New (North)", "New (Coast)"]),
        ("admin2,market_id", "Mid,7,1,31", "Mid,8,1.01,31", ["New (Mid, 7)", "New (Mid, 8)"]),
        ("note,remark", ",,1,31", ",,4,39", ["New (number 1)", "New (number 2)"]),
        ("admin2,market_id", "Mid,7,1,31", "Mid,7,4,39", ["New"]),
        ("admin1,admin2", "Old,Mid,1,31", "Renamed,Mid,1,31", ["New"]),
    ],
)
def test_markets_of_one_name_are_told_apart(columns, one, other, names):
    rows = ["2025-03,Yam,9,Alto Verde,,,0,30", f"2025-03,Yam,7,New,{one}", f"2025-03,Yam,8,New,{other}"]
    path = written(*rows, header=f"date,item,price,market,{columns},lat,lon")
    assert prices(path) == dict(zip(["Alto Verde", *names], [9, 7, 8], strict=False))


def test_a_market_whose_position_was_corrected_stays_one():
    path = written(*quoting("KG", "KG", date="2025-02"), "2025-03,B,4,39,Yam,KG,KES,5")
    assert prices(path) == {"B": 5} and "B has several positions" in said(path)


@pytest.mark.parametrize(
    ("text", "date"),
    [
        *[(text, "2021-05-15") for text in ("15 May 2021", "May 15, 2021", "15-May-21", "15 mai 2021", "20210515")],
        *[(text, "2021-05-15") for text in ("44331", "5/15/2021 0:00", "15/5/21", "2021-05-15T00:00:00+00:00")],
        *[(text, "2021-05") for text in ("May 2021", "May-21", "05/2021")],
        ("2/15/25", "2025-02-15"),
    ],
)
def test_a_certain_date_is_read_in_a_list_and_as_a_key(text, date):
    path = written(*quoting("KG", date=text))
    assert f"the prices of {date}," in said(path, f"instance.date={date}")
    assert f"the prices of {date}," in said(path, f"instance.date='{text}'")


@pytest.mark.parametrize("text", ["3/4/25", "15-02-25", "May 21", "2021", "2021.1", "31 Feb 2021", "jui 2021"])
def test_a_doubtful_date_is_refused(text):
    message = refusal("convert", written(*quoting("KG", date=text)), *GIVEN)
    assert f"line 2: date is '{text}'" in message and "certain" in message


def test_other_rows_may_prove_the_order_of_day_and_month():
    rows = quoting("KG", date="3/4/25") + quoting("KG", date="2/15/25")
    assert "read month first" in said(written(*rows)) and "the prices of 2025-03" in said("list.csv")
    assert "it may be 2025-03-04 or 2025-04-03" in refusal("convert", written(*rows, *quoting("KG", date="15/1/25")))


def test_a_workbooks_dates_are_read_with_or_without_their_format():
    book = openpyxl.Workbook()
    book.active.append(HEADER.split(","))
    book.active.append([44331, "Alto Verde", 0, 30, "Yam", "KG", "KES", 5])
    book.active.append([datetime.date(2021, 5, 15), "B", 1, 30, "Yam", "KG", "KES", 6])
    book.save("list.xlsx")
    assert prices("list.xlsx", "instance.date=2021-05-15") == {"Alto Verde": 5, "B": 6}


def test_a_written_date_always_has_its_true_reading():
    draw = random.Random(1)
    for _ in range(300):
        day = datetime.date(1990, 1, 1) + datetime.timedelta(draw.randrange(20_000))
        for form in ("%d/%m/%Y", "%m/%d/%y", "%y-%m-%d", "%d %B %Y", "%a, %d %b %Y", "%Y.%m.%d", "%d-%b-%y"):
            assert day.isoformat() in dates.readings(day.strftime(form)).values()
