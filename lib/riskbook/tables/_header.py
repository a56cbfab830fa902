"""Find the headings of a sheet, which may take two rows: "Before" over "Probability" and "Impact"."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from riskbook.tables._asides import is_comment
from riskbook.tables._headings import Matcher
from riskbook.tables._labels import is_dash, label
from riskbook.tables._number_text import parse
from riskbook.tables._raw import MARGIN, Merged, Sheet
from riskbook.tables._schema import Column, Schema
from riskbook.tables._units import BRACKETS, is_unit, split_heading

_YEAR = re.compile(r"(19|20)\d\d")  # The only number that a second row of headings may hold.


@dataclass(frozen=True)
class Header:
    """The positions in a sheet of the `first` and the `last` row of headings, and each column's heading."""

    first: int
    last: int
    headings: list[str]


def find_header(sheet: Sheet, matcher: Matcher) -> Header:
    """Return the headings of a sheet that is not empty."""
    at = _main_row(sheet, matcher)
    if _has_second_row(sheet, at, matcher):
        return Header(at, at + 1, _joined(sheet, at, matcher))
    alone = _texts(sheet, at)
    # The row above is a title, unless it changes a heading.
    if _may_hold_groups(sheet, at - 1, matcher) and (joined := _joined(sheet, at - 1, matcher)) != alone:
        return Header(at - 1, at, joined)
    return Header(at, at, alone)


def _texts(sheet: Sheet, at: int) -> list[str]:
    return [label(cell) for cell in sheet.cells[at]]


def _main_row(sheet: Sheet, matcher: Matcher) -> int:
    """The first row that names the most columns, or else the first that spans the table."""
    top = sheet.cells[:MARGIN]
    counts = [matcher.count(row) for row in top]
    plain = [at for at, row in enumerate(top) if not is_comment(row)] or list(range(len(top)))
    if max(counts) > 1:
        # A comment may list the columns too. It holds the headings only if no other row does as well.
        return next((at for at in plain if counts[at] == max(counts)), counts.index(max(counts)))
    # A title fills few cells. The headings fill every column in use, except perhaps the corner of a matrix.
    filled = top[plain] != ""
    used = np.flatnonzero(filled.any(axis=0))
    spans = filled.sum(axis=1)
    for at, span, row in zip(plain, spans, filled, strict=True):
        whole = span >= len(used) or (span == len(used) - 1 and not row[used[0]])
        usual = counts[at] and span > 1 and span >= np.median(spans)
        if whole or usual or (span > 1 and _has_second_row(sheet, at, matcher)):
            return at
    # No row fills them all, so take the first of the usual width.
    return plain[np.argmax(spans >= max(np.median(spans), min(2, spans.max())))]


def _adjacent(sheet: Sheet, at: int) -> bool:
    """Whether a row and the next both exist, with no empty row between them."""
    return 0 <= at < len(sheet.rows) - 1 and sheet.rows[at + 1] == sheet.rows[at] + 1


def _may_hold_groups(sheet: Sheet, at: int, matcher: Matcher) -> bool:
    """Whether the row above the headings may belong to them. One cell at the left edge is a title."""
    if not _adjacent(sheet, at) or is_comment(sheet.cells[at]):
        return False
    upper, lower = (np.flatnonzero(sheet.cells[row] != "") for row in (at, at + 1))
    if len(upper) == 1 and upper[0] <= lower[0]:
        return False
    # The corner of a matrix stays empty, whatever stands above it.
    return not matcher.schema.matrix or matcher.count(sheet.cells[at + 1]) > 1


def _has_second_row(sheet: Sheet, at: int, matcher: Matcher) -> bool:
    """Whether the row below the headings continues them, and is not the first row of data."""
    if not _adjacent(sheet, at) or is_comment(sheet.cells[at + 1]):
        return False
    upper, lower = _two_rows(sheet, at)
    if any(parse(text) and not _YEAR.fullmatch(text) and not is_unit(text) for text in lower):
        return False
    # A group spans columns: it has a heading below it, and another below the empty cell to its right.
    spans = any(upper[c] and lower[c] and lower[c + 1] and not upper[c + 1] for c in range(len(upper) - 1))
    plain = _plain(matcher.schema)
    tells_more = _roles(_joined(sheet, at, matcher), plain) > _roles(upper, plain)
    # A row of data would have its label under the first heading.
    first = next((column for column, text in enumerate(upper) if text), 0)
    if not lower[first]:
        return spans or (tells_more and sum(map(bool, lower)) > 1) or _wraps(upper, lower, plain)
    return tells_more and _roles(lower, plain) + spans > 1


def _wraps(upper: list[str], lower: list[str], plain: Matcher) -> bool:
    """Whether a heading runs on into the next row, which changes its meaning: "Risk" over "reduction"."""
    pairs = [(above, below) for above, below in zip(upper, lower, strict=True) if above and below]
    return any(_role(f"{above} {below}", plain) not in (None, _role(above, plain)) for above, below in pairs)


def _two_rows(sheet: Sheet, at: int) -> tuple[list[str], list[str]]:
    """Two rows of texts, with a heading that covers both only in the upper one."""
    upper, lower = _texts(sheet, at), _texts(sheet, at + 1)
    for column, cell in enumerate(sheet.cells[at + 1]):
        if isinstance(cell, Merged) or (upper[column] and (is_dash(cell) or lower[column] == upper[column])):
            lower[column] = ""
    return upper, lower


