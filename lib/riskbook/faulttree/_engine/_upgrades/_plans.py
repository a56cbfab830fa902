"""Run the search for upgrades, and turn what it finds into a `Plan`, a frontier or an error."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np
import pandas as pd

from riskbook._core import frontiers, outcome, reasons, upgrades
from riskbook._core.outcome import Found
from riskbook._core.upgrades import Aim
from riskbook.faulttree._engine._upgrades._aim import Incumbent
from riskbook.faulttree._engine._upgrades._problem import Problem, fall_between
from riskbook.faulttree._engine._upgrades._safety import MARGIN, TIE, fails_at
from riskbook.faulttree._engine._upgrades._search import search, whole_menu
from riskbook.plan import Plan
from riskbook.solvers.arrays import Mask
from riskbook.solvers.grid import total

_DIGITS = 13  # Those after them are rounding.
_SLIGHT = 1e-4  # A difference of two probabilities that is below this share of them has lost some digits.
_MOST_STEPS = 200  # The most upgrades whose effects are added up one by one.
_MOST_PRECISE = 5_000  # The most work that may be done again in long decimals, which are slow.
_CELLS_AT_ONCE = 2_000_000  # Plans times events.


def best_plan(problem: Problem, aim: Aim, deadline: float) -> Plan:
    """Search for the plan that best meets the aim."""
    upgrades.refuse_costly_locks(problem.rules, deadline)
    best = Incumbent(problem, aim)
    proven = search(best, deadline)
    if best.chosen is None:
        if not proven:
            raise outcome.nothing_found()
        raise reasons.out_of_reach(problem.rules, aim.target or 0, best_plan(problem, Aim(), deadline))
    found = Found(best.chosen, proven)

    # Say why the plan is as it is, such as that alpha leaves money unspent.
    useful = problem.free
    if aim.alpha < 1:
        useful = useful & (problem.effects(found.chosen[None])[0] > TIE * fails_at(abs(best.safety)))
    notes = upgrades.search_notes(found, problem.rules, aim, useful, problem.loss)
    plan = as_plan(problem, found, aim.alpha, notes)
    return plan if proven else replace(plan, gap=_gap(best, plan))


def as_plan(problem: Problem, found: Found, alpha: float, notes: Iterable[str] = ()) -> Plan:
    """Work out the cost and the risk of what was chosen from the input itself."""
    [(removed, residual)] = risks(problem, found.chosen[None])
    return outcome.plan(
        problem.rules,
        found,
        removed_risk=removed,
        residual_risk=residual,
        alpha=alpha,
        notes=notes,
        columns={"new_probability": np.where(found.chosen, problem.new[0], problem.old[0])},
    )


def risks(problem: Problem, plans: Mask) -> list[tuple[float, float]]:
    """Return the risk that each plan removes and the risk that it leaves, each with its own digits."""
    # Doing nothing goes through the same arithmetic as the plans, in the first column.
    fails, works = problem.compiled.chances(*problem.chances(np.vstack([np.zeros_like(plans[0]), plans])))
    falls = fall_between((fails[0], works[0]), (fails[1:], works[1:]))
    for place in np.flatnonzero(np.abs(falls) <= _SLIGHT * min(fails[0], works[0])):
        if plans[place].sum() <= min(_MOST_STEPS, _CELLS_AT_ONCE / problem.compiled.events):
            falls[place] = _fall_step_by_step(problem, plans[place])
    return [
        (outcome.tidy(problem.loss * fall, _DIGITS) + 0.0, outcome.tidy(problem.loss * left, _DIGITS))
        for fall, left in zip(falls.tolist(), fails[1:].tolist(), strict=True)
    ]


def _fall_step_by_step(problem: Problem, chosen: Mask) -> float:
    """Buy a plan's upgrades one at a time and add up their effects, which needs no large subtraction."""
    rows = np.flatnonzero(chosen)
    if not len(rows):
        return 0.0
    so_far = chosen & (np.arange(len(chosen)) < rows[:, None])
    precise = len(rows) * problem.compiled.size <= _MOST_PRECISE
    birnbaum = problem.compiled.conditionals(*problem.chances(so_far), precise=precise).birnbaum
    effects = birnbaum[rows, np.arange(len(rows))] * problem.fall[rows]
    # Help and harm may cancel, and leave only rounding.
    fall = float(effects.sum())
    return fall if abs(fall) > TIE * np.abs(effects).sum() else 0.0


def _gap(best: Incumbent, plan: Plan) -> float:
    """Measure an unproven plan against the bound on its penalty."""
    shortfall = best.to_beat - min(best.floor, best.to_beat) * (1 - MARGIN)
    if best.aim.target is not None:
        return outcome.gap(plan.cost, plan.cost - shortfall * float(best.problem.grid.unit))
    return outcome.gap(plan.objective, plan.objective + shortfall + TIE * abs(plan.objective))


def frontier_of(
    problem: Problem, deadline: float, points: int | None = None, progress: bool = False
) -> pd.DataFrame:
    """Return the frontier of a posed problem, as `frontier` does."""
    return frontiers.of_upgrades(
        lambda rules, until: best_plan(replace(problem, rules=rules), Aim(), until),
        lambda until: _whole_frontier(problem, until),
        problem.rules,
        points=points,
        deadline=deadline,
        progress=progress,
    )


def _whole_frontier(problem: Problem, deadline: float) -> pd.DataFrame | None:
    """List every undominated plan, or return None if they are too many or take too long."""
    upgrades.refuse_costly_locks(problem.rules, deadline)
    menu = whole_menu(problem, deadline)
    if menu is None or len(menu) > frontiers.MOST_PLANS:
        return None
    rules, events, rows = problem.rules, problem.compiled.events, []
    step = max(1, _CELLS_AT_ONCE // events)
    for start in range(0, len(menu), step):
        plans = menu.chosen(np.arange(len(menu))[start : start + step], events) | rules.locked_in
        for chosen, (removed, left) in zip(plans, risks(problem, plans), strict=True):
            cost = total(rules.cost[chosen], rules.budget)
            rows.append((cost, removed, rules.named(chosen), "optimal", left))
    return pd.DataFrame(rows, columns=["cost", "removed_risk", "chosen", "status", "residual_risk"])
