"""Run the search for upgrades, and turn what it finds into a `Plan`, a frontier or an error."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np
import pandas as pd

from riskbook._core import frontiers, outcome, reasons, upgrades
from riskbook._core.outcome import Found
from riskbook._core.words import gap_in_words
from riskbook.plan import Plan
from riskbook.reliability._engine import _chance
from riskbook.reliability._engine._problem import Aim, Problem
from riskbook.reliability._engine._search import Front, search
from riskbook.solvers.arrays import Mask
from riskbook.solvers.grid import total

_NO_BOUND = "No useful bound was found, so the plan has no gap. A longer time_limit may give one."


def best_plan(problem: Problem, aim: Aim, deadline: float) -> Plan:
    """Search for the plans worth comparing, and return the one that best meets the aim."""
    front = _checked_search(problem, aim, deadline)
    place = aim.pick(problem, front.units, front.neg_log_failure)
    if place is None:
        raise _out_of_reach(problem, aim, front, deadline)
    found = Found(front.chosen(np.array([place]))[0], front.proven)
    # Say why the plan is as it is, such as that alpha leaves money unspent.
    useful = _improving(problem, found.chosen) if aim.alpha < 1 else problem.free
    notes = upgrades.search_notes(found, problem.rules, aim, useful, problem.loss)
    plan = as_plan(problem, found, aim.alpha, notes)
    if found.proven:
        return plan
    gap = _gap(problem, aim, plan, front.ceiling)
    # In a vote, the bound that is left when no other was reached can be millions of times too high.
    if 1 < problem.need <= problem.branch.max() and gap_in_words(gap) is None:
        return replace(plan, gap=None, notes=(*plan.notes, _NO_BOUND))
    return replace(plan, gap=gap)


def as_plan(problem: Problem, found: Found, alpha: float, notes: Iterable[str] = ()) -> Plan:
    """Work out the cost and the risk of what was chosen from the input itself."""
    system = problem.rules.table
    removed, residual = risks(problem, float(problem.neg_log_failure(found.chosen)))
    upgraded = system["upgraded_reliability" if found.chosen.any() else "reliability"]
    return outcome.plan(
        problem.rules,
        found,
        removed_risk=removed,
        residual_risk=residual,
        alpha=alpha,
        notes=notes,
        columns={"new_reliability": np.where(found.chosen, upgraded, system["reliability"])},
    )


def _checked_search(problem: Problem, aim: Aim | None, deadline: float) -> Front:
    """Refuse locks that exceed the budget, and then search."""
    upgrades.refuse_costly_locks(problem.rules, deadline)
    return search(problem, aim, deadline)


def risks(problem: Problem, neg_log_failure: float) -> tuple[float, float]:
    """The risk that is removed and the risk that is left, each to its own full precision."""
    removed = _chance.fall_in_failure(problem.start, neg_log_failure)
    return _chance.tidy(problem.loss * removed), _chance.tidy(problem.loss * np.exp(-neg_log_failure))


def _gap(problem: Problem, aim: Aim, plan: Plan, ceiling: float) -> float:
    """Measure an unproven plan against an ideal: as safe as `ceiling`, at the cost of the locks alone."""
    least_cost = total(problem.rules.cost[problem.rules.locked_in])
    if aim.target is not None:
        return outcome.gap(plan.cost, least_cost)
    most = risks(problem, ceiling)[0]
    bound = outcome.weighted(aim.alpha, most + _chance.TIE * abs(most), least_cost)
    return outcome.gap(plan.objective, bound)


def _out_of_reach(problem: Problem, aim: Aim, front: Front, deadline: float) -> Exception:
    """Return the error for a missed target: no plan reaches it, or none was found in time."""
    most = best_plan(problem, Aim(), deadline)
    ceiling = (
        problem.neg_log_failure(most.table["chosen"].to_numpy())
        if most.status == "optimal"
        else front.ceiling
    )
    if not front.proven and aim.reached(problem, np.asarray(ceiling)):
        return outcome.nothing_found()
    return reasons.out_of_reach(problem.rules, aim.target or 0, most)


def _improving(problem: Problem, chosen: Mask) -> Mask:
    """Mark the upgrades that would each make a plan safer."""
    if not 0 < problem.neg_log_failure(chosen) < np.inf:  # The system is sure to fail, or sure to work.
        return np.zeros_like(chosen)
    # A branch with another component that never works gains nothing.
    alive = problem.works(chosen)[problem.branch] - problem.old + problem.new > _chance.LOG_ZERO / 2
    return problem.free & alive


def whole_frontier(problem: Problem, deadline: float) -> pd.DataFrame | None:
    """List every undominated plan, or return None if they are too many or not proven."""
    front = _checked_search(problem, None, deadline)
    if not front.proven or len(front.units) > frontiers.MOST_PLANS:
        return None
    labels = problem.rules.labels.to_numpy(dtype=object)
    plans = front.chosen(np.arange(len(front.units)))
    pairs = [risks(problem, value) for value in front.neg_log_failure]
    return pd.DataFrame(
        {
            "cost": [total(problem.rules.cost[chosen], problem.rules.budget) for chosen in plans],
            "removed_risk": [removed for removed, _ in pairs],
            "chosen": [tuple(labels[chosen].tolist()) for chosen in plans],
            "status": "optimal",
            "residual_risk": [residual for _, residual in pairs],
        }
    )
