"""An ordinary file gives the case of its clean twin. A doubtful one gets a warning or a refusal."""

import io
import json
import random
import zipfile
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from helpers import DATA, ROOT, cli, converted, ok, refusal

from pipeline.inputs.geography import road_table_gaps

FILES = DATA / "inputs"
CLEAN = FILES / "clean.csv"


def words_for(name):
    return [CLEAN, "--distances", FILES / name] if name.startswith("roads") else [FILES / name]


def quietly(*words):
    done = ok("convert", *words)
    assert done.err == ""
    return json.loads(done.out) | {"name": None}


def edited(name, *pairs):
    text = (FILES / name).read_text()
    for old, new in zip(pairs[::2], pairs[1::2], strict=True):
        assert old in text
        text = text.replace(old, new)
    Path(name).write_text(text)
    return [CLEAN, "--distances", name] if name.startswith("roads") else [name]


@pytest.mark.parametrize(
    "name",
    [
        *("unit-column.csv", "units-in-cells.csv", "minutes-seconds.csv", "tag-row.csv", "empty-text-formula.xlsx"),
        *("roads-metres.csv", "roads-triangle.csv", "roads-ors.csv"),
    ],
)
def test_an_ordinary_file_gives_its_twins_case_with_no_warning(name):
    assert quietly(*words_for(name)) == quietly(*words_for("roads-clean.csv" if "roads" in name else "clean.csv"))


@pytest.mark.parametrize(
    ("name", "edits", "code", "message"),
    [
        ("two-currencies.csv", (), 2, "line 4 has a price in ₹, and line 3 one in €"),
        ("two-currencies.csv", ("€", "INR "), 0, "Set instance.price_scale"),
        ("unit-column.csv", (",unit,", ",currency,", "90 KG", "KES", "500 G", "KES", ",KG,", ",USD,"), 2, "in KES"),
        ("unit-column.csv", ("500 G", "L"), 2, "line 5 counts maize in L, and line 2 in KG"),
        ("unit-column.csv", ("90 KG", "ton"), 2, "cannot be converted with certainty"),
        ("unit-column.csv", ("KG,,,9000", ",,,9000"), 2, "the demand for maize has no unit"),
        ("unit-column.csv", (",8000", ",8001"), 0, "rounded down to whole units of KG at line 5"),
        ("unit-column.csv", ("9000,1", "9000,50"), 0, "counted in KG, but one unit is said to weigh 50 kg"),
        ("units-in-cells.csv", ("4000 kg", "4000"), 0, "line 5: maize comes in several units"),
        ("units-in-cells.csv", ("9 t", "9k"), 2, "not a number"),
        ("units-in-cells.csv", ("9 t", "$9"), 2, "which is money"),
        ("clean.csv", ("available", "stock ('000)"), 2, "counts in multiples"),
        ("clean.csv", ("-0.30,36.07", "36.07,-0.30"), 0, "line 4: West is 5,656 km from the other places. Are its lat"),
        ("clean.csv", ("weight", "Wieght"), 0, "the column Wieght is not used. Did you mean weight?"),
        ("clean.csv", ("weight", "emision"), 0, "Did you mean emission?"),
        ("clean.csv", ("weight", "Kg per sack"), 0, "If the column Kg per sack has it, name that weight"),
        ("clean.csv", ("9000,1\n", "9000,1\nStore,,,rice,,,5,\nWest,,,rice,9,9,,\n"), 0, "rice has no weight"),
        ("clean.csv", ("36.07", "-36.07"), 0, "any minus sign"),
        ("clean.csv", ("-0.30", "0.30E"), 2, "swapped"),
        ("clean.csv", ("-0.30", "9966812"), 2, "projected metres"),
        ("degrees-as-xy.csv", (), 0, "look like degrees"),
        ("degrees-as-xy.csv", ("36.", "2500", ",-1.", ",98000", ",-0.", ",98600"), 0, "projected metres"),
        ("failed-geocode.csv", (), 0, "West is 4,096 km from the other places. A geocoder"),
        ("price-zero.csv", (), 0, "line 5: the price is 0"),
        ("hidden-row.xlsx", (), 0, "row 6 (Closed) is hidden or filtered out, and was used"),
        ("uncomputed-formula.xlsx", (), 2, "row 5: price is the formula =50+5, which was never computed"),
        ("roads-island.csv", (), 0, "to South and back, so no plan goes there"),
        ("roads-qgis.csv", (), 0, "about 1,000 times the straight lines"),
        ("roads-qneat.csv", (), 0, "--distance-unit m"),
        ("roads-ors.csv", ("DIST_KM", "distance (min)"), 2, "no distance"),
        ("roads-ors.csv", ("FROM_ID,TO_ID", "a,b"), 2, "must have the columns from, to and distance"),
        ("roads-clean.csv", ("230", "23"), 0, "North to South is 23 km by road, but 160 km in a straight line"),
        ("roads-clean.csv", ("South", "Suoth"), 2, "Did you mean Suoth?"),
        ("scaled.tsp", (), 2, "line 5: SCALE: 1000 changes the problem"),
        ("salesmen.tsp", (), 2, "SALESMEN: 3"),
        ("salesmen.tsp", ("SALESMEN", "MAX_LENGTH"), 2, "MAX_LENGTH: 3"),
        ("salesmen.tsp", ("SALESMEN: 3", "COLOUR: red"), 0, "COLOUR is unknown"),
    ],
)
def test_a_doubtful_file_is_warned_of_or_refused(name, edits, code, message):
    done = cli("convert", *(edited(name, *edits) if edits else words_for(name)))
    assert done.code == code and message in done.err, done.err


