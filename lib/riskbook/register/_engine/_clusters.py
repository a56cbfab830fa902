"""A shortcut past the integer program, for a register that falls apart into small clusters.

Two treatments are in the same *cluster* if they act on the same risk, or if a rule ties them together,
directly or through others. Clusters share nothing but the budget, so:

1. Try every subset of each cluster. Those that keep the rules, and that no cheaper one matches, are its menu.
2. Take one subset from each menu, within the budget. That is a multiple-choice knapsack.
"""

from dataclasses import replace

import numpy as np

from riskbook._core.outcome import Found
from riskbook._core.rules import neighbours, reached
from riskbook.register._engine._problem import Problem, Score
from riskbook.solvers.arrays import Floats, Indices, Mask, all_subsets
from riskbook.solvers.knapsack import multiple_choice
from riskbook.solvers.knapsack.multiple_choice import Menu
from riskbook.solvers.products import log_of_product

# Past any of these, the integer program is likely to be the faster.
LARGEST_CLUSTER = 14  # Treatments.
_MOST_TREATMENTS = 1_000
_MOST_SUBSETS = 200_000  # Of all clusters together.
_MOST_PAIRS = 1_000_000  # That the knapsack's dynamic program looks at.


def most_valuable(problem: Problem, deadline: float) -> Found | None:
    """Return the proven best plan, or None to leave the problem to the integer program."""
    rules = problem.rules
    if rules.limits or len(problem.cost) > _MOST_TREATMENTS:
        return None
    clusters = _clusters(problem)
    sizes = [len(rows) for rows in clusters]
    if max(sizes) > LARGEST_CLUSTER or sum(2**size for size in sizes) > _MOST_SUBSETS:
        return None

    # The money to spend, in the whole units of `problem.cost`.
    money = int(problem.cost.sum())
    if rules.caps:
        money = min(money, rules.caps[0].in_units(rules.possible)[1])

    # Step 1. A menu starts at a cost of 0, so what its cheapest subset costs is paid in advance.
    menus, subsets_on_menu = [], []
    for rows in clusters:
        subsets = _allowed_subsets(problem, rows)
        if not subsets.size:
            return None
        cost, value = problem.cost[rows] @ subsets, -_regrets(problem, rows, subsets)
        kept = multiple_choice.undominated(cost, value)
        money -= int(cost.min())
        menus.append(Menu(cost[kept] - cost.min(), value[kept]))
        subsets_on_menu.append(subsets[:, kept])

    # Step 2. Plans that fall short of the best only by rounding are kept, as one of them may be cheaper.
    relaxed = multiple_choice.relax(menus, money) if money >= 0 else None
    if relaxed is None:
        return None
    relaxed = replace(relaxed, value=relaxed.value - problem.slack(-relaxed.value))
    sums = multiple_choice.combine(menus, money, deadline, relaxed, _MOST_PAIRS)
    if sums is None:
        return None

    def plan_at(place: int) -> Score:
        chosen = np.zeros(len(problem.cost), dtype=bool)
        items = sums.items(np.array([place]))[0]
        for rows, subsets, item in zip(clusters, subsets_on_menu, items, strict=True):
            chosen[rows] = subsets[:, item]
        return problem.score(chosen)

    # The totals rise in cost and value. Go back from the last, for as long as they tie with it.
    best = cheapest = plan_at(len(sums.cost) - 1)
    for place in reversed(range(len(sums.cost) - 1)):
        cheaper = plan_at(place)
        if cheaper.worse_than(best):
            break
        cheapest = cheaper
    return Found(cheapest.chosen, proven=True) if rules.allows(cheapest.chosen) else None


def _clusters(problem: Problem) -> list[Indices]:
    """Return the treatments of each cluster, in rising order: the connected components of a graph."""
    # Join each treatment to the next one of the same risk, and to the next one in the same rule.
    factors = problem.factors
    same_risk = factors.product[:-1] == factors.product[1:]
    joins = [np.column_stack([factors.switch[:-1], factors.switch[1:]])[same_risk]]
    for block in problem.rules.links:
        joins.append(np.column_stack([block.rows[:, :-1].ravel(), block.rows[:, 1:].ravel()]))
    pairs = np.concatenate(joins)
    joined_to = neighbours(np.concatenate([pairs, pairs[:, ::-1]]))

    clusters, treatments = [], np.arange(len(problem.cost))
    waiting = np.ones(len(treatments), dtype=bool)
    while waiting.any():
        members = reached(treatments == waiting.argmax(), joined_to)
        clusters.append(treatments[members])
        waiting &= ~members
    return clusters


def _allowed_subsets(problem: Problem, rows: Indices) -> Mask:
    """Return the subsets of a cluster that keep the rules, as a mask by treatment and subset."""
    rules = problem.rules
    subsets = all_subsets(len(rows))
    allowed = subsets[rules.forced[rows]].all(axis=0) & ~subsets[~rules.possible[rows]].any(axis=0)
    for block in rules.links:
        own = block.rows[_is_among(block.rows[:, 0], rows)]
        if len(own):
            allowed &= block._replace(rows=np.searchsorted(rows, own)).kept_by(subsets).all(axis=0)
    return np.asarray(subsets[:, allowed])


def _regrets(problem: Problem, rows: Indices, subsets: Mask) -> Floats:
    """Return each subset's part in the regret. This is `Problem.score`, for many plans of one cluster."""
    worth, factors = problem.worth[rows, None], problem.factors
    regrets: Floats = (np.abs(worth) * (subsets != (worth > 0))).sum(axis=0)
    for risk in np.unique(factors.product[_is_among(factors.switch, rows)]):
        own = factors.product == risk
        # By factor and subset. A factor that is off is 1, whose logarithm is 0.
        logs = np.where(subsets[np.searchsorted(rows, factors.switch[own])], factors.log[own, None], 0)
        with np.errstate(over="ignore"):
            share = np.exp(log_of_product(logs, problem.best_only, axis=0))
            regrets += problem.size[risk] * np.maximum(share - problem.least[risk], 0)
    return regrets


def _is_among(treatments: Indices, rows: Indices) -> Mask:
    """Mark the treatments that are in a cluster. For so few rows, this is quicker than `np.isin`."""
    return np.asarray((treatments[:, None] == rows).any(axis=1))
