"""What a report on a cautious plan adds: the plan's bad years, beside those of the obvious other plans."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from riskbook import plots
from riskbook._core import checks
from riskbook._core.outcome import tidy
from riskbook._core.words import amount
from riskbook.errors import Infeasible, InputError
from riskbook.plan import Plan
from riskbook.report import _reasons
from riskbook.report._case import AVERAGE_YEAR, BAD_YEAR, Case
from riskbook.report._scenarios import changes
from riskbook.report._section import Column, Section
from riskbook.report._units import PERCENT
from riskbook.tables import collected_warnings, warn
from riskbook.uncertainty import Losses
from riskbook.uncertainty._model import on_tolerance
from riskbook.uncertainty.internal import Study, pose, price_of_caution

_NOTHING, _ON_AVERAGE, _THIS = "Doing nothing", "Best on average", "This plan"
_MEASURES = {
    "mean": AVERAGE_YEAR,
    "value_at_risk": "Value at risk",
    "tail_mean": BAD_YEAR,
}
_ERRORS = {
    "mean_error": "Standard error: average year",
    "value_at_risk_error": "Standard error: value at risk",
    "tail_mean_error": "Standard error: bad year",
}


@dataclass(frozen=True)
class BadYears:
    """The `sections` are for the detail, and the rest is for page one."""

    plan_notes: list[str]
    verdict: str = ""
    assumptions: list[str] = field(default_factory=list)
    sections: list[Section] = field(default_factory=list)


def bad_years(case: Case) -> BadYears:
    """Work out all that a report says of bad years, which is nothing unless its plan is cautious."""
    if not case.is_cautious:
        return BadYears(list(case.plan.notes))
    on_average = _best_on_average(case)
    losses = {_THIS: case.losses(case.plan.chosen)}
    if on_average is not None:
        losses[_ON_AVERAGE] = case.losses(on_average.chosen)
    losses[_NOTHING] = case.losses(())
    study = pose(case.inputs, **checks.accepted(pose, case.settings))
    sections = [
        _summary(case, losses),
        _tolerance(case, losses),
        _shares(case),
        _price_of_caution(case, study),
    ]
    return BadYears(
        plan_notes=_plan_notes(case, study),
        verdict=_verdict(case, on_average),
        assumptions=_assumptions(case),
        sections=[section for section in sections if section is not None],
    )


def _best_on_average(case: Case) -> Plan | None:
    """Return the plan that the same budget and rules would buy with no caution, on the same years."""
    try:
        with collected_warnings():
            return case.model.solve(case.inputs, **case.quick | {"aversion": 0})
    except (InputError, Infeasible) as error:
        warn(f"The plan that is best on average is left out. {error}")
        return None


def _verdict(case: Case, on_average: Plan | None) -> str:
    """Tell a board that the plan is cautious, what that gains, and what it costs."""
    plan, risk = case.plan, case.units.risk
    own, untreated = case.losses(plan.chosen), case.losses(())
    opening = "This plan is cautious." if case.settings["aversion"] else "This plan is for the average year."
    said = (
        f"{opening} In a bad year, one of {_worst(own.level)}, we lose about {risk.roughly(own.tail_mean)} "
        f"with it, and {risk.roughly(untreated.tail_mean)} if we do nothing."
    )
    if on_average is None:
        return said
    rival = "the plan that is best on average"
    if on_average.status != "optimal":
        rival = "the best plan found for the average year"
    if on_average.chosen == plan.chosen:
        return f"{said} Caution costs nothing here: it is also {rival}."
    return f"{said} Against {rival}, it {_reasons.in_years(case, plan.chosen, plan.cost, on_average)}."


def _plan_notes(case: Case, study: Study) -> list[str]:
    """Return the verdict on the tolerance, and those of the plan's notes that page one has not said."""
    own, fresh = case.losses(case.plan.chosen), case.losses(case.plan.chosen, fresh=True)
    # The plan has notes on its years and on its tolerance. Page one says the same, with units.
    said = list(study.notes_on_years(case.plan, float(case.settings["aversion"]), own, fresh))
    verdicts = []
    if (tolerance := case.settings.get("tolerance")) is not None:
        against = own.against(tolerance)
        said += on_tolerance(against)
        verdicts = on_tolerance(against, case.units.risk)
    return [*verdicts, *(note for note in case.plan.notes if note not in said)]


def _worst(level: float) -> str:
    return f"the worst {amount(100 * (1 - level))}\N{NO-BREAK SPACE}%"


