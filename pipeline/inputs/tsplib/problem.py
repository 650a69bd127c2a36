"""TSPLIB (TSP, ATSP), TPPLIB and VRPLIB files."""

import re
from pathlib import Path

import numpy as np

from conf import InputError, limits
from pipeline.inputs.geography import distances
from pipeline.inputs.notices import warn
from pipeline.inputs.source import Source, Stated
from pipeline.inputs.tsplib import vrplib
from pipeline.inputs.tsplib.document import KEYWORDS, Document, Section, check_keywords, parse
from pipeline.inputs.tsplib.tpplib import read_offers
from pipeline.inputs.units import KM
from solver.model.case import Floats

SECTIONS = ("NODE_COORD_SECTION", "EDGE_WEIGHT_SECTION", "DISPLAY_DATA_SECTION")
TPP_SECTIONS = ("DEMAND_SECTION", "OFFER_SECTION")
# A layout by columns is the opposite triangle by rows: (upper by rows, with the diagonal).
TRIANGLES = {
    "UPPER_ROW": (True, False),
    "LOWER_ROW": (False, False),
    "UPPER_DIAG_ROW": (True, True),
    "LOWER_DIAG_ROW": (False, True),
    "UPPER_COL": (False, False),
    "LOWER_COL": (True, False),
    "UPPER_DIAG_COL": (False, True),
    "LOWER_DIAG_COL": (True, True),
}
COARSE_ROUNDING = 0.05
"""A rounding that moves the distances by more than this share gets a warning."""
SAMPLE = 256
"""The nodes on which that is measured."""


def read_tsplib(text: str, path: Path, stem: str, rounding: str | None = None) -> Source:
    document = parse(text, path)
    routing = document.word("TYPE") in vrplib.TYPES or (".vrp" in path.name.lower() and not document.word("TYPE"))
    purchasing = not routing and _is_purchasing(document)
    if routing:
        vrplib.check_document(document, SECTIONS)
    size, kind = document.dimension, document.word("EDGE_WEIGHT_TYPE")
    numbers, points = np.arange(1, size + 1), None
    if kind == "EXPLICIT":
        distance = distances.ROUNDINGS[rounding or "none"](_explicit(document, size))
    elif kind in distances.EDGE_WEIGHT_TYPES:
        if "EDGE_WEIGHT_SECTION" in document.sections:
            document.refuse("EDGE_WEIGHT_TYPE", f"{kind} contradicts the EDGE_WEIGHT_SECTION. Write EXPLICIT to use it")
        numbers, points = _nodes(document.section("NODE_COORD_SECTION"), size, 3 if kind.endswith("3D") else 2)
        if kind == "GEO" and (np.abs(points) > (90, 360)).any():
            section, node = (
                document.section("NODE_COORD_SECTION"),
                numbers[(np.abs(points) > (90, 360)).any(axis=1)][0],
            )
            at = np.flatnonzero(section.numbers(3 * size)[::3] == node)[0]
            section.refuse(
                3 * int(at), f"node {node} is off the globe. GEO takes a latitude within ±90, then a longitude"
            )
        distance = _measured(document, points, rounding, purchasing)
        points = distances.geo_degrees(points[:, ::-1]) if kind == "GEO" else points[:, :2]
    else:
        known = ", ".join([*distances.EDGE_WEIGHT_TYPES, "EXPLICIT"])
        document.refuse(
            "EDGE_WEIGHT_TYPE", f"EDGE_WEIGHT_TYPE {kind or '(missing)'} is not supported. Use one of {known}"
        )
    for name in ("DISPLAY_DATA_SECTION", "NODE_COORD_SECTION"):
        if points is None and name in document.sections:
            axes = 3 if name.startswith("NODE") and document.word("NODE_COORD_TYPE") == "THREED_COORDS" else 2
            points = _nodes(document.sections[name], size, axes)[1][:, :2]
    source = Source(
        name=re.sub(r"\.(a?tsp|tpp)$", "", document.headers.get("NAME", ("", 0))[0]) or stem,
        places=tuple(map(str, numbers)),
        distance=distance,
        has_matrix=kind == "EXPLICIT",
        fleet="classic" if purchasing else "paper",
        coordinates=points,
        offers=read_offers(document, numbers) if purchasing else None,
        geographic=kind == "GEO",
        stated=Stated(str(path), KM) if kind == "GEO" else None,
    )
    return vrplib.with_customers(source, document) if routing else source


