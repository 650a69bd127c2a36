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

from analysis.axes import POLICY, Axes, as_pins, conditions
from analysis.database import expression
from analysis.files import write_text
from analysis.queries import Question
from analysis.report import opening
from analysis.report.assumptions import assumptions
from analysis.report.charts import to_svg
from analysis.report.parts import Context, Figure, Finding, Section
from analysis.report.sections import OF_ONE_FIRM, OF_THE_WHOLE_FOLDER, SECTIONS, trust
from analysis.report.selectors import selectable
from analysis.report.words import listed, percent
from analysis.report.workbook import workbook
from analysis.run import Run

MOST_DESIGNS = 6
WORKBOOK, MOST_EMBEDDED = "tables.xlsx", 2**20
"""A workbook of up to this size goes into the page too, which can then be handed over alone."""


def write_report(run: Run, pins: Mapping[str, str] | None = None, brief: Mapping[str, str | None] | None = None) -> str:
    """`pins` move the reference cell. Returns where the report is."""
    context = Context(Axes(run, pins, only_move=True), brief)
    if largest := _largest_firm(context):
        context = Context(Axes(run, {**(pins or {}), **largest}, only_move=True), brief)
    designs = [
        context if axes is context.axes else Context(axes, brief) for axes in context.axes.by_design[-MOST_DESIGNS:]
    ]
    sections = _sections(context, designs)
    figures = [figure for section in sections for figure in section.figures]
    files = _figure_files(figures)
    tables = assumptions(designs[-1])
    files[WORKBOOK] = workbook(context, figures, tables)
    headlines = opening.headlines(sections)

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
        axes=listed([context.words.name(column) for column in context.swept]),
        references=[
            (_study_name(each), held(each.ask("reference")), _why_held(each)) for each in designs if each.swept
        ],
        left_out=len(context.axes.by_design) - len(designs),
        tracing=[note for note in context.tracing if note.commands],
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
        svg=lambda figure: Markup(files[f"figures/{figure.name}.svg"].decode()),
        studies=[study | {"settings": _settings(study)} for study in run.studies],
    )
    for name, data in (files | {"report.html": page.encode("utf-8", "replace")}).items():
        run.folder.write(name, data)
    for name in run.folder.listing("figures", ".svg").keys() | run.folder.listing("figures", ".csv").keys():
        if name not in files:
            run.folder.delete(name)
    return run.folder.shown("report.html")


def _largest_firm(context: Context) -> dict[str, str]:
    """Of several firms, the one that emits most serves as the example, unless the reader has chosen one."""
    firms, axes = context.firms, context.axes
    if not (firms and context.levers) or axes.moved.keys() & set(firms) or len(axes.by_design) > 1:
        return {}
    columns = ", ".join(map(expression, firms))
    found = context.run.database.sql(
        f"SELECT {columns} FROM results WHERE {conditions(axes.moved)} AND {axes.pinned} GROUP BY ALL "
        f"ORDER BY max(coalesce(baseline_emission, emission)) DESC NULLS LAST, {columns} LIMIT 1"
    ).fetchall()
    return as_pins(dict(zip(firms, found[0], strict=True)))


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
            files[f"figures/{figure.name}.svg"] = to_svg(figure.spec, figure.name).encode("utf-8", "replace")
    return files


def _sections(whole: Context, designs: list[Context]) -> list[Section]:
    """A section that says the same of two designs stands once."""
    sections = []
    for write in SECTIONS:
        versions: dict[str, tuple[Section, Context]] = {}
        for context in [whole] if write in OF_THE_WHOLE_FOLDER else designs:
            written = write(context)
            for found in written if isinstance(written, list) else filter(None, [written]):
                content = [finding.text for finding in found.findings], [f.question.rows for f in found.figures]
                versions.setdefault(repr(content), (found, context))
        for found, context in versions.values():
            if write in OF_ONE_FIRM and context.firms and context.levers:
                _as_an_example(found, context)
            if len(designs) > 1 and context is not whole:
                found.name += f"-study-{context.axes.design.numbers[0]}"
                found.title += f" ({_study_name(context)})"
                for figure in found.figures:
                    figure.name += f"-study-{context.axes.design.numbers[0]}"
            sections.append(found)
    return sections


def _as_an_example(section: Section, context: Context) -> None:
    """What holds for one firm of several says so, and hardly counts among the findings."""
    column = "instance_depot" if "instance_depot" in context.firms else "instance"
    firm = context.ask("reference").held.get(column) or context.reference["instance"]
    section.title = f"One firm, {firm}: {section.title[0].lower()}{section.title[1:]}"
    for finding in section.findings:
        finding.weight //= 4


def _study_name(context: Context) -> str:
    numbers = list(map(str, context.axes.design.numbers))
    return f"{'studies' if len(numbers) > 1 else 'study'} {listed(numbers)}" if context.axes.design.tests else ""


def _why_held(context: Context) -> str:
    if context.axes.moved.keys() - set(context.firms):
        return "It was moved there when the report was written."
    if context.axes.moved:
        return "Its firm serves as the example. By default that is the largest emitter."
    cell, text = context.reference, "It is in the middle of the axes"
    if not (context.has_plans and any(column in context.swept for column in POLICY)):
        return f"{text}."
    if not context.axes.policy_bites:
        return (
            f"{text}." if context.swept.keys() - set(POLICY) else f"{text}, since no swept policy changes the emission."
        )
    text = "Of the cells where the policy bites, it is the nearest to the middle of the axes"
    baseline = cell["baseline_emission"]
    return (
        f"{text}: it emits {percent(1 - cell['emission'] / baseline)} less than with no policy."
        if baseline
        else f"{text}."
    )


def _settings(study: dict[str, Any]) -> str:
    return "\n".join(
        f"{key}: {json.dumps(value, ensure_ascii=False)}" for key, value in (study["axes"] | study["config"]).items()
    )
