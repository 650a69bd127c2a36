import json
import zipfile
from xml.etree import ElementTree

import openpyxl
import pytest
from helpers import ROOT, converted, ok, refusal

TABLE = """market,lat,lon,item,price,available,demand,weight
Dépôt,22.57,88.36,rice,,,1200,2.5
Dépôt,22.57,88.36,wheat,,,10,
North,23.57,88.36,rice,20.31,1500,,
North,23.57,88.36,wheat,0,27,,
South,21.125,87.5,rice,1234.5,32,,
"""
ROADS = [[0, 5, 7], [6, 0, 2.5], [7, 2.5, 0]]


@pytest.fixture
def file(tmp_path):
    def write(text, name="t.csv"):
        (tmp_path / name).write_bytes(text if isinstance(text, bytes) else text.encode())
        return tmp_path / name

    return write


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    book.active.append(["A cover sheet"])
    for title, text in sheets.items():
        sheet = book.create_sheet(title)
        for line in text.splitlines():
            sheet.append([float(cell) if cell[:1].isdigit() else cell or None for cell in line.split(",")])
    book.save(path)
    return path


def test_a_table_gives_its_case(file):
    case = converted(file(TABLE))
    assert case["places"] == ["Dépôt", "North", "South"] and case["units"]["money"] == "EUR"
    assert case["items"] == [
        {"name": "rice", "demand": 1200, "weight": 2.5},
        {"name": "wheat", "demand": 10, "weight": 1},
    ]
    assert case["available"] == [[0, 0], [1500, 27], [32, 0]] and case["distance"][0][1] == pytest.approx(
        111.195, abs=1e-3
    )
    assert converted(file(TABLE), "instance.stock_scale=0.7")["available"] == [[0, 0], [1050, 18], [22, 0]]
    assert converted(file(TABLE), "instance.availability=[5,5]")["available"] == [[0, 0], [5, 5], [5, 0]]


