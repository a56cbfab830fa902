"""Cut the table out of a sheet: below titles, above footnotes, among empty columns."""

import re
from dataclasses import replace

import numpy as np

from riskbook.errors import InputError
from riskbook.tables import _asides, _formatting
from riskbook.tables._header import Header, find_header, groups_in
from riskbook.tables._headings import Matcher
from riskbook.tables._labels import is_dash, label
from riskbook.tables._messages import SCREENFUL, quote, quoted, rows_in_words, screenful
from riskbook.tables._pasted import ALIGNED, DRAWN
from riskbook.tables._raw import Origin, Raw, Sheet
from riskbook.tables._side_totals import side_totals
from riskbook.tables._units import BRACKETS, heading_unit, is_unit

# A multiplier within a text: "in thousands", "£'000", "TEUR", "$m".
_SCALE_WORDS = re.compile(
    r"(?i)\b(thousand|million|billion)s?\b|(?:[$€£]['’]?|['’])000s?|\b[kmt](eur|usd|chf|[€$£])|[€$£][km]\b"
)
# Quotation marks do not keep a cell together in a pasted table.
_KEEP_TOGETHER: dict[str | None, str] = {
    DRAWN: 'Write a bar within a cell as "\\|"',
    ALIGNED: "Leave two spaces between cells and only one within a cell",
}


def to_columns(sheet: Sheet, matcher: Matcher, skip: frozenset[str] = frozenset()) -> Raw:
    """Return a sheet's table. `skip` may hold "struck" and "hidden", to leave out what is so marked."""
    schema = matcher.schema
    if not len(sheet.rows):
        raise InputError(f"{sheet.name} is empty. It needs a row of headings, then the {schema.name}.")
    header = find_header(sheet, matcher)
    _note_header(sheet, header)
    headings, top = list(header.headings), sheet.cells[header.first : header.last + 1].copy()
    body = sheet.only(slice(header.last + 1, None))

    # Empty the columns that are no part of the table.
    if unwanted := _formatting.hidden_columns(body, headings, skip) + side_totals(body, headings, matcher):
        body = replace(body, cells=body.cells.copy())
        body.cells[:, unwanted] = top[:, unwanted] = ""
        body = body.only((body.cells != "").any(axis=1))
        headings = ["" if at in unwanted else text for at, text in enumerate(headings)]

    # Then drop such rows. Totals go later, since it takes numbers to tell them.
    known = {at: matcher.columns[name] for name, at in matcher.match(headings).positions.items()}
    matrix = bool(schema.matrix) and not matcher.complete(headings)
    body = _asides.drop_footnotes(body, known, schema)
    if not matrix:
        body = _asides.drop_comments(body, known)
        body = _asides.drop_repeated_headings(body, known, top)
        body = _asides.drop_titles(body, known, schema)
    length = len(body.rows)
    body = _formatting.drop_marked_rows(body, known, schema, skip)
    if sheet.separator:
        _check_widths(body, sheet.widths[header.first : header.last + 1].max())

    used = [at for at, heading in enumerate(headings) if heading or any(map(label, body.cells[:, at]))]
    raw = Raw(
        Origin(sheet.name, body.rows),
        [headings[at] for at in used],
        [body.cells[:, at] for at in used],
        sheet.notes,
        from_file=True,
        comma_separated=sheet.separator == ",",
        thinned=len(body.rows) < length,
    )
    _take_units_row(raw, matcher)
    if raw.comma_separated:
        _refuse_split_numbers(raw, matcher)
    if not sheet.separator:
        _formatting.scale_once(raw, matrix=matrix)
    return raw


def _note_header(sheet: Sheet, header: Header) -> None:
    titles = [" ".join(filter(None, map(label, row))) for row in sheet.cells[: header.first]]
    if titles:
        sheet.notes.append(
            f"Skipped {rows_in_words(sheet.rows[: header.first].tolist())} above the headings."
        )
    if header.last > header.first:
        rows = sheet.rows[[header.first, header.last]].tolist()
        sheet.notes.append(f"Took {rows_in_words(rows)} as the headings.")
        # A group whose unit reached none of the headings below it is like a title.
        groups = groups_in(sheet, header.first)
        members = zip(groups, header.headings, strict=True)
        applied = {group for group, heading in members if heading_unit(heading).power}
        titles += [group for group in dict.fromkeys(groups) if group not in applied]
    for title in filter(_SCALE_WORDS.search, titles):
        sheet.notes.append(f"The unit in {quote(title)} is not applied; only one in a heading is.")


def _check_widths(body: Sheet, width: int) -> None:
    """A row longer than the headings has had its cells shifted, most often by 1,250 without quotes."""
    longer = body.widths > width
    if not longer.any():
        return
    spilt = [at for at in np.flatnonzero(longer) if "".join(body.cells[at, width:]).strip()]
    if spilt:
        remedy = _KEEP_TOGETHER.get(
            body.separator, f"Put quotes around any cell that contains {body.separator!r}"
        )
        lines = [
            f"{body.name}, row {body.rows[at]}: {body.widths[at]} cells under {width} headings. "
            f"{remedy}, or add the missing heading."
            for at in spilt[:SCREENFUL]
        ]
        raise screenful(lines, len(spilt))
    if not longer.all():
        body.notes.append(
            f"Ignored empty cells beyond the last heading in {rows_in_words(body.rows[longer].tolist())}; "
            f"check that no value there was split at a {body.separator!r}."
        )


def _refuse_split_numbers(raw: Raw, matcher: Matcher) -> None:
    """Where a row leaves out its last cells, 420,000 without quotes does not make it too long."""
    for name, at in matcher.match(raw.headings).positions.items():
        if at and matcher.columns[name].numeric:
            cells, before = raw.columns[at], raw.columns[at - 1]
            for row in np.flatnonzero(cells == "000").tolist():
                # The cell before is like "420" or "$5", and this is not a column of three-digit codes.
                if re.fullmatch(r"[-$£€]?\d{1,3}", before[row]) and set(map(len, cells)) != {3}:
                    raise InputError(
                        f'{raw.origin.place(row, name)}: "000" looks like the end of "{before[row]},000". '
                        "Put quotes around a number that contains a comma."
                    )


def _take_units_row(raw: Raw, matcher: Matcher) -> None:
    """A first row with no label and no number, but units, belongs to the headings."""
    if not len(raw):
        return
    cells = [label(column[0]) for column in raw.columns]
    known = {at: matcher.columns[name] for name, at in matcher.match(raw.headings).positions.items()}
    labels = [cells[at] for at, column in known.items() if column.kind in ("key", "label")]
    numbers = [cells[at] for at, column in known.items() if column.numeric and cells[at]]
    # Where a label belongs, there is only a filler, a remark in brackets or the heading again.
    unlabelled = all(
        text.lower() in ("", "-", "unit", "units", "text")
        or BRACKETS.fullmatch(text)
        or text == raw.headings[at]
        for at, text in enumerate(cells)
        if at in known and text in labels
    )
    # Where a number belongs, there is no digit but those of "£000", and at least one sign of a unit.
    only_units = all(
        _SCALE_WORDS.fullmatch(text.strip("()[]")) or not re.search(r"\d", text) for text in numbers
    )
    marked = any(is_unit(text) or is_dash(text) or BRACKETS.fullmatch(text) for text in numbers)
    if marked and unlabelled and only_units:
        raw.units = {
            at: text.strip("()[]") for at, text in enumerate(cells) if text.strip("-") and text not in labels
        }
        raw.notes.append(f"Took row {raw.origin.rows[0]} ({quoted(numbers)}) as the units of the columns.")
        raw.drop([0])
