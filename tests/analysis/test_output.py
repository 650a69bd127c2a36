"""What leaves a run folder: files, text on any terminal, and stored cells."""

import io
import json
import os
import shutil
import subprocess
from datetime import UTC, date, datetime
from decimal import Decimal
from pathlib import Path

import openpyxl
import pyarrow.parquet as pq
import pytest
from helpers import DATA, GREENTPP, ROOT, cli, converted, ok, refusal, rows

from analysis.output.files import write_workbook
from analysis.report.charts import undrawable
from analysis.report.workbook import fitted
from conf import InputError
from pipeline import sweep


@pytest.fixture(scope="module")
def run(tmp_path_factory, own_ray):
    """Its input files and its fleet are gone."""
    folder = tmp_path_factory.mktemp("output")
    shutil.copytree(ROOT / "examples/conf", folder / "in")
    for name, copy in (("price-zero.csv", "t.csv"), ("roads-qgis.csv", "r.csv")):
        text = (DATA / "inputs" / name).read_text()
        (folder / "in" / copy).write_text(text.replace("West", "ঢাকা").replace("South", "=1+1"))
    words = ["fleet=lorries", "policy.penalty=0,1", "fleet.goods_vehicles.lorry.cost={fixed:3},{fixed:9}"]
    where = {"files": folder / "in/t.csv", "distances": folder / "in/r.csv", "config_dir": folder / "in"}
    sweep(*words, "solver.effort=0.1", out=folder / "run", distance_unit="m", **where)
    shutil.rmtree(folder / "in")
    return folder / "run"


def test_input_warnings_reach_the_report_and_the_status(run):
    for text in ((run / "report.html").read_text(), ok("status", run).out):
        assert "line 5: the price is 0" in text


def test_a_file_has_the_format_that_its_name_says_and_text_stays_text(run):
    query, places = "SELECT DISTINCT place, 1.5 AS n FROM places ORDER BY 1", ["=1+1", "North", "Store", "ঢাকা"]
    for suffix in ("parquet", "xlsx", "csv", "tsv"):
        ok("sql", run, query, "--output", f"x.{suffix}")
    assert pq.read_table("x.parquet")["place"].to_pylist() == places
    cells = list(openpyxl.load_workbook("x.xlsx").active.iter_rows(min_row=2))
    assert [(name.value, name.data_type, number.value) for name, number in cells] == [(p, "s", 1.5) for p in places]
    assert Path("x.csv").read_text().startswith("\ufeffplace,n\n'=1+1,1.5") and "\t" in Path("x.tsv").read_text()
    assert "not written" in refusal("sql", run, query, "--output", "x.xls")
    assert "--format csv" in refusal("sql", run, query, "--output", "x.parquet", "--format", "csv")


def through_a_workbook(columns, table):
    write_workbook({"sheet": (columns, table)}, file := io.BytesIO())
    return [list(row) for row in openpyxl.load_workbook(file).active.values]


def test_a_table_past_a_limit_of_excel_is_refused_and_an_older_file_stays(run, monkeypatch):
    assert len(through_a_workbook(["c"] * 16_384, [])[0]) == 16_384
    assert through_a_workbook(["c"], [["x" * 32_767]])[1] == ["x" * 32_767]
    with pytest.raises(InputError, match="16,384 columns, and there are 16,385"):
        through_a_workbook(["c"] * 16_385, [])
    monkeypatch.setattr("analysis.output.files.SHEET_ROWS", 3)
    ok("sql", run, "FROM range(2)", "--output", "x.xlsx")
    before = Path("x.xlsx").read_bytes()
    assert "3 rows" in refusal("sql", run, "FROM range(3)", "--output", "x.xlsx")
    for text in ("repeat('x', 32768)", "repeat('🚚', 16384)"):
        assert "32,767 characters" in refusal("sql", run, f"SELECT {text}", "--output", "x.xlsx")
    assert Path("x.xlsx").read_bytes() == before


def test_a_report_cuts_a_table_that_excel_cannot_hold_and_says_so(monkeypatch):
    monkeypatch.setattr("analysis.report.workbook.SHEET_ROWS", 3)
    header, first, last = through_a_workbook(*fitted(["c"] * 20_000, [["x" * 40_000], [2], [3]]))
    assert len(header) == 16_384 and header[-1] == "(cut: 20,000 columns are too many for a sheet)"
    assert first[0] == "x" * 1000 + " (cut: too long for a cell)" and last[0].startswith("(cut: 3 rows")


