"""A plan as a buyer would follow it, and as a map."""

import logging
import math
import sys
from pathlib import Path
from typing import Any

from analysis.output.text import printable, write_rows
from analysis.report.charts import to_png, to_svg, undrawable
from analysis.report.route_map import route_map
from analysis.report.words import Words, counted
from conf import InputError
from pipeline.inputs.geography.distances import layout
from pipeline.itinerary import accounts_of, markets_visited, rounds_of
from pipeline.single import Cell
from solver import Figures, Plan, Result

log = logging.getLogger("greentpp")
MAP_SUFFIXES = (".svg", ".png")
SHIPPING = {
    "direct": "each purchase goes straight to the depot in its own vehicle",
    "along": "a goods vehicle follows you on every leg",
    "rounds": "each truck leaves its depot empty, and returns with its load",
}


def print_plan(cell: Cell, result: Result) -> None:
    case, plan, figures = cell.case, result.plan, result.figures
    if not plan or not figures:
        print(printable(f"{case.name}: {result.status}: {result.reason}."))
        return
    if not plan.stops:
        print(printable(f"{case.name}: there is no demand, so nothing to buy."))
    else:
        markets = counted(markets_visited(case, plan), "market")
        how = f" Shipping is {plan.shipping}: {SHIPPING[plan.shipping]}." if case.goods_vehicles else ""
        print(
            printable(f"{case.name}: {result.status} plan, {markets}.{how}"),
            end="\n\n",
        )
        _print_stops(cell, plan, figures)
    print()
    _print_totals(cell, plan, result, figures)
    if case.depots > 1:
        print()
        _print_depots(cell, plan, figures)


def _print_stops(cell: Cell, plan: Plan, figures: Figures) -> None:
    case, rounds = cell.case, list(rounds_of(cell.case, plan, figures))
    items = {item.name: index for index, item in enumerate(case.items)}
    by, goods = {"direct": ("By", "Send home by"), "along": ("By", "Followed by")}.get(
        plan.shipping, ("Round", "Truck")
    )
    hours = [each.hours for each in rounds if each.hours is not None]
    visits = [
        (number, each.depot, stop, share)
        for number, each in enumerate(rounds, 1)
        for stop, share in zip(each.stops, each.shares, strict=True)
    ]
    rows: list[dict[str, Any]] = []
    for position, (number, depot, stop, share) in enumerate(visits, 1):
        row: dict[str, Any] = {"Stop": position, "Go to": stop.place, by: stop.travel_vehicle or number}
        if case.depots > 1:
            row["Depot"] = depot
        if case.goods_vehicles:
            row |= {goods: stop.goods_vehicle or "", "Load": round(share.load, 2)}
        if hours:
            row["Hours"] = "" if share.hours is None else round(share.hours, 2)
        row |= {"Cost": round(share.cost_mode, 2), "Emission": round(share.emission, 2)}
        prices = case.price[case.places.index(stop.place)]
        lines = [f"{units:,} of {name} at {prices[items[name]]:g}" for name, units in stop.bought.items()]
        lines = [", ".join(lines[start : start + 3]) for start in range(0, len(lines), 3)] or [""]
        rows.append(row | {"Buy": lines[0]})
        rows += [dict.fromkeys(row, "") | {"Buy": line} for line in lines[1:]]
    write_rows(list(rows[0]), [list(row.values()) for row in rows], "table", sys.stdout)
    if hours:
        print(f"Hours are those of the drive to a stop and the call there. The longest round takes {max(hours):,.2f}.")
        used = {stop.goods_vehicle for stop in plan.stops}
        if any(truck.name in used and truck.speed == math.inf for truck in case.goods_vehicles):
            print("The drive is not counted for a truck that has no speed.")


def _print_depots(cell: Cell, plan: Plan, figures: Figures) -> None:
    accounts = [account._asdict() for account in accounts_of(cell.case, cell.setting, plan, figures)]
    is_shared_out = accounts[0]["carbon_cost"] is not None
    headings = {"rounds": "Rounds", "units": "Units", "emission": "Emission", "cost": "Goods and freight"}
    if cell.setting.toll or cell.setting.subsidy:
        headings["charges"] = "Tolls less subsidies"
    if is_shared_out:
        headings |= {"carbon_cost": "Carbon bill", "paid_cost": "Paid"}
    rows = [[account["depot"], *(round(account[key], 2) for key in headings)] for account in accounts]
    write_rows(["Depot", *headings.values()], rows, "table", sys.stdout)
    if not is_shared_out:
        print("The cap belongs to no one depot, so the carbon bill is not shared out.")


