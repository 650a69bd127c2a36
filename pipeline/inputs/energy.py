"""What a vehicle's consumption adds to its cost and its emission."""

from dataclasses import replace
from decimal import Decimal
from typing import Any, NamedTuple

from conf import InputError, checks
from conf.keys import SOURCES
from solver import Formula

ENERGIES = SOURCES[:2]
SCALED_TERMS = ("fixed", "per_distance", "per_load", "per_load_distance")


class Rates(NamedTuple):
    """For each litre or kWh, beyond what the vehicles' stated figures include.

    They are decimals, so that taking out all that a figure includes leaves exactly 0.
    """

    price: Decimal
    emission: Decimal


def read_energies(spec: Any, where: str) -> dict[str, Rates]:
    """The rates of each energy. One that is not given is the included one."""
    given = checks.record({} if spec is None else spec, where, ENERGIES)
    return {energy: _rates(given.get(energy), f"{where}.{energy}") for energy in ENERGIES}


def _rates(entry: Any, where: str) -> Rates:
    entry = checks.record({} if entry is None else entry, where, (*Rates._fields, "included"))
    included = checks.record(entry.get("included") or {}, f"{where}.included", Rates._fields)
    rates = []
    for name in Rates._fields:
        before = checks.Number()(included.get(name, 0), f"{where}.included.{name}")
        now = checks.Nullable(checks.Number())(entry.get(name), f"{where}.{name}")
        rates.append(_decimal(before if now is None else now) - _decimal(before))
    return Rates(*rates)


def with_consumption(stated: Formula, consumption: Formula, rate: Decimal, where: str) -> Formula:
    """`stated` plus `rate` times `consumption`, term by term. No term goes below 0."""
    if not rate:
        return stated
    if consumption.per_load:
        if stated.per_load and stated.load_exponent != consumption.load_exponent:
            raise InputError(
                f"{where} has the load_exponent {stated.load_exponent:g}, but the vehicle's consumption has "
                f"{consumption.load_exponent:g}. Their per_load terms are added, so give both the same."
            )
        stated = replace(stated, load_exponent=consumption.load_exponent)
    sums = {t: _decimal(getattr(stated, t)) + rate * _decimal(getattr(consumption, t)) for t in SCALED_TERMS}
    return replace(stated, **{term: max(0.0, float(value)) for term, value in sums.items()})


def _decimal(number: float) -> Decimal:
    return Decimal(str(number))
