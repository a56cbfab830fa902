"""The public functions on upgrades. Each checks its arguments, asks the engine, and builds the answer."""

from typing import Any

import numpy as np
import pandas as pd

from riskbook._core import checks, outcome, reasons, whatif
from riskbook._core.checks import Labels
from riskbook._core.outcome import Found
from riskbook._core.progress import stopwatch
from riskbook._core.upgrades import Aim, refuse_not_on_offer
from riskbook.errors import InputError
from riskbook.faulttree._engine._upgrades._plans import as_plan, best_plan, frontier_of
from riskbook.faulttree._engine._upgrades._problem import pose, require_upgrades
from riskbook.faulttree._input import TreeLike
from riskbook.plan import Plan


def solve(
    tree: TreeLike,
    budget: float | None = None,
    *,
    loss: float = 1,
    alpha: float = 1,
    target: float | None = None,
    lock_in: Labels = None,
    lock_out: Labels = None,
    time_limit: float | None = 60,
    progress: bool = True,
) -> Plan:
    """Choose the upgrades that maximise `alpha * removed_risk - (1 - alpha) * cost`.

    Risk is `loss` times the probability of the top event. Among equally good plans the cheapest wins.
    The plan's table is the events, and adds `new_probability`: each event's probability under the plan.

    Args:
        tree: A `Tree`, or what `read` takes. Its events have `upgraded_probability` and `upgrade_cost`.
        budget: The most that may be spent. None is no limit.
        loss: What the top event costs. With 1, risk is its probability.
        alpha: The weight on removed risk against unspent budget (α). Below 1, `loss` and cost must be
            in the same unit.
        target: Ask instead for the cheapest plan that removes at least this much risk.
        lock_in: Events that the plan must upgrade.
        lock_out: Events that it must not.
        time_limit: Seconds, after which the best plan so far comes back with its gap.
        progress: Show the time spent during a long search.

    Raises:
        InputError: The tree or an argument cannot be used, or the tree is too hard to compile in time.
        Infeasible: The locks exceed the budget, or no plan reaches the target.
    """
    deadline = checks.deadline(time_limit)
    aim = Aim(checks.alpha(alpha), checks.target(target))
    with stopwatch(progress):
        problem = require_upgrades(pose(tree, budget, loss, lock_in, lock_out, deadline=deadline))
        return best_plan(problem, aim, deadline)


def evaluate(
    tree: TreeLike,
    chosen: Plan | Labels,
    budget: float | None = None,
    *,
    loss: float = 1,
    alpha: float = 1,
    time_limit: float | None = 60,
) -> Plan:
    """Score the plan that upgrades the events `chosen` (labels, or a `Plan`), with no optimization.

    The other arguments are those of `solve`. The plan's notes say if it is over the budget.
    """
    if isinstance(chosen, Plan) and "former_event" in outcome.own_columns(chosen):
        raise InputError(
            "This plan moves parts, and upgrades none. Its table holds the events of the new tree."
        )
    problem = pose(tree, budget, loss, deadline=checks.deadline(time_limit))
    marked = checks.chosen(chosen, problem.rules.labels)
    refuse_not_on_offer("chosen", marked, problem.rules, "upgraded_probability")
    return as_plan(problem, Found(marked), checks.alpha(alpha), reasons.broken(problem.rules, marked))


def frontier(
    tree: TreeLike,
    budget: float | None = None,
    *,
    points: int | None = None,
    loss: float = 1,
    lock_in: Labels = None,
    lock_out: Labels = None,
    time_limit: float | None = 60,
    progress: bool = True,
) -> pd.DataFrame:
    """List every set of upgrades that no other beats on both cost and risk, cheapest first.

    The columns are `cost`, `removed_risk`, `chosen`, `status` and `residual_risk`. With `points=50`,
    the rows are instead the best plans at 50 evenly spaced budgets, given in a `budget` column. That is
    also what comes back, with a warning, past 5,000 plans or the time limit. Other arguments are as for
    `solve`.
    """
    deadline = checks.deadline(time_limit)
    problem = require_upgrades(pose(tree, budget, loss, lock_in, lock_out, deadline=deadline))
    return frontier_of(problem, deadline, points, progress)


def explain(
    tree: TreeLike, budget: float | None = None, *, progress: bool = True, **settings: Any
) -> pd.DataFrame:
    """Say of each upgrade whether the best plan has it, and what forcing it the other way would lose.

    `settings` are the arguments of `solve`, and `time_limit` covers all the work. The columns are:

    - `event`, `chosen`: whether the best plan upgrades it. One with no upgrade has no row.
    - `loss`: the fall in the objective (with a `target`, the rise in cost) from forcing it the other
      way. It is infinite where no plan allows that, and may be negative for an upgrade that you locked.
    - `other_cost`, `other_removed_risk`, `added`, `dropped`: the plan that would then be best.
    - `status`: "optimal" where the row is proven.
    """
    return whatif.explain(_ask(tree, budget, settings), progress)


def alternatives(
    tree: TreeLike, budget: float | None = None, count: int = 5, *, progress: bool = True, **settings: Any
) -> pd.DataFrame:
    """List the `count` best distinct plans, the optimum first.

    `settings` are the arguments of `solve`, and `time_limit` covers all the work. Besides the columns
    of `frontier`, each row has its `loss` against the optimum (as in `explain`) and the labels `added`
    to it and `dropped` from it. Its `status` is "optimal" if its rank is proven.
    """
    return whatif.alternatives(_ask(tree, budget, settings), count, progress)


def _ask(tree: TreeLike, budget: float | None, settings: dict[str, Any]) -> whatif.Question:
    """Put the question that `explain` and `alternatives` answer by solving again with other locks."""
    checks.refuse_unknown(settings, solve)
    deadline = checks.deadline(settings.get("time_limit", 60))
    problem = require_upgrades(pose(tree, budget, **checks.accepted(pose, settings), deadline=deadline))
    start = as_plan(problem, Found(np.zeros_like(problem.rules.locked_in)), 1).residual_risk or 0
    settings = settings | {"time_limit": checks.remaining(deadline)}  # Compiling the tree has used some.
    return whatif.ask_of_upgrades(solve, problem.tree, budget, problem.rules, settings, start)
