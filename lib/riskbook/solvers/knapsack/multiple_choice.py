"""The multiple-choice knapsack problem: take one item from each menu, for most value within a cap on cost.

1. `relax` replaces the cap by a price on cost (Lagrangian relaxation). That gives an upper bound, and a
   good choice to serve as the incumbent.
2. `combine` adds one menu after another by dynamic programming. A *state* is the total cost and value of
   one item from each menu so far. It is dropped if it is dominated, or if it cannot match the incumbent.
3. `unwind` traces a final state back to its items.

Costs are whole numbers and values are floats, such as the logarithms of probabilities.
"""

import time
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from riskbook.solvers.arrays import Floats, Indices, Ints

# One menu's step of the dynamic program. For each state: the state that it came from, and the item taken.
# Steps are most of what is stored, so they use 32 bits.
Step = tuple[NDArray[np.int32], NDArray[np.int32]]

# Caps on memory.
MOST_PAIRS = 6_000_000  # Of states and items in one step.
MOST_STATES = 30_000_000  # Over all steps.

_ROUNDING = 2e-15  # Values that differ by this share, about ten roundings, count as equal.
_PRUNING_MARGIN = 1e-10  # As a share of the bound's terms: far more than the rounding in their sum.
_BUCKETS = 8_192  # Ranges of cost, for a first sieve of a list that is more than twice this long.
# The steps of the bisection on log2(price). The first, 64, spans any int64 cost; the last is 0.01 %.
_PRICE_STEPS = 2.0 ** np.arange(6, -14, -1)
_MAX_SWAPS = 20  # The incumbent only prunes, so its greedy improvement may stop early.


@dataclass(frozen=True)
class Menu:
    """Items of which exactly one is taken, by rising cost and value. The first costs nothing."""

    cost: Ints
    value: Floats


@dataclass(frozen=True)
class Sums(Menu):
    """The undominated totals of several menus, and how each is made."""

    steps: Sequence[Step]

    def items(self, places: Indices) -> NDArray[np.int32]:
        """Return the item from each menu (columns) for the totals at `places` (rows)."""
        return unwind(self.steps, places)


@dataclass(frozen=True)
class Relaxed:
    """What the Lagrangian relaxation gives.

    Attributes:
        items: The incumbent: an item from each menu, within the cap.
        value: The incumbent's value.
        price: The Lagrange multiplier of the cap. An item's *net value* is value - price * cost.
        tops: The highest net value on each menu.
        bound: No choice within the cap is worth more than this, the sum of `tops` plus price * cap.
    """

    items: Indices
    value: float
    price: float
    tops: Floats
    bound: float


def relax(menus: Sequence[Menu], cap: int) -> Relaxed | None:
    """Find the lowest price at which the items of top net value fit `cap`. None if a value is infinite."""
    # Lay the menus end to end.
    cost = np.concatenate([menu.cost for menu in menus])
    value = np.concatenate([menu.value for menu in menus])
    if not np.isfinite(value).all():
        return None
    sizes = np.array([len(menu.cost) for menu in menus])
    starts = np.cumsum(sizes) - sizes
    menu_of = np.repeat(np.arange(len(menus)), sizes)

    def choose_at(price: float) -> tuple[Indices, Floats]:
        """Return each menu's first item of the highest net value, and that net value."""
        net = value - price * cost
        tops = np.maximum.reduceat(net, starts)
        at_top = np.flatnonzero(net == tops[menu_of])
        return at_top[np.searchsorted(at_top, starts)], tops

    # Start from a price at which no item is worth a unit of cost, and lower it while the choice still fits.
    price = 2 * float(np.ptp(value))
    for halvings in _PRICE_STEPS:
        lower_price = price / 2**halvings
        taken, _ = choose_at(lower_price)
        if cost[taken].sum() <= cap:
            price = lower_price
    taken, tops = choose_at(price)
    bound = float(tops.sum()) + price * cap

    # Spend what is left, each time on the swap within one menu that gains most.
    for _ in range(_MAX_SWAPS):
        unspent = cap - int(cost[taken].sum())
        fits = cost - cost[taken][menu_of] <= unspent
        gain = np.where(fits, value - value[taken][menu_of], 0)
        item = gain.argmax()
        if gain[item] <= 0:
            break
        taken[menu_of[item]] = item
    return Relaxed(taken - starts, float(value[taken].sum()), price, tops, bound)


