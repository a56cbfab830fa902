"""Raw columns to checked ones."""

import heapq
import re
from collections.abc import Mapping
from dataclasses import replace
from decimal import Decimal, localcontext

import numpy as np

from riskbook.errors import InputError
from riskbook.tables._extras import extra_deciding_number, keep
from riskbook.tables._headings import NOT_USED, Match, Matcher, squash
from riskbook.tables._labels import label, read_flags, read_labels
from riskbook.tables._messages import SCREENFUL, listing, quote, screenful, spoken
from riskbook.tables._number_text import parse
from riskbook.tables._numbers import (
    EXACT,
    Numbers,
    Style,
    any_ambiguous,
    check_range,
    deciding_number,
    from_decimals,
    read_numbers,
)
from riskbook.tables._place import worded
from riskbook.tables._raw import Array, Raw, objects, too_long
from riskbook.tables._scales import Scales
from riskbook.tables._schema import Column, Formula
from riskbook.tables._totals import drop_totals
from riskbook.tables._units import (
    PERCENT,
    RETURN_PERIOD,
    Unit,
    heading_unit,
    refuse_mixed_currencies,
    return_period_unit,
    states_a_period,
    taken_as_yearly,
    time_unit_in_years,
    yearly_factor,
)
from riskbook.tables._words import is_effect

_NOT_GIVEN = ("n/a", "na", "n.a.", "nan", "null")
_ODDS = re.compile(r"\d ?[/:] ?\d")  # "3/5" may be meant as a score, so the user is told.
# What a register says where another row has the figure: "Incl. in item 2", "as above", a ditto mark.
_ELSEWHERE = re.compile(r'(?i)\(?(inc(l|luded)?\b.*|(same )?(as|see) (above|below)|ditto|["”〃])\)?\.?')


def _is_left_empty(text: str, column: Column) -> bool:
    """Whether a cell only says that it has no figure of its own."""
    if column.blank and text.lower() in _NOT_GIVEN:
        return True
    # An empty effect means no effect, which is not what "as above" says.
    return column.sparse and not is_effect(column.name) and bool(_ELSEWHERE.fullmatch(text))


