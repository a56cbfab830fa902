"""The cautious plan, against every plan on the same simulated years."""

import math
from itertools import count, product
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from riskbook import Infeasible, InputError, InputWarning, register, uncertainty
from riskbook.tables import collected_warnings
from riskbook.uncertainty import internal
from riskbook.uncertainty._engine import _cuts, _search

CASES = Path(__file__).parents[1] / "tables" / "registers"


def invented(seed, risks=5, treatments=7, most=3, scale=1.0, with_rules=True):
    """A register with rare, frequent and steady risks, ranges, harms, shared treatments, ties and rules."""
    random, rows = np.random.default_rng(seed), []
    costs = random.integers(0, 6, treatments)
    for risk in range(risks):
        kind = random.choice(["probability", "probability", "frequency", "steady"])
        chance = {"probability": random.choice([0.01, 0.03, 0.1]), "frequency": random.choice([0.5, 8])}
        impact = scale * random.integers(1, 20) / chance.get(kind, 1)
        size = {"risk_before": impact} if kind == "steady" else {kind: chance[kind], "impact": impact}
        if kind != "steady" and random.random() < 0.6:
            size |= {"impact_low": impact / 3, "impact_high": impact * 4}
        for option in random.choice(treatments, random.integers(max(most - 2, 1), most + 1), replace=False):
            on_chance, on_impact = random.choice(
                [1, 1, 0, 0.3, 0.5, 0.8, 1.15], 2, p=[0.2, 0.2, 0.02, *[0.145] * 4]
            )
            effect = {"risk_after": impact * on_impact}
            if kind != "steady":
                effect = {f"residual_{kind}": chance[kind] * on_chance, "residual_impact": impact * on_impact}
            rows.append({"risk": f"r{risk}", "option": f"t{option}", "cost": costs[option], **size, **effect})
    table = pd.DataFrame(rows)
    options = table["option"].unique()
    table["days"] = table["option"].map(dict(zip(options, random.integers(-1, 5, len(options)), strict=True)))
    if with_rules and len(options) >= 4:
        first, second, third, fourth = random.permutation(options)[:4]
        table["requires"] = table["option"].map({first: second})
        table["excludes"] = table["option"].map({third: random.choice([first, fourth])})
        table["group"] = table["option"].map(dict.fromkeys(random.choice(options, 2), "g"))
    return table


def tail_mean(losses, level):
    """Fill the tail from the worst year down. The last year to enter may count in part."""
    size = (1 - level) * len(losses)
    return np.sort(losses)[::-1] @ np.clip(size - np.arange(len(losses)), 0, 1) / size


def every_plan(table, budget, **settings):
    """Return the labels, cost, mean and tail mean of each plan that keeps the rules, by trying them all."""
    with collected_warnings():
        study = internal.pose(table, budget, **settings)
    rules, years, plans = study.problem.rules, study.sample.years, []
    masks = np.array(list(product([False, True], repeat=len(rules.cost))))
    for chosen in masks[masks @ rules.cost <= (math.inf if budget is None else budget)]:
        if rules.allows(chosen):
            losses = years.totals(years.kept(chosen))
            plans.append(
                (rules.named(chosen), rules.cost[chosen].sum(), losses.mean(), tail_mean(losses, study.level))
            )
    return study, pd.DataFrame(plans, columns=["chosen", "cost", "mean", "tail_mean"])


def objectives(plans, aversion):
    return (1 - aversion) * plans["mean"] + aversion * plans["tail_mean"]


def assert_best(plan, plans, aversion):
    values = objectives(plans, aversion)
    assert plan.status == "optimal"
    assert plan.chosen in set(plans["chosen"])
    assert plan.objective == pytest.approx(values.min(), rel=1e-10, abs=0)
    assert plan.cost == plans["cost"][values <= values.min() + 1e-12 * abs(values.min())].min()


