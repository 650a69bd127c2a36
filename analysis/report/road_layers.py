"""A road network, drawn faintly under a map."""

from analysis.report.charts import Spec
from analysis.run_format.road_sketch import RoadSketch


def road_layers(sketch: RoadSketch | None, squeeze: float, at: Spec) -> list[Spec]:
    """`at` encodes the map's x and y, and `squeeze` turns a longitude into its x."""
    if sketch is None or not sketch.segments:
        return []
    points: list[Spec] = []
    for lon, lat, next_lon, next_lat in sketch.segments:
        # One path with breaks is far smaller than a mark for each segment.
        points += [{"x": lon * squeeze, "y": lat}, {"x": next_lon * squeeze, "y": next_lat}, {"x": None, "y": None}]
    line = {"type": "line", "color": "#d3d8d8", "strokeWidth": 0.8, "clip": True, "aria": False}
    credit = {"type": "text", "align": "right", "baseline": "top", "dy": 3, "fontSize": 9, "color": "#667070"}
    return [
        {
            "data": {"values": [point | {"order": order} for order, point in enumerate(points)]},
            "mark": line | {"invalid": "break-paths-filter-domains"},
            "encoding": at | {"order": {"field": "order", "type": "quantitative"}},
        },
        {
            "data": {"values": [{"text": f"Roads: {sketch.credit or sketch.name}"}]},
            "mark": credit,
            "encoding": {"x": {"value": "width"}, "y": {"value": "height"}, "text": {"field": "text"}},
        },
    ]
