"""A brief's parts, put together."""

from typing import NamedTuple

from analysis.report import opening
from analysis.report.brief.answer import answer
from analysis.report.brief.exhibits import Chart, Table, charts_of, table
from analysis.report.brief.findings import Claim, findings
from analysis.report.brief.reading import Reading
from analysis.report.brief.setting import setting
from analysis.report.brief.sureness import sureness
from analysis.report.parts import Context

MOST_FINDINGS = 4


class Brief(NamedTuple):
    """The `further` findings weigh less, and open the annex."""

    title: str
    question: str
    setting: list[str]
    answer: str
    findings: list[Claim]
    further: list[Claim]
    table: Table | None
    charts: list[Chart]
    sureness: list[str]


def brief_of(context: Context) -> Brief:
    reading = Reading(context)
    claims = findings(reading)
    return Brief(
        opening.title(context),
        opening.question(reading.context),
        setting(reading),
        answer(reading),
        claims[:MOST_FINDINGS],
        claims[MOST_FINDINGS:],
        table(reading),
        charts_of(reading),
        sureness(reading),
    )
