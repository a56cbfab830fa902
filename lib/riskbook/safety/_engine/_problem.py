"""A checked system and its settings, as arrays. Equations are those of Gill and Smoczyński (2021)."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from riskbook._core import checks
from riskbook._core.checks import Labels
from riskbook._core.rules import Rules
from riskbook._core.words import listed
from riskbook.errors import InputError
from riskbook.safety import _input
from riskbook.safety._engine import _sparse
from riskbook.safety._engine._sparse import Sparse
from riskbook.safety._input import System, SystemLike
from riskbook.solvers.arrays import Amounts, Floats, Indices, Mask
from riskbook.solvers.grid import Grid, decimal, on_grid

OBJECTIVES = ("efficacy", "cost", "residual")
OVERLAPS = ("add", "multiply")
Tolerable: TypeAlias = "float | Mapping[str, float] | pd.Series[Any] | list[float]"

ROUNDING = 1e-12  # Amounts that differ by less than this share differ only by rounding.
_TRUSTED_DIGITS = 14  # The significant digits of a risk that survive a subtraction.
_LEAST_RISK = 1e-290  # Stands in for a risk of 0, which has no logarithm.


@dataclass(frozen=True)
class Problem:
    """One question about a system. The settings are those of `safety.solve`."""

    system: System
    sources: "pd.Series[str]"
    hazards: "pd.Series[str]"
    rules: Rules
    efficacy: Sparse  # A (Eq. 6) at the horizon: measures by sources.
    risk: Sparse  # B (Eq. 13): sources by hazards.
    interactions: list[tuple[int, int, float]]  # A measure, another that affects it, and the factor.
    tolerable: Floats  # By hazard.
    appetite: float
    overlap: str
    size: int | None
    reference_demand: float | None

    @property
    def cost(self) -> Amounts:
        return self.rules.cost

    @cached_property
    def hazard_risk(self) -> Floats:
        return self.risk.column_sums(self.risk.values)

    @cached_property
    def source_risk(self) -> Floats:
        return self.risk.times_vector(np.ones(len(self.hazards)))

    @cached_property
    def own_reduction(self) -> Floats:
        """The reduction by each measure on its own: the row sums of C."""
        return self.efficacy.times_vector(self.source_risk)

    @cached_property
    def _last_digit(self) -> Floats:
        """The place value of the last trusted digit of each hazard's risk."""
        exponent = np.floor(np.log10(np.maximum(self.hazard_risk, _LEAST_RISK)))
        return np.asarray(10.0 ** (exponent - (_TRUSTED_DIGITS - 1)))

    def risk_less(self, amounts: Floats) -> Floats:
        """Take each column of amounts from the hazards' risks, without the noise of subtraction."""
        risk, digit = self.hazard_risk[:, None], self._last_digit[:, None]
        rest = np.rint(np.maximum(risk - amounts, 0) / digit) * digit
        rest = np.where(rest > ROUNDING * risk, rest, 0)
        return np.where(amounts == 0, risk, rest)  # Where nothing is taken, nothing is rounded.

    @cached_property
    def demand(self) -> Floats:
        """Each hazard's risk less what is tolerable (ΔR_k, Eq. 11)."""
        return self.risk_less(self.tolerable[:, None])[:, 0]

    @cached_property
    def required(self) -> Floats:
        """The part of each demand that must be met: the right side of Eq. 19."""
        return float(1 - decimal(self.appetite)) * self.demand

    @cached_property
    def may_keep(self) -> Floats:
        """The most risk that each hazard may keep."""
        return np.where(self.required > 0, self.tolerable + self.appetite * self.demand, self.hazard_risk)

    @cached_property
    def judged_by_left(self) -> Mask:
        """Mark the hazards whose demand is tested on the risk left, and not on the reduction.

        The tests are equivalent, but the smaller amount is the more precise: a float tells 1e-18 left
        from 1e-20, but not the reductions that go with them. Only "multiply" finds what is left directly.
        """
        return (self.may_keep < self.required) & (self.overlap == "multiply")

    @cached_property
    def reference(self) -> float:
        """What efficacy is divided by (ΔR, Eq. 12). Any amount ranks plans alike, so a zero is replaced."""
        return self.reference_demand or float(self.demand.sum()) or float(self.hazard_risk.sum()) or 1.0

    @cached_property
    def package(self) -> Indices:
        """Each measure's package, given as the row of its first measure. A lone measure is its own."""
        package = np.arange(len(self.cost))
        later, first = self.rules.packaged.T
        package[later] = first
        return package

    @cached_property
    def forced(self) -> Mask:
        """Mark the measures that every plan has."""
        return self.rules.with_needs(self.rules.forced)

    @cached_property
    def permitted(self) -> Mask:
        """Mark the measures that no lock or `must` rules out."""
        rules = self.rules
        barred = rules.locked_out.copy()
        # A forced measure bars those that it excludes, whichever of the two names the other.
        for one, other in (rules.excludes.T, rules.excludes.T[::-1]):
            barred[other[self.forced[one]]] = True
        return ~rules.with_dependants(barred)

    @cached_property
    def possible(self) -> Mask:
        """Mark the permitted measures that are not too large for the budget or a limit."""
        return self.permitted & self.rules.possible

    @cached_property
    def grid(self) -> Grid:
        """The costs of the possible measures, as whole numbers."""
        return on_grid(np.where(self.possible, self.cost, 0))

    @cached_property
    def caps(self) -> list[tuple[Grid, int]]:
        """What the possible measures use of the budget and of each limit, and the cap, as whole numbers."""
        return [limit.in_units(self.possible) for limit in self.rules.caps]

    def with_budget(self, budget: float | None) -> "Problem":
        """Return the same problem under another budget."""
        return replace(self, rules=replace(self.rules, budget=budget))

    def at_horizon(self, horizon: float) -> "Problem":
        """Return the same problem with its measures faded for another length of time."""
        return replace(self, efficacy=_efficacy(self.system, pd.Index(self.sources), horizon))


