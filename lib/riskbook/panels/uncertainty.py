"""A panel for `riskbook.uncertainty`: the plan that is best in the bad years."""

from collections.abc import Mapping
from functools import lru_cache, partial
from typing import Any

import pandas as pd

from riskbook._core import checks, models
from riskbook._core.checks import Labels
from riskbook.panels import _controls, _held_back, _wording
from riskbook.panels._controls import REGISTER_OVERLAPS
from riskbook.panels._lifting import Lifting, Setting
from riskbook.panels._panel import TIME_LIMIT, Panel, View
from riskbook.plan import Plan
from riskbook.plots import _compact, _loss_curves
from riskbook.plots._theme import Drawing
from riskbook.register.internal import Register
from riskbook.solvers.grid import total
from riskbook.tables import collected_warnings
from riskbook.uncertainty import Losses
from riskbook.uncertainty.internal import Study, Tolerance, pose, read_tolerance

__all__ = ["explore"]

_REMEMBERED = 32  # Plans, for a slider that comes back to where it was.
# Pixels. The three controls share one row, which leaves a laptop's window room for the notes.
_WIDTHS, _LABEL_WIDTH = {"budget": 330, "aversion": 270, "overlap": 305}, 60


def explore(
    source: Register,
    budget: float | None = None,
    *,
    aversion: float = 1,
    level: float = 0.95,
    years: int = 10_000,
    seed: int = 0,
    tolerance: Tolerance | None = None,
    limits: Mapping[str, float] | None = None,
    overlap: str = "multiply",
    lock_in: Labels = None,
    lock_out: Labels = None,
    unit: str = "",
) -> Panel:
    """Sliders for budget and aversion: the cautious plan, and its loss exceedance curve.

    The curves of the plan that is best on average, and of doing nothing, are drawn beside it. The arguments
    are those of `uncertainty.cautious`, and set where the controls start. `tolerance` is a curve to hold
    the plan against, as in `Losses.against`, and `unit` names the unit of cost and loss.
    """
    overlap = checks.one_of("overlap", overlap, REGISTER_OVERLAPS.values())
    posed = partial(pose, level=level, years=years, seed=seed, limits=limits)
    with collected_warnings() as notices:
        # A study simulates its years when they are first needed. All positions of the sliders share them.
        studies = {way: posed(source, overlap=way).for_many_solves() for way in REGISTER_OVERLAPS.values()}
        tolerated = None if tolerance is None else read_tolerance(tolerance)
    rules, caps = studies[overlap].problem.rules, tuple(checks.limits(limits).items())
    words = _held_back.Words(cost_unit=unit, risk_unit=unit, by_removed_risk=False)

    @lru_cache(maxsize=_REMEMBERED)
    def lifting(overlap: str, aversion: float) -> Lifting:
        """A plan that is best at one aversion says nothing about another."""
        return Lifting(rules, partial(_search, studies[overlap], aversion), minimise=True)

    @lru_cache(maxsize=_REMEMBERED)
    def best_on_average(overlap: str, setting: Setting) -> Plan:
        return _search(studies[overlap], 0, setting, checks.deadline(TIME_LIMIT))

    def view(budget: float, aversion: float, overlap: str, **locks: Any) -> View:
        setting, study = Setting(budget, caps, **locks), studies[overlap]
        plan = study.under(**setting.arguments).best_plan(aversion, TIME_LIMIT)
        usual = plan if aversion == 0 else best_on_average(overlap, setting)
        own, on_average = study.losses(plan.chosen), study.losses(usual.chosen)
        curves = {
            _name("cautious plan", plan): own,
            _name("best on average", usual): on_average,
            "doing nothing": study.losses(()),
        }
        sentences = [
            _decision(plan, own, unit),
            _verdict(own, tolerated),
            _comparison(plan, usual, on_average, unit),
        ]
        return View(
            " ".join(filter(None, sentences)),
            [_figure(curves, study.losses(tuple(rules.labels)), tolerated, unit)],
            plan,
            choices=_wording.as_list(plan.chosen),
            limits=partial(_held_back.limits, lifting(overlap, aversion), setting, plan, words),
        )

    controls = {
        "budget": _controls.budget(budget, total(rules.cost)),
        "aversion": _controls.share("aversion", aversion),
        "overlap": _controls.switch("overlap", REGISTER_OVERLAPS, overlap),
        **_controls.locks(rules.table["option"], lock_in, lock_out),
    }
    for name, width in _WIDTHS.items():
        _controls.narrow(controls[name], width, _LABEL_WIDTH)
    worst = _loss_curves.worst_years(studies[overlap].level)
    hint = f"Aversion is the weight on bad years: at 0 all years count alike, and at 1 only the {worst}."
    return Panel(controls, view, notices, hint=hint)


def _search(study: Study, aversion: float, setting: Setting, deadline: float) -> Plan:
    """Return the best plan for a setting, without scoring it on fresh years."""
    return study.under(**setting.arguments).search(aversion, deadline)


def _name(name: str, plan: Plan) -> str:
    """Name a plan in the legend, and say so if it is not proven best."""
    return name if plan.status == "optimal" else f"{name} (unproven)"


def _decision(plan: Plan, losses: Losses, unit: str) -> str:
    """Say what a plan buys, and what it then loses in a bad year and on average."""
    verb, bought = models.named("register").verb, _wording.named(plan.chosen, "treatments")
    tail_mean, mean = _estimate(losses.tail_mean, unit), _estimate(losses.mean, unit)
    worst = _loss_curves.worst_years(losses.level)
    return (
        f"{verb} {bought} for {_wording.rounded(plan.cost, unit)}: "
        f"the mean loss is {tail_mean} in the {worst}, and {mean} over all years."
    )


def _verdict(losses: Losses, tolerance: pd.DataFrame | None) -> str:
    """Say how a plan fares against the tolerance, if there is one."""
    return "" if tolerance is None else f"That is {_loss_curves.against_tolerance(losses, tolerance)}."


def _comparison(plan: Plan, usual: Plan, losses: Losses, unit: str) -> str:
    """Give the same two figures for the `usual` plan, which is the best on average."""
    best = "best on average" if usual.status == "optimal" else "the best found on average"
    if plan.chosen == usual.chosen:
        return f"This plan is also {best}."
    tail_mean, mean = _estimate(losses.tail_mean, unit), _estimate(losses.mean, unit)
    return f"The plan that is {best} loses {tail_mean} and {mean}."


def _estimate(value: float, unit: str) -> str:
    """Write a simulated amount to three digits, as its further digits are luck."""
    return _wording.rounded(float(f"{value:.3g}"), unit)


def _figure(
    curves: Mapping[str, Losses], everything: Losses, tolerance: pd.DataFrame | None, unit: str
) -> Drawing:
    """Draw the curves, on an axis that reaches from buying `everything` to doing nothing."""
    traces, layout = _loss_curves.curves(curves, tolerance, unit, room_for=[everything])
    title = _loss_curves.finding(curves, None, partial(_estimate, unit=unit))
    return _compact.drawing(traces, title, **layout)
