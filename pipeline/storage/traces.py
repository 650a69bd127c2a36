"""The searches of traces and their outcomes as records, and back."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from analysis.run_format.folder import Folder
from pipeline.cells.pools import Subject, Traces, Tracing
from pipeline.hashing import Hashes, digest, mix
from pipeline.storage.parquet import is_among, read_tables, sorted_ids
from pipeline.storage.searches import search_row
from solver import Case, Plan, Result, Stop
from solver.tracing.probes import Aim, Candidate, Finding, Wave
from solver.tracing.searching import Probed, bound_of
from solver.tracing.trace import Outcome

Row = dict[str, Any]


def probe_rows(subject: Subject, case: Case, probed: Probed) -> list[Row]:
    """The row of a search, and one for each plan that it passed."""
    finding = probed.finding
    # The stored names call a wave a round.
    probe: Row = dict(zip(("round", "parent", "round_size"), finding.wave, strict=True)) | finding.aim._asdict()
    probe |= {"gain": finding.gain, "least_emission": finding.least_emission}
    rows = [search_row(finding.search_id, case, probed.result) | {"probe": probe}]
    for plan, figures in probed.passed:
        plan_id = digest(finding.search_id, figures.cost_mode, figures.emission)
        rows.append(search_row(plan_id, case, Result("feasible", plan, figures)) | {"passed_by": finding.search_id})
    shared = {"problem_id": subject.problem_id, "trace_id": subject.trace_id, "finished_at": rows[0]["finished_at"]}
    return [row | shared for row in rows]


def outcome_rows(tracing: Tracing, outcome: Outcome | str) -> list[Row]:
    """What a trace knows, for each of its pools; or else the error that stopped it."""
    subject, request = tracing.subject, tracing.request
    asked: Row = {"problem_id": subject.problem_id, "trace_id": subject.trace_id, "request_id": tracing.request_id}
    shipping = request.ways[0] if len(request.ways) == 1 else "best"
    asked |= {"shipping": shipping, "tolerance": request.tolerance, "budget": request.budget}
    if isinstance(outcome, str):
        return [asked | {"pool_id": pool_id, "error": outcome} for pool_id in tracing.pool_ids]
    asked |= {name: getattr(outcome, name) for name in ("searches", "widest", "least_emission", "reason")}
    rows = []
    for low, high, slack, doubts, proofs in outcome.spans:
        low, high = (low, high) if subject.setup.is_fuzzy else (-1.0, 1.0)
        rows.append(
            asked | {"stance_low": low, "stance_high": high, "slack": slack, "doubts": doubts, "proofs": proofs}
        )
    return [row | {"pool_id": pool_id} for pool_id in tracing.pool_ids for row in rows]


def traces_to_do(folder: Folder | None, traces: Traces) -> Hashes:
    """The ids of the traces that lack an outcome for some pool, or have lost searches since to a damaged file."""
    if not traces.count:
        return np.zeros(0, np.uint64)
    is_probe = pc.field("trace_id").is_valid() & pc.field("passed_by").is_null()
    probes = [
        table.filter(is_probe) for table in read_tables(folder, "searches", ["search_id", "trace_id", "passed_by"])
    ]
    ids, owners = (np.concatenate([np.zeros(0, np.uint64), *(t[n].to_numpy() for t in probes)]) for n in (0, 1))
    owners, done = np.sort(owners[np.unique(ids, return_index=True)[1]]), []
    for table in read_tables(folder, "traces", ["pool_id", "request_id", "trace_id", "searches"]):
        pool_id, request_id, trace_id, searches = (column.to_numpy() for column in table.drop_null().columns)
        is_whole = owners.searchsorted(trace_id, "right") - owners.searchsorted(trace_id) >= searches
        done.append(mix(pool_id, request_id)[is_whole])
    is_done = is_among(mix(traces.pools["pool_id"], traces.request_ids), sorted_ids(done))
    return np.unique(traces.pools["trace_id"][~is_done])


class StoredFindings:
    """Reads the findings of some traces back, from only the row groups that have any."""

    def __init__(self, folder: Folder) -> None:
        self.folder = folder
        self._index: dict[str, list[Hashes]] = {}

    def of(self, trace_ids: Sequence[int]) -> dict[int, list[Finding]]:
        wanted = np.array(sorted(trace_ids), np.uint64)
        while True:
            with suppress(FileNotFoundError):  # It was merged into another file meanwhile.
                tables = self.folder.retrying(lambda: list(self._tables(wanted)))
                return _findings([row for table in tables for row in table.to_pylist()])

    def _tables(self, wanted: Hashes) -> Iterator[pa.Table]:
        self._index = {name: self._groups(name) for name in self.folder.listing("searches")}
        for name, groups in self._index.items():
            if holding := [number for number, ids in enumerate(groups) if is_among(wanted, ids).any()]:
                with self.folder.files.open_input_file(self.folder.path(name)) as file:
                    for number in holding:
                        table = pq.ParquetFile(file).read_row_group(number, use_threads=False)
                        yield table.filter(pc.is_in(table["trace_id"], pa.array(wanted)))

    def _groups(self, name: str) -> list[Hashes]:
        """The traces in each row group of a file."""
        if name in self._index:
            return self._index[name]
        with self.folder.files.open_input_file(self.folder.path(name)) as file:
            parquet = pq.ParquetFile(file)
            groups = range(parquet.num_row_groups if "trace_id" in parquet.schema_arrow.names else 0)
            return [np.unique(parquet.read_row_group(n, ["trace_id"])[0].drop_null().to_numpy()) for n in groups]


def _findings(rows: list[Row]) -> dict[int, list[Finding]]:
    """By trace. Of a search that was stored twice, the first counts."""
    searches: dict[int, Row] = {}
    passed: dict[tuple[int, int], dict[int, Row]] = defaultdict(dict)
    for row in sorted(rows, key=lambda row: row["finished_at"]):
        if row["probe"]:
            searches.setdefault(row["search_id"], row)
        else:
            passed[row["passed_by"], row["finished_at"]][row["search_id"]] = row
    findings = defaultdict(list)
    for search_id, row in searches.items():
        probe, plans = row["probe"], [row] if row["shipped"] else []
        plans += sorted(passed[search_id, row["finished_at"]].values(), key=lambda plan: plan["emission"])
        this, aim = Wave(probe["round"], probe["parent"], probe["round_size"]), Aim(*map(probe.get, Aim._fields))
        worth = (bound_of(row["status"], row["lower_bound"]), probe["gain"], probe["least_emission"], row["reason"])
        findings[row["trace_id"]].append(Finding(search_id, this, aim, [_candidate(plan) for plan in plans], *worth))
    return findings


def _candidate(row: Row) -> Candidate:
    stops = tuple(
        Stop(s["place"], s["travel_vehicle"], s["goods_vehicle"], {line["item"]: line["units"] for line in s["bought"]})
        for s in row["stops"]
    )
    costs = (row[name] + (row.get("charges") or 0.0) for name in ("cost_low", "cost_mode", "cost_high"))
    return Candidate._make(
        (Plan(row["shipped"], stops), *costs, row["emission"], row["travel_cost"] + row["transport_cost"])
    )
