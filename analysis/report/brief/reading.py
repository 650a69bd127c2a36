"""What a brief reads from a run: the policies, the one that answers the question, and the words for them."""

import copy
import json
from functools import cached_property
from typing import Any, NamedTuple

from analysis.queries.named import Row
from analysis.report.brief.evidence import Evidence
from analysis.report.brief.plain_words import PlainWords
from analysis.report.parts import Context
from analysis.report.permit_market import ClearedMarket
from analysis.report.policies import (
    across_states,
    avoids_most,
    by_kind,
    can_appraise,
    of_all_firms,
    policy_of,
    shortlist,
)
from analysis.report.words import NOISE
from analysis.run.columns import conditions
from analysis.run.units import cases_of

TABLE_ROWS = 8
MEDIANS = (
    "abated",
    "cut",
    "resource_cost",
    "revenue",
    "price_rise",
    "deadweight_loss",
    "consumer_loss",
    "net_benefit",
    "baseline_emission",
    "baseline_total_emission",
)


class Buyer(NamedTuple):
    """One case. `source` is the copy of its file, and None if it was generated."""

    depots: list[str]
    markets: int
    weights: dict[str, float]
    trucks: list[dict[str, Any]]
    source: str | None


class Reading:
    """`rows` are those of the appraisal, with the firms added up. In a sample they are medians over the draws.

    The `policies` are the different ones among them that use an instrument. Of those `known`, the cut is known.
    """

    def __init__(self, context: Context) -> None:
        self.context = copy.copy(context)
        self.request, levers = context.request, context.levers
        self.is_sampled = any(a.is_scattered or (a.sampled and c not in levers) for c, a in context.swept.items())
        self.held: dict[str, Any] = context.ask("reference").held
        rows: list[Row] = []
        if self.is_sampled and (question := across_states(context)):
            rows, self.held = _medians(question.rows, self.request), question.held
        elif not self.is_sampled and can_appraise(context, levers):
            question = of_all_firms(context, "appraisal", "damage", "target")
            rows, self.held = question.rows, question.held
        self.words = self.context.words = self._plain_words()
        self.rows = rows
        # A toll is the same policy under every coverage.
        named = {policy_of(context, row): row for row in rows[::-1] if by_kind(context, [row]).keys() != {()}}
        named |= {policy_of(context, row): row for row in rows if row["is_best"] and policy_of(context, row) in named}
        self.policies = list(named.values())[::-1]
        self.known = [row for row in self.policies if row["abated"] is not None and row["baseline_total_emission"]]
        self._evidence: dict[int, Evidence] = {}

    def _plain_words(self) -> PlainWords:
        context, cell = self.context, self.context.reference
        weights = {weight for buyer in self.buyers for weight in buyer.weights.values()}
        return PlainWords(
            context.words.units,
            context.words.flat,
            orders=float(self.request["orders_per_year"]) if "orders_per_year" in self.request else None,
            trucks=context.energies(cell, "goods") if cell else {},
            cars=context.energies(cell, "travel") if cell and cell["shipped"] != "rounds" else {},
            measure=cell.get("measure", "crisp"),
            unit_load=weights.pop() if len(weights) == 1 else None,
        )

    @property
    def _all_firms(self) -> dict[str, Any]:
        """The reference cell's settings, less those of the firms that are added up."""
        context = self.context
        return {c: v for c, v in context.ask("reference").held.items() if not (context.levers and c in context.firms)}

    @cached_property
    def buyers(self) -> list[Buyer]:
        context, held = self.context, self._all_firms
        cases = context.run.rows(
            "SELECT places[:coalesce(depots, 1)], len(places) - coalesce(depots, 1), items, weight, vehicles, input "
            f"{cases_of(f'{conditions(held)} AND {context.axes.pinned}')} ORDER BY instance, places[1], case_id"
        )
        return [
            Buyer(depots, markets, dict(zip(items, weights, strict=True)), json.loads(fleet)["goods_vehicles"], source)
            for depots, markets, items, weights, fleet, source in cases
        ]

    @cached_property
    def units(self) -> dict[str, float]:
        """What they buy of each item, with no policy where that is known."""
        evidence = Evidence(self.context, {}, self._all_firms)
        return evidence.counts("baseline_plan_id")["units"] or evidence.counts("plan_id")["units"]

    @property
    def is_partly_covered(self) -> bool:
        return any(row["baseline_total_emission"] > row["baseline_emission"] * (1 + NOISE) for row in self.known)

    @property
    def is_plural(self) -> bool:
        return len(self.buyers) > 1

    @property
    def who(self) -> str:
        return "the buyers" if self.is_plural else "the buyer"

    @property
    def whose(self) -> str:
        return "the buyers'" if self.is_plural else "the buyer's"

    def verb(self, stem: str) -> str:
        """As it follows `who`."""
        return stem if self.is_plural else f"{stem}s"

    def name(self, policy: Row) -> str:
        return policy_of(self.context, policy)

    @cached_property
    def kinds(self) -> list[list[Row]]:
        return list(by_kind(self.context, self.known).values())

    @cached_property
    def chosen(self) -> Row:
        """The policy that answers the question. Empty if the study has none with a baseline."""
        cutting = [row for row in self.known if row["abated"] > NOISE * row["baseline_total_emission"]]
        costed = [row for row in cutting if row["cost_per_abated"] is not None]
        if "damage" in self.request and costed:
            best = max(costed, key=lambda row: (row["is_best"], row["net_benefit"]))
            return best if best["net_benefit"] > NOISE else min(costed, key=lambda row: row["cost_per_abated"])
        cheapest = [row for row in self.known if row["is_cheapest"]]
        return cheapest[0] if cheapest else avoids_most(self.known) if self.known else {}

    @cached_property
    def kin(self) -> list[Row]:
        """The policies of the chosen one's kind."""
        return next((kind for kind in self.kinds if self.chosen in kind), [])

    @cached_property
    def shown(self) -> list[Row]:
        """The table's policies. A mix of instruments is left to the annex if the kinds alone would overfill it."""
        kinds = by_kind(self.context, self.policies)
        if len(kinds) > TABLE_ROWS:
            simplest = sorted(kinds, key=lambda kind: (self.chosen not in kinds[kind], len(kind)))[:TABLE_ROWS]
            kinds = {kind: rows for kind, rows in kinds.items() if kind in simplest}
        first = [self.chosen, *(avoids_most(rows) for rows in kinds.values())]
        ranked = sorted(kinds.values(), key=lambda rows: -(avoids_most(rows)["abated"] or 0))
        if len(self.policies) > TABLE_ROWS:
            ranked = [_without_repeats(rows, first) for rows in ranked]
        return shortlist(self.context, [row for rows in ranked for row in rows], TABLE_ROWS, first)

    @property
    def market(self) -> ClearedMarket | None:
        """Only under a cap that the reader has set."""
        market = self.context.market if "total_cap" in self.request else None
        return None if isinstance(market, str) else market

    def evidence(self, policy: Row | None = None) -> Evidence:
        """By default, of the chosen policy."""
        policy = policy or self.chosen
        if id(policy) not in self._evidence:
            self._evidence[id(policy)] = Evidence(self.context, policy, self.held, self.is_sampled)
        return self._evidence[id(policy)]


