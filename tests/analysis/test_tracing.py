"""Answers that must not depend on the grid that was typed."""

import json
import re
import shlex
import shutil
from pathlib import Path

import pytest
from helpers import DATA, ROOT, ask, case_of, ok, refusal, rows

from pipeline import sweep
from pipeline.cells.repeats import MOST_REPEATS
from solver import Options, Setting, solve

pytestmark = [pytest.mark.slow, pytest.mark.usefixtures("own_ray")]
SMALL = DATA / "cases/trucks-7-2.json"
DIRECT = ["shipping=direct", "report=false"]


def searches(folder):
    return rows(folder, f"SELECT count(*) n FROM '{folder}/searches/*.parquet' WHERE passed_by IS NULL")[0]["n"]


def test_a_cut_is_measured_from_the_baseline_though_no_low_price_was_typed():
    folder = sweep("policy.penalty=2,3,4,5", "report=false", files=ROOT / "examples/markets.csv")
    (cut,) = ask(folder, "price_for_cut", "cut=0.1")
    assert (round(cut["price"], 4), cut["searched"]) == (0.2929, True)
    assert {round(row["baseline_emission"], 2) for row in rows(folder, "FROM results")} == {139.94}


def test_steps_below_the_prices_typed_are_found():
    words = ["study=freight", "policy.penalty=0.45,0.5,0.75,1", "fleet.daily_distance=200", "seed=0", "report=false"]
    (cut,) = ask(sweep(*words), "price_for_cut", "cut=0.5")
    assert (cut["price"], cut["achieved"]) == pytest.approx((0.4385, 0.6), abs=0.001)


def test_steps_between_the_prices_typed_are_found():
    (cut,) = ask(sweep("policy.penalty=0,1,2,3", *DIRECT), "price_for_cut", "cut=0.1")
    assert round(cut["price"], 4) == 0.8673


def test_a_market_counts_from_the_baselines_and_knows_the_plans_under_limits():
    folder = sweep("study=permit_market", "policy.penalty=range(0.3,1.55,0.1)", "report=false")
    deep, middling, mild = (ask(folder, "market", f"total_cap={cap}")[0] for cap in (7000, 9000, 10000))
    assert (round(deep["baseline_emission"]), round(deep["abatement_cost"]), deep["searched"]) == (10240, 717, True)
    assert (middling["saving"], mild["saving"]) == pytest.approx((127.7, 23.8), abs=3)
    assert "cleanest plans known emit" in refusal("market", folder, "--total-cap", 100)


def test_any_two_grids_give_the_same_curves_and_a_second_grid_needs_no_search():
    one = sweep("policy.penalty=5,6", *DIRECT, files=SMALL, out="one")
    other = sweep("policy.max_emission=150,200", "policy.cap=100,9999", "policy.penalty=0.1", *DIRECT, files=SMALL)
    for query in ("abatement", "frontier"):
        assert ask(one, query) == ask(other, query)
    before = searches(one), rows(one, "FROM solves ORDER BY 1")
    assert " 0 to do" in ok("sweep", SMALL, "policy.penalty=range(0,5,0.01)", *DIRECT, "--out", one).err
    assert (searches(one), rows(one, "FROM solves WHERE penalty >= 5 ORDER BY 1")) == before


