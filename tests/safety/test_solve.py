import math
import tracemalloc
from dataclasses import replace
from itertools import combinations
from random import Random

import numpy as np
import pandas as pd
import pytest

from riskbook import Infeasible, InputError, examples, safety
from riskbook.safety._engine import _program
from safety import brute
from safety.brute import system

RAILWAY = safety.read(examples.path("gill-smoczynski-2021"))
both_methods = pytest.mark.parametrize("method", ["exact", "search"])


@both_methods
def test_the_papers_plan_has_the_papers_ef(method):
    plan = safety.solve(RAILWAY, reference_demand=2.152, method=method)
    assert (plan.chosen, plan.cost, plan.residual_risk) == (("2", "3", "6", "9"), 0.1, 0)
    assert plan.objective == pytest.approx(0.0436334, abs=1e-7)
    assert "HS4 (160 %)" in plan.notes[0]


@both_methods
@pytest.mark.parametrize(("second", "cost"), [(0.1, 2), (0.1 - 1e-10, 5)])
def test_a_demand_met_exactly_is_met_and_a_near_miss_is_not(method, second, cost):
    made = system([1, 1, 5], [[0.7], [second], [1]], [[3]])
    assert safety.solve(made, appetite=0.2, objective="cost", method=method).cost == cost
    assert safety.hazard_table(made, ["m0", "m1"], appetite=0.2).met[0] == (cost == 2)


@pytest.mark.parametrize("overlap", ["add", "multiply"])
def test_a_near_miss_is_cut_off_once_however_many_free_measures_go_with_it(overlap):
    made = system([1, 9] + [0] * 40, [[0.5 - 1e-10, 0], [0.5, 0]] + [[0, 0.1]] * 40, [[1, 0], [0, 1]])
    plan = safety.solve(made, appetite=0.5, objective="cost", overlap=overlap, time_limit=20)
    assert (plan.cost, plan.status) == (9, "optimal")


def test_a_trace_of_risk_is_not_taken_for_none():
    made = system([1] * 20, [[0.9]] * 20, [[1]])
    with pytest.raises(Infeasible, match="h0"):
        safety.solve(made, overlap="multiply")
    plan = safety.solve(made, 15, overlap="multiply", objective="residual")
    assert (plan.residual_risk, plan.status) == (pytest.approx(1e-15, rel=1e-12, abs=0), "optimal")


@both_methods
def test_each_hazard_out_of_reach_is_named_with_an_appetite_that_meets_it(method):
    made = system([1], [[1, 0.6, 0]], np.eye(3) * 10)
    with pytest.raises(Infeasible) as caught:
        safety.solve(made, method=method)
    _, second, third = str(caught.value).splitlines()
    assert second.startswith("h1")
    assert second.endswith("can be had is 6: it could be met at an appetite of 0.4.")
    assert third.startswith("h2")
    assert third.endswith("can be had is 0: it could be met at an appetite of 1.")


@both_methods
@pytest.mark.parametrize(
    ("columns", "settings", "words"),
    [
        ({}, {"budget": 2}, "The cheapest that does is m0 and m1, for 3"),
        ({}, {"size": 1}, "One does at an appetite of 0.75"),
        ({}, {"size": 0}, "h0 needs a reduction of 1, and the most that can be had is 0"),
        ({"excludes": ["m1", ""]}, {"lock_in": ["m0", "m1"]}, "m0 and m1 exclude each other"),
        ({"package": "p"}, {"lock_in": "m0", "lock_out": "m1"}, "m1, which is locked out"),
        ({"package": "p"}, {"size": 1}, "keeps the locks, exclusions, packages"),
        ({}, {"budget": 0, "appetite": 1}, "none has an EF"),
    ],
)
def test_the_obstacle_to_a_plan_is_named(method, columns, settings, words):
    made = system([1, 2], [[1, 0.25], [0.25, 1]], np.eye(2), **columns)
    with pytest.raises(Infeasible, match=words):
        safety.solve(made, method=method, **settings)


def test_efficacy_halves_in_each_half_life():
    made = system([1, 1], [[0.8], [0.3]], [[10]], half_life=[2, None])
    assert safety.evaluate(made, ["m0", "m1"], horizon=4).removed_risk == 2 + 3
    assert safety.solve(made, appetite=0.8, horizon=4).chosen == ("m1",)


@pytest.mark.parametrize("tolerable", [{"h1": 2}, [0, 2], pd.Series({"h1": 2, "h0": 0})])
def test_tolerable_risk_may_differ_by_hazard(tolerable):
    table = safety.hazard_table(system([1], [[0.5]], [[4, 6]]), "m0", tolerable=tolerable, appetite=0.25)
    assert table.to_numpy().tolist() == [["h0", 4, 0, 4, 3, 2, 2, False], ["h1", 6, 2, 4, 3, 3, 3, True]]


def test_evaluate_notes_what_a_plan_breaks():
    made = system([1, 2, 3], [[0.1]] * 3, [[1]], excludes=["m1", "", ""], package=["", "p", "p"])
    notes = " ".join(safety.evaluate(made, ["m0", "m1"], 2).notes)
    for words in ("over the budget of 2", "m0 and m1 exclude", "also needs m2", "misses the demand of h0"):
        assert words in notes
    assert math.isnan(safety.evaluate(made, []).objective)


def test_the_search_takes_your_own_objective_and_rule():
    made = system([1, 2, 4], [[0.5], [0.5], [1]], [[1]])
    own = {"objective": lambda plan: -plan.cost, "accept": lambda plan: "m1" not in plan.chosen}
    plan = safety.solve(made, method="search", **own)
    assert (plan.chosen, plan.objective) == (("m0", "m2"), -5)
    with pytest.raises(Infeasible, match="accept"):
        safety.solve(made, method="search", accept=lambda plan: False)


