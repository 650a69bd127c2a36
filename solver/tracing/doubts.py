"""What the searches so far leave in doubt at one attitude to risk, and the searches that would settle it.

A search is taken at its word: no plan is better under its goal than the best known. One at a flat price then bounds
the whole frontier from below by a line, and one under a limit bounds all cleaner plans by a level. The doubt is
the distance from those bounds up to the known plans.
"""

import math
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from solver.model.case import ROUNDING, Floats
from solver.model.frontier import Frontier
from solver.model.fuzzy import at_stance
from solver.tracing.probes import Aim, Candidate, Finding

JUST_BELOW = 1 - 1e-6
"""A limit this share of a plan's emission rules that plan out."""
FIRST_PRICES = (0.25, 1.0, 4.0, 1e4)
"""After the baseline, as multiples of its logistics over its emission. The last finds the cleanest plan."""
CRAWL = 0.02
"""A limit has hardly moved a plan if that lies within this share of the way down to the next cleaner one."""

# The next three are multiples of the tolerance.
PRICE_DOUBT = 0.1
"""Doubts at flat prices are closed more finely, since the price of a step moves much with a small error in cost."""
CONFIRMED_DOUBT = 8
"""A doubt up to this is settled by a search of its stretch that saves no more than the tolerance."""
STRETCH_COST = 36
"""The range of cost that one search under a limit looks into."""


class Doubt(NamedTuple):
    """`width` is a share of the baseline's logistics, and of the carbon bill that it would pay at that spot."""

    width: float
    aim: Aim


class Segment(NamedTuple):
    """A plan that emits from `low` to `high` costs at least `value - price * emission`."""

    low: float
    high: float
    price: float
    value: float


class Knowledge:
    """All that a trace has found."""

    def __init__(self, findings: Sequence[Finding], ways: Sequence[str]) -> None:
        self.findings, self.ways = findings, ways
        self.candidates = [candidate for finding in findings for candidate in finding.candidates]
        self._figures = np.array([candidate[1:5] for candidate in self.candidates]).reshape(-1, 4).T
        self._ways = np.array([ways.index(candidate.plan.shipping) for candidate in self.candidates], np.int64)
        self.by_stance: dict[float, list[Finding]] = {}
        for finding in findings:
            self.by_stance.setdefault(finding.aim.stance, []).append(finding)
        self.out_of_reach = {way: self._highest_limit_missed(way) for way in ways}

    def frontier(self, stance: float, way: str | None = None) -> Frontier:
        plans = np.flatnonzero(self._ways == self.ways.index(way)) if way else np.arange(len(self._ways))
        low, mode, high, emission = self._figures[:, plans]
        return Frontier(emission, at_stance(low, mode, high, stance), plans)

    def _highest_limit_missed(self, way: str) -> float:
        """Under it a search found no plan, and none is known. That holds at every stance."""
        cleanest = self._figures[3, self._ways == self.ways.index(way)].min(initial=math.inf)
        limits = (finding.aim.limit for finding in self.findings if finding.aim.way == way)
        return max((limit for limit in limits if limit < cleanest or cleanest == math.inf), default=-math.inf)


