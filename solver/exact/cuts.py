"""Rows that every plan satisfies and a given solution does not. Each function returns how many it added."""

import time
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import breadth_first_order, maximum_flow

from solver.exact.formulation import Formulation, Power
from solver.model.case import Floats

FLOW_UNIT = 10**6
FIRST_TANGENTS = 24


def connect(model: Formulation, values: Floats, deadline: float) -> int:
    """A set of markets is entered if one is visited, and at least as often as its share of any item's demand."""
    visits, demand = values[model.visit], np.maximum(model.case.demand, 1)
    shares = [(model.units[:, item], np.full(model.places, 1 / units)) for item, units in enumerate(demand)]
    shares += [(model.visit, 1.0 * (np.arange(model.places) == m)) for m in np.flatnonzero(visits > 0.01) if m]
    used = np.flatnonzero(values[model.arc] > 1e-6)
    sink, seen, markets = model.places, set(), np.arange(model.places)
    ends = (np.append(model.origin[used], markets), np.append(model.end[used], np.full(model.places, sink)))
    for columns, weights in shares:
        if time.perf_counter() > deadline:
            break
        wanted = np.maximum(values[columns] * weights, 0)
        capacity = np.rint(np.append(values[model.arc[used]], wanted) * FLOW_UNIT).astype(np.int32)
        graph = sparse.csr_array((capacity, ends), shape=(sink + 1, sink + 1))
        flow = maximum_flow(graph, 0, sink)
        if flow.flow_value < (wanted.sum() - 0.01) * FLOW_UNIT:
            inside = np.zeros(sink + 1, bool)  # The smallest side: all that can still reach the sink.
            inside[breadth_first_order(((graph - flow.flow) > 0).T, sink, return_predecessors=False)] = True
            if (key := (inside.tobytes(), columns is model.visit or int(columns[0]))) not in seen:
                seen.add(key)
                entering = model.arc[~inside[model.origin] & inside[model.end]]
                model.programme.rows(1, [(0, entering, 1), (0, columns, -weights * inside[:-1])], low=0)
    return len(seen)


def outline_powers(model: Formulation) -> None:
    """A first outline of each power term."""
    for power in model.powers:
        loads = np.linspace(0, power.most, FIRST_TANGENTS)
        loads = np.unique(np.floor(loads)) if _is_whole(model) else loads
        for place in range(1, model.places):
            _add_tangents(model, power, model.trip_origin == place, loads)
        if model.along:  # The last leg's load is known, so its power is exact.
            for trip in np.flatnonzero(model.end == 0):
                height = min(model.case.total_load, power.most) ** power.exponent
                terms = [(0, power.columns[trip], 1), (0, model.goods[trip, power.vehicle], -height)]
                model.programme.rows(1, terms, low=0)


def refine_powers(model: Formulation, values: Floats) -> int:
    """Touch each power term where the solution underrates it: on that trip, and on all from its origin."""
    added = 0
    for power in model.powers:
        used, load = values[model.goods[:, power.vehicle]], values[model.load[:, power.vehicle]]
        for trip in np.flatnonzero((used > 1e-4) & (load > 1e-7)):
            at = load[trip] / used[trip]
            at = np.floor(at + 1e-6) if _is_whole(model) else at
            slope, base = _line(model, power, at)
            height = slope * load[trip] + base * used[trip]
            if height - values[power.columns[trip]] > 1e-6 + 1e-9 * height:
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
