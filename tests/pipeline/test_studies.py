"""Resuming, extending and pooling, beside a Ray that the user has started."""

import itertools
import json
import shutil

import numpy as np
import pytest
from helpers import DATA, case_of, ok, refusal, rows

from analysis import open_run
from conf import InputError
from pipeline import sweep
from solver import Plan, Setting, Stop, evaluate

pytestmark = [pytest.mark.slow, pytest.mark.usefixtures("own_ray")]


def test_a_rerun_solves_only_what_is_new_and_the_folder_keeps_both():
    def run(*words):
        return ok("sweep", *words, "shipping=direct", "trace.searches=0", "report=false", "--out", "run").err

    assert "0 stored, 2 to do" in run("policy.penalty=0.1,0.2")
    before = rows("run", "SELECT cell_id, cost FROM solves ORDER BY 1")
    assert "2 stored, 0 to do" in run("policy.penalty=0.2,0.1")
    assert "2 stored, 4 to do" in run("policy.penalty=range(0.1,0.4,0.1)", "instance.markets=10,8")
    after = rows("run", "SELECT cell_id, cost FROM solves WHERE instance_markets = 10 AND penalty < 0.3 ORDER BY 1")
    assert after == before and len(rows("run", "FROM results")) == 6


def test_an_edited_file_is_a_new_case_and_a_moved_one_is_not(tmp_path):
    case = json.loads((DATA / "cases/trucks-7-2.json").read_text())
    for name, demand, todo in (("a.json", 40, 2), ("b.json", 40, 0), ("a.json", 41, 2)):
        case["items"][0]["demand"] = demand
        (tmp_path / name).write_text(json.dumps(case))
        said = ok("sweep", name, "report=false", "--out", "run").err
        assert f" {todo} to do" in said and ("results for 2 versions" in said) == (demand == 41)
    shutil.move("run", "moved")
    found = rows("moved", "SELECT instance, revision, demand FROM results ORDER BY 2")
    assert [tuple(row.values()) for row in found] == [("trucks-7-2", 1, 95), ("trucks-7-2", 2, 96)]


def test_a_folder_of_other_files_is_never_written_over(tmp_path):
    (tmp_path / "report.html").write_text("mine")
    assert "is not a run folder" in refusal("sweep", "--out", tmp_path)
    assert "is a file" in refusal("sweep", "--out", "report.html")
    assert "is not a run folder" in refusal("report", tmp_path)
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("report.html", "mine")]


@pytest.mark.parametrize(
    ("words", "cells", "searches"),
    [
        ("policy.cap=range(0,1000) policy.penalty=1,2 shipping=direct", "2,000", 2),
        ("shipping=direct,along,best", 3, 2),
        ("risk.measure=credibility,necessity risk.alpha=0.8,0.9 shipping=along", 4, 3),
        ("substitution.own=0,0.001,0.002 shipping=direct", 3, 1),
        ("fleet=classic policy.penalty=0,1 risk.measure=crisp,necessity", 4, 1),
        ("policy.max_emission=900 policy.cap=900,950 policy.penalty=1,2 policy.credit=0.5 shipping=direct", 4, 1),
    ],
)
def test_equivalent_cells_are_solved_once(words, cells, searches):
    assert f"{cells} cells need {searches} search" in ok("sweep", *words.split(), "trace.searches=0", "--dry-run").out


@pytest.fixture(
    scope="module",
    params=[("qiga", 0.002, 1), ("sga", 0.01, 2), pytest.param(("qiga", 0.1, 3), marks=pytest.mark.slow)],
    ids=str,
)
def pooled(request, tmp_path_factory):
    """A seeded grid, searched so weakly that only pooling can make its curves monotone."""
    solver, effort, seed = request.param
    draw = np.random.default_rng(seed)

    def axis(low, high, count):
        return ",".join(map(str, draw.uniform(low, high, count).round(2)))

    case = ["instance.markets=14", f"instance.seed={seed}"]
    words = [f"policy.cap={axis(1500, 3500, 3)}", f"policy.penalty=0,{axis(0, 5, 3)}", "policy.credit=null,0,2"]
    words += [
        f"policy.max_emission=null,{axis(1500, 3000, 2)}",
        "risk.measure=credibility",
        f"risk.alpha={axis(0, 1, 3)}",
    ]
    folder = tmp_path_factory.mktemp("pooled")
    sweep(*case, *words, f"solver={solver}", f"solver.effort={effort}", "trace.searches=12", "report=false", out=folder)
    return folder, case_of(*case)


