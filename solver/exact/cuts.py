"""Cuts for a single tour: rows that every plan satisfies and a given solution does not."""

import math
import time
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import breadth_first_order, maximum_flow

from solver.exact.formulation import Formulation, Power
from solver.model.case import Case, Floats
from solver.model.plan import Plan
from solver.search.programme import Answer

MOST_COLUMNS, COLUMNS_PER_TRUCK = 2_000_000, 22
"""A larger programme is not built. Where goods ride along, a truck counts for so many on each arc, with its cuts."""
LINEAR_PASSES = 60
FLOW_UNIT = 10**6
FIRST_TANGENTS = 24
LEAST_VIOLATION = 0.01
"""In visits. A smaller one is not worth a cut."""
NO_FLOW, NO_USE, NO_LOAD = 1e-6, 1e-4, 1e-7
"""Up to these, a solution's values count as zero."""
ABSOLUTE_ERROR, RELATIVE_ERROR = 1e-6, 1e-9
"""By which a solution may miss a whole load, or a power term."""


class TourRelaxation(Formulation):
    """The formulation with the cuts found so far."""

    @staticmethod
    def takes(case: Case, shipping: str) -> bool:
        per_arc = 1 + len(case.travel_vehicles)
        if shipping == "along":
            per_arc += COLUMNS_PER_TRUCK * len(case.goods_vehicles)
        return len(case.places) ** 2 * per_arc <= MOST_COLUMNS

    def first_bound(self, deadline: float) -> float:
        """Cut the linear relaxation while that finds anything."""
        _outline_powers(self)
        bound = -math.inf
        for _ in range(LINEAR_PASSES):
            answer = self.programme.relax(deadline)
            bound = max(bound, answer.bound)
            if answer.values is None or not self.tighten(answer.values, deadline):
                break
        return bound

    def solve(self, start: Plan | None, gap: float, deadline: float) -> Answer:
        return self.programme.solve(deadline, gap, self.encode(start) if start else None)

    def tighten(self, values: Floats, deadline: float) -> bool:
        added = _connect(self, values, deadline) + _refine_powers(self, values)
        return added > 0


def _connect(model: Formulation, values: Floats, deadline: float) -> int:
    """A set of markets is entered if one is visited, and at least as often as its share of any item's demand."""
    visits, demand = values[model.visit], np.maximum(model.case.demand, 1)
    shares = [(model.units[:, item], np.full(model.places, 1 / units)) for item, units in enumerate(demand)]
    alone = np.eye(model.places)
    shares += [(model.visit, alone[market]) for market in np.flatnonzero(visits > LEAST_VIOLATION) if market > 0]
    used = np.flatnonzero(values[model.arc] > NO_FLOW)
    sink, seen, markets = model.places, set(), np.arange(model.places)
    ends = (np.append(model.origin[used], markets), np.append(model.end[used], np.full(model.places, sink)))
    for columns, weights in shares:
        if time.perf_counter() > deadline:
            break
        wanted = np.maximum(values[columns] * weights, 0)
        capacity = np.rint(np.append(values[model.arc[used]], wanted) * FLOW_UNIT).astype(np.int32)
        graph = sparse.csr_array((capacity, ends), shape=(sink + 1, sink + 1))
        flow = maximum_flow(graph, 0, sink)
        if flow.flow_value < (wanted.sum() - LEAST_VIOLATION) * FLOW_UNIT:
            inside = np.zeros(sink + 1, bool)  # The smallest side: all that can still reach the sink.
            inside[breadth_first_order(((graph - flow.flow) > 0).T, sink, return_predecessors=False)] = True
            if (key := (inside.tobytes(), columns is model.visit or int(columns[0]))) not in seen:
                seen.add(key)
                entering = model.arc[~inside[model.origin] & inside[model.end]]
                model.programme.row([(entering, 1), (columns, np.where(inside[:-1], -weights, 0))], low=0)
    return len(seen)


def _outline_powers(model: Formulation) -> None:
    """A first outline of each power term."""
    for power in model.powers:
        loads = np.linspace(0, power.most, FIRST_TANGENTS)
        loads = np.unique(np.floor(loads)) if _is_whole(model) else loads
        for place in range(1, model.places):
            _add_tangents(model, power, model.trip_origin == place, loads)
        if model.along:  # The last leg's load is known, so its power is exact.
            for trip in np.flatnonzero(model.end == 0):
                height = min(model.case.total_load, power.most) ** power.exponent
                terms = [(power.columns[trip], 1), (model.goods[trip, power.vehicle], -height)]
                model.programme.row(terms, low=0)


def _refine_powers(model: Formulation, values: Floats) -> int:
    """Touch each power term where the solution underrates it: on that trip, and on all from its origin."""
    added = 0
    for power in model.powers:
        used, load = values[model.goods[:, power.vehicle]], values[model.load[:, power.vehicle]]
        for trip in np.flatnonzero((used > NO_USE) & (load > NO_LOAD)):
            at = load[trip] / used[trip]
            at = np.floor(at + ABSOLUTE_ERROR) if _is_whole(model) else at
            slope, base = _line(model, power, at)
            height = slope * load[trip] + base * used[trip]
            if height - values[power.columns[trip]] > ABSOLUTE_ERROR + RELATIVE_ERROR * height:
                nearby = at + np.arange(-2, 2) * (1 if _is_whole(model) else model.case.weight.max() / 2)
                _add_tangents(model, power, model.trip_origin == model.trip_origin[trip], nearby[nearby >= 0])
                if model.along:
                    _add_tangents(model, power, np.arange(len(used)) == trip, np.array([at]))
                added += 1
    return added


def _is_whole(model: Formulation) -> bool:
    return not (model.case.weight % 1).any()


def _line(model: Formulation, power: Power, at: Any) -> tuple[Any, Any]:
    """Slope and intercept under the curve: for whole loads the chord to the next, else the tangent."""
    exponent = power.exponent
    slope = (at + 1) ** exponent - at**exponent if _is_whole(model) else exponent * at ** (exponent - 1)
    return slope, at**exponent - slope * at


def _add_tangents(model: Formulation, power: Power, among: Any, loads: Floats) -> None:
    """For the sum of some trips from one place. Scaling the intercept by use gives the tightest (perspective) cut."""
    slope, base = (part[:, None] for part in _line(model, power, loads))
    trips, each = np.flatnonzero(among), np.arange(len(loads))[:, None]
    terms = [(each, model.load[trips, power.vehicle], -slope), (each, model.goods[trips, power.vehicle], -base)]
    model.programme.rows(len(loads), [(each, power.columns[trips], 1), *terms], low=0)
