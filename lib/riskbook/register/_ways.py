"""A register often says one thing twice, as with a chance, an impact and their product. Settle on one."""

from dataclasses import replace

import numpy as np
import pandas as pd

from riskbook.register import _amounts
from riskbook.register._checks import headed, rows_named
from riskbook.register._columns import CHANCES, EFFECT, REGISTER, RESIDUALS
from riskbook.register._doubts import AGREES, differ
from riskbook.register._rows import filled, numbers
from riskbook.tables import Table, account, tell, with_account, worded

_SAME = 1e-9


def with_shares_apart(table: Table) -> Table:
    """Move the cells of `removed_risk` that were written with % to the column `reduction`."""
    frame, shares = table.frame, table.percentages.get("removed_risk")
    if shares is None or not shares.any():
        return table
    removed = frame["removed_risk"].to_numpy(dtype=float)
    reduction = frame["reduction"].to_numpy(dtype=float) if "reduction" in frame.columns else np.nan
    if (at_odds := shares & (np.abs(removed - reduction) > AGREES)).any():
        tell(
            table,
            f"{headed(frame, ['removed_risk', 'reduction'])} disagree for {rows_named(frame, at_odds)}. "
            "The plan goes by the first. Correct one of them.",
        )
    frame = frame.assign(
        removed_risk=np.where(shares, np.nan, removed),
        reduction=np.where(shares & ~np.isnan(removed), removed, reduction),
    )
    if frame["removed_risk"].isna().all():
        frame = _moved(frame, "removed_risk", "reduction")
    return replace(table, frame=frame, percentages={})


def _moved(frame: pd.DataFrame, old: str, new: str) -> pd.DataFrame:
    """Let the column `new` take the place of `old`, in the frame and in its account."""
    moved = frame.drop(columns=new).assign(**{old: frame[new]}).rename(columns={old: new})
    if told := account(frame):
        uses = [replace(use, role=new, name=new) if use.role == old else use for use in told.uses]
        moved = with_account(moved, replace(told, uses=tuple(uses)))
    return moved


def spare_columns(table: Table) -> list[str]:
    """Name the columns that add nothing, and warn unless that is plain.

    Where columns agree, the more elementary ones are kept, so that a change to a probability takes effect.
    A column that another outranks adds nothing either. If the two disagree, `tell_of_doubts` says so.
    """
    frame = table.frame
    columns = numbers(frame)
    spare = []

    # A chance without an impact, or the reverse, gives no size.
    if "impact" not in columns or not any(name in columns for name in CHANCES):
        spare = [name for name in (*CHANCES, "impact", *RESIDUALS) if name in columns]
        if spare:
            tell(table, _half_a_product(frame, spare))
        columns = {name: values for name, values in columns.items() if name not in spare}

    # Drop each summary without which every row comes out the same. One that has a range is needed for that.
    rounded: list[str] = []
    for name in ("removed_risk", "reduction", "risk_after", "risk_before"):
        rest = {other: values for other, values in columns.items() if other != name}
        if name not in columns or not _has_effect(rest) or _has_range(frame, name):
            continue
        # A row that has its size from another row shows no amounts yet, and must not lose its only effect.
        if name in EFFECT and (filled(frame, [name]) & ~filled(frame, rest.keys() & EFFECT)).any():
            continue
        if _agree(columns, rest, AGREES):
            if not _agree(columns, rest, _SAME):
                rounded.append(name)
            spare.append(name)
            columns = rest
    if rounded:
        tell(table, f"Did not use {headed(frame, rounded)}: the other columns give the same, to within 1 %.")
    return spare


def _has_effect(columns: _amounts.Columns) -> bool:
    return "removed_risk" not in REGISTER.missing(columns)


def _has_range(frame: pd.DataFrame, name: str) -> bool:
    return f"{name}_low" in frame.columns or f"{name}_high" in frame.columns


def _agree(columns: _amounts.Columns, rest: _amounts.Columns, share: float) -> bool:
    """Whether two sets of columns give every row the same size and effect, to within a share."""
    before, _, removed = _amounts.before_and_after(columns)
    other_before, _, other_removed = _amounts.before_and_after(rest)
    same_size = (np.isnan(before) == np.isnan(other_before)) & ~differ(before, other_before, share * before)
    return bool((same_size & ~differ(removed, other_removed, share * removed)).all())


def _half_a_product(frame: pd.DataFrame, spare: list[str]) -> str:
    if "impact" in spare:
        return f"Did not use {headed(frame, spare)}: there is no probability or frequency to multiply by."
    remedy = worded(
        'name them with columns={"impact": ..., "residual_impact": ...}',
        form="set their roles to impact and residual impact",
    )
    amounts = [name for name in ("risk_before", "risk_after", "removed_risk") if name in frame.columns]
    return (
        f"Did not use {headed(frame, spare)}: there is no impact to multiply by, and "
        f"{headed(frame, amounts)} count as expected losses. If they are losses per event, {remedy}."
    )