@pytest.mark.parametrize(
    "text",
    [
        *(TABLE.encode(encoding) for encoding in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252")),
        *(TABLE.replace(",", separator) for separator in (";", "\t", "|", " , ")),
        "sep=;\r\n" + TABLE.replace(",", ";").replace(".", ",").replace("1234,5", "1.234,50 €").replace("\n", "\r\n"),
        TABLE.replace("1234.5", '"$1,234.50"').replace("1500", "1 500").replace("\n", "\r"),
        TABLE.replace("1500", '"1,500"').replace("23.57", "23.57°N"),
        "Suppliers, by price\n\n" + TABLE.replace("\nNorth", "\n,,,\n\nNorth") + "Total,99,440,,,1559,,\n",
        TABLE.replace("market,lat,lon,item,price", " Supplier,LATITUDE,Long,Item ,Price (EUR)").replace(
            "North,23.57,88.36,wheat", "NORTH,,,Wheat"
        ),
        TABLE.replace("North,23.57,88.36,wheat", ",,,wheat"),
        "\n".join(",".join(["note", *line.split(",")[::-1]]) for line in TABLE.splitlines()),
    ],
    ids=range(16),
)
def test_a_table_as_people_save_it_gives_the_same_case(file, text):
    assert converted(file(text)) == converted(file(TABLE))


def test_a_workbook_gives_the_same_case_and_may_hold_the_roads(file):
    assert converted(workbook("t.xlsx", Markets="A title\n" + TABLE)) == converted(file(TABLE))
    matrix = ",Dépôt,North,South\nDépôt,0,5,7\nNorth,6,0,2.5\nSouth,,,0"
    assert converted(workbook("t.xlsx", Markets=TABLE, Sheet9=matrix))["distance"] == ROADS
    assert "formula" in refusal("convert", workbook("t.xlsx", Markets=TABLE.replace(",2.5", ",=5/2")))


@pytest.mark.parametrize(
    "roads",
    [
        "From;To;km\nDépôt;North;5\nnorth;Dépôt;6\nSouth;Dépôt;7\nNorth;South;2,5\nNorth;Elsewhere;9",
        "Road km\nplace,South,Dépôt,North\nNorth,2.5,6,-\nDépôt,7,0,5\nSouth,0,7,2.5",
        "Dépôt\tNorth\tSouth\nDépôt\t0\t5\t7\nNorth\t6\t0\t2.5\nSouth\t7\t2.5\t0",
    ],
)
def test_road_distances_may_be_asymmetric_and_replace_coordinates(file, roads):
    bare = "\n".join(",".join(line.split(",")[:1] + line.split(",")[3:]) for line in TABLE.splitlines())
    assert converted(file(bare), "--distances", file(roads, "roads.csv"))["distance"] == ROADS
    ok("solve", "t.csv", "--distances", "roads.csv", "--map", "route.svg")
    assert "Dépôt" in "".join(ElementTree.parse("route.svg").getroot().itertext())
    assert "no distance between South" in refusal(
        "convert", "t.csv", "--distances", file(roads.replace("South", "Suoth"), "r.csv")
    )


def test_a_number_that_could_be_two_is_refused_until_the_user_says(file):
    text = "market;x;y;item;price;available;demand\nD;0;0;a;;;5\nM;3;4;a;1.250;9;"
    assert "line 3: price is 1.250, which may be 1250 or 1.250" in refusal("convert", file(text))
    assert [converted("t.csv", "--decimal", mark)["price"][1] for mark in ".,"] == [[1.25], [1250]]
    assert "--decimal" in refusal("convert", file(TABLE.replace("1500", "1.000")))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("20.31", "NaN", "line 4: price is 'NaN', which is not a number"),
        ("20.31", "-2", "line 4: price must be a number of at least 0"),
        ("20.31", "", "line 4: price is blank"),
        (",32,", ",3.5,", "line 6: available must be a whole number"),
        ("21.125", "200", "line 6: lat must be a number from -90 to 90"),
        ("23.57,88.36,wheat", "23.58,88.36,wheat", "line 5: North has two positions"),
        ("wheat,0", "RICE,0", "line 5: North lists RICE twice"),
        ("wheat,0,27,,", "wheat,,,27,", "line 4: the depot North has an offer"),
        (",demand,", ",wish,", "no column is named demand"),
        ("20.31,1500,,", "20,31,1500,,7", "line 4 has 9 cells"),
        (",32,,\n", ",3", "truncated"),
        ("South", '"South', "quotation mark"),
        (",weight", ",price", "two columns could be price"),
    ],
)
def test_a_bad_table_is_refused_with_its_line(file, old, new, message):
    assert message in refusal("convert", file(TABLE.replace(old, new)))


def test_a_code_page_that_is_not_western_must_be_named(file):
    file(TABLE.replace("Dépôt", "Склад").encode("cp1251"))
    assert "--encoding" in refusal("convert", "t.csv")
    assert converted("t.csv", "--encoding", "cp1251")["places"][0] == "Склад"


def test_a_table_without_a_depot_is_refused(file):
    assert "has no depot" in refusal(
        "convert", file("\n".join(line for line in TABLE.splitlines() if "Dép" not in line))
    )


def test_limits_hold_before_anything_large_is_built(file):
    many = "market,x,y,item,price,available,demand\n" + "".join(f"m{n},{n},0,a,1,1,\n" for n in range(5001))
    assert "limit of 5,000 places" in refusal("convert", file(many))
    with zipfile.ZipFile("bomb.xlsx", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("xl/sharedStrings.xml", bytes(129 * 2**20))
    assert "when unpacked" in refusal("convert", "bomb.xlsx")


def test_solve_prints_a_plan_that_a_buyer_can_follow():
    example = ROOT / "examples/markets.csv"
    plan, text = json.loads(ok("solve", example, "--json").out), ok("solve", example).out
    for stop in plan["stops"]:
        assert stop["place"] in text and all(f"{units} of {item} at" in text for item, units in stop["bought"].items())
    assert f"{plan['paid_cost']:,.2f}" in text and f"{plan['emission']:,.2f}" in text
    assert "rice is short" in ok("solve", example, "instance.stock_scale=0.1").out