def _without_repeats(rows: list[Row], kept: list[Row]) -> list[Row]:
    """Of the policies that avoid the same amount: those that must be kept, or else the first."""
    alike: dict[float | None, list[Row]] = {}
    for row in rows:
        alike.setdefault(row["abated"] and round(row["abated"], 7), []).append(row)
    return [row for same in alike.values() for row in [each for each in same if each in kept] or same[:1]]


def _medians(spreads: list[Row], request: dict[str, str]) -> list[Row]:
    """Rows of the query `uncertainty`, as those of `appraisal`."""
    rows = [row | {name: row[f"{name}_median"] for name in MEDIANS} for row in spreads]
    for row in rows:
        has_cost = row["resource_cost"] is not None and (row["abated"] or 0) > NOISE
        row["cost_per_abated"] = row["resource_cost"] / row["abated"] if has_cost else None
        row["emission"] = None if row["cut"] is None else row["baseline_emission"] * (1 - row["cut"])
        row["unranked"] = "no plan or no known cost" if row["resource_cost"] is None else None
    costed = [row for row in rows if not row["unranked"]]
    best = max(costed, key=lambda row: row["net_benefit"], default=None) if "damage" in request else None
    enough = [row for row in costed if "target" in request and (row["cut"] or 0) >= float(request["target"])]
    cheapest = min(enough, key=lambda row: row["resource_cost"], default=None)
    return [row | {"is_best": row is best, "is_cheapest": row is cheapest} for row in rows]
