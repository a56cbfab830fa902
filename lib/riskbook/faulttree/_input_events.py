"""The table of events: the chance of each, however it is given, and its upgrade."""

from collections.abc import Collection
from dataclasses import replace
from typing import Literal

import numpy as np
import pandas as pd

from riskbook._core import checks
from riskbook._core.rule_columns import EXCLUDES, GROUP, MUST, REQUIRES
from riskbook.errors import InputError
from riskbook.faulttree._input_gates import MOST_ROWS, refuse_semicolons, some
from riskbook.faulttree._structure import complement
from riskbook.solvers.arrays import Floats, Mask
from riskbook.tables import Column, Schema, Table, account, suggestion, worded
from riskbook.tables._units import states_a_period, taken_as_yearly, yearly_factor


def _optional(name: str, *synonyms: str) -> Column:
    """A column of numbers that may be absent, or have empty cells."""
    kind: Literal["share", "amount"] = "share" if name.endswith(("probability", "reliability")) else "amount"
    return Column(name, kind, required=False, blank=True, synonyms=synonyms, yearly=name.endswith("rate"))


_EVENT = Column(
    "event",
    "key",
    synonyms=("basic event", "event name", "event id", "component", "part", "tag", "name", "id"),
)
_UPGRADE = ("upgraded_probability", "upgrade_cost")
_UPGRADE_COLUMNS = (
    _optional("upgraded_probability", "new probability", "probability after", "improved probability"),
    _optional("upgraded_reliability", "new reliability", "reliability after", "improved reliability"),
    _optional("upgraded_failure_rate", "new failure rate", "failure rate after", "improved failure rate"),
    _optional("upgrade_cost", "cost", "price", "replacement cost", "cost of upgrade"),
)
PROBABILITY = _optional(
    "probability",
    "failure probability",
    "probability of failure",
    "unavailability",
    "unreliability",
    "probability per demand",
    "probability of failure on demand",
    "pfd",
    "pfd avg",
    "q",
)
RELIABILITY = _optional(
    "reliability", "current reliability", "old reliability", "availability", "probability of success"
)
# What the events share with the components of a block diagram, beside the two columns above.
PART_COLUMNS = (
    _optional(
        "failure_rate",
        "failures per year",
        "failure frequency",
        "rate",
        "lambda",
        "lambda per hour",
        "λ",
        "fit",
    ),
    replace(
        _optional("mission_time", "mission hours", "mission time h", "mission time hours"), in_years=True
    ),
    *_UPGRADE_COLUMNS,
    Column("type", "text", required=False, synonyms=("kind", "component type")),
    Column("fixed", "flag", required=False, synonyms=("immovable",)),
)
_RULES = (REQUIRES, EXCLUDES, MUST, GROUP)
# Columns that would change the answer in other tools, so that a user must be told that they do not here.
UNSUPPORTED = (
    *_RULES,
    Column("unit", "text", synonyms=("units", "rate unit")),
    _optional("mtbf", "mttf"),
    _optional("mttr", "mttr h", "mttr hours"),
    _optional("test_interval"),
    _optional("beta_factor", "beta"),
    _optional("quantity", "qty"),
)
EVENTS = Schema(
    "events",
    (_EVENT, replace(PROBABILITY, required=True), RELIABILITY, *PART_COLUMNS),
    max_rows=MOST_ROWS,
    instead=(("probability", "failure_rate"), ("probability", "reliability")),
    instead_words="failure_rate or reliability",
    unsupported=UNSUPPORTED,
)
UPGRADES = Schema(
    "upgrades",
    (
        _EVENT,
        *(replace(column, required=column.name in _UPGRADE) for column in _UPGRADE_COLUMNS),
    ),
    max_rows=MOST_ROWS,
    may_be_empty=True,
    instead=(
        ("upgraded_probability", "upgraded_failure_rate"),
        ("upgraded_probability", "upgraded_reliability"),
    ),
    instead_words="upgraded_failure_rate or upgraded_reliability",
    unsupported=(*_RULES, _optional("mission_time")),
)
_SAME = 1e-9  # Two ways to give one chance agree if they differ by less than this share,
_LAST_DIGIT = 1e-15  # or by less than a reliability near 1 can show.


def numbers(frame: pd.DataFrame, name: str) -> Floats:
    """Return an optional column of numbers, as NaN where it is absent."""
    if name not in frame.columns:
        return np.full(len(frame), np.nan)
    return frame[name].to_numpy(dtype=float)


