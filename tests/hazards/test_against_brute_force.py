from fractions import Fraction
from itertools import product

import numpy as np
import pytest

from hazards.networks import every_plan, prices, random_partial, random_whole, scores
from riskbook import Infeasible, hazards
from riskbook.hazards._engine import _circuit, _corners, _partial, _whole


@pytest.mark.parametrize("seed", range(200))
def test_whole_plans_match_enumeration(seed, monkeypatch):
    monkeypatch.setattr(_circuit, "_LONGEST_COVER", 1 if seed % 4 == 0 else 40)
    rng = np.random.default_rng(seed)
    network, budget = random_whole(rng), Fraction(int(rng.integers(0, 12)), 10)
    alpha, days = Fraction(rng.choice(["1", "1", "0.5", "0.3", "0"])), rng.choice([3, 99])
    target = Fraction(int(rng.integers(0, 12)), 10) if seed % 3 == 0 else None
    locks = {str(label): rng.random() < 0.5 for label in network.hazards["hazard"] if rng.random() < 0.15}
    allowed = [
        (cost, removed)
        for chosen, cost, removed, used in every_plan(network)
        if cost <= budget and used <= days and removed >= (target or 0)
        if all((label in chosen) == inside for label, inside in locks.items())
    ]
    settings = {
        "alpha": float(alpha),
        "target": None if target is None else float(target),
        "limits": {"days": days},
        "lock_in": [label for label in locks if locks[label]],
        "lock_out": [label for label in locks if not locks[label]],
    }
    if not allowed:
        with pytest.raises(Infeasible):
            hazards.solve(network, float(budget), **settings)
        return
    weight = alpha if target is None else 0
    best = min(allowed, key=lambda plan: ((1 - weight) * plan[0] - weight * plan[1], plan[0], -plan[1]))
    plan = hazards.solve(network, float(budget), **settings)
    assert (plan.cost, plan.removed_risk, plan.status) == (*map(float, best), "optimal")
    assert set(settings["lock_in"]) <= set(plan.chosen)
    for label in set(plan.chosen) - set(settings["lock_in"]):
        others = hazards.evaluate(network, set(plan.chosen) - {label}).table.set_index("hazard")
        assert others["state"][label] == "left"


@pytest.mark.parametrize("seed", range(15))
def test_frontier_explain_and_alternatives_match_enumeration(seed):
    network = random_whole(np.random.default_rng(seed))
    plans = sorted(every_plan(network), key=lambda plan: (plan[1], -plan[2]))
    steps = []
    for _, cost, removed, _ in plans:
        if not steps or float(removed) > steps[-1][1]:
            steps.append([float(cost), float(removed)])
    assert hazards.frontier(network)[["cost", "removed_risk"]].to_numpy().tolist() == steps
    within = [(chosen, float(removed)) for chosen, cost, removed, _ in plans if cost <= Fraction("0.6")]
    ranked = sorted((removed for _, removed in within), reverse=True)
    assert hazards.alternatives(network, 0.6, 4)["removed_risk"].tolist() == ranked[:4]
    for row in hazards.explain(network, 0.6).itertuples():
        other = max(
            (gain for chosen, gain in within if (row.hazard in chosen) != row.chosen), default=-np.inf
        )
        assert row.loss == pytest.approx(ranked[0] - other)


def shares_of(plan):
    return plan.table[["prevention", "protection"]].to_numpy().T.reshape(1, -1)


@pytest.fixture(params=["by corners", "by the integer program"])
def both_methods(request, monkeypatch):
    if request.param == "by the integer program":
        monkeypatch.setattr(_corners, "MOST_CORNERS", 0)


@pytest.mark.parametrize("seed", range(40))
def test_no_point_of_a_grid_beats_a_partial_plan(seed, both_methods):
    rng = np.random.default_rng(seed)
    network = random_partial(rng, 3)
    axes = [[0] if np.isnan(price) else np.arange(7) / 6 for price in prices(network)]
    cost, left = scores(network, np.array(list(product(*axes)), dtype=float))
    budget, start = int(rng.integers(0, 13)) / 2, left.max()
    within = cost <= budget + 1e-12
    for alpha in (1, 0.4):
        plan = hazards.solve(network, budget, alpha=alpha, partial=True)
        assert plan.status == "optimal"
        assert plan.cost <= budget
        assert np.ravel(scores(network, shares_of(plan))) == pytest.approx([plan.cost, plan.residual_risk])
        worth = alpha * (start - left) - (1 - alpha) * cost
        assert plan.objective >= worth[within].max() - 1e-9
        assert plan.cost <= cost[worth >= plan.objective - 1e-12].min(initial=np.inf) + 1e-9
    target = round(0.7 * (start - left.min()), 2)
    plan = hazards.solve(network, target=target, partial=True)
    assert plan.status == "optimal"
    assert start - scores(network, shares_of(plan))[1][0] >= target - 1e-11
    assert plan.cost <= cost[start - left >= target].min() + 1e-9


@pytest.mark.parametrize("seed", range(10))
def test_no_local_search_beats_a_partial_plan(seed, both_methods):
    rng = np.random.default_rng(seed)
    network, budget = random_partial(rng, 7), 5.3
    usable = ~np.isnan(prices(network))
    points, least = np.zeros((100, 14)), np.full(100, np.inf)
    for step in np.geomspace(1, 0.01, 150):
        tried = np.clip(points + rng.normal(0, step, points.shape) * (rng.random(points.shape) < 0.3), 0, 1)
        tried *= usable * budget / np.maximum(tried @ np.nan_to_num(prices(network)), budget)[:, None]
        left = scores(network, tried)[1]
        points[left < least], least = tried[left < least], np.minimum(left, least)
    assert hazards.solve(network, budget, partial=True).residual_risk <= least.min() + 1e-9


@pytest.mark.parametrize("seed", range(25))
def test_the_corners_and_the_integer_program_agree(seed, monkeypatch):
    rng = np.random.default_rng(seed)
    network = random_partial(rng, 5)
    network.links["relief_starts"] = network.links["relief_ends"] + 3  # No steps, which corners cannot take.
    settings = {"budget": rng.integers(0, 40) / 3, "alpha": rng.choice([1, 0.5, 0.25]), "partial": True}

    with monkeypatch.context() as patch:
        patch.delattr(_partial, "_optimise")  # So the corners must settle it.
        quick = hazards.solve(network, **settings)
    monkeypatch.setattr(_corners, "MOST_CORNERS", 0)
    slow = hazards.solve(network, **settings)
    assert (quick.cost, quick.residual_risk) == pytest.approx((slow.cost, slow.residual_risk), abs=1e-9)


@pytest.mark.parametrize("seed", range(30))
def test_a_large_network_with_no_time_left_gets_a_valid_plan_and_gap(seed, monkeypatch):
    monkeypatch.setattr(_whole, "_MANY_MITIGATIONS", 0)  # Every network counts as large.
    network = random_whole(np.random.default_rng(seed))
    budget, alpha = Fraction(8, 10), Fraction(1 + seed % 2, 2)
    values = [
        alpha * removed - (1 - alpha) * cost for _, cost, removed, _ in every_plan(network) if cost <= budget
    ]
    plan = hazards.solve(network, float(budget), alpha=float(alpha), time_limit=1e-9)
    assert plan.cost <= float(budget)
    assert plan.gap == np.inf or plan.objective * (1 + plan.gap) >= float(max(values))