@pytest.mark.parametrize("gap", ["null", "", "NaN", "inf", "-", "#N/A", "-1", "999999", "1.79e308", "0", "No road"])
def test_a_gap_in_any_spelling_becomes_the_shortest_way(gap):
    done = ok("convert", *edited("roads-clean.csv", "230", gap, "240", gap))
    assert "2 pairs of places have no direct road" in done.err
    assert json.loads(done.out)["distance"] == converted(*words_for("roads-clean.csv"))["distance"]


def test_no_road_in_one_direction_is_not_mirrored_and_an_island_is_left_out():
    one_way = converted(*edited("roads-clean.csv", "North,150", "North,null"))["distance"]
    assert (one_way[0][1], one_way[1][0]) == (150, 230 + 80)
    assert converted(*words_for("roads-island.csv"), "instance.availability=[1,9]")["places"][-1] == "West"


def test_a_large_network_is_thinned_and_stays_connected(monkeypatch):
    points = np.random.default_rng(0).random((120, 2)) + np.arange(120)[:, None] // 60 * 50
    straight = np.linalg.norm(points[:, None] - points, axis=2)
    gaps = np.where((np.add.outer(*[np.arange(120)] * 2) % 7 == 3) & (straight > 0), np.inf, straight)
    monkeypatch.setattr(road_table_gaps, "EXACT_WORK", 0)
    distance, kept = road_table_gaps.complete_roads(gaps, list(map(str, range(120))), None, "")
    assert len(kept) == 120 and (distance >= straight - 1e-8).all() and (distance < straight + 3).all()


def test_a_flag_gives_the_unit_of_roads_and_may_not_contradict_them():
    for name in ("roads-qgis.csv", "roads-qneat.csv"):
        assert quietly(*words_for(name), "--distance-unit", "m") == quietly(*words_for("roads-clean.csv"))
    assert "says m, but --distance-unit is km" in refusal(
        "convert", *words_for("roads-metres.csv"), "--distance-unit=km"
    )


def test_stated_units_become_the_fleets_and_bare_numbers_are_the_fleets():
    imperial, metric = ["fleet.units.distance=miles", "fleet.units.load=t"], quietly(CLEAN)
    case = quietly(*edited("clean.csv", "weight", "weight (kg)"), *imperial)
    assert case["distance"][0][1] == pytest.approx(metric["distance"][0][1] / 1.609344)
    assert case["items"][0]["weight"] == 0.001
    bare = quietly(*words_for("roads-clean.csv"), *imperial)
    assert (bare["distance"][0][1], bare["items"][0]["weight"]) == (150, 1)
    assert quietly(*edited("unit-column.csv", "KG,,,9000,1", "10 kg,,,900,"))["items"][0]["weight"] == 10
    assert quietly(*edited("two-currencies.csv", "€", "₹"), "instance.price_scale=0.5")["price"][1] == [30]


def test_workbooks_in_strict_ooxml_and_with_units_in_their_formats():
    book = openpyxl.load_workbook(FILES / "hidden-row.xlsx")
    book.active.delete_rows(6)
    book.active["F4"], book.active["F4"].number_format, book.active["G2"].number_format = 9, '0 "t"', '0 "kg"'
    book.active["F3"].number_format = book.active["F5"].number_format = '#,##0_) "kg"'
    book.save(usual := io.BytesIO())
    with zipfile.ZipFile(usual) as old, zipfile.ZipFile("strict.xlsx", "w") as new:
        for name in old.namelist():
            xml = old.read(name)
            for area, part in ((b"spreadsheetml", b"main"), (b"officeDocument", b"relationships")):
                xml = xml.replace(
                    b"schemas.openxmlformats.org/%s/2006/%s" % (area, part), b"purl.oclc.org/ooxml/%s/%s" % (area, part)
                )
            new.writestr(name, xml)
    assert quietly("strict.xlsx") == quietly(CLEAN)
    book.active["E3"].number_format, book.active["E4"].number_format = "0.00 [$€-407]", "[$₹-4009] 0"
    book.save("mixed.xlsx")
    assert "row 4 has a price in ₹" in refusal("convert", "mixed.xlsx")
    book.active["A3"] = '=IF(1,"North","")'
    book.save("formula.xlsx")
    assert "row 3: market is the formula" in refusal("convert", "formula.xlsx")


