"""Upgrades of small random trees, against every plan worked out in exact fractions from a truth table."""

import itertools
import math
import random
from fractions import Fraction
from typing import NamedTuple

import numpy as np
import pandas as pd
import pytest

from faulttree.trees import failing_states, random_tree, tree_of
from riskbook import Infeasible, faulttree, reliability
from riskbook._core.upgrades import Aim
from riskbook.faulttree import internal
from riskbook.faulttree._engine._upgrades import (
    _branching,
    _diagrams,
    _hulls,
    _merges,
    _modules,
    _narrowing,
    _pricing,
    _search,
    _voting,
)
from riskbook.faulttree._engine._upgrades._aim import Incumbent
from riskbook.faulttree._engine._upgrades._menus import Effort, Menu
from riskbook.tables import collected_warnings

CLOSE = {"rel": 1e-9, "abs": 0}


class Outcome(NamedTuple):
    cost: Fraction
    risk: Fraction
    chosen: frozenset


def exact(number):
    return Fraction(repr(float(number)))


def every_plan(tree):
    """The cost and the top's probability under each set of upgrades. The first plan buys nothing."""
    events = tree.events.set_index("event")
    # Start from the truth table, with an axis for each event.
    table = np.zeros((2,) * len(events), dtype=object)
    for state in failing_states(tree):
        table[tuple(int(name in state) for name in events.index)] = 1
    # Turn each axis from "works, fails" into "as it is, upgraded".
    for row in events.itertuples():
        chances = (
            [row.probability] if math.isnan(row.upgrade_cost) else [row.probability, row.upgraded_probability]
        )
        weights = np.array([[1 - exact(chance) for chance in chances], [exact(chance) for chance in chances]])
        table = np.tensordot(table, weights, axes=(0, 0))
    prices = events["upgrade_cost"].dropna().map(exact).to_dict()
    plans = []
    for picks, risk in np.ndenumerate(table):
        chosen = frozenset(itertools.compress(events.index.tolist(), picks))
        plans.append(Outcome(sum(map(prices.get, chosen), Fraction(0)), risk, chosen))
    return plans


def awkward_tree(seed):
    """Any gates. By turns: plain numbers, ties, certainties with free or harmful upgrades, rare events."""
    rng = random.Random(seed)
    count = rng.randint(2, 7)
    tree = random_tree(seed, count, shared=seed % 3 > 0, coherent=seed % 5 < 2, upgrades=count - seed % 2)
    events, on_offer = tree.events, tree.events["upgrade_cost"].notna()
    old, new, costs = [
        ([0.1, 0.25, 0.4, 0.7], [0.01, 0.05, 0.2], [0.1, 0.2, 0.3, 0.7, 1.15]),
        ([0.2], [0.1], [1]),
        ([0, 1, 0.5, 0.3], [0, 1, 0.5, 0.1], [0, 1, 2]),
        ([0.01, 0.03, 0.99], [0.001, 0.004, 0.02], [3, 5, 8, 13]),
    ][seed % 4]
    events["probability"] = np.array(rng.choices(old, k=count), dtype=float)
    events["upgraded_probability"] = np.where(on_offer, rng.choices(new, k=count), np.nan)
    events["upgrade_cost"] = np.where(on_offer, rng.choices(costs, k=count), np.nan)
    with collected_warnings():  # Of the harmful upgrades.
        return faulttree.read(tree)


def question(seed):
    """A tree, its plans that keep some random limits, its starting risk, and those limits."""
    rng, tree = random.Random(-seed), awkward_tree(seed)
    plans = every_plan(tree)
    names = sorted(plans[-1].chosen)
    locked = rng.sample(names, min(len(names), rng.choice([0, 0, 1, 2])))
    lock_in, lock_out = set(locked[:1]), set(locked[1:])
    allowed = [plan for plan in plans if lock_in <= plan.chosen and not lock_out & plan.chosen]
    budget = rng.choice([None, *(float(plan.cost) for plan in rng.choices(allowed, k=4))])
    allowed = [plan for plan in allowed if budget is None or plan.cost <= exact(budget)]
    return tree, allowed, plans[0].risk, {"budget": budget, "lock_in": lock_in, "lock_out": lock_out}