def combine(
    menus: Sequence[Menu],
    cap: int,
    deadline: float,
    relaxed: Relaxed | None = None,
    most_pairs: float = np.inf,
) -> Sums | None:
    """Return the undominated totals that cost at most `cap`, or None if time or memory runs out.

    With `relaxed`, totals that are worth less than its incumbent may be left out. A caller that has another
    method can give up early, after `most_pairs` of a state and an item.
    """
    if relaxed is not None:
        # A choice falls below the bound by as much as its net values fall below the tops. To match the
        # incumbent, a state may lose no more than the gap between the bound and the incumbent.
        margin = _PRUNING_MARGIN * (float(np.abs(relaxed.tops).sum()) + relaxed.price * cap)
        least_net_value = np.cumsum(relaxed.tops) - (relaxed.bound - relaxed.value) - margin

    cost, value = np.zeros(1, dtype=np.int64), np.zeros(1)  # The one state before any menu.
    steps: list[Step] = []
    stored = paired = 0
    for place, menu in enumerate(menus):
        pairs = len(cost) * len(menu.cost)
        paired += pairs
        if time.monotonic() >= deadline or pairs > MOST_PAIRS or stored > MOST_STATES or paired > most_pairs:
            return None
        # Pair every item with every state.
        pair_cost = np.add.outer(menu.cost, cost).ravel()
        pair_value = np.add.outer(menu.value, value).ravel()

        # Keep the pairs that fit, can match the incumbent, and are not dominated.
        useful = pair_cost <= cap
        if relaxed is not None:
            useful &= pair_value - relaxed.price * pair_cost >= least_net_value[place]
        kept = np.flatnonzero(useful)
        kept = kept[undominated(pair_cost[kept], pair_value[kept])]

        # Pair number k is item k // len(cost) with state k % len(cost).
        item, parent = np.divmod(kept.astype(np.int32), len(cost))
        steps.append((parent, item))
        cost, value = pair_cost[kept], pair_value[kept]
        stored += len(kept)
    return Sums(cost, value, steps)


def unwind(steps: Sequence[Step], places: Indices) -> NDArray[np.int32]:
    """Follow the final states at `places` (rows) back, and return their item at each step (columns)."""
    items = np.empty((len(places), len(steps)), dtype=np.int32)
    for column in reversed(range(len(steps))):
        parent, item = steps[column]
        items[:, column] = item[places]
        places = parent[places].astype(np.intp)
    return items


def undominated(cost: Ints, value: Floats, tie: float = _ROUNDING) -> Indices:
    """Return the places, cheapest first, whose value beats all cheaper ones by more than a share `tie`."""
    places = np.arange(len(cost))
    if len(cost) > 2 * _BUCKETS:
        # Most of a long list loses to something in a cheaper range of cost, which takes no sorting to see.
        bucket = cost // (int(cost.max()) // _BUCKETS + 1)
        top_of_previous = np.full(_BUCKETS + 1, -np.inf)
        np.maximum.at(top_of_previous, bucket + 1, value)
        top_of_cheaper = np.maximum.accumulate(top_of_previous)
        places = np.flatnonzero(value > top_of_cheaper[bucket])

    # Go by rising cost, and keep each place that is worth more than all before it.
    places = places[np.lexsort((-value[places], cost[places]))]
    running_max = np.maximum.accumulate(value[places])
    rises = np.concatenate([[True], running_max[1:] > running_max[:-1]])
    places, running_max = places[rises], running_max[rises]

    # A rise within the tolerance is a tie, which the cheaper place wins.
    to_beat = running_max + tie * np.abs(np.where(np.isfinite(running_max), running_max, 0))
    keep = np.concatenate([[True], running_max[1:] > to_beat[:-1]])

    # Many small rises may add up to a real one, so compare each of those with the last place that was kept.
    last_kept = 0
    for place in np.flatnonzero(~keep).tolist():
        if keep[place - 1]:
            last_kept = place - 1
        keep[place] = running_max[place] > to_beat[last_kept]
    return np.asarray(places[keep])
