"""Reading a register. `_columns.py` lists its columns, and `_problem.py` turns its rows into a problem."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import pandas as pd

from riskbook._core import checks
from riskbook._core.checks import Labels
from riskbook._core.rule_columns import EXCLUDES, REQUIRES, capped_columns, with_limits
from riskbook.errors import InputError
from riskbook.register import _checks, _doubts, _join, _ways
from riskbook.register._columns import OPTIONS, REGISTER, RISKS, Register
from riskbook.register._locate import locate
from riskbook.register._problem import Problem, checked
from riskbook.tables import Column, Columns, Scale, Schema, Skip, Table, read_table, read_tables


def read(
    source: Register,
    *,
    limits: Iterable[str] | None = None,
    columns: Columns | None = None,
    sheet: str | None = None,
    decimal: str | None = None,
    scale: Scale | None = None,
    skip: Skip = None,
) -> pd.DataFrame:
    """Read and check a risk register, with a row for each pair of a `risk` and an `option` that treats it.

    The size of a risk is its `probability` or `frequency` with its `impact`, or else `risk_before`. What a
    treatment alone does is given by `residual_probability`, `residual_frequency` or `residual_impact`, or by
    `risk_after`, `reduction` (a share) or `removed_risk`. Its `cost` is paid once, however many rows it has.
    `requires`, `excludes`, `group` and `must` are as in `selection.read`.

    Args:
        source: A DataFrame, or the path of a CSV, TSV or xlsx file. A workbook or a folder may instead
            have two tables, `risks` and `options`, as may a dict. They come back joined.
        limits: Further columns that must hold numbers.
        columns: Your heading for a column that is not recognised, as in `{"cost": "Price"}`. None in place
            of a heading switches that column off.
        sheet: The sheet of a workbook.
        decimal: The decimal mark, "." or ",", where the file leaves it open.
        scale: What ratings or scores stand for, as in `{"probability": {1: 0.01, 2: 0.1}, "impact": {...}}`.
        skip: "struck", "hidden" or both, to leave out such rows of a workbook.

    Raises:
        InputError: With the row, the column and the remedy. What was assumed is an `InputWarning`.
    """
    capped = capped_columns(limits)
    table = load(source, capped, columns=columns, sheet=sheet, decimal=decimal, scale=scale, skip=skip)
    return settled(table, capped).register


def pose(
    source: Register,
    budget: float | None = None,
    limits: Mapping[str, float] | None = None,
    overlap: str = "multiply",
    lock_in: Labels = None,
    lock_out: Labels = None,
) -> Problem:
    """Check the register and the arguments."""
    capped = list(checks.limits(limits))
    problem = settled(load(source, capped), capped)
    rules = problem.rules.under(budget, limits, lock_in, lock_out)
    return replace(problem, rules=rules).under(overlap)


def load(
    source: Register,
    limits: Iterable[str] = (),
    further: Iterable[Column] = (),
    *,
    sheet: str | None = None,
    **how: Any,
) -> Table:
    """Read the cells of one table, or of two and join them. `further` columns may be in either."""
    further = tuple(further)
    if sheet is None:
        source = locate(source, how.get("columns"))
    if not isinstance(source, Mapping):
        return _ways.with_shares_apart(
            read_table(source, _widened(REGISTER, limits, further), sheet=sheet, check=_check_links, **how)
        )
    if sheet is not None or set(source) != {RISKS.name, OPTIONS.name}:
        raise InputError('Give two tables as {"risks": ..., "options": ...}, with no sheet=.')
    schemas = [_widened(RISKS, (), further), _widened(OPTIONS, limits, further)]
    tables = read_tables(source, schemas, check=lambda tables: _check_links(tables[OPTIONS.name]), **how)
    risks, options = _join.without_strays(tables[RISKS.name], tables[OPTIONS.name])
    _checks.check_ways(risks)  # Once they are joined, errors name the rows of the treatments.
    if "risk" not in options.frame:
        options = _join.from_matrix(risks, options)
    return _join.join(risks, _ways.with_shares_apart(options))


def _check_links(table: Table) -> None:
    """Refuse rules that name no treatment, so that prose under a heading like "Dependencies" is left out."""
    for column in (REQUIRES, EXCLUDES):
        if column.name in table.frame:
            table.links("option", column, to_itself=True)


def _widened(schema: Schema, limits: Iterable[str], further: tuple[Column, ...] = ()) -> Schema:
    """Return a schema that also knows the columns which `limits` caps, and the `further` ones."""
    schema = with_limits(schema, limits, blank=True)
    if not further and all(column.sparse or not column.numeric for column in schema.columns):
        return schema
    return replace(schema, columns=tuple(replace(c, sparse=True) for c in (*schema.columns, *further)))


def settled(table: Table, limits: Iterable[str] = (), further: Iterable[Column] = ()) -> Problem:
    """Check a table's rows, leave out the columns that add nothing, and tell of any doubt."""
    limits, given = list(limits), table.frame
    if spare := _ways.spare_columns(table):
        rest = read_table(
            table.frame, _widened(REGISTER, limits, tuple(further)), columns=dict.fromkeys(spare)
        )
        table = replace(table, frame=rest.frame)
    problem = checked(table, limits)
    _doubts.tell_of_doubts(given, problem.register)
    return problem
