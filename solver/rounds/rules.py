"""Where a round starts and ends, and whether a vehicle may drive it. Every move asks here."""

import math
from typing import Any, NamedTuple

from solver.jit.decorators import also_in_python, inline
from solver.rounds.state import WORKING, Rounds, Supply, Trucks, Visit


class Course(NamedTuple):
    """What a round asks of its vehicle, whatever it loads. Outside kernels, the fields may be arrays."""

    stops: Any
    length: Any


@inline
def depot_of(rounds: Rounds, number: int) -> int:
    """Where a round starts and ends. It stands before the first stop."""
    return rounds.stop[WORKING, number, 0]


@inline
def course_of(rounds: Rounds, number: int) -> Course:
    size = rounds.size[WORKING, number]
    return Course(size, rounds.driven[number, size + 1])


@inline
def is_new_stop(rounds: Rounds, visit: Visit) -> bool:
    return rounds.stop[WORKING, visit.number, visit.at] != visit.market


@inline
def extra_length(supply: Supply, rounds: Rounds, visit: Visit) -> float:
    """Of a round with a new stop."""
    number, at, market = visit
    way = supply.into[market, rounds.stop[WORKING, number, at - 1]]
    way += supply.distance[market, rounds.stop[WORKING, number, at]]
    return way - rounds.driven[number, at] + rounds.driven[number, at - 1]


@inline
def course_with(supply: Supply, rounds: Rounds, visit: Visit) -> Course:
    course = course_of(rounds, visit.number)
    if is_new_stop(rounds, visit):
        return Course(course.stops + 1, course.length + extra_length(supply, rounds, visit))
    return course


@also_in_python
def may_drive(trucks: Trucks, vehicle: Any, course: Course) -> Any:
    """Join rules with `&`: the split asks for arrays of vehicles and courses."""
    return course.length <= trucks.range[vehicle]


@inline
def may_drive_any_course(trucks: Trucks, vehicle: int) -> bool:
    return may_drive(trucks, vehicle, Course(math.inf, math.inf))


@inline
def is_free(trucks: Trucks, rounds: Rounds, number: int, vehicle: int) -> bool:
    return vehicle == rounds.vehicle[WORKING, number] or rounds.used[vehicle] < trucks.most_rounds[vehicle]


@inline
def load_of(rounds: Rounds, number: int) -> float:
    return rounds.aboard[number, rounds.size[WORKING, number] + 1]


@inline
def is_allowed(trucks: Trucks, rounds: Rounds, number: int, vehicle: int) -> bool:
    return (
        load_of(rounds, number) <= trucks.fleet.capacity[vehicle]
        and may_drive(trucks, vehicle, course_of(rounds, number))
        and is_free(trucks, rounds, number, vehicle)
    )


@inline
def has_room_for_stop(rounds: Rounds, number: int) -> bool:
    """In the arrays, which hold the depot at both ends."""
    return rounds.size[WORKING, number] + 2 < rounds.stop.shape[2]
