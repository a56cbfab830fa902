"""A shortcut past the integer program, for partial mitigation of a small network: try every corner.

At a *corner*, each lever is on one of its breakpoints. An *edge* joins two corners that differ by one
breakpoint of one lever, and along it the cost and the risk removed are both linear. Some best plan has at
most one lever off a breakpoint (docs/hazards.md has the argument). So it is either a corner within the
budget, or the point on an edge at which the budget runs out.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from riskbook.hazards._engine import _shares
from riskbook.hazards._engine._levers import Levers
from riskbook.hazards._engine._shares import Aim
from riskbook.hazards._input import ROUNDING
from riskbook.solvers.arrays import Floats

MOST_CORNERS = 2**18  # With more, the integer program is likely to be the faster.


class _Edge(NamedTuple):
    """Where an edge meets the budget."""

    removed: float
    corner: int  # At its cheaper end, as a place in the flattened array of corners.
    axis: int  # The lever that moves along it, as a place among the usable levers.


def best_shares(levers: Levers, aim: Aim, usable: Floats) -> Floats | None:
    """Return the proven best shares, or None to leave the problem to the integer program."""
    moving = np.flatnonzero(usable > 0).tolist()
    points = [levers.breakpoints(lever) for lever in moving]
    # A ramp that starts where it ends is a step, across which an edge is not linear.
    has_step = any(ramp.start == ramp.end for lever in moving for ramp in levers.ramps[lever])
    if aim.target is not None or aim.alpha == 0 or has_step or not moving:
        return None
    if math.prod(map(len, points)) > MOST_CORNERS:
        return None
    cost, removed = _totals(levers, moving, points)

    def shares_at(corner: int) -> Floats:
        shares = np.zeros(len(usable))
        places = np.unravel_index(corner, cost.shape)
        shares[moving] = [own[place] for own, place in zip(points, places, strict=True)]
        return shares

    # Step 1: the best corner within the budget, and the cheapest of those that tie with it.
    affordable = cost <= aim.budget * (1 + ROUNDING)
    value = np.where(affordable, aim.alpha * removed - (1 - aim.alpha) * cost, -np.inf)
    tie = ROUNDING * aim.alpha * removed.flat[value.argmax()]
    corner = int(np.where(value >= value.max() - tie, cost, np.inf).argmin())

    # Step 2: the best point on an edge. All of these cost the whole budget, so a tie goes to the corner.
    edge = max(_edges_at_budget(cost, removed, aim.budget), key=lambda edge: edge.removed, default=None)
    if edge is None or aim.alpha * edge.removed - (1 - aim.alpha) * aim.budget <= value.max() + tie:
        return _shares.complete(levers, aim, shares_at(corner), None)
    shares, lever = shares_at(edge.corner), moving[edge.axis]
    next_point = next(point for point in points[edge.axis] if point > shares[lever])
    return _shares.complete(levers, aim, shares, (lever, next_point))


def _totals(levers: Levers, moving: list[int], points: list[list[float]]) -> tuple[Floats, Floats]:
    """Return the cost and the risk removed at every corner, as arrays with an axis for each lever."""
    cost = np.zeros(())
    gone: dict[int, Floats] = {}  # The share of each hazard's risk that the ramps so far remove.
    for lever, shares in zip(moving, np.ix_(*points), strict=True):
        cost = cost + levers.price[lever] * shares
        for ramp in levers.ramps[lever]:
            cut = np.reshape([ramp.cut(share) for share in shares.flat], shares.shape)
            so_far = gone.get(ramp.hazard, 0.0)
            gone[ramp.hazard] = so_far + (1 - so_far) * cut
    removed = sum((levers.risk[hazard] * share for hazard, share in gone.items()), np.zeros(()))
    return cost, removed


def _edges_at_budget(cost: Floats, removed: Floats, budget: float) -> Iterator[_Edge]:
    """For each lever, yield the best of its edges that start under the budget and end over it."""
    shape, cost, removed = cost.shape, cost.ravel(), removed.ravel()
    under, over = cost < budget, cost > budget
    for axis in range(len(shape)):
        # In the flattened array, the far end of an edge lies `stride` places after its start. Corners
        # that are so far apart but not joined by an edge have this lever at its last breakpoint.
        stride = math.prod(shape[axis + 1 :])
        starts = np.flatnonzero(under[:-stride] & over[stride:])
        starts = starts[starts // stride % shape[axis] < shape[axis] - 1]
        if len(starts):
            ends = starts + stride
            along = (budget - cost[starts]) / (cost[ends] - cost[starts])
            reached = removed[starts] + along * (removed[ends] - removed[starts])
            yield _Edge(float(reached.max()), int(starts[reached.argmax()]), axis)
