"""Scenario discovery finds the boxes that were planted, and none in noise."""

import itertools
import json

import numpy as np
import pytest
from helpers import ok

from analysis.policy import prim
from analysis.policy.boxes import Axis, exact_boxes, inside
from pipeline import sweep


def grid(**levels):
    """The axis k is one of categories."""
    codes = np.array(list(itertools.product(*map(range, levels.values())))).T
    return {name: Axis(each, levels[name], name != "k") for name, each in zip(levels, codes, strict=True)}


def sampled(draw, cells=3000, categories=4):
    axes = {name: Axis(draw.permutation(cells), cells, True, True) for name in "uvwx"}
    return axes | {"k": Axis(draw.integers(0, categories, cells), categories, False)}


def planted_box(draw, axes):
    within = np.ones(len(axes["k"].codes), bool)
    for name in draw.choice(list(axes), draw.integers(1, 4), replace=False):
        axis = axes[name]
        width = max(1, int(axis.levels * draw.uniform(0.25, 0.6)))
        levels = np.arange(width) + draw.integers(axis.levels - width + 1)
        within &= np.isin(axis.codes, levels if axis.is_ordered else draw.permutation(axis.levels)[:width])
    return within


def cells_of(axes, boxes):
    return [inside(axes, box.limits, len(axes["k"].codes)) for box in boxes]


@pytest.mark.parametrize("seed", range(40))
def test_any_union_of_boxes_is_found_exactly(seed):
    draw = np.random.default_rng(seed)
    axes = sampled(draw) if seed % 2 else grid(u=9, v=7, w=4, k=5)
    planted = [planted_box(draw, axes) for _ in range(draw.integers(2, 5))]
    cases = np.any(planted, axis=0)
    boxes = prim.find_boxes(axes, cases)
    assert (np.any(cells_of(axes, boxes), axis=0) == cases).all()
    assert len(boxes) <= len(planted) + axes["u"].is_sampled


@pytest.mark.parametrize("noise", [0, 0.02])
@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    "shape",
    [
        lambda u, v, k: [u < 0.2, u > 0.75],
        lambda u, v, k: [u < 0.45, u > 0.6],
        lambda u, v, k: [(u < 0.5) & (v < 0.5), (u >= 0.5) & (v >= 0.5)],
        lambda u, v, k: [(u < 0.5) & (k % 2 == 0), (u >= 0.5) & (k % 2 == 1)],
    ],
    ids=["both ends", "all but the middle", "opposite corners", "ends by category"],
)
def test_boxes_are_found_where_no_side_can_be_peeled(shape, seed, noise):
    draw = np.random.default_rng(seed)
    axes = sampled(draw)
    planted = shape(axes["u"].codes / 3000, axes["v"].codes / 3000, axes["k"].codes)
    found = cells_of(axes, prim.find_boxes(axes, np.any(planted, axis=0) ^ (draw.random(3000) < noise)))
    assert len(found) == 2
    for box in planted:
        assert max((box & each).sum() / (box | each).sum() for each in found) >= (0.9 if noise else 1)


@pytest.mark.parametrize("seed", range(6))
def test_noise_has_no_boxes_even_among_many_categories(seed):
    draw = np.random.default_rng(seed)
    for axes in (sampled(draw, categories=300), grid(u=7, v=3, k=10)):
        for share in (0.3, 0.9):
            assert not prim.find_boxes(axes, draw.random(len(axes["k"].codes)) < share)
    assert not exact_boxes(sampled(draw), np.arange(3000) < 4)


def test_the_command_finds_both_ends_of_an_axis_and_lists_seeds(own_ray):
    words = ["policy.penalty=range(0,3.5,0.5)", "seed=0,1,2", "instance.seed=1,2,3", "instance.markets=4"]
    run = sweep(*words, "shipping=direct", "solver.effort=0.01", "trace.searches=0", "report=false")

    def boxes(condition, *held):
        found = json.loads(ok("discover", run, condition, *held, "--json").out)["boxes"]
        return sorted(((box["limits"], box["coverage"], box["density"]) for box in found), key=str)

    ends = [({"penalty": [0, 0]}, 0.5, 1), ({"penalty": [3, 3]}, 0.5, 1)]
    assert boxes("penalty < 0.5 OR penalty > 2.5") == ends
    assert boxes("penalty < 0.5 OR penalty > 2.5", "seed=0", "instance.seed=1") == ends
    assert boxes("seed <> 1") == [({"seed": [0, 2]}, 1, 1)]
    assert boxes("instance_seed = 2 AND penalty > 1") == [({"instance_seed": [2], "penalty": [1.5, 3]}, 1, 1)]
    assert "is 1 or 3. It is so in 100% of the cells there" in ok("discover", run, "instance_seed <> 2").out