@pytest.mark.parametrize("size", [2, 9])
def test_realisations_count_combinations_in_lexicographic_order(size):
    table = safety.acceptable(RAILWAY, size, appetite=1, lock_out="4")
    every = enumerate(combinations(map(str, range(1, 13)), size), 1)
    assert list(zip(table.realisation, table.chosen, strict=True)) == [e for e in every if "4" not in e[1]]


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"appetite": 2}, "appetite must be"),
        ({"objective": "ef"}, "objective must be"),
        ({"objective": len}, 'method="search"'),
        ({"objective": str, "method": "search"}, "must return a number"),
        ({"overlap": "max"}, "overlap must be"),
        ({"size": 13}, "size must be"),
        ({"horizon": 1}, "half_life"),
        ({"tolerable": {"H5": 1}}, 'no hazard "H5"'),
        ({"tolerable": [1]}, "one for each"),
        ({"reference_demand": 0}, "above 0"),
    ],
)
def test_a_bad_argument_is_named(settings, words):
    with pytest.raises(InputError, match=words):
        safety.solve(RAILWAY, **settings)


def test_interactions_need_the_search():
    with pytest.raises(InputError, match='method="search"'):
        safety.solve(system([1, 1], [[0.5]] * 2, [[1]], [("m0", "m1", 2)]))


def test_a_search_of_hours_is_refused_at_once():
    with pytest.raises(InputError, match='method="exact"'):
        safety.solve(system([1] * 60, [[0.5]] * 60, [[1]]), method="search")


@both_methods
@pytest.mark.parametrize("overlap", ["add", "multiply"])
@pytest.mark.parametrize("objective", ["efficacy", "cost", "residual"])
def test_with_no_time_the_plan_is_valid_and_its_gap_covers_the_optimum(objective, overlap, method):
    settings = {"objective": objective, "overlap": overlap, "appetite": 0.2, "method": method}
    plan, best = (safety.solve(RAILWAY, 0.3, time_limit=limit, **settings) for limit in (0, 60))
    assert plan.cost <= 0.3
    assert safety.hazard_table(RAILWAY, plan, appetite=0.2, overlap=overlap).met.all()
    assert plan.objective * (1 - plan.gap) <= best.objective + 1e-15 <= plan.objective + 2e-15


def test_ten_thousand_measures_on_one_shared_source_stay_sparse():
    count = 10_000
    labels, sources = [f"m{i}" for i in range(count)], ["shared", *(f"s{i}" for i in range(1, count))]
    made = safety.System(
        pd.DataFrame({"measure": labels, "cost": np.arange(count) + 1}),
        pd.DataFrame({"measure": labels, "source": "shared", "efficacy": 0.5}),
        pd.DataFrame({"source": ["shared"] * count + sources[1:], "hazard": labels + labels[1:], "risk": 1}),
    )
    tracemalloc.start()
    try:
        plan = safety.solve(made, objective="cost", appetite=0.5, time_limit=0)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert plan.cost == 3
    assert peak < count * count  # A tenth of one dense matrix.


@pytest.mark.parametrize("overlap", ["add", "multiply"])
def test_going_through_the_sources_gives_the_same_plans_as_matrix_c(monkeypatch, overlap):
    monkeypatch.setattr(_program, "_MOST_TERMS", 0)
    for seed in range(18):
        made, objective = brute.draw(Random(seed))[0], ["efficacy", "cost", "residual"][seed % 3]
        if expected := brute.plans(made, objective, 1, appetite=0.5, overlap=overlap):
            plan = safety.solve(made, 1, objective=objective, appetite=0.5, overlap=overlap)
            assert plan.objective == pytest.approx(float(getattr(expected[0], objective)))


def test_a_system_in_which_nothing_acts_can_still_be_scored():
    made = replace(RAILWAY, efficacy=RAILWAY.efficacy.iloc[:0])
    assert safety.solve(made, objective="residual").residual_risk == 4.304


def test_least_ef_under_multiply_is_proven_without_listing_plans():
    made = system(range(1, 17), [[0.5]] * 16, [[1]])
    plan = safety.solve(made, appetite=0.1, overlap="multiply", time_limit=20)
    assert (plan.objective, plan.status) == (pytest.approx(10 / (1 - 0.5**4)), "optimal")


def test_your_own_objective_sees_the_whole_cost_of_a_plan_that_breaks_a_limit():
    made = system([1, 5], [[0.5], [0.5]], [[1]], staff=[1, 9])
    plan = safety.evaluate(made, ["m0", "m1"], 2, objective=lambda plan: plan.cost, limits={"staff": 5})
    assert plan.objective == 6


@pytest.mark.parametrize("time_limit", [0, None])
def test_least_cost_among_hundreds_of_measures_has_a_plan_with_or_without_time(time_limit):
    # Each of 200 sources has two measures that remove it, for 3 and for 2.
    sources = [f"s{number}" for number in range(200)]
    measures = pd.DataFrame({"measure": range(400), "cost": [3] * 200 + [2] * 200})
    efficacy = pd.DataFrame({"measure": range(400), "source": sources * 2, "efficacy": 1})
    risk = pd.DataFrame({"source": sources, "hazard": sources, "risk": 1})
    plan = safety.solve(safety.System(measures, efficacy, risk), objective="cost", time_limit=time_limit)
    assert (plan.cost, plan.residual_risk) == (400, 0)
    assert plan.status == ("feasible" if time_limit == 0 else "optimal")
