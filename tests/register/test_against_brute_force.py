"""`register.solve` beside a brute force in exact fractions, on small invented registers."""

import math
from fractions import Fraction
from itertools import combinations
from random import Random
from typing import NamedTuple

import pandas as pd
import pytest

from riskbook import Infeasible, register
from riskbook.register._engine import _clusters, _exact
from riskbook.solvers import products

both_overlaps = pytest.mark.parametrize("overlap", ["multiply", "best"])

# What `draw` picks from: the sizes of risks, the factors of treatments, and their costs.
PLAIN = (
    ["100", "250", "40.5", "1000"],
    ["0", "0.1", "0.25", "0.5", "0.7", "0.9", "1", "1.2", "3"],
    range(60),
)
TIES = (["8", "16"], ["0", "0.25", "0.5", "0.5", "1", "2"], [0, 1, 1, 2, 3])
MAGNITUDES = (["1e9", "4", "7", "900"], ["0.001", "0.5", "0.9", "0.999"], [3, 5, 625, 50000001, 60000001])
TINY = (["6e-8", "5e-8", "1e-9"], ["0.2", "0.5", "0.6", "1.5"], ["0.1", "0.2", "0.3", "0.7"])
LITTLE_LEFT = (["1e9", "1e6"], ["0.001", "0.002", "0.01", "0.03", "0.5"], range(1, 20))


@pytest.fixture(params=["by clusters", "by the integer program"])
def both_methods(request, monkeypatch):
    if request.param == "by the integer program":
        monkeypatch.setattr(_clusters, "LARGEST_CLUSTER", 0)


class Outcome(NamedTuple):
    chosen: frozenset
    cost: Fraction
    removed: Fraction


def exact(number):
    return Fraction(str(number))


def draw(random, kind=PLAIN, most=8):
    """Return a register and arguments of `solve`. Its risks have from one to all of the treatments."""
    sizes, factors, costs = kind
    options = [f"t{number}" for number in range(random.randint(2, most))]
    rows = []
    for risk in range(random.randint(1, 4)):
        before = exact(random.choice(sizes))
        count = min(random.choice([1, 2, 3, 4, most]), len(options))
        for option in random.sample(options, count):
            rows.append((f"r{risk}", option, float(before), float(before * exact(random.choice(factors)))))
    table = pd.DataFrame(rows, columns=["risk", "option", "risk_before", "risk_after"])
    options = sorted(set(table.option))
    cost = {option: exact(random.choice(costs)) for option in options}
    table["cost"] = table.option.map(cost).astype(float)
    # Half of the budgets are just what some plan costs.
    budget = sum(random.sample(list(cost.values()), random.randint(0, len(options))))
    settings = {"budget": random.choice([None, *[float(budget), float(budget * exact("0.9"))] * 3])}
    if len(options) > 2 and random.random() < 0.5:
        add_rules(random, table, options, settings)
    return table, settings


def add_rules(random, table, options, settings):
    def sometimes(chance, make, otherwise=""):
        return table.option.map(
            {each: make(each) if random.random() < chance else otherwise for each in options}
        )

    def another(option):
        return random.choice([each for each in options if each != option])

    table["requires"] = sometimes(0.2, another)
    table["excludes"] = sometimes(0.1, another)
    table["group"] = sometimes(0.3, lambda _: "either")
    table["must"] = sometimes(0.06, lambda _: True, False)
    if random.random() < 0.4:
        table["days"] = sometimes(0.8, lambda _: random.randint(-1, 4), 0)
        settings["limits"] = {"days": random.randint(2, 8)}
    if random.random() < 0.3:
        settings["lock_in"], settings["lock_out"] = ([option] for option in random.sample(options, 2))


def keeps_rules(chosen, treatments, settings):
    for option, row in treatments.items():
        if option not in chosen:
            if row.get("must") or option in settings.get("lock_in", ()):
                return False
        elif (
            row.get("excludes") in chosen
            or option in settings.get("lock_out", ())
            or (row.get("requires") and row["requires"] not in chosen)
        ):
            return False
    caps = {"cost": settings["budget"], **settings.get("limits", {})}
    for name, cap in caps.items():
        if cap is not None and sum(exact(treatments[option][name]) for option in chosen) > exact(cap):
            return False
    return sum(bool(treatments[option].get("group")) for option in chosen) <= 1


