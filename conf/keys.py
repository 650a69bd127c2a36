"""Every config key: its default, its type, and how far a change of it reaches."""

from enum import Enum, auto
from numbers import Real
from typing import Any, NamedTuple

from conf import limits
from conf.checks import (
    Check,
    ListOf,
    Nullable,
    Number,
    OneOf,
    date,
    groups,
    name,
    one_or_more,
    some_of,
    stock_range,
    switch,
)
from conf.errors import InputError, suggestion

MEASURES = ("crisp", "possibility", "necessity", "credibility")
SHIPPING = ("direct", "along", "best", "rounds")
SOLVERS = ("qiga", "qiga_paper", "sga", "mga", "exact")
OPERATORS = ("initialisation", "selection", "crossover", "mutation", "local_search", "rotation", "population")
SOURCES = ("fuel", "power", "goods")
PRICE_KEYS = ("policy.penalty", "policy.credit", "report.damage")
GROUPS = ("study", "fleet", "solver", "cluster")


class Scope(Enum):
    CELL = auto()
    """A column of numbers: cheap to sweep by the million."""
    SETUP = auto()
    """Each value needs a case or a solver of its own."""
    RUN = auto()
    """One value for the whole sweep."""


class Key(NamedTuple):
    default: Any
    check: Check
    scope: Scope


def _axis(value: Any, where: str) -> str:
    """A key that can be swept, or `instance` for the input files."""
    key, known = name(value, where), ["instance", *(each for each, spec in KEYS.items() if spec.scope is not Scope.RUN)]
    if key not in (*known, "none") and not key.startswith("fleet."):
        raise InputError(f"{where} must be a key that can be swept, not {key}. {suggestion(key, known)}")
    return key


def _firm(value: Any, where: str) -> str:
    """An axis, or `depot` for the depots within a case."""
    return "depot" if value == "depot" else _axis(value, where)


def _ban(value: Any, where: str) -> tuple[str, ...]:
    patterns = one_or_more(name, "['*-diesel']")(() if value is None else value, where)
    if any("," in pattern for pattern in patterns):
        raise InputError(f"{where}: give each name by itself, as in [a,b]. For a comma within a name, write ?.")
    return tuple(sorted(set(patterns)))


def _depots(value: Any, where: str) -> tuple[str, ...]:
    return ListOf(name, "['Dhaka Sadar',Khulna]", least=1)(value if isinstance(value, list | tuple) else [value], where)


def _slope(value: Any, where: str) -> float:
    if isinstance(value, Real) and float(value) < 0:
        raise InputError(
            f"{where} is a slope, in units for each unit of money, and must be a number of at least 0, not {value:g}. "
            "For a published elasticity, use substitution.own_price or substitution.cross_price."
        )
    return float(Number(high=1e9)(value, where))


def _own_price(value: Any, where: str) -> Any:
    """One elasticity, or one for each item."""
    if isinstance(value, list | tuple):
        return ListOf(_own_price_of_one, "[-0.6,-0.4]", least=1)(value, where)
    return _own_price_of_one(value, where)


def _own_price_of_one(value: Any, where: str) -> float:
    if (elasticity := float(_ELASTICITY(value, where))) > 0:
        raise InputError(
            f"{where} must be 0 or less, since a dearer good is bought less. Did you mean {-elasticity:g}?"
        )
    return elasticity


def _cross_price(value: Any, where: str) -> Any:
    """One elasticity for every pair, or a matrix."""
    if not isinstance(value, list | tuple):
        return _ELASTICITY(value, where)
    rows = ListOf(ListOf(_ELASTICITY, "[0,0.2]", len(value), len(value)), "[[0,0.2],[0.3,0]]", least=1)(value, where)
    if any(row[at] for at, row in enumerate(rows)):
        raise InputError(f"{where} must have 0 on its diagonal. Own-price elasticities go in substitution.own_price.")
    return rows


_ELASTICITY = Number(-100, 100)
_SEED = Number(high=2**53, whole=True)
_UNITS = Number(high=limits.UNITS, whole=True)

