"""A limit holds a plan back if lifting it would give a better plan. The cases are worked by hand."""

import random
from dataclasses import replace
from itertools import combinations

import pandas as pd
import pytest

from hazards.networks import CASE_1, CASE_3
from riskbook import examples, panels
from riskbook.selection.internal import best_plan
from safety.brute import system

# A removes 33 for 10, B 20.9 for 7, C 26 for 14, and D 28 for 16.
TABLE_1 = examples.path("todinov-2014/table-1.csv")
WATER = examples.path("todinov-2014/figure-1.csv")


def options(removed_risk, cost, **columns):
    labels = list("ABCDEFGH"[: len(cost)])
    return pd.DataFrame({"option": labels, "removed_risk": removed_risk, "cost": cost, **columns})


def blamed(panel):
    return panel.held_back.partition(" hold")[0]


@pytest.mark.parametrize(
    ("budget", "settings", "limit"),
    [
        (30, {}, "The budget"),  # A and D leave 4 unspent, but more money would buy B too.
        (47, {}, "Nothing"),  # All of it is spent, but there is no more to buy.
        (47, {"alpha": 0.3}, "Alpha"),  # Only A and B remove over 7/3 of their cost.
        (30, {"alpha": 0.5}, "The budget and alpha"),  # All four pay, and alpha = 1 would buy A and D.
        (47, {"lock_out": "A"}, "Your locks"),
        (47, {"lock_in": "A"}, "Nothing"),
    ],
)
def test_the_limit_that_is_named_is_the_one_whose_lifting_helps(budget, settings, limit):
    assert blamed(panels.selection.explore(TABLE_1, budget, **settings)) == limit


def test_a_budget_and_an_alpha_may_bind_only_together():
    # A and B cost all of 17, so alpha = 1 changes nothing. At alpha = 0.3, C and D do not pay.
    assert panels.selection.explore(TABLE_1, 17, alpha=0.3).held_back == (
        "The budget and alpha hold this plan back: only lifting them together would give a better plan."
    )


def test_a_full_limit_is_not_blamed_for_what_a_half_empty_one_does():
    # A uses all the days and half the staff. B needs no days, and more staff than is left.
    table = options([9, 5], [1, 1], days=[4, 0], staff=[3, 4])
    panel = panels.selection.explore(table, 10, limits={"days": 4, "staff": 6}, unit="$")
    assert blamed(panel) == "The limit on staff"
    assert panel.held_back.endswith("A larger budget alone would not help.")
    assert repr(panel).endswith("budget: $1 of $10; days: 4 of 4; staff: 3 of 6")


def test_limits_that_bind_only_together_are_named_without_one_that_is_slack():
    # B is too large for both the days and the staff.
    table = options([9, 5], [1, 1], days=[1, 5], staff=[1, 5], vans=[1, 1])
    panel = panels.selection.explore(table, 2, limits={"days": 4, "staff": 4, "vans": 2})
    assert blamed(panel) == "The limit on days and the limit on staff"
    assert "only lifting them together" in panel.held_back


def test_beside_further_limits_the_panel_says_how_little_more_money_would_do():
    # More money adds B, which removes 1. More days swap A for C, which removes 50.
    table = options([9, 1, 50], [2, 2, 2], days=[1, 1, 9])
    panel = panels.selection.explore(table, 2, limits={"days": 5})
    assert blamed(panel) == "The budget and the limit on days"
    assert panel.held_back.endswith("An unlimited budget alone would remove 1 more.")


def test_a_limit_binds_if_lifting_it_gives_as_much_for_less():
    table = options([5, 5], [3, 1], days=[1, 9], excludes=["B", ""])
    panel = panels.selection.explore(table, 4, limits={"days": 5})
    assert blamed(panel) == "The limit on days"


def test_rules_in_the_table_are_not_passed_off_as_nothing():
    panel = panels.selection.explore(options([5, 4], [1, 1], excludes=["B", ""]))
    assert (
        panel.held_back == "No limit holds this plan back: it is the best that the table's own rules allow."
    )


