"""A control character in a user's text is written out, wherever that text is shown."""

import json
import re
from pathlib import Path
from xml.etree import ElementTree

import openpyxl
import pytest
from helpers import ROOT, converted, ok

from analysis.report import charts
from pipeline import sweep

CONTROL = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\uffff]")


@pytest.mark.parametrize("letter", "\x00\x01\x0b\x1b\x7f\x85\u2028\ud800\ufffe\uffff", ids=ascii)
def test_a_chart_writes_it_out_in_labels_legends_titles_and_tips(letter):
    text = f"a{letter}b"
    svg = charts.to_svg(charts.lines([charts.Point(text, 1, text, text)], text, text, legend=text), "chart")
    assert list(ElementTree.fromstring(svg).itertext()).count(ascii(text)[1:-1]) == 6


@pytest.mark.parametrize("letter", "\t\n\r", ids=ascii)
def test_a_chart_takes_white_space_too(letter):
    text = f"a{letter}b"
    svg = charts.to_svg(charts.lines([charts.Point(text, 1, text, text)], text, text, legend=text), "chart")
    assert charts.to_png(svg).startswith(b"\x89PNG")


def test_a_map_writes_it_out():
    Path("m.csv").write_text((ROOT / "examples/markets.csv").read_text().replace("Kolkata", "Kol\x01kata"))
    for name in ("map.svg", "map.png"):
        ok("solve", "m.csv", "solver.effort=0.1", "--map", name)
    assert r"Kol\x01kata depot" in ElementTree.parse("map.svg").getroot().itertext()
    assert Path("map.png").read_bytes().startswith(b"\x89PNG")


def test_a_report_has_none_from_any_source(own_ray):
    case = converted(ROOT / "examples/markets.csv")
    case["places"] = [f"{place}\x01" for place in case["places"]]
    for named in (case, *case["items"], *case["travel_vehicles"], *case["goods_vehicles"]):
        named["name"] += "\x02\uffff"
    case["units"]["money"] += "\x03"
    Path("c\x04.json").write_text(json.dumps(case))
    texts = ["report.title='T\x05'", "report.question='Q\x1b'", "report.sources=['S\x06']"]
    run = Path(sweep("policy.penalty=0,1", "solver.effort=0.1", *texts, files="c\x04.json"))
    page = (run / "report.html").read_text()
    assert not CONTROL.search(page) and r"T\x05" in page and r"Kolkata depot\x01" in page
    assert [ElementTree.parse(figure) for figure in run.glob("figures/*.svg")]
    cells = [cell for sheet in openpyxl.load_workbook(run / "tables.xlsx") for row in sheet.values for cell in row]
    assert any(str(cell).startswith("Kolkata depot") for cell in cells)
