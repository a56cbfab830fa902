"""Why this plan, and what else is nearly as good. Any model's `solve` answers, through its locks."""

import itertools
import math
import time
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from riskbook._core import checks, frontiers
from riskbook._core.progress import progress_bar
from riskbook._core.rules import Rules
from riskbook.errors import Infeasible, InputError
from riskbook.plan import Plan
from riskbook.solvers.grid import decimal
from riskbook.tables import collected_warnings, warn, worded

Locks = dict[str, bool]  # Whether each locked label is in.
Score = Callable[[Plan], Fraction]  # Higher is better.
Extra = Callable[[int, Plan, Plan | None], dict[str, Any]]  # (row, best plan, other plan) -> more columns

# What `explain` says of a choice that the time limit left untried.
_UNTRIED: dict[str, Any] = {
    "loss": math.nan,
    "other_cost": math.nan,
    "other_removed_risk": math.nan,
    "added": (),
    "dropped": (),
    "status": "feasible",
}


@dataclass(frozen=True)
class Question:
    """One problem, which can be solved again and again under other locks."""

    solver: Callable[..., Plan]
    labels: "pd.Series[str]"
    locks: Locks
    score: Score
    deadline: float

    def solve(self, locks: Locks) -> Plan:
        """Return the best plan under `locks`."""
        with collected_warnings():  # They were given when the input was read.
            return self.solver(
                lock_in=[label for label, inside in locks.items() if inside],
                lock_out=[label for label, inside in locks.items() if not inside],
                time_limit=checks.remaining(self.deadline),
            )

    def attempt(self, locks: Locks) -> tuple[Plan | None, bool]:
        """Return the best plan under `locks`, if there is one, and whether that answer is proven."""
        if time.monotonic() >= self.deadline:
            return None, False
        try:
            plan = self.solve(locks)
        except Infeasible:
            return None, True
        except InputError:  # The input has passed once, so this is a search that found nothing.
            if time.monotonic() < self.deadline:
                raise
            return None, False
        return plan, plan.status == "optimal"


def ask(
    solve: Callable[..., Plan],
    inputs: object,
    budget: float | None,
    labels: "pd.Series[str]",
    settings: Mapping[str, Any],
    score: Score | None = None,
) -> Question:
    """Pose `solve(inputs, budget, **settings)`, in which `labels` are what can be chosen.

    Plans are scored by their objective, or with a target by their cost, unless `score` says otherwise.
    """
    checks.refuse_unknown(settings, solve)
    rest = {**settings, **checks.accepted(solve, {"progress": False})}
    if rest.get("method") == "cost-benefit":
        raise InputError('The cost-benefit rule proves nothing, so it cannot rank plans. Use method="exact".')
    deadline = checks.deadline(rest.pop("time_limit", 60))
    inside, outside = checks.locks(rest.pop("lock_in", None), rest.pop("lock_out", None), labels)
    locks = dict.fromkeys(labels[inside], True) | dict.fromkeys(labels[outside], False)

    def solver(**locks_and_time: Any) -> Plan:
        return solve(inputs, budget, **rest, **locks_and_time)

    def usual_score(plan: Plan) -> Fraction:
        return decimal(plan.objective) if rest.get("target") is None else -decimal(plan.cost)

    return Question(solver, labels, locks, score or usual_score, deadline)


def ask_of_upgrades(
    solve: Callable[..., Plan],
    inputs: object,
    budget: float | None,
    rules: Rules,
    settings: Mapping[str, Any],
    risk_before: float,
) -> Question:
    """As `ask`, for a system in which only some parts have an upgrade, and whose risk may be tiny.

    `rules` hold the locks of `settings`, and `risk_before` is the risk with no upgrade.
    """
    on_offer = ~rules.unpriced
    locks = {"lock_in": rules.named(rules.locked_in), "lock_out": rules.named(rules.locked_out & on_offer)}
    alpha = decimal(checks.alpha(settings.get("alpha", 1)))

    def score(plan: Plan) -> Fraction:
        """Return a plan's objective as an exact fraction."""
        # Of risk removed and risk left, the smaller has the digits that tell plans apart.
        removed, left = decimal(plan.removed_risk), decimal(plan.residual_risk or 0)
        if left < removed:
            removed = decimal(risk_before) - left
        return alpha * removed - (1 - alpha) * decimal(plan.cost)

    by_cost = settings.get("target") is not None
    return ask(
        solve, inputs, budget, rules.labels[on_offer], {**settings, **locks}, None if by_cost else score
    )