def pose(
    source: SystemLike,
    budget: float | None = None,
    *,
    appetite: float | None = None,
    objective: object = "efficacy",
    size: int | None = None,
    overlap: str = "add",
    tolerable: Tolerable = 0,
    reference_demand: float | None = None,
    horizon: float = 0,
    limits: Mapping[str, float] | None = None,
    lock_in: Labels = None,
    lock_out: Labels = None,
) -> Problem:
    """Check a system and the arguments that go with it."""
    if not callable(objective):
        checks.one_of("objective", objective, OBJECTIVES)
    if appetite is None:
        appetite = int(objective == "residual")
    if reference_demand is not None and checks.number("reference_demand", reference_demand, 0) == 0:
        raise InputError("reference_demand must be above 0. Leave it out to use the total demand.")
    system, rules = _input.check(source, checks.limits(limits))
    # Number the sources and the hazards in the order in which they first appear.
    source_of, sources = pd.factorize(system.risk["source"])
    hazard_of, hazards = pd.factorize(system.risk["hazard"])
    hazard_labels = pd.Series(hazards, name="hazard")
    risks = system.risk["risk"].to_numpy(dtype=float)
    return Problem(
        system=system,
        sources=pd.Series(sources, name="source"),
        hazards=hazard_labels,
        rules=rules.under(budget, limits, lock_in, lock_out),
        efficacy=_efficacy(system, pd.Index(sources), checks.number("horizon", horizon, 0)),
        risk=_sparse.build(source_of, hazard_of, risks, (len(sources), len(hazards))),
        interactions=_interactions(system),
        tolerable=_tolerable(tolerable, hazard_labels),
        appetite=checks.number("appetite", appetite, 0, 1),
        overlap=checks.one_of("overlap", overlap, OVERLAPS),
        size=None if size is None else checks.whole("size", size, 0, len(rules.labels)),
        reference_demand=None if reference_demand is None else float(reference_demand),
    )


def _efficacy(system: System, sources: "pd.Index[str]", horizon: float) -> Sparse:
    """Build A as it stands at the horizon."""
    measures, table = system.measures, system.efficacy
    rows = pd.Index(measures["measure"]).get_indexer(pd.Index(table["measure"]))
    values = table["efficacy"].to_numpy(dtype=float)
    if "half_life" in measures:
        # A measure with an empty half-life lasts: it has had no halvings.
        halvings = np.nan_to_num(horizon / measures["half_life"].to_numpy(dtype=float))
        values = values * 0.5 ** halvings[rows]
    elif horizon:
        raise InputError("horizon needs a half_life column in the measures. Add one, or leave horizon out.")
    columns = sources.get_indexer(pd.Index(table["source"]))
    return _sparse.build(rows, columns, values, (len(measures), len(sources)))


def _interactions(system: System) -> list[tuple[int, int, float]]:
    if system.interactions is None:
        return []
    rows = {label: row for row, label in enumerate(system.measures["measure"])}
    triples = system.interactions[["measure", "with", "factor"]].itertuples(index=False)
    return [(rows[measure], rows[other], factor) for measure, other, factor in triples if factor != 1]


def _tolerable(given: Tolerable, hazards: "pd.Series[str]") -> Floats:
    """Return each hazard's tolerable risk, from a mapping, a list, or one number for all."""
    if isinstance(given, Mapping | pd.Series):
        amounts = [value for _, value in given.items()]
        by_name = dict(zip(checks.names(given.keys()), amounts, strict=True))
        checks.mask("tolerable", by_name, hazards)  # Refuses a name that is no hazard's.
        values = [by_name.get(name, 0) for name in hazards]
    elif isinstance(given, list | tuple | np.ndarray):
        values = list(given)
        if len(values) != len(hazards):
            raise InputError(f"tolerable has {len(values)} values. Give one for each of {listed(hazards)}.")
    else:
        return np.full(len(hazards), float(checks.number("tolerable", given, 0)))
    pairs = zip(hazards, values, strict=True)
    return np.array([checks.number(f"tolerable for {name}", value, 0) for name, value in pairs], float)