def check_against_brute_force(seed, often=False):
    random = np.random.default_rng([seed, 1])
    table = invented(seed, scale=random.choice([1e-3, 1, 1e6, 1e12]), with_rules=seed % 3 > 0)
    options = random.permutation(table["option"].unique()).tolist()
    settings = {
        "level": random.choice([0.5, 0.9, 0.95, 0.999]),
        "years": random.choice([37, 400]),
        "seed": seed,
        "overlap": random.choice(["multiply", "best"]).item(),
        "limits": {"days": random.integers(-1, 9)} if seed % 4 == 0 else None,
        "lock_in": options[:1] if seed % 5 == 0 else None,
        "lock_out": options[1:2] if seed % 7 == 0 else None,
    }
    study, plans = every_plan(table, [3, 6, 10, None][seed // 2 % 4], **settings)
    if often:
        study = study.for_many_solves()
    if plans.empty:
        with pytest.raises(Infeasible):
            study.best_plan()
        return
    for aversion in (1, 0.3, 0):
        assert_best(study.search(aversion, math.inf), plans, aversion)


@pytest.mark.parametrize("seed", range(60))
def test_the_cautious_plan_is_the_best_and_cheapest_of_all(seed):
    check_against_brute_force(seed)


@pytest.mark.parametrize("seed", range(40))
def test_a_panel_looks_up_the_same_plans_with_no_search(seed, monkeypatch):
    monkeypatch.delattr(_search.Search, "run")
    check_against_brute_force(seed, often=True)


@pytest.mark.parametrize("seed", range(100, 120))
def test_the_bounds_for_long_risks_give_the_same_plans_as_subsets(seed, monkeypatch):
    monkeypatch.setattr(_cuts, "_longest_short", lambda _: 1)
    check_against_brute_force(seed)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(1000, 1600))
def test_many_more_registers_against_brute_force(seed, monkeypatch):
    if seed % 3 == 1:
        monkeypatch.setattr(_cuts, "_longest_short", lambda _: 1)
    check_against_brute_force(seed)


@pytest.mark.parametrize(("seed", "overlap"), [(0, "multiply"), (1, "best"), (2, "multiply"), (3, "best")])
def test_a_risk_may_have_many_treatments(seed, overlap):
    table = invented(seed, risks=2, treatments=16, most=16, with_rules=False).assign(
        cost=lambda t: t["cost"] + 2
    )
    study, plans = every_plan(table, 11, years=300, overlap=overlap)
    assert_best(study.best_plan(0.7), plans, 0.7)


@pytest.mark.parametrize("cost_of_wall", [None, 1])
def test_a_huge_risk_does_not_hide_the_small_ones(cost_of_wall):
    huge = {"risk": "huge", "probability": 0.2, "impact": 1e9}
    if cost_of_wall:
        huge |= {"option": "wall", "cost": cost_of_wall, "residual_impact": 0, "impact": 1e15}
    table = pd.concat([invented(3, treatments=9, risks=7).drop(columns="days"), pd.DataFrame([huge])])
    study, plans = every_plan(table.reset_index(drop=True), 8, years=400)
    assert_best(study.best_plan(0.9), plans, 0.9)


def test_the_budget_holds_to_the_last_unit():
    table = pd.DataFrame(
        {"option": list("ABC"), "probability": 0.5, "impact": [100, 90, 5], "residual_impact": 0}
    ).assign(cost=[5 * 10**14, 5 * 10**14 + 1, 10**14])
    assert uncertainty.cautious(table, 10**15, years=100).chosen == ("A", "C")


def test_the_flood_wall_wins_in_bad_years_and_the_cameras_on_average():
    with pytest.warns(InputWarning, match="Treatment"):
        table = register.read(CASES / "rare-or-frequent.csv")
    plan = uncertainty.cautious(table, 100)
    assert (plan.chosen, plan.objective, plan.status) == (("Flood wall",), 30_000, "optimal")
    assert (
        register.solve(table, 100).chosen
        == uncertainty.cautious(table, 100, aversion=0).chosen
        == ("Cameras",)
    )
    # The flood fills 2 of the worst 5 years in 100.
    cameras = uncertainty.losses(table, "Cameras")
    assert cameras.tail_mean == pytest.approx(400_000, abs=3 * cameras.tail_mean_error)


@pytest.mark.parametrize("overlap", ["multiply", "best"])
def test_a_plan_has_the_figures_of_losses_and_of_evaluate(overlap):
    table, settings = (
        invented(4).drop(columns="days"),
        {"level": 0.9, "years": 555, "seed": 7, "overlap": overlap},
    )
    plan = uncertainty.cautious(table, 9, aversion=0.25, **settings)
    losses, scored = (
        uncertainty.losses(table, plan, **settings),
        register.evaluate(table, plan, overlap=overlap),
    )
    assert plan.objective == 0.75 * losses.mean + 0.25 * losses.tail_mean
    assert (plan.cost, plan.removed_risk, plan.residual_risk) == (
        scored.cost,
        scored.removed_risk,
        scored.residual_risk,
    )
    pd.testing.assert_frame_equal(plan.table, scored.table)
    assert plan == uncertainty.cautious(table, 9, aversion=0.25, **settings)


def test_notes_give_the_figures_on_the_same_years_and_on_fresh_ones():
    study = internal.pose(invented(4).drop(columns="days"), 9, years=3000)
    plan = study.best_plan()
    own, fresh = study.losses(plan), study.losses(plan, fresh=True)
    assert abs(np.corrcoef(own.draws, fresh.draws)[0, 1]) < 0.1
    assert plan.notes[0].startswith('"Optimal" means best on 3,000 simulated years')
    assert internal.with_error(own.tail_mean, own.tail_mean_error) in plan.notes[0]
    assert internal.with_error(fresh.tail_mean, fresh.tail_mean_error) in plan.notes[1]


def test_what_cannot_help_in_the_tail_is_bought_only_if_it_is_free():
    # The worst years are those of the fire. The leak comes with a chance that no sample of 200 shows.
    table = pd.DataFrame(
        {
            "option": ["Sprinklers", "Seal", "Sign"],
            "probability": [0.5, 1e-12, 1e-12],
            "impact": 100,
            "residual_impact": 10,
            "cost": [5, 1, 0],
        }
    )
    assert uncertainty.cautious(table, None, years=200).chosen == ("Sprinklers",)


def test_rules_that_cannot_be_met_are_worded_as_in_register():
    table = invented(1, with_rules=False).drop(columns="days").assign(cost=5)
    settings = {"lock_in": table["option"].unique()[:2]}
    with pytest.raises(Infeasible) as expected:
        register.solve(table, 7, **settings)
    with pytest.raises(Infeasible) as found:
        uncertainty.cautious(table, 7, years=100, **settings)
    assert str(found.value) == str(expected.value)


def test_the_gap_is_valid_wherever_the_search_is_cut_short(monkeypatch):
    table = invented(11, risks=12, treatments=12, with_rules=False).assign(cost=lambda t: t["cost"] + 1)
    study, plans = every_plan(table, 14, years=300)
    least, gaps = plans["tail_mean"].min(), []
    for nodes in (0, 1, 2, 4, 8):
        # A clock that passes the deadline after so many looks at it. The linear solver keeps the true one.
        ticks = count()
        clock = type("Clock", (), {"monotonic": lambda t=ticks, n=nodes: 0 if next(t) < n else math.inf})
        monkeypatch.setattr(_search, "time", clock)
        plan = internal.pose(study.problem.register, 14, years=300).best_plan(1, time_limit=1e6)
        assert plan.cost <= 14
        assert plan.objective * (1 - plan.gap) <= least * (1 + 1e-12)
        assert (plan.status == "feasible") == any("stopped at its limit" in note for note in plan.notes)
        gaps.append(plan.gap)
    assert gaps[0] > gaps[1] > 0


def test_kept_cuts_do_not_change_the_answers():
    study, plans = every_plan(invented(5, risks=8, treatments=9), None, years=300)
    for budget, aversion in product((12, 3, 7), (1, 0.2)):
        assert_best(study.under(budget).best_plan(aversion), plans[plans["cost"] <= budget], aversion)


@pytest.mark.parametrize("seed", range(8))
def test_the_price_of_caution_has_the_best_plan_for_every_aversion(seed):
    table = invented(seed, risks=8, treatments=8)
    with collected_warnings():
        curve = uncertainty.price_of_caution(table, 7, years=300)
    _, plans = every_plan(table, 7, years=300)
    assert curve["aversion_from"].tolist() == [0, *curve["aversion_to"][:-1]]
    assert curve["aversion_to"].iloc[-1] == 1
    assert set(curve["status"]) == {"optimal"}
    for _, row in curve.iterrows():
        for aversion in (row["aversion_from"], row["aversion_to"]):
            assert objectives(row, aversion) == pytest.approx(objectives(plans, aversion).min(), rel=1e-9)


def test_the_price_of_caution_for_the_flood_by_hand():
    with pytest.warns(InputWarning, match="Treatment"):
        table = register.read(CASES / "rare-or-frequent.csv")
    curve = uncertainty.price_of_caution(table, 100)
    assert curve["chosen"].tolist() == [("Cameras",), ("Flood wall",)]
    # With cameras, the tail mean is 20 times the mean m. The wall wins once m + 19 m aversion passes 30,000.
    mean = curve["mean"][0]
    assert curve["aversion_to"][0] == pytest.approx((30_000 - mean) / (19 * mean))
    assert curve["fresh_mean"][0] != mean
    with pytest.warns(InputWarning, match="Too few years"):
        uncertainty.price_of_caution(table, 100, years=100)


def test_explain_alternatives_and_frontier_go_by_the_cautious_objective():
    table = invented(2, risks=8).assign(cost=lambda t: t["cost"] + 1)
    study, plans = every_plan(table, 10, years=300, limits={"days": 7}, lock_out=table["option"][0])
    values = objectives(plans, 0.6)
    loss = values - values.min()

    assert internal.alternatives(study, 0.6, 4)["loss"].tolist() == pytest.approx(sorted(loss)[:4], abs=1e-8)
    for row in internal.explain(study, 0.6).iloc[1:].itertuples():
        other_way = np.array([(row.option in chosen) != row.chosen for chosen in plans["chosen"]])
        assert row.loss == pytest.approx(min(loss[other_way], default=math.inf), abs=1e-8)
    curve = internal.frontier(study, 0.6, points=5)
    assert curve["budget"].tolist() == [0, 2.5, 5, 7.5, 10]
    for row in curve.itertuples():
        assert row.objective == pytest.approx(values[plans["cost"] <= row.budget].min())
        assert row.removed_risk == study.evaluate(row.chosen).removed_risk


@pytest.mark.parametrize(
    "wrong",
    [
        {"aversion": 1.5},
        {"level": 1},
        {"level": 95},
        {"years": 1},
        {"years": 1e7},
        {"seed": -1},
        {"overlap": "sum"},
    ],
)
def test_a_wrong_argument_is_named(wrong):
    with pytest.raises(InputError, match=next(iter(wrong))):
        uncertainty.cautious(invented(0).drop(columns="days"), 5, **wrong)


@pytest.mark.parametrize("time_limit", [0, None])
def test_a_register_of_expected_losses_alone_gets_its_usual_plan(time_limit):
    random = np.random.default_rng(0)
    table = pd.DataFrame(
        {
            "risk": list("AAABBBCCC"),
            "option": range(9),
            "risk_before": 100,
            "risk_after": random.integers(10, 90, 9),
            "cost": random.integers(1, 9, 9),
        }
    )
    study, plans = every_plan(table, 12, years=10)
    plan = study.best_plan(0.5, time_limit)
    assert plan.objective == pytest.approx(plan.residual_risk)
    assert plan.objective * (1 - plan.gap) <= plans["mean"].min() * (1 + 1e-12)
    if time_limit is None:
        assert_best(plan, plans, 0.5)