def _joined(sheet: Sheet, at: int, matcher: Matcher) -> list[str]:
    """One heading for each column, from a row of groups and the row below it."""
    return join(groups_in(sheet, at), _two_rows(sheet, at)[1], matcher)


def groups_in(sheet: Sheet, at: int) -> list[str]:
    """Return each column's group, from the upper of two rows of headings."""
    ends = {first: last for (row, first), last in sheet.merged_across.items() if row == sheet.rows[at]}
    return spread(*_two_rows(sheet, at), ends)


def spread(upper: Sequence[str], lower: Sequence[str], ends: Mapping[int, int]) -> list[str]:
    """Return each column's group, whose name stands only above its first column.

    `ends` gives the last column of the groups that are merged cells. Any other ends at a gap, or where
    headings that other groups have too give way to one that stands alone.
    """
    repeats = Counter(lower)
    groups = list(upper)
    start = 0
    for column in range(1, len(upper)):
        if upper[column]:
            start = column
        elif lower[column]:
            alone = repeats[lower[column]] == 1 and repeats[lower[column - 1]] > 1
            if column <= ends.get(start, -1) or (start not in ends and lower[column - 1] and not alone):
                groups[column] = groups[column - 1]
    return groups


def join(groups: Sequence[str], headings: Sequence[str], matcher: Matcher) -> list[str]:
    """Give a heading the name of its group where it needs that to be told apart, or to be understood."""
    plain = _plain(matcher.schema)
    repeats = Counter(headings)
    # A lower row that is whole may only have a title above it. If it reads well as it is, it stays so.
    whole = all(heading or not group for group, heading in zip(groups, headings, strict=True))
    known = plain.match(headings, by_words=False)
    settled = whole and len(known.positions) > 1 and not known.missing and not known.ties
    lower_leads = plain.count(headings) > plain.count(groups)
    joined, short = [], []
    for at, (group, heading) in enumerate(zip(groups, headings, strict=True)):
        if not group or not heading:
            joined.append(group or heading)
        elif repeats[heading] == 1 and (settled or heading in matcher.named.values()):
            joined.append(heading)
        elif is_unit(heading) or BRACKETS.fullmatch(heading):
            joined.append(f"{group} ({heading.strip('()[]')})")
        elif repeats[heading] > 1:
            both = _both_ways(group, heading, plain)[::-1]
            joined.append(next(filter(plain.fits, both), both[0]))
        elif lower_leads or plain.fits(heading):
            unit = "" if whole else _unit_for(group, heading, plain)
            joined.append(f"{heading} {unit}".strip())
            short.append(at)
        else:
            joined.append(_both_ways(group, heading, plain)[0])
            short.append(at)

    # The rest take their group's name if they then name a further column: "Residual" over "Impact".
    for at in short:
        for text in _longer(groups[at], headings[at], groups.count(groups[at]) == 1, joined, plain):
            if _roles([*joined[:at], text, *joined[at + 1 :]], plain) > _roles(joined, plain):
                joined[at] = text
                break
    return joined


def _both_ways(group: str, heading: str, plain: Matcher) -> list[str]:
    """The two joined in either order. A unit goes in brackets, so that it is found wherever it lands."""
    group = f"{split_heading(group)[0]} {_unit_for(group, heading, plain)}".strip()
    name, unit = split_heading(heading)
    if unit and not BRACKETS.search(heading):
        heading = f"{name} ({unit})"
    return [f"{group} {heading}", f"{heading} {group}"]


def _unit_for(group: str, heading: str, plain: Matcher) -> str:
    """A group's unit in brackets, unless its member has its own, or holds no amounts."""
    unit = split_heading(group)[1]
    column = _role(heading, plain)
    in_money = "%" not in unit
    if (
        not unit
        or split_heading(heading)[1]
        or (column and in_money and column.kind not in ("amount", "number"))
    ):
        return ""
    return f"({unit})"


def _longer(group: str, heading: str, only_member: bool, headings: list[str], plain: Matcher) -> list[str]:
    """The ways to name a column with the help of its group, of those that fit some column of the schema."""
    texts = []
    for text in (*_both_ways(group, heading, plain), group):
        if column := _role(text, plain):
            # A title above a table that reads well must not turn a column of notes into rules.
            needed = column.numeric or not plain.complete(headings)
            # "Before" alone cannot say which of its several columns is the amount.
            may_stand_alone = not column.numeric or (only_member and not plain.fits(heading))
            if needed and (text != group or may_stand_alone):
                texts.append(text)
    return texts


def _role(heading: str, plain: Matcher) -> Column | None:
    """The column of the schema that a heading fits best."""
    fits = plain.fits(heading)
    return plain.columns[min(fits)[1]] if fits else None


def _roles(headings: Sequence[str], plain: Matcher) -> int:
    """How many different columns of the schema the headings fit best."""
    return len({_role(heading, plain) for heading in headings} - {None})


@lru_cache(maxsize=64)
def _plain(schema: Schema) -> Matcher:
    """A matcher that knows nothing of `columns=`, so that headings stay the same whichever are picked."""
    return Matcher(schema)
