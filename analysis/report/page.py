"""Writing brief.html, report.html, tables.xlsx, and each figure's SVG and CSV."""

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
from analysis.report import outline
from analysis.report.appraisal_notes import appraisal_notes
from analysis.report.assumptions import assumptions
from analysis.report.brief.compose import brief_of
from analysis.report.charts import legible, to_svg
from analysis.report.parts import Context, Figure
from analysis.report.selectors import selectable
from analysis.report.words import listed
from analysis.report.workbook import workbook
from analysis.run.axes import Axes
from analysis.run.opening import Run

MOST_DESIGNS = 6
BRIEF, REPORT = "brief.html", "report.html"
WORKBOOK, MOST_EMBEDDED = "tables.xlsx", 2**20
"""A workbook of up to this size goes into the page too, which can then be handed over alone."""


def write_report(
    run: Run,
    pins: Mapping[str, str] | None = None,
    request: Mapping[str, str | None] | None = None,
    is_brief: bool = False,
) -> str:
    """`pins` move the reference cell. With `is_brief`, only the brief is written. Returns where the page is."""
    context = Context(Axes(run, pins, only_move=True), request)
    if largest := outline.largest_firm(context):
        context = Context(Axes(run, {**(pins or {}), **largest}, only_move=True), request)
    designs = [
        context if axes is context.axes else Context(axes, request) for axes in context.axes.by_design[-MOST_DESIGNS:]
    ]
    brief = brief_of(next((each for each in designs[::-1] if each.levers), designs[-1]))
    shared = {
        "brief": brief,
        "pictures": [Markup(to_svg(chart.spec, f"brief-{at}")) for at, chart in enumerate(brief.charts)],
        "several_studies": len(designs) > 1,
        "tally": run.tally,
        "doubt": run.doubt,
    }
    files = {BRIEF: _page("brief.html", shared)}
    if not is_brief:
        files |= _with_annex(context, designs, shared)
    for name, data in files.items():
        run.folder.write(name, data)
    if is_brief:
        return run.folder.shown(BRIEF)
    for name in run.folder.listing("figures", ".svg").keys() | run.folder.listing("figures", ".csv").keys():
        if name not in files:
            run.folder.delete(name)
    return run.folder.shown(REPORT)


def _page(template: str, values: Mapping[str, Any]) -> bytes:
    templates = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent), autoescape=True, undefined=jinja2.StrictUndefined
    )
    templates.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    return legible(templates.get_template(template).render(values)).encode()


def _with_annex(context: Context, designs: list[Context], shared: Mapping[str, Any]) -> dict[str, bytes]:
    """The report, the workbook and the figures, by their names in the run folder."""
    run, words = context.run, context.words
    sections = outline.written_sections(context, designs)
    figures = [figure for section in sections for figure in section.figures]
    files = _figure_files(figures)
    tables = assumptions(designs[-1])
    files[WORKBOOK] = workbook(context, figures, tables)
    missing = appraisal_notes(context.axes) if context.levers or context.asked("damage", "target") else []

    def unusual(question: Question | None) -> str:
        """What a figure or finding holds elsewhere than the reference cell does."""
        if question is None:
            return ""
        usual = next((each for each in designs if each.axes is question.axes), designs[-1]).ask("reference").held
        return words.settings({c: value for c, value in question.held.items() if usual.get(c, value) != value})

    grids = (
        selectable(each, [f for f in figures if f.question.axes is each.axes], 1 / len(designs)) for each in designs
    )
    embedded = f"data:application/octet-stream;base64,{b64encode(files[WORKBOOK]).decode()}"
    annex = {
        "axes": listed([words.name(column) for column in context.swept]),
        "references": [
            (outline.study_name(each), words.settings(each.ask("reference").held), outline.why_held(each))
            for each in designs
            if each.swept
        ],
        "left_out": len(context.axes.by_design) - len(designs),
        "notes": [note for note in (*missing, *context.tracing) if note.commands],
        "warnings": run.input_warnings,
        "sections": sections,
        "tables": tables,
        "grids": [grid for grid in grids if grid],
        "workbook": embedded if len(files[WORKBOOK]) <= MOST_EMBEDDED else WORKBOOK,
        "unusual": unusual,
        "texts_of": lambda figure: [row.values() for row in figure.table],
        "svg": lambda figure: Markup(files[f"figures/{figure.name}.svg"].decode()),
        "studies": [study | {"settings": _settings(study)} for study in run.studies],
    }
    return files | {REPORT: _page("annex.html", {**shared, **annex})}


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
