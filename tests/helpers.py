"""What many tests need: the command line, reference data and small random cases."""

import contextlib
import io
import json
import math
import shutil
import sys
from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

from analysis import open_run
from pipeline.cli import main
from pipeline.config.study import read_study
from pipeline.inputs.reading import Reading
from pipeline.single import single_cell
from solver import Case, Formula, Item, Setting, Vehicle

ROOT = Path(__file__).parents[1]
DATA = ROOT / "tests" / "data"
BROWSER = shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")
SHARED = ROOT.parent / "shared"
GREENTPP = str(Path(sys.executable).parent / "greentpp")
needs_libraries = pytest.mark.skipif(
    not (SHARED / "tsplib").is_dir(), reason="TSPLIB and TPPLIB are other people's work, expected in ../shared"
)


def cli(*words):
    """Run a command in this process."""
    out, err = io.StringIO(), io.StringIO()
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
        code = main([str(word) for word in words])
    return SimpleNamespace(code=code, out=out.getvalue(), err=err.getvalue())


def ok(*words):
    done = cli(*words)
    assert done.code == 0, done.err
    return done


def refusal(*words):
    """The message with which a command refuses its input."""
    done = cli(*words)
    assert (done.code, done.out) == (2, ""), done.err
    return done.err


def ask(folder, *words):
    return json.loads(ok("sql", folder, *words, "--format", "json").out)


def converted(*words):
    return json.loads(ok("convert", *words).out)


def case_of(*files_and_overrides):
    files = [word for word in files_and_overrides if isinstance(word, Path)]
    overrides = [word for word in files_and_overrides if isinstance(word, str)]
    return single_cell(read_study(files, overrides, None, Reading())).case


def rows(folder, sql):
    cursor = open_run(folder).execute(sql)
    return [dict(zip([c[0] for c in cursor.description], row, strict=True)) for row in cursor.fetchall()]


def proven_settings():
    """(case, setting, optimum or None) for each reference line."""
    for path in sorted((DATA / "cases").glob("*.json")):
        case = case_of(path)
        for line in path.with_suffix(".optima.jsonl").read_text().splitlines():
            known = json.loads(line)
            yield case, Setting(**known["setting"]), known["optimum"]


def tiny_problem(seed, markets=3, units=3):
    """A case and a setting with a bit of everything: asymmetry, odd weights, capacities, bends, leg costs."""
    draw = np.random.default_rng(seed)
    places, items = markets + 1, int(draw.integers(1, 3))

    def vehicle(name, goods):
        def formula():
            terms = draw.uniform(0, [4, 1, 1, 0.2]) * (draw.random(4) < 0.7) * [1, 1, goods, goods]
            return Formula(*terms[:3], float(draw.choice([1, 1.5, 1.75, 2])), terms[3])

        legs = np.sort(draw.uniform(0, 9, (places, places, 3)), axis=2) if draw.random() < 0.4 else None
        capacity = float(draw.uniform(1, 4 * units)) if goods and draw.random() < 0.6 else math.inf
        return Vehicle(name, formula(), formula(), (draw.uniform(0.6, 1), draw.uniform(1, 1.6)), capacity, legs)

    available = draw.integers(0, units + 1, (places, items))
    available[0] = 0
    demand = np.maximum(1, available.sum(axis=0) * draw.uniform(0.2, 0.9, items)).astype(int)
    case = Case(
        f"tiny-{seed}",
        tuple(f"p{place}" for place in range(places)),
        draw.uniform(1, 20, (places, places)) * (1 - np.eye(places)),
        tuple(Item(f"i{k}", int(demand[k]), float(draw.choice([0, 0.35, 1, 1, 2, 2.5]))) for k in range(items)),
        draw.integers(0, 6, (places, items)).astype(float),
        available,
        tuple(vehicle(f"t{n}", False) for n in range(draw.integers(1, 3))),
        tuple(vehicle(f"g{n}", True) for n in range(draw.choice([0, 1, 2, 2]))),
    )
    setting = Setting(
        cap=float(draw.uniform(0, 20 * markets)),
        penalty=float(draw.choice([0, 0.5, 3])),
        credit=float(draw.choice([0, 0.5, 2])),
        max_emission=float(draw.uniform(3, 25) * markets) if draw.random() < 0.4 else None,
        measure=str(draw.choice(["crisp", "possibility", "necessity", "credibility"])),
        alpha=float(draw.random()),
        shipping=str(draw.choice(["direct", "along", "best"])),
    )
    return case, setting


def shared(name):
    if not (SHARED / name).exists():
        pytest.skip(f"needs {name} in ../shared")
    return SHARED / name


def with_depots_and_hours(case, draw, depots):
    """The first markets become depots. Any of them may take the first item. The last truck has a shift and a home."""
    available = case.available.copy()
    available[depots] += available[:depots].sum(axis=0)
    available[:depots] = 0
    items = [
        replace(item, depot_demand=tuple(draw.multinomial(item.demand, [1 / depots] * depots).tolist()))
        for item in case.items
    ]
    if draw.random() < 0.5:
        items[0] = case.items[0]
    trucks = [replace(v, speed=draw.uniform(8, 15), cost_per_hour=draw.uniform(0, 4)) for v in case.goods_vehicles]
    trucks[-1] = replace(trucks[-1], shift=draw.uniform(3, 7))
    if len(trucks) > 1 and draw.random() < 0.6:
        trucks[-1] = replace(trucks[-1], depot=case.places[draw.integers(depots)])
    service = draw.uniform(0, 1.5, len(case.places))
    changes = {"items": tuple(items), "goods_vehicles": tuple(trucks), "available": available}
    return replace(case, depots=depots, service_time=service, **changes)
