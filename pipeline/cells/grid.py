"""Cells as columns of numbers, a chunk at a time, and the searches that they need."""

import itertools
import json
import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from conf import InputError, limits
from conf.errors import counted
from conf.keys import KEYS, MEASURES, SHIPPING, Scope
from pipeline.cells.design import Block, blocks_of, is_setup_key
from pipeline.cells.setups import Setups
from pipeline.config.study import Study
from pipeline.hashing import Hashes, mix
from pipeline.inputs.notices import keeping
from solver.model.case import Ints
from solver.model.setting import Goal, stance_of
from solver.model.substitutes import substituted
from solver.solvers import refusal
from solver.ways import ways_of

CHUNK = 2**17
CELL_KEYS = [key for key, spec in KEYS.items() if spec.scope is Scope.CELL]
CODES = {"risk.measure": MEASURES, "shipping": SHIPPING}
SLOTS = {"direct": 0, "rounds": 0, "along": 1}
"""A cell has at most two searches, stored as `direct_search` and `along_search`. Each way takes one of these slots."""
NO_WAY = -1
DEMAND = [("own", "f8"), ("cross", "f8"), ("passed", "f8")]
"""What sets a demand: the elasticities, and the part of the carbon price that is passed through."""

SEARCH = np.dtype(
    [("search_id", "u8"), ("setup", "i4"), ("way", "i4"), ("seed", "i8"), *DEMAND]
    + [(name, "f8") for name in Goal._fields]
)
"""One search: an index into `Grid.setups`, one into `SHIPPING`, and the simplest goal."""


class Cells(NamedTuple):
    """Columns. `values` is by config key, with NaN for null and names as their `CODES`."""

    values: dict[str, Any]
    setup: Ints
    setup_id: Hashes
    cell: Hashes
    pool_id: Hashes
    demand: Ints
    stance: Any
    goal: Goal
    ways: Ints
    """(slot, cell): an index into `SHIPPING`, or `NO_WAY`."""
    search_ids: list[Hashes]
    """For each slot; 0 where it has no way."""
    problem: tuple[Any, ...]
    """The columns that tell one search's problem from another's, the goal and the way aside."""
    passed: Any
    unpriced: tuple[Hashes, tuple[Any, ...], Ints]
    """The `pool_id`, `problem` and `demand` that they have at a price of 0. Pass-through makes these differ."""

    def baselines(self) -> "Cells":
        """The same cells with no price and no limit, as far as their goals and searches go."""
        zero = np.zeros(len(self.cell))
        goal = Goal(self.goal.stance, zero, zero, zero, zero + np.inf)
        pool_id, problem, demand = self.unpriced
        search_ids = _search_ids(problem, goal, self.ways)
        return self._replace(
            goal=goal, search_ids=search_ids, pool_id=pool_id, problem=problem, demand=demand, passed=zero
        )

    def demand_columns(self) -> dict[str, Any]:
        return {name: self.values[f"substitution.{name}"] for name in ("own", "cross")} | {"passed": self.passed}

    def searches(self, wanted: Any = True) -> np.ndarray:
        """The distinct searches of the `wanted` cells, in their order."""
        wanted_ids = [np.where(wanted, ids, np.uint64(0)) for ids in self.search_ids]
        distinct, first = np.unique(np.stack(wanted_ids, axis=1), return_index=True)
        rows, slots = np.divmod(np.sort(first[distinct != 0]), len(self.search_ids))
        searches = np.empty(len(rows), SEARCH)
        searches["search_id"] = np.choose(slots, [ids[rows] for ids in self.search_ids])
        searches["way"] = self.ways[slots, rows]
        columns = {"setup": self.setup, "seed": self.values["seed"], **self.goal._asdict()}
        columns |= self.demand_columns()
        for name, column in columns.items():
            searches[name] = column[rows]
        return searches


