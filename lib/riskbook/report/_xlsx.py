"""A report as a workbook, whose input sheets read back."""

import contextlib
import zipfile
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import pandas as pd
from openpyxl import Workbook

from riskbook import __version__
from riskbook._core import checks
from riskbook.errors import InputError
from riskbook.report import _cells, _saved, _sheets
from riskbook.report._case import Case
from riskbook.report._contents import Contents
from riskbook.report._section import Column, as_they_are
from riskbook.report._summary import add_summary
from riskbook.tables import _files, collected_warnings, warn
from riskbook.tables._archive import Archive

_CREATOR = "riskbook"
_LONGEST_HEADING = 70  # Characters that a note quotes.
_SHEET_OPENING = 4_096  # Bytes of a sheet's XML, within which its size is stated if at all.
# A spreadsheet's limits.
_MOST_ROWS = 1_048_576
_MOST_COLUMNS = 16_384

Tables = Mapping[str, Sequence[Column]]


def render(contents: Contents) -> bytes:
    """Return the workbook: page one, the detail, and a plain sheet for each input table."""
    sections = {section.sheet: section for section in contents.sections if section.sheet}
    results = {title: section.columns for title, section in sections.items()}
    for title, section in sections.items():
        _refuse_oversized(
            title, (len(section) + any(each.summed for each in section.columns), len(section.columns))
        )
    for title, frame in contents.case.frames.items():
        _refuse_oversized(title, frame.shape)
    inputs = {title: as_they_are(frame) for title, frame in _as_given(contents.case).items()}

    # Every cut is noted in the report. One in the input is worth a warning too, as it reads back cut.
    cut_inputs = _cuts(inputs)
    cuts = [*_cuts(results), *cut_inputs]
    facts = _decision(contents, cuts)
    for note in _cuts({_saved.FACTS: facts}) + cut_inputs:
        warn(note)
    kinds, texts = sections["Notes"].columns
    longer = [
        kinds._replace(cells=[*kinds.cells, *["Note"] * len(cuts)]),
        texts._replace(cells=[*texts.cells, *cuts]),
    ]
    sections["Notes"] = replace(sections["Notes"], columns=longer)

    # The two hidden sheets are for programs. One that opens the first sheet finds what it did in format 1.
    book = _new_book()
    _sheets.add_plain(book, _saved.FACTS, facts).sheet_state = "hidden"
    book.active = book.index(add_summary(book, contents))
    for section in sections.values():
        _sheets.add_section(book, section)
    places = [book.index(_sheets.add_plain(book, title, columns)) for title, columns in inputs.items()]
    state = Column(_saved.STATE_HEADING, _saved.packed(contents.saved))
    _sheets.add_plain(book, _saved.STATE, [state]).sheet_state = "hidden"

    data = _cells.saved(book)
    if not _reads_back(data, places):
        warn(
            "The report is complete, but too large for riskbook to read back as an input. "
            "Keep the input that it was made from."
        )
    return data


def _as_given(case: Case) -> dict[str, pd.DataFrame]:
    """Return the input without the columns that reading worked out, which an edit would leave stale."""
    model, frames = case.model, dict(case.frames)
    for schema in model.tables:
        if schema.name in case.accounts:
            given = {use.name for use in case.accounts[schema.name].uses}
            derived = {formula.name for formula in schema.formulas} - given
            frames[schema.name] = frames[schema.name].drop(columns=list(derived), errors="ignore")
    if all(frames[name].shape == frame.shape for name, frame in case.frames.items()):
        return frames

    # One that was changed after it was worked out has to stay.
    with contextlib.suppress(InputError), collected_warnings():
        again = model.frames(model.read(model.assemble(frames), **checks.accepted(model.read, case.settings)))
        if all(
            again[name].reindex(columns=frame.columns).equals(frame) for name, frame in case.frames.items()
        ):
            return frames
    return case.frames


def _decision(contents: Contents, further_notes: list[str]) -> list[Column]:
    plan = contents.plan
    facts: list[tuple[str, object]] = [
        ("decision", contents.decision),
        ("status", plan._proof()),
        ("cost", plan.cost),
        ("removed risk", plan.removed_risk),
    ]
    if plan.residual_risk is not None:
        facts.append(("residual risk", plan.residual_risk))
    facts.append(("objective", plan.objective))
    facts += [("note", note) for note in contents.notes + further_notes]
    facts += [("made with", f"riskbook {__version__}"), ("report format", _saved.FORMAT)]
    names, values = zip(*facts, strict=True)
    return [Column("report", names), Column(contents.title, values)]


def _refuse_oversized(title: str, shape: tuple[int, ...]) -> None:
    rows, columns = shape[0] + 1, shape[1]  # The headings take a row.
    for count, most, what in ((rows, _MOST_ROWS, "rows"), (columns, _MOST_COLUMNS, "columns")):
        if count > most:
            raise InputError(
                f'The sheet "{title}" would have {count:,} {what}, and a spreadsheet holds {most:,}. '
                "Write the report as .html, or make the table smaller."
            )


def _cuts(tables: Tables) -> list[str]:
    """Return a note for each column that has a text too long for a cell."""
    notes = []
    for title, columns in tables.items():
        for column in columns:
            texts = map(_cells.plain, [column.heading, *column.cells])
            if count := sum(isinstance(text, str) and _cells.fitted(text) != text for text in texts):
                notes.append(
                    f'Sheet "{title}", column "{column.heading[:_LONGEST_HEADING]}": a cell holds '
                    f'{_cells.LONGEST_TEXT:,} characters, so {count:,} of them had to be cut, at a "…".'
                )
    return notes


def _reads_back(data: bytes, places: list[int]) -> bool:
    """Say whether the sheets at these places, counted from 0, are within our own reader's limits."""
    try:
        with Archive(data, "The report", _files.MAX_BYTES) as archive:
            for place in places:
                archive.open(f"xl/worksheets/sheet{place + 1}.xml").close()
    except InputError:
        return False
    return len(data) <= _files.MAX_BYTES


def _new_book() -> Workbook:
    book = Workbook(write_only=True)
    book.properties.creator = _CREATOR
    return book


def workbook(tables: Mapping[str, pd.DataFrame]) -> bytes:
    """Return a workbook with a plain sheet for each table."""
    book = _new_book()
    for title, table in tables.items():
        _sheets.add_plain(book, title, as_they_are(table))
    return _cells.saved(book)


def is_untouched_report(path: Path) -> bool:
    """Say whether a workbook was written by riskbook, and not saved by a spreadsheet or a script since."""
    try:
        with zipfile.ZipFile(path) as archive:
            core, index = archive.read("docProps/core.xml"), archive.read("xl/workbook.xml")
            with archive.open("xl/worksheets/sheet1.xml") as sheet:
                opening = sheet.read(_SHEET_OPENING)
    except (OSError, KeyError, zipfile.BadZipFile):
        return False
    is_a_report = f">{_CREATOR}<".encode() in core and b'"Decision"' in index
    # A spreadsheet notes who saved the file. openpyxl and pandas do not, but they state the size of each
    # sheet, which a report's sheets lack, as they are written row by row.
    return is_a_report and b"lastModifiedBy" not in core and b"<dimension" not in opening
