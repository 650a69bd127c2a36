"""Where a round starts and ends, and whether a vehicle may drive it. Every move asks here."""

from typing import NamedTuple

from solver.jit.decorators import inline
from solver.rounds.state import ANY_DEPOT, WORKING, Rounds, Supply, Trucks, Visit


class Course(NamedTuple):
    """What a round asks of its vehicle, whatever it loads."""

    depot: int
    stops: int
    length: float
    service: float


@inline
def depot_of(rounds: Rounds, number: int) -> int:
    """Where a round starts and ends. It stands before the first stop."""
    return rounds.stop[WORKING, number, 0]


@inline
def need_of(supply: Supply, depot: int, market: int, offer: int) -> int:
    return supply.needs.number[depot, supply.item[market, offer]]


@inline
def course_of(rounds: Rounds, number: int) -> Course:
    size = rounds.size[WORKING, number]
    return Course(depot_of(rounds, number), size, rounds.driven[number, size + 1], rounds.service[number])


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
        length, service = extra_length(supply, rounds, visit), supply.service[visit.market]
        return Course(course.depot, course.stops + 1, course.length + length, course.service + service)
    return course


@inline
def works_from(trucks: Trucks, vehicle: int, depot: int) -> bool:
    return trucks.home[vehicle] == ANY_DEPOT or trucks.home[vehicle] == depot


@inline
def may_drive(trucks: Trucks, vehicle: int, course: Course) -> bool:
    return (
        works_from(trucks, vehicle, course.depot)
        and course.length <= trucks.range[vehicle]
        and course.length * trucks.pace[vehicle] + course.service <= trucks.shift[vehicle]
    )


@inline
def is_free(trucks: Trucks, rounds: Rounds, number: int, vehicle: int) -> bool:
    return vehicle == rounds.vehicle[WORKING, number] or rounds.used[vehicle] < trucks.most_rounds[vehicle]


@inline
def load_of(rounds: Rounds, number: int) -> float:
    return rounds.aboard[number, rounds.size[WORKING, number] + 1]


@inline
def suits(trucks: Trucks, rounds: Rounds, number: int, vehicle: int) -> bool:
    """Whether a vehicle could drive the round with its load, if it were free."""
    holds = load_of(rounds, number) <= trucks.fleet.capacity[vehicle]
    return holds and may_drive(trucks, vehicle, course_of(rounds, number))


@inline
def has_room_for_stop(rounds: Rounds, number: int) -> bool:
    """In the arrays, which hold the depot at both ends."""
    return rounds.size[WORKING, number] + 2 < rounds.stop.shape[2]