KEYS: dict[str, Key] = {
    "policy.cap": Key(0.0, Number(), Scope.CELL),
    "policy.penalty": Key(0.0, Number(), Scope.CELL),
    "policy.credit": Key(None, Nullable(Number()), Scope.CELL),
    "policy.max_emission": Key(None, Nullable(Number()), Scope.CELL),
    "policy.toll": Key(0.0, Number(), Scope.CELL),
    "policy.subsidy": Key(0.0, Number(), Scope.CELL),
    "policy.ban": Key((), _ban, Scope.CELL),
    "risk.measure": Key("crisp", OneOf(MEASURES), Scope.CELL),
    "risk.alpha": Key(0.5, Number(high=1), Scope.CELL),
    "substitution.own": Key(0.0, _slope, Scope.CELL),
    "substitution.cross": Key(0.0, _slope, Scope.CELL),
    "substitution.own_price": Key(None, Nullable(_own_price), Scope.SETUP),
    "substitution.cross_price": Key(None, Nullable(_cross_price), Scope.SETUP),
    "substitution.pairs": Key(None, Nullable(groups("[rice,wheat]", 2)), Scope.SETUP),
    "substitution.pass_through": Key(0.0, Number(high=100), Scope.SETUP),
    "coverage": Key(SOURCES[:2], some_of(SOURCES), Scope.SETUP),
    "shipping": Key("best", OneOf(SHIPPING), Scope.CELL),
    "seed": Key(0, _SEED, Scope.CELL),
    "instance.markets": Key(10, Number(1, limits.GENERATED_MARKETS, whole=True), Scope.SETUP),
    "instance.seed": Key(0, _SEED, Scope.SETUP),
    "instance.availability": Key(None, Nullable(stock_range), Scope.SETUP),
    "instance.demand": Key(None, Nullable(ListOf(_UNITS, "[173,146]", least=1)), Scope.SETUP),
    "instance.stock_scale": Key(1.0, Number(high=1e9), Scope.SETUP),
    "instance.demand_scale": Key(1.0, Number(high=1e9), Scope.SETUP),
    "instance.price_scale": Key(1.0, Number(high=1e9, above=True), Scope.SETUP),
    "instance.width": Key(100.0, Number(high=1e9, above=True), Scope.SETUP),
    "instance.detour": Key(1.0, Number(1, 10), Scope.SETUP),
    "instance.goods_emission": Key(None, Nullable(ListOf(Number(), "[3.6,0.8]", least=1)), Scope.SETUP),
    "instance.weight": Key(1.0, Number(high=1e9), Scope.SETUP),
    "instance.price_spread": Key(0.02, Number(high=1), Scope.SETUP),
    "instance.service_time": Key(None, Nullable(Number(high=1e9)), Scope.SETUP),
    "instance.file": Key(None, Nullable(one_or_more(name, "[a.csv,b.csv]")), Scope.RUN),
    "instance.roads": Key(None, Nullable(name), Scope.RUN),
    "instance.date": Key(None, Nullable(date), Scope.SETUP),
    "instance.items": Key(None, Nullable(one_or_more(name, "['Rice (coarse)',Sugar]")), Scope.SETUP),
    "instance.depot": Key(None, Nullable(name), Scope.SETUP),
    "instance.depots": Key(None, Nullable(_depots), Scope.SETUP),
    "instance.price_type": Key(None, Nullable(name), Scope.SETUP),
    "instance.currency": Key(None, Nullable(name), Scope.SETUP),
    "fleet": Key(None, Nullable(name), Scope.SETUP),
    "solver": Key("qiga", name, Scope.SETUP),
    "solver.name": Key("qiga", OneOf(SOLVERS), Scope.SETUP),
    "solver.time_limit": Key(None, Nullable(Number(high=1e7, above=True)), Scope.SETUP),
    "solver.effort": Key(1.0, Number(high=1e6, above=True), Scope.SETUP),
    "solver.without": Key((), ListOf(OneOf(OPERATORS), "[crossover]"), Scope.SETUP),
    "design.zip": Key((), groups("[policy.cap,policy.penalty]", 99), Scope.RUN),
    "design.alternatives": Key((), one_or_more(_axis, "[policy.penalty,policy.toll]"), Scope.RUN),
    "design.method": Key("lhs", OneOf(("lhs", "sobol")), Scope.RUN),
    "design.samples": Key(None, Nullable(Number(1, limits.CELLS, whole=True)), Scope.RUN),
    "design.seed": Key(0, _SEED, Scope.RUN),
    "trace.tolerance": Key(0.001, Number(high=1), Scope.RUN),
    "trace.searches": Key(None, Nullable(Number(high=10**9, whole=True)), Scope.RUN),
    "baseline.searches": Key(None, Nullable(Number(high=1000, whole=True)), Scope.RUN),
    "cluster": Key("local", name, Scope.RUN),
    "cluster.workers": Key(None, Nullable(Number(1, 100_000, whole=True)), Scope.RUN),
    "cluster.address": Key(None, Nullable(name), Scope.RUN),
    "study": Key(None, Nullable(name), Scope.RUN),
    "report": Key(True, switch, Scope.RUN),
    "report.title": Key(None, Nullable(name), Scope.RUN),
    "report.question": Key(None, Nullable(name), Scope.RUN),
    "report.sources": Key((), ListOf(name, "[a,b]"), Scope.RUN),
    "report.orders_per_year": Key(None, Nullable(Number(above=True)), Scope.RUN),
    "report.damage": Key(None, Nullable(Number()), Scope.RUN),
    "report.target": Key(None, Nullable(Number(high=1)), Scope.RUN),
    "report.total_cap": Key(None, Nullable(one_or_more(Number(), "[9000,8500]")), Scope.RUN),
    "report.interest": Key(None, Nullable(Number(high=1)), Scope.RUN),
    "report.firms": Key(None, Nullable(one_or_more(_firm, "[instance.seed]")), Scope.RUN),
    "report.levers": Key(None, Nullable(one_or_more(_axis, "[policy.penalty,coverage]")), Scope.RUN),
}

FLEET_VALUE = Key(None, lambda value, where: value, Scope.SETUP)
"""Any `fleet.*` key. The fleet's reader checks it."""


def key_of(dotted: str) -> Key:
    return FLEET_VALUE if dotted.startswith("fleet.") else KEYS[dotted]