def every_plan(table, settings):
    """Return the outcome of each set of treatments that keeps the rules."""
    rows = table.to_dict("records")
    treatments, risks, plans = {row["option"]: row for row in rows}, {}, {}
    for row in rows:
        before = exact(row["risk_before"])
        risks.setdefault((row["risk"], before), {})[row["option"]] = exact(row["risk_after"]) / before
    for size in range(len(treatments) + 1):
        for chosen in map(frozenset, combinations(treatments, size)):
            if not keeps_rules(chosen, treatments, settings):
                continue
            removed = 0
            for (_, before), factors in risks.items():
                acting = [factors[option] for option in chosen if option in factors]
                if settings["overlap"] == "best":
                    acting = [min([1, *acting]), *(factor for factor in acting if factor > 1)]
                removed += before * (1 - math.prod(acting))
            plans[chosen] = Outcome(chosen, sum(exact(treatments[each]["cost"]) for each in chosen), removed)
    return plans


def rank(plan, alpha=1, target=None):
    """Higher is better."""
    if target is not None or alpha == 0:
        return (-plan.cost, plan.removed)
    return (exact(alpha) * plan.removed - (1 - exact(alpha)) * plan.cost, -plan.cost)


def compare(table, settings, **aim):
    """Check the plan for an `alpha` or a `target`, and say whether there is one."""
    plans = every_plan(table, settings)
    enough = [plan for plan in plans.values() if float(plan.removed) >= aim.get("target", -math.inf)]
    if not enough:
        with pytest.raises(Infeasible):
            register.solve(table, **settings, **aim)
        return False
    found = register.solve(table, **settings, **aim)
    plan = plans[frozenset(found.chosen)]
    assert found.status == "optimal"
    assert plan in enough
    best = max(enough, key=lambda each: rank(each, **aim))
    # A float holds what is removed to 16 digits, and the last of those decide nothing.
    assert (plan.cost, float(plan.removed)) == (
        best.cost,
        pytest.approx(float(best.removed), rel=1e-15, abs=0),
    )
    # No treatment is idle.
    for option in plan.chosen:
        fewer = plans.get(plan.chosen - {option})
        assert fewer is None or fewer.removed != plan.removed or frees_days(table, option)
    return True


def frees_days(table, option):
    return "days" in table and (table.days[table.option == option] < 0).any()


def drawn(kind, overlap, count):
    for seed in range(count):
        random = Random(seed)
        table, settings = draw(random, kind)
        yield random, table, settings | {"overlap": overlap}


@both_overlaps
@pytest.mark.parametrize("kind", [PLAIN, TIES], ids=["plain", "ties"])
def test_the_plan_is_the_best_and_the_cheapest_among_equals(kind, overlap, both_methods):
    solved = [
        compare(table, settings, alpha=random.choice([1, 1, 1, 0.9, 0.5, 0.2, 0]))
        for random, table, settings in drawn(kind, overlap, 40)
    ]
    assert sum(solved) > 30


@both_overlaps
@pytest.mark.parametrize("kind", [MAGNITUDES, TINY, LITTLE_LEFT], ids=["magnitudes", "tiny", "little left"])
def test_no_amount_is_lost_in_the_solvers_tolerance(kind, overlap, both_methods):
    for random, table, settings in drawn(kind, overlap, 15):
        compare(table, settings, alpha=random.choice([1, 1, 0.5]))


@both_overlaps
@pytest.mark.parametrize("kind", [PLAIN, TIES, MAGNITUDES], ids=["plain", "ties", "magnitudes"])
def test_a_target_is_met_at_least_cost_even_if_just_met_or_just_missed(kind, overlap):
    for random, table, settings in drawn(kind, overlap, 15):
        amounts = [float(plan.removed) for plan in every_plan(table, settings).values() if plan.removed > 0]
        if amounts:
            compare(table, settings, target=random.choice(amounts) * random.choice([1, 1, 1 + 1e-10]))


@both_overlaps
@pytest.mark.parametrize("kind", [PLAIN, TIES, LITTLE_LEFT], ids=["plain", "ties", "little left"])
def test_the_method_for_many_treatments_finds_the_same_plans(kind, overlap, monkeypatch):
    monkeypatch.setattr(products, "_longest_short", lambda _: 1)
    monkeypatch.setattr(_clusters, "LARGEST_CLUSTER", 0)
    for random, table, settings in drawn(kind, overlap, 20):
        compare(table, settings, **random.choice([{"alpha": 1}, {"alpha": 0.5}, {"target": 12}]))