def _assumptions(case: Case) -> list[str]:
    own, aversion = case.losses(case.plan.chosen), float(case.settings["aversion"])
    fresh, risk = case.losses(case.plan.chosen, fresh=True), case.units.risk
    aim = f"Bad years have the weight {amount(aversion)}, and the average year {amount(1 - aversion)}."
    if aversion == 1:
        aim = "Only the loss in a bad year counts in the choice."
    return [
        f"{aim} Losses come from {own.years:,} simulated years, in which risks strike independently. "
        "If one cause can set off several of them, bad years are worse than shown.",
        f"A plan can be lucky in the years that it was chosen on. On {own.years:,} fresh ones, its bad year "
        f"costs {risk.roughly(fresh.tail_mean)} ± {risk(tidy(fresh.tail_mean_error, 2))}.",
    ]


def _summary(case: Case, losses: dict[str, Losses]) -> Section:
    """The three measures of each plan's loss, and its exceedance curve."""
    risk, level = case.units.risk, losses[_THIS].level
    columns = [Column("Measure", [*_MEASURES.values(), *_ERRORS.values()])]
    for name, each in losses.items():
        values = [getattr(each, measure) for measure in _MEASURES]
        errors = [tidy(getattr(each, error), 2) for error in _ERRORS]
        columns.append(Column(name, values + errors, risk))
    hint = (
        f"Each plan faces the same {losses[_THIS].years:,} simulated years, and the bad ones are "
        f"{_worst(level)}. The value at risk is the loss at which they start, and the loss in a bad year is "
        "their mean (the tail mean). A standard error comes from simulating only so many years, and says "
        "nothing of errors in the estimates. The risk before and after is not simulated, and takes each "
        "impact at its plain value. The mean of an impact's range is often higher."
    )
    figure = plots.uncertainty.exceedance(losses, tolerance=case.settings.get("tolerance"), unit=risk.name)
    return Section("Bad years", hint, columns, "Bad years", figure=figure)


def _tolerance(case: Case, losses: dict[str, Losses]) -> Section | None:
    """How often each plan loses more than the amounts of the tolerance."""
    tolerance = case.settings.get("tolerance")
    if tolerance is None:
        return None
    against = {name: each.against(tolerance) for name, each in losses.items()}
    own = against[_THIS]
    columns = [
        Column("A loss of more than", own["loss"].tolist(), case.units.risk),
        Column("Tolerated", own["tolerated"].tolist(), PERCENT),
        *(Column(name, table["probability"].tolist(), PERCENT) for name, table in against.items()),
        Column("This plan, at least", [tidy(low, 2) for low in own["low"]], PERCENT),
        Column("This plan, at most", [tidy(high, 2) for high in own["high"]], PERCENT),
        Column("Verdict", own["verdict"].tolist()),
    ]
    hint = "The chance in one year. The verdict on this plan rests on a 95 % confidence interval."
    return Section("Against the tolerance", hint, columns, "Against tolerance")


def _shares(case: Case) -> Section:
    """Which risks make up the plan's bad years."""
    own, risk = case.losses(case.plan.chosen), case.units.risk
    risks = own.risks
    columns = [
        Column(case.heading("risk"), risks["risk"].tolist()),
        Column(AVERAGE_YEAR, risks["mean"].tolist(), risk, summed=True),
        Column(BAD_YEAR, risks["tail_mean"].tolist(), risk, summed=True),
        Column("Share of a bad year", risks["tail_share"].tolist(), PERCENT),
    ]
    hint = "Each risk's mean loss with this plan, over all the years and over the bad ones."
    figure = plots.uncertainty.tail_shares(own, unit=risk.name)
    return Section("What makes a year bad", hint, columns, "Share of the tail", figure=figure)


def _price_of_caution(case: Case, study: Study) -> Section | None:
    """The best plan for each aversion, from none to full."""
    risk = case.units.risk
    try:
        plans = price_of_caution(study, case.quick["time_limit"])
    except (InputError, Infeasible) as error:
        warn(f'The table "The price of caution" is left out. {error}')
        return None
    aversions = zip(plans["aversion_from"], plans["aversion_to"], strict=True)
    columns = [
        Column("Aversion", [f"{amount(low, 2)} to {amount(high, 2)}" for low, high in aversions]),
        Column("Change from the plan", [_change(case, chosen) for chosen in plans["chosen"]]),
        Column("Cost", plans["cost"].tolist(), case.units.cost),
        Column(AVERAGE_YEAR, plans["mean"].tolist(), risk),
        Column(BAD_YEAR, plans["tail_mean"].tolist(), risk),
        Column("Bad year, on fresh years", plans["fresh_tail_mean"].tolist(), risk),
        Column("Proven", (plans["status"] == "optimal").tolist()),
    ]
    hint = (
        "The best plan as the weight on bad years goes from 0 to 1. A plan can be lucky in the years that it "
        "was chosen on, so each is scored on fresh ones too."
    )
    figure = plots.uncertainty.price_of_caution(plans, case.plan, unit=risk.name)
    return Section("The price of caution", hint, columns, "Price of caution", figure=figure)


def _change(case: Case, chosen: Sequence[str]) -> str:
    return _reasons.swap(case, *changes(case.plan, replace(case.plan, chosen=tuple(chosen)))) or "none"
