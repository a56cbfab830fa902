"""Each of a model's tables: which file or sheet holds it, and its grid."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import ipywidgets as widgets

from riskbook import tables
from riskbook._core.models import Model
from riskbook.report._load._draft import NOT_USED, Draft, Picks, View
from riskbook.report._load._grid import RolesGrid
from riskbook.report._load._look import choice, offer, row, show
from riskbook.report._load._suggest import Arrangement
from riskbook.report._load._words import plain


class TablePreview(widgets.VBox):  # type: ignore[misc]
    """One table. It notes what the user does in the draft or the picks, and then calls `changed`."""

    def __init__(self, table: str, picks: Picks, changed: Callable[[], None]) -> None:
        self._table, self._picks, self._changed = table, picks, changed
        self._shown: tuple[Draft, View | None] | None = None
        self.part = choice(table, {}, width=460)
        self.part.observe(self._choose, "value")
        self.grid = RolesGrid(self._act)
        super().__init__([row(self.part), self.grid])

    def show(
        self, draft: Draft, model: Model, part: str, view: View | None, problem: str, is_alone: bool
    ) -> None:
        """Show the table, which `part` holds. With no view of it, only its list is shown."""
        self._shown = None  # What follows is not the user's doing.
        parts = {name: name for name in draft.cells}
        self.part.description = "sheet" if is_alone else f"table of {self._table}"
        if not is_alone or not part:
            parts["(none)"] = ""
        offer(self.part, parts, part)
        show(self.part, len(parts) > 1)
        show(self.grid, view is not None)
        if view is not None:
            self.grid.show(view, model, problem, editable=draft.is_file)
        self._shown = draft, view

    def _choose(self, _change: Any) -> None:
        if self._shown is None:
            return
        # Another table that had this part has to find itself a new one.
        draft, part = self._shown[0], self.part.value
        draft.chosen = {table: its for table, its in draft.chosen.items() if its != part or not its}
        draft.chosen[self._table] = part
        self._changed()

    def _act(self, action: dict[str, Any]) -> None:
        if self._shown is None or self._shown[1] is None:
            return
        draft, view = self._shown[0], self._shown[1]
        if action.get("column", 0) >= len(view.cells.columns):  # It was meant for an earlier upload.
            return
        # Someone who works on a table has accepted it, so it must not move to another place.
        draft.chosen[self._table] = view.part
        if "role" in action:
            self._give_role(draft, view, action["column"], action["role"])
        elif "text" in action:
            _type_over(draft, view, action["row"], action["column"], action["text"])
        elif "percent" in action:
            percent = _with(view.corrections.percent, [action["column"]], action["percent"])
            draft.corrections[view.part] = replace(view.corrections, percent=percent)
        else:
            rows = _with(view.corrections.rows, action["rows"], not action["used"])
            draft.corrections[view.part] = replace(view.corrections, rows=rows)
        self._changed()

    def _give_role(self, draft: Draft, view: View, column: int, role: str) -> None:
        # A matrix has many columns in the role of its values. Each is either in or out.
        values = view.schema.matrix[2] if view.schema.matrix and view.is_matrix else None
        is_in_or_out = values is not None and role in (values, NOT_USED) and column > 0
        emptied = _with(view.corrections.columns, [column], is_in_or_out and role == NOT_USED)
        percent = view.corrections.percent - {column}  # That was said of its old role.
        draft.corrections[view.part] = replace(view.corrections, columns=emptied, percent=percent)
        self._picks.give(view.cells.columns, view.cells.columns[column], None if is_in_or_out else role)


def _with(members: frozenset[int], others: list[int], included: bool) -> frozenset[int]:
    """Return a set with some numbers put in, or taken out."""
    return members.union(others) if included else members.difference(others)


def _type_over(draft: Draft, view: View, row: int, column: int, text: str) -> None:
    """Note a cell's new text. Typing the old text again takes the correction back."""
    if row not in view.cells.index:
        return
    cells = tuple(cell for cell in view.corrections.cells if cell[:2] != (row, column))
    if text.strip() != tables.label(view.cells.loc[row].iloc[column]):
        cells += ((row, column, text.strip()),)
    draft.corrections[view.part] = replace(view.corrections, cells=cells)


class Preview(widgets.VBox):  # type: ignore[misc]
    """All the tables. `tables` has those on show, by name."""

    def __init__(self, picks: Picks, changed: Callable[[], None]) -> None:
        super().__init__()
        self._picks, self._changed = picks, changed
        self._made: dict[str, TablePreview] = {}
        self._only: View | None = None  # The user's table, if the model has just one.
        self._shown: tuple[Draft, Arrangement, Mapping[str, View], str] | None = None
        self._is_cautious = False
        self.tables: dict[str, TablePreview] = {}

    def set_cautious(self, is_cautious: bool) -> None:
        """Say whether the plan is for the bad year, which uses further columns."""
        self._is_cautious = is_cautious
        if self._shown is not None:
            self.show(*self._shown)

    def show(self, draft: Draft, arrangement: Arrangement, views: Mapping[str, View], problem: str) -> None:
        """Show the tables of an arrangement, and mark the cells that the error `problem` names."""
        self._shown = draft, arrangement, views, problem
        model = arrangement.model.under({"aversion": 1} if self._is_cautious else {})
        self.tables = {}
        is_alone = len(arrangement.schemas) == 1 and not draft.whole
        for schema in arrangement.schemas:
            name = schema.name
            if name not in self._made:
                self._made[name] = TablePreview(name, self._picks, self._changed)
            self.tables[name] = self._made[name]
            part = arrangement.fits[name].part if name in arrangement.fits else ""
            self.tables[name].show(draft, model, part, views.get(name), problem, is_alone)
        self.children = list(self.tables.values())
        self._only = None
        if is_alone and draft.is_file:
            self._only = next(iter(views.values()), None)

    @property
    def columns(self) -> dict[str, widgets.Dropdown]:
        """For code, the other way round from the grid: a list of the headings for each required role."""
        view = self._only
        if view is None:
            return {}
        return {
            column.name: self._headings(view, column.name)
            for column in view.schema.columns
            if column.required
        }

    def _headings(self, view: View, role: str) -> widgets.Dropdown:
        def pick(change: Any) -> None:
            # The first entry has no value, and so leaves the column to the reader of tables.
            self._picks.give(view.cells.columns, change.new or change.old, role if change.new else None)
            self._changed()

        headings = choice(
            plain(role), {"(as recognised)": ""} | {each: each for each in view.cells.columns}, 420
        )
        headings.value = view.columns.get(role) or ""
        headings.observe(pick, "value")
        return headings
