"""Numbers, units and the names of axes, as an analyst would write them."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from analysis.run.columns import EMISSIONS, RATES

NAMES = {
    "credit_given": "credit",
    "max_emission": "emission limit",
    "measure": "risk measure",
    "own_elasticity": "own-price slope",
    "cross_elasticity": "cross-price slope",
    "substitution_own_price": "own-price elasticity",
    "substitution_cross_price": "cross-price elasticity",
    "fleet_energy_fuel_price": "price of a litre of fuel",
    "fleet_energy_power_price": "price of a kWh",
    "fleet_energy_fuel_emission": "emission of a litre of fuel",
    "fleet_energy_power_emission": "emission of a kWh",
    "instance": "case",
    "instance_seed": "case seed",
    "instance_markets": "number of markets",
    "instance_stock_scale": "stock multiple",
    "instance_demand_scale": "demand multiple",
    "instance_date": "date of the prices",
    "instance_depot": "depot",
    "instance_items": "goods",
    "substitution_pass_through": "pass-through",
    "fleet_daily_distance": "daily distance",
    "total_emission": "total emission",
    "seed": "search seed",
    "revision": "revision of the input",
    "paid_cost": "paid cost",
    "charges": "tolls less subsidies",
    "no_policy_cost": "cost with no policy",
}
NOISE = 1e-9
"""A number, or a relative difference, below this is rounding."""
_NULLS = {"credit_given": "equal to the penalty", "availability": "as in the file"}


def number(value: float | None, digits: int = 3) -> str:
    """All whole digits, and at least `digits` significant ones."""
    if value is None:
        return "n/a"
    if abs(value) < NOISE:
        return "0"
    text = f"{value:,.{max(0, digits - 1 - math.floor(math.log10(abs(value))))}f}"
    return (text.rstrip("0").rstrip(".") if "." in text else text).replace("-", "\u2212")


def percent(share: float | None) -> str:
    return "n/a" if share is None else f"{number(round(100 * share, 4), 3 if abs(share) >= 0.1 else 2)}%"


def counted(count: int, noun: str) -> str:
    return f"1 {noun}" if count == 1 else f"{count:,} {noun}s"


def listed(words: Sequence[str], last: str = "and") -> str:
    return f"{', '.join(words[:-1])} {last} {words[-1]}" if len(words) > 1 else "".join(words)


def shipped(way: str) -> str:
    """What follows the verb "ships"."""
    return "in rounds" if way == "rounds" else way


def article(noun: str) -> str:
    return f"{'an' if noun[0] in 'aeiou' else 'a'} {noun}"


def capital(text: str) -> str:
    return text[:1].upper() + text[1:]


@dataclass(frozen=True)
class Words:
    """`units` are the fleet's. Where emission is in kg, carbon prices are shown per tonne."""

    units: Mapping[str, str] = field(default_factory=dict)
    flat: bool = False
    """Whether the credit always equals the penalty, which is then simply a carbon price."""
    is_partly_covered: bool = False
    """Whether some emission lies outside the policy."""

    @property
    def money_unit(self) -> str:
        return self.units.get("money", "cost units")

    @property
    def emission_unit(self) -> str:
        return self.units.get("emission", "emission units")

    @property
    def rate_scale(self) -> int:
        return 1000 if self.emission_unit.split()[0] == "kg" else 1

    @property
    def rate_unit(self) -> str:
        per = "tonne" if self.rate_scale > 1 else self.units.get("emission", "unit emitted")
        return f"{self.units.get('money', '')} per {per}".strip()

    @property
    def avoided_unit(self) -> str:
        return f"{self.rate_unit.removesuffix(' emitted')} avoided"

    def money(self, value: float | None) -> str:
        return f"{number(value)} {self.money_unit}"

    def emission(self, value: float | None) -> str:
        return f"{number(value)} {self.emission_unit}"

    def rate(self, value: float) -> str:
        return f"{self.bare_rate(value, 4)} {self.rate_unit}"

    def bare_rate(self, value: float | None, digits: int = 3) -> str:
        return number(self.scaled("penalty", value), digits)

    def name(self, column: str) -> str:
        if column == "emission" and self.is_partly_covered:
            return "covered emission"
        return "carbon price" if column == "penalty" and self.flat else NAMES.get(column, column.replace("_", " "))

    def title(self, column: str) -> str:
        """A column's name with its unit, for an axis or a table."""
        unit = self.unit(column)
        if column in ("emission", "total_emission"):
            unit = self.units.get("emission")
        elif column.endswith(("cost", "_loss")) or column == "charges":
            unit = self.units.get("money")
        elif column == "availability":
            unit = "units of an item at a market"
        return capital(self.name(column)) + (f" ({unit})" if unit else "")

    def scaled(self, column: str, value: Any) -> Any:
        return value * self.rate_scale if column in RATES and value is not None else value

    def bare(self, column: str, value: Any) -> str:
        """A setting without its unit."""
        if value is None:
            return _NULLS.get(column, "none")
        if column in ("coverage", "ban"):
            return listed(value.split(","))
        return number(self.scaled(column, value), 5) if isinstance(value, float) else str(value)

    def setting(self, column: str, value: Any) -> str:
        text, unit = self.bare(column, value), self.unit(column)
        return f"{text} {unit}" if unit and value is not None else text

    def unit(self, column: str) -> str | None:
        if column in RATES:
            return self.rate_unit
        if column in ("toll", "subsidy"):
            return f"{self.units.get('money', '')} per {self.units.get('distance', 'unit of distance')}".strip()
        if column.startswith("fleet_energy_"):
            return self.units.get("money" if column.endswith("price") else "emission")
        return self.units.get("emission") if column in EMISSIONS else None

    def settings(self, values: Mapping[str, Any]) -> str:
        return ", ".join(f"{self.name(column)} {self.setting(column, value)}" for column, value in values.items())
