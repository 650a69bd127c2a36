"""The settings under which a target is missed, or a cap exceeded: the boxes that scenario discovery finds."""

from typing import Any

from analysis.policy.discovery import Discovery, discover
from analysis.report.parts import Context, Finding, Section
from analysis.report.policies import states_of
from analysis.report.words import Words, counted, listed, percent

FEWEST_CELLS, MOST_NAMED, MOST_BOXES = 30, 10, 3


def section(context: Context) -> Section | None:
    if not (context.levers and states_of(context) and context.has_plans) or context.run.tally.done < FEWEST_CELLS:
        return None
    if "target" in context.request:
        target, found = float(context.request["target"]), Section("discovery", "When the target is missed")
        condition, subject = f"coalesce(cut < {target}, true)", f"The cut falls short of {percent(target)}"
    elif "cap" in context.swept or context.reference["cap"]:
        found = Section("discovery", "When the firm pays the penalty", "A firm above its cap complies by paying.")
        condition, subject = "NOT within_limit(emission, cap)", "The firm emits more than its cap"
    else:
        return None
    sentences = box_sentences(context.words, discover(context.axes, condition), subject)
    found.findings.append(Finding(" ".join(sentences[: 1 + MOST_BOXES])))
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
            f"{opening} {listed(limits)}. It is so in {percent(box['density'])} of the cells there, "
            f"which makes {percent(box['coverage'])} of the {found.cases:,}."
        )
    return sentences
