"""Where the policy fails: the boxes that scenario discovery finds."""

import shlex
from typing import Any

from analysis.policy.discovery import Discovery, discover
from analysis.queries.named import Computed
from analysis.report import charts, weights
from analysis.report.charts import Point
from analysis.report.parts import Context, Figure, Finding, Section, some
from analysis.report.policies import states_of
from analysis.report.words import Words, counted, listed, percent

FEWEST_CELLS, MOST_NAMED = 30, 10


def section(context: Context) -> Section | None:
    """A policy fails where it misses the target or, without one, where the firm stays above its cap."""
    if not (context.levers and states_of(context) and context.has_plans) or context.run.tally.done < FEWEST_CELLS:
        return None
    if "target" in context.brief:
        target = float(context.brief["target"])
        condition, subject = f"coalesce(cut < {target}, true)", f"The cut falls short of {percent(target)}"
    elif "cap" in context.swept or context.reference["cap"]:
        condition, subject = "emission > cap", "The firm emits more than its cap"
    else:
        return None
    boxes, found = discover(context.axes, condition), Section("discovery", "When the policy fails")
    found.introduction = (
        "A box is a range on each of a few axes, chosen to hold many of the failures and few other cells."
    )
    first, *others = box_sentences(context.words, boxes, subject)
    weight = weights.WHERE_IT_FAILS if boxes.boxes else weights.DETAIL
    found.findings.append(Finding(" ".join([first, *others[:1]]), None, weight, "Counted over all swept cells."))
    found.findings += [Finding(text, weight=weights.DETAIL) for text in others[1:]]
    if boxes.boxes:
        curve = Computed(
            context.axes, shlex.join(["greentpp", "discover", "DIR", condition, "--json"]), boxes.boxes[0]["curve"]
        )
        points = [
            Point(
                100 * row["coverage"],
                100 * row["density"],
                f"Coverage {percent(row['coverage'])}, density {percent(row['density'])}",
            )
            for row in some(curve.rows, 80)
        ]
        spec = charts.lines(points, "Coverage (% of all failures)", "Density (% of the box that fails)")
        found.figures.append(Figure("boxes", "Smaller boxes trade coverage for density", curve, spec))
    return found


def _limit(words: Words, column: str, values: list[Any], is_range: bool) -> str:
    if is_range and values[0] != values[1]:
        return f"{words.name(column)} is from {words.bare(column, values[0])} to {words.setting(column, values[1])}"
    names = list(dict.fromkeys(words.setting(column, value) for value in values))
    if len(names) > MOST_NAMED + 1:
        names[MOST_NAMED:] = [f"one of {len(names) - MOST_NAMED:,} others"]
    return f"{words.name(column)} is {' or '.join(names)}"


def box_sentences(words: Words, found: Discovery, subject: str) -> list[str]:
    """`subject` starts a sentence, as "The target is missed" does."""
    unknown = f" It is unknown in {counted(found.unknown, 'cell')}, which count as false." if found.unknown else ""
    if found.cases in (0, found.cells):
        how = f"always: in all {found.cells:,} cells" if found.cases else f"never: in none of the {found.cells:,} cells"
        return [f"{subject} {how}, so no axis matters.{unknown}"]
    sentences = [f"{subject} in {found.cases:,} of {found.cells:,} cells.{unknown}"]
    if not found.boxes:
        return [*sentences, "No range of the axes explains where."]
    is_tied = len(found.boxes) > 1 and found.boxes[1]["coverage"] >= found.boxes[0]["coverage"]
    first_opening = "Where" if is_tied else "Above all where"
    for rank, box in enumerate(found.boxes):
        limits = [_limit(words, column, values, column in box["ranges"]) for column, values in box["limits"].items()]
        opening = "Also where" if rank else first_opening
        sentences.append(
            f"{opening} {listed(limits)}: that box holds "
            f"{percent(box['coverage'])} "
            f"of those cells (its coverage), and {percent(box['density'])} of its own cells are such (its density)."
        )
    return sentences
