"""The columns of `results` that are settings: which they are, and how they and their values are written in SQL."""

from collections.abc import Iterable, Mapping
from typing import Any

COLUMN_OF = {
    "policy.penalty": "penalty",
    "policy.cap": "cap",
    "policy.credit": "credit_given",
    "policy.max_emission": "max_emission",
    "policy.toll": "toll",
    "policy.subsidy": "subsidy",
    "policy.ban": "ban",
    "risk.measure": "measure",
    "risk.alpha": "alpha",
    "substitution.own": "own_elasticity",
    "substitution.cross": "cross_elasticity",
    "instance.availability": "availability",
    "instance.seed": "instance_seed",
    "shipping": "shipping",
    "fleet": "fleet",
    "file": "instance",
    "solver": "solver",
    "seed": "seed",
}
POLICY = tuple(column for key, column in COLUMN_OF.items() if key.startswith("policy."))
"""These are the levers, unless the user names others."""
CARBON_BILL = ("penalty", "cap", "credit_given")
"""The part of the policy that a permit market takes over."""
INSTRUMENTS = ("toll", "subsidy", "ban")
"""The part of the policy that acts on vehicles, and not on emission."""
CARBON_POLICY = (*CARBON_BILL, "max_emission")
"""The part that acts on emission."""
RATES = ("penalty", "credit_given")
"""In money for each unit of emission."""
EMISSIONS = ("cap", "max_emission")
"""In units of emission."""
FIRM = ("instance", "instance_seed", "instance_depot")
"""The columns that tell firms apart, unless the user names others."""
DEPOT = "depot"
"""Among the names of what makes firms, this stands for the depots within a case."""
LABELS = (*FIRM, "seed", "revision")
"""Columns whose values only name something, even where they are numbers."""
RISK = ("measure", "alpha")


def identifier(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def expression(column: str) -> str:
    """A setting of `results` as SQL. Availability is two columns there, and one axis."""
    return "(availability_low || '-' || availability_high)" if column == "availability" else identifier(column)


def literal(value: Any) -> str:
    """A value as SQL text. Floats come back to the last bit."""
    if value is None:
        return "NULL"
    if isinstance(value, float):
        return f"'{value!r}'::DOUBLE"
    if isinstance(value, int):
        return str(value)
    return "'" + str(value).replace("'", "''") + "'"


def ordering(column: str) -> str:
    if column == "availability":
        return "(availability_low + availability_high, availability_low)"
    return "(ban <> 'none', ban)" if column == "ban" else identifier(column)


def names_of(columns: Iterable[str]) -> str:
    return ", ".join(map(identifier, columns))


def expressions(columns: Iterable[str]) -> str:
    return ", ".join(map(expression, columns))


def values_of(values: Iterable[Any]) -> str:
    return ", ".join(map(literal, values))


def selected(columns: Iterable[str]) -> str:
    """The start of a SELECT list: each column under its name, with a comma after it."""
    return "".join(f"{expression(column)} AS {identifier(column)}, " for column in columns)


def hashed(columns: Iterable[str]) -> str:
    """One number for each combination of these columns' values."""
    return f"hash({expressions(columns) or 0})"


def conditions(values: Mapping[str, Any]) -> str:
    tests = (f"{expression(c)} {'IS NULL' if v is None else '= ' + literal(v)}" for c, v in values.items())
    return " AND ".join(tests) or "true"


def as_pins(values: Mapping[str, Any]) -> dict[str, str]:
    return {column: "null" if value is None else str(value) for column, value in values.items()}
