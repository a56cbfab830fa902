"""The exact method behind `uncertainty.cautious`: branch and cut on the simulated years.

The textbook program (Rockafellar and Uryasev) has a row for each year. This one has a row for each *set* of
worst years that turns up (Künzi-Bay and Mayer), and a few dozen of those are enough at any one time.

    _cuts.py         a variable for each subset of a risk's treatments, and the cuts as sums over those
    _long.py         the bound that stands in for those, where a risk has too many treatments
    _plans.py        exact scores, the best plan so far, and quick ways to a good one
    _search.py       the tree search, on the linear relaxation of `riskbook.solvers.milp.Linear`
    _every_plan.py   a look-up in place of the search, for a panel on a small register
"""

import math
from contextlib import closing

from riskbook._core import outcome
from riskbook._core.outcome import Found
from riskbook._core.rules import Rules
from riskbook.errors import InputError
from riskbook.uncertainty._engine._cuts import Cuts
from riskbook.uncertainty._engine._every_plan import EveryPlan, is_small
from riskbook.uncertainty._engine._plans import Incumbent, Scores
from riskbook.uncertainty._engine._search import Search
from riskbook.uncertainty._simulation import Years
from riskbook.uncertainty._tail import Tail

MOST_TREATMENTS = 5_000


class Solver:
    """Solves on one set of years. Cuts and scores hold under any rules and aversion, so it keeps them.

    `often` says that very many solves are to come.
    """

    def __init__(self, tail: Tail, often: bool = False) -> None:
        self.tail, self.often = tail, often
        self.every_plan: EveryPlan | None = None
        self.memory: tuple[Cuts, Scores] | None = None

    def solve(
        self, years: Years, rules: Rules, aversion: float, deadline: float
    ) -> tuple[Found, float] | None:
        """Return the best plan and its objective. None means that no plan keeps the rules."""
        if self.memory is None:
            self.memory = Cuts(years, self.tail, len(rules.cost)), Scores(years, self.tail)
        cuts, scores = self.memory
        best = Incumbent(scores, rules, aversion)
        if self.often and is_small(years, len(rules.cost)):
            self.every_plan = self.every_plan or EveryPlan(scores, len(rules.cost))
            self.every_plan.offer_best(best)
            return None if best.value == math.inf else (Found(best.chosen, proven=True), best.value)
        if not best.start(deadline):
            return None
        with closing(Search(cuts, best, deadline)) as search:
            bound = search.run()
        best.tidy(deadline)
        if bound is None:
            return Found(best.chosen, proven=True), best.value
        return Found(best.chosen, gap=outcome.gap(best.value, min(bound, best.value))), best.value


def check_size(rules: Rules) -> None:
    """Refuse a register with too many treatments to search."""
    if len(rules.cost) > MOST_TREATMENTS:
        raise InputError(
            f"{len(rules.cost):,} treatments are too many for a cautious plan. The limit is "
            f"{MOST_TREATMENTS:,}: leave out those of the smallest risks."
        )
