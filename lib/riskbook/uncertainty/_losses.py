"""What one plan loses in simulated years, and how far those figures can be trusted."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from html import escape

import numpy as np
import pandas as pd

from riskbook._core import checks
from riskbook._core.words import amount, in_full, listed
from riskbook.solvers.arrays import Floats, Mask
from riskbook.uncertainty._simulation import Years
from riskbook.uncertainty._tail import Tail, standard_error, wilson_interval
from riskbook.uncertainty._tolerance import Tolerance, read_tolerance

_ENOUGH_IN_TAIL = 100  # Years. With fewer, the standard errors themselves are unreliable.
_ENOUGH_EVENTS = 10  # A risk that came up less often is hardly known.
_MATERIAL = 0.01  # Such a risk is named if it could make up this share of the tail mean.
_CURVE_POINTS = 200
_ROUNDING = 1e-12  # A loss that passes an amount by less than this share does not exceed it.


@dataclass(frozen=True, repr=False, eq=False)
class Losses:
    """One plan's total loss in each of many simulated years.

    Attributes:
        draws: The loss in each year.
        mean: The loss in the average year.
        value_at_risk: The least loss that a share `level` of the years do not exceed.
        tail_mean: The mean of the worst `1 - level` of years, also known as CVaR or expected shortfall.
        mean_error, value_at_risk_error, tail_mean_error: The standard error of each, from sampling alone.
        risks: For each `risk`, its `mean`, its mean loss in those worst years (`tail_mean`), and that as a
            share of the whole (`tail_share`). The largest comes first.
        level, years: As they were asked for.
        notes: Sentences that the user should read.
    """

    draws: Floats
    mean: float
    value_at_risk: float
    tail_mean: float
    mean_error: float
    value_at_risk_error: float
    tail_mean_error: float
    risks: pd.DataFrame
    level: float
    years: int
    notes: tuple[str, ...]

    def exceedance(self, amounts: Iterable[float] | float | None = None) -> pd.DataFrame:
        """Return the loss exceedance curve: the `probability` of a year that costs more than each `loss`.

        `low` and `high` are its 95 % interval. Without `amounts`, the losses are up to 200 of those that
        came up, from the least to the greatest, and closer together among the worst years.
        """
        if amounts is None:
            from_the_top = np.geomspace(1, self.years, _CURVE_POINTS).round().astype(int)
            losses = np.unique(np.sort(self.draws)[-from_the_top])
        else:
            several = amounts if isinstance(amounts, Iterable) and not isinstance(amounts, str) else [amounts]
            losses = np.array([checks.number("Each amount", each) for each in several], dtype=float)
        return pd.DataFrame(curve_at(self, losses))

    def against(self, tolerance: Tolerance) -> pd.DataFrame:
        """Hold the curve against a tolerance: `{loss: greatest chance a year of losing more}`, or a table.

        The `verdict` at each loss is "within" or "exceeded" if the whole 95 % interval lies on that side of
        what is `tolerated`, and otherwise "too close to call".
        """
        points = read_tolerance(tolerance)
        curve = self.exceedance(points["loss"])
        curve.insert(1, "tolerated", points["probability"])
        return curve.assign(verdict=verdicts_at(self, points))

    def _title(self) -> str:
        return f"Losses in {self.years:,} simulated years (± one standard error)"

    def _facts(self) -> dict[str, str]:
        return {
            "mean": with_error(self.mean, self.mean_error),
            f"value at risk, {percent(self.level)}": with_error(self.value_at_risk, self.value_at_risk_error),
            f"tail mean, worst {percent(1 - self.level)}": with_error(self.tail_mean, self.tail_mean_error),
        }

    def __repr__(self) -> str:
        width = max(map(len, self._facts())) + 2
        lines = [f"  {name:<{width}}{value}" for name, value in self._facts().items()]
        return "\n".join([self._title(), *lines, *(f"  Note: {note}" for note in self.notes)])

    def _repr_html_(self) -> str:
        rows = "".join(
            f'<tr><th style="text-align:left">{name}</th><td style="text-align:left">{escape(text)}</td></tr>'
            for name, text in [*self._facts().items(), *(("note", note) for note in self.notes)]
        )
        # The classes keep a label with two dollar signs from being typeset as a formula.
        return (
            '<table class="tex2jax_ignore mathjax_ignore" style="margin-left:0"><thead><tr>'
            f'<th colspan="2" style="text-align:left">{self._title()}</th></tr></thead>'
            f"<tbody>{rows}</tbody></table>"
        )


def curve_at(losses: Losses, amounts: Floats) -> dict[str, Floats]:
    """Return the columns of `Losses.exceedance`, for amounts that are already checked."""
    within = np.searchsorted(np.sort(losses.draws), amounts + _ROUNDING * np.abs(amounts), side="right")
    probability = (losses.years - within) / losses.years
    low, high = wilson_interval(probability, losses.years)
    return {"loss": amounts, "probability": probability, "low": low, "high": high}


def verdicts_at(losses: Losses, points: pd.DataFrame) -> list[str]:
    """Return the verdicts of `Losses.against`, for a tolerance that is already checked."""
    curve, tolerated = curve_at(losses, points["loss"].to_numpy()), points["probability"].to_numpy()
    sides = [curve["high"] <= tolerated, curve["low"] > tolerated]
    return list(np.select(sides, ["within", "exceeded"], "too close to call").tolist())


def losses_in(years: Years, tail: Tail, chosen: Mask, real_risks: Mask) -> Losses:
    """Score a plan on simulated years. Only the `real_risks` are listed."""
    kept = years.kept(chosen)
    draws = years.totals(kept)
    tail_mean = tail.mean(draws)

    # A risk's part in the tail is its mean loss in the years that are worst in total. The parts add up.
    in_tail = np.bincount(years.risk, kept * years.average(tail.weights(draws)))
    risks = pd.DataFrame(
        {
            "risk": years.exposure.names,
            "mean": np.bincount(years.risk, kept * years.mean),
            "tail_mean": in_tail,
            "tail_share": in_tail / tail_mean if tail_mean else 0.0,
        }
    )
    return Losses(
        draws=draws,
        mean=float(draws.mean()),
        value_at_risk=tail.value_at_risk(draws),
        tail_mean=tail_mean,
        mean_error=standard_error(draws),
        value_at_risk_error=tail.value_at_risk_error(draws),
        tail_mean_error=tail.mean_error(draws),
        risks=risks[real_risks].sort_values("tail_mean", ascending=False, kind="stable", ignore_index=True),
        level=tail.level,
        years=len(years),
        notes=(*too_few_years(tail), *_hardly_seen(years, tail, chosen, tail_mean), *years.exposure.notes),
    )


def too_few_years(tail: Tail) -> list[str]:
    """Return the note for a tail of too few years, or none."""
    if tail.size >= _ENOUGH_IN_TAIL:
        return []
    needed = math.ceil(round(_ENOUGH_IN_TAIL * tail.years / tail.size, 6))
    return [
        f"Too few years for a level of {percent(tail.level)}: the tail holds only {amount(tail.size)} of the "
        f"{tail.years:,}, so its figures and their errors are unreliable. Simulate {needed:,} years or more, "
        "or lower the level."
    ]


def _hardly_seen(years: Years, tail: Tail, chosen: Mask, tail_mean: float) -> list[str]:
    """Name the risks that matter to the tail, but are too rare for the sample to show how much."""
    exposure = years.exposure
    on_chance, on_impact = exposure.factors(chosen)
    seen = np.bincount(years.risk, years.entries * (years.kept(chosen) != 0))
    chance = exposure.chance * on_chance
    could_add = chance * np.abs(exposure.impact.high * on_impact) / (1 - tail.level)
    # A risk that comes up in most years is not rare, however few years there are.
    is_rare = (seen < _ENOUGH_EVENTS) & (chance < 1 - tail.level)
    rare = np.flatnonzero(is_rare & (could_add > _MATERIAL * abs(tail_mean)))
    if not len(rare):
        return []
    rare = rare[np.argsort(-could_add[rare], kind="stable")]
    times = {0: "never", 1: "once", 2: "twice"}
    names = [
        f"{exposure.names[risk]} ({times.get(int(seen[risk]), f'{seen[risk]:.0f} times')})" for risk in rare
    ]
    return [
        f"Hardly seen in {len(years):,} years with this plan: {listed(names, most=4)}. The tail mean may be "
        "further off than its standard error says. Simulate more years."
    ]


def percent(share: float) -> str:
    """Write a share such as 1 - 0.95 as "5 %"."""
    return f"{in_full(round(100 * share, 10))} %"


def with_error(value: float, error: float) -> str:
    """Write an estimate and its standard error, both rounded at the error's second digit."""
    if error <= _ROUNDING * abs(value):
        return f"{amount(value)} ± 0"
    places = 1 - math.floor(math.log10(error))
    return f"{in_full(round(value, places))} ± {in_full(round(error, places))}"
