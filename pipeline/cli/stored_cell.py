"""A cell of a run folder, made again from the folder alone."""

import itertools
import json
import shlex
import tempfile
from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from analysis.run.opening import Run, load_run
from conf import InputError
from conf.keys import KEYS, Scope
from pipeline.cells.grid import Grid
from pipeline.config.groups import Groups
from pipeline.config.study import Study
from pipeline.inputs.building.demand import ELASTICITIES
from pipeline.inputs.files import read_source
from pipeline.inputs.geography.network.measuring import Network
from pipeline.inputs.notices import keeping
from pipeline.inputs.reading import Reading
from pipeline.single import Cell
from pipeline.storage.roads import stored_roads
from solver import Plan, Result, Stop, evaluate

CELL_COLUMNS = {
    **{f"policy.{name}": name for name in ("cap", "penalty", "max_emission", "toll", "subsidy")},
    **{"policy.credit": "credit_given", "risk.measure": "measure", "risk.alpha": "alpha", "seed": "seed"},
    **{"substitution.own": "own_elasticity", "substitution.cross": "cross_elasticity", "shipping": "shipping"},
}


class StoredCell(NamedTuple):
    """`row` is from `results`, with the plan's `stops`."""

    study: Study
    row: dict[str, Any]

    def result(self, cell: Cell) -> Result:
        row, plan = self.row, None
        if row["plan_id"]:
            stops = (
                Stop(s["place"], s["travel_vehicle"], s["goods_vehicle"], {b["item"]: b["units"] for b in s["bought"]})
                for s in row["stops"]
            )
            plan = Plan(row["shipped"], tuple(stops))
        figures = evaluate(cell.case, cell.setting, plan) if plan else None
        return Result(row["status"], plan, figures, row["lower_bound"], 0.0, row["reason"])


def stored_cell(location: str, cell_id: str, config_dir: Path | None) -> StoredCell:
    """`cell_id` may be cut short."""
    run = load_run(location)
    rows = _rows(run, "FROM results WHERE starts_with(cell_id, ?) LIMIT 2", cell_id.lower())
    if len(rows) != 1:
        problem = "Several cells have an id that starts" if rows else "No solved cell has the id"
        raise InputError(f"{problem} {cell_id} in {location}. Take a cell_id from its results.")
    (row,), (case,) = rows, _rows(run, "FROM stored_cases WHERE hex_id(case_id) = ? LIMIT 1", rows[0]["case_id"])
    row["stops"] = next((p["stops"] for p in _rows(run, "FROM plans WHERE plan_id = ?", row["plan_id"])), None)
    setups = _rows(run, "FROM stored_setups WHERE hex_id(case_id) = ?", row["case_id"])
    setup_id = _rows(run, "FROM stored_cells WHERE hex_id(cell) = ? LIMIT 1", row["cell_id"])[0]["setup_id"]
    settings = dict(next(setup for setup in setups if setup["setup_id"] == setup_id)["settings"])
    vehicles = json.loads(case["vehicles"])
    case["empty_stops"] = vehicles.pop("empty_stops", True)
    study = _study(settings, row, vehicles, Groups(config_dir))
    with tempfile.TemporaryDirectory() as scratch:
        for attempt in _with_inputs(study, run, case, Path(scratch)):
            if Grid(attempt).setups[0].case_id == case["case_id"]:
                return StoredCell(attempt, row)
    raise InputError(
        f"The case of cell {row['cell_id']} cannot be made again from {location}/inputs: a copy is missing, or is now "
        f"read in another way. Its plan is in the views stops and purchases."
    )


def _rows(run: Run, sql: str, value: Any) -> list[dict[str, Any]]:
    cursor = run.database.execute(sql, [value])
    return [dict(zip((column[0] for column in cursor.description), row, strict=True)) for row in cursor.fetchall()]


