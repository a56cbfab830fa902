"""A register with its simulated years, which can be solved again and again under other rules."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

from riskbook._core import checks, outcome, reasons
from riskbook._core.checks import Labels
from riskbook._core.outcome import Found
from riskbook.errors import InputError
from riskbook.plan import Plan
from riskbook.register.internal import Problem, Register, as_plan, best_plan
from riskbook.solvers.arrays import Mask
from riskbook.uncertainty import _engine
from riskbook.uncertainty._exposure import Exposure, exposure_of
from riskbook.uncertainty._losses import Losses, losses_in, percent, with_error
from riskbook.uncertainty._registers import read_with_ranges
from riskbook.uncertainty._simulation import MOST_YEARS, Years, check_size, simulate
from riskbook.uncertainty._tail import Tail, objective

_MOST_SCORED = 8  # Plans whose losses are kept. A panel or a report asks for the same few again and again.


@dataclass(frozen=True, eq=False)
class _Sample:
    """All that does not depend on the rules. Each part is worked out once, when it is first needed."""

    exposure: Exposure
    tail: Tail
    seed: int
    scored: dict[tuple[bytes, bool], Losses] = field(default_factory=dict, init=False)

    @cached_property
    def years(self) -> Years:
        return simulate(self.exposure, self.tail.years, self.seed)

    @cached_property
    def fresh_years(self) -> Years:
        return simulate(self.exposure, self.tail.years, self.seed, fresh=True)


@dataclass(frozen=True, eq=False)
class Study:
    """A checked register under some rules. Its variants from `under` share its years and its cuts."""

    problem: Problem
    sample: _Sample
    solver: _engine.Solver

    @property
    def level(self) -> float:
        return self.sample.tail.level

    @property
    def notes(self) -> tuple[str, ...]:
        """What had to be assumed of the register."""
        return self.sample.exposure.notes

    def under(
        self,
        budget: float | None,
        limits: Mapping[str, float] | None = None,
        lock_in: Labels = None,
        lock_out: Labels = None,
    ) -> "Study":
        """Return the same study with these rules in place of its own."""
        rules = self.problem.rules.under(budget, limits, lock_in, lock_out)
        return replace(self, problem=replace(self.problem, rules=rules))

    def for_many_solves(self) -> "Study":
        """Return the same study, with a solver that may take longer at first and less time after that."""
        return replace(self, solver=_engine.Solver(self.sample.tail, often=True))

    def losses(self, plan: Plan | Labels, fresh: bool = False) -> Losses:
        """Score a plan on the simulated years, or on as many `fresh` ones."""
        return self._losses(checks.chosen(plan, self.problem.rules.labels, "plan"), fresh)

    def evaluate(self, plan: Plan | Labels, aversion: float = 1) -> Plan:
        """Score any plan by the cautious objective. Its notes name each rule that it breaks."""
        aversion = checks.number("aversion", aversion, 0, 1)
        chosen = checks.chosen(plan, self.problem.rules.labels)
        own = self._losses(chosen)
        scored = as_plan(self.problem, Found(chosen), 1, reasons.broken(self.problem.rules, chosen))
        value = objective(own.mean, own.tail_mean, aversion)
        return replace(scored, objective=value, notes=(*scored.notes, *own.notes))

    def best_plan(self, aversion: float = 1, time_limit: float | None = 60) -> Plan:
        """Return the cautious plan, with its figures on these years and on fresh ones in its notes."""
        aversion = checks.number("aversion", aversion, 0, 1)
        plan = self.search(aversion, checks.deadline(time_limit))
        own, fresh = self.losses(plan), self.losses(plan, fresh=True)
        notes = self.notes_on_years(plan, aversion, own, fresh)
        return replace(plan, notes=(*notes, *own.notes, *plan.notes))

    def notes_on_years(self, plan: Plan, aversion: float, own: Losses, fresh: Losses) -> tuple[str, ...]:
        """Put in sentences a cautious plan's losses in its `own` years, and in `fresh` ones."""
        claim = '"Optimal" means' if plan.status == "optimal" else "The gap is to the"
        return (
            f"{claim} best on {own.years:,} simulated years (seed {self.sample.seed}), in which risks strike "
            f"independently. There {_figures(own)} (± one standard error). {self._terms(aversion)}",
            f"On {fresh.years:,} fresh years, which had no part in the choice, {_figures(fresh)}. "
            "Quote these: the first figures tend to flatter the plan.",
        )

    def search(self, aversion: float, deadline: float) -> Plan:
        """Return the cautious plan with the notes of the search alone, or say why there is none."""
        if self.sample.exposure.is_steady.all():
            return self._without_chance(aversion, deadline)
        _engine.check_size(self.problem.rules)
        answer = self.solver.solve(self.sample.years, self.problem.rules, aversion, deadline)
        if answer is None:
            raise reasons.why_infeasible(self.problem.rules, deadline)
        found, value = answer
        return replace(as_plan(self.problem, found, 1, outcome.cut_short(found)), objective=value)

    def _terms(self, aversion: float) -> str:
        """Say what the objective is, and why the residual risk may be below the mean loss."""
        terms = "The objective is the latter."
        if aversion < 1:
            terms = f"The objective weighs them as {percent(1 - aversion)} to {percent(aversion)}."
        if self.sample.exposure.impact.uncertain.any():
            terms += " Residual risk goes by median impacts, and so differs from the mean loss."
        return terms

    def _without_chance(self, aversion: float, deadline: float) -> Plan:
        """Where every year is the same, the best plan is that of `register`, whose search is the faster."""
        plan = best_plan(self.problem, 1, None, deadline)
        losses = self.losses(plan)
        left = objective(losses.mean, losses.tail_mean, aversion)
        if not plan.gap or math.isinf(plan.gap):
            return replace(plan, objective=left)
        # Its gap is a share of the risk removed, and this one is a share of the risk left.
        return replace(plan, objective=left, gap=outcome.gap(left, left - plan.gap * abs(plan.removed_risk)))

    def _losses(self, chosen: Mask, fresh: bool = False) -> Losses:
        sample, key = self.sample, (chosen.tobytes(), fresh)
        # The latest to be used goes last, and the first is forgotten.
        losses = sample.scored.pop(key, None)
        if losses is None:
            years = sample.fresh_years if fresh else sample.years
            losses = losses_in(years, sample.tail, chosen, self.problem.real_risks)
        sample.scored[key] = losses
        if len(sample.scored) > _MOST_SCORED:
            del sample.scored[next(iter(sample.scored))]
        return losses


