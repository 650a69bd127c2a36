"""The classical problem in CP-SAT: JSON in, JSON out. It imports nothing of greentpp, since OR-Tools
bundles a HiGHS of its own. Building the model is not timed."""

import json
import sys

from ortools.sat.python import cp_model


def main() -> None:
    problem, model = json.load(sys.stdin), cp_model.CpModel()
    places = range(len(problem["distance"]))
    arcs = {(here, there): model.new_bool_var("") for here in places for there in places if here or there}
    model.add_circuit([(*ends, arc) for ends, arc in arcs.items()])  # A loop at a market skips it.
    units = {
        (place, item): model.new_int_var(0, stock, "")
        for place in places
        for item, stock in enumerate(problem["stock"][place])
        if stock
    }
    for (place, item), bought in units.items():
        model.add(bought <= problem["stock"][place][item] * (1 - arcs[place, place]))
    for item, demand in enumerate(problem["demand"]):
        model.add(sum(units.get((place, item), 0) for place in places) == demand)
    model.minimize(
        sum(problem["distance"][here][there] * arc for (here, there), arc in arcs.items())
        + sum(problem["price"][place][item] * bought for (place, item), bought in units.items())
    )
    solver = cp_model.CpSolver()
    solver.parameters.num_workers, solver.parameters.max_time_in_seconds = 1, float(sys.argv[1])
    visits = []
    if solver.solve(model) in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        following, place = dict(ends for ends, arc in arcs.items() if solver.value(arc)), 0
        while place in following:
            place = following.pop(place)
            visits.append((place, [(k, solver.value(n)) for (at, k), n in units.items() if at == place]))
    json.dump(visits, sys.stdout)


if __name__ == "__main__":
    main()