def test_no_limit_is_blamed_for_a_plan_that_is_not_proven(monkeypatch):
    monkeypatch.setattr(panels.selection, "best_plan", lambda *a: replace(best_plan(*a), status="feasible"))
    assert panels.selection.explore(TABLE_1, 30).held_back.startswith("It is not known")


def test_no_limit_is_cleared_by_a_search_that_was_cut_short(monkeypatch):
    def proven_only_within_the_limits(rules, *arguments):
        plan = best_plan(rules, *arguments)
        return plan if rules.limits else replace(plan, status="feasible")

    monkeypatch.setattr(panels.selection, "best_plan", proven_only_within_the_limits)
    panel = panels.selection.explore(options([1], [1], days=[1]), limits={"days": 5})
    assert panel.held_back.startswith("It is not known")


def test_a_setting_with_no_plan_blames_nothing():
    panel = panels.selection.explore(TABLE_1, 30, lock_in="D")
    panel.controls["budget"].value = 1
    assert panel.held_back == ""


def test_the_frontier_answers_for_budget_and_alpha_with_no_further_solve(monkeypatch):
    panel, solved = panels.selection.explore(TABLE_1, 30), []
    monkeypatch.setattr(
        panels.selection, "best_plan", lambda *a: solved.append((a[0].budget, a[1])) or best_plan(*a)
    )
    panel.controls["budget"].value, panel.controls["alpha"].value = 17, 0.3
    assert solved == [(17, 1), (17, 0.3)]


def test_what_is_remembered_from_earlier_settings_agrees_with_a_brute_force():
    draw = random.Random(1)
    risk, cost, days, staff = ([draw.randint(1, 9) for _ in range(6)] for _ in range(4))
    plans = [rows for size in range(7) for rows in combinations(range(6), size)]
    totals = [[sum(column[row] for row in rows) for column in (risk, cost, days, staff)] for rows in plans]

    def best(caps):
        return max((r, -c) for r, c, d, s in totals if c <= caps[0] and d <= caps[1] and s <= caps[2])

    panel = panels.selection.explore(
        options(risk, cost, days=days, staff=staff), limits={"days": 17, "staff": 15}
    )
    for budget in draw.sample(range(sum(cost)), 12):
        panel.controls["budget"].value = budget
        caps = [budget, 17, 15]
        alone = [best([*caps[:at], 99, *caps[at + 1 :]]) > best(caps) for at in range(3)]
        named = [word in blamed(panel) for word in ("budget", "days", "staff")]
        assert ("together" in panel.held_back) == (not any(alone))
        assert named == alone or not any(alone)


@pytest.mark.parametrize(
    ("budget", "settings", "limit"),
    [
        (9, {"objective": "cost", "appetite": 0.5}, "The demands"),  # With none, buying nothing is cheapest.
        (1, {"objective": "residual"}, "The budget"),
        (9, {"objective": "residual"}, "Nothing"),
        (9, {"objective": "residual", "size": 1}, "The plan's size"),
        (9, {"appetite": 0.7}, "Nothing"),  # The first has the least EF, and meets the demand.
        (9, {"appetite": 0.5}, "The demands"),  # They need the second.
    ],
)
def test_the_safety_panel_tells_a_demand_from_a_budget(budget, settings, limit):
    # The first measure removes 0.4 for 1, and the second 0.5 for 3.
    assert blamed(panels.safety.explore(system([1, 3], [[0.4], [0.5]], [[1]]), budget, **settings)) == limit


@pytest.mark.parametrize(
    "make",
    [
        lambda: panels.hazards.explore(CASE_1, 10),
        lambda: panels.hazards.explore(CASE_3, 15, partial=True),
        lambda: panels.hazards.choose(CASE_1, 10),
        lambda: panels.register.explore(examples.path("templates/register/register.csv"), 200_000),
        lambda: panels.reliability.explore(WATER, 3),
        lambda: panels.reliability.challenge(WATER, 3),
        lambda: panels.reliability.synergy(),
    ],
)
def test_the_budget_binds_until_it_buys_all_that_helps(make):
    panel = make()
    assert blamed(panel) == "The budget"
    panel.controls["budget"].value = panel.controls["budget"].max
    assert blamed(panel) == "Nothing"
