"""The two sections that TPPLIB adds to TSPLIB."""

import numpy as np

from conf import limits
from pipeline.inputs.source import Offers
from pipeline.inputs.tsplib.document import Document, Section
from solver import Item
from solver.model.case import Floats


def read_offers(document: Document, nodes: np.ndarray) -> Offers:
    demand = _demand(document.section("DEMAND_SECTION"))
    items = {number: column for column, number in enumerate(demand)}
    waiting = {float(node): row for row, node in enumerate(nodes)}
    section = document.section("OFFER_SECTION")
    numbers = section.numbers(len(nodes) * (2 + 3 * len(items)))
    section.require(numbers, (numbers >= 0) & (numbers <= limits.UNITS), f"{{}} must be from 0 to {limits.UNITS:g}")
    price = np.zeros((len(nodes), len(items)))
    available, listed = np.zeros(price.shape, np.int64), np.zeros(price.shape, bool)
    at = 0
    while at < len(numbers):
        if numbers[at] not in waiting:
            section.refuse(at, f"market {numbers[at]:g} is unknown or comes twice. Check the count of offers before it")
        row, count = waiting.pop(numbers[at]), numbers[at + 1] if at + 1 < len(numbers) else np.inf
        if at + 2 + 3 * count > len(numbers) or count % 1:
            section.refuse(at, f"market {numbers[at]:g} has fewer offers than it counts. Is the file truncated")
        if row == 0 and count:
            section.refuse(at, "the first node is the depot, and must have 0 offers")
        for start in range(at + 2, at + 2 + 3 * int(count), 3):
            item, cost, stock = numbers[start : start + 3].tolist()
            if item not in items:
                section.refuse(start, f"item {item:g} is not in DEMAND_SECTION. Add it there")
            if listed[row, items[item]]:
                section.refuse(start, f"market {numbers[at]:g} offers item {item:g} twice. Keep one offer")
            if stock % 1:
                section.refuse(start + 2, f"the stock {stock:g} must be a whole number")
            price[row, items[item]], available[row, items[item]], listed[row, items[item]] = cost, stock, True
        at += 2 + 3 * int(count)
    for node in [node for node, row in waiting.items() if row][:1]:
        section.refuse(at, f"market {node:g} has no line. Is the file truncated? One with no offers is '{node:g} 0'")
    return Offers(
        tuple(Item(str(int(number)), int(units)) for number, units in demand.items()), price, available, listed
    )


def _demand(section: Section) -> dict[float, float]:
    numbers: Floats = section.numbers(1 + 2 * limits.ITEMS)
    whole = (numbers % 1 == 0) & (numbers >= 0) & (numbers <= limits.UNITS)
    section.require(numbers, whole, f"{{}} must be a whole number from 0 to {limits.UNITS:g}")
    if len(numbers) == 0 or not 1 <= numbers[0] <= limits.ITEMS:
        section.refuse(0, f"the first number must count the items, from 1 to the limit of {limits.ITEMS:,}")
    if len(numbers) != 1 + 2 * numbers[0]:
        section.refuse(len(numbers), f"{numbers[0]:g} items need that many pairs of item and demand. Mend the count")
    demand: dict[float, float] = {}
    for at in range(1, len(numbers), 2):
        if numbers[at] in demand:
            section.refuse(at, f"item {numbers[at]:g} comes twice. Keep one")
        demand[float(numbers[at])] = float(numbers[at + 1])
    return dict(sorted(demand.items()))
