"""The commands, their flags and their help."""

import argparse
import shlex
from collections.abc import Sequence
from pathlib import Path
from typing import Any

OVERRIDES = """\
A FILE is case JSON, TSPLIB (.tsp, .atsp), TPPLIB (.tpp), VRPLIB (.vrp) or a table (.csv, .xlsx); with
none, the case is generated. An OVERRIDE is Hydra's key=value. The keys:

  policy.cap, .penalty, .credit, .max_emission     risk.measure, .alpha
  policy.toll, .subsidy, .ban                      shipping, coverage, seed, study, fleet, fleet.*
  substitution.own_price, .cross_price (elasticities), .own, .cross, .pairs (slopes), .pass_through
  fleet.energy.fuel.price, .emission               fleet.energy.power.price, .emission
  instance.markets, .seed, .availability, .demand, .stock_scale, .demand_scale, .price_scale
  instance.width, .weight, .goods_emission, .price_spread, .service_time, .file
  instance.date, .items, .depot, .depots, .price_type, .currency (for a price list)
  fleet.goods_vehicles.NAME.depot, .speed, .shift, .cost_per_hour (for shipping=rounds)
  solver, solver.time_limit, .effort, .without     design.zip, .alternatives, .samples, .method, .seed
  trace.tolerance, .searches, baseline.searches    cluster.workers, .address
  report, report.title, .question, .sources, .orders_per_year, .damage, .target
  report.total_cap, .interest, .firms, .levers
"""


class _Version(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, *_: Any, **__: Any) -> None:
        from importlib.metadata import version

        print(f"greentpp {version('greentpp')}")
        parser.exit()


class _Instead(argparse.Action):
    """One of Hydra's flags that has another name here."""

    def __call__(self, parser: argparse.ArgumentParser, _: Any, __: Any, flag: str | None = None) -> None:
        parser.exit(2, f"error: {flag} is not used here. Write {self.const}.\n")


