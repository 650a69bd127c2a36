"""Vega-Lite charts, drawn to SVG with no browser. Users' text only ever enters as data or as a title."""

import itertools
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

Spec = dict[str, Any]
COLOURS = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#333333", "#8c6d31", "#999999"]
"""Mostly Okabe and Ito's, which colour-blind readers can tell apart."""
_BY_ENERGY = {
    "fuel": ["#d55e00", "#7a2e00", "#f0b04f", "#b08968", "#cc79a7", "#a81d1d", "#c9a400", "#f28e7b"],
    "power": ["#0072b2", "#56b4e9", "#0b2f57", "#9fd3e6", "#5e4fa2", "#2a8f9d", "#a79be0", "#4f6d8c"],
}
WIDTH, HEIGHT, LOW = 340, 200, 140
BAR_HEIGHT, MOST_BARS_NAMED = 20, 40
FLATTENING = 20
"""A series that is this many times smaller than another would look like zero beside it."""
_TICKS = {"format": ",~r", "labelSeparation": 8, "labelFlush": False}
_TIP = "tip: "
_UNSHOWABLE = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\u2028\u2029\ud800-\udfff\ufffe\uffff]")
_STYLE = {
    "font": "Helvetica, Arial, sans-serif",
    "view": {"stroke": None},
    "axis": {"labelFontSize": 12, "titleFontSize": 12, "titleFontWeight": 400, "gridColor": "#e9ecec", "tickCount": 5},
    "legend": {
        "orient": "top",
        "labelFontSize": 12,
        "titleFontSize": 12,
        "titleFontWeight": 400,
        "labelLimit": WIDTH,
        "titleLimit": WIDTH,
    },
    "range": {"category": COLOURS},
}


class Point(NamedTuple):
    """A `y` of None leaves a gap in its line. `low` and `high` span a band."""

    x: Any
    y: Any
    tip: str
    series: str = ""
    low: float | None = None
    high: float | None = None


def chart(rows: Sequence[dict[str, Any]], layers: list[Spec], width: int = WIDTH, height: int = HEIGHT) -> Spec:
    """Each row has a `tip`, which the layers that carry `TIPPED` show."""
    values = [row | {"tip": _TIP + row["tip"]} for row in rows]
    return {"data": {"values": values}, "layer": layers, "width": width, "height": height, "config": _STYLE}


TIPPED = {"description": {"field": "tip"}}


def amount(field: str, title: str | None, zero: bool = False) -> Spec:
    return {"field": field, "type": "quantitative", "title": title, "scale": {"zero": zero}, "axis": dict(_TICKS)}


def category(field: str, title: str | None, order: Sequence[Any], angle: int | None = None) -> Spec:
    names = list(dict.fromkeys(order))
    if angle is None:
        angle = 0 if sum(len(str(name)) + 1 for name in names) < 48 else -40
    axis = {"labelAngle": angle, "labelOverlap": "greedy" if len(names) > 14 else False, "labelLimit": 130}
    return {"field": field, "type": "nominal", "title": title, "scale": {"domain": names}, "axis": axis}


