"""Axes and settings that can have no effect."""

from collections.abc import Iterator

import numpy as np

from conf.keys import MEASURES
from pipeline.cells.grid import Grid
from pipeline.inputs.building.demand import ELASTICITIES, SLOPES
from pipeline.inputs.fleet import consumes
from pipeline.inputs.tables.price_list import ListSource
from pipeline.inputs.tables.selection import Selection
from solver import Vehicle
from solver.ways import WAYS

CHECKED_WHEN_FIXED = (
    "instance.",
    "fleet.",
    "coverage",
    "substitution.pass",
    "policy.toll",
    "policy.subsidy",
    *ELASTICITIES,
)
ENERGY_OF = {"policy.toll": "fuel", "policy.subsidy": "power"}
SERVICE_TIME = "instance.service_time"
OF_ROUNDS = ("depot", "speed", "shift", "cost_per_hour")


def idle_axes(grid: Grid) -> Iterator[str]:
    """A warning for each."""
    swept = [key for block in grid.blocks for key, values in block.columns.items() if len(values) > 1]
    typed = [key for key in grid.study.given if key.startswith(CHECKED_WHEN_FIXED)]
    for key in dict.fromkeys(swept + typed):
        if reason := _reason(grid, key):
            yield f"{key} has no effect: {reason}."
    yield from _idle_hours(grid, swept + typed)


def _idle_hours(grid: Grid, keys: list[str]) -> Iterator[str]:
    """Of those that a file or a fleet gives, and no key."""
    outlines = [setup.outline for setup in grid.setups]
    has_service_times = any(outline.service_time is not None for outline in outlines)
    if has_service_times and SERVICE_TIME not in keys and (reason := _reason_of_rounds(grid, SERVICE_TIME)):
        yield f"The file's service times have no effect: {reason}."
    if "rounds" in grid.shippings or any(key.rpartition(".")[2] in OF_ROUNDS for key in keys):
        return
    if any(_counts_hours(truck) for outline in outlines for truck in outline.goods_vehicles):
        yield "The fleet's shifts and costs for each hour have no effect: only shipping=rounds uses them."


def _reason(grid: Grid, key: str) -> str | None:
    setups, sources = grid.setups, grid.study.sources
    penalty, credit = grid.values_of("policy.penalty"), grid.values_of("policy.credit")
    has_offers = bool(sources) and all(source.has_offers for source in sources)
    if key == "risk.alpha" and (grid.values_of("risk.measure") == MEASURES.index("crisp")).all():
        return "risk.measure is crisp. Set it to possibility, necessity or credibility"
    if key.startswith("risk.") and not any(setup.is_fuzzy for setup in setups):
        return "no vehicle has a fuzzy cost"
    if key in ("policy.penalty", "policy.credit", "policy.max_emission") and not any(s.emits for s in setups):
        return "no vehicle emits anything that the policy covers. Choose a fleet that does, such as fleet=paper"
    if key == "policy.cap" and not (penalty.any() or np.nan_to_num(credit).any()):
        return "policy.penalty and policy.credit are 0"
    if key == "policy.credit" and not grid.values_of("policy.cap").any():
        return "policy.cap is 0, so nothing is ever under it"
    if key in ENERGY_OF and grid.values_of(key).any() and not _has_energy(grid, ENERGY_OF[key]):
        return f"no vehicle has the energy {ENERGY_OF[key]}. Choose a fleet that has one, such as fleet=freight"
    is_elastic = key in ELASTICITIES and any(setup.demand.elasticities for setup in setups)
    is_passing = key == "substitution.pass_through" and any(setup.pass_through for setup in setups)
    if (is_elastic or is_passing) and not any(setup.demand.embodied.any() for setup in setups):
        return (
            "no goods have an emission that the policy covers. Add goods to coverage, and give their emission "
            "in the file or in instance.goods_emission"
        )
    has_slopes = any(grid.values_of(slope).any() for slope in SLOPES)
    if is_passing and not has_slopes and not any(setup.demand.elasticities for setup in setups):
        return "no slope or elasticity is given, so it moves no demand. Set substitution.own_price"
    if is_elastic and not any(setup.pass_through for setup in setups):
        return "substitution.pass_through is 0"
    if is_elastic and not penalty.any():
        return "policy.penalty is 0, so no price changes"
    if key == "substitution.cross_price" and is_elastic and all(len(setup.demand.given) == 1 for setup in setups):
        return "there is only one item"
    if key == "coverage" and all("goods" in s.recipe.coverage and not s.demand.embodied.any() for s in setups):
        return "the goods have no emission to cover. Add a column emission, or set instance.goods_emission"
    for way in WAYS.values():
        if key.startswith("fleet.") and key.rpartition(".")[2] in way.own_fields and way.name not in grid.shippings:
            return f"only shipping={way.name} uses it"
    if reason := _reason_of_rounds(grid, key):
        return reason
    if key == "shipping" and not any(setup.recipe.fleet.goods_vehicles for setup in setups):
        return "the fleet has no goods vehicles"
    if key in ("instance.markets", "instance.width", "fleet.leg_spread") and sources:
        return "it shapes generated cases, and these come from files"
    if key == "instance.roads" and not sources and grid.study.reading.distances:
        return "a generated case lies on no real map"
    has_list = any(isinstance(source, ListSource) for source in sources)
    if key.removeprefix("instance.") in Selection._fields and not has_list:
        return "it picks from a price list, which has a column date and neither stock nor demand"
    if has_offers and (key == "instance.price_spread" or (key == "instance.weight" and not has_list)):
        return "the file has its own items and prices"
    if key == "instance.seed" and has_offers and all(setup.recipe.availability is None for setup in setups):
        return "nothing is drawn for this file unless instance.availability is set"
    if key == "fleet.daily_distance" and not any("cost_per_day" in str(s.recipe.fleet.spec) for s in setups[:1000]):
        return "no vehicle has a cost_per_day"
    if key.startswith("fleet.energy.") and not any(consumes(s.recipe.fleet, key.split(".")[2]) for s in setups):
        return f"no vehicle that runs on {key.split('.')[2]} has a consumption. Those of fleet=freight do"
    if key == "substitution.pairs" and not has_slopes:
        return "substitution.own and substitution.cross are 0"
    return None


def _reason_of_rounds(grid: Grid, key: str) -> str | None:
    """For a truck's depot and for working hours."""
    is_service_time = key == SERVICE_TIME
    name, _, field = key.removeprefix("fleet.goods_vehicles.").rpartition(".")
    if not (is_service_time or (key.startswith("fleet.") and field in OF_ROUNDS)):
        return None
    if key.startswith("fleet.travel_vehicles."):
        return "only goods vehicles drive rounds"
    if "rounds" not in grid.shippings:
        return "only shipping=rounds uses it"
    trucks = [truck for setup in grid.setups for truck in setup.outline.goods_vehicles]
    if is_service_time and not any(map(_counts_hours, trucks)):
        return "no truck has a shift or a cost_per_hour, so hours change no plan and no cost"
    if field == "speed" and not any(_counts_hours(truck) for truck in trucks if truck.name == name):
        return f"{name} has no shift or cost_per_hour, so its hours change no plan and no cost"
    if field == "depot" and all(setup.outline.depots == 1 for setup in grid.setups):
        return "there is only one depot"
    return None


def _counts_hours(truck: Vehicle) -> bool:
    return truck.shift < np.inf or truck.cost_per_hour > 0


def _has_energy(grid: Grid, energy: str) -> bool:
    return any(vehicle.energy == energy for setup in grid.setups for vehicle in setup.outline.vehicles)
