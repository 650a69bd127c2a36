"""Every stored figure belongs to its settings.

The keys and the fields of a vehicle come from their definitions, so a new one joins these tests by itself.
"""

import json
import shutil
from dataclasses import dataclass, fields, replace
from pathlib import Path

import numpy as np
import pytest
from helpers import DATA, ask, case_of, cli, ok, rows

from conf import InputError
from conf.keys import KEYS, Scope, key_of
from pipeline.cells import identity
from pipeline.cells.grid import Grid
from pipeline.config.groups import flattened
from pipeline.config.study import overridden, read_study
from pipeline.inputs.building.demand import ELASTICITIES
from pipeline.inputs.energy import ENERGIES, Rates
from pipeline.inputs.fleet import VEHICLE_KEYS
from pipeline.inputs.reading import Reading
from pipeline.single import single_cell
from solver import Formula, Options, Vehicle, solve

pytestmark = pytest.mark.slow

TRUCK = "fleet.goods_vehicles.40t-diesel"
COMMON = {
    "fleet": "freight",
    "policy.cap": 150,
    "policy.penalty": 0.4,
    "risk.measure": "necessity",
    "solver.effort": 0.05,
    "substitution.own": 0.01,
    "instance.goods_emission": [0.5, 0.1],
    "coverage": ["fuel", "goods"],
}
HOURS = {f"{TRUCK}.speed": 50, f"{TRUCK}.cost_per_hour": 5}
GENERATED = COMMON | {"instance.markets": 5, "instance.weight": 250}
LISTED = COMMON | {"instance.depot": "A", "instance.items": ["rice", "wheat"], "instance.price_type": "Retail"}
LISTED |= {"instance.currency": "EUR", "instance.demand": [9000, 8000], "instance.availability": [4000, 9000]}
TRIALS = [
    *(0, 30, 0.5, 2, 2000, -0.5, False),
    *([0.5, 2], [60, 90], [6000, 7000], ["fuel"], ["crossover"], [["wheat", "rice"]], ["wheat", "rice"], ["*-diesel"]),
    *("power", "paper", "sga", "possibility", "along", "B", "2024-01", "Wholesale", "USD"),
    *("depot", ["C", "D"]),
]
"""Values to try on a key. Add one here if a new key takes none of them."""
MOST_TRIALS = 3
FIGURES = ("emission", "paid_cost", "total_emission")
NOT_REPEATABLE = {"solver.time_limit"}
ONLY_IN_CASE_FILES = {"name", "leg_cost"}


def vehicle_defaults():
    for name in sorted(({field.name for field in fields(Vehicle)} | set(VEHICLE_KEYS)) - ONLY_IN_CASE_FILES):
        default = Formula() if name == "consumption" else getattr(Vehicle, name, None)
        if isinstance(default, Formula):
            yield from ((f"{TRUCK}.{name}.{term}", value) for term, value in vars(default).items())
        else:
            yield f"{TRUCK}.{name}", None if default == np.inf else default


DEFAULTS = {key: spec.default for key, spec in KEYS.items()} | dict(vehicle_defaults())
SWEEPABLE = sorted({key for key, spec in KEYS.items() if spec.scope is not Scope.RUN} - NOT_REPEATABLE - {"seed"})
SWEEPABLE += ["fleet.daily_distance", "fleet.leg_spread", *dict(vehicle_defaults())]
SWEEPABLE += [f"fleet.energy.{energy}.{rate}" for energy in ENERGIES for rate in Rates._fields]


def price_list(path):
    draw, lines = np.random.default_rng(0), ["date,market,lat,lon,item,unit,pricetype,currency,price"]
    spots = {market: draw.uniform(10, 11, 2).round(3) for market in "ABCDE"}
    for date in ("2024-01-15", "2024-02-15"):
        for kind, currency in (("Retail", "EUR"), ("Wholesale", "EUR"), ("Retail", "USD")):
            for market, (lat, lon) in spots.items():
                for item in ("rice", "wheat"):
                    lines.append(f"{date},{market},{lat},{lon},{item},KG,{kind},{currency},{draw.uniform(1, 2):.2f}")
    path.write_text("\n".join(lines))
    return path


def override(key, *values):
    return f"{key}=" + ",".join(json.dumps(value) for value in values)


def alone(study, changes):
    cell = single_cell(overridden(study, [override(*pair) for pair in changes.items()]))
    result = solve(cell.case, cell.setting, cell.options)
    return tuple(getattr(result.figures, name, -1) for name in FIGURES)


def telling_change(study, key, usual, answer):
    """A value of the key that changes the answer; or else one that is accepted; or else None."""
    accepted = []
    for value in TRIALS:
        if value == usual or (key in ("solver.effort", "instance.markets") and value not in (0.5, 30)):
            continue
        try:
            key_of(key).check(value, key)
            if alone(study, {key: value}) != answer:
                return value
        except InputError:
            continue
        accepted.append(value)
        if len(accepted) == MOST_TRIALS:
            break
    return accepted[0] if accepted else None


