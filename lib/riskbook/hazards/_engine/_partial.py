"""Hazards that are prevented and protected against in part (Glickman and Khamooshi 2005, Case 3).

`_levers.py` has the terms and the arithmetic. A small network is settled by trying every corner
(`_corners.py`). For any other, the search takes three steps:

1. Find a plan quickly, in case time runs out (`_shares.greedy`).
2. Let an integer program choose a breakpoint for each lever, and one lever to go further (`_segments.py`).
3. Work out that lever's share afresh, free of the solver's tolerances (`_shares.complete`).
"""

import math
import time
from typing import NamedTuple

import numpy as np

from riskbook._core import outcome
from riskbook._core.outcome import Found
from riskbook._core.rules import Rules
from riskbook.hazards._engine import _corners, _segments, _shares
from riskbook.hazards._engine._levers import Levers
from riskbook.hazards._engine._shares import Aim
from riskbook.hazards._input import ROUNDING
from riskbook.solvers import milp
from riskbook.solvers.arrays import Floats, Mask

_OUT_OF_REACH = 1e-12  # A target is given up if all that can be removed falls short by this share.


class Spending(NamedTuple):
    """The share of each lever, and the hazards on which they spend, with what is proven."""

    shares: Floats
    found: Found


def search(
    levers: Levers, rules: Rules, alpha: float, target: float | None, deadline: float
) -> Spending | None:
    """Return the best shares, or None if none reach the target."""
    budget = math.inf if rules.budget is None else rules.budget
    aim = Aim(budget, alpha if target is None else 1, target)
    usable = usable_levers(levers, rules.locked_out)
    if target is not None and levers.removed(usable) < target * (1 - ROUNDING):
        return None

    if time.monotonic() < deadline and (best := _corners.best_shares(levers, aim, usable)) is not None:
        return spending(_shares.without_idle(levers, best), proven=True)

    start = _shares.greedy(levers, aim, usable, deadline)
    if start is not None and time.monotonic() >= deadline:
        start = _shares.without_idle(levers, start)
        value = aim.value(levers, start)
        # The bound is a plan that removes all risk within reach, and costs nothing.
        bound = aim.alpha * levers.removed(usable) if target is None else 0.0
        return spending(start, gap=outcome.gap(value, max(value, bound)))
    return _optimise(levers, aim, usable, start, deadline)


def _optimise(
    levers: Levers, aim: Aim, usable: Floats, start: Floats | None, deadline: float
) -> Spending | None:
    """Solve the integer program. If that is cut short, take the better of its plan and the greedy `start`."""
    # No best plan spends more than the budget, or than a plan that is known to reach the target.
    cap = aim.budget
    if aim.target is not None and start is not None:
        cap = levers.cost(start)
    # Cutting each lever off at what can be spent keeps the program's coefficients near 1.
    with np.errstate(divide="ignore", invalid="ignore"):
        most = np.where(levers.price > cap, cap / levers.price, 1) * usable
    formulation = _segments.build(levers, most)
    program, cost, removed = formulation.program, formulation.cost, formulation.removed
    every = np.arange(len(cost))

    # The budget, unless it buys everything. `cost` has each segment twice: passed, and bought in part.
    if cost.sum() / 2 > cap:
        program.row(every, cost / cap, upper=1 + ROUNDING)
    # The target.
    if aim.target is not None and aim.target > 0:
        if removed.sum() < aim.target * (1 - _OUT_OF_REACH):
            return None
        program.row(every, removed / aim.target, lower=1 - ROUNDING)

    # The first objective is what was asked for, and any second one breaks ties.
    if aim.target is not None or aim.alpha == 0:
        objectives = [-cost, removed]
    else:
        objectives = [aim.alpha * removed - (1 - aim.alpha) * cost]
        if not _spends_all(levers, aim, usable):
            objectives.append(-cost)

    def shares_of(values: Floats) -> Floats | None:
        return _shares.complete(levers, aim, *formulation.plan(values, len(usable)))

    goals = [milp.Goal(every, objective) for objective in objectives]
    result = milp.maximize(
        program, goals, deadline=deadline, accept=lambda values: shares_of(values) is not None
    )
    found = None if result.values is None else shares_of(result.values)
    if found is not None and result.status == "optimal":
        return spending(_shares.without_idle(levers, found), proven=True)

    plans = [_shares.without_idle(levers, plan) for plan in (found, start) if plan is not None]
    if not plans:
        if result.status == "infeasible":
            return None
        raise outcome.nothing_found(result.crashed)
    shares = max(plans, key=lambda plan: aim.value(levers, plan))
    value = aim.value(levers, shares)
    gap = outcome.gap(value, max(value, result.bound)) if result.bound > -math.inf else None
    return spending(shares, gap=gap, crashed=result.crashed)


def spending(
    shares: Floats, proven: bool = False, gap: float | None = None, crashed: bool = False
) -> Spending:
    """Pair shares with the hazards that have any prevention or protection."""
    prevention, protection = shares.reshape(2, -1)
    return Spending(shares, Found((prevention > 0) | (protection > 0), proven, gap, crashed))


def usable_levers(levers: Levers, locked_out: Mask) -> Floats:
    """Return 1 for each lever that a best plan may need, and 0 for the others."""
    has_effect = np.array([bool(ramps) for ramps in levers.ramps])
    usable = ~np.isnan(levers.price) & ~np.tile(locked_out, 2) & has_effect
    prevents, protects = usable.reshape(2, -1)  # These are views: changing them changes `usable`.
    prevention_cost, protection_cost = levers.price.reshape(2, -1)
    protection_ramps = levers.ramps[len(prevents) :]
    relieves = np.array(
        [any(ramp.hazard != row for ramp in ramps) for row, ramps in enumerate(protection_ramps)]
    )
    # Dominance: protection does all that prevention does, and without relief it does no more.
    protects &= relieves | ~(prevents & (prevention_cost <= protection_cost))
    prevents &= ~(protects & (protection_cost <= prevention_cost))
    return np.asarray(usable, dtype=float)


def _spends_all(levers: Levers, aim: Aim, usable: Floats) -> bool:
    """Say whether every best plan spends the whole budget, so that none is cheaper than another.

    That is so if any risk that is left can be bought down directly, and some must be left.
    """
    # The price of removing each hazard's risk with the cheaper of its own two levers.
    direct = np.where(usable > 0, levers.price, math.inf).reshape(2, -1).min(axis=0)
    risky = levers.risk > 0
    if aim.alpha != 1 or not np.isfinite(direct[risky]).all():
        return False
    # To leave no risk, a plan must pay that price for every hazard that no link can relieve in full.
    links = slice(len(usable), None)
    fully_relieved = np.isin(np.arange(len(risky)), levers.hazard[links][levers.depth[links] >= 1])
    return bool(aim.budget < direct[risky & ~fully_relieved].sum())
