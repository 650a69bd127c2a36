"""Overrides mean what they mean to Hydra, or are refused."""

import random
from dataclasses import asdict
from pathlib import Path

import hydra
import numpy as np
import pytest
from helpers import ROOT, cli, converted, ok, refusal
from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.errors import HydraException
from omegaconf import OmegaConf

from conf import InputError
from pipeline.cells.grid import Grid
from pipeline.cli import main
from pipeline.config.overrides import parse_values
from pipeline.config.study import read_study
from pipeline.inputs.fleet import KINDS, read_fleet
from pipeline.inputs.reading import Reading


def grid(*words):
    return Grid(read_study([], words, None, Reading()))


def hydras(text):
    override = OverridesParser.create().parse_override(f"key={text}")
    return list(override.sweep_iterator()) if override.is_sweep_override() else [override.value()]


@pytest.mark.parametrize("seed", range(150))
def test_an_axis_has_hydras_values(seed):
    draw = random.Random(seed)

    def number():
        return draw.choice([str(draw.randint(-9, 9)), str(draw.randint(-40, 40) / 8), "1_0", "2e0", "+3"])

    numbers = ",".join(number() for _ in range(draw.randint(1, 3)))
    text = draw.choice([numbers, f"choice({numbers})", f"range({numbers})", f"range({numbers})", f"[{numbers}]"])
    text = draw.choice(["{}", "{}", "int({})", "float({})", "str({})", "tag(a,{})", "bool({})"]).format(text)
    order = draw.choice(["{}", "sort({})", "sort({},reverse=true)", "shuffle({})"])
    try:
        expected = hydras(text if "range" in text else order.format(text))
    except (HydraException, ValueError):
        expected = []
    if "range" in text and "sort" in order:
        expected.sort(reverse="reverse" in order)
    try:
        found = list(parse_values("policy.cap", order.format(text), list))
    except InputError:
        assert not expected or ("shuffle" in order and "[" in text)
    else:
        assert sorted(found) == sorted(expected) if "shuffle" in order else found == expected


def test_a_sorted_range_keeps_its_values():
    assert list(grid("policy.cap=sort(range(7,0,-3))").values_of("policy.cap")) == [1, 4, 7]
    assert list(grid("policy.cap=sort(range(0.1,0.6,0.2),reverse=true)").values_of("policy.cap")) == [0.5, 0.3, 0.1]


def test_intervals_may_be_logarithmic_or_whole():
    def sample(text, count):
        return grid(f"policy.cap={text}", f"design.samples={count}").values_of("policy.cap")

    assert sorted(np.floor(np.log10(sample("tag(log,interval(1,10000))", 8)))) == [0, 0, 1, 1, 2, 2, 3, 3]
    assert sorted(sample("int(interval(1,9))", 9)) == list(range(1, 10))
    assert set(sample("int(tag(log,interval(1,4)))", 50)) == {1, 2, 3, 4}
    assert "above 0" in refusal("sweep", "policy.cap=tag(log,interval(0,1))", "design.samples=2", "--dry-run")


def test_shuffled_axes_give_the_same_pairs_every_time():
    words = ["policy.cap=shuffle(range(9))", "seed=shuffle(0,1,2,3,4,5,6,7,8)", "design.zip=[policy.cap,seed]"]
    first, second = ([list(grid(*words).values_of(key)) for key in ("policy.cap", "seed")] for _ in range(2))
    assert first == second and first[0] != first[1] and sorted(first[0]) == list(range(9))


FLEET_EDITS = [
    *("goods_vehicles.type-1.cost={fixed:3}", "goods_vehicles.type-1.cost.fixed=4", "~travel_vehicles.bus"),
    *("goods_vehicles.type-1.cost={per_load:2}", "goods_vehicles={type-1:{cost:{fixed:5}}}", "leg_spread=0"),
    *("+travel_vehicles.bike={cost:{fixed:1}}", "++goods_vehicles.type-2.capacity=80", "travel_vehicles.car=null"),
    *("~goods_vehicles.type-3.cost.fixed", "goods_vehicles.type-2.cost_range=[1,2]", "~goods_vehicles.type-2"),
    *("~leg_spread", "travel_vehicles.bus.cost.per_distance=7", "goods_vehicles={}"),
]


@pytest.mark.parametrize("seed", range(40))
def test_a_fleet_is_edited_as_hydra_composes_it(seed):
    edits = random.Random(seed).sample(FLEET_EDITS, 1 + seed % 4)
    try:
        with hydra.initialize_config_dir(str(ROOT / "conf/fleet"), version_base=None):
            expected = read_fleet("paper", OmegaConf.to_container(hydra.compose("paper", edits)), "")
    except HydraException:
        return
    typed = [edit[: len(edit) - len(edit.lstrip("+~"))] + "fleet." + edit.lstrip("+~") for edit in edits]
    found = grid(*typed).setups[0].recipe.fleet
    assert found.leg_spread == expected.leg_spread, edits
    for kind in KINDS:
        assert list(map(asdict, getattr(found, kind))) == list(map(asdict, getattr(expected, kind))), edits


def test_a_mapping_merges_and_a_vehicle_can_be_removed():
    case = converted("fleet.goods_vehicles.type-1.cost={fixed:3}", "~fleet.travel_vehicles.bus")
    assert case["goods_vehicles"][0]["cost"] == {"fixed": 3, "per_distance": 0.5, "per_load": 0.5, "load_exponent": 1.5}
    assert [vehicle["name"] for vehicle in case["travel_vehicles"]] == ["car", "e-car"]
    assert "Did you mean bus?" in refusal("convert", "~fleet.travel_vehicles.buss")


def test_hydras_habits_work_or_say_what_to_type(capsys):
    assert (
        "2 cells"
        in ok("sweep", "-m", "--multirun", "hydra.mode=MULTIRUN", "+seed=0,1", "++shipping=direct", "--dry-run").out
    )
    assert "--out" in refusal("sweep", "hydra.sweep.dir=x") and "Ray" in refusal("sweep", "hydra/launcher=joblib")
    for words, advice in ((["sweep", "--config-name", "demo"], "study=NAME"), (["-m", "seed=1"], "greentpp sweep -m")):
        with pytest.raises(SystemExit):
            main(words)
        assert advice in capsys.readouterr().err


def test_the_printed_config_is_a_study_of_the_same_cells():
    words = ["study=demo", "risk.alpha=tag(log,interval(0.1,1))", "design.samples=3", "solver=sga"]
    Path("study").mkdir()
    Path("study/copy.yaml").write_text(ok("sweep", *words, "--cfg", "job").out)
    (copy,), (original,) = Grid(read_study([], ["study=copy"], Path(), Reading())).chunks(), grid(*words).chunks()
    assert set(copy.cell) == set(original.cell) and cli("solve", "--cfg", "job").code == 0
