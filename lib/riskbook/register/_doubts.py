"""Warn where a register says one thing in two ways that disagree, or may mean shares by its amounts."""

import numpy as np
import pandas as pd

from riskbook.register import _amounts
from riskbook.register._checks import headed, rows_named
from riskbook.register._columns import MONEY
from riskbook.register._rows import numbers
from riskbook.solvers.arrays import Floats, Mask
from riskbook.tables import account, heading_unit, warn, worded

# Shares of a risk. Two ways always agree within the first, and no rounding excuses more than the second.
AGREES, _MOST_ROUNDING = 0.01, 0.05
_SHARE_PLACES = 2  # A chance or a share is taken to be rounded to whole percent at worst.
_MOST_PLACES = 15
_LARGE = 100  # Beside risks of this size or more, amounts removed that are all below 1 look like shares.


def tell_of_doubts(given: pd.DataFrame, register: pd.DataFrame) -> None:
    """Warn of doubts about a checked `register`. `given` is the same table with its spare columns."""
    kept = numbers(register)
    columns = numbers(given) | kept
    ways_in_use = _amounts.ways(kept)
    before = _amounts.first_given(*ways_in_use[0].values(), np.array(np.nan))

    # For the sizes and then the effects, compare the way that each row goes by with every other way.
    every_way = ways_in_use if len(columns) == len(kept) else _amounts.ways(columns)
    for kind, (in_use, ways) in enumerate(zip(ways_in_use, every_way, strict=True)):
        undecided = np.ones(len(register), dtype=bool)
        for used, values in in_use.items():
            rows = undecided & ~np.isnan(values)
            undecided &= ~rows
            for other in (way for way in ways if way != used):
                at_odds = rows & differ(ways[used], ways[other], AGREES * before)
                if at_odds.any():
                    rounding = _rounding(given, columns, kind, used, other)
                    excused = np.fmin(rounding, _MOST_ROUNDING * np.abs(before))
                    at_odds &= differ(ways[used], ways[other], excused)
                if at_odds.any():
                    warn(_at_odds(given, used, other, rows_named(register, at_odds)))

    if ways_in_use[0] and "removed_risk" in kept:
        removes = kept["removed_risk"] > 0
        if removes.any() and (kept["removed_risk"][removes] <= 1).all() and (before[removes] >= _LARGE).all():
            remedy = worded(
                'name the column with columns={"reduction": ...}', form="set its role to reduction"
            )
            warn(f"Took {headed(given, ['removed_risk'])} for amounts. If they are shares, {remedy}.")


def differ(first: Floats, second: Floats, by: Floats) -> Mask:
    """Mark the rows that have both values, further apart than `by`."""
    with np.errstate(invalid="ignore"):
        return np.asarray(np.abs(first - second) > np.abs(by))


def _rounding(given: pd.DataFrame, columns: dict[str, Floats], kind: int, used: str, other: str) -> Floats:
    """Return how far the rounding of cells can part two ways. `kind` is 0 for sizes, and 1 for effects."""

    def gap(cells: dict[str, Floats]) -> Floats:
        ways = _amounts.ways(cells)[kind]
        return ways[used] - ways[other]

    # Move one column at a time by half of its last digit, and add up what that does to the gap.
    told = account(given)
    units = {use.name: 10.0 ** heading_unit(use.heading).power for use in told.uses} if told else {}
    as_given, drift = gap(columns), np.zeros(len(given))
    for name, values in columns.items():
        coarsest = units.get(name, 1.0) if name in MONEY else 10.0**-_SHARE_PLACES
        drift += np.abs(gap(columns | {name: values + _last_digit(values, coarsest) / 2}) - as_given)
    return drift


def _last_digit(values: Floats, coarsest: float) -> float:
    """Return the value of the last digit that a column shows: 0.1 for 2.5 and 30."""
    for places in range(_MOST_PLACES):
        digit = coarsest / 10.0**places
        counts = values[~np.isnan(values)] / digit
        if np.allclose(counts, np.rint(counts), rtol=1e-12, atol=0):
            return digit
    return 0


def _at_odds(frame: pd.DataFrame, used: str, other: str, rows: str) -> str:
    def words(way: str) -> str:
        return "chance × impact" if way == "product" else headed(frame, [way])

    summary = other if used == "product" else used
    remedy = worded(
        f'switch {words(summary)} off with columns={{"{summary}": None}}',
        form=f'set {words(summary)} to "not used"',
    )
    return (
        f"{words(used)} and {words(other)} disagree for {rows}. The plan goes by the first. "
        f"Correct one of them, or {remedy}."
    )