def steps(folder, view, axis, outcome, where="true"):
    """The changes of an outcome between neighbours along an axis. A cell without a plan pays without end."""
    others = ", ".join({"cap", "penalty", "credit_given", "max_emission", "alpha"} - {axis})
    series = rows(
        folder, f"SELECT list({outcome} ORDER BY {axis} NULLS LAST) v FROM {view} WHERE {where} GROUP BY {others}"
    )
    return np.array([(b or 1e99) - (a or 1e99) for row in series for a, b in itertools.pairwise(row["v"])])


def test_pooled_curves_are_monotone(pooled):
    folder, _ = pooled
    assert steps(folder, "results", "cap", "paid_cost").max() <= 1e-6
    assert steps(folder, "results", "max_emission", "paid_cost").max() <= 1e-6
    assert steps(folder, "results", "alpha", "paid_cost").min() >= -1e-6
    assert steps(folder, "results", "penalty", "emission", "credit_given IS NULL").max() <= 1e-6


def test_no_result_is_worse_than_its_own_solve_and_some_are_better(pooled):
    gains = "SELECT coalesce(s.paid_cost, 1e99) - coalesce(r.paid_cost, 1e99) g "
    gains += "FROM results r JOIN solves s USING (cell_id)"
    found = [row["g"] for row in rows(pooled[0], gains)]
    assert len(found) == 324 and min(found) >= -1e-6 and max(found) > 0.01


def test_every_pooled_plan_passes_the_evaluator_under_its_new_setting(pooled):
    folder, case = pooled
    found = rows(
        folder,
        """FROM results JOIN (
            SELECT cell_id, list((place, travel_vehicle, goods_vehicle, bought) ORDER BY position) AS route
            FROM stops LEFT JOIN (SELECT cell_id, position, list((item, units)) bought FROM purchases GROUP BY ALL)
            USING (cell_id, position) GROUP BY 1
        ) USING (cell_id)""",
    )
    assert len(found) > 100
    for row in found:
        plan = Plan(row["shipped"], tuple(Stop(*stop[:3], dict(stop[3] or ())) for stop in row["route"]))
        terms = {name: row[name] for name in Setting.__annotations__ if name != "ban"}
        figures = evaluate(case, Setting(**terms), plan)
        for name in ("cost", "emission", "carbon_cost", "paid_cost"):
            assert row[name] == pytest.approx(getattr(figures, name), abs=1e-6)


def test_exact_cells_are_optimal_with_their_own_bound_whatever_the_cap():
    words = ["solver=exact", "shipping=direct", "policy.penalty=1", "policy.cap=0,500", "policy.max_emission=null,429"]
    sweep(*words, "report=false", files=DATA / "cases/bent-6-2.json", out="run")
    found = rows("run", "SELECT status, paid_cost, lower_bound FROM results ORDER BY max_emission, cap")
    assert [row["status"] for row in found] == ["infeasible", "infeasible", "optimal", "optimal"]
    assert found[2]["lower_bound"] == found[2]["paid_cost"] == pytest.approx(found[3]["lower_bound"] + 500)


def test_the_python_calls_leave_the_users_ray_running():
    import ray

    folder = sweep("policy.penalty=0,1", "fleet.goods_vehicles.type-1.cost.fixed=7.5,99", "report=false")
    query = "SELECT fleet_goods_vehicles_type_1_cost_fixed, count(*) FROM results GROUP BY 1 ORDER BY min(cost)"
    assert open_run(folder).sql(query).fetchall() == [(7.5, 2), (99, 2)]
    assert ray.is_initialized()
    with pytest.raises(InputError, match=r"risk\.alpha"):
        sweep("risk.alpha=2")
