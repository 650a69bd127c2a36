"""The inputs and assumptions of a run, as tables."""

import json
import re
from collections.abc import Mapping
from fnmatch import fnmatchcase
from functools import partial
from typing import Any, NamedTuple

from analysis.report.parts import Context
from analysis.report.words import capital, counted, listed, number, percent
from analysis.run.units import cases_of
from analysis.run_format.road_sketch import read_sketch
from conf.keys import KEYS, PRICE_KEYS

FILES_SHOWN, VALUES_SHOWN, LONGEST_LABEL = 8, 8, 19
FLEET_FIGURES = {
    "energy": "Energy",
    "capacity": "Capacity",
    "range": "Range",
    "count": "Most rounds",
    "depot": "Depot",
    "speed": "Speed",
    "shift": "Shift, hours",
    "cost": "Cost",
    "cost_per_day": "Cost a day",
    "cost_per_round": "Cost a round",
    "cost_per_hour": "Cost an hour",
    "cost_range": "Cost range",
    "emission": "Emission",
    "consumption": "Consumption",
}
ENERGY_UNITS = {"fuel": "litre", "power": "kWh"}
TERMS = {"fixed": "", "per_distance": " d", "per_load": " w", "per_load_distance": " w d"}


class Table(NamedTuple):
    title: str
    header: list[str]
    body: list[list[str]]
    note: str = ""


def assumptions(context: Context) -> list[Table]:
    fleet = context.fleet_settings
    tables = [_sources(context, fleet), _settings(context), _fleet(context, fleet), _energy(context, fleet)]
    return [table for table in tables if table.body]


def _sources(context: Context, fleet: Mapping[str, Any]) -> Table:
    run = context.run
    cases = run.rows(
        "SELECT input, min(len(places) - coalesce(depots, 1)), max(len(places) - coalesce(depots, 1)), max(len(items)) "
        f"{cases_of(context.axes.pinned)} GROUP BY input ORDER BY input"
    )
    body = []
    for copy, least, most, items in cases[:FILES_SHOWN]:
        size = f"{counted(most, 'market')} and {counted(items, 'item')}"
        if least < most:
            size = f"{least} to {size}"
        if copy:
            body.append(["Case", f"{size}, from {copy.partition('-')[2]}. The run folder keeps a copy as {copy}."])
        else:
            body.append(["Case", f"{size}, generated. The places, prices, stock and demand are invented."])
    if len(cases) > FILES_SHOWN:
        body.append(["Case", f"{counted(len(cases) - FILES_SHOWN, 'more file')}, in inputs/."])
    body += [["Distances", text] for text in _distances(context)]
    for text in run.report_setting("sources") or ():
        label, found, rest = text.partition(": ")
        body.append([label, capital(rest)] if found and len(label) <= LONGEST_LABEL else ["Source", text])
    body += [["Fleet", text] for text in fleet.get("sources") or ()]
    body += [["Input warning", re.sub(r"^\S*/", "", text)] for text in run.input_warnings]
    if run.studies:
        body.append(
            ["Versions", ", ".join(f"{name} {version}" for name, version in run.studies[-1]["versions"].items())]
        )
    return Table("Sources", ["What", "Where it comes from"], body)


def _distances(context: Context) -> list[str]:
    """A sentence for each way in which the cases' distances were found. Earlier formats do not record it."""
    run = context.run
    found = run.rows(
        "SELECT measured, roads, min(detour), max(detour) "
        f"FROM (SELECT case_id, measured, roads {cases_of(context.axes.pinned)}) "
        "JOIN (SELECT case_id, coalesce(settings['instance.detour']::DOUBLE, 1) AS detour FROM stored_setups) "
        "USING (case_id) WHERE measured IS NOT NULL GROUP BY ALL ORDER BY ALL"
    )
    sentences = []
    for measured, roads, least, most in found:
        if measured == "network":
            sketch = read_sketch(run.folder, roads)
            sentences.append(
                f"The shortest ways on a road network{f' ({sketch.source})' if sketch else ''}, with a straight line "
                "from each place to its nearest road. The run folder keeps the distances in roads/."
            )
        elif measured == "table":
            sentences.append("From a table of road distances. The run folder keeps a copy in inputs/.")
        elif measured == "matrix":
            sentences.append("As the case's file states them.")
        elif most == 1:
            sentences.append("Straight lines, with no detour. Real roads are longer.")
        else:
            factor = number(most, 4) if least == most else f"{number(least, 4)} to {number(most, 4)}"
            sentences.append(f"Straight lines, times a detour of {factor}.")
    return list(dict.fromkeys(sentences))


