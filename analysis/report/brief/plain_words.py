"""Amounts and settings as a minister would hear them: two digits, in tonnes, and for a year where that is known."""

import calendar
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from fnmatch import fnmatchcase
from typing import Any

from analysis.report.words import NOISE, Words, capital, listed, number
from analysis.run.columns import EMISSIONS, RATES
from conf.prices import size_in_kg

DIGITS, DIGITS_OF_A_SETTING = 2, 3
MOST_NAMED, LONGEST_NAME = 4, 40
KG_IN_A_TONNE = 1000
OWN_PRICE = "substitution_own_price"
LARGE = {"billion": 1e9, "million": 1e6}
CURRENCIES = {"EUR": "euro", "USD": "US dollars", "GBP": "pounds"}
NAMES = {
    "alpha": "outlook on transport costs",
    "measure": "attitude to risk",
    "availability": "stock at the markets",
    "instance_stock_scale": "stock at the markets",
    "instance_demand_scale": "size of the order",
    "instance_demand": "size of the order",
    "instance_seed": "draw of the invented data",
    "own_elasticity": "response of demand to prices",
    "substitution_own_price": "response of demand to prices",
    "cross_elasticity": "switching between goods",
    "substitution_cross_price": "switching between goods",
    "substitution_pass_through": "share of the price that is passed on",
    "fleet_daily_distance": "distance that a vehicle drives in a day",
    "fleet_energy_power_emission": "emission of the power grid",
    "fleet_energy_power_price": "price of electricity",
    "fleet_energy_fuel_price": "price of fuel",
    "shipping": "way of shipping",
}
CONDITIONS = {
    "instance_stock_scale": "{} times the stock",
    "instance_demand_scale": "{} times the order",
    "instance_markets": "{} markets",
    "instance_depot": "the depot at {}",
    "instance": "the data of {}",
    "substitution_cross_price": "a cross-price elasticity of {}",
    "fleet_daily_distance": "vehicles that drive {} a day",
    "fleet_energy_power_emission": "a grid that emits {} a kWh",
    "fleet_energy_power_price": "electricity at {} a kWh",
    "fleet_energy_fuel_price": "fuel at {} a litre",
    "alpha": "a caution about transport costs of {} on a scale from 0 to 1",
}
BY_VALUE = {
    "measure": {
        "crisp": "the likeliest transport costs",
        "possibility": "a hopeful view of transport costs",
        "necessity": "a wary view of transport costs",
        "credibility": "a balanced view of transport costs",
    },
    "shipping": {
        "direct": "goods sent straight to the depot",
        "along": "goods carried along the route",
        "best": "the cheaper way of shipping",
        "rounds": "goods fetched in rounds",
    },
}
OUTLOOKS: dict[str, dict[float, str]] = {
    "possibility": {0: "lowest", 1: "likeliest"},
    "necessity": {0: "likeliest", 1: "highest"},
    "credibility": {0: "lowest", 0.5: "likeliest", 1: "highest"},
}
"""The costs that a buyer expects, by risk measure and alpha."""


def rounded(value: float, digits: int = DIGITS) -> str:
    value = float(f"{value:.{digits}g}")
    for word, size in LARGE.items():
        if abs(value) >= size:
            return f"{number(value / size, digits)} {word}"
    return number(value, digits)


def share(value: float) -> str:
    """Only the whole is 100%."""
    is_nearly_whole = 0.995 <= value < 1 - NOISE
    return "over 99%" if is_nearly_whole else f"{rounded(100 * value)}%"


def between(low: str, high: str) -> str:
    """`2 to 3 tonnes`, from `2 tonnes` and `3 tonnes`."""
    (first, _, unit), (_, _, other_unit) = low.partition(" "), high.partition(" ")
    if low == high:
        return low
    return f"{first if unit == other_unit else low} to {high}"


def short(name: str) -> str:
    return name if len(name) <= LONGEST_NAME else f"{name[: LONGEST_NAME - 1]}…"


def a_few(texts: list[str], others: str = "others") -> str:
    if len(texts) > MOST_NAMED:
        texts = [*texts[: MOST_NAMED - 1], f"{len(texts) - MOST_NAMED + 1:,} {others}"]
    return listed(texts)


def good(item: str) -> str:
    """An item's name within a sentence."""
    return short(item[0].lower() + item[1:] if item[1:].islower() else item)


def kind_of_vehicle(energy: str, names: list[str]) -> str:
    if energy == "power":
        return "electric"
    return "diesel" if all("diesel" in name.lower() for name in names) else "fuel-burning"


