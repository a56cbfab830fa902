"""A register that gives a size or an effect twice, or has ratings beside its amounts."""

import io

import pandas as pd
import pytest

from riskbook import register, uncertainty
from riskbook.tables import collected_warnings


@pytest.fixture
def saved(tmp_path):
    def save(headings, cells):
        path = tmp_path / "r.csv"
        path.write_text(f"risk,option,cost,{headings}\nFire,A,1,{cells}\n", encoding="utf-8")
        return path

    return save


def solved(source):
    with collected_warnings() as notices:
        return register.solve(source).removed_risk, notices


def two_tables(risks, options):
    return {"risks": pd.read_csv(io.StringIO(risks)), "options": pd.read_csv(io.StringIO(options))}


@pytest.mark.parametrize(
    ("headings", "cells", "removed", "pair"),
    [
        ("risk_before,risk_after,reduction", "1000,800,0.9", 200, '"risk_after" and "reduction"'),
        ("risk_before,risk_after,reduction", "1000,780,0.2", 220, '"risk_after" and "reduction"'),
        ("risk_before,risk_after,removed_risk", "1000,800,100", 100, '"removed_risk" and "risk_after"'),
        ("risk_before,risk_after,removed_risk", "2,1,2", 2, '"removed_risk" and "risk_after"'),
        ("risk_before,reduction,removed_risk", "1000,0.8,10%", 100, '"removed_risk" and "reduction"'),
        (
            "probability,impact,risk_before,residual_probability",
            "0.1,1000,200,0.05",
            50,
            'chance × impact and "risk_before"',
        ),
    ],
)
def test_a_column_that_is_outranked_and_disagrees_is_told_of(saved, headings, cells, removed, pair):
    found, (notice,) = solved(saved(headings, cells))
    assert found == removed
    assert f"{pair} disagree for A. The plan goes by the first." in notice


def test_a_disagreement_is_told_by_read_and_by_cautious(saved):
    path = saved("probability,impact,risk_after,reduction", "0.1,10000,800,0.9")
    for use in (register.read, lambda source: uncertainty.cautious(source, 1, years=1_000)):
        with collected_warnings() as notices:
            use(path)
        assert '"risk_after" and "reduction" disagree for A' in " ".join(notices)


def test_of_three_ways_each_warning_names_the_one_that_counts(saved):
    headings = "probability,impact,residual_probability,risk_after,removed_risk"
    removed, notices = solved(saved(headings, "0.1,10000,0.05,800,100"))
    assert removed == 100
    assert [notice.split(" disagree")[0] for notice in notices] == [
        '"removed_risk" and "risk_after"',
        '"removed_risk" and chance × impact',
    ]


def test_a_row_that_has_its_size_from_another_is_compared_too(saved):
    removed, (notice,) = solved(saved("risk_before,risk_after,reduction", "1000,800,0.2\nFire,B,1,,500,0.9"))
    assert removed == 1000 - 1000 * 0.8 * 0.5
    assert '"risk_after" and "reduction" disagree for B.' in notice


@pytest.mark.parametrize(
    ("headings", "cells"),
    [
        ("risk_before,risk_after,reduction,removed_risk", "1000,800,0.2,200"),
        ("risk_before,risk_after,reduction", "1000,667,33%"),
        ("risk_before,risk_after,reduction", "10,7,33%"),  # 6.67 is shown as 7.
        ("risk_before (£k),risk_after (£k),reduction", "10,7,33%"),
        ("risk_before,risk_after,removed_risk", "3.3,1.1,2.3"),  # 3.34 less 1.06 is 2.28.
        ("probability,impact,risk_before,residual_probability", "0.033,10000,334,0.01"),
    ],
)
def test_columns_that_differ_only_by_rounding_do_not_disagree(saved, headings, cells):
    assert "disagree" not in " ".join(solved(saved(headings, cells))[1])


@pytest.mark.parametrize("ratings", ["High,Low", "4,3"])
def test_ratings_under_the_exact_names_are_left_out_with_one_note(saved, ratings):
    path = saved("probability,impact,risk_before,risk_after", f"{ratings},1000,200")
    removed, (notice,) = solved(path)
    assert removed == 800
    assert 'Did not use "probability" and "impact": scores and ratings are not amounts' in notice

    with collected_warnings():
        rows = register.read(path)
    assert solved(rows) == (800, [])


def test_scores_that_are_left_out_give_no_size(saved):
    path = saved("probability,impact,residual_probability,risk_before,reduction", "4,3,2,1000,0.8")
    assert solved(path)[0] == 800


@pytest.mark.parametrize(
    ("risks", "options", "heading"),
    [
        ("risk,risk_before,reduction\nF,1000,Low", "risk,option,risk_after,cost\nF,A,200,1", "reduction"),
        ("risk,risk_before\nF,1000", "risk,option,impact,risk_after,cost\nF,A,High,200,1", "impact"),
    ],
)
def test_words_under_a_heading_of_the_other_table_are_left_out(risks, options, heading):
    removed, notices = solved(two_tables(risks, options))
    assert removed == 800
    assert f'Did not use "{heading}"' in " ".join(notices)


@pytest.mark.parametrize(("size", "warnings"), [(500, 1), (1000, 0)])
def test_a_size_in_both_tables_is_told_of_if_it_differs(size, warnings):
    options = f"risk,option,risk_before,risk_after,cost\nF,A,{size},200,1"
    removed, notices = solved(two_tables("risk,risk_before\nF,1000", options))
    assert removed == 800
    assert sum('The two tables disagree on "risk_before" for A' in notice for notice in notices) == warnings


def test_a_row_that_has_its_size_from_another_keeps_its_only_effect(saved):
    assert solved(saved("risk_before,risk_after,reduction", "1000,800,\nFire,B,1,,,0.5")) == (600, [])


@pytest.mark.parametrize("effect", ["risk_after\nF,A,1,200", "reduction\nF,A,1,0.8"])
def test_an_effect_in_the_table_of_risks_does_not_replace_that_of_a_treatment(effect):
    tables = two_tables("risk,risk_before,risk_after\nF,1000,900", f"risk,option,cost,{effect}")
    removed, notices = solved(tables)
    assert removed == 800
    assert 'Did not use "risk_after"' in " ".join(notices)
