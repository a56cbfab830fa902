"""The scores of every plan of a small register, from which any later solve is only a look-up.

Making them takes longer than one search. It pays for a panel, which solves again at each move of a slider.
"""

import numpy as np

from riskbook.solvers.arrays import all_subsets
from riskbook.uncertainty._engine._plans import Incumbent, Scores
from riskbook.uncertainty._simulation import Years
from riskbook.uncertainty._tail import objective

_MOST_TREATMENTS = 11
_MOST_VISITS = 100_000_000  # To the entries of the simulated years, for all plans together.
_MARGIN = 1e-9  # A plan that passes a cap by less than this share of its column is left for the exact test.


def is_small(years: Years, treatments: int) -> bool:
    """Say whether every plan can be scored in well under a second."""
    return treatments <= _MOST_TREATMENTS and 2**treatments * len(years.loss) <= _MOST_VISITS


class EveryPlan:
    """Each set of treatments, as a column of `plans`, with its mean loss and its tail mean."""

    def __init__(self, scores: Scores, treatments: int) -> None:
        self.plans = all_subsets(treatments)
        self.scores = [scores.of(chosen) for chosen in self.plans.T]

    def offer_best(self, best: Incumbent) -> None:
        """Offer the plans in order of their objective, until none that is left can match the incumbent."""
        # Sift out those that plainly break a rule. The incumbent checks the others exactly.
        allowed = np.ones(len(self.scores), dtype=bool)
        for block in best.rules.logic:
            allowed &= block.kept_by(self.plans).all(axis=0)
        for limit in best.rules.caps:
            amounts = limit.amounts.astype(float)
            allowed &= amounts @ self.plans <= limit.cap + _MARGIN * np.abs(amounts).sum()

        values = np.array([objective(mean, tail_mean, best.aversion) for mean, tail_mean in self.scores])
        order = np.argsort(values, kind="stable")
        for place in order[allowed[order]]:
            if values[place] > best.value + best.tie:
                break
            best.offer(self.plans[:, place].copy())