@dataclass(frozen=True)
class PlainWords(Words):
    """`trucks` and `cars` have each vehicle's energy. `unit_load` is the weight of a unit, if all goods share one."""

    orders: float | None = None
    trucks: Mapping[str, str] = field(default_factory=dict)
    cars: Mapping[str, str] = field(default_factory=dict)
    measure: str = "crisp"
    unit_load: float | None = None

    @property
    def times(self) -> float:
        return self.orders or 1.0

    @property
    def period(self) -> str:
        return " a year" if self.orders else ""

    @property
    def tonnes(self) -> float | None:
        """In a unit of emission."""
        size = size_in_kg(self.units.get("emission"))
        return float(size) / KG_IN_A_TONNE if size else None

    @property
    def money_unit(self) -> str:
        return CURRENCIES.get(super().money_unit, short(super().money_unit))

    @property
    def gas(self) -> str:
        """What follows the unit, as CO2e does in `kg CO2e`."""
        gas = self.emission_unit.partition(" ")[2] if self.tonnes else ""
        return "greenhouse gases" if gas == "CO2e" else short(gas)

    @property
    def a_tonne(self) -> str:
        return "a tonne" if self.tonnes else "a unit"

    @property
    def rate_unit(self) -> str:
        return f"{self.money_unit} {self.a_tonne}" + ("" if self.tonnes else " emitted")

    def scaled(self, column: str, value: Any) -> Any:
        if column in RATES:
            return value / (self.tonnes or 1)
        return value * self.times * (self.tonnes or 1) if column in EMISSIONS else value

    def money(self, value: float | None) -> str:
        return "an unknown sum" if value is None else f"{rounded(value * self.times)} {self.money_unit}"

    def emission(self, value: float | None, digits: int = DIGITS) -> str:
        if value is None:
            return "an unknown amount"
        if not self.tonnes:
            return f"{rounded(value * self.times, digits)} {short(self.emission_unit)}"
        return _mass(value * self.times * self.tonnes, digits)

    def rate(self, value: float, digits: int = DIGITS) -> str:
        return f"{rounded(self.scaled('penalty', value), digits)} {self.rate_unit}"

    def load(self, value: float) -> str | None:
        """None if loads are no masses."""
        size = size_in_kg(self.units.get("load"))
        return _mass(value * float(size) / KG_IN_A_TONNE, DIGITS_OF_A_SETTING) if size and value else None

    def name(self, column: str) -> str:
        return NAMES.get(column) or short(re.sub(r"^(fleet \w+ vehicles|instance) ", "", super().name(column)))

    def bare(self, column: str, value: Any) -> str:
        if column == "coverage":
            return self._coverage(value.split(","))
        if column == "ban" and value != "none":
            return self._banned(value.split(","))
        return rounded(value, DIGITS_OF_A_SETTING) if isinstance(value, float) else short(super().bare(column, value))

    def setting(self, column: str, value: Any) -> str:
        if value is None:
            return super().setting(column, value)
        if column in RATES:
            return self.rate(value, DIGITS_OF_A_SETTING)
        if column in EMISSIONS:
            return self.emission(value, DIGITS_OF_A_SETTING) + self.period
        return f"{self.bare(column, value)} {self.unit(column) or ''}".strip()

    def unit(self, column: str) -> str | None:
        if column in ("toll", "subsidy"):
            return f"{self.money_unit} a {self.units.get('distance', 'unit of distance')}"
        if column in EMISSIONS:
            return ("tonnes" if self.tonnes else self.emission_unit) + self.period
        if column == "fleet_daily_distance":
            return self.units.get("distance")
        if column.startswith("fleet_energy_"):
            return self.money_unit if column.endswith("price") else self.emission_unit.split()[0]
        return super().unit(column)

    def condition(self, column: str, value: Any) -> str:
        """A setting, to follow the word "with"."""
        if column in BY_VALUE:
            return BY_VALUE[column][value]
        if column == "alpha" and value in OUTLOOKS.get(self.measure, {}):
            return f"transport costs at their {OUTLOOKS[self.measure][value]}"
        if column == OWN_PRICE and isinstance(value, float):
            return f"demand that falls by {self.level(column, value)} when prices rise by 1%"
        if column == "availability" and value:
            return f"{self.stock(*map(float, value.split('-')))} of each good at a market"
        if column == "instance_date" and (date := re.fullmatch(r"(\d{4})-(\d\d)", str(value))):
            return f"the prices of {calendar.month_name[int(date[2])]} {date[1]}"
        if column in CONDITIONS and value is not None:
            return CONDITIONS[column].format(self.setting(column, value))
        return f"the {self.name(column)} at {self.setting(column, value)}"

    def legend(self, column: str) -> str:
        return "Fall in demand when prices rise by 1%" if column == OWN_PRICE else capital(self.name(column))

    def level(self, column: str, value: Any) -> str:
        """A setting in a chart's legend, under the title `legend`."""
        if column == OWN_PRICE and isinstance(value, float):
            return f"{rounded(-value, DIGITS_OF_A_SETTING)}%"
        if column == "alpha" and value in OUTLOOKS.get(self.measure, {}):
            return OUTLOOKS[self.measure][value]
        if column == "availability" and value:
            return self.stock(*map(float, value.split("-")))
        return self.setting(column, value)

    def emission_of(self, coverage: str) -> str:
        sources = self._coverage(coverage.split(","))
        return "emission" if sources == "all emission" else f"emission from {sources}"

    def stock(self, low: float, high: float) -> str:
        def amount(units: float) -> str:
            return self.load(units * (self.unit_load or 0)) or f"{rounded(units, DIGITS_OF_A_SETTING)} units"

        return between(amount(low), amount(high))

    def _coverage(self, sources: list[str]) -> str:
        names = {"fuel": "fuel", "power": "electricity", "goods": "the goods", "none": "nothing"}
        return "all emission" if len(sources) == len(names) - 1 else listed([names[source] for source in sources])

    def _banned(self, patterns: list[str]) -> str:
        """A whole kind by its name, and else each vehicle."""
        texts = []
        for noun, fleet in (("trucks", self.trucks), ("cars", self.cars)):
            banned = [name for name in fleet if any(name == each or fnmatchcase(name, each) for each in patterns)]
            for energy in dict.fromkeys(fleet[name] for name in banned):
                alike = [name for name in fleet if fleet[name] == energy]
                if set(alike) <= set(banned):
                    texts.append(f"{kind_of_vehicle(energy, alike)} {noun}")
                else:
                    texts += [short(name) for name in alike if name in banned]
        return a_few(texts or list(map(short, patterns)))


def _mass(tonnes: float, digits: int) -> str:
    if NOISE < abs(float(f"{tonnes:.{digits}g}")) < 1:
        return f"{rounded(tonnes * KG_IN_A_TONNE, digits)} kg"
    text = rounded(tonnes, digits)
    return f"{text} tonne" if text == "1" else f"{text} tonnes"