def compare_with_cells_alone(files, base, keys):
    """Sweep so that one worker meets each key's change right after the base. Gives the keys that were swept."""
    study = read_study(files, [override(*pair) for pair in base.items()], None, Reading())
    known = DEFAULTS | base | dict(flattened(Grid(study).setups[0].recipe.fleet.spec, "fleet."))
    answer = alone(study, {})
    changes = {key: telling_change(study, key, known.get(key), answer) for key in keys}
    changes = {key: value for key, value in changes.items() if value is not None}
    cells = []
    for seed, (key, value) in enumerate(changes.items()):
        cells += [{"seed": seed}, {"seed": seed, key: value}]
    axes = {key: [cell.get(key, known.get(key)) for cell in cells] for key in ("seed", *changes)}
    words = [override(*pair) for pair in base.items() if pair[0] not in axes]
    words += [override(key, *values) for key, values in axes.items()] + [override("design.zip", list(axes))]
    ok("sweep", *files, *words, "cluster.workers=1", "trace.searches=0", "report=false", "--out", "run")
    stored = rows("run", f"SELECT seed, coalesce(COLUMNS({list(FIGURES)}), -1) FROM solves")
    for seed, key in enumerate(changes):
        swept = [tuple(row[name] for name in FIGURES) for row in stored if row["seed"] == seed]
        for cell in cells[2 * seed : 2 * seed + 2]:
            assert pytest.approx(alone(study, cell), rel=1e-9) in swept, key
    shutil.rmtree("run")
    return set(changes)


@pytest.mark.parametrize("shipping", ["rounds", "direct"])
def test_a_swept_cell_equals_the_same_settings_solved_alone(shipping, own_ray, tmp_path):
    """A `solver.name` would override the `solver` in the same sweep. Rounds have only one quick solver."""
    first = [key for key in SWEEPABLE if key.startswith(("fleet.", "solver.name"))]
    of_lists = [key for key in SWEEPABLE if key.startswith("instance.")]
    base = {"shipping": shipping}
    swept = compare_with_cells_alone([], GENERATED | HOURS | base | {"fleet.energy.fuel.price": 1.5}, first)
    swept |= compare_with_cells_alone([], GENERATED | base, [key for key in SWEEPABLE if key not in first])
    without_slopes = GENERATED | base | {"substitution.own": 0}  # Slopes and elasticities exclude each other.
    swept |= compare_with_cells_alone([], without_slopes, ELASTICITIES)
    swept |= compare_with_cells_alone([price_list(tmp_path / "list.csv")], LISTED | base, of_lists)
    depots = {"instance.depot": None, "instance.depots": ["A", "E"] if shipping == "rounds" else ["A"]}
    of_depots = ["instance.depots", "instance.demand", "instance.demand_scale", "instance.service_time"]
    swept |= compare_with_cells_alone([tmp_path / "list.csv"], LISTED | HOURS | base | depots, of_depots)
    assert set(SWEEPABLE) - swept == ({"solver", "solver.name"} if shipping == "rounds" else set())


def test_a_field_that_no_release_knew_counts_once_it_leaves_its_default(monkeypatch):
    @dataclass(frozen=True, eq=False)
    class Later(Vehicle):
        height: float = 0.0

    def ids(**new):
        case = case_of("instance.markets=3")
        case = replace(case, goods_vehicles=tuple(Later(**vars(truck), **new) for truck in case.goods_vehicles))
        return identity.identity_of(case, identity.Origin(0, None), Options(), np.ones(2), {})

    monkeypatch.setitem(identity.RELEASED_FIELDS, Later, identity.RELEASED_FIELDS[Vehicle])
    usual = identity.identity_of(case_of("instance.markets=3"), identity.Origin(0, None), Options(), np.ones(2), {})
    assert ids() == usual
    assert all(new != old for new, old in zip(ids(height=4.0)[:3], usual[:3], strict=True))


def test_a_folder_with_mixed_up_fleets_says_so_and_is_mended_by_the_same_sweeps(own_ray, monkeypatch):
    """Release 22141e8 wrote it. Two of its three sweeps vary a range, and stored the first fleet's plans for both."""
    monkeypatch.setattr(identity, "ALGORITHM_VERSION", 2)  # Under a later one, every search would be done again.
    shutil.copytree(DATA / "run-format-2-mixed-fleets", "run")
    commands = [line.split("  #")[0].split()[1:] for line in ok("status", "run").out.splitlines() if "# study" in line]
    electric = """SELECT count(DISTINCT cell_id) n FROM results JOIN stops USING (cell_id)
        WHERE fleet_goods_vehicles_40t_electric_range = 10 AND goods_vehicle = '40t-electric'"""
    cells = "SELECT cell_id, case_id, pool_id, instance_seed, paid_cost FROM results ORDER BY cell_id"
    sound = "SELECT cell_id, plan_id FROM solves WHERE instance_seed = 1 AND penalty > 0"
    before, sound_before = rows("run", cells), rows("run", sound)
    doubtful = sorted(row["cell_id"] for row in ask("run", "FROM cells_in_doubt"))
    assert doubtful == [row["cell_id"] for row in before if row["instance_seed"] == 0]
    assert rows("run", electric)[0]["n"] > 0
    for said in (ok("status", "run").out, cli("sql", "run", "SELECT 1").err, cli("report", "run").err):
        assert "6 cells are in doubt" in said and doubtful[0] in said
    assert "6 cells are in doubt" in Path("run/report.html").read_text()

    assert "2 searches: 0 stored, 2 to do" in ok(*commands[0]).err
    assert "unfinished: 4 of 8 cells" in ok("status", "run").out
    assert "2 traces: 0 stored, 2 to do" in ok(*commands[1]).err
    assert "1 trace: 1 stored, 0 to do" in ok(*commands[2]).err
    after = rows("run", cells)
    assert [list(row.values())[:3] for row in after] == [list(row.values())[:3] for row in before]
    assert rows("run", sound) == sound_before
    for old, new in zip(before, after, strict=True):
        if old["instance_seed"]:  # The repeats of a baseline may improve it.
            assert new["paid_cost"] <= old["paid_cost"]
    assert rows("run", electric) == [{"n": 0}] and "doubt" not in ok("status", "run").out.splitlines()[1]
    assert list(Path("run/in-doubt").glob("searches-*.parquet"))
