"""Panels for `riskbook.register`."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cache, lru_cache, partial
from typing import Any

from riskbook._core import checks, models
from riskbook._core.checks import Labels
from riskbook.panels import _controls, _held_back, _wording
from riskbook.panels._lifting import Lifting, Setting
from riskbook.panels._panel import TIME_LIMIT, Panel, View
from riskbook.panels._wording import in_title
from riskbook.plan import Plan
from riskbook.plots import _compact, _risk_bars, _tradeoff
from riskbook.plots._theme import Drawing
from riskbook.register.internal import Problem, Register, best_plan, pose, risks_under
from riskbook.solvers.grid import total
from riskbook.tables import collected_warnings

__all__ = ["explore"]

_MOST_BARS = 12
_CHARACTERS_ACROSS = 115  # A panel is wider than a page's figure.
_REMEMBERED = 32  # Plans, for a slider that comes back to where it was.


def explore(
    source: Register,
    budget: float | None = None,
    *,
    alpha: float = 1,
    limits: Mapping[str, float] | None = None,
    overlap: str = "multiply",
    lock_in: Labels = None,
    lock_out: Labels = None,
    unit: str = "",
) -> Panel:
    """Sliders for budget and alpha, and a switch for overlap: the best plan, and what it does to each risk.

    The arguments are those of `register.solve`, and set where the controls start. `unit` names the unit
    of cost and risk.
    """
    with collected_warnings() as notices:
        problem = pose(source, None, limits, overlap)
    rules, caps = problem.rules, tuple(checks.limits(limits).items())
    words = _held_back.Words(cost_unit=unit, risk_unit=unit)

    @cache
    def under(overlap: str) -> tuple[Problem, Lifting]:
        # A plan that is known under one overlap says nothing about the other.
        posed = replace(problem, effects=replace(problem.effects, overlap=overlap))
        return posed, Lifting(rules, partial(_solve, posed))

    @lru_cache(maxsize=_REMEMBERED)
    def optimum(overlap: str, setting: Setting) -> Plan:
        return _solve(under(overlap)[0], setting, checks.deadline(TIME_LIMIT))

    def view(budget: float, alpha: float, overlap: str, **locks: Any) -> View:
        posed, lifting = under(overlap)
        setting = Setting(budget, caps, alpha=alpha, **locks)
        plan = optimum(overlap, setting)
        return View(
            _wording.decision(plan, models.named("register").verb, "treatments", unit, unit),
            [_figure(posed, plan, unit)],
            plan,
            choices=_wording.as_list(plan.chosen),
            limits=partial(_held_back.limits, lifting, setting, plan, words),
        )

    controls = {
        "budget": _controls.budget(budget, total(rules.cost)),
        "alpha": _controls.share("alpha", alpha),
        "overlap": _controls.switch("overlap", _controls.REGISTER_OVERLAPS, problem.effects.overlap),
        **_controls.locks(rules.table["option"], lock_in, lock_out),
    }
    return Panel(controls, view, notices, hint=_controls.TODINOV_ALPHA)


def _solve(problem: Problem, setting: Setting, deadline: float) -> Plan:
    """Return the best plan for a setting, without reading the register again."""
    posed = replace(problem, rules=problem.rules.under(**setting.arguments))
    return best_plan(posed, setting.alpha, None, deadline)


def _figure(problem: Problem, plan: Plan, unit: str) -> Drawing:
    """Draw the largest risks before and after a plan."""
    risks = risks_under(problem, plan.table["chosen"].to_numpy())
    traces, layout, _ = _risk_bars.bars(risks, _MOST_BARS, unit, _CHARACTERS_ACROSS)
    effect = f"removes {in_title(plan.removed_risk, unit)} for {in_title(plan.cost, unit)}"
    return _compact.drawing(traces, f"The {_tradeoff.best_name(plan)} {effect}", **layout)
