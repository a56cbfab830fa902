"""The exact method: a cutting-plane loop around an integer program, with Dinkelbach's iteration for EF.

It solves the problem of Gill and Smoczyński (2021, §3, Eqs. 19 to 21). The method is not theirs: they try
every combination, as `_sequential.py` does.

The *incumbent* is the best acceptable plan so far, usually a greedy one at first. Up to three stages improve
it: the objective, then the cost among ties, then the risk left among those. Each stage repeats these steps:

1. Solve the program of `_program.py`, which is a relaxation.
2. Judge its answer outside the solver (`_effects.score`). A better plan becomes the incumbent.
3. If the program promises nothing better than the incumbent, the stage is proven.
4. If it was too hopeful about its answer, cut that answer off. A *cover cut* demands at least one measure of
   a set, and so removes many plans at once. A *no-good cut* forbids just one plan.
"""

import time
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from riskbook._core import outcome
from riskbook._core.outcome import Found
from riskbook.safety._engine import _effects, _greedy
from riskbook.safety._engine._effects import Effects, Score, exceeds
from riskbook.safety._engine._problem import Problem
from riskbook.safety._engine._program import Formulation, Terms
from riskbook.solvers.arrays import Floats, Indices, Mask
from riskbook.solvers.milp import Goal, Result, maximize

_AGREED = 1e-10  # How far, as a share, the program's value of a plan may be from the true one.
_AS_GOOD = 1 + 1e-8  # A plan that leaves more than this multiple of the incumbent's risk is surely worse.
# A proof is only as fine as its scale, so it is repeated if the risk left falls this many times.
_RESCALE = 16
_MOST_COVER_CUTS = 10  # For one answer. Each takes many evaluations, and any one of them cuts the answer off.
_MOST_TRIED = 200  # The measures tried in strengthening a cover cut. It is valid wherever that stops.
# For least cost with so many measures, a greedy start does not shorten the proof, and is quick enough to make
# after the deadline. So it is made only if the search is cut short.
_GREEDY_CAN_WAIT = range(300, 2_000)


def minimise(problem: Problem, objective: str, deadline: float) -> Found | None:
    """Minimise the objective, then the cost, then the risk left. None means that no plan is acceptable."""
    can_wait = objective == "cost" and len(problem.cost) in _GREEDY_CAN_WAIT
    search = _CuttingPlanes(problem, objective, deadline)
    if not can_wait:
        search.offer(_greedy.quick_plan(problem, objective))
    proven = search.prove()
    if can_wait and not proven:
        search.offer(_greedy.quick_plan(problem, objective))
    if search.has_plan:
        gap = _greedy.gap(search.incumbent, objective, search.lower_bound)
        return Found(search.incumbent.chosen, proven, gap, search.crashed)
    if proven:
        return None
    raise outcome.nothing_found(search.crashed)


