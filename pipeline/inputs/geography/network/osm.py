"""Roads from an OpenStreetMap extract."""

from pathlib import Path
from typing import Any

from conf import InputError, limits
from pipeline.inputs.geography.network.lines import OSM_CREDIT, Lines
from pipeline.inputs.geography.network.tags import direction_of, stops_trucks
from pipeline.inputs.sheets.text import read_bytes


def read_extract(path: Path) -> Lines:
    try:
        import osmium
    except ImportError:
        raise InputError(
            f"{path} is an OpenStreetMap extract, which needs the package osmium. Install greentpp with its extra "
            "roads, or run: pip install osmium"
        ) from None
    # Given a name, osmium would fetch one that looks like an address.
    data = read_bytes(path, limits.FILE_BYTES)
    if b"OSMHeader" not in data[:64]:
        raise InputError(f"{path} is no OpenStreetMap extract in the PBF format. Fetch it again.")
    lines = Lines(path)
    lines.credit = OSM_CREDIT
    barriers: set[int] = set()
    try:
        reader = osmium.FileProcessor(osmium.io.FileBuffer(data, "pbf"), osmium.osm.NODE | osmium.osm.WAY)
        reader.with_locations()
        for key, kind in (("barrier", osmium.osm.NODE), ("highway", osmium.osm.WAY)):
            having_key = osmium.filter.KeyFilter(key)
            having_key.enable_for(kind)
            reader.with_filter(having_key)
        for each in reader:
            if isinstance(each, osmium.osm.Way):
                _add(lines, each, barriers)
            elif stops_trucks(each.tags):
                barriers.add(each.id)
    except RuntimeError as error:
        raise InputError(f"{path} is damaged or cut short ({error}). Fetch it again.") from None
    return lines


def _add(lines: Lines, way: Any, barriers: set[int]) -> None:
    """A way breaks at a barrier, and at a node that lies outside the extract."""
    if not (direction := direction_of(dict(way.tags))):
        return
    degrees: list[float] = []
    for node in way.nodes:
        location = node.location
        if location.valid() and node.ref not in barriers:
            degrees += (location.lon, location.lat)
        else:
            lines.add(degrees, direction)
            degrees = []
    lines.add(degrees, direction)
