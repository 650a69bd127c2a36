"""Road networks and detours. Near the equator, a tenth of a degree is STEP km either way."""

import json
import sys
from pathlib import Path

import numpy as np
import osmium
import pytest
from helpers import DATA, ROOT, case_of, converted, ok, refusal, rows, shared
from scipy.sparse import csgraph, csr_array

import pipeline
from conf import limits
from pipeline.inputs.geography.distances import great_circle, matrix
from pipeline.inputs.geography.network import paths, thinning
from pipeline.inputs.geography.network.measuring import Network
from pipeline.inputs.geography.network.tags import Direction, direction_of

STEP = 11.1195
SQUARE = [[10, 0], [10.1, 0], [10.1, 0.1], [10, 0.1], [10, 0]]
QUICK = ("solver.effort=0.03", "cluster.workers=1", "trace.searches=0")
PRICES = ROOT / "conf/study/bangladesh-prices.csv"
BUYER = ("instance.items=[Wheat flour]", "instance.demand=[9000]", "instance.availability=[4000,8000]")


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def network(*lines, tags=None, **members):
    features = [
        {"type": "Feature", "properties": tags, "geometry": {"type": "LineString", "coordinates": line}}
        for line in lines
    ]
    Path("net.geojson").write_text(json.dumps({"type": "FeatureCollection", **members, "features": features}))
    return Path("net.geojson")


def markets(*points, axes="lon,lat"):
    lines = [f"p{at},{x},{y},rice," + ("1,10," if at else ",,15") for at, (x, y) in enumerate(points)]
    Path("markets.csv").write_text("\n".join([f"market,{axes},item,price,available,demand", *lines]))
    return Path("markets.csv")


def steps(table, roads):
    return np.array(converted(table, "--roads", roads)["distance"]) / STEP


def near(values):
    return pytest.approx(np.array(values), abs=1e-3)


def test_a_place_joins_the_nearest_point_of_a_segment():
    table = markets((10.02, -0.01), (10.07, 0), (10.05, 0.1), (10.02, -0.01))
    expected = [[0, 0.6, 1.8, 0], [0.6, 0, 1.8, 0.6], [1.8, 1.8, 0, 1.8], [0, 0.6, 1.8, 0]]
    assert steps(table, network(SQUARE)) == near(expected)


@pytest.mark.parametrize("oneway", ["yes", "-1"])
def test_a_one_way_ring_is_driven_round(oneway):
    found = steps(markets((10.02, 0), (10.07, 0), (10.1, 0.1)), network(SQUARE, tags={"oneway": oneway}))
    assert (found if oneway == "yes" else found.T) == near([[0, 0.5, 1.8], [3.5, 0, 1.3], [2.2, 2.7, 0]])


def test_two_one_way_lines_make_a_two_way_road():
    roads = network(SQUARE[:2], SQUARE[1::-1], SQUARE[:2], tags={"oneway": "yes"})
    assert steps(markets((10.02, 0), (10.07, 0)), roads) == near([[0, 0.5], [0.5, 0]])


def test_a_road_may_cross_the_date_line():
    roads = network([[179.9, 0], [180, 0]], [[-180, 0], [-179.9, 0]])
    assert steps(markets((179.95, 0), (-179.95, 0)), roads) == near([[0, 1], [1, 0]])


def test_far_places_are_named_and_those_beyond_reach_left_out():
    roads = network(SQUARE, [[10.5, 0], [10.51, 0]])
    done = ok("convert", markets((10, 0), (10.15, 0), (10.5, 0)), "--roads", roads)
    assert json.loads(done.out)["places"] == ["p0", "p1"]
    assert "may be no road: p1 (5.6 km)" in done.err and "with their stock: p2 (44.5 km)" in done.err
    assert "does not reach the depot p0" in refusal("convert", markets((10.5, 0), (10, 0)), "--roads", roads)
    two = ("instance.depots=[A,B]", "shipping=rounds", *BUYER, "--roads", roads)
    Path("list.csv").write_text(
        "date,market,lon,lat,item,price\n"
        + "".join(f"2024-01,{name},{lon},0,Wheat flour,1\n" for name, lon in zip("ABC", (10, 10.5, 10.1), strict=True))
    )
    assert "the depot B" in refusal("convert", "list.csv", *two)
    assert "reaches no market" in refusal("convert", markets((10, 0), (10.5, 0)), "--roads", roads)
    assert "longitude first" in refusal("convert", markets((0, 10), (0, 10.1)), "--roads", roads)


