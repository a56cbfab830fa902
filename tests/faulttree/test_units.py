"""Units of time in the tables of a fault tree."""

import math

import pandas as pd
import pytest

from riskbook import InputWarning, faulttree

GATES = pd.DataFrame({"gate": ["No flow"], "logic": ["or"], "inputs": ["Pump"]})


def read(columns, **settings):
    """The tree of one pump, and all that was said of it."""
    with pytest.warns(InputWarning) as told:
        tree = faulttree.read(
            {"gates": GATES, "events": pd.DataFrame({"event": ["Pump"], **columns})}, **settings
        )
    return tree, " ".join(str(each.message) for each in told)


@pytest.mark.parametrize(
    ("heading", "time"),
    [
        ("Mission time (h)", 24),
        ("mission_time_h", 24),
        ("Mission hours", 24),
        ("Mission time [days]", 1),
        ("Mission time (minutes)", 1440),
        ("Mission time (years)", 1 / 365),
    ],
)
def test_a_mission_time_is_in_the_unit_of_its_heading(heading, time):
    tree, _ = read({"Failure rate (1/h)": 1e-5, heading: time})
    assert faulttree.probability(tree) == pytest.approx(1 - math.exp(-24e-5))
    assert faulttree.probability(faulttree.Tree(tree.gates, tree.events)) == faulttree.probability(tree)


@pytest.mark.parametrize("apart", [False, True])
@pytest.mark.parametrize(
    ("heading", "unclear"), [("Upgraded failure rate", True), ("Upgraded failure rate (per year)", False)]
)
def test_an_upgraded_rate_with_no_unit_beside_an_hourly_one_is_told_of(heading, unclear, apart):
    own, upgrade = {"Failure rate (1/h)": 1e-5}, {heading: 2e-5, "upgrade_cost": 1}
    if apart:
        _, told = read(own, upgrades=pd.DataFrame({"event": ["Pump"], **upgrade}))
    else:
        _, told = read(own | upgrade)
    assert (f'Read "{heading}" as a rate per year, unlike "Failure rate (1/h)".' in told) == unclear


@pytest.mark.parametrize("column", [{"Unit": "per hour"}, {"MTTR (h)": 8}, {"Beta": 0.1}, {"Quantity": 2}])
def test_a_column_that_other_tools_would_use_is_told_of(column):
    _, told = read({"probability": 0.1, **column})
    assert f'Did not use "{next(iter(column))}"' in told


def test_a_column_of_directions_is_told_of():
    links = pd.DataFrame(
        {"component": ["A"], "from": "in", "to": "out", "reliability": 0.9, "Direction": "one-way"}
    )
    with pytest.warns(InputWarning, match='Did not use "Direction"'):
        faulttree.from_network(links, "in", "out")
