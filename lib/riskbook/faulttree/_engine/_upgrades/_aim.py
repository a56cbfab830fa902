"""What makes one plan better than another, and the best plan so far."""

from collections.abc import Callable

import numpy as np

from riskbook._core.upgrades import Aim
from riskbook.faulttree._engine._upgrades._menus import undominated
from riskbook.faulttree._engine._upgrades._problem import Problem
from riskbook.faulttree._engine._upgrades._safety import TIE, after_fall, fails_at, works_at
from riskbook.solvers.arrays import Amounts, Floats, Indices, Ints, Mask

_PENALTY_TIE = TIE / 10  # Tighter than TIE, since a large cost in the sum can hide a real change in risk.
_ROUNDING = 2e-15  # The error in a safety, as a share of its size.


class Incumbent:
    """The best plan so far for an aim, and a bound on how good any plan can be.

    A plan's *penalty* is what the aim minimises: the weighted sum of risk left and cost, or with a target the
    cost alone, which is infinite for a plan that misses it. No plan's penalty is below `floor`.
    """

    def __init__(self, problem: Problem, aim: Aim) -> None:
        self.problem, self.aim = problem, aim
        self.chosen: Mask | None = None  # None until some plan reaches the target.
        self.units, self.safety = problem.cap, -np.inf
        self.floor = 0.0
        # The weights of the top's probability and of one unit of cost.
        self.per_risk = aim.alpha * problem.loss
        self.per_unit = (1 - aim.alpha) * float(problem.grid.unit)
        self.target_safety = _safety_at_target(problem, aim.target or 0)

    def penalty(self, units: Amounts, safety: Floats) -> Floats:
        """Return the penalties of some plans."""
        if self.aim.target is not None:
            return np.where(safety >= self.target_safety, units, np.inf)
        return self.per_risk * fails_at(safety) + self.per_unit * units

    @property
    def to_beat(self) -> float:
        """The incumbent's own penalty. Before there is one, a plan need only be within the cap."""
        if self.aim.target is not None:
            return float(self.units)
        return float(self.penalty(np.array(self.units), np.array(self.safety)))

    @property
    def cap(self) -> int:
        """The most units that a plan as good as the incumbent can spend."""
        return self.problem.cap if self.aim.target is None else self.units

    def safety_needed(self, units: Ints) -> Floats:
        """Return how safe a plan of each cost must be, to be as good as the incumbent."""
        if self.aim.target is not None:
            return np.where(units <= self.units, self.target_safety, np.inf)
        if self.per_risk == 0:
            return np.select([units < self.units, units > self.units], [-np.inf, np.inf], self.safety)
        # Each further unit of cost must be made up for by a fall in risk.
        return after_fall(self.safety, (units - self.units) * self.per_unit / self.per_risk)

    def offer_plans(self, plans: Mask) -> None:
        """Consider some plans, with a row each."""
        self.offer(self.problem.units(plans), self.problem.safety(plans), plans.__getitem__)

    def offer(self, units: Ints, safety: Floats, chosen: Callable[[Indices], Mask]) -> None:
        """Consider some plans by their totals. `chosen` gives the upgrades of those at some places."""
        offered = len(units)
        if self.chosen is not None:
            units, safety = np.append(units, self.units), np.append(safety, self.safety)
        places = np.flatnonzero(units <= self.problem.cap)
        places = places[undominated(units[places], safety[places], TIE)]
        if not len(places):
            return
        good = places[self._best_of(units[places], safety[places])]
        if not len(good) or good[0] == offered:
            return
        # The first is the cheapest. It takes over unless it only ties.
        place = good[0]
        if self.chosen is None or units[place] != self.units or safety[place] > self.safety + TIE:
            self.units, self.safety = int(units[place]), float(safety[place])
            self.chosen = chosen(good[:1])[0] | self.problem.rules.locked_in

    def _best_of(self, units: Ints, safety: Floats) -> Mask:
        """Mark the best among plans of rising cost and safety."""
        if self.aim.target is not None:
            return safety >= self.target_safety
        if self.aim.safest:
            return np.asarray(safety == safety[-1])
        # Where every plan is likely to fail, the chance of working has the digits that tell them apart.
        risk = fails_at(safety) if safety[-1] > 0 else -works_at(safety)
        penalty = self.per_risk * risk + self.per_unit * units
        best = penalty.argmin()
        size = self.per_risk * abs(risk[best]) + self.per_unit * units[best]
        return np.asarray(penalty <= penalty[best] + _PENALTY_TIE * size)


def _safety_at_target(problem: Problem, target: float) -> float:
    """Return the least safety that removes `target` of risk, up to rounding."""
    start = problem.start
    noise = _ROUNDING * (abs(start) + 4) * float(fails_at(abs(start)))
    safety = float(after_fall(start, (target - TIE * abs(target)) / problem.loss - noise))
    # However small the target, a plan that changes nothing does not reach it.
    return max(safety, start + TIE) if target > 0 else min(safety, start - TIE)