@both_overlaps
def test_with_no_time_a_plan_keeps_the_rules_and_its_gap_covers_the_best(overlap):
    for _, table, settings in drawn(PLAIN, overlap, 25):
        if plans := every_plan(table, settings):
            found = register.solve(table, **settings, time_limit=0)
            reached = plans[frozenset(found.chosen)].removed
            most = max(plan.removed for plan in plans.values())
            assert found.gap == math.inf or reached + abs(reached) * Fraction(found.gap) >= most


def one_risk(before, factors, costs):
    rows = [
        ("fire", f"t{number}", before, float(exact(before) * exact(factor)), cost)
        for number, (factor, cost) in enumerate(zip(factors, costs, strict=True))
    ]
    return pd.DataFrame(rows, columns=["risk", "option", "risk_before", "risk_after", "cost"])


@pytest.mark.parametrize("budget", [20, 100, 200])
def test_a_risk_with_thirty_treatments_is_a_knapsack_in_logarithms(budget):
    random = Random(budget)
    factors = [random.randint(30, 95) / 100 for _ in range(27)] + [1, 1.5, 4]
    costs = [random.randint(1, 20) for _ in factors]
    least_share = [Fraction(1)] * (budget + 1)  # By the money spent, as in the textbook table.
    for factor, cost in zip(factors, costs, strict=True):
        for money in range(budget, cost - 1, -1):
            least_share[money] = min(least_share[money], least_share[money - cost] * exact(factor))

    plan = register.solve(one_risk(1000, factors, costs), budget)
    share = math.prod(exact(factors[int(label[1:])]) for label in plan.chosen)
    assert (plan.status, share, plan.cost) == ("optimal", least_share[-1], least_share.index(least_share[-1]))


def test_thirty_treatments_that_all_tie_are_proven():
    plan = register.solve(one_risk(1024, [0.5] * 30, [2] * 30), 21)
    assert (plan.status, plan.cost, plan.removed_risk) == ("optimal", 20, 1023)


def test_thirty_slight_treatments_of_a_huge_risk_are_told_apart():
    factors = [1 - Fraction(number, 10**10) for number in range(1, 31)]
    plan = register.solve(one_risk(10**10, factors, [1] * 30), 3)
    assert (plan.status, set(plan.chosen)) == ("optimal", {"t27", "t28", "t29"})


def test_two_hundred_like_risks_are_proven():
    # For each risk, b removes 40 for 2, which is the better rate. Then a removes 30 more for 3.
    table = pd.concat(
        one_risk(100, [0.5, 0.6], [3, 2]).assign(risk=f"r{number}", option=[f"a{number}", f"b{number}"])
        for number in range(200)
    )
    plan = register.solve(table, 200 * 2 + 50 * 3)
    assert (plan.status, plan.cost, plan.removed_risk) == ("optimal", 550, 200 * 40 + 50 * 30)


@both_overlaps
@pytest.mark.parametrize("seed", range(6))
def test_many_clusters_get_the_plan_of_the_integer_program(seed, overlap, monkeypatch):
    random, parts = Random(seed), []
    for number in range(6):
        part, _ = draw(random, random.choice([PLAIN, TIES]), most=5)
        for column in part.columns.intersection(["risk", "option", "requires", "excludes", "group"]):
            part[column] = [name and f"{name}-{number}" for name in part[column]]
        parts.append(part.drop(columns=["must", "days"], errors="ignore"))
    table = pd.concat(parts, ignore_index=True)
    settings = {"budget": table.cost.sum() / 6, "alpha": random.choice([1, 0.5]), "overlap": overlap}

    with monkeypatch.context() as patch:
        patch.delattr(_exact, "most_valuable")  # So the clusters must settle it.
        quick = register.solve(table, **settings)
    monkeypatch.setattr(_clusters, "LARGEST_CLUSTER", 0)
    slow = register.solve(table, **settings)
    assert (quick.status, quick.cost, quick.removed_risk) == ("optimal", slow.cost, slow.removed_risk)


def test_the_integer_program_takes_over_when_the_clusters_are_too_much_work(monkeypatch):
    monkeypatch.setattr(_clusters, "_MOST_PAIRS", 0)
    plan = register.solve(one_risk(100, [0.5, 0.6, 0.9], [3, 2, 1]), 5)
    assert (plan.status, plan.chosen) == ("optimal", ("t0", "t1"))
