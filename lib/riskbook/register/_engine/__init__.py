"""The fast exact method behind `register.solve`.

Where no risk has several treatments, what they remove adds up, and `riskbook._core.additive` solves the
problem just as it does for `selection`. Otherwise:

    _problem.py    the objective as arrays, and how two plans compare
    _clusters.py   a shortcut for most real registers, whose treatments overlap only in small clusters
    _greedy.py     a quick plan to start from, and the dropping of idle treatments
    _program.py    the integer program for all others, around `riskbook.solvers.products`
    _exact.py      the solves that prove a plan best, and cheapest among equals
"""

from fractions import Fraction

import pandas as pd

from riskbook._core import additive
from riskbook._core.outcome import Found
from riskbook._core.rules import Rules
from riskbook.register._effects import Effects
from riskbook.register._engine import _clusters, _exact
from riskbook.register._engine._problem import Problem, added_up

__all__ = ["adds_up", "search", "whole_frontier"]


def adds_up(effects: Effects) -> bool:
    """Say whether a plan removes the sum of what its treatments remove alone."""
    return not effects.overlapping.any()


def search(
    effects: Effects, rules: Rules, alpha: Fraction, target: float | None, deadline: float
) -> Found | None:
    """Maximise the weighted objective, or reach a `target` at least cost. None means that no plan exists."""
    if adds_up(effects):
        return additive.search(added_up(effects), rules, alpha, target, deadline)
    if target is None and alpha > 0:
        problem = Problem(effects, rules, float(alpha))
        return _clusters.most_valuable(problem, deadline) or _exact.most_valuable(problem, deadline)
    return _exact.cheapest(effects, rules, target, deadline)


def whole_frontier(effects: Effects, rules: Rules, deadline: float) -> pd.DataFrame | None:
    """List the plans that no other beats, for treatments that add up and share only a budget.

    None means that they are not of that kind, that there are no plans or too many, or that time ran out.
    """
    if not (adds_up(effects) and rules.independent):
        return None
    return additive.whole_frontier(added_up(effects), rules, deadline)
