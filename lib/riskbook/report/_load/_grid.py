"""A table's rows, with a list of roles over each column, and cells that can be typed over."""

import re
from collections.abc import Callable
from typing import Any

import traitlets

from riskbook import tables
from riskbook._core.models import Model
from riskbook.panels._scripted import Channel, Scripted, script_beside
from riskbook.report import _fields
from riskbook.report._load._draft import NOT_USED, View, is_plain_number
from riskbook.report._load._words import explained, plain
from riskbook.tables._headings import squash
from riskbook.tables._messages import quoted

# More than this would slow the browser. Rows that are wrong or corrected are shown wherever they lie.
_FIRST_ROWS = 30
_MOST_COLUMNS = 150
_LONGEST_CELL = 300  # Characters.
_SAMPLE = 1_000  # Rows that tell whether a column may hold percentages.

Faults = dict[int, set[int]]  # The positions of the bad cells, by row number.


class _Shown(Channel):
    """Carries what the grid shows."""

    table = traitlets.Dict().tag(sync=True)


class RolesGrid(Scripted):
    """Shows a `View`. Whatever the user does goes to `act`, as one of these:

    - `{"column": 2, "role": "cost"}`
    - `{"column": 2, "percent": True}`
    - `{"column": 2, "row": 5, "text": "300"}`
    - `{"rows": [5], "used": False}`
    """

    _esm = script_beside(__file__)

    def __init__(self, act: Callable[[dict[str, Any]], None]) -> None:
        super().__init__(_Shown())
        self.act = act
        self.channel.on_msg(lambda _channel, action, _buffers: act(action))

    @property
    def table(self) -> dict[str, Any]:
        """What is on show."""
        shown: dict[str, Any] = self.channel.table
        return shown

    def show(self, view: View, model: Model, problem: str, editable: bool) -> None:
        """Show a table, and mark the cells that the error `problem` names."""
        roles = [[column.name, explained(column.name, view.schema)] for column in tables.roles(view.schema)]
        self.channel.table = {
            "name": view.schema.name,
            "roles": [[NOT_USED, "not used"], *roles],
            "columns": [_column(view, model, at) for at in range(min(len(view.uses), _MOST_COLUMNS))],
            "rows": _rows(view, _faults(view, problem)),
            "editable": editable,
            "caption": _caption(view, model, editable),
        }


def _column(view: View, model: Model, at: int) -> dict[str, Any]:
    use = view.uses[at]
    # A column to which the list gives no role may be used all the same, as a range is by a cautious plan.
    role, used_as = use.role or NOT_USED, model.role(use) or NOT_USED
    if at in view.corrections.columns:
        role = used_as = NOT_USED
    return {
        "heading": use.heading,
        "role": role,
        "used": used_as != NOT_USED,
        "name": plain(used_as) or "not used",
        "percent": at in view.corrections.percent,
        "may_be_percent": at in view.corrections.percent or _may_be_percent(view, at),
    }


def _may_be_percent(view: View, at: int) -> bool:
    """Say whether a column that can hold shares seems to hold them as plain numbers up to 100."""
    roles = tables.roles(view.schema)
    if view.uses[at].role not in [
        column.name for column in roles if column.kind == "share" or column.or_share
    ]:
        return False
    if "%" in view.uses[at].heading:
        return False
    if view.corrections.percent:  # Beside a column of percentages, 0.5 may be one too.
        return True
    texts = filter(is_plain_number, map(tables.label, view.cells.iloc[:_SAMPLE, at]))
    largest = max((_fields.number(text) or 0 for text in texts), default=0)
    return 1 < largest <= 100


def _faults(view: View, problem: str) -> Faults:
    """Find the cells that an error names, in lines such as 'mine.csv, row 5, cost: "tbd" is not a number'."""
    faults: Faults = {}
    lines = re.findall(rf"^{re.escape(view.origin)}, row (\d+)(?:, (.*?))?: (.*)", problem, re.MULTILINE)
    for row, place, fault in lines:
        # A matrix's cell goes by its heading, and any other by its role.
        named = {at for at, use in enumerate(view.uses) if f'"{use.heading}"' in place}
        named = named or {at for at, use in enumerate(view.uses) if squash(use.role or "?") == squash(place)}
        # A label that repeats "is in rows 4 and 8", and either may be the slip.
        others = re.findall(r"\d+", "".join(re.findall(r" in rows? \d+(?:(?:, | and )\d+)*", fault)))
        for number in (row, *others):
            faults.setdefault(int(number), set()).update(named)
    return faults


def _rows(view: View, faults: Faults) -> list[dict[str, Any]]:
    typed = {(row, column): text for row, column, text in view.corrections.cells}
    wanted = {*view.cells.index[:_FIRST_ROWS], *faults, *view.corrections.rows, *(row for row, _ in typed)}
    shown = view.cells.loc[view.cells.index.isin(wanted)].iloc[:, :_MOST_COLUMNS]
    return [
        {
            "number": int(row),
            "cells": [
                typed.get((row, at), tables.label(cell))[:_LONGEST_CELL] for at, cell in enumerate(cells)
            ],
            "used": row not in view.corrections.rows,
            "wrong": row in faults,
            "bad": sorted(faults.get(row, ())),
            "typed": [at for at in range(len(cells)) if (row, at) in typed],
        }
        for row, *cells in shown.itertuples(name=None)
    ]


def _caption(view: View, model: Model, editable: bool) -> str:
    rows, columns = view.cells.shape
    sentences = []
    if view.is_matrix and view.schema.matrix:
        down, across, _ = view.schema.matrix
        if across in [use.role for use in view.uses]:
            down, across = across, down
        sentences.append(f"Read as a matrix: each row is a {plain(down)}, each heading a {plain(across)}.")
    if rows > _FIRST_ROWS:
        sentences.append(f"These are the first {_FIRST_ROWS} of {rows:,} rows, and any that need a look.")
    if columns > _MOST_COLUMNS:
        sentences.append(f"These are the first {_MOST_COLUMNS} of {columns:,} columns.")
    unused = [use.heading for use in view.uses if model.role(use) is None]
    if unused and not view.survey.missing:
        sentences.append(f"Not used: {quoted(unused)}.")
    if editable:
        sentences.append("Type over a cell to correct it, or untick a row to leave it out.")
    return " ".join(sentences)