class Survey:
    """The frontier at one stance, and its doubts.

    `between` are settled surveys on both sides. The best cost is concave in the stance, so they bound this one.
    """

    def __init__(self, known: Knowledge, stance: float, tolerance: float, between: Sequence["Survey"] = ()) -> None:
        self.known, self.stance, self.between = known, stance, between
        self.frontier = known.frontier(stance)
        self.ways = [way for way in known.ways if known.out_of_reach[way] < math.inf]
        self._own = {way: self.frontier if len(known.ways) == 1 else known.frontier(stance, way) for way in self.ways}
        self._findings = {way: [f for f in known.by_stance.get(stance, ()) if f.aim.way == way] for way in self.ways}
        self.scale = self.slack = self.usual_price = 0.0
        if len(self.frontier):
            baseline = known.candidates[self.frontier.plans[-1]]
            self.scale = max(baseline.logistics, 1e-6 * baseline.cost_mode) or 1.0
            self.slack = max(tolerance * self.scale, 1e-9 * baseline.cost_mode)
            self.usual_price = self.scale / baseline.emission if baseline.emission else 0.0
        self._corners = self.frontier.emission * JUST_BELOW

    @cached_property
    def doubts(self) -> list[Doubt]:
        """First the baseline, then the steps of the abatement curve, and then the plans between them."""
        searched = {way: self._prices(way) for way in self.ways}
        if not self.between:
            if baselines := [Doubt(math.inf, Aim(way, self.stance)) for way in self.ways if not len(searched[way])]:
                return baselines
            prices = [self.usual_price * multiple for multiple in FIRST_PRICES if self.usual_price]
            unpriced = [way for way in self.ways if len(searched[way]) == 1]
            if first := [Doubt(price, Aim(way, self.stance, price)) for way in unpriced for price in prices]:
                return [Doubt(1e9 + rank, doubt.aim) for rank, doubt in enumerate(first)]
        doubts = [doubt for way in self.ways for doubt in self._price_doubts(way, searched[way])]
        if all(doubt.width * self.scale <= CONFIRMED_DOUBT * self.slack for doubt in doubts):
            doubts += [doubt for way in self.ways for doubt in self._limit_doubts(way)]
        return doubts

    @cached_property
    def is_settled(self) -> bool:
        searched = self.between or all(self._findings.values())
        return bool(searched) and not any(self._corner_gaps(way).any() for way in self.ways)

    def gap_between(self) -> float:
        """The most that the known plans cost above what the surveys on both sides allow, under any limit."""
        limits = np.r_[self._corners[1:], math.inf]
        return float((self.frontier.cost - self._inherited(limits)).max(initial=0.0))

    def starts(self, aim: Aim, most: int) -> list[Candidate]:
        """Known plans spread over an aim's stretch, and their neighbours on both sides."""
        own = self._own[aim.way]
        first, last = np.searchsorted(own.emission, (aim.low, aim.high))
        spread = np.linspace(max(first - 1, 0), min(last + 1, len(own) - 1), most if len(own) else 0)
        return [self.known.candidates[plan] for plan in own.plans[np.unique(spread.round().astype(int))]]

    def _prices(self, way: str) -> Floats:
        return np.unique([finding.aim.price for finding in self._findings[way] if finding.aim.limit == math.inf])

    def _inherited(self, limits: Floats | None = None, prices: Floats | None = None) -> Floats:
        """The bound from the surveys on both sides: on the cost within each limit, or the paid cost at each price."""
        below, above = self.between
        share = (self.stance - below.stance) / (above.stance - below.stance)
        low, high = (
            s.frontier.cost_within(limits) if prices is None else s.frontier.paid_at(prices) for s in self.between
        )
        return (1 - share) * low + share * high

    def _width(self, gap: Floats, price: Floats) -> Floats:
        return np.minimum(gap / self.scale / (1 + price / (self.usual_price or 1.0)), 1.0)

    def _price_doubts(self, way: str, searched: Floats) -> Iterator[Doubt]:
        """Between each two searched prices, the tie of two known plans that is most in doubt (Aneja and Nair 1979)."""
        frontier = self.frontier
        if not len(frontier):
            return
        ties = np.r_[frontier.tie_prices, 0.0]
        least: Any = np.full(len(ties), -math.inf)
        if len(searched):
            least = np.interp(ties, searched, self._own[way].paid_at(searched), -math.inf, -math.inf)
        paid = frontier.paid_at(ties)
        gap = paid - least
        is_open = gap > np.maximum(PRICE_DOUBT * self.slack, 1e-11 * paid)
        if self.between:
            inherited_gap = paid - self._inherited(prices=ties)
            gap, is_open = np.minimum(gap, inherited_gap), is_open & (inherited_gap > self.slack / 2)
        width, interval = self._width(gap, ties), np.array(np.searchsorted(searched, ties))
        ends = np.r_[0.0, searched, math.inf]
        for number in np.unique(interval[is_open]):
            tie = int(np.argmax(np.where(is_open & (interval == number), width, -1.0)))
            high, low = frontier.emission[frontier.best_at(ends[number : number + 2])].tolist()
            yield Doubt(float(width[tie]), Aim(way, self.stance, float(ties[tie]), math.inf, low, high))

    def _corner_gaps(self, way: str) -> Floats:
        """For each plan, what a cleaner one might still save on the next cleaner known; 0 where that is settled."""
        corners, own, findings = self._corners, self._own[way], self._findings[way]
        prices = self._prices(way)
        limits = np.r_[np.unique([finding.aim.limit for finding in findings]), math.inf]
        least = np.max(own.paid_at(prices)[:, None] - prices[:, None] * corners, axis=0, initial=-math.inf)
        next_limit = limits[np.searchsorted(limits, corners * (1 - ROUNDING))]
        least = np.maximum(least, np.where(next_limit < math.inf, own.cost_within(next_limit), -math.inf))
        known = self.frontier.cost_within(corners)
        with np.errstate(invalid="ignore"):
            gaps = known - (np.maximum(least, self._inherited(corners)) if self.between else least)
        confirmed = np.zeros(len(corners), bool)
        for finding in findings:
            if finding.gain <= self.slack:
                confirmed |= (finding.aim.low <= corners) & (corners <= finding.aim.high)
        reachable = (corners * (1 - ROUNDING) > self.known.out_of_reach[way]) & (corners > 0)
        return np.where(reachable & (gaps > np.where(confirmed, CONFIRMED_DOUBT, 1) * self.slack), gaps, 0.0)

    def _limit_doubts(self, way: str) -> Iterator[Doubt]:
        """For each stretch of unsettled steps, the limit that is most in doubt."""
        emission, cost, gaps = self.frontier.emission, self.frontier.cost, self._corner_gaps(way)
        width = self._width(gaps, self.frontier.slope_at(self._corners))
        steps = np.flatnonzero(gaps)
        while len(steps):
            cleaner = steps[0] - 1
            within = cost[max(cleaner, 0)] - cost[steps] <= STRETCH_COST * self.slack
            stretch, steps = np.split(steps, [max(1, within.sum()) if cleaner >= 0 else 1])
            step = stretch[np.argmax(gaps[stretch])]
            low, high = float(emission[cleaner]) if cleaner >= 0 else 0.0, float(emission[stretch[-1]])
            yield Doubt(float(width[step]), Aim(way, self.stance, 0.0, self._limit_below(way, step), low, high))

    def _limit_below(self, way: str, step: int) -> float:
        """Just below a plan, or halfway down what is unsearched there if an earlier limit has hardly moved it.

        Where shifting one unit gives the next plan, limits just below each would crawl along the frontier.
        """
        corner = float(self._corners[step])
        if step == 0:
            return corner
        limits = np.array([finding.aim.limit for finding in self._findings[way]])
        floor = float(limits[limits < corner].max(initial=self.frontier.emission[step - 1]))
        moved = limits[limits > corner].min(initial=math.inf) - corner
        if moved < CRAWL * (corner - floor):
            return (floor + corner) / 2
        return corner

    def open_segments(self) -> list[Segment]:
        """Lower bounds on the stretches that are not settled."""
        segments, edges = [], np.r_[0.0, self.frontier.emission, math.inf]
        for way in () if self.is_settled else self.ways:
            own, aims = self._own[way], [finding.aim for finding in self._findings[way]]
            flat = own.paid_at(np.array([aim.price for aim in aims]))
            values = [
                own.cost_within(aim.limit) if aim.limit < math.inf else paid
                for aim, paid in zip(aims, flat, strict=True)
            ]
            is_open = np.r_[self._corner_gaps(way) > 0, not (self.between or len(aims))]
            bounds = _envelope(aims, values, edges)
            segments += [each for each in bounds if is_open[np.searchsorted(edges, each.low, "right") - 1]]
        return segments

    def proven_segments(self, here: bool) -> list[Segment]:
        """Proven lower bounds on the whole frontier: at this very stance if `here`, and else at any."""
        segments = []
        for way in self.known.ways:
            own = [finding for finding in self.known.findings if finding.aim.way == way]
            findings = [f for f in own if (here and f.aim.stance == self.stance) or f.bound == math.inf]
            edges = np.r_[0.0, self.frontier.emission, math.inf]
            segments += _envelope([f.aim for f in findings], [f.bound for f in findings], edges)
        return segments