def _print_totals(cell: Cell, plan: Plan, result: Result, figures: Figures) -> None:
    case, words, travel, goods = cell.case.covered, Words(cell.fleet.units), 0.0, 0.0
    vehicles, items = {v.name: v for v in case.travel_vehicles}, [item.name for item in case.items]
    for stop, share in zip(plan.stops, figures.stops, strict=True):
        travel += vehicles[stop.travel_vehicle].emission(share.distance, 0) if stop.travel_vehicle else 0.0
        if case.goods_emission is not None:
            embodied = case.goods_emission[case.places.index(stop.place)]
            goods += sum(units * embodied[items.index(name)] for name, units in stop.bought.items())
    lines = [
        ("Purchases", figures.purchase_cost, goods or None),
        ("Travel", figures.travel_cost, travel),
        ("Goods transport", figures.transport_cost, max(figures.emission - travel - goods, 0.0)),
        ("Allowance for uncertain costs", figures.cost - figures.cost_mode, None),
        ("Carbon bill", figures.carbon_cost, None),
    ]
    if cell.setting.toll or cell.setting.subsidy:
        lines.append(("Tolls less subsidies", figures.charges, None))
    lines.append(("Paid", figures.paid_cost, figures.emission))
    print(printable(f"{'':<30}{words.title('cost'):>18}{words.title('emission'):>22}"))
    for name, cost, emission in lines:
        print(f"{name:<30}{round(cost, 2) + 0.0:>18,.2f}{'' if emission is None else f'{emission:,.2f}':>22}".rstrip())
    if figures.total_emission > figures.emission * (1 + 1e-9):
        print(f"With the sources that the policy does not cover, the plan emits {figures.total_emission:,.2f}.")
    if figures.cost_low < figures.cost_high:
        print(f"Before the carbon bill, the cost may be from {figures.cost_low:,.2f} to {figures.cost_high:,.2f}.")
    if result.status == "feasible" and result.lower_bound is not None:
        print(f"No plan pays less than {result.lower_bound:,.2f}.")


def check_map_path(path: Path) -> None:
    if path.suffix.lower() not in MAP_SUFFIXES or not path.parent.is_dir() or path.is_dir():
        raise InputError(f"--map {path} must name a {' or '.join(MAP_SUFFIXES)} file in a folder that exists.")


def save_map(cell: Cell, plan: Plan, figures: Figures, path: Path) -> None:
    case = cell.case
    points = layout(case.distance) if case.coordinates is None else case.coordinates
    places = {
        place: {"place": place, "is_depot": index < case.depots, "x": x, "y": y, "position": None}
        for index, (place, (x, y)) in enumerate(zip(case.places, points.tolist(), strict=True))
    }
    visits = [
        places[stop.place] | vars(stop) | share._asdict() | {"round": number, "depot": each.depot}
        for number, each in enumerate(rounds_of(case, plan, figures), 1)
        for stop, share in zip(each.stops, each.shares, strict=True)
    ]
    rows = [visit | {"position": position} for position, visit in enumerate(visits, 1)]
    rows += [places[place] for place in sorted(places.keys() - {stop.place for stop in plan.stops})]
    energies = {vehicle.name: vehicle.energy for vehicle in case.goods_vehicles + case.travel_vehicles}
    svg = to_svg(route_map(rows, cell.geographic, energies, plan.shipping, 620, roads=cell.roads), "route")
    if path.suffix.lower() == ".png":
        path.write_bytes(to_png(svg))
        if missing := undrawable(svg):
            log.warning(
                "No font here has %s, so %s shows boxes. Install one, or save the map as .svg for a browser to draw.",
                *(" ".join(missing[:5]), path),
            )
    else:
        path.write_text(svg, encoding="utf-8")