class Checker:
    """Checks one table. `run` gives its columns, in the input's order and then those of formulas."""

    def __init__(self, raw: Raw, matcher: Matcher, match: Match, decimal: str | None, scales: Scales) -> None:
        self.raw, self.matcher, self.match = raw, matcher, match
        # The schema's columns by their position in the input. All others are extras.
        self.known = {at: matcher.columns[name] for name, at in match.positions.items()}
        self.units = {at: self._unit(at) for at, column in self.known.items() if column.numeric}
        self.style, self.scales = Style(*self._decimal_mark(decimal), scales.every), scales
        self.percentages: dict[str, Array] = {}  # Marks the cells with a % where amounts belong.
        self.currencies: dict[str, str] = {}  # Where each is first seen.
        self.signs: dict[int, str] = {}  # The currency of each column that has one.
        self.problems: list[tuple[int, str, str]] = []  # A row's position, a column, and what is wrong.

    def run(self) -> list[tuple[str, Array]]:
        raw = self.raw
        if (
            raw.origin.across is None and self.matcher.schema.may_have_totals
        ):  # A matrix has lost its totals already.
            labels = [at for at, column in self.known.items() if column.kind in ("key", "label")]
            drop_totals(raw, labels, {at: unit.power for at, unit in self.units.items()}, self.style)
        self._check_length()
        if assumed := [at for at, column in self.known.items() if column.name in self.match.assumed]:
            pairs = [f"{quote(raw.headings[at])} as {self.known[at].name}" for at in assumed]
            raw.notes.append(worded(f"Read {listing(pairs, 20)}.", form=""))  # The form shows each role.

        # Read every column before refusing any, so that one error lists all the bad cells.
        checked = {column.name: self._column(at, column) for at, column in self.known.items()}
        self._refuse_problems()
        self._check_currencies()

        computed = []
        for formula in self.match.formulas:
            checked[formula.name] = self._compute(formula, checked)
            computed.append((formula.name, checked[formula.name]))
            self._refuse_problems()
        names = self._names(set(checked))
        given = [
            (name, checked[name] if at in self.known else self._extra(at)) for at, name in enumerate(names)
        ]
        return given + computed

    def heading(self, at: int) -> str:
        """A heading, with what a row of units adds to it."""
        unit = self.raw.units.get(at)
        return f"{self.raw.headings[at]} ({unit})" if unit else self.raw.headings[at]

    def _unit(self, at: int) -> Unit:
        """A column that is asked for by its whole heading, "Year 1 (k€)", is wanted in that unit."""
        name, heading = self.known[at].name, self.heading(at)
        if heading == name:
            return Unit()
        unit = heading_unit(heading)
        return replace(unit, power=0) if heading_unit(name).power == unit.power else unit

    def _decimal_mark(self, given: str | None) -> tuple[str | None, str]:
        """The decimal mark, or None if nothing tells, and the reason that an error would give for it."""
        raw = self.raw
        if given:
            return given, worded(f'decimal="{given}" was given', form=f'the decimal mark is set to "{given}"')
        if raw.comma_separated:
            return ".", "a comma-separated file has a decimal point"
        # The first number that reads only one way decides. The extra columns are asked last.
        found = (deciding_number(raw.columns[at]) for at in self.units)
        decided = next(filter(None, found), None)
        others = [cells for at, cells in enumerate(raw.columns) if at not in self.known]
        ambiguous = any(any_ambiguous(raw.columns[at]) for at in self.units)
        if not decided and (raw.from_file or ambiguous):
            decided = next(filter(None, map(extra_deciding_number, others)), None)
        if not decided:
            return None, ""
        mark, example = decided
        if mark == "," or ambiguous:
            raw.notes.append(f"The decimal mark is {quote(mark)}, judging by {quote(example)}.")
        return mark, f"{quote(example)} does not have one"

    def _check_length(self) -> None:
        name, schema = self.raw.origin.name, self.matcher.schema
        if len(self.raw) > schema.max_rows:
            raise too_long(name, schema)
        if not len(self.raw) and not schema.may_be_empty:
            raise InputError(f"{name} has headings but no rows. Add the {schema.name} below the headings.")

    def _column(self, at: int, column: Column) -> Array:
        cells = self.raw.columns[at]
        if column.lenient:
            return self._extra(at)
        if column.numeric:
            values, problems = self._numbers(at, column)
        elif column.kind == "flag":
            values, problems = read_flags(cells)
        else:
            values, problems = read_labels(cells, column, self.raw.origin.rows, self.raw.notes)
        self.problems += [(position, column.name, problem) for position, problem in problems.items()]
        return values

    def _numbers(self, at: int, column: Column) -> tuple[Array, dict[int, str]]:
        cells, unit, notes = self.raw.columns[at], self.units[at], self.raw.notes
        style = self._style_of(at, column)
        found = read_numbers(cells, style, unit.power)
        for position in list(found.problems):
            if _is_left_empty(label(cells[position]), column):
                del found.problems[position]
                notes.append(f"Read {quote(label(cells[position]))} in {column.name} as empty.")
        if column.takes_odds and (in_a_year := return_period_unit(self.heading(at))):
            self._invert(at, found, in_a_year)
        check_range(found, cells, column)
        if column.or_share or (column.kind == "number" and PERCENT in (unit.power, *found.powers)):
            self.percentages[column.name] = np.full(len(cells), unit.power == PERCENT)
            self.percentages[column.name][found.powers.get(PERCENT, [])] = True

        if column.takes_odds and cells.dtype == object:
            odds = (at for at, cell in enumerate(cells) if isinstance(cell, str) and _ODDS.search(cell))
            if (first := next(odds, None)) is not None and not found.problems:
                notes.append(f"Read {quote(label(cells[first]))} as {found.values[first]:,.15g}, and so on.")

        if column.scale in ("risk", "impact") and (found.values < 0).any():
            notes.append("Read each risk below 0 as a gain.")

        # Say how units were applied, and remember the currencies.
        if column.in_years and style.periods != 1:
            notes.append(f"Divided {quote(self.heading(at))} by {float(1 / style.periods):,g}, to get years.")
        elif style.periods != 1:
            notes.append(
                f"Multiplied {quote(self.heading(at))} by {float(style.periods):,g}, to make it yearly."
            )
        elif unit.power:
            how = "as percentages" if unit.power == PERCENT else f"times {10**unit.power:,}"
            notes.append(f"Read the values of {quote(self.heading(at))} {how}.")
        elif (
            unit.other
            and not RETURN_PERIOD.search(self.heading(at))
            and squash(self.heading(at)) not in map(squash, (column.name, *column.synonyms))
        ):
            notes.append(f"Read the values of {quote(self.heading(at))} as they stand.")
        if column.yearly and not states_a_period(self.heading(at)):
            self._tell_of_unlike_periods(at)
        if sign := unit.currency or next(iter(found.currencies), ""):
            self.signs[at] = sign
        if unit.currency:
            self.currencies.setdefault(unit.currency, f"the heading {quote(self.heading(at))}")
        for currency, position in found.currencies.items():
            self.currencies.setdefault(currency, f"row {self.raw.origin.rows[position]}, {column.name}")
        for power, (position, *_) in found.powers.items():
            is_share = power == PERCENT and (column.kind == "share" or column.or_share)
            if not is_share and power != unit.power:
                notes.append(
                    f"Read {quote(label(cells[position]))} as {found.values[position]:,.15g}, and so on."
                )
        return found.values, found.problems

    def _tell_of_unlike_periods(self, at: int) -> None:
        """A rate with no unit is yearly, though beside one per hour it was most likely meant per hour too."""
        rates = (self.heading(other) for other, column in self.known.items() if column.yearly)
        if converted := next((heading for heading in rates if yearly_factor(heading) != 1), None):
            self.raw.notes.append(taken_as_yearly(self.heading(at), converted))

    def _invert(self, at: int, found: Numbers, in_a_year: Decimal) -> None:
        """Turn return periods into events a year. A cell such as "1 in 40" is that already."""
        plain = np.array([parse(label(cell)) is not None for cell in self.raw.columns[at]], dtype=bool)
        # Under "Likelihood (1 in x)", numbers that are all chances were meant as such.
        if self.known[at].kind == "share" and not (found.values[plain] > 1).any():
            return
        for position in np.flatnonzero(plain & (found.values == 0)).tolist():
            found.problems[position] = "a return period must be above 0. Enter the time between events."
        found.values = np.divide(
            float(in_a_year), found.values, out=found.values.astype(float), where=plain & (found.values != 0)
        )
        heading = quote(self.heading(at))
        self.raw.notes.append(f"Read {heading} as return periods: 50 is {in_a_year / 50:,f} a year.")

    def _style_of(self, at: int, column: Column) -> Style:
        """How one column writes its numbers."""
        periods = yearly_factor(self.heading(at)) if column.yearly else Decimal(1)
        if column.in_years:
            periods = time_unit_in_years(self.heading(at))
        # One scale cannot serve a probability and an amount alike.
        mixed = any(other.kind == "share" for other in self.known.values())
        scale = self.scales.covering(column, self.heading(at))
        return Style(self.style.mark, self.style.reason, scale, column, mixed, periods)

    def _check_currencies(self) -> None:
        for at, heading in enumerate(self.raw.headings):
            if at not in self.known and squash(heading) == "currency":
                for row, cell in zip(self.raw.origin.rows, self.raw.columns[at], strict=True):
                    if (sign := label(cell).upper()) and sign not in self.currencies:
                        self.currencies[sign] = f"row {row}, {heading}"
        refuse_mixed_currencies(self.raw.origin.name, self.currencies)

    def _compute(self, formula: Formula, checked: Mapping[str, Array]) -> Array:
        """A formula's column, worked out in decimals so that 0.1 times 3 is 0.3."""
        inputs = [
            objects([Decimal(repr(value)) for value in checked[c.name].tolist()])
            if c.numeric
            else checked[c.name]
            for c in formula.inputs
        ]
        with localcontext(EXACT):
            values = from_decimals(map(Decimal, formula.compute(*inputs)))
        found = Numbers(values)
        check_range(found, values, self.matcher.columns.get(formula.name, Column(formula.name, "number")))
        self.problems += [
            (at, f"{formula.name} ({formula.words})", text) for at, text in found.problems.items()
        ]
        self.raw.notes.append(f"Computed {spoken(formula.name)} as {formula.words}.")
        return values

    def _refuse_problems(self) -> None:
        if self.problems:
            first = heapq.nsmallest(SCREENFUL, self.problems, key=lambda problem: problem[0])
            lines = [f"{self.raw.origin.place(at, column)}: {text}" for at, column, text in first]
            raise screenful(lines, len(self.problems))

    def _extra(self, at: int) -> Array:
        cells = self.raw.columns[at]
        return keep(cells, self.style, heading_unit(self.heading(at)).power) if self.raw.from_file else cells

    def _names(self, taken: set[str]) -> list[str]:
        """A name of its own for every column."""
        # A model finds its figures by name, so a column of scores that was left out must not keep that name.
        left_out = {column.name for column in self.matcher.schema.columns if column.numeric} - taken
        names = []
        for at in range(len(self.raw.headings)):
            if at in self.known:
                names.append(self.known[at].name)
                continue
            heading = self.heading(at) or f"column {at + 1}"
            if heading in left_out or self.matcher.is_switched_off(self.raw.headings[at]):
                heading += NOT_USED
            name = heading
            while name in taken:
                name = f"{name} (column {at + 1})"
            if name != heading and any(map(label, self.raw.columns[at])):
                self.raw.notes.append(f"Kept the other {quote(heading)} column as {quote(name)}.")
            taken.add(name)
            names.append(name)
        return names
