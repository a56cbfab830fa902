"""A register that is kept as two tables, one of risks and one of treatments."""

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from riskbook._core.words import listed
from riskbook.errors import InputError
from riskbook.register._checks import rows_named
from riskbook.register._columns import EFFECT, EFFECT_WORDS, REGISTER, SIZE
from riskbook.register._doubts import AGREES, differ
from riskbook.register._rows import filled, texts
from riskbook.tables import (
    NOT_USED,
    Account,
    Column,
    Schema,
    Table,
    Use,
    account,
    label,
    read_table,
    suggestion,
    tell,
    with_account,
    worded,
)

_MOST_WORDS = 6  # Of a heading that spans the columns of several risks.
_ROW = "row of the treatment"
_SEPARATORS = re.compile(r"\s*(?:[;,&+/]|\band\b)\s*")  # Between the risks that one cell lists.


def from_matrix(risks: Table, options: Table) -> Table:
    """Turn a column of shares for each risk, headed by its name or reference, into a row for each pair."""
    frame, headings = options.frame, [str(name) for name in options.frame.columns]

    def columns_for(places: Mapping[str, int]) -> dict[str, int]:
        # Under a heading that spans them all, "H1" has become "Risk reduction H1".
        endings = {heading: [heading.split(" ", at)[-1] for at in range(_MOST_WORDS)] for heading in headings}
        named = {
            heading: next((end for end in ends if end in places), None) for heading, ends in endings.items()
        }
        return {heading: places[end] for heading, end in named.items() if end is not None}

    found = max(map(columns_for, _candidates(risks.frame).values()), key=len)
    if not found:
        remedy = worded(
            'name it with columns={"options.risk": ...}', form="choose its role in the list over it"
        )
        raise InputError(
            f"{options.name} has no column that says which risk each treatment acts on. Add one, or "
            f"{remedy}. Or give it a column of reductions for each risk, headed by the risk's name."
        )
    shares = [Column(heading, "share", blank=True, sparse=True) for heading in found]
    values = read_table(
        with_account(frame[list(found)].assign(**{_ROW: 0}), None),
        Schema(options.name, (Column(_ROW, "number"), *shares), len(frame)),
    ).frame
    grid = values[list(found)].to_numpy(dtype=float)

    # A treatment with no share at all keeps one row, with no risk.
    given = ~np.isnan(grid)
    rows, columns = np.nonzero(np.column_stack([given, ~given.any(axis=1)]))
    names = np.append(texts(risks.frame, "risk")[list(found.values())], "")
    reduction = np.column_stack([grid, np.full(len(grid), np.nan)])[rows, columns]
    pairs = frame.drop(columns=list(found)).iloc[rows].reset_index(drop=True)
    pairs = pairs.assign(risk=names[columns], reduction=reduction)
    if told := account(frame):
        uses = [Use(u.heading, "reduction", "reduction") if u.name in found else u for u in told.uses]
        pairs = with_account(pairs, replace(told, uses=tuple(uses)))
    table = options.rearranged(pairs, rows)
    tell(table, f"Read {listed(found, most=4)} as the share by which each treatment reduces that risk.")
    return table


def join(risks: Table, options: Table) -> Table:
    """Return a row for each pair, and then one for each risk that has no treatment."""
    if not any(name in options.frame for name in EFFECT):
        wanted = worded(EFFECT_WORDS, form=EFFECT_WORDS.replace("_", " "))
        raise InputError(f"{options.name} has no column for the treatments' effects. Give {wanted}.")
    places = _places(risks.frame, options.frame)

    # A cell may list several risks, if the effect is a share that can apply to each.
    own_rows, risk_rows, unknown = [], [], {}
    only_shares = ~filled(options.frame, ["removed_risk", "risk_after"])
    for row, cell in enumerate(texts(options.frame, "risk").tolist()):
        names = [cell] if cell in places or not only_shares[row] else _SEPARATORS.split(cell)
        for name in names:
            own_rows.append(row)
            risk_rows.append(places.get(name, -1))
            if name and name not in places:
                unknown[row] = name

    def fault(row: int) -> str:
        if _SEPARATORS.search(unknown[row]):
            return "an amount belongs to one risk. Give the treatment a row for each of its risks."
        return f'the risks table has no risk "{unknown[row]}". {suggestion(unknown[row], places)}'

    options.refuse(np.isin(np.arange(len(options.frame)), list(unknown)), "risk", fault)

    # A position of -1 stands for empty cells.
    untreated = sorted(set(range(len(risks.frame))) - set(risk_rows))
    own_rows += [-1] * len(untreated)
    renamed = {name: f"{name} (options)" for name in options.frame.columns if name in risks.frame.columns}
    right = _taken(options.frame.rename(columns=renamed).drop(columns=renamed["risk"]), own_rows)
    frame = pd.concat([_taken(risks.frame, risk_rows + untreated), right], axis=1)
    frame = with_account(frame, _joined_account(risks, options, renamed | {"risk": "risk"}))
    joined = options.rearranged(frame, np.maximum(own_rows, 0))

    # Where both tables have a size, that of the risks keeps its name, and so counts.
    for name in (name for name in SIZE if name in renamed):
        used, other = (frame[each].to_numpy(dtype=float) for each in (name, renamed[name]))
        if (at_odds := differ(used, other, AGREES * used)).any():
            tell(
                joined,
                f'The two tables disagree on "{name}" for {rows_named(frame, at_odds)}. The plan goes by '
                "the table of risks. Correct one of them, or rename the column that should not count.",
            )
    return joined