def aims(seed, allowed, start):
    """Each kind of aim: its arguments, and how it ranks plans. Lower is better."""
    rng = random.Random(seed)
    alpha, loss = rng.choice([0, 0.3, 0.5, 0.9]), rng.choice([10, 100, 1000])
    removed = start - rng.choice(allowed).risk
    return [
        ({}, lambda plan: (plan.risk, plan.cost)),
        (
            {"alpha": alpha, "loss": loss},
            lambda plan: (
                exact(alpha) * loss * plan.risk + (1 - exact(alpha)) * plan.cost,
                plan.cost,
                plan.risk,
            ),
        ),
        ({"target": float(removed)}, lambda plan: (start - plan.risk < removed, plan.cost, plan.risk)),
    ]


def no_menus(best, effort):
    return False


@pytest.fixture(params=["menus", "branch and bound", "small tables"])
def method(request, monkeypatch):
    """Make small trees go through the code that large ones need."""
    if request.param == "branch and bound":
        monkeypatch.setattr(_search, "_by_menus", no_menus)
        monkeypatch.setattr(_search._greedy, "rank", lambda best: None)
        monkeypatch.setattr(_search._greedy, "improve", lambda best, deadline: None)
        monkeypatch.setattr(_branching, "_MOST_AT_ONCE", 4)
    if request.param == "small tables":
        monkeypatch.setattr(_merges, "_SHORT", 0)
        monkeypatch.setattr(_narrowing, "_FIRST_SIZE", 2)
        monkeypatch.setattr(_voting, "_FEW_SETS", 1)
        monkeypatch.setattr(_diagrams, "MOST_CELLS", 12)
        monkeypatch.setattr(_pricing, "_most_edges", lambda merge: 2)


@pytest.fixture(scope="module")
def questions():
    return {seed: question(seed) for seed in [*range(60), 219]}


def test_solve_finds_the_cheapest_of_the_best_plans(questions, method):
    for seed, (tree, allowed, start, limits) in questions.items():
        for settings, rank in aims(seed, allowed, start):
            plan = faulttree.solve(tree, **limits, **settings)
            ours = {each.chosen: each for each in allowed}[frozenset(plan.chosen)]
            loss = settings.get("loss", 1)
            assert rank(ours) == rank(min(allowed, key=rank)), (seed, settings)
            assert (plan.status, plan.gap, plan.cost) == ("optimal", 0, float(ours.cost))
            assert plan.residual_risk == pytest.approx(float(loss * ours.risk), **CLOSE)
            assert plan.removed_risk == pytest.approx(float(loss * (start - ours.risk)), rel=1e-9, abs=1e-15)


def test_a_target_just_past_the_best_plan_is_out_of_reach(questions, method):
    for tree, allowed, start, limits in list(questions.values())[:40]:
        most = start - min(plan.risk for plan in allowed)
        with pytest.raises(Infeasible, match="The most that can be removed"):
            faulttree.solve(tree, **limits, target=float(most) + 1e-9)


@pytest.mark.parametrize("method", ["menus", "small tables"], indirect=True)
def test_the_frontier_is_every_undominated_plan(questions, method):
    for seed, (tree, allowed, _, limits) in questions.items():
        undominated = []
        for plan in sorted(allowed, key=lambda plan: plan[:2]):
            if not undominated or plan.risk < undominated[-1].risk:
                undominated.append(plan)
        found = faulttree.frontier(tree, **limits)
        by_labels = {plan.chosen: plan[:2] for plan in allowed}
        assert [by_labels[frozenset(chosen)] for chosen in found.chosen] == [p[:2] for p in undominated], seed
        assert found.cost.tolist() == [float(plan.cost) for plan in undominated]
        assert found.residual_risk.tolist() == pytest.approx([float(p.risk) for p in undominated], **CLOSE)


