"""A trace: waves of searches, each chosen from what the earlier waves found."""

import hashlib
import itertools
import math
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from solver.model.case import Floats
from solver.tracing.doubts import Doubt, Knowledge, Segment, Survey
from solver.tracing.probes import Finding, Probe, Wave

VERSION = 1
"""Part of the id of every wave. Raise it whenever a probe may come to find other plans."""
WAVE_SEARCHES, WAVE_WIDTHS = 16, 8
"""A wave takes the widest doubts: this many, and all others that are within this factor of the widest."""
STARTS = 8
"""The most known plans that a search starts from."""
MARGIN, SPACING = 0.7, 1.5
"""A new plan must differ from the next cleaner one by these multiples of the tolerance, in cost or in emission."""
PLANS_IN_STRETCH = 16
"""A search at a flat price may have a long stretch. It then keeps only about so many plans."""
STANCES_TRIED = 7
"""Where more stances than this lie between two settled ones, so many evenly spaced ones stand for them all."""


class Request(NamedTuple):
    """What to trace. `id` names the problem, and `stances` are sorted."""

    id: int
    ways: tuple[str, ...]
    stances: Floats
    tolerance: float
    budget: int


class Span(NamedTuple):
    """What is known at the stances from `low` to `high`: no plan is cheaper by `slack`, unless `doubts` allow one.

    `proofs` is None unless the solver gives bounds.
    """

    low: float
    high: float
    slack: float
    doubts: list[Segment]
    proofs: list[Segment] | None


class Outcome(NamedTuple):
    """`widest` is the widest doubt that the budget left open, or 0. `reason` says why there is no plan at all."""

    searches: int
    widest: float
    least_emission: float
    reason: str | None
    spans: list[Span]


def _id(*parts: Any) -> int:
    return int.from_bytes(hashlib.sha256(repr(parts).encode()).digest()[:8], "big")


class Trace:
    """Run the probes in `waiting`, in any order, and `add` their findings until it is empty.

    `stored` are earlier findings for the same problem. Their whole waves count as done, whatever was asked then.
    """

    def __init__(self, request: Request, stored: Iterable[Finding] = ()) -> None:
        self.request = request
        self.findings: list[Finding] = []
        self.waiting: dict[int, Probe] = {}
        self.widest = math.inf
        self._last = request.id
        self._waves: dict[int, dict[Wave, dict[int, Finding]]] = {}
        for finding in stored:
            self._file(finding)
        self._advance()

    def add(self, finding: Finding) -> None:
        self._file(finding)
        del self.waiting[finding.search_id]
        if not self.waiting:
            self._advance()

    def outcome(self) -> Outcome:
        spans, widest, findings = [], 0.0, self.findings
        proves = all(finding.bound > -math.inf for finding in findings if finding.aim.limit == math.inf)
        for survey, low, high in self._surveys():
            doubts = survey.open_segments() if low == high else []
            proofs = survey.proven_segments(low == high) if proves else None
            spans.append(Span(low, high, survey.slack, doubts, proofs))
            if doubts:
                widest = max(widest, min(1.0, max(doubt.width for doubt in survey.doubts)))
        reasons = [
            finding.reason for finding in sorted(findings, key=lambda each: (each.bound, each.aim.way != "direct"))
        ]
        reason = None if any(finding.candidates for finding in findings) else reasons[0]
        return Outcome(len(findings), widest, findings[0].least_emission, reason, spans)

    def _file(self, finding: Finding) -> None:
        self._waves.setdefault(finding.wave.parent, {}).setdefault(finding.wave, {})[finding.search_id] = finding

    def _advance(self) -> None:
        """Take in the waves that are whole, and choose the next."""
        while whole := [each for each, done in self._waves.get(self._last, {}).items() if len(done) == each.size]:
            done = self._waves.pop(self._last)[min(whole)]
            self.findings += [done[search_id] for search_id in sorted(done)]
            self._last = min(whole).id
        doubts = [(doubt, survey) for survey, low, high in self._surveys() if low == high for doubt in survey.doubts]
        doubts.sort(key=lambda pair: -pair[0].width)
        self.widest = doubts[0][0].width if doubts else 0.0
        wide = sum(doubt.width * WAVE_WIDTHS >= self.widest for doubt, _ in doubts)
        chosen = doubts[: min(max(wide, WAVE_SEARCHES), max(self.request.budget - len(self.findings), 0))]
        aims = [doubt.aim for doubt, _ in chosen]
        this = Wave(_id(VERSION, self._last, self.request.tolerance, aims), self._last, len(aims))
        begun = self._waves.get(self._last, {}).get(this, {})
        probes = (_probe(_id(this.id, number), this, *pair) for number, pair in enumerate(chosen))
        self.waiting = {probe.search_id: probe for probe in probes if probe.search_id not in begun}

    def _surveys(self) -> Iterator[tuple[Survey, float, float]]:
        """Each survey, with the stances that it speaks for. The outermost come first, and then those between."""
        known, tolerance = Knowledge(self.findings, self.request.ways), self.request.tolerance
        stances = np.union1d(self.request.stances, list(known.by_stance))
        ends = [float(stances[0]), float(stances[-1])]
        kinked = ends[0] < 0 < ends[1] and len(stances) > 2  # Costs are linear in the stance only on each side of 0.
        if kinked:
            ends.append(0.0)
        anchors = [Survey(known, stance, tolerance) for stance in sorted(set(ends))]
        yield from ((survey, survey.stance, survey.stance) for survey in anchors)
        for pair in itertools.pairwise(anchors):
            yield from self._surveys_between(pair, stances)

    def _surveys_between(self, pair: Sequence[Survey], stances: Floats) -> Iterator[tuple[Survey, float, float]]:
        low, high, known, tolerance = pair[0].stance, pair[1].stance, pair[0].known, self.request.tolerance
        inside = stances[np.searchsorted(stances, low, "right") : np.searchsorted(stances, high)]
        if not len(inside) or not all(survey.is_settled for survey in pair):
            return
        searched = [stance for stance in known.by_stance if low < stance < high]
        if len(inside) > STANCES_TRIED and not searched:
            tried = [
                Survey(known, s, tolerance, pair) for s in np.linspace(low, high, STANCES_TRIED + 2)[1:-1].tolist()
            ]
            if all(survey.gap_between() <= survey.slack for survey in tried):
                yield tried[0], low, high
                return
        stance = searched[0] if searched else float(inside[np.argmin(abs(inside - (low + high) / 2))])
        middle = Survey(known, stance, tolerance, pair)
        yield middle, stance, stance
        yield from self._surveys_between((pair[0], middle), inside)
        yield from self._surveys_between((middle, pair[1]), inside)


def _probe(search_id: int, this: Wave, doubt: Doubt, survey: Survey) -> Probe:
    aim, frontier = doubt.aim, survey.frontier
    if aim.low >= aim.high:
        return Probe(search_id, this, aim)
    first, last = np.searchsorted(frontier.emission, (aim.low, aim.high)).tolist()
    emission, cost = (column[max(first - 1, 0) : last + 2] for column in (frontier.emission, frontier.cost))
    shares = 1 / PLANS_IN_STRETCH if aim.limit == math.inf else 0.0
    margin = max(MARGIN * survey.slack, shares * float(frontier.cost[first] - frontier.cost[last]))
    spacing = max(SPACING * survey.slack / survey.usual_price, shares * (aim.high - aim.low))
    return Probe(search_id, this, aim, survey.starts(aim, STARTS), (emission, cost), margin, spacing)
