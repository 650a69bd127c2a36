"""All cells of a study, a chunk at a time."""

import itertools
import json
import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from conf import InputError, limits
from conf.keys import KEYS, MEASURES, SHIPPING, Scope
from pipeline.cells.columns import NO_WAY, SLOTS, Cells, Problems, Rates, Variation, search_ids
from pipeline.cells.demands import check_slopes, demand_ids, warn_of_moved_demand
from pipeline.cells.design import Block, blocks_of, is_setup_key
from pipeline.cells.instruments import check_bans, rates_of
from pipeline.cells.setups import Setups
from pipeline.config.study import Study
from pipeline.hashing import digest, mix
from pipeline.inputs.building.demand import SLOPES
from pipeline.inputs.notices import keeping
from solver.model.case import Ints
from solver.model.instruments import Instruments
from solver.model.setting import Goal, stance_of
from solver.solvers import refusal
from solver.ways import ways_of

CHUNK = 2**17
CELL_KEYS = [key for key, spec in KEYS.items() if spec.scope is Scope.CELL]
INSTRUMENT_KEYS = [f"policy.{name}" for name in Instruments._fields]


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
            {key: self._numbers(key, values) for key, values in block.columns.items() if key in CELL_KEYS}
            for block in self.blocks
        ]
        self._is_fuzzy = np.array([setup.is_fuzzy for setup in self.setups])
        self._emits = np.array([setup.emits for setup in self.setups])
        self._passing = np.array([s.pass_through if s.demand.embodied.any() else 0.0 for s in self.setups])
        self.has_instruments = any(self.values_of(key).any() for key in INSTRUMENT_KEYS)
        if self.has_instruments:
            check_bans(self.setups)
        self.shippings = [SHIPPING[code] for code in np.unique(self.values_of("shipping"))]
        self._ids = np.zeros((2, len(self.setups), len(SHIPPING)), np.uint64)
        self._ways = np.full((2, len(self.setups), len(SHIPPING)), NO_WAY, np.int64)
        for shipping in self.shippings:
            self._add_shipping(shipping)
        with keeping(study.warnings):
            if sloped := [key for key in SLOPES if self.values_of(key).any()]:
                check_slopes(self.setups, sloped[0])
                if "instance.demand" in study.given or any(source.has_offers for source in study.sources):
                    warn_of_moved_demand(self.setups, self.chunks())

    @property
    def needs_baselines(self) -> bool:
        """Whether it has a policy to appraise, even if none is swept. One fixed carbon price on freight is none."""
        is_priced = self.values_of("policy.penalty").any()
        return self.has_instruments or bool(is_priced and (self._passing.any() or self.sweeps("coverage")))

    def sweeps(self, prefix: str) -> bool:
        """Whether some key that starts so has several values."""
        columns = (column for block in self.blocks for key, column in block.columns.items() if key.startswith(prefix))
        return any(any(value != column[0] for value in column) for column in columns)

    def values_of(self, key: str) -> Any:
        """All values of a cell key, as numbers."""
        return next(
            (columns[key] for columns in self._columns if key in columns), self._numbers(key, [KEYS[key].default])
        )

    def _numbers(self, key: str, values: Any) -> Any:
        codes: dict[str, Any] = {"risk.measure": MEASURES, "shipping": SHIPPING, "policy.ban": self.builder.bans}
        if key in codes:
            return np.array([codes[key].index(value) for value in values])
        return np.asarray(values, np.int64 if key == "seed" else np.float64)

    def _add_shipping(self, shipping: str) -> None:
        """Check that every setup can ship so, and note its ids and its ways."""
        code, subsidy = SHIPPING.index(shipping), float(self.values_of("policy.subsidy").max())
        hardest = [Instruments(0.0, subsidy, self.builder.bans[ban]) for ban in np.unique(self.values_of("policy.ban"))]
        measures = np.unique(self.values_of("risk.measure"))
        lowest_stance = float(stance_of(measures, self.values_of("risk.alpha").min()).min())
        for index, setup in enumerate(self.setups):
            self._ids[:, index, code] = setup.ids(shipping)
            for way in ways_of(shipping, bool(setup.outline.goods_vehicles)):
                for instruments in hardest:
                    if problem := refusal(setup.outline, way, setup.options.name, instruments, lowest_stance):
                        raise InputError(problem)
                self._ways[SLOTS[way.name], index, code] = SHIPPING.index(way.name)

    def chunks(self) -> Iterator[Cells]:
        for start in range(0, self.size, CHUNK):
            yield self._cells(*self._settings(np.arange(start, min(start + CHUNK, self.size))))

    def _settings(self, numbers: Ints) -> tuple[dict[str, Any], Ints]:
        """The values of the cells with these numbers, and their setups."""
        values = {key: np.broadcast_to(self.values_of(key)[0], numbers.shape) for key in CELL_KEYS}
        setup, stride = np.zeros_like(numbers), self.size
        for columns, codes, count in zip(self._columns, self._setup_codes, self._setup_shape, strict=True):
            stride //= len(codes)
            rows = numbers // stride % len(codes)
            values |= {key: column[rows] for key, column in columns.items()}
            setup = setup * count + codes[rows]
        return values, setup

    def _cells(self, values: dict[str, Any], setup: Ints) -> Cells:
        cap, penalty, credit = values["policy.cap"], values["policy.penalty"], values["policy.credit"]
        limit = np.where(np.isnan(values["policy.max_emission"]), np.inf, values["policy.max_emission"])
        measure, alpha = values["risk.measure"], values["risk.alpha"]
        asked = Goal(stance_of(measure, alpha), cap, penalty, np.where(np.isnan(credit), penalty, credit), limit)
        goal = asked.simplest(self._is_fuzzy[setup], self._emits[setup])

        shipping, seed = values["shipping"], values["seed"]
        (setup_id, problem_id), ways = self._ids[:, setup, shipping], self._ways[:, setup, shipping]
        own, cross, zero = values["substitution.own"], values["substitution.cross"], np.zeros(len(setup))
        variation = Variation(own, cross, passed=zero, toll=zero, subsidy=zero, ban=zero)
        pool_id = mix(setup_id, own, cross, shipping, seed)
        cell = mix(pool_id, cap, penalty, np.nan_to_num(credit, nan=-1.0), limit, measure, alpha)

        demand_id, demand = demand_ids(self.setups, setup, variation)
        problems = without_policy = Problems(pool_id, (problem_id, demand_id, seed), variation, demand)
        if (passed := self._passing[setup] * penalty).any():
            variation = variation._replace(passed=passed)
            moved_id, demand = demand_ids(self.setups, setup, variation)
            pool_id = np.where(moved_id == demand_id, pool_id, mix(pool_id, moved_id))
            problems = Problems(pool_id, (problem_id, moved_id, seed), variation, demand)
        without_instruments = problems
        if self.has_instruments:
            toll, subsidy, ban = (values[key] for key in INSTRUMENT_KEYS)
            ban_id = np.array([digest(each) for each in self.builder.bans], np.uint64)[ban]
            cell = np.where((toll > 0) | (subsidy > 0) | (ban > 0), mix(cell, toll, subsidy, ban_id), cell)
            problems = _charged(problems, rates_of(self.setups, setup, toll, subsidy, ban))
            problems = problems._replace(variation=variation._replace(toll=toll, subsidy=subsidy, ban=ban))
        searches = search_ids(problems, goal, ways)
        return Cells(values, setup, setup_id, cell, goal, ways, problems, without_instruments, without_policy, searches)


def _charged(problems: Problems, rates: Rates) -> Problems:
    """Cells whose vehicles are charged or banned get a pool and a problem of their own."""
    rates_id, (problem_id, *rest) = rates.ids, problems.key
    pool_id, problem_id = (np.where(rates_id == 0, ids, mix(ids, rates_id)) for ids in (problems.pool_id, problem_id))
    return problems._replace(pool_id=pool_id, key=(problem_id, *rest), rates=rates)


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