def settle_events(table: Table, key: str, mission_time: float | None, notes: list[str]) -> pd.DataFrame:
    """Return the events with a `probability` for each, and an `upgraded_probability` for each upgrade."""
    table = _without_scores(table)
    events = table.frame.copy()
    names = events[key].tolist()
    refuse_semicolons(table, key)
    _set_mission_time(events, mission_time, notes)
    _settle_chance(table, events, "", names, mission_time is not None, notes)
    given = next(name for name in ("probability", "reliability", "failure_rate") if name in table.frame)
    table.refuse(
        np.isnan(numbers(events, "probability")),
        given,
        lambda row: f'"{names[row]}" has no probability, reliability or failure rate. Enter one of them.',
    )
    _settle_upgrades(table, events, names, mission_time is not None, notes)
    _tell_of_worse_upgrades(events, names, notes)
    return events


def _without_scores(table: Table) -> Table:
    """Rename a column such as "probability" that the reader declined, as it holds scores with no scale."""
    record = account(table.frame)
    numeric = {column.name for column in EVENTS.columns if column.numeric}
    declined = [use.name for use in record.uses if not use.role and use.name in numeric] if record else []
    if not declined:
        return table
    return replace(table, frame=table.frame.rename(columns={name: f"{name} (not used)" for name in declined}))


def with_upgrades(
    events: pd.DataFrame,
    table: Table,
    left_out: Collection[str],
    mission_time: float | None,
    notes: list[str],
) -> pd.DataFrame:
    """Return the events with the upgrades of a separate table. These replace any that the same events had."""
    known, listed = events["event"].tolist(), table.frame["event"].tolist()
    rows = pd.Index(known).get_indexer(pd.Index(listed))
    table.refuse(
        (rows < 0) & np.array([name not in left_out for name in listed], dtype=bool),
        "event",
        lambda row: f'the tree has no event "{listed[row]}". {suggestion(listed[row], known)}',
    )
    if idle := [name for name in listed if name in left_out]:
        notes.append(f"Left out the upgrades of what does not lead to the top event: {some(idle)}.")
    _tell_of_unclear_rates(events, table.frame, notes)
    kept = np.flatnonzero(rows >= 0)
    own = [column.name for column in UPGRADES.columns if column.name in table.frame]
    upgrades, rows = table.frame[own].iloc[kept].reset_index(drop=True), rows[kept]
    table, names = table.rearranged(upgrades.copy(), kept), upgrades["event"].tolist()

    # An upgraded rate counts for as long as its event's own rate does.
    if "upgraded_failure_rate" in upgrades:
        upgrades["mission_time"] = numbers(events, "mission_time")[rows]
        _set_mission_time(upgrades, mission_time, notes)
    _settle_upgrades(table, upgrades, names, mission_time is not None, notes)

    before, events = events, events.copy()
    for name in ("upgraded_probability", "upgrade_cost", "upgraded_failure_rate", "mission_time"):
        if name in upgrades or (name in events and name != "mission_time"):
            column = numbers(events, name).copy()
            column[rows] = numbers(upgrades, name)
            events[name] = column
    changed = np.any([numbers(before, name) != numbers(events, name) for name in _UPGRADE], axis=0)
    if replaced := [
        known[row] for row in np.flatnonzero(changed & ~np.isnan(numbers(before, "upgrade_cost")))
    ]:
        notes.append(f"Replaced the upgrade that the events give for {some(replaced)}.")
    _tell_of_worse_upgrades(events.iloc[rows], names, notes)
    return events


def _tell_of_unclear_rates(events: pd.DataFrame, upgrades: pd.DataFrame, notes: list[str]) -> None:
    """Upgraded rates with no unit are yearly, though the events' own may be hourly, as in an XML file."""

    def heading(frame: pd.DataFrame, role: str) -> str:
        record = account(frame)
        return next((use.heading for use in record.uses if use.role == role), role) if record else role

    theirs = heading(upgrades, "upgraded_failure_rate")
    if "upgraded_failure_rate" not in upgrades or states_a_period(theirs):
        return
    if "failure_rate" not in events:
        notes.append(taken_as_yearly(theirs, None))
    elif yearly_factor(own := heading(events, "failure_rate")) != 1:
        notes.append(taken_as_yearly(theirs, own))


def checked_mission_time(years: object) -> float | None:
    """Check the argument `mission_time`."""
    if years is None:
        return None
    checked = checks.number("mission_time", years, 0)
    if checked == 0:
        raise InputError(
            "The mission time must be more than 0. Give the years for which the system must work."
        )
    return float(checked)