def explain(question: Question, progress: bool, extra: Extra | None = None) -> pd.DataFrame:
    """Force each choice the other way in turn, and see what is lost.

    `extra` adds a model's own columns to a row whose answer is proven.
    """
    best, labels = question.solve(question.locks), question.labels
    chosen = labels.isin(best.chosen).to_numpy()
    rows = []
    with progress_bar(len(labels), "choices", progress) as bar:
        for place, label in enumerate(labels):
            if time.monotonic() >= question.deadline:
                break
            other, proven = question.attempt(question.locks | {label: not chosen[place]})
            row = _UNTRIED.copy()
            if other is not None:
                row["loss"] = float(question.score(best) - question.score(other))
                row |= {"other_cost": other.cost, "other_removed_risk": other.removed_risk}
                row |= _difference(best, other)
            elif proven:  # No plan has this choice the other way.
                row["loss"] = math.inf
            if proven and best.status == "optimal":
                row["status"] = "optimal"
                row |= extra(place, best, other) if extra else {}
            rows.append(row)
            bar.update()
    # All the untried choices share one last row.
    tried = len(rows)
    answers = pd.DataFrame([*rows, _UNTRIED]).iloc[np.minimum(np.arange(len(labels)), tried)]
    choices = pd.DataFrame({str(labels.name): labels.array, "chosen": chosen})
    return pd.concat([choices, answers.reset_index(drop=True)], axis=1)


class _Contender(NamedTuple):
    """The best plan under some locks. The first four fields rank it, and lower is better."""

    minus_score: Fraction
    cost: float
    minus_removed: float
    arrival: int
    plan: Plan
    locks: Locks


def alternatives(question: Question, count: int, progress: bool) -> pd.DataFrame:
    """List the best distinct plans, by Lawler's method.

    Once a plan is listed, the other plans under its locks are split into parts, and the best of each part
    becomes a contender. The best contender is the next on the list.
    """
    count = checks.whole("count", count, 1)
    plan, locks = question.solve(question.locks), question.locks
    best, proven = plan, plan.status == "optimal"
    contenders: list[_Contender] = []
    rows, arrivals = [], itertools.count()
    with progress_bar(None, "plans", progress) as bar:
        while True:
            loss = float(question.score(best) - question.score(plan))
            status = "optimal" if proven else "feasible"
            rows.append(frontiers.row(plan) | {"status": status, "loss": loss, **_difference(best, plan)})
            if len(rows) == count:
                break
            for part in _parts(question.labels, plan, locks):
                other, settled = question.attempt(part)
                proven &= settled
                if other is not None:
                    rank = (-question.score(other), other.cost, -other.removed_risk, next(arrivals))
                    contenders = sorted([*contenders, _Contender(*rank, other, part)])[: count - len(rows)]
                elif not settled:
                    break
                bar.update()
            if not contenders:
                break
            *_, plan, locks = contenders.pop(0)
    if len(rows) < count and not proven:
        advice = worded("Raise time_limit for the rest.", form="Lock some choices in or out for the rest.")
        warn(f"The time limit ended after {len(rows)} of {count} plans. {advice}")
    return pd.DataFrame(rows)


def _parts(labels: Iterable[str], plan: Plan, locks: Locks) -> Iterator[Locks]:
    """Split all other plans under `locks` by the first choice in which they differ from `plan`."""
    chosen, same = set(plan.chosen), dict(locks)
    # Once the chosen labels are locked in, little is left to decide, and the later parts solve at once.
    for label in itertools.chain(plan.chosen, (label for label in labels if label not in chosen)):
        if label not in locks:
            yield same | {label: label not in chosen}
            same[label] = label in chosen


def _difference(best: Plan, other: Plan) -> dict[str, tuple[str, ...]]:
    had, has = set(best.chosen), set(other.chosen)
    return {
        "added": tuple(label for label in other.chosen if label not in had),
        "dropped": tuple(label for label in best.chosen if label not in has),
    }
