"""Roads from GeoJSON: a collection of features, or one feature on each line."""

import json
import re
from pathlib import Path
from typing import Any

from conf import InputError, limits
from pipeline.inputs.geography.network.lines import OSM_CREDIT, Lines, too_many_segments
from pipeline.inputs.geography.network.tags import Direction, direction_of
from pipeline.inputs.sheets.text import read_bytes

LONGEST_CREDIT = 100
_BETWEEN = re.compile(r"[\s\x1e]*")
_OSM_PROPERTIES = ("highway", "osm_id", "@id")
_IN_DEGREES = re.compile(r"CRS:?8[34]|\D4\d{3}\b|\D7844\b")
"""EPSG numbers its systems of longitude and latitude mostly from 4000."""


def read_geojson(path: Path) -> Lines:
    text, lines = _text(path), Lines(path)

    def taken(member: dict[str, Any]) -> dict[str, Any] | None:
        """Each feature is dropped once it is read, so that the file never stands in memory as lists."""
        if member.get("type") == "name" and isinstance(member.get("properties"), dict):
            _check_system(path, str(member["properties"].get("name")))
        if member.get("type") != "Feature":
            return member
        tags = member.get("properties")
        _add(lines, member.get("geometry"), direction_of(tags) if tags else Direction.BOTH)
        if tags and not lines.credit and any(key in tags for key in _OSM_PROPERTIES):
            lines.credit = OSM_CREDIT
        return None

    decoder, at = json.JSONDecoder(object_hook=taken, strict=False), 0
    try:
        while (at := _BETWEEN.match(text, at).end()) < len(text):  # type: ignore[union-attr]
            whole, at = decoder.raw_decode(text, at)
            if isinstance(whole, dict):
                _add(lines, whole, Direction.BOTH)
                lines.credit = " ".join(str(whole.get("attribution") or lines.credit).split())[:LONGEST_CREDIT]
    except InputError:
        raise
    except json.JSONDecodeError as error:
        raise InputError(f"{path}, line {error.lineno} is damaged or cut short: {error.msg}.") from None
    except (TypeError, ValueError, LookupError, AttributeError, OverflowError, RecursionError):
        raise InputError(
            f"{path} is not sound GeoJSON: a line's coordinates must be numbers, as in [[90.4,23.7],[90.5,23.8]], "
            "and its properties a mapping."
        ) from None
    return lines


def _text(path: Path) -> str:
    data = read_bytes(path, limits.GEOJSON_BYTES)
    if not re.match(rb"(\xef\xbb\xbf)?[\s\x1e]*\{", data) or b'"coordinates"' not in data:
        raise InputError(
            f"{path} is no road network. Give GeoJSON lines, or an OpenStreetMap extract named .osm.pbf. "
            "A table of distances goes with --distances."
        )
    # A line has two more brackets than segments. Other lists have some too, so this only catches a file far too large.
    if data.count(b"[") - 2 * data.count(b'"coordinates"') > 1.5 * limits.ROAD_SEGMENTS:
        raise too_many_segments(path)
    return data.decode("utf-8-sig", "replace")


def _check_system(path: Path, name: str) -> None:
    if not _IN_DEGREES.search(name):
        raise InputError(f"{path} has coordinates in {name[:60]}, not in degrees. Save it in WGS 84 (EPSG:4326).")


def _add(lines: Lines, geometry: dict[str, Any] | None, direction: Direction) -> None:
    """Points and areas are no roads."""
    if not geometry:
        return
    kind = geometry.get("type")
    if kind == "GeometryCollection":
        for part in geometry["geometries"]:
            _add(lines, part, direction)
    elif kind in ("LineString", "MultiLineString"):
        for line in [geometry["coordinates"]] if kind == "LineString" else geometry["coordinates"]:
            lines.add([degrees for point in line for degrees in (point[0], point[1])], direction)
