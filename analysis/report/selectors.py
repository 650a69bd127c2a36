"""The data behind the page's selectors: a grid of cells, thinned until it fits in the page."""

import math
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from analysis.report.charts import COLOURS
from analysis.report.curves import positions
from analysis.report.parts import Context, Figure, Live, some
from analysis.report.steps import before_the_tail
from analysis.report.words import capital
from analysis.run.columns import POLICY, conditions, expression, hashed, ordering
from analysis.run.database import sql_text

MOST_NUMBERS, MOST_LEVELS, MOST_CURVES, MOST_STEPS = 200_000, 120, 600, 60


class Selector(NamedTuple):
    """An axis with those that move with it. Each of its `levels` is their hash and their values.

    An alternative has the level `default` while another one moves.
    """

    columns: tuple[str, ...]
    levels: list[tuple[Any, ...]]
    reference: int
    is_whole: bool
    default: int | None

    @property
    def key(self) -> str:
        return hashed(self.columns)


def selectable(context: Context, figures: Sequence[Figure], share: float) -> dict[str, Any] | None:
    """What the page needs to draw these charts again. They may take a `share` of the room."""
    lives = [(figure, figure.live) for figure in figures if figure.live]
    outcomes = sorted({outcome for _, live in lives for outcome in live.outcomes})
    if not lives or not context.swept:
        return None
    selectors = _selectors(context, share * MOST_NUMBERS / max(len(outcomes), 4))
    curves = _curves(context, selectors) if any(live.x is None for _, live in lives) else {}
    charts = {
        figure.name: chart
        for figure, live in lives
        if (live.x or curves) and (chart := _chart(context, live, selectors))
    }
    if not charts:
        return None
    cells = {outcome: [None] * math.prod(len(each.levels) for each in selectors) for outcome in outcomes}
    query = f"SELECT {', '.join([_index(selectors), *outcomes])} FROM appraisal WHERE {_among(context, selectors)}"
    for index, *values in context.run.rows(query):
        for outcome, value in zip(outcomes, values, strict=True):
            cells[outcome][index] = _short(value)
    shown = [_shown(context, each) for each in selectors]
    return {"selectors": shown, "charts": charts, "cells": cells, "curves": curves, "colours": COLOURS}


def _short(value: float | None) -> Any:
    rounded = None if value is None else float(f"{value:.7g}")
    return int(rounded) if rounded is not None and rounded.is_integer() else rounded


def _selectors(context: Context, room: float) -> list[Selector]:
    groups = list(
        {frozenset((a.column, *a.partners)): (a.column, *a.partners) for a in context.axes.independent}.values()
    )
    run, cells = context.run, context.axes.cells
    counts = run.row(f"SELECT {', '.join(f'count(DISTINCT {hashed(group)})' for group in groups)} {cells}")
    sizes = [min(count, MOST_LEVELS) for count in counts]
    while math.prod(sizes) > room:
        sizes[sizes.index(max(sizes))] -= 1
    held, selectors = context.ask("reference").held, []
    for group, count, size in zip(groups, counts, sizes, strict=True):
        usual = conditions({column: held[column] for column in group})
        defaults = {column: value for column, value in context.axes.defaults.items() if column in group}
        resting = conditions(defaults) if defaults else "false"
        spaced = sorted({round(at * (count - 1) / max(size - 1, 1)) for at in range(size)}) if size > 1 else [-1]
        order = ", ".join(f"any_value({ordering(column)})" for column in group)
        levels = run.rows(
            f"SELECT coalesce(bool_or({usual}), false) AS usual, coalesce(bool_or({resting}), false) AS resting, "
            f"{hashed(group)} AS key, "
            f"{', '.join(f'any_value({expression(column)})' for column in group)} {cells} GROUP BY key "
            f"QUALIFY usual OR resting OR list_contains({spaced}, row_number() OVER (ORDER BY {order}) - 1) "
            f"ORDER BY {order}"
        )
        reference = [level[0] for level in levels].index(True)
        default = next((at for at, level in enumerate(levels) if level[1]), None)
        selectors.append(Selector(group, [level[2:] for level in levels], reference, len(levels) == count, default))
    return selectors


def _index(selectors: Iterable[Selector]) -> str:
    """SQL for a cell's place in the grid, the last selector counting fastest."""
    index = "0"
    for each in selectors:
        position = f"list_position({[level[0] for level in each.levels]}::UBIGINT[], {each.key}) - 1"
        index = f"({index}) * {len(each.levels)} + {position}"
    return index


def _among(context: Context, selectors: Iterable[Selector]) -> str:
    tests = (f"{each.key} IN (SELECT unnest({[level[0] for level in each.levels]}::UBIGINT[]))" for each in selectors)
    return " AND ".join([context.axes.pinned, *tests])


def _curves(context: Context, selectors: Sequence[Selector]) -> dict[int, list[list[float]]]:
    """The abatement curve for each setting of all but the policy: emission avoided, and price."""
    others = [each for each in selectors if not set(each.columns) & set(POLICY)]
    if math.prod(len(each.levels) for each in others) > MOST_CURVES:
        return {}
    query = sql_text("parts/selectable.sql", slice=_index(others), condition=_among(context, selectors))
    return {
        index: [
            [_short(steps[0]["emission"] - step["emission"]), _short(context.words.scaled("penalty", step["price"]))]
            for step in some(before_the_tail(steps), MOST_STEPS)
        ]
        for index, steps in sorted(context.run.rows(query))
    }


def _chart(context: Context, live: Live, selectors: Sequence[Selector]) -> dict[str, Any] | None:
    """None if no selector would change it, if its sum would miss a firm, or if it would cross alternatives."""

    def having(columns: Iterable[str]) -> list[int]:
        wanted = set(columns)
        return [at for at, each in enumerate(selectors) if wanted & set(each.columns)]

    along, by, summed = having([live.x] if live.x else POLICY), having(live.by), having(live.summed)
    moving = [at for at in (*along, *by, *summed) if selectors[at].default is not None]
    if live.x and len(moving) > 1:
        return None
    resting = [at for at, each in enumerate(selectors) if moving and each.default is not None and at not in moving]
    held = [at for at in range(len(selectors)) if at not in (*along, *by, *summed, *resting)]
    if not any(len(selectors[at].levels) > 1 for at in held) or not all(selectors[at].is_whole for at in summed):
        return None
    chart: dict[str, Any] = {"titles": [live.x_title, live.y_title], "held": held, "resting": resting}
    if live.x is None:
        return None if resting else chart
    axis = selectors[along[0]]
    if set(along) & {*by, *summed}:
        return None
    rows = [{"value": level[1 + axis.columns.index(live.x)]} for level in axis.levels]
    chart |= {"x": positions(context, live.x, rows), "outcomes": list(live.outcomes.items())}
    return chart | {"along": along[0], "by": by, "summed": summed, "joined": live.joined}


def _shown(context: Context, selector: Selector) -> dict[str, Any]:
    words, (first, *partners) = context.words, selector.columns
    options = [words.setting(first, level[1]) for level in selector.levels]
    name = f"{words.name(first)} (paired)" if partners else words.name(first)
    if context.swept[first].sampled or len(set(options)) < len(options):
        options = [
            words.settings(dict(zip(selector.columns[:3], level[1:], strict=False))) for level in selector.levels
        ]
        name = "draw" if context.swept[first].sampled else name
    return {"name": capital(name), "options": options, "reference": selector.reference, "default": selector.default}
