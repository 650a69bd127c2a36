"""All of a report's tables as one workbook."""

import io
from collections.abc import Sequence
from typing import Any

from analysis.output.files import SHEET_COLUMNS, SHEET_ROWS, fits_a_cell, write_workbook
from analysis.output.text import Rows
from analysis.report.assumptions import Table
from analysis.report.parts import Context, Figure, some

TITLE_LENGTH, MOST_ROWS = 31, 5_000
KEPT_TEXT = 1_000
"""Characters of a text that is too long for a cell."""


def workbook(context: Context, figures: Sequence[Figure], tables: Sequence[Table]) -> bytes:
    """A sheet for the data of each figure, in the units of the run. Figures with the same data share one."""
    contents: list[list[str]] = []
    sheets: dict[str, tuple[Sequence[str], Rows]] = {"Contents": (["Sheet", "Shown as", "Held", "Command"], contents)}
    titles: dict[str, str] = {}
    for figure in figures:
        question = figure.question
        title = titles.setdefault(question.command, f"{len(titles) + 1} {figure.name}"[:TITLE_LENGTH])
        sheets[title] = question.columns, [list(row.values()) for row in some(question.rows, MOST_ROWS)]
        shown_as = figure.title
        if len(question.rows) > MOST_ROWS:
            shown_as += f" ({MOST_ROWS:,} evenly spaced rows of {len(question.rows):,}; the command gives all)"
        contents.append([title, shown_as, context.words.settings(question.held), question.command])
    for table in tables:
        footer = [[], [table.note]] if table.note else []
        sheets[table.title] = table.header, table.body + footer
        contents.append([table.title, "Inputs and assumptions", "", ""])
    words = context.words
    units = f"Money is in {words.money_unit} and emission in {words.emission_unit}. Shares run from 0 to 1."
    if words.rate_scale > 1:
        units += " Carbon prices are for each kg here, and for each tonne in the report."
    contents += [[], [units]]
    file = io.BytesIO()
    write_workbook({title: fitted(*sheet) for title, sheet in sheets.items()}, file)
    return file.getvalue()


def fitted(columns: Sequence[str], rows: Rows) -> tuple[Sequence[str], Rows]:
    """A table cut to Excel's limits, which says where it was cut. They are no reason to go without a report."""

    def cell(value: Any) -> Any:
        return value if fits_a_cell(value) else f"{str(value)[:KEPT_TEXT]} (cut: too long for a cell)"

    def line(values: Sequence[Any]) -> list[Any]:
        if len(values) > SHEET_COLUMNS:
            values = [*values[: SHEET_COLUMNS - 1], f"(cut: {len(values):,} columns are too many for a sheet)"]
        return [cell(value) for value in values]

    body = [line(row) for row in rows]
    if len(body) >= SHEET_ROWS:
        body[SHEET_ROWS - 2 :] = [[f"(cut: {len(body):,} rows are too many for a sheet)"]]
    return line(columns), body
