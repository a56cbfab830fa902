"""The frontier of cost against removed risk, traced in the same way for every model."""

import math
import time
from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from riskbook._core import checks
from riskbook._core.progress import progress_bar
from riskbook._core.rules import Rules
from riskbook.errors import Infeasible, InputError
from riskbook.plan import Plan
from riskbook.solvers.grid import Grid, total
from riskbook.tables import warn, worded

MOST_PLANS = 5_000
_FALLBACK_POINTS = 50
_TIME_FOR_WHOLE = 0.75  # The rest of the time is kept back for the budgets that stand in for the whole.
_TIME_SHARES = 3  # Most solves end early, so each may take this many even shares of the time left.
_OVERTIME = 1.0  # Seconds past the time limit in which further budgets still get a first plan.

# (budget, deadline) -> the cheapest plan that removes most
PlanWithin = Callable[[float | None, float], Plan]
Whole = Callable[[float], pd.DataFrame | None]  # deadline -> the whole frontier, or None if out of reach


def trace(
    plan_within: PlanWithin,
    whole: Whole | None,
    budget: float | None,
    *,
    points: int | None,
    deadline: float,
    progress: bool,
    least_cost: Callable[[], float] = lambda: 0.0,
) -> pd.DataFrame:
    """Return the whole frontier where it can be had, else the best plan at evenly spaced budgets.

    `whole` is None for a continuous frontier. `least_cost` gives the cost of the cheapest plan that
    keeps the rules, where the budgets start.
    """
    if points is not None:
        points = checks.whole("points", points, 2, MOST_PLANS)
    else:
        found = whole(time.monotonic() + _TIME_FOR_WHOLE * checks.remaining(deadline)) if whole else None
        if found is not None:
            return found
        points = _FALLBACK_POINTS
        reason = f"has over {MOST_PLANS:,} plans or takes too long" if whole else "is continuous"
        advice = worded(" Set points= to choose their number.", form="")
        warn(
            f"The whole frontier {reason}, so this is the best plan at each of {points} evenly spaced "
            f"budgets.{advice}"
        )
    return _sample(plan_within, least_cost, budget, points, deadline, progress)


def of_upgrades(
    plan_under: Callable[[Rules, float], Plan],
    whole: Whole,
    rules: Rules,
    *,
    points: int | None,
    deadline: float,
    progress: bool,
) -> pd.DataFrame:
    """As `trace`, for upgrades. No rule links them, so the cheapest plan is just what is locked in.

    `plan_under(rules, deadline)` gives the best plan under rules that differ only in their budget.
    """
    return trace(
        lambda budget, until: plan_under(replace(rules, budget=budget), until),
        whole,
        rules.budget,
        points=points,
        deadline=deadline,
        progress=progress,
        least_cost=lambda: total(rules.cost[rules.locked_in], rules.budget),
    )


def walk(
    plan_within: PlanWithin, costs: Grid, budget: float | None, deadline: float, progress: bool
) -> pd.DataFrame | None:
    """Find the whole frontier by solving again just below each plan's cost (the ε-constraint method).

    None means that it has too many plans, or that time ran out.
    """
    rows: list[dict[str, Any]] = []
    with progress_bar(None, "plans", progress) as bar:
        while budget is None or budget >= 0:
            if len(rows) >= MOST_PLANS or time.monotonic() >= deadline:
                return None
            try:
                plan = plan_within(budget, deadline)
            except Infeasible:
                # Below the cheapest plan that keeps the rules, the frontier has ended.
                if not rows:
                    raise
                break
            except InputError:
                # Past the deadline, this only says that no plan was found in time.
                if time.monotonic() < deadline:
                    raise
                return None
            if plan.status != "optimal":
                return None
            rows.append(row(plan))
            budget = costs.below(plan.cost)
            bar.update()
    return pd.DataFrame(rows[::-1])


def row(plan: Plan) -> dict[str, Any]:
    """Return a plan as a row of a table of plans."""
    fields = {
        "cost": plan.cost,
        "removed_risk": plan.removed_risk,
        "chosen": plan.chosen,
        "status": plan.status,
    }
    return fields if plan.residual_risk is None else fields | {"residual_risk": plan.residual_risk}


def table(plans: Iterable[Plan]) -> pd.DataFrame:
    """Return plans as the rows of a frontier."""
    return pd.DataFrame([row(plan) for plan in plans])


def _sample(
    plan_within: PlanWithin,
    least_cost: Callable[[], float],
    budget: float | None,
    points: int,
    deadline: float,
    progress: bool,
) -> pd.DataFrame:
    """Return the best plan at each of `points` evenly spaced budgets."""

    def own_deadline(solves_left: int) -> float:
        return time.monotonic() + checks.remaining(deadline) * min(1, _TIME_SHARES / solves_left)

    # Step 1: space the budgets from the least cost to the top. 15 digits make 0.30000000000000004 into 0.3.
    plan = plan_within(budget, own_deadline(points))
    top = plan.cost if budget is None else budget
    least = min(least_cost(), plan.cost)
    inner = [float(f"{cap:.15g}") for cap in np.linspace(least, top, points)[1:-1]]
    budgets = [least, *(min(max(cap, least), top) for cap in inner), top]

    # Step 2: solve from the top down. A plan stays the best for as long as it fits.
    found: dict[int, dict[str, Any]] = {}
    due = points
    with progress_bar(points, "budgets", progress) as bar:
        for place in reversed(range(points)):
            if plan.cost > budgets[place] and place <= due:
                began = time.monotonic()
                plan = plan_within(budgets[place], own_deadline(place + 1))
                due = _next_due(place, began, deadline)
            if plan.cost <= budgets[place] or place == 0:
                found[place] = row(plan)
            bar.update()

    # Step 3: where a search was skipped or cut short, the plan for less money may do better.
    rows = [found[0]]
    for place in range(1, points):
        own, below = found.get(place), rows[-1]
        if own is None or (own["status"] != "optimal" and below["removed_risk"] > own["removed_risk"]):
            own = below | {"status": "feasible"}
        rows.append(own)
    return pd.DataFrame(rows).assign(budget=np.array(budgets, dtype=float))


def _next_due(place: int, began: float, deadline: float) -> int:
    """Return the place of the next budget to solve. Past the deadline, skip as many as overtime demands."""
    now = time.monotonic()
    if now <= deadline or now == began:
        return place
    solves_in_overtime = (deadline + _OVERTIME - now) / (now - began)
    return place - math.ceil(place / max(solves_in_overtime, 1))
