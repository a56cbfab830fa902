"""What a plan must keep to, in any model: the budget, further limits, locks, and links between choices.

A plan is a mask with one entry for each row of the model's table of choices. The rules are checked once
(`Rules.of`, then `Rules.under`), become linear rows once (`Rules.logic`), and are worded in `reasons.py`.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd

from riskbook._core import checks, rule_columns
from riskbook._core.checks import Labels
from riskbook._core.limit import Limit
from riskbook.errors import InputError
from riskbook.solvers import milp
from riskbook.solvers.arrays import Amounts, Indices, Mask
from riskbook.tables import Schema, Table

Kind = Literal["must", "locked in", "locked out", "unpriced", "requires", "excludes", "package", "group"]


class Block(NamedTuple):
    """Rules of one kind, one in each line of `rows`: `lower <= sum(signs * chosen[line]) <= upper`."""

    kind: Kind
    rows: Indices
    signs: tuple[int, ...]
    lower: int
    upper: int

    def kept_by(self, plans: Mask) -> Mask:
        """Say whether each rule holds. For a batch with a column per plan, so has the answer."""
        sums = np.tensordot(plans[self.rows], self.signs, axes=(1, 0))
        return (self.lower <= sums) & (sums <= self.upper)


@dataclass(frozen=True, eq=False)
class Rules:
    """The choices of one problem, their costs, and all that restricts them."""

    table: pd.DataFrame  # The choices, one in each row.
    labels: "pd.Series[str]"
    cost: Amounts
    unpriced: Mask  # These have no cost, and cannot be bought.
    must: Mask
    requires: Indices  # Pairs of rows: the first needs the second.
    excludes: Indices  # Pairs of rows that cannot go together.
    packaged: Indices  # Pairs of a row and the first of its package, which is taken all or none.
    groups: tuple[Indices, ...]  # Tables with the rows of one group in each line.
    locked_in: Mask
    locked_out: Mask
    budget: float | None = None
    limits: tuple[Limit, ...] = ()
    exactly_one: bool = False  # A plan has one of each group, rather than at most one.

    @staticmethod
    def of(table: Table, schema: Schema, cost: str = "cost") -> "Rules":
        """Check the rules that a table itself gives. The schema's first column holds the labels."""
        return replace(
            Rules.unlinked(table.frame, schema.columns[0].name, cost),
            must=rule_columns.musts(table, schema),
            requires=rule_columns.links(table, schema, "requires"),
            excludes=rule_columns.links(table, schema, "excludes"),
            packaged=rule_columns.packages(table, schema),
            groups=rule_columns.groups(table, schema),
        )

    @staticmethod
    def unlinked(frame: pd.DataFrame, key: str, cost: str) -> "Rules":
        """Take each row of a checked table as a choice of its own, given its columns of labels and costs."""
        nothing, no_pairs = np.zeros(len(frame), dtype=bool), np.empty((0, 2), dtype=np.intp)
        prices = frame[cost].to_numpy() if cost in frame.columns else np.full(len(frame), np.nan)
        unpriced = np.isnan(prices)
        return Rules(
            table=frame,
            labels=frame[key],
            cost=np.where(unpriced, 0, prices),
            unpriced=unpriced,
            must=nothing.copy(),
            requires=no_pairs,
            excludes=no_pairs,
            packaged=no_pairs,
            groups=(),
            locked_in=nothing,
            locked_out=nothing,
        )

    def under(
        self,
        budget: float | None = None,
        limits: Mapping[str, float] | None = None,
        lock_in: Labels = None,
        lock_out: Labels = None,
        exactly_one: bool = False,
    ) -> "Rules":
        """Check the rules that come as arguments, and put them in place of any earlier ones."""
        exactly_one = checks.flag("exactly_one", exactly_one)
        if exactly_one and not self.groups:
            raise InputError(
                "exactly_one takes one option of each group, but no option has a group. Fill a group column."
            )
        locked_in, locked_out = checks.locks(lock_in, lock_out, self.labels)
        caps = checks.limits(limits)
        return replace(
            self,
            budget=checks.budget(budget),
            limits=tuple(
                Limit(name, np.nan_to_num(self.table[name].to_numpy()), caps[name]) for name in caps
            ),
            locked_in=locked_in,
            locked_out=locked_out,
            exactly_one=exactly_one,
        )

    def named(self, rows: Mask | Indices) -> tuple[str, ...]:
        """Return the labels of some rows."""
        return tuple(np.asarray(self.labels.array)[rows].tolist())

    # The rules as numbers.

    @property
    def caps(self) -> tuple[Limit, ...]:
        """The budget, then the further limits."""
        if self.budget is None:
            return self.limits
        return (Limit("cost", self.cost, self.budget), *self.limits)

    @cached_property
    def links(self) -> list[Block]:
        """The rules that tie choices to each other."""
        blocks = [
            Block("requires", self.requires, (1, -1), -1, 0),  # first - second <= 0
            Block("excludes", self.excludes, (1, 1), 0, 1),  # first + second <= 1
            Block("package", self.packaged, (1, -1), 0, 0),  # first == second
        ]
        for rows in self.groups:
            size = rows.shape[1]
            if size > 1 or self.exactly_one:  # "At most one of one" says nothing.
                blocks.append(Block("group", rows, (1,) * size, int(self.exactly_one), 1))
        return [block for block in blocks if len(block.rows)]

    @cached_property
    def logic(self) -> list[Block]:
        """Every rule but the caps: those that settle one choice, then the links."""
        settled: list[tuple[Kind, Mask, int]] = [
            ("must", self.must, 1),
            ("locked in", self.locked_in, 1),
            ("locked out", self.locked_out, 0),
            ("unpriced", self.unpriced, 0),
        ]
        in_use = [(kind, np.argwhere(marked), value) for kind, marked, value in settled if marked.any()]
        return [Block(kind, rows, (1,), value, value) for kind, rows, value in in_use] + self.links

    def add_to(self, program: milp.Program, variables: Indices, possible: Mask) -> None:
        """State the rules in an integer program, and allow only the `possible` rows.

        `variables` has each row's binary. It may be -1 for a row that is not forced, and that no row with
        a variable requires.
        """
        present = variables >= 0
        program.fix(variables[self.forced & present], 1)
        program.fix(variables[~possible & present], 0)
        for limit in self.caps:
            grid, cap = limit.in_units(possible)
            program.at_most(variables[present], grid.units[present], cap)
        for block in self.links:
            lines = variables[block.rows[present[block.rows].all(axis=1)]]
            # Binaries keep the lower bound by themselves, unless it makes an equation.
            lower = block.lower if block.kind in ("package", "group") else -np.inf
            program.rows(lines, block.signs, lower, block.upper)

    # What follows from the rules.

    @property
    def independent(self) -> bool:
        """Whether the budget is all that ties the choices together."""
        return not (self.limits or self.links)

    @property
    def forced(self) -> Mask:
        """Mark the rows that a lock or a `must` puts in every plan."""
        return self.locked_in | self.must

    @cached_property
    def possible(self) -> Mask:
        """Mark the rows that are on offer, and neither locked out nor too large for a cap."""
        possible = ~self.locked_out & ~self.unpriced
        for limit in self.caps:
            possible &= ~limit.too_large()
        return possible

    @cached_property
    def frees_capacity(self) -> Mask:
        """Mark the rows with a negative amount in a limit's column, which others may need room from."""
        freeing = np.zeros_like(self.must)
        for limit in self.limits:
            freeing |= limit.amounts < 0
        return freeing

    def with_needs(self, marked: Mask) -> Mask:
        """Mark also what the marked rows need, through `requires` and packages, at any remove."""
        return reached(marked, self.needs)

    def with_dependants(self, marked: Mask) -> Mask:
        """Mark also what needs a marked row, at any remove."""
        return reached(marked, self._needed_by)

    @cached_property
    def needs(self) -> dict[int, list[int]]:
        """For each row that needs others directly, those others."""
        return neighbours(np.concatenate([self.requires, self.packaged, self.packaged[:, ::-1]]))

    @cached_property
    def _needed_by(self) -> dict[int, list[int]]:
        return neighbours(np.concatenate([self.requires[:, ::-1], self.packaged, self.packaged[:, ::-1]]))

    def allows(self, chosen: Mask) -> bool:
        """Say whether a plan keeps every rule and cap."""
        if (self.forced & ~chosen).any() or (chosen & (self.locked_out | self.unpriced)).any():
            return False
        linked = all(block.kept_by(chosen).all() for block in self.links)
        return linked and all(limit.holds(chosen) for limit in self.caps)

    def addable(self, chosen: Mask, wanted: Mask) -> Mask:
        """Mark those of the `wanted` rows that could each be added to a plan as it is."""
        addable = wanted & ~chosen & self.possible
        for limit in self.caps:
            grid, cap = limit.in_units(addable | chosen)
            addable &= grid.units <= cap - int(grid.units[chosen].sum())
        for block in self.links:
            # One more row moves the sum of each of its rules by its sign there.
            after = (chosen[block.rows] @ np.array(block.signs))[:, None] + block.signs
            addable[block.rows[(after < block.lower) | (after > block.upper)]] = False
        return addable


def neighbours(pairs: Indices) -> dict[int, list[int]]:
    """For each row that comes first in some pairs, list the rows that come second."""
    seconds: dict[int, list[int]] = {}
    for first, second in pairs.tolist():
        seconds.setdefault(first, []).append(second)
    return seconds


def reached(marked: Mask, arrows: Mapping[int, list[int]]) -> Mask:
    """Mark every row that arrows lead to from a marked one (a depth-first search)."""
    found = marked.copy()
    waiting = np.flatnonzero(marked).tolist() if arrows else []
    while waiting:
        for row in arrows.get(waiting.pop(), ()):
            if not found[row]:
                found[row] = True
                waiting.append(row)
    return found
