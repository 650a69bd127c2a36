"""A plan as a buyer would follow it, and as a map."""

import logging
import sys
from itertools import accumulate
from pathlib import Path

from analysis.output.text import printable, write_rows
from analysis.report.charts import to_png, to_svg, undrawable
from analysis.report.route_map import route_map
from analysis.report.words import Words, counted
from conf import InputError
from pipeline.inputs.geography.distances import layout
from pipeline.single import Cell
from solver import Figures, Plan, Result

log = logging.getLogger("greentpp")
MAP_SUFFIXES = (".svg", ".png")
SHIPPING = {
    "direct": "each purchase goes straight to the depot in its own vehicle",
    "along": "a goods vehicle follows you on every leg",
    "rounds": "each truck leaves the depot empty, and returns with its load",
}


def print_plan(cell: Cell, result: Result) -> None:
    case, plan, figures = cell.case, result.plan, result.figures
    if not plan or not figures:
        print(printable(f"{case.name}: {result.status}: {result.reason}."))
        return
    if not plan.stops:
        print(printable(f"{case.name}: there is no demand, so nothing to buy."))
    else:
        markets = counted(len({stop.place for stop in plan.stops}) - 1, "market")
        how = f" Shipping is {plan.shipping}: {SHIPPING[plan.shipping]}." if case.goods_vehicles else ""
        print(
            printable(f"{case.name}: {result.status} plan, {markets}.{how}"),
            end="\n\n",
        )
        _print_stops(cell, plan, figures)
    print()
    _print_totals(cell, plan, result, figures)


def _round_numbers(plan: Plan) -> list[int]:
    return list(accumulate((stop.place == plan.stops[-1].place for stop in plan.stops[:-1]), initial=1))


def _print_stops(cell: Cell, plan: Plan, figures: Figures) -> None:
    case = cell.case
    items = {item.name: index for index, item in enumerate(case.items)}
    by, goods = {"direct": ("By", "Send home by"), "along": ("By", "Followed by")}.get(
        plan.shipping, ("Round", "Truck")
    )
    rounds = _round_numbers(plan)
    rows: list[list[object]] = []
    for position, (stop, share) in enumerate(zip(plan.stops, figures.stops, strict=True), 1):
        prices = case.price[case.places.index(stop.place)]
        lines = [f"{units:,} of {name} at {prices[items[name]]:g}" for name, units in stop.bought.items()]
        lines = [", ".join(lines[start : start + 3]) for start in range(0, len(lines), 3)] or [""]
        haul = [stop.goods_vehicle or "", round(share.load, 2)] if case.goods_vehicles else []
        rows.append(
            [
                position,
                stop.place,
                stop.travel_vehicle or rounds[position - 1],
                *haul,
                round(share.cost_mode, 2),
                round(share.emission, 2),
                lines[0],
            ]
        )
        rows += [[*[""] * (len(rows[-1]) - 1), line] for line in lines[1:]]
    header = ["Stop", "Go to", by, *([goods, "Load"] if case.goods_vehicles else []), "Cost", "Emission", "Buy"]
    write_rows(header, rows, "table", sys.stdout)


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
        place: {"place": place, "is_depot": index == 0, "x": x, "y": y, "position": None}
        for index, (place, (x, y)) in enumerate(zip(case.places, points.tolist(), strict=True))
    }
    visits = zip(plan.stops, figures.stops, _round_numbers(plan), strict=False)
    rows = [
        places[stop.place] | vars(stop) | {"position": position, "load": share.load, "round": number}
        for position, (stop, share, number) in enumerate(visits, 1)
    ]
    rows += [places[place] for place in sorted(places.keys() - {stop.place for stop in plan.stops})]
    energies = {vehicle.name: vehicle.energy for vehicle in case.goods_vehicles + case.travel_vehicles}
    svg = to_svg(route_map(rows, cell.geographic, energies, plan.shipping, 620), "route")
    if path.suffix.lower() == ".png":
        path.write_bytes(to_png(svg))
        if missing := undrawable(svg):
            log.warning(
                "No font here has %s, so %s shows boxes. Install one, or save the map as .svg for a browser to draw.",
                *(" ".join(missing[:5]), path),
            )
    else:
        path.write_text(svg, encoding="utf-8")
