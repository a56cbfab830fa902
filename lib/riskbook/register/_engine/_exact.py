"""The proof of the best plan, from two questions to the integer program.

- `_best_within`: which plan has the least regret, up to some cost? The solver is precise about its objective,
  so this answer can be relied on.
- `_least_cost`: what must a plan cost whose regret is small enough? Here regret is a row, which the solver
  keeps only to its tolerance, so this gives a lower bound. The first question then confirms it.

Every plan is scored outside the solver.
"""

import math
from collections.abc import Callable

import numpy as np

from riskbook._core import additive, outcome
from riskbook._core.outcome import Found
from riskbook._core.rules import Rules
from riskbook.register._effects import Effects
from riskbook.register._engine._greedy import Greedy
from riskbook.register._engine._problem import Problem, Score
from riskbook.register._engine._program import Formulation
from riskbook.solvers import milp
from riskbook.solvers.arrays import Floats

_AGREED = 1e-10  # How far, as a share, the program's regret of a plan may be from the true one.
_RESCALE = 16  # A proof is only as fine as its scale, so it is repeated if the regret falls this many times.
_ROUNDING = 1e-14  # As a share of the ideal objective: the error in taking a regret from it.


class _CutShort(Exception):
    """The time limit ended, or the solver failed."""


def most_valuable(problem: Problem, deadline: float) -> Found | None:
    """Maximise the weighted objective, and then minimise the cost."""
    search = _Search(problem, deadline)
    if not search.start():
        return None
    try:
        search.maximise()
    except _CutShort:
        chosen = search.plan.chosen
        removed, cost = problem.effects.removed_by(chosen), float(problem.rules.cost[chosen].sum())
        value = outcome.weighted(problem.alpha, removed, cost)
        gap = outcome.gap(value, value + max(search.plan.regret - search.least_regret, 0))
        return Found(chosen, gap=gap, crashed=search.crashed)
    return Found(search.plan.chosen, proven=True)


def cheapest(effects: Effects, rules: Rules, target: float | None, deadline: float) -> Found | None:
    """Minimise the cost of a plan that reaches the target, if there is one, and then remove the most."""
    problem, wanted = Problem(effects, rules, 1), -math.inf if target is None else target
    most_regret = problem.ideal - wanted + _ROUNDING * float(problem.ideal + problem.size.sum())
    search = _Search(problem, deadline)
    if most_regret < 0 or not search.start(enough=wanted):
        return None

    def reaches(plan: Score) -> bool:
        return effects.removed_by(plan.chosen) >= wanted

    try:
        search.economise(reaches, most_regret)
    except _CutShort:
        if not reaches(search.plan):
            search.last_resort(reaches, most_regret)
        gap = outcome.gap(search.plan.cost, min(search.least_cost, search.plan.cost))
        return Found(search.plan.chosen, gap=gap, crashed=search.crashed)
    return Found(search.plan.chosen, proven=True) if reaches(search.plan) else None


