"""greentpp discover"""

import argparse
import json
import sys

from analysis.commands.results import named_values
from analysis.output.text import printable, write_rows
from analysis.policy import discovery
from analysis.report.parts import Context, some
from analysis.report.sections.discovery import box_sentences
from analysis.run.axes import Axes
from analysis.run.opening import Run
from analysis.run.reading import read_run


def discover(arguments: argparse.Namespace) -> None:
    read_run(arguments.folder, lambda run: _discover(arguments, run))


def _discover(arguments: argparse.Namespace, run: Run) -> None:
    axes = Axes(run, named_values(arguments.settings))
    found = discovery.discover(axes, arguments.condition)
    sentences = box_sentences(Context(axes).words, found, "The condition holds")
    if arguments.json:
        print(json.dumps(found._asdict() | {"summary": sentences[0]}))
        return
    print(*map(printable, sentences), sep="\n")
    if found.boxes:
        print("\nSmaller boxes trade coverage for density:")
        rows = [[round(value, 3) for value in point.values()] for point in some(found.boxes[0]["curve"], 10)]
        write_rows(["coverage", "density", "share of cells", "axes restricted"], rows, "table", sys.stdout)