def _set_mission_time(events: pd.DataFrame, years: float | None, notes: list[str]) -> None:
    """Write into the table for how many years its rates count, so that it gives the same chances again."""

    def filled(*names: str) -> Mask:
        return np.asarray(np.any([~np.isnan(numbers(events, name)) for name in names], axis=0))

    typed, rated = numbers(events, "mission_time"), filled("failure_rate", "upgraded_failure_rate")
    if years is None:
        # Only a rate that stands alone needs a time.
        alone = filled("failure_rate") & ~filled("probability", "reliability")
        alone |= filled("upgraded_failure_rate") & ~filled("upgraded_probability", "upgraded_reliability")
        if (untimed := alone & np.isnan(typed)).any():
            events["mission_time"] = np.where(untimed, 1.0, typed)
            how = worded("with mission_time= (--mission-time)", form='under "mission time"')
            notes.append(f"Took a mission time of 1 year for the failure rates. Give another {how}.")
    elif rated.any():
        if len(set(typed[rated & ~np.isnan(typed)])) > 1:
            notes.append(f"Replaced the events' own mission times by {years:g} years.")
        events["mission_time"] = np.where(rated, years, typed)
    elif not (typed == years).any():
        notes.append("Did not use the mission time, as no event has a failure rate.")


def _settle_chance(
    table: Table, events: pd.DataFrame, prefix: str, names: list[str], rates_win: bool, notes: list[str]
) -> None:
    """Fill `probability`, or with a `prefix` the upgraded one, from reliabilities and failure rates."""
    probability, reliability, rate = (
        prefix + name for name in ("probability", "reliability", "failure_rate")
    )
    chance = numbers(events, probability)

    # A reliability says the same as a probability, so only one of the two columns is kept.
    if reliability in events:
        from_reliability = complement(numbers(events, reliability))
        table.refuse(
            np.abs(chance - from_reliability) > _SAME,
            reliability,
            lambda _: f"{reliability} and {probability} do not add up to 1. Give only one of them.",
        )
        chance = np.where(np.isnan(chance), from_reliability, chance)
        if probability in events:
            del events[reliability]
        else:
            events.columns = pd.Index([probability if name == reliability else name for name in events])

    # At a constant rate, a part fails within the mission with probability 1 - exp(-rate * time).
    if rate in events:
        with np.errstate(over="ignore"):
            from_rate = -np.expm1(-numbers(events, rate) * numbers(events, "mission_time"))
        both = ~np.isnan(chance) & ~np.isnan(numbers(events, rate))
        differ = both & ~np.isclose(chance, from_rate, rtol=_SAME, atol=_LAST_DIGIT)
        which = some([names[row] for row in np.flatnonzero(differ)])
        if rates_win:
            chance = np.where(both, from_rate, chance)
            if differ.any():
                notes.append(
                    f"Replaced the {probability} of {which} by what {rate} gives for the mission time."
                )
        elif differ.any() and "repair_days" not in events:  # Beside these, rates are for the availability.
            notes.append(
                f"Did not use the {rate} of {which}, but the chance beside it. "
                "To go by the rates, give a mission time."
            )
        chance = np.where(np.isnan(chance), from_rate, chance)
    if probability in events or rate in events:
        events[probability] = chance


def _settle_upgrades(
    table: Table, events: pd.DataFrame, names: list[str], rates_win: bool, notes: list[str]
) -> None:
    """Fill `upgraded_probability`, and refuse an upgrade that lacks its chance or its cost."""
    _settle_chance(table, events, "upgraded_", names, rates_win, notes)
    no_chance = np.isnan(numbers(events, "upgraded_probability"))
    no_cost = np.isnan(numbers(events, "upgrade_cost"))
    # Name the column that the user has.
    typed = next((c.name for c in _UPGRADE_COLUMNS[:-1] if c.name in table.frame), "upgraded_probability")
    advice = f"Give both {typed} and upgrade_cost, or neither for no upgrade."
    table.refuse(no_cost & ~no_chance, "upgrade_cost", lambda row: f'"{names[row]}" has no cost. {advice}')
    table.refuse(no_chance & ~no_cost, typed, lambda row: f'"{names[row]}" has only a cost. {advice}')


def _tell_of_worse_upgrades(events: pd.DataFrame, names: list[str], notes: list[str]) -> None:
    """An upgrade that makes failure likelier is most often a reliability in a column of probabilities."""
    worse = np.flatnonzero(numbers(events, "upgraded_probability") > numbers(events, "probability"))
    if len(worse):
        notes.append(
            f"The upgrade of {some([names[row] for row in worse])} makes failure more likely. "
            "A probability is the chance of failing, and a reliability that of working."
        )
