"""Panels for `riskbook.selection`."""

from collections.abc import Mapping
from functools import partial
from typing import Any

from riskbook import selection
from riskbook._core import checks, models
from riskbook._core.checks import Labels
from riskbook._core.rules import Rules
from riskbook._core.words import listed
from riskbook.errors import Infeasible
from riskbook.panels import _controls, _held_back, _wording
from riskbook.panels._lifting import Lifting, Setting
from riskbook.panels._panel import TIME_LIMIT, Panel, View, refusal
from riskbook.panels._wording import in_title, rounded
from riskbook.plan import Plan
from riskbook.plots import _tradeoff
from riskbook.selection.internal import best_plan, pose, textbook_plan
from riskbook.solvers.grid import total
from riskbook.tables import Source, collected_warnings

__all__ = ["explore"]

# Each plan on the frontier of linked options takes a solve of its own, so with many it is only sampled.
_MOST_LINKED = 15
_POINTS = 50


def explore(
    options: Source,
    budget: float | None = None,
    *,
    alpha: float = 1,
    limits: Mapping[str, float] | None = None,
    exactly_one: bool = False,
    lock_in: Labels = None,
    lock_out: Labels = None,
    unit: str = "",
) -> Panel:
    """Sliders for budget and alpha: the best plan, on the frontier beside the cost-benefit plan.

    The arguments are those of `selection.solve`, and set where the controls start. `unit` names the
    unit of cost and risk. The frontier is drawn without locks, so that their price can be seen.
    """
    settings: dict[str, Any] = {
        "limits": limits,
        "exactly_one": exactly_one,
        "time_limit": TIME_LIMIT,
        "progress": False,
    }
    with collected_warnings() as notices:
        table = selection.read(options, limits=limits)
        rules = pose(table, None, limits, exactly_one)
        independent = rules.independent
        points = None if independent or len(table) <= _MOST_LINKED else _POINTS
        try:
            plans = selection.frontier(table, points=points, **settings)
        except Infeasible as error:
            return refusal(error, notices)
    line, caps = _tradeoff.curve(plans), tuple(checks.limits(limits).items())

    def under(setting: Setting) -> Rules:
        """Apply a setting, without reading the table again."""
        return rules.under(**setting.arguments, exactly_one=exactly_one)

    def solve(setting: Setting, deadline: float) -> Plan:
        return best_plan(under(setting), setting.alpha, None, deadline)

    lifting, words = Lifting(rules, solve, plans), _held_back.Words(cost_unit=unit, risk_unit=unit)

    def view(budget: float, alpha: float, **locks: Any) -> View:
        setting = Setting(budget, caps, alpha=alpha, **locks)
        plan = solve(setting, checks.deadline(TIME_LIMIT))
        ranked = None
        if independent:
            ranked = textbook_plan(under(setting), 1, None, "cost-benefit", checks.deadline(TIME_LIMIT))
        others = {"cost-benefit plan": ranked} if ranked else {}
        effect = f"removes {in_title(plan.removed_risk, unit)} for {in_title(plan.cost, unit)}"
        title = f"The {_tradeoff.best_name(plan)} {effect}"
        figure = _tradeoff.marked(
            line, plan, budget=budget, others=others, unit=unit, title=title, compact=True
        )
        sentence = _wording.decision(plan, models.named("selection").verb, "options", unit, unit)
        return View(
            sentence + _cost_benefit_sentence(plan, ranked, unit),
            [figure],
            plan,
            choices=_wording.as_list(plan.chosen),
            limits=partial(_held_back.limits, lifting, setting, plan, words),
        )

    controls = {
        "budget": _controls.budget(budget, total(table["cost"].to_numpy())),
        "alpha": _controls.share("alpha", alpha),
        **_controls.locks(table["option"], lock_in, lock_out),
    }
    return Panel(controls, view, notices, hint=_controls.TODINOV_ALPHA)


def _cost_benefit_sentence(plan: Plan, ranked: Plan | None, unit: str) -> str:
    if ranked is None:
        return ""
    if ranked.chosen == plan.chosen:
        return "\nThe cost-benefit rule agrees."
    bought = f"{len(ranked.chosen):,} options" if _wording.as_list(ranked.chosen) else listed(ranked.chosen)
    effect = f"{rounded(ranked.removed_risk, unit)} for {rounded(ranked.cost, unit)}"
    return f"\nThe cost-benefit rule would buy {bought}: {effect}."
