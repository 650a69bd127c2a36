import json

import pyarrow.parquet as pq
import pytest
from helpers import cli, ok, refusal, rows

AXES = [
    "policy.cap=1000,1300",
    "policy.penalty=0.5,2",
    "policy.credit=0",
    "instance.availability=[1,2],[40,100]",
    "risk.measure=necessity",
    "risk.alpha=0,1",
    "substitution.own=0,0.1",
    "trace.searches=0",
]


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    folder = tmp_path_factory.mktemp("sweep") / "a=5 [1]'s"
    assert f"Report: {folder}/report.html" in ok("sweep", *AXES, "--out", folder).out
    return folder


def test_cells_without_enough_stock_are_infeasible_and_the_rest_are_solved(run):
    found = rows(
        run, "SELECT availability_low, status, count(*) n, min(reason) why FROM results GROUP BY ALL ORDER BY 1"
    )
    assert [(row["status"], row["n"]) for row in found] == [("infeasible", 16), ("feasible", 16)]
    assert "rice is short" in found[0]["why"] and found[1]["why"] is None


def test_a_cells_own_solve_is_what_the_solve_command_gives(run):
    settings = ["policy.cap=1000", "policy.penalty=2", "policy.credit=0", "risk.measure=necessity", "risk.alpha=1"]
    alone = json.loads(ok("solve", *settings, "substitution.own=0.1", "--json").out)
    (row,) = rows(
        run, "FROM solves WHERE (cap, penalty, alpha, own_elasticity, availability_low) = (1000, 2, 1, 0.1, 40)"
    )
    for name in ("cost", "emission", "carbon_cost", "paid_cost"):
        assert row[name] == pytest.approx(alone[name], rel=1e-12)


def test_stops_and_purchases_add_up_to_their_cell(run):
    found = rows(
        run,
        """SELECT * FROM results
        JOIN (SELECT cell_id, sum(cost) c, sum(emission) e, max(position) n FROM stops GROUP BY 1) USING (cell_id)
        JOIN (SELECT cell_id, sum(cost) bill, sum(units) units FROM purchases GROUP BY 1) USING (cell_id)""",
    )
    assert len(found) == 16
    for row in found:
        sums = [row["c"], row["e"], row["n"] - 1, row["bill"], row["units"]]
        assert sums == pytest.approx(
            [row[k] for k in ("cost", "emission", "markets_visited", "purchase_cost", "demand")]
        )


def test_the_folder_is_plain_zstd_parquet(run):
    assert pq.read_table(run / "tables/results.parquet", partitioning=None).num_rows == 32
    for path in run.glob("*/*.parquet"):
        metadata = pq.read_metadata(path)
        assert not metadata.num_rows or metadata.row_group(0).column(0).compression == "ZSTD"


def test_sql_prints_a_table_csv_or_json(run, tmp_path):
    query = "SELECT cap, count(*) AS n FROM results GROUP BY 1 ORDER BY 1"
    assert ok("sql", run, query).out.split() == ["cap", "n", "----", "--", "1000", "16", "1300", "16"]
    assert json.loads(ok("sql", run, query, "--format", "json").out) == [{"cap": 1000, "n": 16}, {"cap": 1300, "n": 16}]
    ok("sql", run, query, "--output", "caps.csv")
    assert "nothing" in refusal("sql", run, "SELECT nothing FROM results", "--output", "caps.csv")
    assert (tmp_path / "caps.csv").read_text() == "cap,n\n1000.0,16\n1300.0,16\n"


def test_the_report_has_a_route_but_no_chart_of_an_axis_with_two_values(run):
    charts = [path.name for path in (run / "figures").glob("*.svg")]
    assert "route.svg" in charts
    assert [name for name in charts if name.startswith(("paid_cost-", "emission-"))] == []


def test_a_dry_run_shows_the_axes_and_writes_nothing(tmp_path):
    shown = ok("sweep", "study=demo", "policy.cap=1,2", "--dry-run").out
    assert "2 values: 1, 2" in shown and "720 cells" in shown and not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("word", "message"),
    [
        ("policy.penality=1", "Did you mean policy.penalty?"),
        ("cap=1", "Did you mean policy.cap?"),
        ("risk.alpha=0.5,1.5", "risk.alpha must be a number from 0 to 1, not 1.5"),
        ("policy.penalty=-1", "policy.penalty must be a number of at least 0"),
        ("missing.tsp", "missing.tsp: no such file"),
        ("study=dmeo", "Did you mean demo?"),
    ],
)
def test_bad_input_is_refused_before_anything_is_written(word, message, tmp_path):
    assert message in refusal("sweep", word)
    assert not list(tmp_path.iterdir())


def test_an_axis_without_effect_gets_a_warning():
    assert "risk.alpha has no effect: risk.measure is crisp" in cli("sweep", "risk.alpha=0,1", "--dry-run").err