@pytest.mark.parametrize(
    ("tags", "direction"),
    [
        ({"highway": "primary", "hgv": "no"}, "CLOSED"),
        ({"highway": "primary", "access": "no", "hgv": "yes"}, "BOTH"),
        ({"highway": "service", "access": "private"}, "CLOSED"),
        ({"highway": "footway", "access": "yes"}, "CLOSED"),
        ({"highway": "track", "hgv": "yes"}, "BOTH"),
        ({"highway": "primary", "maxweight": "3.5"}, "CLOSED"),
        ({"highway": "motorway"}, "FORWARD"),
        ({"highway": "motorway", "oneway": "no"}, "BOTH"),
        ({"highway": "primary", "junction": "roundabout"}, "FORWARD"),
        ({"oneway": True}, "FORWARD"),
    ],
)
def test_tags_say_where_a_truck_may_drive(tags, direction):
    assert direction_of(tags) == Direction[direction]


def test_an_extract_keeps_trucks_off_footways_and_from_bollards(monkeypatch):
    with osmium.SimpleWriter("net.osm.pbf") as writer:
        for number, point in enumerate([*SQUARE[:4], [10.04, 0.05]], 1):
            tags = {"barrier": "bollard"} if number == 5 else {}
            writer.add_node(osmium.osm.mutable.Node(id=number, location=tuple(point), tags=tags))
        ways = [([1, 2, 3, 4, 1, 99], {"highway": "primary", "oneway": "yes"}), ([2, 1], {"highway": "footway"})]
        ways += [([2, 5, 1], {"highway": "primary"}), ([2, 1], {"waterway": "river"})]
        for number, (nodes, tags) in enumerate(ways, 1):
            writer.add_way(osmium.osm.mutable.Way(id=number, nodes=nodes, tags=tags))
    table = markets((10, 0), (10.1, 0))
    assert steps(table, "net.osm.pbf") == near([[0, 1], [3, 0]])
    Path("cut.osm.pbf").write_bytes(Path("net.osm.pbf").read_bytes()[:-20])
    assert "cut short" in refusal("convert", table, "--roads", "cut.osm.pbf")
    monkeypatch.setitem(sys.modules, "osmium", None)
    assert "pip install osmium" in refusal("convert", table, "--roads", "net.osm.pbf")


def test_the_compiled_search_agrees_with_scipy(monkeypatch):
    monkeypatch.setattr(paths, "WORTH_COMPILING", 0)
    for seed in range(30):
        draw, ring = np.random.default_rng(seed), np.arange(60)
        pairs = np.unique(np.r_[np.c_[ring, np.roll(ring, 1)], draw.integers(0, 60, (5 * seed, 2))], axis=0)
        lengths, nodes = np.ceil(10 ** draw.uniform(0, 1 + seed % 8, len(pairs))).astype(int), draw.integers(0, 60, 9)
        expected = csgraph.dijkstra(csr_array((lengths, tuple(pairs.T))))[np.ix_(nodes, nodes)]
        assert (paths.path_lengths(*pairs.T, lengths, nodes) == expected).all()


def test_the_nearest_road_is_found_among_long_and_short_ones(monkeypatch):
    monkeypatch.setattr(thinning, "MOST_SEGMENTS", 20)
    draw = np.random.default_rng(0)
    line = np.cumsum(draw.normal(size=(80, 2)) * 10 ** draw.uniform(-4, -1, (80, 1)), axis=0) + np.array([25, 60])
    roads = Network(network(line.tolist())).between(draw.uniform(line.min(axis=0), line.max(axis=0), (30, 2)))
    dense = np.linspace(line[:-1], line[1:], 1000).reshape(-1, 2)
    assert roads.gap == pytest.approx(great_circle(roads.points[:, None], dense).min(axis=1), abs=0.01)
    assert 0 < len(roads.sketch.segments) <= 20


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("from,to,km\na,b,1", "is no road network"),
        ('{"type":"Point","coordinates":[10,0]}', "no lines"),
        ('{"type":"LineString","coordinates":[[10,0],[10,0]]}', "leads anywhere"),
        ('{"type":"LineString","coordinates":[[500000,2600000],[500100,2600000]]}', "not degrees"),
        ('{"type":"LineString","coordinates":[[10,0],[NaN,0]]}', "not degrees"),
        ('{"crs":{"type":"name","properties":{"name":"EPSG:3857"}},"coordinates":[]}', "not in degrees"),
        ('{"type":"LineString","coordinates":[[10,0],["a",0]]}', "must be numbers"),
        ('{"type":"LineString","coordinates":[[10,0],[10', "cut short"),
        (json.dumps({"type": "LineString", "coordinates": SQUARE}), "limit of 3 road segments"),
    ],
)
def test_a_bad_network_is_refused(text, message, monkeypatch):
    monkeypatch.setattr(limits, "ROAD_SEGMENTS", 3)
    Path("bad.json").write_text(text)
    assert message in refusal("convert", markets((10, 0), (10.1, 0)), "--roads", "bad.json")


