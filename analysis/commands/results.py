"""The commands that read a run folder."""

import argparse
import io
import logging
import sys
import textwrap

import duckdb

from analysis.output.files import save_result
from analysis.output.text import printable, write_rows
from analysis.queries.catalogue import catalogue
from analysis.queries.market import check_query
from analysis.queries.named import Question, named_sql
from analysis.report.appraisal_notes import RANKINGS, appraisal_notes
from analysis.report.tracing_notes import tracing_notes
from analysis.run.axes import Axes
from analysis.run.database import columns_of, explaining_shortages, rows_of
from analysis.run.opening import Run
from analysis.run.reading import read_run
from conf import InputError
from conf.errors import suggestion

log = logging.getLogger("greentpp")


def sql(arguments: argparse.Namespace) -> None:
    if arguments.format == "csv" and isinstance(sys.stdout, io.TextIOWrapper) and not sys.stdout.isatty():
        sys.stdout.reconfigure(encoding="utf-8")  # Data must not lose its names to a code page.
    read_run(arguments.folder, lambda run: _sql(arguments, run))


def _sql(arguments: argparse.Namespace, run: Run) -> None:
    if arguments.list:
        for query in catalogue().values():
            print(" ".join([query.name, *(f"[{name}=]" for name in query.parameters)]))
            print(textwrap.fill(query.description, 100, initial_indent="    ", subsequent_indent="    "))
        return
    text = _query_text(run, arguments)
    if arguments.show:
        print(text)
        return
    try:
        with explaining_shortages():
            cursor = run.database.execute(text)
            if arguments.output:
                save_result(cursor, arguments.output, arguments.format)
                return
        write_rows(columns_of(cursor), rows_of(cursor), arguments.format or "table", sys.stdout)
    except duckdb.Error as error:
        raise InputError(str(error)) from None


def _query_text(run: Run, arguments: argparse.Namespace) -> str:
    query: str = (arguments.query or "").strip()
    if not query:
        raise InputError('Give a query, such as "SELECT * FROM results LIMIT 5", or --list for the named ones.')
    if query in catalogue():
        given = named_values(arguments.settings)
        parameters = {name: given.pop(name) for name in catalogue()[query].parameters if name in given}
        axes = Axes(run, given)
        if "total_cap" in catalogue()[query].parameters:
            check_query(axes, query, parameters)
        for note in appraisal_notes(axes) if query in RANKINGS else ():
            log.warning("%s", note)
        return named_sql(axes, query, parameters)
    if query.isidentifier():
        raise InputError(f"There is no query named {query}. {suggestion(query, catalogue())}")
    if arguments.settings:
        raise InputError(f"Put the whole query in quotes: {arguments.settings[0]} stands outside it.")
    return query


def named_values(words: list[str]) -> dict[str, str]:
    for word in words:
        if "=" not in word:
            raise InputError(f"{word}: write column=value, such as alpha=0.5.")
    return dict(word.split("=", 1) for word in words)


def status(arguments: argparse.Namespace) -> None:
    read_run(arguments.folder, _status, warn=False)


def _status(run: Run) -> None:
    print(f"The run in {run.folder} is {run.tally}.")
    if run.doubt:
        print(f"  {run.doubt}")
    for name in run.tally.damaged:
        print(f"  damaged, and left out: {run.folder.shown(name)}")
    axes = Axes(run)
    for row in Question(axes, "statuses").rows:
        if row["reason"]:
            print(printable(f"  {row['cells']:,} {row['status']}: {row['reason']}"))
    for text in run.input_warnings:
        print(printable(f"  warning: {text}"))
    complete = run.tally.finished and "error" not in run.tally.statuses and not run.doubt
    print("It was written by:" if complete else "If no sweep is at work on it, resume with:")
    for number, study in enumerate(run.studies, 1):
        label = f"  # study {number}" if len(run.studies) > 1 else ""
        print(printable(f"  {study['command']}{label}"))
    for note in (*appraisal_notes(axes), *tracing_notes(axes)):
        print(note)


def report(arguments: argparse.Namespace) -> None:
    from analysis.report.page import write_report
    from analysis.report.parts import REQUEST

    held, request = named_values(arguments.settings), {name: getattr(arguments, name) for name in REQUEST}
    read_run(arguments.folder, lambda run: print(write_report(run, held, request, arguments.brief)))
