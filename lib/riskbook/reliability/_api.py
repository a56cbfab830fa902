"""The public functions on upgrades. Each checks its arguments, asks the engine, and builds the answer."""

from dataclasses import replace
from typing import Any

import pandas as pd

from riskbook._core import checks, frontiers, outcome, reasons, whatif
from riskbook._core.checks import Labels
from riskbook._core.outcome import Found
from riskbook._core.progress import stopwatch
from riskbook._core.upgrades import refuse_not_on_offer
from riskbook.errors import InputError
from riskbook.plan import Plan
from riskbook.reliability._engine._plans import as_plan, best_plan, risks, whole_frontier
from riskbook.reliability._engine._problem import Aim, pose, require_upgrades
from riskbook.tables import Source


def solve(
    system: Source,
    budget: float | None = None,
    *,
    need: int = 1,
    loss: float = 1,
    alpha: float = 1,
    target: float | None = None,
    lock_in: Labels = None,
    lock_out: Labels = None,
    time_limit: float | None = 60,
    progress: bool = True,
) -> Plan:
    """Choose the upgrades that maximise `alpha * removed_risk - (1 - alpha) * cost`.

    Risk is `loss` times the chance that the system fails. Among equally good plans the cheapest wins.
    The plan's table adds `new_reliability`, which is each component's reliability under the plan.

    Args:
        system: A DataFrame or a path, as for `read`, with `upgraded_reliability` and `upgrade_cost`.
        budget: The most that may be spent. None is no limit.
        need: How many branches must work.
        loss: What a failure of the system costs. With 1, risk is the chance of failure.
        alpha: The weight on removed risk against unspent budget (α). Below 1, `loss` and cost must be
            in the same unit.
        target: Ask instead for the cheapest plan that removes at least this much risk.
        lock_in: Components that the plan must upgrade.
        lock_out: Components that it must not.
        time_limit: Seconds, after which the best plan so far comes back with its gap.
        progress: Show the time spent during a long search.

    Raises:
        InputError: The table or an argument cannot be used.
        Infeasible: The locks exceed the budget, or no plan reaches the target.
    """
    deadline = checks.deadline(time_limit)
    aim = Aim(checks.alpha(alpha), checks.target(target))
    problem = require_upgrades(pose(system, budget, need, loss, lock_in, lock_out))
    with stopwatch(progress):
        return best_plan(problem, aim, deadline)


def evaluate(
    system: Source,
    chosen: Plan | Labels,
    budget: float | None = None,
    *,
    need: int = 1,
    loss: float = 1,
    alpha: float = 1,
) -> Plan:
    """Score the plan that upgrades the components `chosen` (labels, or a `Plan`), with no optimization.

    The other arguments are those of `solve`. The plan's notes say if it is over the budget.
    """
    if isinstance(chosen, Plan) and "former_branch" in outcome.own_columns(chosen):
        raise InputError("This plan moves components, and upgrades none. Its table is the new system.")
    problem = pose(system, budget, need, loss)
    marked = checks.chosen(chosen, problem.rules.labels)
    refuse_not_on_offer("chosen", marked, problem.rules, "upgraded_reliability")
    return as_plan(problem, Found(marked), checks.alpha(alpha), reasons.broken(problem.rules, marked))


def frontier(
    system: Source,
    budget: float | None = None,
    *,
    points: int | None = None,
    need: int = 1,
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
    problem = require_upgrades(pose(system, budget, need, loss, lock_in, lock_out))
    return frontiers.of_upgrades(
        lambda rules, until: best_plan(replace(problem, rules=rules), Aim(), until),
        lambda until: whole_frontier(problem, until),
        problem.rules,
        points=points,
        deadline=deadline,
        progress=progress,
    )


def explain(
    system: Source, budget: float | None = None, *, progress: bool = True, **settings: Any
) -> pd.DataFrame:
    """Say of each upgrade whether the best plan has it, and what forcing it the other way would lose.

    `settings` are the arguments of `solve`, and `time_limit` covers all the work. The columns are:

    - `component`, `chosen`: whether the best plan upgrades it. One with no upgrade has no row.
    - `loss`: the fall in the objective (with a `target`, the rise in cost) from forcing it the other
      way. It is infinite where no plan allows that, and may be negative for an upgrade that you locked.
    - `other_cost`, `other_removed_risk`, `added`, `dropped`: the plan that would then be best.
    - `status`: "optimal" where the row is proven.
    """
    return whatif.explain(_ask(system, budget, settings), progress)


def alternatives(
    system: Source, budget: float | None = None, count: int = 5, *, progress: bool = True, **settings: Any
) -> pd.DataFrame:
    """List the `count` best distinct plans, the optimum first.

    `settings` are the arguments of `solve`, and `time_limit` covers all the work. Besides the columns
    of `frontier`, each row has its `loss` against the optimum (as in `explain`) and the labels `added`
    to it and `dropped` from it. Its `status` is "optimal" if its rank is proven.
    """
    return whatif.alternatives(_ask(system, budget, settings), count, progress)


def _ask(system: Source, budget: float | None, settings: dict[str, Any]) -> whatif.Question:
    """Put the question that `explain` and `alternatives` answer by solving again with other locks."""
    problem = pose(system, budget, **checks.accepted(pose, settings))
    _, start = risks(problem, problem.start)
    return whatif.ask_of_upgrades(solve, problem.rules.table, budget, problem.rules, settings, start)