def test_alternatives_and_explain_rank_the_other_plans(questions):
    for tree, allowed, _, limits in list(questions.values())[:25]:
        risks = sorted(float(plan.risk) for plan in allowed)
        found = faulttree.alternatives(tree, count=4, **limits)
        assert found.residual_risk.tolist() == pytest.approx(risks[:4], **CLOSE)
        for row in faulttree.explain(tree, **limits).itertuples():
            if row.event not in limits["lock_in"] | limits["lock_out"]:
                others = [plan.risk for plan in allowed if (row.event in plan.chosen) != row.chosen]
                assert row.loss == pytest.approx(float(min(others, default=math.inf)) - risks[0], abs=1e-12)


def test_the_gap_is_valid_when_there_is_no_time(questions):
    unproven = 0
    for seed, (tree, allowed, start, limits) in questions.items():
        for settings, rank in aims(seed, allowed, start)[:2]:
            plan = faulttree.solve(tree, **limits, **settings, time_limit=0)
            best = faulttree.evaluate(tree, min(allowed, key=rank).chosen, **settings)
            assert frozenset(plan.chosen) in {each.chosen for each in allowed}
            assert (
                plan.gap == math.inf
                or best.objective <= plan.objective + plan.gap * abs(plan.objective) + 1e-14
            )
            unproven += best.objective > plan.objective + 1e-9
    assert unproven > 0


# Trees too large for a truth table. Here every plan is scored by the engine that `probability` uses.


def all_risks(tree):
    """The cost and the top's probability of every plan, as arrays. The first plan buys nothing."""
    problem = internal.pose(tree)
    rows = np.flatnonzero(tree.events["upgrade_cost"].notna())
    plans = np.zeros((2 ** len(rows), len(tree.events)), dtype=bool)
    plans[:, rows] = np.arange(2 ** len(rows))[:, None] >> np.arange(len(rows)) & 1
    fails = np.where(plans, tree.events["upgraded_probability"], tree.events["probability"]).T
    return plans @ tree.events["upgrade_cost"].fillna(0).to_numpy(), problem.compiled.chances(
        fails, 1 - fails
    )[0]


@pytest.mark.parametrize("seed", [0, 1, 2, 4, 5, 6, 7])
def test_fourteen_upgrades_match_every_plan(seed, method):
    tree = random_tree(seed, 18, shared=seed % 2, coherent=seed % 3, upgrades=14)
    costs, risks = all_risks(tree)
    plan = faulttree.solve(tree, 25)
    assert plan.residual_risk == pytest.approx(risks[costs <= 25].min(), **CLOSE)
    assert plan.cost == costs[risks <= plan.residual_risk * (1 + 1e-11)].min()
    plan = faulttree.solve(tree, alpha=0.5, loss=2000)
    assert plan.objective == pytest.approx((1000 * (risks[0] - risks) - costs / 2).max(), abs=1e-8)
    target = 0.8 * (risks[0] - risks.min())
    assert faulttree.solve(tree, target=target).cost == costs[risks[0] - risks >= target].min()


@pytest.mark.parametrize("k", [2, 3, 7, 11, 13])
def test_a_wide_vote_matches_every_plan(k):
    rng = np.random.default_rng(k)
    old = dict(zip("abcdefghijklmn", rng.uniform(0.05, 0.95, 14), strict=True))
    new = np.array([*old.values()]) * rng.uniform(0, 0.9, 14)
    tree = tree_of(
        {"top": ("atleast", ";".join(old), k)},
        old,
        upgraded_probability=new,
        upgrade_cost=rng.integers(1, 40, 14),
    )
    costs, risks = all_risks(tree)
    found = faulttree.frontier(tree)
    for budget in range(int(costs.max()) + 1):
        least = found.residual_risk[found.cost <= budget].min()
        assert least == pytest.approx(risks[costs <= budget].min(), **CLOSE)


