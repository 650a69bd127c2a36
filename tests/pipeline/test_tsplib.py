import csv
import gzip

import numpy as np
import pytest
from helpers import SHARED, case_of, converted, needs_libraries, refusal

MATRIX = np.array([[0, 1, 2, 3], [1, 0, 4, 5], [2, 4, 0, 6], [3, 5, 6, 0]])
LAYOUTS = {
    "FULL_MATRIX": "9999 1 2 3 1 9999 4\n5 2 4 1e20 6 3 5 6 -1",
    "UPPER_ROW": "1 2 3 4 5 6",
    "LOWER_ROW": "1 2 4 3 5 6",
    "UPPER_DIAG_ROW": "0 1 2 3 0 4 5 0 6 0",
    "LOWER_DIAG_ROW": "0 1 0 2 4 0 3 5 6 0",
    "UPPER_COL": "1 2 4 3 5 6",
    "LOWER_COL": "1 2 3 4 5 6",
    "UPPER_DIAG_COL": "0 1 0 2 4 0 3 5 6 0",
    "LOWER_DIAG_COL": "0 1 2 3 0 4 5 0 6 0",
}
TSP = (
    "NAME: three\nTYPE: TSP\nDIMENSION: 3\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n1 0 0\n2 3 4\n3 10 2.6\nEOF\n"
)
TPP = TSP.replace("TSP", "TPP").replace(
    "EOF", "DEMAND_SECTION\n2\n1 3\n2 1\nOFFER_SECTION\n1 0\n2 2 2 0 1 1 5 2\n3 1 1 7 4\nEOF"
)


@pytest.fixture
def file(tmp_path):
    def write(text, name="case.tsp"):
        (tmp_path / name).write_bytes(text if isinstance(text, bytes) else text.encode())
        return tmp_path / name

    return write


@needs_libraries
def test_every_published_tour_has_its_published_length():
    lengths = dict(csv.reader((SHARED / "tsplib/optimal-tours.csv").read_text().splitlines()))
    tours = sorted((SHARED / "tsplib").glob("*.opt.tour"))
    for path in tours:
        name = path.name.replace(".opt.tour", ".tsp")
        tour = np.array([int(word) - 1 for word in path.read_text().split("TOUR_SECTION")[1].split() if word.isdigit()])
        assert case_of(path.with_name(name)).distance[tour, np.roll(tour, -1)].sum() == int(lengths[name]), name
    assert len(tours) > 10


@pytest.mark.parametrize("layout", LAYOUTS)
def test_each_explicit_layout(file, layout):
    text = f"DIMENSION: 4\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: {layout}\n"
    text += f"EDGE_WEIGHT_SECTION\n{LAYOUTS[layout]}"
    assert (case_of(file(text)).distance == MATRIX).all()


@pytest.mark.parametrize(
    ("kind", "end", "distance"),
    [
        *[("EUC_2D", "2.5 0", 3), ("CEIL_2D", "1 1", 2), ("MAN_2D", "1.3 2.3", 4), ("MAX_2D", "1 2.5", 3)],
        *[
            ("EUC_3D", "1 2 2", 3),
            ("MAN_3D", "1 2 3", 6),
            ("MAX_3D", "1 2 3", 3),
            ("ATT", "10 0", 4),
            ("GEO", "0.30 0", 56),
        ],
    ],
)
def test_each_distance_type(file, kind, end, distance):
    text = f"DIMENSION: 2\nEDGE_WEIGHT_TYPE: {kind}\nNODE_COORD_SECTION\n1 {'0 ' * len(end.split())}\n2 {end}\n"
    assert case_of(file(text)).distance[0, 1] == distance


@pytest.mark.parametrize(
    "text",
    [
        TSP.replace("SECTION", "SECTION :"),
        TSP.replace("TYPE: TSP", "TYPE : TSP (a remark)\nCOMMENT: one: two\nCOMMENT: more"),
        TSP.replace(" ", " \t  "),
        TSP.replace("10 2.6", "1.0e+01 26E-1"),
        TSP.replace("DIMENSION: 3\n", "").replace("EOF", "DIMENSION: 3"),
        TSP.replace("EOF", "DISPLAY_DATA_SECTION\n1 0 0\n2 9 9\n3 1 1"),
        TSP.replace("EOF\n", "").replace("\n", "\r\n").lower().encode("utf-16"),
        TSP.replace("1 0 0\n2 3 4", "2 3 4\n1 0 0"),
        gzip.compress(TSP.encode()),
    ],
    ids=range(9),
)
def test_the_forms_that_trip_other_readers(file, text):
    assert converted(file(text, "other.tsp.gz")) == converted(file(TSP))


def test_tpplib_truncates_its_distances_and_keeps_its_offers(file):
    case = converted(file(TPP.replace("2.6", "4"), "a.tpp"))
    assert case["distance"][0] == [0, 5, 10] and case["goods_vehicles"] == []
    assert (case["price"], case["available"]) == ([[0, 0], [5, 0], [7, 0]], [[0, 0], [2, 1], [4, 0]])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (TSP.replace("TSP", "SOP"), "line 2: TYPE SOP is not supported"),
        (TSP.replace("EOF", "FIXED_EDGES_SECTION\n1 2\n-1"), "line 9: FIXED_EDGES_SECTION is not supported"),
        (TSP.replace("EUC_2D", "XRAY1"), "XRAY1 is not supported"),
        (TSP[:-12], "truncated"),
        (TSP.replace("N: 3", "N: 2"), "line 8: in NODE_COORD_SECTION, DIMENSION 2 needs 6 numbers"),
        (TSP.replace("N: 3", "N: 999999999"), "limit of 5,000"),
        (TSP.replace("2.6", "NaN"), "line 8: in NODE_COORD_SECTION, 'NaN' is not a number"),
        (TSP.replace("3 10", "2 10"), "node 2 has two positions"),
        (
            TSP.replace("EUC_2D", "GEO").replace("3 10", "3 200"),
            "line 8: in NODE_COORD_SECTION, node 3 is off the globe",
        ),
        (TPP.replace("7 4", "7 4.5"), "line 16: in OFFER_SECTION, the stock 4.5 must be a whole number"),
        (TPP.replace("7 4", "-7 4"), "-7 must be from 0"),
        (TPP.replace("2 2 2 0", "2 2 1 0"), "offers item 1 twice"),
        (TPP[:-14], "truncated"),
        (gzip.compress(TSP.encode())[:-9], "truncated or damaged"),
    ],
    ids=range(14),
)
def test_what_cannot_be_honoured_is_refused_with_its_line(file, text, message):
    assert message in refusal("convert", file(text))
