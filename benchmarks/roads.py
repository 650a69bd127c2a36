"""Time and memory for the distances on a large road network."""

import json
import math
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from benchmarks.tables import table

SPACING = 0.003
"""Between junctions, in degrees."""
PLACES = 500
READ = """
import sys
from pathlib import Path
from pipeline.config.study import read_study
from pipeline.inputs.reading import Reading
read_study([Path(sys.argv[1])], [], None, Reading(roads=Path(sys.argv[2])))
"""


def roads() -> str:
    rows = []
    with tempfile.TemporaryDirectory() as scratch:
        for segments in (10**5, 10**6):
            side, draw = math.ceil(math.sqrt(segments / 2)) + 1, np.random.default_rng(0)
            cells = np.indices((side, side)).reshape(2, -1).T + draw.uniform(-0.3, 0.3, (side**2, 2))
            junctions = (cells * SPACING + (90, 23)).round(6)
            markets = Path(scratch, "markets.csv")
            _write_markets(markets, draw.uniform(junctions.min(axis=0), junctions.max(axis=0), (PLACES, 2)))
            for name, write in (("roads.geojson", _write_geojson), ("roads.osm.pbf", _write_extract)):
                network = Path(scratch, f"{segments}-{name}")
                write(network, junctions, side)
                rows.append([f"{segments:,}", name.partition(".")[2], *_measured(markets, network)])
    return table(["Segments", "Format", "Seconds", "CPU seconds", "Peak memory (MB)"], rows)


def _streets(side: int) -> Iterator[tuple[range, bool]]:
    """The junctions of each street of a grid, and whether it is one-way."""
    for at in range(side):
        yield range(at * side, (at + 1) * side), at % 5 == 2
        yield range(at, side**2, side), at % 5 == 2


def _write_geojson(path: Path, junctions: np.ndarray, side: int) -> None:
    """Each segment is a feature, which is the slowest to read."""
    with path.open("w") as file:
        file.write('{"type":"FeatureCollection","features":[')
        comma = ""
        for street, is_one_way in _streets(side):
            points, tags = junctions[street].tolist(), json.dumps({"oneway": "yes" if is_one_way else "no"})
            for at in range(side - 1):
                line = f'{{"type":"LineString","coordinates":{points[at : at + 2]}}}'
                file.write(f'{comma}{{"type":"Feature","properties":{tags},"geometry":{line}}}')
                comma = ",\n"
        file.write("]}")


def _write_extract(path: Path, junctions: np.ndarray, side: int) -> None:
    """A way has ten segments."""
    import osmium

    with osmium.SimpleWriter(str(path)) as writer:
        for number, point in enumerate(junctions, 1):
            writer.add_node(osmium.osm.mutable.Node(id=number, location=tuple(point.tolist())))
        ways = ((street[at : at + 11], one) for street, one in _streets(side) for at in range(0, side - 1, 10))
        for number, (way, is_one_way) in enumerate(ways, 1):
            tags = {"highway": "residential", "oneway": "yes" if is_one_way else "no"}
            writer.add_way(osmium.osm.mutable.Way(id=number, nodes=[node + 1 for node in way], tags=tags))


def _write_markets(path: Path, points: np.ndarray) -> None:
    rows = [f"m{at},{lon:.5f},{lat:.5f},rice," + ("1,10," if at else ",,50") for at, (lon, lat) in enumerate(points)]
    path.write_text("\n".join(["market,lon,lat,item,price,available,demand", *rows]))


def _measured(markets: Path, network: Path) -> list[str]:
    started = time.perf_counter()
    process = subprocess.Popen([sys.executable, "-c", READ, markets, network])
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"{network} could not be read.")
    seconds = time.perf_counter() - started
    return [f"{seconds:.1f}", f"{usage.ru_utime + usage.ru_stime:.1f}", f"{usage.ru_maxrss / 1024:,.0f}"]
