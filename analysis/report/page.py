"""Writing report.html, and each figure's SVG and CSV."""

import io
import json
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import jinja2
from markupsafe import Markup

from analysis.axes import POLICY, Axes
from analysis.files import write_text
from analysis.queries import Question
from analysis.report.charts import to_svg
from analysis.report.parts import Context, Figure, Section
from analysis.report.sections import OF_THE_WHOLE_FOLDER, SECTIONS
from analysis.report.words import listed, percent
from analysis.run import Run

MOST_DESIGNS = 6


def write_report(run: Run, pins: Mapping[str, str] | None = None, brief: Mapping[str, str | None] | None = None) -> str:
    """Returns where the report is."""
    context = Context(Axes(run, pins), brief)
    designs = [
        context if axes is context.axes else Context(axes, brief) for axes in context.axes.by_design[-MOST_DESIGNS:]
    ]
    sections = _sections(context, designs)
    files: dict[str, str] = {}
    for figure in (figure for section in sections for figure in section.figures):
        figure.name = re.sub(r"[^A-Za-z0-9_-]", "_", figure.name)[:100]
        while f"figures/{figure.name}.csv" in files:
            figure.name += "_"
        files[f"figures/{figure.name}.csv"] = _csv(figure)
        if figure.spec:
            files[f"figures/{figure.name}.svg"] = to_svg(figure.spec, figure.name)

    def held(question: Question | None) -> str:
        """What a figure or finding holds, in words."""
        return context.words.settings(question.held) if question else ""

    def unusual(question: Question | None) -> str:
        """What it holds elsewhere than the reference cell does."""
        usual = (
            next((each for each in designs if question and each.axes is question.axes), designs[-1])
            .ask("reference")
            .held
        )
        return (
            context.words.settings({c: v for c, v in question.held.items() if usual.get(c, v) != v}) if question else ""
        )

    templates = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent), autoescape=True, undefined=jinja2.StrictUndefined
    )
    page = templates.get_template("page.html").render(
        subject=_subject(context),
        tally=run.tally,
        axes=[context.words.name(column) for column in context.swept],
        references=[
            (_study_name(each), held(each.ask("reference")), _why_held(each)) for each in designs if each.swept
        ],
        left_out=len(context.axes.by_design) - len(designs),
        tracing=[note for note in context.tracing if note.commands],
        warnings=run.input_warnings,
        sections=sections,
        held=held,
        unusual=unusual,
        svg=lambda figure: Markup(files[f"figures/{figure.name}.svg"]),
        studies=[study | {"settings": _settings(study)} for study in run.studies],
    )
    for name, text in (files | {"report.html": page}).items():
        run.folder.write(name, text.encode("utf-8", "replace"))
    for name in run.folder.listing("figures", ".svg").keys() | run.folder.listing("figures", ".csv").keys():
        if name not in files:
            run.folder.delete(name)
    return run.folder.shown("report.html")


def _sections(whole: Context, designs: list[Context]) -> list[Section]:
    """A section that says the same of two designs stands once."""
    sections = []
    for write in SECTIONS:
        versions: dict[str, tuple[Section, Context]] = {}
        for context in [whole] if write in OF_THE_WHOLE_FOLDER else designs:
            if found := write(context):
                content = [finding.text for finding in found.findings], [f.question.rows for f in found.figures]
                versions.setdefault(repr(content) if len(designs) > 1 else "", (found, context))
        for found, context in versions.values():
            if len(designs) > 1 and context is not whole:
                found.name += f"-study-{context.axes.design.numbers[0]}"
                found.title += f" ({_study_name(context)})"
                for figure in found.figures:
                    figure.name += f"-study-{context.axes.design.numbers[0]}"
            sections.append(found)
    return sections


def _study_name(context: Context) -> str:
    numbers = list(map(str, context.axes.design.numbers))
    return f"{'studies' if len(numbers) > 1 else 'study'} {listed(numbers)}" if context.axes.design.tests else ""


def _why_held(context: Context) -> str:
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


def _csv(figure: Figure) -> str:
    file = io.BytesIO()
    write_text(figure.question.columns, (list(row.values()) for row in figure.question.rows), "csv", file)
    return file.getvalue().decode()


def _subject(context: Context) -> str:
    count = f"SELECT count(DISTINCT instance), min(instance) FROM results WHERE {context.axes.pinned}"
    ((cases, name),) = context.run.database.sql(count).fetchall()
    return name if cases == 1 else f"{cases:,} cases"


def _settings(study: dict[str, Any]) -> str:
    return "\n".join(
        f"{key}: {json.dumps(value, ensure_ascii=False)}" for key, value in (study["axes"] | study["config"]).items()
    )
