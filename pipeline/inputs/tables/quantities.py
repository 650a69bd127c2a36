"""A table's prices and quantities, brought to one currency and to one unit for each item."""

import math
import re
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from conf import InputError, checks, limits
from pipeline.inputs.notices import some, warn
from pipeline.inputs.sheets.columns import Record
from pipeline.inputs.sheets.numerals import is_blank
from pipeline.inputs.sheets.sheet import Sheet
from pipeline.inputs.units import HOUR, MASS, TIME, Currency, Unit, any_currency, any_unit, known_unit, scaled, single

ALIASES = {"unit": ("units", "uom", "unitofmeasure"), "currency": ("currencycode", "ccy")}
AMOUNT, WHOLE = checks.Number(), checks.Number(high=limits.UNITS, whole=True)


class Quantity(NamedTuple):
    """A count of units, or an amount for each unit."""

    number: float
    unit: Unit | None
    line: int


def read_quantity(record: Record, column: str) -> Quantity:
    """Its unit is the one in its cell, or else in its heading, or else in its row's `unit` column."""
    number, label = record.amount(column, AMOUNT)
    unit = label.unit or record.table.labels[column].unit
    if unit is None and column not in ("weight", "emission") and not is_blank(record["unit"]):
        unit = any_unit(record.name("unit"))
    if label.unit and label.unit.kind in ("distance", "time") and column != "price":
        raise InputError(f"{record.where}: {column} is {record[column]}, which is a {label.unit.kind}. Write it out.")
    return Quantity(number, unit, record.line)


def emission_in_kg(record: Record, emission: Quantity, beside: Quantity) -> Quantity:
    """For one unit of the price or the demand `beside` it, unless the heading says otherwise, as in `(g CO2e/kg)`."""
    bracketed = re.search(r"[(\[](.*)[)\]]", record.table.heading("emission"))
    mass, *per = re.split(
        r"/| per ", re.sub(r"(?i)CO[2₂][ -]?(eq?)?", "", bracketed[1] if bracketed else ""), maxsplit=1
    )
    unit = record.amount("emission", AMOUNT)[1].unit or known_unit(mass)
    number = scaled(emission.number, unit.size) if unit and unit.kind == MASS else emission.number
    return Quantity(number, (known_unit(per[0]) if per else None) or beside.unit, emission.line)


def read_hours(record: Record, column: str) -> float:
    """A time is in hours, unless its cell or its heading names minutes or seconds."""
    number, label = record.amount(column, AMOUNT)
    heading = record.table.heading(column)
    unit = label.unit or record.table.labels[column].unit
    if unit is None and not re.search(r"[(\[]", heading):
        return number
    if unit is None or unit.kind != TIME:
        raise InputError(f"{record.where}: {heading} is {record[column]}. Give its unit as h, min or s.")
    return float(scaled(number, unit.size / HOUR.size))


class Currencies:
    """Holds all of a table's prices to one currency."""

    def __init__(self, sheet: Sheet) -> None:
        self.sheet = sheet
        self.currency: Currency | None = None
        self.line = 0

    def check(self, record: Record) -> None:
        table = record.table
        column = None if is_blank(record["currency"]) else any_currency(record.name("currency"))
        stated = (table.labels["price"].currency, table.line), (record.amount("price", AMOUNT)[1].currency, record.line)
        for currency, line in (*stated, (column, record.line)):
            if currency and self.currency and not currency.codes & self.currency.codes:
                raise InputError(
                    f"{self.sheet.where(line)} has a price in {currency.name}, and {self.sheet.row(self.line)} "
                    f"one in {self.currency.name}. Convert them to one currency."
                )
            if currency and (not self.currency or len(currency.codes) < len(self.currency.codes)):
                self.currency, self.line = currency, line


