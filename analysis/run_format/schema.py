"""The declared schemas of a run folder's records, format 3."""

import pyarrow as pa

ID, REAL, WHOLE, TEXT = pa.uint64(), pa.float64(), pa.int64(), pa.string()
COSTS = ("purchase_cost", "travel_cost", "transport_cost", "cost_low", "cost_mode", "cost_high", "emission")

PURCHASE = pa.struct({"item": TEXT, "units": WHOLE, "price": REAL})
STOP = pa.struct(
    {"place": TEXT, "travel_vehicle": TEXT, "goods_vehicle": TEXT, "load": REAL}
    | dict.fromkeys(COSTS, REAL)
    | {"bought": pa.list_(PURCHASE), "distance": REAL}
    | {"depot": TEXT, "hours": REAL, "total_emission": REAL}
)
# The distance of each vehicle that a plan uses. They are numbered from 0, travel vehicles first.
DRIVEN = pa.list_(pa.struct({"vehicle": WHOLE, "distance": REAL}))
PROBE = pa.struct(
    {"round": ID, "parent": ID, "round_size": WHOLE, "way": TEXT}
    | dict.fromkeys(("stance", "price", "limit", "low", "high", "gain", "least_emission"), REAL)
)
# A plan that emits from `low` to `high` costs at least `value - price * emission`.
SEGMENTS = pa.list_(pa.struct(dict.fromkeys(("low", "high", "price", "value"), REAL)))

SCHEMAS = {
    # `price` and `available` are place by item, row after row. `drawn` marks positions laid out from distances.
    # The first places are the `depots`. Each item has a `depot_demand`, which is null if any depot may take it.
    # `measured` is network, table, matrix or straight. `roads` is the file that keeps what a network gave.
    "cases": pa.schema(
        {"case_id": ID, "instance": TEXT, "places": pa.list_(TEXT), "x": pa.list_(REAL), "y": pa.list_(REAL)}
        | {"geographic": pa.bool_(), "drawn": pa.bool_(), "items": pa.list_(TEXT), "demand": pa.list_(WHOLE)}
        | {"weight": pa.list_(REAL), "price": pa.list_(REAL), "available": pa.list_(WHOLE), "vehicles": TEXT}
        | {"units": pa.map_(TEXT, TEXT), "input": TEXT}
        | {"depots": WHOLE, "depot_demand": pa.list_(pa.list_(WHOLE))}
        | {"measured": TEXT, "roads": TEXT}
    ),
    "setups": pa.schema(
        {"setup_id": ID, "case_id": ID, "instance": TEXT, "instance_seed": WHOLE, "availability_low": WHOLE}
        | {"availability_high": WHOLE, "fleet": TEXT, "solver": TEXT, "settings": pa.map_(TEXT, TEXT)}
        | {"stored_at": WHOLE}
    ),
    # The goal is the cell's policy without what cannot move the plan. A search that is not needed is 0.
    # `direct_search` also stands for rounds. The baseline has another pool where a price has moved the demand.
    # `rates` are what each vehicle pays for a unit of distance, travel vehicles first: infinite if it is banned, and
    # null if all are 0. `uncharged_pool_id` is the pool with the same demand and no toll, subsidy or ban.
    "cells": pa.schema(
        {"cell": ID, "setup_id": ID, "pool_id": ID, "cap": REAL, "penalty": REAL, "credit_given": REAL}
        | {"max_emission": REAL, "measure": TEXT, "alpha": REAL, "own_elasticity": REAL, "cross_elasticity": REAL}
        | {"shipping": TEXT, "seed": WHOLE, "demand": WHOLE, "goal_stance": REAL, "goal_cap": REAL}
        | {"goal_penalty": REAL, "goal_credit": REAL, "direct_search": ID, "along_search": ID, "planned_at": WHOLE}
        | {"baseline_pool_id": ID, "baseline_demand": WHOLE}
        | {"toll": REAL, "subsidy": REAL, "ban": TEXT, "rates": pa.list_(REAL), "uncharged_pool_id": ID}
        | {"consumer_loss": REAL, "deadweight_loss": REAL}
    ),
    # `lower_bound` is on the paid cost under the goal. Times are microseconds since 1970.
    # A search of a trace has a `probe`. Each other plan that it kept has a row too, which names it in `passed_by`.
    "searches": pa.schema(
        {"search_id": ID, "status": TEXT, "reason": TEXT, "shipped": TEXT}
        | dict.fromkeys(COSTS, REAL)
        | {"lower_bound": REAL, "markets_visited": WHOLE, "seconds": REAL, "finished_at": WHOLE}
        | {"stops": pa.list_(STOP), "problem_id": ID, "trace_id": ID, "probe": PROBE, "passed_by": ID}
        | {"total_emission": REAL, "charges": REAL, "driven": DRIVEN}
    ),
    # The searches with no price and no limit that a pool needs, unless its trace has done their work.
    # `repeat` numbers the further, independent searches of a baseline from 1. No trace stands in for those.
    "baselines": pa.schema(
        {"pool_id": ID, "goal_stance": REAL, "direct_search": ID, "along_search": ID, "repeat": WHOLE}
    ),
    # What a finished trace knows of a pool, at a range of stances: no plan is cheaper than those known by `slack`,
    # unless `doubts` allow one. `proofs` bound all plans, if the solver proves. `request_id` hashes what was asked.
    "traces": pa.schema(
        {"pool_id": ID, "problem_id": ID, "trace_id": ID, "request_id": ID, "shipping": TEXT, "tolerance": REAL}
        | {"budget": WHOLE, "searches": WHOLE, "widest": REAL, "least_emission": REAL, "reason": TEXT, "error": TEXT}
        | {"stance_low": REAL, "stance_high": REAL, "slack": REAL, "doubts": SEGMENTS, "proofs": SEGMENTS}
    ),
}

PARQUET_OPTIONS = {"compression": "zstd"}
