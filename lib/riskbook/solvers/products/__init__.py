"""Products of factors, each switched on by a binary, as linear sums in an integer program.

The share of a risk that is left is such a product: each treatment that is bought multiplies it by a factor.
A *short* product gets a variable for each subset of its factors (`_subsets.py`), which is exact and tight.
A *long* one would have too many subsets, and gets a chain of flows and tangents (`_chain.py`).

The result is a relaxation: every product can take its true value, but a long one may seem lower than it is.
So a caller recomputes each answer, and where the program was too hopeful asks for a tangent at that point.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from riskbook.solvers.arrays import Floats, Indices, Mask
from riskbook.solvers.milp import Program, add_sparse_rows
from riskbook.solvers.products import _chain
from riskbook.solvers.products._factors import Factors, Terms, joined
from riskbook.solvers.products._subsets import Subsets, add_subsets, log_of_product

__all__ = ["Factors", "Products", "Subsets", "Terms", "add_subsets", "joined", "log_of_product"]

_ALWAYS_SHORT = 4  # A product of this many factors or fewer gets subset variables.
_LONGEST_SHORT = 10  # So does one of up to this many, while there are no more than `_MOST_SUBSETS` in all.
_MOST_SUBSETS = 50_000
_CHAIN_RESOLUTION = 1e-3  # Below this flow, a chain is too coarse to tell plans apart.
_FIRST_TANGENTS = 8  # Such a product starts with tangents at its ceiling, at half of it, and so on.
_NEARBY = 1.3 ** np.arange(-4, 5)  # Tangents at these multiples of a good answer tighten the bound near it.


class Products:
    """Products in a program. Variables and rows join it when they are first needed.

    Args:
        best_only: Of a product's factors below 1 that are on, only the smallest counts.

    Attributes:
        is_long: Marks the products that have no subset variables.
        start: What `removed` is taken from: 1, or for a long product all its factors above 1 together.
    """

    def __init__(self, program: Program, factors: Factors, best_only: bool = False) -> None:
        self.program, self.factors, self.best_only = program, factors, best_only
        self.is_long: Mask = factors.lengths > _longest_short(factors)
        raising = np.bincount(factors.product, np.maximum(factors.log, 0), factors.count)
        self.start: Floats = np.exp(np.where(self.is_long, raising, 0))

    @cached_property
    def subsets(self) -> list[Subsets]:
        """The variables of the short products, in a block for each number of factors."""
        lengths = np.unique(self.factors.lengths[~self.is_long]).tolist()
        return [add_subsets(self.program, self.factors, length, self.best_only) for length in lengths]

    @cached_property
    def removed(self) -> Terms:
        """Each product's `start` less its value. This form is the more precise where little is removed."""
        taken, _ = self._flows
        long = taken._replace(coefficient=taken.coefficient * self.start[taken.product])
        terms = joined([long, *(block.terms(-np.expm1(block.logs)) for block in self.subsets)])
        return terms.only(terms.coefficient != 0)

    def is_chained(self, ceilings: Floats) -> Mask:
        """Mark the long products for which `left` uses the chain, and so agrees with `removed`."""
        return self.is_long & (ceilings >= _CHAIN_RESOLUTION * self.start)

    def left(self, ceilings: Floats, points: Sequence[Floats]) -> Terms:
        """Keep each product under a ceiling, and return its value, which is precise on that scale.

        `points` has the values of all products in earlier answers, the first of which should be a good
        one. The program is exact at those.
        """
        parts = [self._long_left(ceilings, points)]
        for block in self.subsets:
            terms = block.terms(np.exp(block.logs))
            too_high = terms.coefficient > ceilings[terms.product]
            self.program.fix(terms.variable[too_high], 0)
            parts.append(terms.only(~too_high))
        return joined(parts)

    def _long_left(self, ceilings: Floats, points: Sequence[Floats]) -> Terms:
        """Give each long product a *level*: its value as a share of its ceiling."""
        program, factors, long = self.program, self._lowering, np.flatnonzero(self.is_long)
        levels = np.full(factors.count, -1)
        levels[long] = program.continuous(len(long))
        most_flow = np.minimum(ceilings / self.start, 1)
        _chain.add_ceilings(program, factors, most_flow)

        # Where the chain is fine enough: level * most flow = the flow after the last factor.
        is_chained = self.is_chained(ceilings)
        if is_chained.any():
            _, after = self._flows
            ends = after[np.cumsum(factors.lengths)[is_chained] - 1]
            coefficients = np.column_stack([most_flow[is_chained], -np.ones(len(ends))])
            program.rows(np.column_stack([levels[is_chained], ends]), coefficients, 0, 0)

        # The others start with tangents below their ceilings, and all get one at each earlier answer.
        # `flows` has a column for each product. A 0 stands for no tangent, and replaces each repeat.
        if len(long):
            halvings = [np.where(is_chained, 0, most_flow) / 2**step for step in range(_FIRST_TANGENTS)]
            nearby = [multiple * point for point in points[:1] for multiple in _NEARBY]
            flows = np.sort([*(point / self.start for point in [*points, *nearby]), *halvings], axis=0)
            for flow in np.where(np.diff(flows, axis=0, prepend=0) > 0, flows, 0):
                _chain.add_tangents(program, factors, levels, most_flow, flow)
        return Terms(long, levels[long], (most_flow * self.start)[long])

    @cached_property
    def _flows(self) -> tuple[Terms, Indices]:
        return _chain.add_chain(self.program, self._lowering)

    @cached_property
    def _lowering(self) -> Factors:
        """The long products as shares of their `start`, which leaves no factor above 1."""
        program, factors = self.program, self.factors.only(self.is_long[self.factors.product])
        switch = factors.switch.copy()

        # A factor of 4 that is off is a factor of 1/4 that is on. Its new switch is 1 - the old one.
        raises = factors.log > 0
        switch[raises] = program.continuous(int(raises.sum()))
        program.rows(np.column_stack([switch[raises], factors.switch[raises]]), 1, 1, 1)

        # Where only the best counts, the others get new switches too: each at most the old, and 1 in all.
        if self.best_only:
            picks = program.continuous(int((~raises).sum()))
            switch[~raises] = picks
            program.rows(np.column_stack([picks, factors.switch[~raises]]), [1, -1], upper=0)
            at_least = np.where(self.is_long, -1, -np.inf)
            add_sparse_rows(program, factors.product[~raises], picks, -np.ones(len(picks)), at_least)
        return replace(factors, switch=switch, log=-np.abs(factors.log))


def _longest_short(factors: Factors) -> int:
    """Return the most factors of a product that gets subset variables."""
    lengths = np.arange(_LONGEST_SHORT + 1)
    subsets = np.cumsum(np.bincount(factors.lengths, minlength=len(lengths))[lengths] * 2**lengths)
    return int(lengths[subsets <= _MOST_SUBSETS].max(initial=_ALWAYS_SHORT))
