"""Axes that are varied one at a time, from the cells of the sweep to the report."""

import json
import re
import shlex
import shutil
from pathlib import Path

import pytest
from helpers import DATA, ask, ok, refusal, rows

from pipeline.cells.grid import Grid
from pipeline.config.study import read_study
from pipeline.inputs.reading import Reading

pytestmark = pytest.mark.slow

SMALL = ["fleet=freight", "instance.markets=3", "instance.weight=100", "shipping=direct", "solver=exact"]
SMALL += ["trace.searches=0", "cluster.workers=1", "report=false"]
POLICIES = ["policy.penalty=0,0.2,0.5", "policy.toll=0,0.2,0.4", "policy.ban=[],['*-diesel']"]
LISTED = "design.alternatives=[policy.penalty,policy.toll,policy.ban]"
GRID = "fleet.energy.power.emission"


def cells_of(*words):
    (cells,) = Grid(read_study([], words, None, Reading())).chunks()
    return cells


def settings(words, *keys):
    return list(zip(*(cells_of(*words.split()).values[key].tolist() for key in keys), strict=True))


def test_alternatives_move_one_at_a_time_and_cross_the_other_axes():
    words = "policy.penalty=1,0,2 policy.toll=0,3 seed=0,1 design.alternatives=[policy.penalty,policy.toll]"
    found = settings(words, "policy.penalty", "policy.toll", "seed")
    assert sorted(found) == [(*policy, seed) for policy in [(0, 0), (0, 3), (1, 0), (2, 0)] for seed in (0, 1)]


def test_a_zipped_key_brings_its_group_and_no_cell_is_added_unasked():
    words = "policy.penalty=1,2 policy.cap=10,20 policy.toll=3 design.zip=[policy.cap,policy.penalty]"
    found = settings(
        f"{words} design.alternatives=[policy.cap,policy.toll]", "policy.penalty", "policy.cap", "policy.toll"
    )
    assert found == [(1, 10, 0), (2, 20, 0), (0, 0, 3)]


@pytest.mark.parametrize(
    ("base", "axis"),
    [
        ("fleet=freight", "fleet.energy.fuel.price=1.3,2"),
        ("fleet=freight", "fleet.daily_distance=200,400"),
        ("seed=0", "fleet=paper,freight"),
        ("seed=0", "solver.effort=1,2"),
        ("seed=0", "instance.availability=[40,100],[50,60]"),
        ("seed=0", "coverage=[power,fuel],[fuel]"),
        ("substitution.own_price=-0.5", "substitution.pass_through=1,0.5"),
    ],
)
def test_each_cell_has_the_id_that_it_has_when_its_axis_is_swept_alone(base, axis):
    both = cells_of(base, axis, "policy.penalty=0,1", f"design.alternatives=[{axis.partition('=')[0]},policy.penalty]")
    apart = {*cells_of(base, axis).cell, *cells_of(base, "policy.penalty=0,1").cell}
    assert sorted(both.cell) == sorted(apart) and len(apart) == 3


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("design.alternatives=[policy.toll]", "has no values"),
        ("policy.toll=1,2 design.alternatives=[policy.toll,policy.toll]", "twice"),
        ("policy.toll=interval(0,1) design.samples=4 design.alternatives=[policy.toll]", "is sampled"),
        ("policy.toll=1,2 seed=1,2 design.zip=[policy.toll,seed] design.alternatives=[policy.toll,seed]", "are zipped"),
        ("fleet=paper,freight fleet.daily_distance=1,2 design.alternatives=[fleet.daily_distance]", "200 in others"),
        ("design.alternatives=[instance]", "input files"),
    ],
)
def test_bad_alternatives_are_refused_with_their_cause(words, message):
    assert message in refusal("sweep", *words.split(), "--dry-run")


def test_solve_does_not_combine_alternatives():
    words = ["policy.toll=1", "policy.penalty=1", "design.alternatives=[policy.toll,policy.penalty]"]
    assert "several cells" in refusal("solve", *words)


@pytest.fixture(scope="module")
def run(own_ray, tmp_path_factory):
    folder = tmp_path_factory.mktemp("alternatives") / "run"
    ok("sweep", *SMALL, *POLICIES, LISTED, f"{GRID}=0.1,0.363", "--out", folder)
    return folder


def test_each_alternative_has_its_whole_curve_from_no_policy(run):
    curves = {axis: ask(run, "curve", f"axis={axis}") for axis in ("penalty", "toll", "ban")}
    values = {axis: [row["value"] for row in curve] for axis, curve in curves.items()}
    assert values == {"penalty": [0, 0.2, 0.5], "toll": [0, 0.2, 0.4], "ban": ["none", "*-diesel"]}
    assert len({curve[0]["paid_cost"] for curve in curves.values()}) == 1


def test_the_alternatives_are_one_axis_of_a_complete_grid(run):
    found = {(row["axis"], row["method"]) for row in ask(run, "sensitivity")}
    assert found == {("penalty,toll,ban", "sobol"), ("fleet_energy_power_emission", "sobol")}


def test_each_grid_has_its_own_baseline(run):
    found = rows(run, "SELECT abated FROM appraisal WHERE penalty = 0 AND toll = 0 AND ban = 'none'")
    assert found == [{"abated": 0}] * 2


def test_the_report_describes_every_alternative_wherever_its_reference_is_moved(run):
    ok("report", run, "toll=0.4")
    page = (run / "report.html").read_text()
    assert all(
        re.search(f"As {axis} goes from|By {axis}, |changes with {axis}", page)
        for axis in ("carbon price", "toll", "ban")
    )
    assert "Power emission" in page and "Consumption" in page


def test_a_fleet_named_as_a_lever_gets_one_warning(run):
    assert (
        ok("sql", run, "appraisal", f"levers={GRID},penalty").err.count("policy.toll, policy.subsidy or policy.ban")
        == 1
    )
    assert "lever" not in ok("sql", run, "appraisal").err


def test_a_later_study_that_combines_them_is_a_design_of_its_own(run):
    shutil.copytree(run, "both")
    ok("sweep", *SMALL, "policy.penalty=0.2,0.5", "policy.toll=0.4", f"{GRID}=0.363", "--out", "both")
    assert {row["cells"] for row in ask("both", "sensitivity", "study=1")} == {12}
    assert [row["value"] for row in ask("both", "curve", "axis=penalty", "study=2")] == [0.2, 0.5]


def test_an_alternative_to_a_policy_is_no_state_of_the_world(own_ray):
    listed = f"design.alternatives=[policy.penalty,{GRID}]"
    ok("sweep", *SMALL, "policy.penalty=0,0.5", f"{GRID}=0.1", listed, "--out", "run")
    assert [row["value"] for row in ask("run", "curve", f"axis={GRID}")] == [0.1, 0.363]
    ok("report", "run")
    assert "states of the world" not in Path("run/report.html").read_text()


def test_a_released_folder_has_no_toll_and_the_energy_that_its_fleet_included(own_ray):
    shutil.copytree(DATA / "run-format-2-moved-demand", "run")
    (command,) = [json.loads(path.read_text())["command"] for path in Path("run/studies").glob("*.json")]
    ok(*shlex.split(command)[1:], "trace.searches=0", "policy.toll=1", "fleet.energy.fuel.price=2")
    assert len(ask("run", "curve", "axis=penalty", "study=1")) == 2
    found = rows("run", "SELECT DISTINCT toll, fleet_energy_fuel_price AS price FROM results ORDER BY toll")
    assert found == [{"toll": 0, "price": 1.3}, {"toll": 1, "price": 2}]