class ItemUnit:
    """The unit in which an item is counted: the smallest of its demands, or else the one that its offers share."""

    def __init__(
        self, sheet: Sheet, item: str, demands: Sequence[Quantity], offers: Sequence[tuple[Quantity, Quantity]]
    ) -> None:
        demand = min(demands, key=lambda each: (not each.number, each.unit.size if each.unit else math.inf))
        for other in demands:
            if other.number and demand.unit and not other.unit:
                raise InputError(
                    f"{sheet.where(other.line)}: the demand for {item} has no unit, but {sheet.row(demand.line)} "
                    f"counts in {demand.unit.name}. Give each demand a unit."
                )
        self.sheet, self.item, self.line = sheet, item, demand.line
        stated = [each for each in (demand, *(part for offer in offers for part in offer)) if each.unit]
        self.unit = stated[0].unit if stated else None
        self._rounded: list[int] = []
        self.is_assumed = demand.unit is None
        others = [each for each in stated if each.unit and self.unit and not each.unit.same_as(self.unit)]
        if not (others and self.unit and others[0].unit):
            return
        if demand.unit is None:
            raise InputError(
                f"{sheet.where(demand.line)}: the demand for {item} has no unit, but {sheet.row(stated[0].line)} "
                f"counts in {self.unit.name} and {sheet.row(others[0].line)} in {others[0].unit.name}. "
                "Give the demand a unit."
            )
        doubtful = [stock.line for _, stock in offers if not stock.unit and stock.number]
        if not any(stock.unit and stock.unit.same_as(self.unit) for _, stock in offers):
            doubtful += [price.line for price, _ in offers if not price.unit]
        if doubtful:
            warn(
                f"{sheet.where(min(doubtful))}: {item} comes in several units, and a price or stock here names none. "
                f"It was read in the depot's unit, {self.unit.name}. Add a unit column if that is wrong."
            )

    def _units_in(self, quantity: Quantity) -> Fraction | int:
        if not (quantity.unit and self.unit):
            return 1
        if quantity.unit.kind != self.unit.kind:
            raise InputError(
                f"{self.sheet.where(quantity.line)} counts {self.item} in {quantity.unit.name}, and "
                f"{self.sheet.row(self.line)} in {self.unit.name}. These cannot be converted with certainty. "
                "Use units of one kind, such as kg, t or 50 kg."
            )
        return quantity.unit.size / self.unit.size

    def per_unit(self, amount: Quantity) -> float:
        factor = self._units_in(amount)
        return amount.number if factor == 1 else float(f"{scaled(amount.number, 1 / Fraction(factor)):.14g}")

    def count(self, quantity: Quantity, column: str) -> int:
        number, factor = quantity.number, self._units_in(quantity)
        if factor != 1:
            exact = round(scaled(number, Fraction(factor)), 6)
            number = exact if column == "demand" else math.floor(exact)
            if number != exact:
                self._rounded.append(quantity.line)
        if number % 1 or number > limits.UNITS:
            how = ": it is enough to give its demand in one, as in kg for t" if self.unit else ""
            remedy = f" Count {self.item} in a smaller unit{how}." if number % 1 else ""
            try:
                WHOLE(number, f"{self.sheet.where(quantity.line)}: {column}")
            except InputError as error:
                raise InputError(f"{error}{remedy}") from None
        return int(number)

    def warn_of_assumptions(self, has_weight: bool) -> None:
        """Name the unit, where the table leaves open what is counted or what it weighs."""
        if self.unit is None:
            return
        where, name = self.sheet.where(self.line), self.unit.name
        if self.is_assumed and not self.unit.same_as(single(self.unit)) and re.search(r"\d", name):
            warn(f"{where}: the demand for {self.item} names no unit, so it is counted in lots of {name}, as offered.")
        if self.unit.kind != MASS and not has_weight:
            warn(f"{where}: {self.item} is counted in {name}, and has no weight. Each is taken to weigh 1.")

    def warn_of_rounding(self) -> None:
        if self._rounded and self.unit:
            warn(
                f"{self.sheet.where()}: the stock of {self.item} was rounded down to whole units of {self.unit.name} "
                f"at {some([self.sheet.row(line) for line in self._rounded])}. Give the demand in a smaller unit."
            )