def _measured(document: Document, points: Floats, rounding: str | None, purchasing: bool) -> Floats:
    """The distances between points, rounded as asked, or else as the file's library does."""
    kind = document.word("EDGE_WEIGHT_TYPE")
    metric, rounded = distances.EDGE_WEIGHT_TYPES[kind]
    if rounding:
        rounded = distances.ROUNDINGS[rounding]
    elif kind == "EUC_2D" and purchasing:
        rounded = np.floor
    elif kind == "EUC_2D" and vrplib.is_mixed(document):
        rounded = distances.ROUNDINGS["none"]
    distance = distances.matrix(points, lambda here, there: rounded(metric(here, there)))
    if not (rounding or purchasing):
        step = 1 + len(points) // SAMPLE
        _warn_if_coarse(document.path, distance[::step, ::step], distances.matrix(points[::step], metric))
    return distance


def _warn_if_coarse(path: Path, rounded: Floats, exact: Floats) -> None:
    """The median share is taken, so that one far node hides nothing."""
    apart = exact > 0
    moved = float(np.median(np.abs(rounded - exact)[apart] / exact[apart])) if apart.any() else 0.0
    if moved > COARSE_ROUNDING:
        warn(
            f"{path}: the nodes lie so close that rounding to whole numbers changes a typical distance by {moved:.0%}. "
            "Give --rounding none to keep the distances as they are, or --rounding nearest if rounding is meant."
        )


def _is_purchasing(document: Document) -> bool:
    """Whether it is a TPPLIB file. Refuses what we cannot honour."""
    kind = document.word("TYPE")
    if kind not in ("", "TSP", "ATSP", "TPP", "ATPP", "CTPP", "UTPP"):
        document.refuse(
            "TYPE", f"TYPE {kind} is not supported. greentpp reads TSP, ATSP, TPP, CVRP, GVRP, HFVRP and MDVRP"
        )
    purchasing = kind.endswith("TPP") or "OFFER_SECTION" in document.sections
    check_keywords(document, KEYWORDS)
    for name, section in document.sections.items():
        if name not in SECTIONS + TPP_SECTIONS * purchasing:
            what = "fixed edges" if name.startswith("FIXED") else "it"
            raise InputError(
                f"{document.path}, line {section.line}: {name} is not supported. greentpp cannot honour {what}; "
                "remove the section to go on without."
            )
    return purchasing


def _check_count(section: Section, numbers: Floats, wanted: int, size: int) -> None:
    if len(numbers) != wanted:
        found = f"only {len(numbers):,}. Is the file truncated, or" if len(numbers) < wanted else "more. Is"
        section.refuse(
            wanted, f"DIMENSION {size} needs {wanted:,} numbers, but there are {found} DIMENSION wrong? Mend one"
        )


def _nodes(section: Section, size: int, axes: int) -> tuple[np.ndarray, Floats]:
    """Node numbers and their points, by rising number."""
    numbers = section.numbers(size * (axes + 1))
    _check_count(section, numbers, size * (axes + 1), size)
    section.require(numbers, np.abs(numbers) <= limits.NUMBER / 10, "{} is too large for a coordinate")
    rows = numbers.reshape(size, axes + 1)
    first = np.zeros(size, bool)
    first[np.unique(rows[:, 0], return_index=True)[1]] = True
    whole = (rows[:, 0] % 1 == 0) & (rows[:, 0] >= 0)
    section.require(numbers, whole, f"{{}} is not a node number. Give a number and {axes} coordinates", 0, axes + 1)
    section.require(numbers, first, "node {} has two positions. Keep one", 0, axes + 1)
    rows = rows[np.argsort(rows[:, 0])]
    return rows[:, 0].astype(np.int64), rows[:, 1:]


def _explicit(document: Document, size: int) -> Floats:
    layout, section = document.word("EDGE_WEIGHT_FORMAT"), document.section("EDGE_WEIGHT_SECTION")
    if layout == "FULL_MATRIX":
        given = np.ones((size, size), bool)
    elif layout in TRIANGLES:
        upper, diagonal = TRIANGLES[layout]
        lower = np.tri(size, k=diagonal - 1, dtype=bool)
        given = lower.T if upper else lower
    else:
        known = ", ".join(["FULL_MATRIX", *TRIANGLES])
        document.refuse("EDGE_WEIGHT_FORMAT", f"EDGE_WEIGHT_FORMAT must be one of {known}, not {layout or '(missing)'}")
    numbers = section.numbers(int(given.sum()))
    _check_count(section, numbers, int(given.sum()), size)
    sound = ((numbers >= 0) & (numbers <= limits.NUMBER)) | np.eye(size, dtype=bool)[given]
    section.require(numbers, sound, f"the distance {{}} must be from 0 to {limits.NUMBER:g}")
    distance = np.zeros((size, size))
    distance[given] = numbers
    np.fill_diagonal(distance, 0)
    return distance if layout == "FULL_MATRIX" else distance + distance.T
