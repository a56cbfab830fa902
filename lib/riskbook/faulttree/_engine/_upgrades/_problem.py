"""A checked question about upgrades, as arrays with one entry for each event."""

from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np
from numpy.typing import ArrayLike

from riskbook._core import checks
from riskbook._core.checks import Labels
from riskbook._core.rules import Rules
from riskbook._core.upgrades import refuse_not_on_offer, units_to_spend
from riskbook.errors import InputError
from riskbook.faulttree._engine import Compiled, compile_for_search
from riskbook.faulttree._engine._upgrades._safety import safety_of
from riskbook.faulttree._input import TreeLike, load
from riskbook.faulttree._structure import Structure, chances_of, complement, structure_of
from riskbook.faulttree._tree import Tree, checked_tree
from riskbook.solvers.arrays import Floats, Indices, Ints, Mask
from riskbook.solvers.grid import Grid, on_grid
from riskbook.tables import worded

Chances = tuple[Floats, Floats]  # Of failing, and of working.


@dataclass(frozen=True, eq=False)
class Problem:
    """A tree, the upgrades on offer, and the rules for choosing among them."""

    tree: Tree
    rules: Rules
    loss: float
    structure: Structure
    compiled: Compiled

    def under(
        self, budget: float | None = None, lock_in: Labels = None, lock_out: Labels = None
    ) -> "Problem":
        """Return the same problem under another budget and other locks."""
        rules = self.rules.under(budget, lock_in=lock_in, lock_out=lock_out)
        refuse_not_on_offer("lock_in", rules.locked_in, rules, "upgraded_probability")
        return replace(self, rules=rules)

    def with_probabilities(self, probability: ArrayLike, upgraded: ArrayLike | None = None) -> "Problem":
        """Return the same problem with other probabilities, one for each event. They are not checked."""
        events = self.tree.events.assign(probability=np.asarray(probability, dtype=float))
        if upgraded is not None:
            events["upgraded_probability"] = np.where(self.rules.unpriced, np.nan, upgraded)
        tree = checked_tree(self.tree.gates, events, self.tree.top)
        return replace(self, tree=tree, rules=replace(self.rules, table=events))

    # What a plan does.

    @cached_property
    def old(self) -> Chances:
        """Each event's chances as it stands."""
        return chances_of(self.tree)

    @cached_property
    def new(self) -> Chances:
        """The same once upgraded. With no upgrade on offer, they are the old ones."""
        if self.rules.unpriced.all():
            return self.old
        upgraded = self.tree.events["upgraded_probability"].to_numpy(dtype=float)
        fails = np.where(self.rules.unpriced, self.old[0], upgraded)
        return fails, complement(fails)

    @cached_property
    def fall(self) -> Floats:
        """How much each upgrade lowers its own event's probability."""
        return fall_between(self.old, self.new)

    def chances(self, plans: Mask) -> Chances:
        """Return the events' chances under plans that have a row each. The answer has a column for each."""
        fails = np.where(plans.T, self.new[0][:, None], self.old[0][:, None])
        works = np.where(plans.T, self.new[1][:, None], self.old[1][:, None])
        return fails, works

    def safety(self, plans: Mask) -> Floats:
        """Return the safety of the whole system under each plan."""
        return safety_of(*self.compiled.chances(*self.chances(plans)))

    def effects(self, plans: Mask) -> Floats:
        """Return how much each upgrade lowers the top's probability, given the rest of each plan.

        That probability is linear in any one event's, and the slope is the event's Birnbaum importance.
        """
        return self.compiled.conditionals(*self.chances(plans)).birnbaum.T * self.fall

    @cached_property
    def start(self) -> float:
        """The safety with no upgrade."""
        return float(safety_of(*self.compiled.chances(*self.old)))

    # What there is to choose.

    @cached_property
    def two_sided(self) -> Mask:
        """Mark the events whose occurring may help or harm, depending on the others."""
        return np.asarray(_polarities(self.structure) == 0)

    @cached_property
    def grid(self) -> Grid:
        """The costs of what may be in a plan, in whole units."""
        return on_grid(np.where(self.rules.possible | self.rules.locked_in, self.rules.cost, 0))

    @cached_property
    def cap(self) -> int:
        """The units that may be spent beyond what is locked in."""
        return units_to_spend(self.rules, self.grid)

    def units(self, plans: Mask) -> Ints:
        """Return what each plan spends beyond what is locked in."""
        return np.asarray((plans & ~self.rules.locked_in) @ self.grid.units)

    @cached_property
    def affordable(self) -> Mask:
        """Mark the upgrades that are on offer, not locked, and each within the cap."""
        return self.rules.possible & ~self.rules.locked_in & (self.grid.units <= self.cap)

    @cached_property
    def free(self) -> Mask:
        """Mark the upgrades that are left to decide: the affordable ones that could make the system safer."""
        helps = (self.fall * _polarities(self.structure) > 0) | (self.two_sided & (self.fall != 0))
        return np.asarray(self.affordable & helps)


def fall_between(before: Chances, after: Chances) -> Floats:
    """Return the fall in a chance of failing. Of failing and working, the smaller has the more digits."""
    return np.where(before[0] < before[1], before[0] - after[0], after[1] - before[1])


@lru_cache(maxsize=4)
def _polarities(structure: Structure) -> Indices:
    """Give each event 1 if its occurring can only bring the top nearer, -1 if only the reverse, or else 0."""
    # From the top down, collect the signs with which each node reaches the top.
    signs: list[set[int]] = [set() for _ in range(structure.top)] + [{1}]
    for node, gate in reversed(list(enumerate(structure.gates, structure.n_events))):
        passed_on = signs[node]
        if gate.logic == "not":
            passed_on = {-sign for sign in passed_on}
        elif gate.logic == "xor":
            passed_on = {1, -1}
        for each in gate.inputs:
            signs[each] |= passed_on
    return np.array([sum(each) for each in signs[: structure.n_events]])


def pose(
    tree: TreeLike,
    budget: float | None = None,
    loss: float = 1,
    lock_in: Labels = None,
    lock_out: Labels = None,
    *,
    deadline: float | None = None,
) -> Problem:
    """Check a tree and the arguments that go with it, and compile it by the deadline, or within a minute."""
    tree = load(tree)
    if (loss := checks.number("loss", loss, 0)) == 0:
        raise InputError("loss must be more than 0. With loss=1, risk is the top event's probability.")
    rules = Rules.unlinked(tree.events, "event", "upgrade_cost")
    rules = rules.under(budget, lock_in=lock_in, lock_out=lock_out)
    refuse_not_on_offer("lock_in", rules.locked_in, rules, "upgraded_probability")

    if deadline is None:
        deadline = checks.deadline(60)
    structure = structure_of(tree)
    compiled = compile_for_search(structure, deadline)
    return Problem(tree, rules, loss, structure, compiled)


def require_upgrades(problem: Problem) -> Problem:
    """Refuse a problem whose events lack the columns of upgrades, and return any other."""
    if "upgrade_cost" not in problem.rules.table.columns:
        elsewhere = worded(", or give a table of them, as in read(tree, upgrades=...) (--upgrades)", form="")
        raise InputError(
            "The tree has no upgrades to choose from. Add the columns upgraded_probability and upgrade_cost "
            f"to its events{elsewhere}."
        )
    return problem