@pytest.mark.parametrize("seed", range(6))
def test_the_gap_is_valid_wherever_the_search_stops(seed, monkeypatch):
    """The clock is replaced by one that moves a second at each reading."""
    tree = random_tree(seed, 20, shared=seed % 2, coherent=seed % 3, upgrades=14)
    costs, risks = all_risks(tree)
    most, target = risks[0] - risks[costs <= 25].min(), 0.6 * (risks[0] - risks.min())
    monkeypatch.setattr(_merges, "_SHORT", 0)
    monkeypatch.setattr(_narrowing, "_FIRST_SIZE", 2)
    monkeypatch.setattr(_search, "_FEW_UPGRADES", 0)
    monkeypatch.setattr(_search, "_FIRST_WORK", 1)
    monkeypatch.setattr(_search, "_FIRST_PASSES", 0)
    monkeypatch.setattr("time.monotonic", itertools.count().__next__)
    for readings in (0, 10, 30, 60, 100, 150, 250):
        plan = faulttree.solve(tree, 25, time_limit=readings, progress=False)
        assert plan.cost <= 25
        assert most <= (plan.removed_risk * (1 + plan.gap) if plan.gap < math.inf else 1) + 1e-13
        plan = faulttree.solve(tree, target=target, time_limit=readings, progress=False)
        assert plan.removed_risk >= target
        assert costs[risks[0] - risks >= target].min() >= plan.cost * (1 - plan.gap)


