"""The population of a search for rounds. Members are kept apart, so that quite different plans can compete."""

from numpy.random import Generator

from solver.rounds.members import Member, distance, traits_of


class Population:
    """Its `members` are sorted, the best first."""

    def __init__(self, size: int, places: int) -> None:
        self.size, self.places = size, places
        self.members: list[Member] = []
        self._traits: list[frozenset[int]] = []

    def admit(self, child: Member, spacing: float) -> None:
        """A child within `spacing` of some members must beat them all, and replaces the nearest. Others the worst."""
        traits = traits_of(child, self.places)
        away = [distance(traits, other) for other in self._traits]
        near = [at for at in range(len(away)) if away[at] <= spacing]
        if not len(child.size) or (near and child.score >= self.members[near[0]].score):
            return
        if near:
            self._remove(min(near, key=away.__getitem__))
        rank = sum(member.score <= child.score for member in self.members)
        self.members.insert(rank, child)
        self._traits.insert(rank, traits)
        while len(self.members) > self.size:
            self._remove(-1)

    def _remove(self, rank: int) -> None:
        del self.members[rank], self._traits[rank]

    def parents(self, draw: Generator, tournament: int) -> tuple[Member, Member]:
        """The best of so many drawn members, and any other."""
        count = len(self.members)
        mother = draw.integers(count, size=tournament).min()
        return self.members[mother], self.members[(mother + 1 + draw.integers(max(count - 1, 1))) % count]