def colours(order: Sequence[str], title: str | None = None, palette: Sequence[str] = COLOURS) -> Spec:
    names = list(dict.fromkeys(order))
    columns = max(1, 52 // (4 + max(map(len, names), default=0)))
    legend = {"title": title, "columns": columns, "symbolOpacity": 1} if names != [""] else None
    return {"field": "series", "type": "nominal", "scale": {"domain": names, "range": list(palette)}, "legend": legend}


def vehicle_colours(energies: Mapping[str, str]) -> dict[str, str]:
    """By name: warm for fuel and blue for power. A fleet of one energy gets the usual colours."""
    if len(set(energies.values())) < 2:
        return dict(zip(energies, itertools.cycle([each for each in COLOURS if each != "#009e73"])))
    return energy_colours(energies)


def energy_colours(energies: Mapping[str, str]) -> dict[str, str]:
    palettes = {energy: itertools.cycle(shades) for energy, shades in _BY_ENERGY.items()}
    return {name: next(palettes[energy]) for name, energy in energies.items()}


def painted(palette: Mapping[str, str], shown: Iterable[str], title: str | None = None) -> Spec:
    """The colours of those of a palette's series that are shown."""
    present = set(shown)
    names = [name for name in palette if name in present]
    return colours(names, title, [palette[name] for name in names])


def by_size(points: Sequence[Point]) -> list[list[Point]]:
    """Groups of series that can share a scale, the largest first. A series of zeros joins the first."""
    sizes = dict.fromkeys((point.series for point in points), 0.0)
    for point in points:
        sizes[point.series] = max(sizes[point.series], abs(point.y or 0))
    least = max(sizes.values(), default=0) / FLATTENING
    small = {name for name, size in sizes.items() if 0 < size < least}
    if not small:
        return [list(points)]
    return [[p for p in points if p.series not in small], *by_size([p for p in points if p.series in small])]


def has_two_dots(spec: Spec) -> bool:
    """Whether a chart of lines has too few dots to show more than a sentence does."""
    return bool(spec.get("usermeta", {}).get("has_two_dots"))


def lines(
    points: Sequence[Point],
    x: str,
    y: str,
    join: str | None = "linear",
    legend: str | None = None,
    palette: Mapping[str, str] | None = None,
    dashed_x: float | None = None,
    from_zero: bool = False,
) -> Spec:
    """Dots, joined by lines (`linear`, `step-after`) or not at all (None). Far smaller series get a panel below."""
    palette = palette or dict(zip(dict.fromkeys(point.series for point in points), itertools.cycle(COLOURS)))
    panels = [
        _panel(group, x, y, join, painted(palette, (point.series for point in group), legend), dashed_x, from_zero)
        for group in by_size(points)
    ]
    spec = panels[0]
    if len(panels) > 1:
        low = [{key: part for key, part in panel.items() if key != "config"} | {"height": LOW} for panel in panels]
        spec = {"vconcat": low, "resolve": {"scale": {"color": "independent"}}, "config": _STYLE}
    return spec | {"usermeta": {"has_two_dots": len({point.x for point in points if point.y is not None}) <= 2}}


def _panel(
    points: Sequence[Point], x: str, y: str, join: str | None, colour: Spec, dashed_x: float | None, from_zero: bool
) -> Spec:
    xs = [point.x for point in points]
    across = category("x", x, xs) if any(isinstance(value, str) for value in xs) else amount("x", x)
    encoding = {"x": across, "y": amount("y", y), "color": colour}
    if from_zero or len({point.y for point in points if point.y is not None}) == 1:
        encoding["y"]["scale"] = {"zero": True}
    counts = [point.y for point in points if point.y is not None]
    if counts and all(isinstance(count, int) for count in counts) and 0 < max(counts) - min(counts) < 6:
        encoding["y"]["axis"]["values"] = list(range(min(counts), max(counts) + 1))
    if all(isinstance(value, int) for value in xs):
        across["axis"]["tickMinStep"] = 1
    layers: list[Spec] = []
    if any(point.low is not None for point in points):
        band = {"x": across, "y": amount("low", y), "y2": {"field": "high"}, "color": encoding["color"]}
        layers.append({"mark": {"type": "area", "opacity": 0.14, "aria": False}, "encoding": band})
    if join:
        line = {
            "type": "line",
            "interpolate": join,
            "strokeWidth": 2,
            "aria": False,
            "invalid": "break-paths-show-domains",
        }
        layers.append({"mark": line, "encoding": encoding})
    dots = {"type": "circle", "size": 46 if len(points) < 90 else 14, "opacity": 1 if join else 0.75}
    layers.append({"mark": dots, "encoding": encoding | TIPPED})
    if dashed_x is not None:
        rule = {"type": "rule", "strokeDash": [4, 4], "color": "#666666", "aria": False}
        layers.append({"data": {"values": [{}]}, "mark": rule, "encoding": {"x": {"datum": dashed_x}}})
    return chart([point._asdict() for point in points], layers)


def bars(points: Sequence[Point], x: str | None, y: str | None, palette: Mapping[str, str] | None = None) -> Spec:
    """Stacked bars that lie on their side: `x` names them, so that long names can be read."""
    names, series = [point.x for point in points], list(dict.fromkeys([*(palette or ()), *(p.series for p in points)]))
    encoding = {"y": category("x", x, names, 0), "x": amount("y", y, zero=True), "color": colours(series)}
    if palette:
        encoding["color"] = painted(palette, (point.series for point in points))
    encoding["y"]["axis"]["labelOverlap"] = len(set(names)) > MOST_BARS_NAMED
    height = min(len(set(names)), MOST_BARS_NAMED) * BAR_HEIGHT
    rows = [point._asdict() | {"rank": series.index(point.series)} for point in points]
    encoding["order"] = {"field": "rank"}
    return chart(rows, [{"mark": "bar", "encoding": encoding | TIPPED}], WIDTH - 60, max(height, 50))


def tiles(points: Sequence[Point], x: str, y: str, palette: Mapping[str, str]) -> Spec:
    """Tiles at (`x`, `series`), coloured by the name in `y`."""
    rows = list(dict.fromkeys(point.series for point in points))
    encoding = {"x": category("x", x, [point.x for point in points]), "y": category("series", y, rows[::-1], 0)}
    encoding["color"] = painted(palette, (point.y for point in points)) | {"field": "y"}
    return chart([point._asdict() for point in points], [{"mark": "rect", "encoding": encoding | TIPPED}])


def legible(text: str) -> str:
    """With control characters written out, as `\\x01`. SVG cannot hold them, and the renderer aborts on one."""
    return _UNSHOWABLE.sub(lambda found: repr(found[0])[1:-1], text)


def _legible_throughout(part: Any) -> Any:
    if isinstance(part, Mapping):
        return {key: _legible_throughout(value) for key, value in part.items()}
    if isinstance(part, list | tuple):
        return [_legible_throughout(each) for each in part]
    return legible(part) if isinstance(part, str) else part


def to_svg(spec: Spec, name: str) -> str:
    """The chart, with each tip as its mark's title, and ids that no other chart of the page has."""
    import vl_convert

    svg = vl_convert.vegalite_to_svg(_legible_throughout(spec), allowed_base_urls=[])
    svg = re.sub(r"<[^<>]*>", lambda tag: re.sub(r'( id="|="url\(#)', rf"\g<1>{name}-", tag[0]), svg)
    return re.sub(rf'<(path|line) aria-label="{_TIP}([^"]*)"([^<>]*)/>', r"<\1\3><title>\2</title></\1>", svg)


def to_png(svg: str) -> bytes:
    import vl_convert

    return vl_convert.svg_to_png(svg, scale=1.5)


def undrawable(svg: str) -> list[str]:
    """Letters that `to_png` draws as it does one that no font has."""

    def drawn(letter: str) -> bytes:
        text = f'<text y="15" font-family="{_STYLE["font"]}">{letter}</text>'
        return to_png(f'<svg xmlns="http://www.w3.org/2000/svg" width="20" height="20">{text}</svg>')

    letters = sorted({letter for letter in "".join(re.findall(r">([^<]*)</text>", svg)) if ord(letter) > 255})
    box = drawn("\U0010fffd") if letters else b""
    return [letter for letter in letters if drawn(letter) == box]