def test_roads_are_refused_where_they_cannot_apply():
    roads, table = ("--roads", network(SQUARE)), markets((10, 0), (10.1, 0))
    assert "generated case" in refusal("convert", *roads)
    assert "is neither" in refusal("convert", next((DATA / "cases").glob("*.json")), *roads)
    assert "Leave out --distances" in refusal("convert", table, *roads, "--distances", table)
    assert "no such file" in refusal("convert", table, "--roads", "gone.geojson")
    assert "in degrees" in refusal("convert", markets((10, 0), (11, 0), axes="x,y"), *roads)


def test_a_detour_lengthens_only_straight_lines():
    table = markets((10, 0), (10.1, 0))
    for files in ([], [table]):
        assert case_of(*files, "instance.detour=1.5").distance == pytest.approx(1.5 * case_of(*files).distance)
    Path("km.csv").write_text("from,to,km\np0,p1,14")
    assert "a road table" in refusal("convert", table, "--distances", "km.csv", "instance.detour=1.5")
    assert "a road network" in refusal("convert", table, "--roads", network(SQUARE), "instance.detour=1.5")
    assert "own matrix" in refusal("convert", next((DATA / "cases").glob("*.json")), "instance.detour=1.5")


def test_a_study_finds_its_roads_from_its_own_folder():
    Path("conf/study").mkdir(parents=True)
    for path in (markets((10, 0), (10.1, 0.1)), network(SQUARE)):
        path.rename("conf/study" / path)
    Path("conf/study/km.csv").write_text("from,to,km\np0,p1,17")
    for name, km in (("net.geojson", 2 * STEP), ("km.csv", 17)):
        Path("conf/study/mine.yaml").write_text(f"instance: {{file: markets.csv, roads: {name}}}")
        assert converted("--config-dir", "conf", "study=mine")["distance"][0][1] == near(km)


@pytest.mark.slow
def test_a_run_folder_needs_no_network_later(own_ray):
    table, roads = markets((10, 0), (10.1, 0.1), (10.1, 0), (11, 0)), network(SQUARE, attribution="Survey <b>")
    pipeline.sweep(*QUICK, "report=false", files=table, roads=roads, out="run")
    before = converted(table, "--roads", roads)
    roads.unlink()
    (cell,) = rows("run", "SELECT cell_id FROM results")
    assert converted("run", "--cell", cell["cell_id"]) == before
    ok("solve", "run", "--cell", cell["cell_id"], "--map", "map.svg")
    assert "Roads: Survey &lt;b&gt;" in Path("map.svg").read_text()
    assert "0 to do" in ok("sweep", table, "--roads", roads, *QUICK, "--out", "run").err
    page = Path("run/report.html").read_text()
    assert "on a road network (net.geojson, Survey &lt;b&gt;)" in page and "Roads: Survey &lt;b&gt;" in page
    ok("sweep", table, "instance.detour=1,1.3", *QUICK, "--out", "straight")
    assert "Straight lines, times a detour of 1 to 1.3." in Path("straight/report.html").read_text()
    plain, longer = rows("straight", "SELECT sum(distance) AS km FROM stops GROUP BY cell_id ORDER BY km")
    assert longer["km"] == pytest.approx(1.3 * plain["km"])


def test_bangladesh_by_road_agrees_with_the_shipped_table():
    roads = shared("roads/bangladesh-highways.geojson")
    buyer = (
        *BUYER,
        "instance.items=[Wheat flour,'Rice (coarse)']",
        "instance.demand=[9000,9000]",
        "instance.date=2024-10",
    )
    done = ok("convert", PRICES, *buyer, "instance.depot=Dhaka Sadar", "--roads", roads)
    case = json.loads(done.out)
    assert "Bhashan Char (59." in done.err and "Bhashan Char" not in case["places"]
    table = converted(
        PRICES, *buyer, "instance.depot=Dhaka Sadar", "--distances", PRICES.with_name("bangladesh-roads.csv")
    )
    assert table["places"] == case["places"]
    assert np.array(table["distance"]) == pytest.approx(np.array(case["distance"]), abs=0.5)
    straight = matrix(np.array(case["coordinates"]), great_circle)
    ratios = np.array(case["distance"])[straight > 0] / straight[straight > 0]
    assert ratios.min() >= 1 - 1e-6 and 1.25 < np.median(ratios) < 1.4
    assert "the depot Bhashan Char" in refusal(
        "convert", PRICES, *buyer, "instance.depot=Bhashan Char", "--roads", roads
    )


def test_helsinki_has_one_way_streets():
    points = np.random.default_rng(0).uniform((24.938, 60.166), (24.951, 60.177), (12, 2))
    roads = Network(shared("roads/helsinki.osm.pbf")).between(points)
    assert (roads.km >= matrix(roads.points, great_circle) - 1e-4).all() and roads.km.max() < 5
    assert np.abs(roads.km - roads.km.T).max() > 0.1 and "OpenStreetMap" in roads.sketch.credit