def _value(key: str, text: str | None) -> Any:
    if key == "coverage":
        return [source for source in str(text).split(",") if source != "none"]
    try:
        return text if text is None or key in ("fleet", "solver") or key.startswith("fleet.units") else json.loads(text)
    except ValueError:
        return text


def _study(texts: Mapping[str, str | None], row: Mapping[str, Any], vehicles: Any, groups: Groups) -> Study:
    """The stored fleet and solver stand in for their files, which may have changed or gone."""
    settings = {key: _value(key, text) for key, text in texts.items()}
    known = {
        key: KEYS[key].check(v, key) for key, v in settings.items() if key in KEYS and KEYS[key].scope is Scope.SETUP
    }
    solver = {key.removeprefix("solver."): known.pop(key) for key in list(known) if key.startswith("solver.")}
    groups.define("solver", known["solver"], solver)
    given = {key: [value] for key, value in known.items() if value != KEYS[key].default}
    given |= {key: [row[column]] for key, column in CELL_COLUMNS.items()}
    given["policy.ban"] = [() if row["ban"] == "none" else tuple(row["ban"].split(","))]
    if any(known.get(key) is not None for key in ELASTICITIES):  # With these, its default is not 0.
        given["substitution.pass_through"] = [known["substitution.pass_through"]]
    numbers = {key: value for key, value in settings.items() if key.startswith("fleet.")}
    if known["fleet"] == "own":
        del given["fleet"]
        given |= {key: [value] for key, value in numbers.items()}
    else:
        groups.define("fleet", known["fleet"], _fleet_spec(numbers, vehicles))
    return Study(dict(given), (), (), Reading(), groups, [])


def _fleet_spec(numbers: Mapping[str, Any], vehicles: Mapping[str, Any]) -> dict[str, Any]:
    spec: dict[str, Any] = {kind: {vehicle["name"]: {} for vehicle in each} for kind, each in vehicles.items()}
    for key, value in numbers.items():
        _, *path = key.split(".")
        if value is None or isinstance(value, dict):
            continue
        if path[0] in vehicles and path[1:]:  # A vehicle's name may have a dot in it.
            rest = ".".join(path[1:])
            name = max((name for name in spec[path[0]] if rest.startswith(f"{name}.")), key=len)
            path = [path[0], name, *rest[len(name) + 1 :].split(".")]
        branch = spec
        for step in path[:-1]:
            branch = branch.setdefault(step, {})
        branch[path[-1]] = value
    return spec


def _with_inputs(study: Study, run: Run, case: Mapping[str, Any], scratch: Path) -> Iterator[Study]:
    """The study with the folder's copy of its file, read in each way that a sweep into the folder did."""
    if case["input"] is None:
        yield study
        return
    copies = {name: scratch / Path(name).name for name in run.folder.listing("inputs", "")}

    def fetched(name: str) -> Path:
        copies[name].write_bytes(run.folder.read(name))
        return copies[name]

    network = None
    if case["roads"]:
        network = Network(Path(run.folder.shown(case["roads"])), tuple(stored_roads(run.folder, case["roads"])))
    for stored in run.studies[::-1] if case["input"] in copies else ():
        flags = dict(itertools.pairwise(shlex.split(stored["command"])))
        roads = [name for name in copies if name.endswith("-" + Path(flags.get("--distances", "?")).name[-60:])]
        for road in roads or [""]:
            encoding, decimal, unit, rounding = map(
                flags.get, ("--encoding", "--decimal", "--distance-unit", "--rounding")
            )
            reading, path = (
                Reading(fetched(road) if road else None, encoding, decimal, unit, rounding),
                fetched(case["input"]),
            )
            try:
                with keeping(study.warnings):
                    source = replace(
                        read_source(path, reading, network), name=case["instance"], empty_stops=case["empty_stops"]
                    )
            except InputError:
                continue
            yield replace(study, files=(Path(run.folder.shown(case["input"])),), sources=(source,))
