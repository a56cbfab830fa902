"""A checked question about upgrades, and what makes one answer better than another."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from riskbook._core import checks, upgrades
from riskbook._core.checks import Labels
from riskbook._core.rules import Rules
from riskbook.errors import InputError
from riskbook.reliability import _input
from riskbook.reliability._engine import _chance
from riskbook.reliability._engine._chance import TIE
from riskbook.solvers.arrays import Floats, Indices, Mask
from riskbook.solvers.grid import Grid, on_grid
from riskbook.tables import Source

_PENALTY_TIE = TIE / 10  # Tighter than TIE, since a large cost in the sum can hide a real change in risk.
_LOG_ROUNDING = 1e-15  # The relative error of a logarithm, which is a few roundings.
_LARGEST_LOG = 1e3  # exp(-1000) is 0 already, and this keeps 0 times infinity out of the error.


@dataclass(frozen=True, eq=False)
class Problem:
    """A system as arrays, with one entry for each component."""

    rules: Rules
    branch: Indices  # Its branch, numbered from 0.
    old: Floats  # Its log reliability as it stands.
    new: Floats  # The same once upgraded. With no upgrade on offer, this equals `old`.
    need: int
    loss: float

    def works(self, chosen: Mask) -> Floats:
        """Return the log reliabilities of the branches, for one plan or for rows of plans."""
        return _chance.by_branch(np.where(chosen, self.new, self.old), self.branch)

    def neg_log_failure(self, chosen: Mask) -> Floats:
        """Return -log(chance that the system fails), for one plan or for rows of plans."""
        return _chance.neg_log_failure(self.works(chosen), self.need)

    @cached_property
    def start(self) -> float:
        """The `neg_log_failure` with no upgrade."""
        return float(self.neg_log_failure(np.zeros_like(self.rules.locked_in)))

    @cached_property
    def _helpful(self) -> Mask:
        """The upgrades that may be bought, are not locked in, and could make their branch more reliable."""
        wanted = (self.new > self.old) & ~self.rules.locked_in & self.rules.possible
        # A component that never works, even at its best, makes its whole branch worthless.
        dead = np.where(wanted | self.rules.locked_in, self.new, self.old) == _chance.LOG_ZERO
        return wanted & ~np.isin(self.branch, self.branch[dead])

    @cached_property
    def grid(self) -> Grid:
        """The costs of what may be in a plan, in whole units."""
        return on_grid(np.where(self._helpful | self.rules.locked_in, self.rules.cost, 0))

    @cached_property
    def cap(self) -> int:
        """The units that may be spent beyond what is locked in."""
        return upgrades.units_to_spend(self.rules, self.grid)

    @cached_property
    def free(self) -> Mask:
        """The upgrades that are left to decide."""
        return self._helpful & (self.grid.units <= self.cap)


@dataclass(frozen=True)
class Aim(upgrades.Aim):
    """An aim, with the arithmetic that ranks the plans of a system of branches by it."""

    def penalty(self, problem: Problem, units: Floats, neg_log_failure: Floats) -> Floats:
        """Return the weighted sum of risk left and cost. To minimise it is to maximise the objective."""
        cost = units * float(problem.grid.unit)
        return self.alpha * problem.loss * np.exp(-neg_log_failure) + (1 - self.alpha) * cost

    def reached(self, problem: Problem, neg_log_failure: Floats) -> Mask:
        """Mark the plans that meet the target, up to rounding."""
        target = self.target or 0
        removed = problem.loss * _chance.fall_in_failure(problem.start, neg_log_failure)
        # A relative error e in x is an error of about e * x * exp(-x) in exp(-x).
        noise = _LOG_ROUNDING * problem.loss * np.exp(-problem.start) * min(problem.start, _LARGEST_LOG)
        return np.asarray(removed >= target - TIE * abs(target) - np.where(removed == 0, 0, noise))

    def pick(self, problem: Problem, units: Floats, neg_log_failure: Floats) -> int | None:
        """Return the place of the best among plans of rising cost and safety, or None if none will do."""
        if self.safest:
            return len(units) - 1
        if self.target is not None:
            good = self.reached(problem, neg_log_failure)
        else:
            penalty = self.penalty(problem, units, neg_log_failure)
            good = penalty <= penalty.min() * (1 + _PENALTY_TIE)
        return int(good.argmax()) if good.any() else None  # The first is the cheapest.


def pose(
    system: Source,
    budget: float | None = None,
    need: int = 1,
    loss: float = 1,
    lock_in: Labels = None,
    lock_out: Labels = None,
) -> Problem:
    """Check a system and the arguments that go with it."""
    rules = _input.rules(system)
    branch, old = _input.branches(rules.table), _chance.log_reliabilities(_input.reliabilities(rules.table))
    if (loss := checks.number("loss", loss, 0)) == 0:
        raise InputError("loss must be more than 0. With loss=1, risk is the chance of failure.")
    rules = rules.under(budget, lock_in=lock_in, lock_out=lock_out)
    upgrades.refuse_not_on_offer("lock_in", rules.locked_in, rules, "upgraded_reliability")
    new = old
    if not rules.unpriced.all():
        upgraded = np.nan_to_num(rules.table["upgraded_reliability"].to_numpy())
        new = np.where(rules.unpriced, old, _chance.log_reliabilities(upgraded))
    return Problem(rules, branch, old, new, _chance.checked_need(need, branch), loss)


def require_upgrades(problem: Problem) -> Problem:
    """Refuse a problem whose table lacks the columns of upgrades, and return any other."""
    for name in _input.UPGRADE:
        _input.column(problem.rules.table, name, "a choice of upgrades")
    return problem