def without_strays(risks: Table, options: Table) -> tuple[Table, Table]:
    """Switch off the columns that are named like figures of the other table, and would pass for them."""
    # An effect or a cost that is given for a risk cannot tell its treatments apart.
    strays = [name for name in (*EFFECT, "cost") if name in risks.frame.columns]
    risks = _switched_off(risks, strays, "effects and costs are taken from the table of treatments")
    words = [name for name in SIZE if name in options.frame.columns and not _is_numbers(options.frame[name])]
    return risks, _switched_off(options, words, "sizes belong in the table of risks, and these hold text")


def _is_numbers(column: "pd.Series[Any]") -> bool:
    try:
        column.to_numpy(dtype=float)
    except (TypeError, ValueError):
        return False
    return True


def _switched_off(table: Table, names: list[str], reason: str) -> Table:
    """Rename columns so that they are not used, and say why."""
    if not names:
        return table
    renamed = {name: name + NOT_USED for name in names}
    frame = table.frame.rename(columns=renamed)
    if told := account(frame):
        uses = [replace(use, name=renamed.get(use.name, use.name)) for use in told.uses]
        frame = with_account(frame, replace(told, uses=tuple(uses)))
    table = replace(table, frame=frame)
    headings = listed(f'"{name}"' for name in names)
    tell(table, f"Did not use {headings}: {reason}.")
    return table


def _places(risks: pd.DataFrame, options: pd.DataFrame) -> dict[str, int]:
    """Return the row of each risk, by its name, or by its reference if that is what the treatments give."""
    cells = set(texts(options, "risk").tolist())
    wanted = cells | {name for cell in cells for name in _SEPARATORS.split(cell)}
    candidates = _candidates(risks)
    best = max(candidates, key=lambda name: len(wanted & candidates[name].keys()))
    return candidates[best]


def _candidates(risks: pd.DataFrame) -> dict[str, dict[str, int]]:
    """For each column that could identify the risks, their names first, return each cell's row."""
    candidates = {}
    for name in ["risk", *(name for name in risks.columns if name not in SIZE)]:
        places = {label(cell): row for row, cell in enumerate(risks[name].tolist())}
        if len(places) == len(risks) and "" not in places:
            candidates[name] = places
    return candidates


def _taken(frame: pd.DataFrame, rows: list[int]) -> pd.DataFrame:
    """Return these rows. The position -1 gives an empty one."""
    taken = frame.reindex(rows).reset_index(drop=True)
    taken.attrs = {}
    for name, column in frame.items():
        if column.dtype == "str":
            taken[name] = taken[name].fillna("")
        elif column.dtype == bool:
            taken[name] = taken[name].eq(True)
    return taken


def _joined_account(risks: Table, options: Table, renamed: Mapping[str, str]) -> Account | None:
    first, second = account(risks.frame), account(options.frame)
    if first is None or second is None:
        return None
    uses = [replace(use, name=renamed.get(use.name, use.name)) for use in second.uses]
    return replace(
        first,
        table=REGISTER.name,
        origin=f"{first.origin} and {second.origin}",
        uses=(*first.uses, *uses),
        notes=(*first.notes, *second.notes),
        currency=first.currency or second.currency,
    )