def _add_hydra_flags(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--cfg", "-c", choices=["job", "all"], help="print the config, and stop")
    parser.add_argument("--multirun", "-m", "--resolve", action="store_true", help=argparse.SUPPRESS)
    for *flags, advice in (
        ("--config-name", "-cn", "study=NAME"),
        ("--config-path", "-cp", "-cd", "--config-dir DIR"),
        ("--info", "-i", "--cfg job for the config, or --dry-run for a sweep's axes"),
    ):
        parser.add_argument(*flags, action=_Instead, nargs="?", const=advice, help=argparse.SUPPRESS)


def parse(words: Sequence[str]) -> argparse.Namespace:
    top = argparse.ArgumentParser(
        prog="greentpp",
        description="Cap-and-trade studies of procurement and freight: the green Traveling Purchaser Problem.",
        epilog="example:\n  greentpp sweep study=overview\n\n"
        "Exit status: 0 done, 1 some work failed, 2 bad input, 130 interrupted.",
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    top.add_argument("--version", action=_Version, nargs=0, help="print the version")
    commands = top.add_subparsers(title="commands", metavar="COMMAND", required=True)

    def command(target: str, summary: str, *examples: str, takes_case: bool = False) -> argparse.ArgumentParser:
        parser = commands.add_parser(
            target.partition(".")[2],
            help=summary,
            description=f"{summary[0].upper()}{summary[1:]}.\n\n{OVERRIDES * takes_case}",
            epilog="examples:\n" + "\n".join(f"  greentpp {example}" for example in examples),
            formatter_class=argparse.RawDescriptionHelpFormatter,
            allow_abbrev=False,
        )
        parser.set_defaults(command=f"{'pipeline.cli' if takes_case else 'analysis.commands'}.{target}")
        if takes_case:
            _add_hydra_flags(parser)
            parser.add_argument("words", nargs="*", metavar="FILE|OVERRIDE")
            parser.add_argument(
                "--config-dir", type=Path, metavar="DIR", help="your own study/, fleet/, solver/, cluster/"
            )
        else:
            parser.add_argument("folder", metavar="DIR", help="a run folder: a path or s3://bucket/folder")
        return parser

    sweep = command(
        "sweep.sweep",
        "solve every cell of a study into a run folder, or resume doing so",
        "sweep study=demo",
        "sweep markets.xlsx policy.penalty='range(0,1,0.05)' --out runs/mine",
        "sweep policy.cap=1200,1400 policy.penalty=2 instance.availability='[10,100],[40,100]'",
        takes_case=True,
    )
    sweep.add_argument("--out", metavar="DIR", help="the run folder (default: runs/ and the study's or file's name)")
    sweep.add_argument("--dry-run", action="store_true", help="show the axes and the number of cells, and stop")

    solve = command(
        "case.solve",
        "solve one case and print its plan",
        "solve instance.markets=20 policy.penalty=1",
        "solve markets.csv --map route.png",
        "solve runs/demo --cell 3fa2c1 solver=exact",
        takes_case=True,
    )
    solve.add_argument("--json", action="store_true", help="print the plan as JSON")
    solve.add_argument("--map", type=Path, metavar="FILE", help="save the route map as .svg or .png")

    convert = command(
        "case.convert", "print the resolved case as JSON", "convert kroA100.tsp > case.json", takes_case=True
    )
    for parser in (solve, convert):
        parser.add_argument("--cell", metavar="CELL_ID", help="a stored cell, with its run folder in the place of FILE")
    for parser in (sweep, solve, convert):
        parser.add_argument("--roads", type=Path, metavar="FILE", help="a road network: GeoJSON lines, or .osm.pbf")
        parser.add_argument("--distances", type=Path, metavar="FILE", help="road distances for a market table")
        parser.add_argument("--distance-unit", metavar="UNIT", help="of the road distances, such as m or mi")
        parser.add_argument("--encoding", metavar="NAME", help="of text files that are not Unicode, such as cp1250")
        parser.add_argument("--decimal", choices=[".", ","], metavar=".|,", help="the decimal mark of a table")
        parser.add_argument(
            "--rounding", choices=["nearest", "none"], help="of the distances of a .vrp file (default: by the file)"
        )

    sql = command(
        "results.sql",
        "query a run folder: results, solves, appraisal, stops, purchases, places, offers",
        'sql runs/demo "SELECT penalty, min(emission), max(emission) FROM results GROUP BY ALL ORDER BY ALL"',
        "sql runs/demo --list",
        "sql runs/demo curve axis=cap penalty=2 --format csv",
    )
    sql.add_argument("query", nargs="?", metavar="QUERY", help="DuckDB SQL, or the name of a query")
    sql.add_argument("settings", nargs="*", metavar="NAME=VALUE", help="a named query's parameters, or columns to hold")
    sql.add_argument("--list", action="store_true", help="list the named queries, from which the report is drawn")
    sql.add_argument("--show", action="store_true", help="print a named query's SQL instead of running it")
    sql.add_argument(
        "--format", choices=["table", "csv", "json"], help="default: table, or what --output's suffix says"
    )
    sql.add_argument("--output", type=Path, metavar="FILE", help="write a .csv, .json, .parquet, .xlsx or text file")

    report = command("results.report", "write DIR/report.html: a two-page brief, and its annex", "report runs/demo")
    report.add_argument("settings", nargs="*", metavar="COLUMN=VALUE", help="move the reference cell, such as alpha=1")
    report.add_argument("--brief", action="store_true", help="write only the brief, as DIR/brief.html")
    for flag, metavar, text in (
        ("--title", "TEXT", "of the report"),
        ("--question", "TEXT", "that it answers"),
        ("--orders-per-year", "N", "how often the order is placed, to give the brief's figures for a year"),
        ("--damage", "P", "of a unit emitted, such as 200/t, for net benefits"),
        ("--target", "SHARE", "a cut to meet, such as 0.2"),
        ("--total-cap", "X[,X...]", "for the permit market, or one for each year"),
        ("--interest", "R", "for banking, such as 0.05"),
        ("--firms", "AXES", "the axes that make firms, or depot; none if the cases are states of one firm"),
        ("--levers", "AXES", "the axes that are policy, and not states of the world"),
    ):
        report.add_argument(flag, metavar=metavar, help=text)

    market = command(
        "market.market",
        "clear a permit market among the cases of a sweep over two policies or more",
        "market runs/permit_market --total-cap 9000",
        "market runs/permit_market --total-cap 9000 --ceiling 0.2 --allocation auctioned --json",
        "market runs/mine --total-cap 900,800,700 --interest 0.05 --years fleet.energy.power.emission",
    )
    market.add_argument("settings", nargs="*", metavar="COLUMN=VALUE", help="pin another axis, such as alpha=0.5")
    market.add_argument("--total-cap", required=True, metavar="X[,X...]", help="for all firms; or one for each year")
    market.add_argument("--interest", metavar="R", help="at which prices rise while permits are banked, such as 0.05")
    market.add_argument("--years", metavar="AXIS", help="year n takes its plans from the nth value of this axis")
    market.add_argument("--floor", metavar="P", help="least price, such as 25/t")
    market.add_argument("--floor-kind", choices=["buyback", "withhold"], help="withhold: auction fewer permits")
    market.add_argument("--ceiling", metavar="P", help="greatest price; more permits are sold at it")
    allocations = ["grandfathered", "equal", "auctioned", "benchmark"]
    market.add_argument("--allocation", choices=allocations, help="default: grandfathered")
    market.add_argument(
        "--free-share", metavar="SHARE", help="of the permits that is so allocated; the rest is auctioned"
    )
    market.add_argument(
        "--firms", metavar="AXES", help="the axes that make firms, or depot (default: the cases, or the depots of one)"
    )
    market.add_argument("--damage", metavar="P", help="of a unit emitted, for the net benefit")
    market.add_argument("--json", action="store_true", help="print the outcome as JSON")

    discover = command(
        "discover.discover",
        "find the ranges of the axes in which a condition holds, by PRIM",
        'discover runs/demo "emission > cap"',
        'discover runs/freight "cut < 0.2" penalty=500/t --json',
    )
    discover.add_argument("condition", metavar="CONDITION", help="SQL on results, or on appraisal")
    discover.add_argument("settings", nargs="*", metavar="COLUMN=VALUE", help="look only at these cells")
    discover.add_argument("--json", action="store_true", help="print the boxes as JSON")

    command("results.status", "say how far a run has come, and how to resume it", "status runs/demo")

    summary = "compile all solvers now, as for an image, and not at their first use"
    commands.add_parser("compile", help=summary, description=summary).set_defaults(
        command="pipeline.cli.case.compile_all"
    )

    if words and words[0] in commands.choices:  # Files, overrides and flags may come in any order.
        return commands.choices[words[0]].parse_intermixed_args(words[1:])
    if words and (words[0] in ("-m", "--multirun", "--cfg", "-c") or "=" in words[0]):
        top.exit(2, f"error: name a command first, as in: greentpp sweep {shlex.join(words)}\n")
    return top.parse_args(words or ["--help"])
