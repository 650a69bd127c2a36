"""How far a run's frontiers are traced, in words, and the commands that trace them further."""

import shlex
from typing import Any, NamedTuple

from analysis.output.text import printable
from analysis.queries.named import Question
from analysis.report.words import counted, percent
from analysis.run.axes import Axes
from analysis.run.columns import POLICY

BUDGET_GROWTH, LEAST_BUDGET = 4, 250
"""For the command that goes on with a trace."""


class Note(NamedTuple):
    text: str
    commands: list[str]
    """Empty where nothing is left to do."""

    def __str__(self) -> str:
        return "\n  ".join(map(printable, [self.text, *self.commands]))


def tracing_notes(axes: Axes) -> list[Note]:
    rows, notes = Question(axes, "traces").rows, []
    for row in rows:
        pools = f"{row['pools']:,} of {counted(sum(each['pools'] for each in rows), 'pool')}"
        if row["state"] == "traced":
            text = (
                f"The frontier is traced in {pools}, to within {percent(row['tolerance'])} of travel and transport "
                f"cost as far as the searches show. The longest trace took {row['searches']:,} searches."
            )
            notes.append(Note(text, []))
        elif row["state"] == "partly traced":
            doubt = ""
            if 0 < row["widest"] < 1:
                doubt = f", which may hide savings of up to {percent(row['widest'])} of travel and transport cost"
            text = (
                f"The trace ran out of its budget of {row['budget']:,} searches in {pools}. Parts of the curves are "
                f"not searched{doubt}. To go on, run:"
            )
            notes.append(
                Note(text, _commands(axes, f"trace.searches={max(BUDGET_GROWTH * row['budget'], LEAST_BUDGET)}"))
            )
        else:
            text = (
                f"The curves were not traced in {pools}. They rest on the cells that were typed, so another grid may "
                "give other prices and cuts. To trace them, run:"
            )
            notes.append(Note(text, _commands(axes, None)))
    return notes


def command_again(axes: Axes, study: dict[str, Any], override: str | None = None) -> str:
    """A study's command, into the folder where it is now. The `override` replaces any of the same key."""
    words = shlex.split(study["command"])
    words = words[: words.index("--out")] if "--out" in words else words
    if override:
        words = [word for word in words if word.split("=")[0] != override.split("=")[0]] + [override]
    return shlex.join([*words, "--out", str(axes.run.folder)])


def _commands(axes: Axes, budget: str | None) -> list[str]:
    """The commands of the studies that sweep a policy, with another budget."""

    def command(study: dict[str, Any]) -> str:
        if study["config"].get("trace.searches") == 0 and not budget:
            return command_again(axes, study, "trace.searches=null")
        return command_again(axes, study, budget)

    studies = [study for study in axes.run.studies if any(axes.column_of.get(key) in POLICY for key in study["axes"])]
    return list(dict.fromkeys(map(command, studies or axes.run.studies)))