@pytest.mark.parametrize("seed", range(8))
def test_bounds_lose_no_plan_of_the_whole_frontier(seed, monkeypatch):
    """The frontier merges its menus in full, and `solve` only the items that its bounds leave."""
    tree = random_tree(seed, 36, shared=False, coherent=seed % 3, upgrades=32)
    if seed % 4 == 0:
        tree.events.loc[:3, ["probability", "upgraded_probability", "upgrade_cost"]] = [1, 0, 4]
    monkeypatch.setattr(_voting, "_FEW_SETS", 1)
    plans = faulttree.frontier(tree)
    monkeypatch.setattr(_merges, "_SHORT", 0)
    monkeypatch.setattr(_narrowing, "_FIRST_SIZE", 3)
    monkeypatch.setattr(_pricing, "_most_edges", lambda merge: 3 + 100 * (seed % 2))
    for best in plans.iloc[[len(plans) // 4, len(plans) // 2]].itertuples():
        for limit in ({"budget": best.cost}, {"target": best.removed_risk}):
            plan = faulttree.solve(tree, **limit)
            assert (plan.cost, plan.residual_risk) == (best.cost, pytest.approx(best.residual_risk, **CLOSE))
        loss = 50 / (best.removed_risk or 1)
        most = (loss * plans.removed_risk - plans.cost).max() / 2
        assert faulttree.solve(tree, alpha=0.5, loss=loss).objective == pytest.approx(most, **CLOSE)


@pytest.mark.parametrize("edges", [2, 1000], ids=["outlines", "whole hulls"])
@pytest.mark.parametrize("seed", range(8))
def test_a_price_on_cost_rules_out_many_plans_but_no_best_one(seed, edges, monkeypatch):
    """The incumbent is already the best of all plans, so the allowances are as tight as they can be."""
    tree = random_tree(seed, 14, shared=False, coherent=seed % 3, upgrades=14)
    if seed % 2:
        tree.events[["probability", "upgraded_probability"]] *= 1e-6
    monkeypatch.setattr(_merges, "_SHORT", 0)
    monkeypatch.setattr(_pricing, "_most_edges", lambda merge: edges)
    costs, risks = all_risks(tree)
    listed = left = 0
    for budget in np.linspace(0, costs.max(), 7)[1:-1].round():
        least = risks[costs <= budget].min()
        problem, effort = internal.pose(tree, budget), Effort(math.inf)
        top, best = _modules.top_part(problem, effort), Incumbent(problem, Aim())
        best.chosen, best.safety = problem.free, math.log1p(-least) - math.log(least)
        allowed = _pricing.allowances(top, best, effort)

        def within(part, menu, allowed=allowed):
            return menu.only(np.flatnonzero(allowed.spare(part, menu) >= 0))

        plans = _merges.menus_up_to(top, problem.cap, effort, within)[top]
        assert plans.chances[0].min() == pytest.approx(least, **CLOSE)
        listed += len(_merges.in_full(top, problem.cap, effort))
        left += len(plans)
    assert left < listed


@pytest.mark.parametrize("method", ["small tables"], indirect=True)
@pytest.mark.parametrize("seed", range(4))
def test_alpha_weighs_a_system_that_nearly_always_fails(seed, method):
    rng = np.random.default_rng(seed)
    works, cost = rng.uniform(0.001, 0.01, 10), rng.integers(1, 40, 10)
    upgraded = works * rng.uniform(1.05, 1.5, 10)
    old = dict(zip("abcdefghij", 1 - works, strict=True))
    tree = tree_of({"top": ("or", ";".join(old))}, old, upgraded_probability=1 - upgraded, upgrade_cost=cost)
    plans = np.array([*itertools.product([False, True], repeat=10)])
    loss = 60 / works.prod()
    gains = loss * np.where(plans, upgraded, works).prod(axis=1) - plans @ cost
    best = plans[np.where(plans @ cost <= 80, gains, -np.inf).argmax()]
    assert set(faulttree.solve(tree, 80, alpha=0.5, loss=loss).chosen) == set(itertools.compress(old, best))


@pytest.mark.parametrize("bend", [1e-12, 0.01])
@pytest.mark.parametrize("middle", [-3, 0, 4])
def test_an_outline_encloses_every_item(middle, bend):
    rng = np.random.default_rng(0)
    cost = np.cumsum(rng.integers(1, 9, 80))
    menu = Menu(cost, middle + np.log(np.cumsum(rng.uniform(0.1, 1, 80) / cost)))
    hull = _hulls.corners(menu, bend)
    outline = _hulls.outline(hull, np.array([1, len(hull) // 2]), bend)
    assert len(outline) < len(hull) < len(menu)
    for around in (hull, outline):
        above = np.interp(np.expm1(bend * cost), np.expm1(bend * around.cost), around.chances[1])
        assert (above >= menu.chances[1] * (1 - 1e-12)).all()


@pytest.mark.parametrize("seed", range(8))
def test_with_no_time_the_plan_is_no_worse_than_any_ranking(seed):
    tree = random_tree(seed, 60, coherent=seed % 2, upgrades=45)
    prices = tree.events.set_index("event")["upgrade_cost"].dropna()
    measures = faulttree.importance(tree).set_index("event").drop(columns="probability").loc[prices.index]
    plan = faulttree.solve(tree, 40, time_limit=0)
    for _, score in [*measures.items(), *measures.div(prices, axis=0).items()]:
        bought = []
        for event in score.sort_values(ascending=False, kind="stable").index:
            if prices[[*bought, event]].sum() <= 40:
                bought.append(event)
        assert plan.residual_risk <= faulttree.evaluate(tree, bought).residual_risk * (1 + 1e-11)


@pytest.mark.parametrize(
    ("branches", "length", "need"), [(2, 3, 1), (3, 4, 2), (4, 3, 4), (5, 4, 3), (4, 60, 1), (6, 40, 6)]
)
def test_parallel_series_systems_agree_with_the_model_reliability(branches, length, need):
    rng, count = np.random.default_rng(length), branches * length
    failure = rng.uniform(0.1, 0.6, count) / length
    system = pd.DataFrame(
        {
            "component": [f"c{number}" for number in range(count)],
            "branch": np.arange(count) // length,
            "reliability": 1 - failure.round(6),
            "upgraded_reliability": 1 - (failure * rng.uniform(0.1, 0.8, count)).round(6),
            "upgrade_cost": rng.uniform(1, 100, count).round(2),
        }
    )
    tree, budget = faulttree.from_branches(system, need), system["upgrade_cost"].sum() / 3
    safest = reliability.solve(system, budget, need=need)
    for settings in (
        {},
        {"alpha": 0.5, "loss": 3 * budget / safest.removed_risk},
        {"target": safest.removed_risk / 2},
    ):
        ours, theirs = (
            faulttree.solve(tree, budget, **settings),
            reliability.solve(system, budget, need=need, **settings),
        )
        assert (ours.chosen, ours.cost, ours.status) == (theirs.chosen, theirs.cost, "optimal")
        assert ours.removed_risk == pytest.approx(theirs.removed_risk, **CLOSE)