def test_a_capacitated_tpp_is_a_tpp():
    head = (FILES / "scaled.tsp").read_text().replace("SCALE: 1000", "SCALE: 1").replace("EOF", "")
    for kind in ("TPP", "CTPP"):
        offers = "DEMAND_SECTION\n1\n1 2\nOFFER_SECTION\n1 0\n2 1 1 5 2\n3 0\n4 0\n"
        Path(f"{kind}.tpp").write_text(head.replace("TYPE: TSP", f"TYPE: {kind}") + offers)
    assert quietly("CTPP.tpp") == quietly("TPP.tpp")


def test_the_example_and_plain_grids_get_no_warning():
    assert quietly(ROOT / "examples/markets.csv")
    for seed, width in enumerate((1, 10, 100, 100, 1000)):
        points = np.random.default_rng(seed).uniform(0, width, (8, 2)).round(2)
        rows = [f"m{n},{x},{y},a,{'1,1,' if n else ',,1'}" for n, (x, y) in enumerate(points)]
        Path("grid.csv").write_text("\n".join(["market,x,y,item,price,available,demand", *rows]))
        assert quietly("grid.csv")


MASSES = {"kg": 1, "Kilos": 1, "t": 1000, "tonnes": 1000, "50 KG": 50, "bag (25kg)": 25, "500 g": 0.5, "quintal": 100}


def sexagesimal(degrees, sides, draw):
    minutes, seconds = divmod(round(abs(degrees) * 3600), 60)
    form = draw.choice(["{}°{}'{}\"{}", "{} {} {} {}", "{3} {0}° {1}\u2032 {2}\u2033", "{}:{}:{}{}"])
    return form.format(*divmod(minutes, 60), seconds, sides[degrees < 0])


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(40))
def test_a_table_rewritten_in_other_units_and_spellings_gives_the_same_case(seed):
    draw = random.Random(seed)
    origin = draw.randint(-6000, 6000), draw.randint(-17000, 17000)
    places = [(f"P{n}", (origin[0] + 20 * n) / 100, (origin[1] + draw.randint(0, 99)) / 100) for n in range(5)]
    plain = ["market;lat;lon;item;price;available;demand;weight"]
    layout, mark, heading = draw.choice(["column", "cells", "headings"]), draw.choice(".,"), draw.choice(list(MASSES))
    heading = heading.replace("(", "").replace(")", "")
    ends = (f" (EUR/{heading})", f" [{heading}]", " in kg") if layout == "headings" else ("", "", "")
    other = ["Supplier;Latitude;Lng;Product;UoM;Price{};Stock{};Demand{};weight_t".format(*ends)]
    for number, (name, lat, lon) in enumerate(places):
        for item in ("rice", "beans"):
            price, stock = draw.randint(1, 99) / 4, 1000 * draw.randint(1, 9)
            plain.append(f"{name};{lat};{lon};{item};" + (f"{price};{stock};;" if number else f";;{stock};1"))
            unit = heading if layout == "headings" else draw.choice(list(MASSES)) if number else "KG"
            size = MASSES.get(unit, {"KG": 1}.get(unit, 25))
            cost, count = (f"{value:.4f}".replace(".", mark) for value in (price * size, stock / size))
            if layout == "cells":
                cost, count, stock = f"€{cost} per {unit}", f"{count} x {unit}", f"{stock}kg"
            amounts = f"{cost};{count};;" if number else f";;{stock};0{mark}001"
            position = f"{sexagesimal(lat, 'NS', draw)};{sexagesimal(lon, 'EW', draw)}"
            other.append(f"{name};{position};{item};{unit * (layout == 'column')};{amounts}")
    Path("plain.csv").write_text("\n".join(plain))
    Path("other.csv").write_text("\n".join(other).replace('"', "''"))
    assert quietly("other.csv") == quietly("plain.csv")


@pytest.mark.parametrize("seed", range(30))
def test_roads_in_any_layout_and_unit_give_the_same_distances(seed):
    draw, names = random.Random(seed), ["Store", "North", "West", "South"]
    upper = np.triu([[draw.randint(200, 300) for _ in names] for _ in names], 1)
    roads, (unit, size) = upper + upper.T, draw.choice([("km", 1), ("m", 0.001), ("miles", 1.609344)])
    where, side = draw.choice(["heading", "cells", "flag"]), draw.choice([0, 1, -1])
    padding, heading = (
        draw.choice(["", "0", "-", "NaN", "null"]),
        f"distance ({unit})" if where == "heading" else "dist",
    )

    def cell(a, b):
        return padding if (a - b) * side < 0 else f"{roads[a, b] / size:.9f}" + f" {unit}" * (where == "cells")

    order = draw.sample(range(4), 4)
    lines = [[heading, *(names[b] for b in order)], *([names[a], *(cell(a, b) for b in order)] for a in order)]
    if draw.random() < 0.5:
        ends = draw.choice([("From", "To"), ("FROM_ID", "TO_ID"), ("InputID", "TargetID"), ("origin", "destination")])
        lines = [[*ends, heading], *([names[a], names[b], cell(a, b)] for a in order for b in order)]
    Path("roads.csv").write_text("\n".join(map(",".join, lines)))
    case = quietly(CLEAN, "--distances", "roads.csv", *["--distance-unit", unit] * (where == "flag"))
    assert case["distance"] == pytest.approx(roads)