def _settings(context: Context) -> Table:
    """Those that are swept, or are not at their defaults."""

    def text(key: str, value: Any) -> str:
        if isinstance(value, list):
            return f"[{', '.join(text(key, each) for each in value)}]"
        if isinstance(value, float):
            return number(value * context.words.rate_scale if key in PRICE_KEYS else value, 6)
        return "none" if value is None else str(value)

    def values(key: str, axis: Any) -> str:
        if isinstance(axis, list) and len(axis) <= VALUES_SHOWN:
            return "; ".join(text(key, value) for value in axis)
        if isinstance(axis, list):
            return (
                f"{len(axis)} values: {'; '.join(text(key, value) for value in axis[:3])}; ...; {text(key, axis[-1])}"
            )
        ends = axis.get("sampled") or (axis["from"], axis["to"])
        return (
            f"{counted(axis['values'], 'draw' if 'sampled' in axis else 'value')} from {text(key, ends[0])} to "
            f"{text(key, ends[1])}"
        )

    body: dict[tuple[str, str, str], None] = {}
    for study in context.run.studies:
        alternatives = {key for defaults in study.get("alternatives", ()) for key in defaults}
        rows = [
            (key, "Swept alone" if key in alternatives else "Swept", values(key, axis))
            for key, axis in study["axes"].items()
        ]
        for key, value in study["config"].items():
            is_usual = key in KEYS and json.dumps(value) == json.dumps(KEYS[key].default)
            if not (is_usual or key in ("study", "file") or key.startswith("report") or value is None):
                rows.append((key, "Fixed", text(key, value)))
        for key, how, shown in rows:
            body[key, how, f"{shown} {context.words.rate_unit}" if key in PRICE_KEYS else shown] = None
    return Table("Settings", ["Key", "How", "Values"], list(map(list, body)), "All other keys are at their defaults.")


def _mark(context: Context, path: str) -> str:
    """Whether a figure of the fleet is set by a study, or assumed."""
    changed = (key.removeprefix("fleet.") for s in context.run.studies for key in (*s["axes"], *s["config"]))
    if any(f"{path}.".startswith(f"{key}.") or key.startswith(f"{path}.") for key in changed):
        return "†"
    return "*" if any(fnmatchcase(path, pattern) for pattern in context.fleet_settings.get("assumed") or ()) else ""


def _energy(context: Context, fleet: Mapping[str, Any]) -> Table:
    body = []
    for energy, unit in ENERGY_UNITS.items():
        for name, measure in (("price", context.words.money_unit), ("emission", context.words.emission_unit)):
            if (path := f"energy.{energy}.{name}") in fleet:
                included = number(fleet.get(f"energy.{energy}.included.{name}", 0), 4)
                value = number(fleet[path], 4) + _mark(context, path)
                body.append([f"{capital(energy)} {name}", f"{measure} a {unit}", value, included])
    note = (
        "Each vehicle's consumption, times the value less the part already included, is added to its cost or emission "
        "in the table above. The marks are as there."
    )
    return Table("Energy", ["What", "Unit", "Value", "Already included"], body, note)


def _fleet(context: Context, fleet: Mapping[str, Any]) -> Table:
    patterns, mark = fleet.get("assumed") or (), partial(_mark, context)

    def figure(vehicle: str, name: str) -> str:
        path = f"{vehicle}.{name}"
        if name in ("cost", "emission", "consumption"):
            power = fleet.get(f"{path}.load_exponent", 1)
            terms = TERMS | {"per_load": f" w^{power:g}"} if power != 1 else TERMS
            text = " + ".join(
                number(fleet[f"{path}.{t}"]) + unit for t, unit in terms.items() if fleet.get(f"{path}.{t}")
            )
        elif isinstance(value := fleet.get(path, ""), list):
            text = " to ".join(map(percent, value))
        else:
            text = value if isinstance(value, str) else number(value, 4)
        return text + mark(path) if text else ""

    is_by_rounds = context.reference.get("shipping") == "rounds" and "shipping" not in context.swept
    kinds = ["goods"] if is_by_rounds else ["travel", "goods"]
    vehicles = [(kind, name) for kind in kinds if fleet for name in context.energies(context.reference, kind)]
    cells = {key: [figure(f"{kind}_vehicles.{name}", key) for kind, name in vehicles] for key in FLEET_FIGURES}
    if any(cells["energy"]):
        cells["energy"] = [energy or "fuel" for energy in cells["energy"]]
    used = [key for key in FLEET_FIGURES if any(cells[key])]
    body = [[name, *(cells[key][at] for key in used)] for at, (_, name) in enumerate(vehicles)]
    units = [f"{name} in {unit}" for name, unit in context.words.units.items()]
    note = "The cost and emission are those of a trip over the distance d with the load w. "
    if "consumption" in used:
        note += "So is the consumption, in litres of fuel or kWh of power. "
    if units:
        note += f"It counts {listed(units)}. "
    if fleet.get("daily_distance"):
        note += (
            f"The cost a day is spread over a daily distance of "
            f"{number(fleet['daily_distance'])}{mark('daily_distance')}. "
        )
    note += "* Assumed, wholly or in part. " if patterns else "The fleet does not say which figures are assumed. "
    if "†" in str(body) + note + mark("energy"):
        note += "† Set by this study; the reference cell's value is shown."
    return Table("The fleet", ["Vehicle", *(FLEET_FIGURES[key] for key in used)], body, note)
