"""What the rows of a register must keep to, beyond what each cell can show."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from riskbook._core.words import amount, listed
from riskbook.register import _amounts
from riskbook.register._columns import CHANCES, EFFECT, RESIDUALS
from riskbook.register._rows import Labelled, filled, numbers, texts
from riskbook.solvers.arrays import Floats, Indices, Mask
from riskbook.tables import Table, account, worded

_ROUNDING = 1e-12
_MOST_HARM = 1e6  # The factor by which the harms of one risk may raise it, and still be solved for exactly.


def check_cells(table: Table, treatments: Labelled, priced: Iterable[str]) -> None:
    """Refuse rows that give too little, or one thing in two ways. Each treatment needs all of `priced`."""
    frame, treated = table.frame, treatments.of_row >= 0
    if not treated.any():
        raise table.error(0, "option", "no row names a treatment. Enter the treatments in this column.")
    is_first = np.zeros(len(frame), dtype=bool)
    is_first[treatments.first_row] = True
    for name in priced:
        _refuse(table, is_first & ~filled(frame, [name]), name, "the cell is empty. Enter a number, or 0.")
    check_ways(table)


def check_ways(table: Table) -> None:
    """Refuse a size or an effect that is given in two ways at once, or only by half."""
    frame = table.frame
    for first, second in (CHANCES, RESIDUALS[:2]):
        both = filled(frame, [first]) & filled(frame, [second])
        _refuse(table, both, second, f"the row has a {first} too. Keep one of the two.")
    if "reduction" in frame.columns:
        remedy = 'a share is at most 1. Write it like 0.4 or 40%, or put "(%)" in the heading.'
        _refuse(table, frame["reduction"].to_numpy() > 1, "reduction", remedy)

    # A chance and an impact go together, unless the row has its size another way.
    has_chance, has_impact = filled(frame, CHANCES), filled(frame, ["impact"])
    needs_product = filled(frame, RESIDUALS) & ~filled(frame, ["risk_after", "reduction", "removed_risk"])
    needs_product |= (has_chance | has_impact) & ~filled(frame, ["risk_before", "removed_risk"])
    chance = next((name for name in CHANCES if name in frame.columns), CHANCES[0])
    _refuse(table, needs_product & ~has_chance, chance, f"the cell is empty. Enter the risk's {chance}.")
    _refuse(table, needs_product & ~has_impact, "impact", "the cell is empty. Enter the risk's impact.")


def check_amounts(table: Table, risks: Labelled, treatments: Labelled, *amounts: Floats) -> None:
    """Refuse effects that have no meaning. `amounts` are each row's risk before, after and removed."""
    (before, after, removed), frame = amounts, table.frame
    treated = treatments.of_row >= 0
    size = next((name for name in ("risk_before", "impact") if name in frame.columns), "risk_before")
    effect = next(name for name in reversed(EFFECT) if name in frame.columns)

    with np.errstate(over="ignore"):
        sizes = np.nan_to_num(np.abs([before, removed]), posinf=np.inf).max(axis=0)
        if not np.isfinite(sizes.sum()):
            raise table.error(int(sizes.argmax()), size, "the amounts are too large. Use a larger unit.")
    unsized = np.isnan(before)
    relative = filled(frame, ["risk_after", "reduction"]) & ~filled(frame, ["removed_risk"])
    remedy = "Give it as risk_before, or as a probability and an impact."
    _refuse(table, unsized & relative & treated, size, f"the effect needs the risk's size. {remedy}")
    unnamed = "the row changes its risk, but names no treatment. Name it, or empty the row's effect."
    _refuse(table, ~treated & (removed != 0), "option", unnamed)
    if not risks.repeats:
        return

    # The effects of several treatments on one risk are factors, so they need a size to be factors of.
    pairs = pd.DataFrame({"risk": risks.of_row, "option": treatments.of_row})
    twice = "this treatment has a row for this risk already. Keep one of the two."
    _refuse(table, pairs.duplicated().to_numpy() & treated, "option", twice)
    counts = np.bincount(risks.of_row[treated], minlength=len(risks.first_row))
    several, names = treated & (counts[risks.of_row] > 1), texts(frame, "risk")

    def refuse(mask: Mask, column: str, problem: str) -> None:
        table.refuse(several & mask, column, lambda row: f'"{names[row]}" has several treatments, {problem}')

    off = worded('switch it off with columns={"risk": None} (--column risk=)', form='set it to "not used"')
    unless = f"If the column of risks only sorts the rows, and their effects do add up, {off}."
    refuse(unsized, size, f"whose effects overlap, so its size is needed. {remedy} {unless}")
    apart = "Give each of these effects a risk of its own."
    refuse(before < 0, size, f"and is below 0, so their effects cannot be combined. {apart}")
    refuse((before == 0) & (removed != 0), effect, f"and is 0, so no factor can change it. {apart}")
    refuse(
        after < 0, effect, "and this one removes more than the whole risk. Correct its effect, or the size."
    )
    with np.errstate(divide="ignore", invalid="ignore"):
        harm = _harms_together(risks, np.where(several & (before > 0), after / before, 1))
    refuse((harm > _MOST_HARM) & (removed < 0), effect, f"which raise it over a million times. {apart}")


def check_probabilities(table: Table, risks: Labelled, treatments: Labelled) -> None:
    """Refuse harms that could together take a probability past 1."""
    columns = numbers(table.frame)
    if "probability" not in columns:
        return
    probability, (residual, _) = columns["probability"], _amounts.residuals(columns)
    raises = (treatments.of_row >= 0) & (residual > probability)
    with np.errstate(divide="ignore", invalid="ignore"):
        highest = probability * _harms_together(risks, np.where(raises, residual / probability, 1))
    highest = np.where(probability > 0, highest, residual)

    def too_likely(row: int) -> str:
        return (
            f"the treatments that make this risk likelier could together take its probability to "
            f"{amount(highest[row], 3)}, which is past 1. Correct them, or give frequencies a year instead."
        )

    column = next((name for name in RESIDUALS[:2] if name in columns), "probability")
    table.refuse(raises & (highest > 1 + _ROUNDING), column, too_likely)


def _harms_together(risks: Labelled, factors: Floats) -> Floats:
    """Return, for each row, the product of the factors above 1 in all the rows of its risk."""
    product = np.ones(len(risks.first_row))
    with np.errstate(over="ignore"):
        np.multiply.at(product, risks.of_row, np.maximum(factors, 1))
    return product[risks.of_row]


def _refuse(table: Table, mask: Mask, column: str, problem: str) -> None:
    table.refuse(mask, column, lambda _: problem)


def rows_named(frame: pd.DataFrame, rows: Mask | Indices) -> str:
    """Name some rows by their treatments, or else by their risks."""
    names = texts(frame, "option")[rows]
    if "risk" in frame.columns:
        names = np.where(names != "", names, texts(frame, "risk")[rows])
    return listed(dict.fromkeys(name or "a row" for name in names.tolist()), most=6)


def headed(frame: pd.DataFrame, names: list[str]) -> str:
    """List columns under the user's own headings."""
    told = account(frame)
    headings = {use.name: use.heading for use in told.uses} if told else {}
    return listed(f'"{headings.get(name, name)}"' for name in names)
