"""Writing report.html, tables.xlsx, and each figure's SVG and CSV."""

import io
import json
import re
from base64 import b64encode
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import jinja2
from markupsafe import Markup

from analysis.output.files import write_text
from analysis.queries.named import Question
from analysis.report import opening, outline
from analysis.report.appraisal_notes import appraisal_notes
from analysis.report.assumptions import assumptions
from analysis.report.charts import legible, to_svg
from analysis.report.parts import Context, Figure, Finding
from analysis.report.sections import trust
from analysis.report.selectors import selectable
from analysis.report.words import listed
from analysis.report.workbook import workbook
from analysis.run.axes import Axes
from analysis.run.opening import Run

MOST_DESIGNS = 6
WORKBOOK, MOST_EMBEDDED = "tables.xlsx", 2**20
"""A workbook of up to this size goes into the page too, which can then be handed over alone."""


def write_report(run: Run, pins: Mapping[str, str] | None = None, brief: Mapping[str, str | None] | None = None) -> str:
    """`pins` move the reference cell. Returns where the report is."""
    context = Context(Axes(run, pins, only_move=True), brief)
    if largest := outline.largest_firm(context):
        context = Context(Axes(run, {**(pins or {}), **largest}, only_move=True), brief)
    designs = [
        context if axes is context.axes else Context(axes, brief) for axes in context.axes.by_design[-MOST_DESIGNS:]
    ]
    sections = outline.written_sections(context, designs)
    figures = [figure for section in sections for figure in section.figures]
    files = _figure_files(figures)
    tables = assumptions(designs[-1])
    files[WORKBOOK] = workbook(context, figures, tables)
    headlines = opening.headlines(sections)
    missing = appraisal_notes(context.axes) if context.levers or context.asked("damage", "target") else []

    def design_of(question: Question | None) -> Context:
        return next((each for each in designs if question and each.axes is question.axes), designs[-1])

    def held(question: Question | None) -> str:
        """What a figure or finding holds, in words."""
        return context.words.settings(question.held) if question else ""

    def unusual(question: Question | None) -> str:
        """What it holds elsewhere than the reference cell does."""
        usual = design_of(question).ask("reference").held
        return context.words.settings(
            {c: v for c, v in (question.held if question else {}).items() if usual.get(c, v) != v}
        )

    def state(question: Question | None) -> str:
        """What it holds, but for the way of searching."""
        values = question.held if question else {}
        return context.words.settings({c: v for c, v in values.items() if c in context.axes.problem_columns})

    def sureness(finding: Finding) -> str:
        return trust.sureness(design_of(finding.question)) if finding.sureness is None else finding.sureness

    grids = (
        selectable(each, [f for f in figures if f.question.axes is each.axes], 1 / len(designs)) for each in designs
    )
    templates = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent), autoescape=True, undefined=jinja2.StrictUndefined
    )
    templates.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    is_small = len(files[WORKBOOK]) <= MOST_EMBEDDED
    page = templates.get_template("page.html").render(
        title=opening.title(context),
        question=opening.question(context),
        headlines=headlines,
        lead=opening.take_lead(headlines),
        tally=run.tally,
        doubt=run.doubt,
        axes=listed([context.words.name(column) for column in context.swept]),
        references=[
            (outline.study_name(each), held(each.ask("reference")), outline.why_held(each))
            for each in designs
            if each.swept
        ],
        left_out=len(context.axes.by_design) - len(designs),
        notes=[note for note in (*missing, *context.tracing) if note.commands],
        warnings=run.input_warnings,
        sections=sections,
        tables=tables,
        grids=[grid for grid in grids if grid],
        workbook=f"data:application/octet-stream;base64,{b64encode(files[WORKBOOK]).decode()}"
        if is_small
        else WORKBOOK,
        held=held,
        state=state,
        unusual=unusual,
        sureness=sureness,
        texts_of=lambda figure: [row.values() for row in figure.table],
        svg=lambda figure: Markup(files[f"figures/{figure.name}.svg"].decode()),
        studies=[study | {"settings": _settings(study)} for study in run.studies],
    )
    for name, data in (files | {"report.html": legible(page).encode()}).items():
        run.folder.write(name, data)
    for name in run.folder.listing("figures", ".svg").keys() | run.folder.listing("figures", ".csv").keys():
        if name not in files:
            run.folder.delete(name)
    return run.folder.shown("report.html")


def _figure_files(figures: list[Figure]) -> dict[str, bytes]:
    """Gives each figure a name of its own that is safe in a path."""
    files: dict[str, bytes] = {}
    for figure in figures:
        figure.name = re.sub(r"[^A-Za-z0-9_-]", "_", figure.name)[:100]
        while f"figures/{figure.name}.csv" in files:
            figure.name += "_"
        table = io.BytesIO()
        write_text(figure.question.columns, (list(row.values()) for row in figure.question.rows), "csv", table)
        files[f"figures/{figure.name}.csv"] = table.getvalue()
        if figure.spec:
            files[f"figures/{figure.name}.svg"] = to_svg(figure.spec, figure.name).encode()
    return files


def _settings(study: dict[str, Any]) -> str:
    return "\n".join(
        f"{key}: {json.dumps(value, ensure_ascii=False)}" for key, value in (study["axes"] | study["config"]).items()
    )