class _Search:
    """The state of one search.

    Attributes:
        plan: The best plan so far, which keeps the rules: the incumbent.
        least_regret: No plan has less regret.
        least_cost: No plan that is good enough costs less.
    """

    plan: Score

    def __init__(self, problem: Problem, deadline: float) -> None:
        self.problem, self.deadline = problem, deadline
        self.greedy = Greedy(problem, deadline)
        self.least_regret = problem.least_regret()
        self.least_cost = int(problem.cost[problem.rules.with_needs(problem.rules.forced)].sum())
        self.crashed = False
        self.points: list[Floats] = []  # Where the program needs tangents. See `Formulation`.

    def start(self, enough: float = math.inf) -> bool:
        """Find a first plan. False means that none keeps the rules."""
        rules, chosen = self.problem.rules, self.greedy.grown(enough)
        if not rules.allows(chosen):
            program = milp.Program()
            rules.add_to(program, program.binaries(len(chosen)), rules.possible)
            anything = additive.any_plan(program, self.deadline)
            if anything is None:
                return False
            chosen = anything
        self.plan = self.problem.score(self.greedy.without_idle(chosen))
        self.points.append(self.plan.shares)
        return True

    def maximise(self) -> None:
        """Find the plan of least regret, and the cheapest of those."""
        self._best_within(None, self.plan.regret, self._keep_if_better, known=self.plan)
        # Ties are rare, and one more solve usually shows that no cheaper plan is as good.
        best = self.plan
        if best.cost > self.least_cost:
            self._best_within(best.cost - 1, best.regret, self._keep_if_better)
        if self.plan is not best:
            best = self.plan
            self.economise(lambda plan: not plan.worse_than(best), best.regret)

    def economise(self, suffices: Callable[[Score], bool], most_regret: float) -> None:
        """Find the cheapest plan that `suffices`, and the best of those. None has above `most_regret`."""

        def keep(found: Score) -> None:
            cheaper = found.cost < self.plan.cost or (found.cost == self.plan.cost and found.beats(self.plan))
            if suffices(found) and (cheaper or not suffices(self.plan)):
                self.plan = found

        def is_enough(cap: int | None) -> bool:
            """Look for the best plan up to a cost, and say whether it suffices."""
            fits = suffices(self.plan) and (cap is None or self.plan.cost <= cap)
            known = self.plan if fits else None
            self._best_within(cap, known.regret if known else most_regret, keep, known)
            return suffices(self.plan) and (cap is None or self.plan.cost <= cap)

        # Step 1: bound the cost from below. That much is usually enough.
        if not self._least_cost(most_regret, keep) or is_enough(self.least_cost):
            return
        self.least_cost += 1
        if not suffices(self.plan) and not is_enough(None):
            return

        # Step 2: close in by bisection. Every other cap is just below the plan's cost, which may end it.
        halving = True
        while self.least_cost < self.plan.cost:
            cap = (self.least_cost + self.plan.cost) // 2 if halving else self.plan.cost - 1
            if not is_enough(cap):
                self.least_cost = cap + 1
            halving = not halving
        is_enough(self.plan.cost)

    def last_resort(self, suffices: Callable[[Score], bool], most_regret: float) -> None:
        """Spend a moment past the deadline on finding any plan that suffices, or raise an error."""
        model = self._formulate(most_regret)
        model.cap_regret()
        anything = additive.any_plan(model.program, self.deadline, self.crashed)
        if anything is not None:
            self.plan = self.problem.score(self.greedy.without_idle(anything[model.buy]))
        if not suffices(self.plan):
            raise outcome.nothing_found(self.crashed)

    def _keep_if_better(self, found: Score) -> None:
        if found.beats(self.plan):
            self.plan = found

    # The two questions. Each hands the plans that it meets to `keep`.

    def _least_cost(self, most_regret: float, keep: Callable[[Score], None]) -> bool:
        """Raise `least_cost` to what a plan of at most this regret must cost. False if there is none."""
        model = self._formulate(most_regret)
        model.cap_regret()
        result = milp.maximize(
            model.program, [milp.Goal(model.buy, -self.problem.cost)], deadline=self.deadline
        )
        if result.status == "infeasible":
            return False
        self.least_cost = max(self.least_cost, math.floor(-result.bound))
        self._judge(model, result, keep)
        return True

    def _best_within(
        self, cap: int | None, most_regret: float, keep: Callable[[Score], None], known: Score | None = None
    ) -> None:
        """Find the plan of least regret that costs at most `cap`, if it has no more than `most_regret`.

        `known` is a plan that meets both conditions.
        """
        seen: list[Score] = []
        while known is None or known.regret > 0:
            # Step 1: solve, without the plans that the program is known to be wrong about.
            model = self._formulate(most_regret)
            if cap is not None:
                model.program.at_most(model.buy, self.problem.cost, cap)
            for plan in seen:
                model.exclude(plan.chosen)
            goal = milp.Goal(np.arange(len(model.regret)), -model.regret)
            floor = math.nextafter(model.constant - model.most_regret, -math.inf)
            result = milp.maximize(model.program, [goal], deadline=self.deadline, floor=floor)
            if cap is None:
                bound = min(model.constant - result.bound, most_regret) - self.problem.slack(most_regret)
                self.least_regret = max(self.least_regret, bound)
            if result.status == "infeasible":
                return

            # Step 2: score its answer. Stop if no plan can be better than one that has been met.
            answer = self._judge(model, result, keep)
            assert result.values is not None
            promised = model.constant + math.fsum(model.regret * result.values)
            scale, most_regret = most_regret, min(most_regret, answer.regret)
            if known is None or answer.regret < known.regret:
                known = answer
            agreed = known.regret <= promised + _AGREED * scale + self.problem.slack(scale)
            if agreed and most_regret >= scale / _RESCALE:
                return
            if not agreed:
                seen.append(self.problem.score(result.values[model.buy] == 1))

    def _formulate(self, most_regret: float) -> Formulation:
        return Formulation(self.problem, most_regret + self.problem.slack(most_regret), self.points)

    def _judge(self, model: Formulation, result: milp.Result, keep: Callable[[Score], None]) -> Score:
        """Score the solver's answer and offer it to `keep`. If it is not proven, end the search."""
        self.crashed = result.crashed
        if result.values is None:
            raise _CutShort
        chosen = result.values[model.buy] == 1
        self.points.append(self.problem.score(chosen).shares)
        answer = self.problem.score(self.greedy.without_idle(chosen))
        keep(answer)
        if result.status != "optimal":
            raise _CutShort
        return answer
