"""Work ends at its time limit, shows that it is alive, and says truly why it ended."""

import itertools
import threading
import time

import numpy as np
import pandas as pd
import pytest

from riskbook import InputError, examples, hazards, safety, selection
from riskbook._core import progress, whatif
from riskbook.hazards._engine import _corners
from riskbook.solvers.milp import _highs

LINKED = examples.path("examples/linked-options.csv")
RAILWAY = examples.path("gill-smoczynski-2021")
CASE_1, CASE_3 = (examples.path(f"glickman-khamooshi-2005/case-{case}") for case in "13")


def many_options(count):
    return pd.DataFrame({"option": range(count), "removed_risk": np.arange(count) + 1, "cost": 100})


@pytest.fixture
def _a_second_a_glance(monkeypatch):
    """Each look at the clock takes a second, so the time limit counts steps and not this machine's speed."""
    monkeypatch.setattr(time, "monotonic", itertools.count().__next__)


@pytest.mark.usefixtures("_a_second_a_glance")
def test_explain_compares_no_plans_once_the_time_is_up(monkeypatch):
    compared, difference = [], whatif._difference
    monkeypatch.setattr(whatif, "_difference", lambda *plans: compared.append(1) or difference(*plans))
    explained = selection.explain(many_options(500), time_limit=100, progress=False)
    tried = explained.loss.notna().sum()
    assert 0 < tried == len(compared) < 100
    assert explained.loss[:tried].tolist() == list(range(1, tried + 1))
    assert explained.chosen.all()
    assert set(explained.status[tried:]) == {"feasible"}


@pytest.mark.usefixtures("_a_second_a_glance")
def test_alpha_ranges_stops_though_each_solve_is_instant():
    ranges = selection.alpha_ranges(many_options(500), time_limit=30, progress=False)
    assert 2 < len(ranges) < 30
    assert set(ranges.status) == {"feasible"}
    assert (ranges.cost.iloc[0], ranges.cost.iloc[-1]) == (0, 50_000)


def test_very_many_groups_get_a_sound_plan_with_no_time():
    table = many_options(6_000).assign(
        group=[f"g{row // (2 + row // 3_000)}-{row // 3_000}" for row in range(6_000)]
    )
    plan = selection.solve(table, 100_000, time_limit=0)
    # The 1,000 groups of three hold the best options, and the last of each is its best.
    assert plan.chosen == tuple(map(str, range(3_002, 6_000, 3)))


@pytest.fixture
def _crashing(monkeypatch):
    monkeypatch.setattr(_highs, "run", lambda *_: _highs.Run("failed"))
    monkeypatch.setattr(_corners, "MOST_CORNERS", 0)  # Otherwise Case 3 needs no solver that could crash.


@pytest.mark.usefixtures("_crashing")
@pytest.mark.parametrize(
    "solve",
    [
        lambda: selection.solve(LINKED, 450),
        lambda: safety.solve(RAILWAY, objective="cost"),
        lambda: hazards.solve(CASE_1, 6),
        lambda: hazards.solve(CASE_3, 15, partial=True),
    ],
    ids=["selection", "safety", "whole", "partial"],
)
def test_a_crashed_solver_is_not_called_a_time_limit(solve):
    plan = solve()
    assert plan.status == "feasible"
    assert "crashed" in plan.notes[0]
    assert "time" not in plan.notes[0]


@pytest.mark.usefixtures("_crashing")
def test_a_crash_that_leaves_no_plan_does_not_ask_for_more_time():
    # Each option of one group excludes both of the other, so no quick method can find a plan.
    table = many_options(4).assign(group=list("gghh"), excludes=["2;3", "2;3", "", ""])
    with pytest.raises(InputError, match="The solver crashed before it found a plan"):
        selection.solve(table, exactly_one=True)


@pytest.mark.parametrize("wanted", [True, False])
def test_a_long_search_shows_its_time_unless_told_not_to(monkeypatch, capsys, wanted):
    shown, run = threading.Event(), _highs.run
    monkeypatch.setattr(progress, "_QUIET_SECONDS", 0)
    monkeypatch.setattr(progress.tqdm, "set_description_str", lambda *_: shown.set())

    def slow(*arguments):
        assert not wanted or shown.wait(60)
        return run(*arguments)

    monkeypatch.setattr(_highs, "run", slow)
    hazards.solve(CASE_1, 6, progress=wanted)
    assert ("Searching" in capsys.readouterr().err) == wanted