@pytest.mark.parametrize(
    ("value", "stored"),
    [
        ("Bard\x01haman\udc80\uffff", "Bard\ufffdhaman\ufffd\ufffd"),
        ("a\tb\nc", "a\tb\nc"),
        ("_x0041_", "_x005F_x0041_"),
        (10**15 - 1, 10**15 - 1),
        (10**15 + 1, "1000000000000001"),
        (Decimal(10**15 + 1), "1000000000000001"),
        (Decimal("1.5"), 1.5),
        (1.7e308, "1.7e+308"),
        (5e-324, "5e-324"),
        (float("nan"), "nan"),
        (date(1899, 12, 31), "1899-12-31"),
        (date(2021, 5, 15), datetime(2021, 5, 15)),
    ],
    ids=ascii,
)
def test_what_excel_would_change_or_refuse_is_written_as_text(value, stored):
    assert through_a_workbook(["c"], [[value]])[1] == [stored]


def test_a_time_with_a_zone_can_be_asked_for(run):
    (row,) = json.loads(ok("sql", run, "SELECT to_timestamp(86400) AS t, now()", "--format", "json").out)
    assert datetime.fromisoformat(row["t"]) == datetime(1970, 1, 2, tzinfo=UTC)


@pytest.mark.parametrize("encoding", ["ascii", "cp1252"])
def test_any_terminal_can_be_printed_to_and_piped_csv_keeps_its_names(run, encoding):
    for form, name in (("table", rb"\u09a2"), ("csv", "ঢাকা".encode())):
        command = [GREENTPP, "sql", run, "FROM places", "--format", form]
        assert name in subprocess.check_output(command, env=os.environ | {"PYTHONIOENCODING": encoding})


def test_letters_that_no_font_has_are_named():
    assert undrawable("<text>Dépôt \U0010ff00</text>") == ["\U0010ff00"]


@pytest.mark.parametrize(
    ("query", "message"),
    [
        ("price_for_cut cut=50", "cut=0.5"),
        ("price_for_cut cut=nan", "must be a number"),
        ("market total_cap=-1", "at least 0"),
        ('market_firms total_cap=0 fleet.goods_vehicles.lorry.cost={"fixed":3.0}', "No price reaches"),
        ("market total_cap=9 floor=2 ceiling=1", "is above"),
        ("solver_summary solvers=qgia", "such as qiga"),
        ("route plan=1 case=2", "must be a"),
        ("curve axis=nothing", "not a setting"),
    ],
)
def test_a_named_query_refuses_a_bad_parameter(run, query, message):
    assert message in refusal("sql", run, *query.split())


def test_a_stored_cell_is_printed_and_solved_anew_from_the_folder_alone(run):
    for row in rows(run, "FROM results"):
        stored = json.loads(ok("solve", run, "--cell", row["cell_id"], "--json").out)
        assert stored["paid_cost"] == pytest.approx(row["paid_cost"], abs=1e-9)
    assert "=1+1" in ok("solve", run, "--cell", row["cell_id"][:8]).out
    proven = json.loads(ok("solve", run, "--cell", row["cell_id"], "solver=exact", "--json").out)
    assert proven["status"] == "optimal" and proven["paid_cost"] == pytest.approx(row["paid_cost"])
    assert converted(run, "--cell", row["cell_id"], "instance.demand=[7]")["items"][0]["demand"] == 7
    assert "No solved cell" in refusal("solve", run, "--cell", "zz") and "--cell" in refusal("solve", run)


def test_cells_of_a_format_1_folder_and_of_generated_cases_can_be_looked_at(run):
    generated = sweep("instance.markets=4", "~fleet.travel_vehicles.bus", "substitution.own=0.1", "report=false")
    for folder in (DATA / "run-format-1", generated):
        for row in rows(folder, "FROM results")[::5]:
            done = cli("solve", folder, "--cell", row["cell_id"], "--json")
            assert json.loads(done.out)["paid_cost"] == pytest.approx(row["paid_cost"]), done.err
