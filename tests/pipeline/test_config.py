import numpy as np
import pytest
from helpers import ROOT, converted, ok, refusal

from conf import keys
from pipeline.cells.grid import Grid
from pipeline.config.study import read_study
from pipeline.inputs.reading import Reading
from solver import options
from solver.model import setting


def cells(*words, folder=None):
    (chunk,) = Grid(read_study([], words, folder, Reading())).chunks()
    return chunk.values


@pytest.fixture
def write(tmp_path):
    def write(name, text, encoding="utf-8"):
        (tmp_path / "my conf" / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / "my conf" / name).write_text(text, encoding)
        return tmp_path / "my conf"

    return write


def test_the_config_and_the_solver_agree_on_their_names():
    assert (keys.MEASURES, keys.SHIPPING) == (setting.MEASURES, setting.SHIPPING)
    assert (keys.SOLVERS, keys.OPERATORS) == (options.SOLVERS, options.OPERATORS)


@pytest.mark.parametrize("study", sorted(path.stem for path in (ROOT / "conf/study").glob("*.yaml")))
def test_every_shipped_study_is_sound(study):
    assert "cells need" in ok("sweep", f"study={study}", "--dry-run").out


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("range(0.1,0.4,0.1)", [0.1, 0.2, 0.3]),
        ("range(3,0,-1)", [3, 2, 1]),
        ("choice(1,2,1)", [1, 2]),
        ("1e-3", [0.001]),
    ],
)
def test_axes_have_exactly_the_values_that_one_would_type(text, values):
    assert cells(f"policy.penalty={text}")["policy.penalty"].tolist() == values


def test_zipped_axes_move_together_and_cross_the_others():
    found = cells("policy.cap=1,1,3", "policy.penalty=4,5,6", "seed=0,1", "design.zip=[policy.cap,policy.penalty]")
    assert (
        list(zip(found["policy.cap"], found["policy.penalty"], strict=True))
        == [(1, 4)] * 2 + [(1, 5)] * 2 + [(3, 6)] * 2
    )


@pytest.mark.parametrize("method", ["lhs", "sobol"])
def test_samples_put_one_point_in_each_stratum_and_repeat(method):
    words = ["policy.cap=interval(100,200)", "risk.alpha=interval(0,1)", "design.samples=16", f"design.method={method}"]
    found = cells(*words)
    assert (
        sorted(np.floor((found["policy.cap"] - 100) * 0.16))
        == sorted(np.floor(found["risk.alpha"] * 16))
        == list(range(16))
    )
    assert (cells(*words[::-1])["policy.cap"] == found["policy.cap"]).all()


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("policy.cap=range(5,1)", "empty axis"),
        ("fleet=glob(nothing*)", "empty axis"),
        ("policy.cap=range(0,1,0)", "step"),
        ("policy.cap=range(0,1e12)", "limit"),
        ("policy.cap=range(0,10000) seed=range(0,10000)", "100,000,000 cells"),
        ("seed=range(0,2,0.5)", "whole number"),
        ("policy.cap=nan", "must be a number"),
        ("policy.cap=${oc.env:HOME}", "interpolation"),
        ("policy.cap=(", "Hydra's grammar"),
        ("policy.cap=interval(0,1)", "design.samples"),
        ("policy.cap=1,2 seed=1,2,3 design.zip=[policy.cap,seed]", "equal length"),
        ("cluster.workers=1,2", "cannot be swept"),
        ("instance.availability=[100,10]", "low end first"),
        ("instance.demand=[1,2,3] substitution.own=0.1", "needs a pair"),
        ("substitution.pairs=[rice,weat]", "Did you mean wheat?"),
        ("fleet.daily_distanse=5", "Did you mean daily_distance?"),
        ("fleet.travel_vehicles.cra.cost.fixed=5", "Did you mean car?"),
        ("solver=qgia", "Did you mean qiga?"),
    ],
)
def test_a_bad_study_is_refused_with_its_cause(words, message):
    assert message in refusal("sweep", *words.split(), "--dry-run")


def test_a_users_study_builds_on_a_shipped_one_and_typed_keys_replace_both(write):
    folder = write(
        "study/mine.yml", "defaults: [demo]\r\nrisk:\r\n  alpha: 1\t\r\naxes:\r\n  seed: [010, 2e0]\r\n", "utf-16"
    )
    found = cells("study=mine", "policy.cap=7", "~policy.penalty", folder=folder)
    assert [sorted(set(found[key])) for key in ("risk.alpha", "seed", "policy.cap", "policy.penalty")] == [
        [1],
        [2, 10],
        [7],
        [0],
    ]
    assert len(found["seed"]) == 2 * 3 * 4


def test_hydras_own_way_of_writing_a_sweep_works(write):
    text = "# @package _global_\ndefaults:\n  - override /fleet: classic\n"
    text += "hydra:\n  sweeper:\n    params:\n      seed: 1,2,3\n"
    assert (
        "3 cells need 3 searches"
        in ok("sweep", "study=a", "--config-dir", write("study/a.yaml", text), "--dry-run").out
    )


def test_a_users_fleet_is_found_by_name_and_by_glob(write):
    folder = write("fleet/mine.yaml", "defaults: [paper]\ntravel_vehicles: {bus: null, no: {cost: {fixed: 2}}}")
    assert [v["name"] for v in converted("fleet=mine", "--config-dir", folder)["travel_vehicles"]] == [
        "car",
        "e-car",
        "no",
    ]
    assert "mine, paper" in ok("sweep", "fleet=glob(*)", "--config-dir", folder, "--dry-run").out


BOMB = "a: &a [x,x,x,x,x,x,x,x,x]\n" + "".join(
    f"{b}: &{b} [{f'*{a},' * 9}]\n" for a, b in zip("abcdefgh", "bcdefghi", strict=True)
)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("fleet: ${oc.env:HOME}", "line 1: interpolation"),
        ('fleet: "\\x24{oc.env:HOME}"', "interpolation"),
        ("hydra: {searchpath: [pkg://this]}", "hydra.searchpath is not allowed"),
        ("_target_: os.getcwd", "unknown key _target_"),
        ("seed: !!python/object/apply:os.getpid []", "tag"),
        ("defaults: [../fleet/paper]", "by name"),
        ("defaults: [missing]", "missing"),
        (BOMB, "aliases"),
        ("seed: &a [*a]", "alias"),
        ("seed: " + "[" * 5000, "nested"),
        ("seed: 1\nseed: 2", "line 2: seed is set twice"),
        ("axes: {seed: []}", "empty axis"),
        ("seed: 1:30", "whole number"),
    ],
    ids=lambda value: value[:20],
)
def test_someone_elses_study_cannot_read_the_environment_run_code_or_take_the_machine(write, text, message):
    assert message in refusal("sweep", "study=theirs", "--config-dir", write("study/theirs.yaml", text), "--dry-run")
