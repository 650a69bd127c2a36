"""Print the whole km by road between the markets of a price list, as a table that `--distances` reads."""

import argparse
import csv
import sys
from pathlib import Path

import numpy as np

from pipeline.inputs.files import read_source
from pipeline.inputs.geography.network.measuring import REACH, Network
from pipeline.inputs.reading import Reading
from pipeline.inputs.tables.price_list import ListSource


def road_table(prices: Path, network: Path, credit: str | None) -> list[list[object]]:
    """A market that is not reached has a row that says so, since a table must name every market."""
    source = read_source(prices, Reading(roads=network), Network(network))
    if not (isinstance(source, ListSource) and source.by_road):
        raise SystemExit(f"{prices} is no price list.")
    roads, markets = source.by_road, [market for market in source.price_list.markets if market.position]
    rows = roads.rows_of(np.array([market.position for market in markets]))
    row_of = dict(sorted(zip((market.name for market in markets), rows, strict=True)))
    reached = {name: row for name, row in row_of.items() if roads.gap[row] <= REACH}
    table: list[list[object]] = [[f"Roads: {credit or roads.sketch.source}"], ["km", *reached]]
    for name, row in reached.items():
        table.append([name, *(max(round(roads.km[row, end]), int(row != end)) for end in reached.values())])
    return table + [[name, *["no road"] * len(reached)] for name in row_of if name not in reached]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(prog="python -m benchmarks.road_table", description=__doc__)
    parser.add_argument("prices", type=Path)
    parser.add_argument("network", type=Path)
    parser.add_argument("--credit", help="for the first line (default: what the network says of itself)")
    csv.writer(sys.stdout, lineterminator="\n").writerows(road_table(**vars(parser.parse_args())))