@dataclass
class _CuttingPlanes:
    """The state of one search. Each stage returns True if it ended in a proof, and False if cut short."""

    problem: Problem
    objective: str
    deadline: float
    _incumbent: Score | None = None  # None until an acceptable plan is known.
    lower_bound: float = 0  # On the objective.
    crashed: bool = False  # The latest solve ended because the solver failed.
    tangent_points: list[Floats] = field(default_factory=list)  # See `Formulation`.
    cover_cuts: list[Indices] = field(default_factory=list)  # A plan worth having has a measure of each.
    no_good_cuts: list[Mask] = field(default_factory=list)  # Plans that need not be looked at again.

    @property
    def has_plan(self) -> bool:
        return self._incumbent is not None

    @property
    def incumbent(self) -> Score:
        assert self._incumbent is not None
        return self._incumbent

    def offer(self, plan: Score | None) -> None:
        """Make an acceptable plan the incumbent, if it is the best so far."""
        if plan and plan.beats(self._incumbent):
            self._incumbent = plan

    def prove(self) -> bool:
        """Run the stages. A proof that ends with no incumbent shows that no plan is acceptable."""
        problem = self.problem
        self.lower_bound = _greedy.lower_bound(problem, self.objective)
        if not Effects.of(problem, problem.possible).met.all():
            return True  # Even all the measures together miss a demand.
        if self.has_plan:
            self.tangent_points.append(Effects.of(problem, self.incumbent.chosen).share_left[:, 0])
        if self.objective == "efficacy":
            # A plan has an EF only if it reduces something.
            self.cover_cuts.append(np.flatnonzero(problem.own_reduction > 0))

        if self.objective == "cost":
            return self._least_cost() and self._break_tie_on_risk()

        # The other objectives are scaled by the incumbent's, so they need some plan to start from.
        if not self.has_plan and not self._least_cost(any_plan=True):
            return False
        if not self.has_plan:
            return True
        minimise_objective = self._least_ef if self.objective == "efficacy" else self._least_left
        if not minimise_objective():
            return False
        if self._has_no_rival():
            return True
        return self._least_cost(tied=True) and self._break_tie_on_risk()

    # The stages.

    def _least_cost(self, tied: bool = False, any_plan: bool = False) -> bool:
        """Minimise cost: if `tied`, among plans that match the incumbent's objective.

        With `any_plan`, stop at the first acceptable plan.
        """
        problem, units = self.problem, self.problem.grid.units
        while not self.has_plan or self.incumbent.units > _greedy.lower_bound(problem, "cost"):
            model = self._formulate(with_left=tied and self.objective == "residual")
            goals = [] if any_plan else [Goal(model.x, -units)]
            if tied:
                model.program.at_most(model.x, units, self.incumbent.units - 1)  # Strictly cheaper.
                self._keep_objective(model)
            # A warm start needs a value for every variable, and the incumbent has only the binaries.
            start = None
            if self.has_plan and len(model.program.lower) == len(units):
                start = self.incumbent.chosen
            result = maximize(model.program, goals, deadline=self.deadline, start=start)
            found = self._judge(result)
            if self.objective == "cost" and result.status != "infeasible":
                self.lower_bound = max(self.lower_bound, -result.bound)
            if result.values is None or result.status != "optimal":
                return result.status == "infeasible"
            if found:
                if not exceeds(found.value, self.incumbent.value):
                    break  # The cheapest plan of the relaxation is acceptable, and as good as any.
                self._cut_off(found)
        return True

    def _least_left(self, tied: bool = False) -> bool:
        """Minimise the risk left: if `tied`, among plans that match the incumbent's objective and cost."""
        least_possible = _greedy.lower_bound(self.problem, "residual")
        while exceeds(self.incumbent.residual, least_possible):
            scale = self.incumbent.residual  # The program gives the risk left as a share of this.
            model = self._formulate(with_left=True)
            if tied:
                model.program.at_most(model.x, self.problem.grid.units, self.incumbent.units)
                self._keep_objective(model)
            variables, shares = model.left
            goal = Goal(variables, -shares)
            result = maximize(model.program, [goal], deadline=self.deadline, floor=-_AS_GOOD)
            found = self._judge(result)
            if not tied:
                self.lower_bound = max(self.lower_bound, min(-result.bound * scale, self.incumbent.residual))
            if result.values is None or result.status != "optimal":
                return result.status == "infeasible"
            if self.incumbent.residual < scale / _RESCALE:
                continue
            promised = shares @ result.values[variables] * scale
            if promised >= self.incumbent.residual * (1 - _AGREED):
                break
            if found:
                self._cut_off(found)
        return True

    def _least_ef(self) -> bool:
        """Minimise EF (Eq. 16), a ratio of cost to reduction, by Dinkelbach's iteration.

        A plan has a lower ratio than the incumbent just when its `_surplus` is above 0. So maximise the
        surplus, which is linear, take the answer as the incumbent, and repeat until the most is 0.
        """
        while exceeds(self.incumbent.value, self.lower_bound):
            before = self.incumbent
            model = self._formulate(with_left=False)
            variables, gains = self._surplus(model)
            result = maximize(model.program, [Goal(variables, gains)], deadline=self.deadline)
            found = self._judge(result)
            # Every acceptable plan reduces at least `required`, so a bound on the surplus bounds EF too.
            if required := self.problem.required.sum():
                reduction = Effects.of(self.problem, before.chosen).total_reduction[0]
                most_saved = max(result.bound, 0) * reduction / required
                self.lower_bound = max(self.lower_bound, before.value * (1 - most_saved))
            if result.values is None or result.status != "optimal":
                return result.status == "infeasible"
            if exceeds(before.value, self.incumbent.value):
                continue  # EF fell, so go on from the new ratio.
            promised = gains @ result.values[variables]
            if promised <= _AGREED:
                break
            if found:
                self._cut_off(found)
        return True

    def _has_no_rival(self) -> bool:
        """Try to show in one solve that no other plan could win a tie, which spares the later stages.

        Ties are rare, and the solver shows that soonest when the objective guides it.
        """
        incumbent = self.incumbent
        if incumbent.units == 0 or incumbent.value == 0:
            return False
        model = self._formulate(with_left=self.objective == "residual")
        # A rival is another plan with as good an objective. It is cheaper, or as cheap if it may remove more.
        most_units = incumbent.units - 1 if self._ties_remove_no_more() else incumbent.units
        model.program.at_most(model.x, self.problem.grid.units, most_units)
        model.exclude(incumbent.chosen)
        if self.objective == "residual":
            variables, shares = model.left
            goal, floor = Goal(variables, -shares), -_AS_GOOD
        else:
            goal, floor = Goal(*self._keep_ef(model)), -np.inf
        return maximize(model.program, [goal], deadline=self.deadline, floor=floor).status == "infeasible"

    def _break_tie_on_risk(self) -> bool:
        """Of the plans that tie on objective and cost, find the one that leaves least."""
        return self._ties_remove_no_more() or self._least_left(tied=True)

    def _ties_remove_no_more(self) -> bool:
        """Say whether it is plain that no plan of the same objective and cost removes more risk."""
        if not self.has_plan or self.objective == "residual":
            return True
        # The same EF and cost mean the same reduction. If all of the incumbent's counts, none can do better.
        effects = Effects.of(self.problem, self.incumbent.chosen)
        all_counts = not exceeds(float(effects.total_reduction[0]), float(effects.removed[0]))
        return self.objective == "efficacy" and self.incumbent.units > 0 and all_counts

    # The program.

    def _formulate(self, with_left: bool) -> Formulation:
        """Build the program with the cuts so far. `with_left` prepares it to measure the risk left."""
        problem, most_left = self.problem, None
        if with_left and self.incumbent.residual:
            most_left = self.incumbent.residual
        elif with_left:
            # A risk left of 0 cannot serve as a scale. To leave nothing is the same as to tolerate nothing.
            problem = replace(problem, appetite=0, tolerable=0 * problem.tolerable)
        model = Formulation(problem, most_left, self.tangent_points)
        for measures in self.cover_cuts:
            model.program.at_least(measures, 1, 1)
        for chosen in self.no_good_cuts:
            model.exclude(chosen)
        return model

    def _surplus(self, model: Formulation) -> Terms:
        """Return Dinkelbach's objective: a plan's reduction less its cost, as shares of the incumbent's."""
        problem, chosen = self.problem, self.incumbent.chosen
        variables, amounts = model.reduction()
        count = len(model.program.lower)
        gains = np.bincount(variables, amounts, count) / Effects.of(problem, chosen).total_reduction[0]
        gains[model.x] -= np.where(problem.possible, problem.cost, 0) / problem.cost[chosen].sum()
        # A measure that costs more than all the others could gain is never worth having.
        hopeless = model.x[gains[model.x] < -1 - np.maximum(gains, 0).sum()]
        model.program.fix(hopeless, 0)
        gains[hopeless] = 0
        return np.arange(count), gains

    def _keep_objective(self, model: Formulation) -> None:
        """Keep the objective as good as the incumbent's, unless a cap on cost or `_formulate` sees to it."""
        if self.objective == "efficacy" and self.incumbent.units:
            self._keep_ef(model)
        if self.objective == "residual" and self.incumbent.residual:
            variables, shares = model.left
            model.require((variables, -shares), -1)  # risk left <= the incumbent's

    def _keep_ef(self, model: Formulation) -> Terms:
        """Add a row that keeps EF as low as the incumbent's, and return its sum."""
        variables, gains = self._surplus(model)
        # These cost more than the whole plan, and would spoil the row's scale.
        gains[model.x[self.problem.grid.units > self.incumbent.units]] = 0
        model.require((variables, gains), 0)  # surplus >= 0
        return variables, gains

    # The answers, and the cuts that they lead to.

    def _judge(self, result: Result) -> Score | None:
        """Score the solver's answer, and keep it if it beats the incumbent. If unacceptable, cut it off."""
        self.crashed = result.crashed
        if result.values is None:
            return None
        problem = self.problem
        chosen = result.values[: len(problem.cost)] == 1
        if found := _effects.score(problem, chosen, self.objective):
            self.offer(found)
            return found

        effects = Effects.of(problem, chosen)
        self.tangent_points.append(effects.share_left[:, 0])
        missed = np.flatnonzero(~effects.met[:, 0])
        for hazard in missed[:_MOST_COVER_CUTS]:
            only_it = np.arange(len(problem.hazards)) == hazard
            self._add_cover_cut(chosen, only_it, fails=partial(_misses, hazard))
        if not len(missed):
            self.no_good_cuts.append(chosen)
        return None

    def _cut_off(self, found: Score) -> None:
        """Cut off an acceptable plan that the program thought better than it is."""
        self.tangent_points.append(Effects.of(self.problem, found.chosen).share_left[:, 0])
        least = self.incumbent.residual
        if self.objective != "efficacy" and exceeds(found.residual, least):
            hazards = np.ones(len(self.problem.hazards), dtype=bool)
            self._add_cover_cut(found.chosen, hazards, lambda effects: exceeds(effects.residual[0], least))
        else:
            self.no_good_cuts.append(found.chosen)

    def _add_cover_cut(self, chosen: Mask, hazards: Mask, fails: Callable[[Effects], bool]) -> None:
        """Demand a measure from outside a plan that `fails` because it does too little for some hazards.

        Every part of such a plan fails too. So first grow it as far as it still fails, for a stronger cut.
        """
        problem = self.problem
        source_risk = problem.risk.times_vector(hazards.astype(float))
        reduction = problem.efficacy.times_vector(source_risk) * problem.possible
        grown = chosen | (reduction == 0)
        weakest_first = sorted(np.flatnonzero(~grown), key=lambda measure: reduction[measure])
        for measure in weakest_first[:_MOST_TRIED]:
            if time.monotonic() >= self.deadline:
                break
            grown[measure] = True
            if not fails(Effects.of(problem, grown)):
                grown[measure] = False
        self.cover_cuts.append(np.flatnonzero(~grown))


def _misses(hazard: int, effects: Effects) -> bool:
    return not effects.met[hazard, 0]