class Grid:
    """All cells of a study. Making it checks every setup, so that bad input is refused before any work."""

    def __init__(self, study: Study) -> None:
        self.study, self.blocks, self.builder = study, blocks_of(study), Setups(study)
        self.size = math.prod(map(len, self.blocks))
        parts = [_setup_rows(block) for block in self.blocks]
        self._setup_codes = [codes for _, codes in parts]
        self._setup_shape = [len(rows) for rows, _ in parts]
        if (count := math.prod(self._setup_shape)) > limits.SETUPS:
            raise InputError(
                f"The study has {count:,} combinations of file, instance, fleet and solver settings; "
                f"the limit is {limits.SETUPS:,}. Shorten one of those axes."
            )
        with keeping(study.warnings):
            self.setups = [
                self.builder.build({key: value for row in rows for key, value in row.items()})
                for rows in itertools.product(*(rows for rows, _ in parts))
            ]
        self._columns = [
            {key: _numbers(key, values) for key, values in block.columns.items() if key in CELL_KEYS}
            for block in self.blocks
        ]
        self._is_fuzzy = np.array([setup.is_fuzzy for setup in self.setups])
        self._emits = np.array([setup.emits for setup in self.setups])
        self._passing = np.array([setup.pass_through * setup.embodied.any() for setup in self.setups])
        self.shippings = [SHIPPING[code] for code in np.unique(self.values_of("shipping"))]
        self._ids = np.zeros((2, len(self.setups), len(SHIPPING)), np.uint64)
        self._ways = np.full((2, len(self.setups), len(SHIPPING)), NO_WAY, np.int64)
        for shipping in self.shippings:
            self._add_shipping(shipping)
        self._check_pairs()

    def sweeps(self, prefix: str) -> bool:
        """Whether some key that starts so has several values."""
        columns = (column for block in self.blocks for key, column in block.columns.items() if key.startswith(prefix))
        return any(any(value != column[0] for value in column) for column in columns)

    def values_of(self, key: str) -> Any:
        """All values of a cell key, as numbers."""
        return next((columns[key] for columns in self._columns if key in columns), _numbers(key, [KEYS[key].default]))

    def _check_pairs(self) -> None:
        elastic = [key for key in ("substitution.own", "substitution.cross") if self.values_of(key).any()]
        for setup in self.setups:
            if elastic and not setup.pairs:
                raise InputError(
                    f"{elastic[0]} needs a pair of substitutes, but {setup.name} has "
                    f"{counted(len(setup.demand), 'item')}. Name two, as in substitution.pairs='[[rice,wheat]]'."
                )

    def _add_shipping(self, shipping: str) -> None:
        """Check that every setup can ship so, and note its ids and its ways."""
        code = SHIPPING.index(shipping)
        for index, setup in enumerate(self.setups):
            self._ids[:, index, code] = setup.ids(shipping)
            for way in ways_of(shipping, bool(setup.outline.goods_vehicles)):
                if problem := refusal(setup.outline, way, setup.options.name):
                    raise InputError(problem)
                self._ways[SLOTS[way.name], index, code] = SHIPPING.index(way.name)

    def chunks(self) -> Iterator[Cells]:
        for start in range(0, self.size, CHUNK):
            yield self._cells(np.arange(start, min(start + CHUNK, self.size)))

    def _cells(self, numbers: Ints) -> Cells:
        values = {key: np.broadcast_to(self.values_of(key)[0], numbers.shape) for key in CELL_KEYS}
        setup, stride = np.zeros_like(numbers), self.size
        for columns, codes, count in zip(self._columns, self._setup_codes, self._setup_shape, strict=True):
            stride //= len(codes)
            rows = numbers // stride % len(codes)
            values |= {key: column[rows] for key, column in columns.items()}
            setup = setup * count + codes[rows]
        cap, penalty, credit, limit = (
            values[f"policy.{name}"] for name in ("cap", "penalty", "credit", "max_emission")
        )
        own, cross, shipping, seed = (
            values[key] for key in ("substitution.own", "substitution.cross", "shipping", "seed")
        )
        credit_or_none, limit = (np.where(np.isnan(credit), -1.0, credit), np.where(np.isnan(limit), np.inf, limit))
        stance = stance_of(values["risk.measure"], values["risk.alpha"])
        asked = Goal(stance, cap, penalty, np.where(np.isnan(credit), penalty, credit), limit)
        goal = asked.simplest(self._is_fuzzy[setup], self._emits[setup])
        (setup_id, problem_id), ways = self._ids[:, setup, shipping], self._ways[:, setup, shipping]
        passed, (demand_id, demand) = self._passing[setup] * penalty, self._demand(setup, own, cross, 0 * own)
        pool_id = mix(setup_id, own, cross, shipping, seed)
        cell = mix(pool_id, cap, penalty, credit_or_none, limit, values["risk.measure"], values["risk.alpha"])
        unpriced = (pool_id, (problem_id, demand_id, seed), demand)
        if passed.any():
            moved_id, demand = self._demand(setup, own, cross, passed)
            pool_id, demand_id = np.where(moved_id == demand_id, pool_id, mix(pool_id, moved_id)), moved_id
        problem = (problem_id, demand_id, seed)
        search_ids = _search_ids(problem, goal, ways)
        return Cells(
            values, setup, setup_id, cell, pool_id, demand, stance, goal, ways, search_ids, problem, passed, unpriced
        )

    def _demand(self, setup: Ints, own: Any, cross: Any, passed: Any) -> tuple[Hashes, Ints]:
        """A hash of each cell's demand after substitution, and its total."""
        _, first, inverse = np.unique(mix(setup, own, cross, passed), return_index=True, return_inverse=True)
        hashes, totals = np.zeros(len(first), np.uint64), np.zeros(len(first), np.int64)
        order = np.argsort(setup[first], kind="stable")
        for group in np.split(order, np.flatnonzero(np.diff(setup[first][order])) + 1):
            one = self.setups[setup[first[group[0]]]]
            for part in np.array_split(group, 1 + len(group) * len(one.demand) // 2**22):
                prices = one.prices + passed[first[part], None] * one.embodied
                demand = substituted(one.demand, prices, one.pairs, own[first[part]], cross[first[part]])
                hashes[part], totals[part] = (mix(np.arange(len(one.demand)), demand).sum(axis=1), demand.sum(axis=1))
        return hashes[inverse], totals[inverse]


def _search_ids(problem: tuple[Any, ...], goal: Goal, ways: Ints) -> list[Hashes]:
    posed = mix(*problem, *goal)
    return [np.where(way == NO_WAY, np.uint64(0), mix(posed, slot)) for slot, way in enumerate(ways)]


def _setup_rows(block: Block) -> tuple[list[dict[str, Any]], Ints]:
    """A block's distinct setup settings, and which of them each of its rows has."""
    keys = [key for key in block.columns if is_setup_key(key)]
    if not keys:
        return [{}], np.broadcast_to(np.int64(0), len(block))
    distinct: dict[str, tuple[int, dict[str, Any]]] = {}
    codes = [
        distinct.setdefault(json.dumps(row), (len(distinct), dict(zip(keys, row, strict=True))))[0]
        for row in zip(*(block.columns[key] for key in keys), strict=True)
    ]
    return [row for _, row in distinct.values()], np.array(codes)


def _numbers(key: str, values: Any) -> Any:
    if key in CODES:
        return np.array([CODES[key].index(value) for value in values])
    return np.asarray(values, np.int64 if key == "seed" else np.float64)
