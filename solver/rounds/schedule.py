"""How a search for rounds spends its effort: runs of annealing, each with its schedule."""

import math

import numpy as np

from solver.model.bounds import truckloads
from solver.model.case import Case
from solver.options import Options
from solver.rounds.annealing import anneal
from solver.rounds.members import Member, keep_better, member_in, put
from solver.rounds.parameters import QUANTITIES, RELAXED, SCHEDULE, RunParams
from solver.rounds.quantities import with_best_quantities
from solver.rounds.relaxation import anneal_relaxed
from solver.rounds.state import BEST, WORKING, RoundsSearch, Stage
from solver.search.annealing import geometric_temperature
from solver.search.budget import Budget, Pace
from solver.search.fleet import EMISSION

PACE = Pace(SCHEDULE.work_per_slice, per_second=SCHEDULE.most_work)


class Annealer:
    """The runs of one search, which share its budget."""

    def __init__(self, case: Case, search: RoundsSearch, options: Options, started: float = 0.0) -> None:
        loads = truckloads(case)
        size = max(len(search.supply.markets), loads, SCHEDULE.least_size)
        usual = min(SCHEDULE.work_per_pair * size**2, SCHEDULE.most_work * max(1, loads / SCHEDULE.many_loads))
        if search.objective.limit < math.inf or search.objective.penalty > search.objective.credit:
            usual = max(usual, min(SCHEDULE.if_capped * usual, SCHEDULE.most_if_capped))
        usual *= 1 + SCHEDULE.per_depot * (min(case.depots, SCHEDULE.most_depots) - 1)
        self.search, self.usual_work, self.best_score = search, usual, math.inf
        self.budget = Budget(search.rounds.totals, PACE, lambda: options.effort * usual, options.time_limit, started)

    def run(self, params: RunParams, *, until: float, relaxed: bool = False) -> None:
        """Anneal from the plan in the BEST slot until this share is spent."""
        anneal(self.search, restart=True, work=0, hot=0.0, cold=0.0)
        start, first = self.budget.spent, params.hot
        is_linear = self.search.supply.splits and not self.search.trucks.bent
        is_long = self._is_long(until)
        if relaxed and start < until and self.priced_logistics() > 0:
            self._relax(params, start + RELAXED.share * (until - start))
            first = RELAXED.polish
            if is_linear and self._is_long(until):
                self._go_on_with_best_quantities(member_in(self.search, WORKING))
        for work, *shares in self.budget.slices(until, SCHEDULE.least_slices):
            leg = self._usual_leg()
            hot, cold = (leg * geometric_temperature(first, SCHEDULE.cold, share) for share in shares)
            anneal(self.search, restart=False, work=work, hot=hot, cold=cold)
        totals = self.search.rounds.totals
        is_promising = totals["best"] < self.best_score + QUANTITIES.promising * self.priced_logistics()
        if is_linear and is_promising and (is_long or until == 1):
            self._go_on_with_best_quantities(member_in(self.search, BEST))
        self.best_score = min(self.best_score, totals["best"])

    def _is_long(self, until: float) -> bool:
        """Whether enough is left of a run to pay for a linear programme."""
        return (until - self.budget.spent) * self.budget.work > QUANTITIES.least_run

    def _go_on_with_best_quantities(self, member: Member) -> None:
        """Make these rounds the working plan. The BEST slot keeps its plan if that is better."""
        search, best = self.search, member_in(self.search, BEST)
        if len(member.size):
            put(search, with_best_quantities(search, member))
            anneal(search, restart=True, work=0, hot=0.0, cold=0.0)
        keep_better(search, best)

    def _relax(self, params: RunParams, until: float) -> None:
        """Cool with the demand relaxed. The penalties rise slowly, and at the end so steeply that the demand is met."""
        search, supply, rounds = self.search, self.search.supply, self.search.rounds
        leg, carriage = self._usual_leg(), self.priced_logistics() / supply.total_load
        unit = carriage * np.count_nonzero(rounds.size[WORKING]) / supply.total_load
        if not rounds.multiplier.any():
            usual = supply.usual[supply.needs.item] @ (1, search.objective.credit)
            rounds.multiplier[:] = usual + carriage * supply.needs.weight
        before, settled = rounds.multiplier.copy(), []
        for work, share, _ in self.budget.slices(until, RELAXED.least_slices):
            load_penalty, item_penalty = (
                unit * math.exp(np.interp(share, (0, params.tighten_from, 1), np.log(levels)))
                for levels in (params.load_penalty, params.item_penalty)
            )
            temperature = leg * geometric_temperature(params.relaxed_hot, SCHEDULE.cold, share)
            anneal_relaxed(search, Stage(temperature, load_penalty, item_penalty, carriage), work, last=False)
            if params.learns_multipliers and RELAXED.settled_from < share < params.tighten_from:
                settled.append(rounds.multiplier.copy())
        anneal_relaxed(search, Stage(), work=0, last=True)
        rounds.multiplier[:] = np.mean(settled, axis=0) if settled else before  # The steep end throws them far off.

    def priced_logistics(self) -> float:
        rounds = self.search.rounds
        used = np.flatnonzero(rounds.size[WORKING])
        emission = rounds.figures[used, rounds.vehicle[WORKING, used], EMISSION].sum()
        return float(rounds.totals["logistics"] + self.search.objective.credit * emission)

    def _usual_leg(self) -> float:
        """The cost of a leg between two markets or, where rounds are short, a share of that of any leg."""
        rounds = self.search.rounds
        used = np.flatnonzero(rounds.size[WORKING])
        size, driven = rounds.size[WORKING, used], rounds.driven
        length, between = driven[used, size + 1].sum(), (driven[used, size] - driven[used, 1]).sum()
        mean = 1 / max(size.sum() + len(used), 1)
        share = between / length / max((size - 1).sum(), 1) if length else mean
        least = SCHEDULE.least_open_leg if self.search.supply.splits else SCHEDULE.least_leg
        return self.priced_logistics() * float(max(share, mean * least))