def test_cells_read_off_a_trace_take_the_best_of_all_its_plans():
    words = ["policy.cap=0,120,170,999", "policy.penalty=0,0.7,4", "policy.credit=null,0,2", "risk.measure=credibility"]
    words += ["policy.max_emission=null,1,90,140", "risk.alpha=range(0,1.01,0.025)", "shipping=direct,along,best"]
    folder = sweep(*words, "solver.effort=0.2", "trace.tolerance=0.01", "report=false", files=SMALL)
    worst = rows(
        folder,
        """SELECT max(abs(coalesce(paid_cost, 0) - coalesce(least, 0))) AS paid,
            max(abs(baseline_cost - free)) AS baseline, count(baseline_cost) AS cells
        FROM results JOIN (
            SELECT cell_id, min(worth) AS free,
                min(worth + carbon_bill(p.emission, cap, penalty, credit)) FILTER (allowed) AS least
            FROM results JOIN pool_plans AS p USING (pool_id), (
                SELECT within_limit(p.emission, max_emission) AS allowed,
                    at_stance(p.cost_low, p.cost_mode, p.cost_high, stance(measure, alpha)) AS worth
            )
            GROUP BY cell_id
        ) USING (cell_id)""",
    )
    assert worst == [{"paid": pytest.approx(0, abs=1e-7), "baseline": pytest.approx(0, abs=1e-7), "cells": 17_712}]
    ways = "SELECT min(paid_cost) FILTER (shipping = 'best') - min(paid_cost) FILTER (shipping <> 'best') AS gap"
    gaps = rows(folder, f"{ways} FROM results GROUP BY cap, penalty, credit_given, max_emission, alpha")
    assert max(abs(row["gap"] or 0) for row in gaps) < 1e-7
    statuses = rows(folder, "SELECT DISTINCT status, own_search, seconds FROM solves WHERE max_emission = 1")
    assert statuses == [{"status": "infeasible", "own_search": False, "seconds": 0}]


def test_a_trace_that_runs_out_says_so_and_its_doubtful_cells_are_searched():
    words = ["policy.penalty=0,0.3", "shipping=direct", "trace.searches=5"]
    assert "up to 5 searches" in ok("sweep", *words, "--dry-run").out
    folder = sweep(*words, out="run")
    assert [row["own_search"] for row in rows(folder, "FROM solves ORDER BY penalty")] == [False, True]
    assert not all(row["searched"] for row in ask(folder, "abatement")) and not ask(folder, "frontier")[0]["searched"]
    status = ok("status", folder).out
    for text in (status, Path(folder, "report.html").read_text()):
        assert "ran out of its budget of 5 searches" in text
    ok(*shlex.split(status.splitlines()[-1])[1:])
    assert all(row["searched"] for row in ask(folder, "abatement")) and "ran out" not in ok("status", folder).out


def test_without_tracing_each_cell_is_searched_and_still_has_its_baseline():
    folder = sweep("policy.penalty=2,3,4,5", "trace.searches=0", "report=false", files=ROOT / "examples/markets.csv")
    found = rows(folder, "SELECT DISTINCT own_search, round(baseline_emission, 2) AS baseline FROM solves")
    assert found == [{"own_search": True, "baseline": 139.94}] and searches(folder) == 10 + 2 * MOST_REPEATS
    assert ask(folder, "price_for_cut", "cut=0.1")[0]["searched"] is False


def test_seeds_and_solvers_alone_trace_nothing_and_solvers_are_compared_on_their_own_searches():
    assert "4 cells need 4 searches:" in ok("sweep", "seed=0,1", "solver=qiga,sga", *DIRECT, "--dry-run").out
    words = ["policy.penalty=0,1", "solver=qiga,sga", "trace.searches=20", *DIRECT]
    assert "4 cells need 4 searches and 2 traces" in ok("sweep", *words, "--dry-run").out
    assert [row["runs"] for row in ask(sweep(*words), "solver_summary")] == [2, 2]
    assert "trace" not in ok("sweep", "study=paper_figure7", "--dry-run").out


def test_a_second_policy_in_a_later_sweep_gets_the_pool_traced():
    assert "1 search:" in ok("sweep", SMALL, "policy.penalty=1", *DIRECT, "--out", "run").err
    assert "1 trace:" in ok("sweep", SMALL, "policy.penalty=2", *DIRECT, "--out", "run").err
    assert rows("run", "SELECT count(baseline_cost) n FROM results") == [{"n": 2}]