def _envelope(aims: Sequence[Aim], values: Sequence[float], edges: Floats) -> list[Segment]:
    """The highest of the bounds that searches give, in pieces. `values` are their least paid costs."""
    price, limit = (
        np.array([first, *rest])
        for first, rest in ((0.0, [a.price for a in aims]), (math.inf, [a.limit for a in aims]))
    )
    value = np.array([-math.inf, *values])
    flat = np.flatnonzero((limit == math.inf) & np.isfinite(value))
    flat = flat[np.unique(price[flat], return_index=True)[1]]
    bends = np.diff(value[flat]) / np.diff(price[flat])
    sloped, levels = flat[price[flat] > 0], value[(limit < math.inf) & np.isfinite(value)]
    crossings = np.max((value[sloped, None] - levels) / price[sloped, None], axis=0, initial=0.0)
    cuts = np.unique(np.r_[edges, bends, crossings, limit].clip(0))
    middle = np.where(cuts[1:] < math.inf, (cuts[:-1] + cuts[1:]) / 2, 2 * cuts[:-1] + 1)
    best = np.argmax(np.where(cuts[1:] <= limit[:, None], value[:, None] - price[:, None] * middle, -math.inf), axis=0)
    pieces = zip(cuts[:-1].tolist(), cuts[1:].tolist(), price[best].tolist(), value[best].tolist(), strict=True)
    return [Segment(*piece) for piece in pieces if piece[3] < math.inf]
