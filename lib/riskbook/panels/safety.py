"""Panels for `riskbook.safety`."""

from collections.abc import Mapping
from dataclasses import replace
from functools import lru_cache, partial
from typing import Any

import numpy as np
import pandas as pd

from riskbook import safety
from riskbook._core import checks, models
from riskbook._core.checks import Labels
from riskbook.errors import InputError
from riskbook.panels import _controls, _held_back, _wording
from riskbook.panels._lifting import Lifting, Setting
from riskbook.panels._panel import TIME_LIMIT, Panel, View
from riskbook.plan import Plan
from riskbook.plots import _safety_bars
from riskbook.safety.internal import (
    OBJECTIVES,
    OVERLAPS,
    Problem,
    SystemLike,
    Tolerable,
    best_plan,
    cells_per_plan,
    effects_of,
    pose,
)
from riskbook.solvers.grid import total
from riskbook.tables import collected_warnings

__all__ = ["explore"]

_QUICK_SEARCH = 4_000_000  # Up to this much work, trying every plan is quicker than an integer program.
_HALF_LIVES = 3  # The horizon's slider spans this many of the longest half-life.
_LEAST_STEPS = 20  # Its step is the largest power of ten that gives this many.
_OBJECTIVES = dict(zip(("least EF", "least cost", "least risk left"), OBJECTIVES, strict=True))
_BETTER = {"efficacy": "a lower EF", "cost": "a cheaper plan", "residual": "a better plan"}


def explore(
    system: SystemLike,
    budget: float | None = None,
    *,
    appetite: float | None = None,
    objective: str = "efficacy",
    size: int | None = None,
    overlap: str = "add",
    tolerable: Tolerable = 0,
    reference_demand: float | None = None,
    horizon: float = 0,
    limits: Mapping[str, float] | None = None,
    costs: Mapping[str, Any] | None = None,
    lock_in: Labels = None,
    lock_out: Labels = None,
    unit: str = "",
) -> Panel:
    """Sliders for appetite and budget: the best plan, and what it does for each hazard and source.

    The arguments are those of `safety.solve`, and set where the controls start. Measures with a
    half-life add a slider for the horizon. `unit` names the unit of cost.

    `costs` adds a switch between named sets of costs, as in `{"quoted": "cost", "feared": [3, 5, 9]}`.
    Each is a column of the measures, a list in their order, or a mapping from their labels.
    """
    objective = checks.one_of("objective", objective, OBJECTIVES)
    with collected_warnings() as notices:
        initial = pose(
            system,
            appetite=appetite,
            objective=objective,
            overlap=overlap,
            horizon=horizon,
            size=size,
            tolerable=tolerable,
            reference_demand=reference_demand,
            limits=limits,
        )
        checks.locks(lock_in, lock_out, initial.rules.labels)
        cost_sets = {name: _with_costs(initial.system, name, given) for name, given in (costs or {}).items()}
    small = 2 ** len(initial.cost) * cells_per_plan(initial) <= _QUICK_SEARCH
    method = "search" if small or initial.interactions else "exact"
    caps = tuple(checks.limits(limits).items())

    @lru_cache(maxsize=16)
    def posed(objective: str, overlap: str, costs: str | None, horizon: float) -> tuple[Problem, Lifting]:
        """Apply the controls that change the problem itself, and not just its limits."""
        problem = replace(initial.at_horizon(horizon), overlap=overlap)
        if costs is not None:
            problem = _with_measures(problem, cost_sets[costs])

        def solve(setting: Setting, deadline: float) -> Plan:
            return best_plan(_under(problem, setting), objective, method, deadline)

        return problem, Lifting(problem.rules, solve, minimise=True)

    def view(
        objective: str,
        overlap: str,
        budget: float,
        costs: str | None = None,
        horizon: float = horizon,
        **rest: Any,
    ) -> View:
        """Solve and draw for the controls as they stand."""
        problem, lifting = posed(objective, overlap, costs, horizon)
        setting = Setting(budget, caps, size=initial.size, **rest)
        problem = _under(problem, setting)
        plan = best_plan(problem, objective, method, checks.deadline(TIME_LIMIT))
        effects = effects_of(problem, plan)
        sentence = _wording.decision(plan, models.named("safety").verb, "measures", cost_unit=unit)
        if objective == "efficacy":
            sentence += f" Its EF is {_wording.rounded(plan.objective)}."
        figure = _safety_bars.side_by_side(
            _safety_bars.hazards(effects), _safety_bars.sources(effects), _safety_bars.verdict(effects)
        )
        words = _held_back.Words(better=_BETTER[objective], cost_unit=unit)
        return View(
            sentence,
            [figure],
            plan,
            choices=_wording.as_list(plan.chosen),
            limits=partial(_held_back.limits, lifting, setting, plan, words),
        )

    # The budget's slider reaches the cost of every measure, in the dearest set of costs.
    dearest = max(
        (total(table["cost"].to_numpy()) for table in cost_sets.values()), default=total(initial.cost)
    )
    controls = {
        "appetite": _controls.share("appetite", initial.appetite),
        "budget": _controls.budget(budget, dearest),
        "objective": _controls.switch("objective", _OBJECTIVES, objective),
        "overlap": _controls.switch("overlap", OVERLAPS, overlap),
    }
    if cost_sets:
        controls["costs"] = _controls.switch("costs", list(cost_sets), next(iter(cost_sets)))
    if longest := _longest_half_life(initial.system.measures):
        top = max(_HALF_LIVES * longest, horizon)
        step = 10 ** np.floor(np.log10(top / _LEAST_STEPS))
        controls["horizon"] = _controls.slider("horizon", horizon, 0, top, step)
    for name in controls.keys() & {"objective", "overlap", "costs"}:
        _controls.narrow(controls[name], 280, 110)
    controls |= _controls.locks(initial.rules.labels, lock_in, lock_out)
    return Panel(controls, view, notices, hint=_controls.GILL_ALPHA)


def _under(problem: Problem, setting: Setting) -> Problem:
    """Apply a setting, without checking the tables again."""
    rules = problem.rules.under(**setting.arguments)
    return replace(problem, rules=rules, appetite=setting.appetite, size=setting.size)


def _with_measures(problem: Problem, measures: pd.DataFrame) -> Problem:
    """Put in the same measures at other costs."""
    rules = replace(problem.rules, table=measures, cost=measures["cost"].to_numpy())
    return replace(problem, system=replace(problem.system, measures=measures), rules=rules)


def _with_costs(system: safety.System, name: str, given: Any) -> pd.DataFrame:
    """Return the measures with another set of costs, checked."""
    measures = system.measures
    if isinstance(given, str):
        given = measures[checks.one_of(f'The column for the costs "{name}"', given, list(measures.columns))]
    # A Series with the table's own index is in its order already. Any other is keyed by label.
    if isinstance(given, Mapping | pd.Series) and not measures.index.equals(getattr(given, "index", None)):
        by_label = {str(label): cost for label, cost in given.items()}
        checks.mask(f'costs "{name}"', by_label, measures["measure"])
        given = [by_label.get(label) for label in measures["measure"]]
    if np.shape(given) != (len(measures),):
        raise InputError(f'costs "{name}" must give one cost for each of the {len(measures):,} measures.')
    return safety.read(replace(system, measures=measures.assign(cost=list(given)))).measures


def _longest_half_life(measures: pd.DataFrame) -> float:
    return float(measures["half_life"].fillna(0).max()) if "half_life" in measures else 0