def _figures(losses: Losses) -> str:
    return (
        f"the mean loss is {with_error(losses.mean, losses.mean_error)}, and the worst "
        f"{percent(1 - losses.level)} of years average {with_error(losses.tail_mean, losses.tail_mean_error)}"
    )


def pose(
    source: Register,
    budget: float | None = None,
    *,
    level: float = 0.95,
    years: int = 10_000,
    seed: int = 0,
    limits: Mapping[str, float] | None = None,
    overlap: str = "multiply",
    lock_in: Labels = None,
    lock_out: Labels = None,
) -> Study:
    """Check the register and the arguments, and refuse a simulation that is too large."""
    level = checks.number("level", level, 0, 1)
    if level in (0, 1):
        raise InputError(
            f"level must lie between 0 and 1, not at {level:g}. 0.95 is the worst year in twenty."
        )
    tail = Tail(level, checks.whole("years", years, 2, MOST_YEARS))
    seed = checks.whole("seed", seed, 0)

    problem, estimates = read_with_ranges(source, checks.limits(limits))
    problem = problem.under(overlap)
    exposure = exposure_of(problem, estimates)
    check_size(exposure, tail.years)
    study = Study(problem, _Sample(exposure, tail, seed), _engine.Solver(tail))
    return study.under(budget, limits, lock_in, lock_out)