def test_an_exact_trace_proves_every_flat_price_and_other_cells_get_their_own_proof():
    words = ["solver=exact", "policy.penalty=range(0,3,0.01)", *DIRECT]
    folder = sweep(*words, files=SMALL)
    sweep(*words, "policy.penalty=4", "policy.cap=150", "policy.credit=0", files=SMALL)
    found = rows(folder, "FROM solves ORDER BY penalty")
    assert {row["status"] for row in found} == {"optimal"} and sum(row["own_search"] for row in found) < 30
    for row in found[::100]:
        setting = Setting(row["cap"], row["penalty"], row["credit"], shipping="direct")
        best = solve(case_of(SMALL), setting, Options("exact"))
        assert row["lower_bound"] == row["paid_cost"] == pytest.approx(best.figures.paid_cost)


def test_a_format_1_folder_says_how_to_trace_it_and_that_works(tmp_path):
    shutil.copytree(DATA / "run-format-1", "moved")
    shutil.copytree(DATA / "cases", "cases")
    cells = rows("moved", "SELECT cell_id, status FROM results ORDER BY 1")
    assert "curves were not traced" in Path(ok("report", "moved").out.strip()).read_text()
    assert json.loads(Path("moved/greentpp.json").read_text()) == {"format": 1}
    ok(*shlex.split(ok("status", "moved").out.splitlines()[-1])[1:])
    assert rows("moved", "SELECT cell_id, status FROM results ORDER BY 1") == cells
    assert [row["state"] for row in ask("moved", "traces")] == ["traced"]
    assert json.loads(Path("moved/greentpp.json").read_text()) == {"format": 3}


def test_two_grids_in_one_folder_are_each_reported_as_a_grid():
    for caps, penalties in (("1200,1400", "1,2"), ("1600,1800", "3,4")):
        sweep(f"policy.cap={caps}", f"policy.penalty={penalties}", "policy.credit=0", *DIRECT, out="run")
    assert [(row["study"], row["value"]) for row in ask("run", "curve", "axis=cap")] == [
        *((1, 1200), (1, 1400), (2, 1600), (2, 1800))
    ]
    assert {(row["study"], row["method"], row["cells"]) for row in ask("run", "sensitivity")} == {
        *((1, "sobol", 4), (2, "sobol", 4))
    }
    assert len(ask("run", "curve", "axis=cap", "study=1")) == 2 and len(ask("run", "price_for_cut", "cut=0.1")) == 1
    page = Path(ok("report", "run").out.strip()).read_text()
    assert "Cap and penalty (study 1)" in page and "Cap and penalty (study 2)" in page and "aired" not in page
    sweep("policy.cap=1200,1400,1600,1800", "policy.penalty=1,2,3,4", "policy.credit=0", *DIRECT, out="run")
    assert {(row.get("study"), row["cells"]) for row in ask("run", "sensitivity")} == {(None, 16)}


def test_the_reference_cell_is_where_the_policy_bites():
    folder = sweep("policy.cap=1100,1500,1700,1900,2100", "policy.penalty=0,1,3", "policy.credit=0", "shipping=direct")
    (cell,) = ask(folder, "reference")
    assert cell["cap"] == 1100 and cell["emission"] < cell["baseline_emission"]
    assert re.search(r"where the policy bites.*emits [\d.]+% less", Path(folder, "report.html").read_text())


def test_firms_whose_fleets_count_in_different_units_share_no_market():
    for name, unit in (("a", "kg"), ("b", "t")):
        Path(f"{name}.json").write_text(
            json.dumps(json.loads(SMALL.read_text()) | {"name": name, "units": {"emission": unit}})
        )
    folder = sweep("policy.penalty=0,1", *DIRECT, files=["a.json", "b.json"])
    assert "emission in kg; b has" in refusal("market", folder, "--total-cap", 300)
    assert "different units" in refusal("sql", folder, "market", "total_cap=300")
