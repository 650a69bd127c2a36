"""How a search for rounds spends its effort: runs of annealing, each with its schedule."""

import math
import time
from collections.abc import Iterator

import numpy as np

from solver.genetic.parameters import RELAXED, SCHEDULE
from solver.model.bounds import truckloads
from solver.model.case import Case
from solver.options import Options
from solver.rounds.annealing import anneal
from solver.rounds.relaxation import anneal_relaxed
from solver.rounds.state import WORKING, RoundsSearch, Stage
from solver.single_tour.state import EMISSION

SLICE = 4_000_000
"""Work between returns to Python: about 25 ms."""


def _between(first: float, last: float, share: float) -> float:
    return float(first ** (1 - share) * last**share)


class Budget:
    """A search's work or, under a time limit, its seconds."""

    def __init__(self, case: Case, search: RoundsSearch, options: Options, started: float) -> None:
        self.search, self.started, self.seconds = search, started, options.time_limit
        size, loads = max(len(case.places) - 1, truckloads(case), 5), truckloads(case)
        self.work = options.effort * min(SCHEDULE.work_per_pair * size**2, SCHEDULE.most_work * max(1, loads / 50))
        self.work = self.seconds * SCHEDULE.most_work if self.seconds else self.work

    @property
    def spent(self) -> float:
        if self.seconds:
            return (time.perf_counter() - self.started) / self.seconds
        return float(self.search.rounds.totals["work"]) / self.work

    def run(self, until: float, heat: float, relaxed: bool = False) -> None:
        """Anneal from the plan in the BEST slot until this share is spent. `heat` scales the first temperature."""
        anneal(self.search, True, 0, 0.0, 0.0)
        start, hot = self.spent, heat * SCHEDULE.hot
        if relaxed and start < until and self._priced_logistics() > 0:
            self._relax(start + RELAXED.share * (until - start), heat)
            hot = RELAXED.polish
        for work, *ends in self._slices(until, 6):
            leg = self._usual_leg()
            anneal(self.search, False, work, *(leg * _between(hot, SCHEDULE.cold, share) for share in ends))

    def _slices(self, until: float, least: int) -> Iterator[tuple[int, float, float]]:
        """The work of each call of a kernel, with the shares of the run that are done before and after it."""
        start = self.spent
        while (now := self.spent) < until:
            work = 1 + int(min(SLICE, self.work * (until - start) / least, self.work * (until - now)))
            yield work, (now - start) / (until - start), (now + work / self.work - start) / (until - start)

    def _relax(self, until: float, heat: float) -> None:
        """Cool with the demand relaxed. The penalties rise slowly, and at the end so steeply that the demand is met."""
        search, supply, rounds = self.search, self.search.supply, self.search.rounds
        leg, carriage = self._usual_leg(), self._priced_logistics() / supply.total_load
        unit = carriage * np.count_nonzero(rounds.size[WORKING]) / supply.total_load
        if not rounds.multiplier.any():
            rounds.multiplier[:] = supply.usual @ (1, search.objective.credit) + carriage * supply.weight
        for work, share, _ in self._slices(until, 30):
            load_penalty, item_penalty = (
                unit * math.exp(np.interp(share, (0, RELAXED.tighten_from, 1), np.log(levels)))
                for levels in (RELAXED.load_penalty, RELAXED.item_penalty)
            )
            temperature = leg * _between(RELAXED.hot * heat, SCHEDULE.cold, share)
            anneal_relaxed(search, Stage(temperature, load_penalty, item_penalty, carriage), work, False)
        anneal_relaxed(search, Stage(0.0, 0.0, 0.0, 0.0), 0, True)

    def _priced_logistics(self) -> float:
        rounds = self.search.rounds
        used = np.flatnonzero(rounds.size[WORKING])
        emission = rounds.figures[used, rounds.vehicle[WORKING, used], EMISSION].sum()
        return float(rounds.totals["logistics"] + self.search.objective.credit * emission)

    def _usual_leg(self) -> float:
        """The cost of a leg between two markets, or half that of any leg where rounds are short."""
        rounds = self.search.rounds
        used = np.flatnonzero(rounds.size[WORKING])
        size, driven = rounds.size[WORKING, used], rounds.driven
        length, between = driven[used, size + 1].sum(), (driven[used, size] - driven[used, 1]).sum()
        mean = 1 / max(size.sum() + len(used), 1)
        share = between / length / max((size - 1).sum(), 1) if length else mean
        return self._priced_logistics() * float(max(share, mean * (0.5 if self.search.supply.splits else 0.1)))
