"""A product of few factors: a variable for each subset of them, which is 1 for the subset that is on.

With factors 0.5 and 0.2, switched by x and y, the product is

    1 none + 0.5 first + 0.2 second + 0.1 both,   where
    none + first + second + both = 1,   first + both = x,   second + both = y.

These rows are the convex hull of one product, so no linear statement of it is tighter. Any other function
of the subset, such as the loss in a simulated year, is a linear sum over the same variables.
"""

from dataclasses import dataclass

import numpy as np

from riskbook.solvers.arrays import Floats, Indices, Mask, all_subsets
from riskbook.solvers.milp import Program
from riskbook.solvers.products._factors import Factors, Terms


@dataclass(frozen=True)
class Subsets:
    """The subset variables of all the products that have the same number of factors."""

    products: Indices
    factors: Indices  # By product and place: the factor's position in `Factors`.
    members: Mask  # By subset and place: whether the subset has that factor.
    variables: Indices  # By product and subset.
    logs: Floats  # By product and subset: the logarithm of the product.

    def terms(self, values: Floats) -> Terms:
        """Return the sums that take these `values`, given by product and subset."""
        return Terms(np.repeat(self.products, len(self.members)), self.variables.ravel(), values.ravel())


def add_subsets(program: Program, factors: Factors, length: int, best_only: bool) -> Subsets:
    """Add the variables and rows for the products of this many factors."""
    products = np.flatnonzero(factors.lengths == length)
    places = np.flatnonzero(factors.lengths[factors.product] == length).reshape(len(products), length)
    members = all_subsets(length).T
    variables = program.implied_binaries(len(products) * len(members)).reshape(len(products), -1)

    # Just one subset is on, and it has a factor just when that factor's switch is on.
    program.rows(variables, 1, 1, 1)
    for place, has_it in enumerate(members.T):
        line = np.column_stack([variables[:, has_it], factors.switch[places[:, place]]])
        program.rows(line, [*np.ones(has_it.sum()), -1], 0, 0)

    # By product, subset and place. A factor that is off is 1, whose logarithm is 0.
    logs = np.where(members, factors.log[places][:, None, :], 0)
    return Subsets(products, places, members, variables, log_of_product(logs, best_only, axis=2))


def log_of_product(logs: Floats, best_only: bool, axis: int) -> Floats:
    """Combine the logarithms of factors. With `best_only`, only the least of the factors below 1 counts."""
    if best_only:
        return np.asarray(logs.min(axis=axis, initial=0) + np.maximum(logs, 0).sum(axis=axis))
    return np.asarray(logs.sum(axis=axis))
