"""The ways of shipping, behind one interface. Their kernels are imported only when they are needed."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from solver.model.bounds import MOST_TRUCKLOADS, truckloads
from solver.model.case import Case, Vehicle
from solver.model.frontier import Frontier
from solver.model.plan import Plan
from solver.model.setting import Goal
from solver.options import Options


class Neighbourhood(NamedTuple):
    """Where to look for undominated plans: around the `starts`, for an emission from `low` to `high`.

    The starts are plans with their emission and cost. A new plan must cost `margin` less than every cleaner one
    that is `known`, or emit `spacing` more.
    """

    starts: Sequence[tuple[Plan, float, float]]
    known: Frontier
    low: float
    high: float
    margin: float
    spacing: float


@dataclass(frozen=True)
class Way(ABC):
    name: str
    rules: str = "the vehicles' capacities"
    """What a plan must keep to, in words."""
    own_fields: tuple[str, ...] = ()
    """The fields of a goods vehicle that no other way uses. Released ids hash them: add none."""

    def fleets(self, case: Case) -> dict[str, tuple[Vehicle, ...]]:
        """The vehicles that it uses, by kind."""
        return {"travel": case.travel_vehicles, "goods": case.goods_vehicles}

    def refusal(self, case: Case) -> str | None:
        """Why the case cannot be searched this way, if it cannot."""
        return None

    @abstractmethod
    def load_search(self, solver: str) -> None:
        """Compile or load the kernels of `search`."""

    @abstractmethod
    def search(self, case: Case, goal: Goal, options: Options) -> Plan | None:
        """The best plan that a genetic algorithm finds for a convex goal."""

    @abstractmethod
    def load_explorer(self) -> None:
        """Compile or load the kernels of `explore`."""

    @abstractmethod
    def explore(self, case: Case, goal: Goal, around: Neighbourhood, options: Options) -> list[Plan]:
        """New undominated plans. `goal` is a flat carbon price that suits the neighbourhood."""


class SingleTour(Way):
    def refusal(self, case: Case) -> str | None:
        if case.depots > 1:
            return (
                f"{case.name} has {case.depots} depots, and shipping={self.name} serves only one. "
                "So does shipping=best. Use shipping=rounds."
            )
        return None

    def load_search(self, solver: str) -> None:
        from solver.single_tour.run import load_kernels

        load_kernels(solver)

    def search(self, case: Case, goal: Goal, options: Options) -> Plan | None:
        from solver.single_tour.run import run_genetic

        return run_genetic(case, goal, self.name, options)

    def load_explorer(self) -> None:
        from solver.single_tour.pareto.run import load_kernels

        load_kernels()

    def explore(self, case: Case, goal: Goal, around: Neighbourhood, options: Options) -> list[Plan]:
        from solver.single_tour.pareto.archive import Stretch
        from solver.single_tour.pareto.run import undominated_plans

        stretch = Stretch(around.low, around.high, around.margin, around.spacing)
        known = around.known.emission, around.known.cost
        return undominated_plans(case, goal, around.starts, known, stretch, options)


class Rounds(Way):
    def fleets(self, case: Case) -> dict[str, tuple[Vehicle, ...]]:
        return {"goods": case.goods_vehicles}

    def refusal(self, case: Case) -> str | None:
        if not case.goods_vehicles:
            return "shipping=rounds needs goods vehicles. Choose a fleet that has some, such as fleet=freight."
        if truckloads(case) > MOST_TRUCKLOADS:
            return (
                f"The demand of {case.name} fills the largest vehicle {truckloads(case):,.0f} times, and the limit for "
                f"shipping=rounds is {MOST_TRUCKLOADS}. Plan a shorter period, as with instance.demand_scale."
            )
        return None

    def load_search(self, solver: str) -> None:
        from solver.rounds.run import load_kernels

        load_kernels()

    def search(self, case: Case, goal: Goal, options: Options) -> Plan | None:
        from solver.rounds.run import run_rounds

        return run_rounds(case, goal, options)

    def load_explorer(self) -> None:
        self.load_search("qiga")

    def explore(self, case: Case, goal: Goal, around: Neighbourhood, options: Options) -> list[Plan]:
        from solver.rounds.pareto import undominated_rounds

        stretch = around.low, around.high
        return undominated_rounds(case, goal, around.starts, around.known, stretch, around.margin, options)


WAYS: dict[str, Way] = {
    "direct": SingleTour("direct"),
    "along": SingleTour("along"),
    "rounds": Rounds(
        "rounds", "the vehicles' capacities, ranges, shifts and counts", ("cost_per_round", "range", "count")
    ),
}


def ways_of(shipping: str, has_goods_vehicles: bool) -> list[Way]:
    """Those that a setting's `shipping` chooses among. With no goods vehicles, direct and along are the same."""
    if shipping != "best":
        return [WAYS[shipping]]
    return [WAYS["direct"], WAYS["along"]] if has_goods_vehicles else [WAYS["direct"]]
