"""Tables as people lay them out: two rows of headings, sections, totals, comments, pasted text."""

import io
from pathlib import Path

import pandas as pd
import pytest

from riskbook import InputError, register, selection
from riskbook.tables import collected_warnings
from tables.schemas import EFFICACY, read, rows

CASES = Path(__file__).parent / "registers"
HEAD = "Measure,Risk reduction,Cost\n"
REGISTER = "Risk,Treatment,Risk before,Risk after,Cost\n"
TWO_OPTIONS = [["A", 900, 60], ["B", 500, 50]]


def options(source, **how):
    """The label, removed risk and cost of each option, and all that is told."""
    with collected_warnings() as told:
        frame = selection.read(source, **how)
    return rows(frame[["option", "removed_risk", "cost"]]), " ".join(told)


def pairs(source):
    with collected_warnings():
        return rows(register.read(source)[["risk", "option"]])


@pytest.mark.parametrize("model", [selection, register])
@pytest.mark.parametrize(
    ("name", "budget", "removed"),
    [
        ("one-in.csv", 50, 9_000),
        ("two-row.csv", 100, 1_350),
        ("two-row.xlsx", 100, 1_350),
        ("section-rows.csv", 100, 1_350),
        ("pasted.md", 100, 1_350),
        ("total-on-top.csv", 300, 1_850),
        ("subtotal-other-col.csv", 300, 1_950),
        ("scaled-format.xlsx", 100_000, 1_350_000),
        ("preamble.csv", 10, 50),
    ],
)
def test_each_layout_gives_the_plan_worked_by_hand(model, name, budget, removed):
    with collected_warnings():
        assert model.solve(CASES / name, budget).removed_risk == pytest.approx(removed)


@pytest.mark.parametrize(
    "text",
    [
        ",Inherent,,Residual,,\nMeasure,Likelihood,Impact,Likelihood,Impact,Cost\nA,0.1,10000,0.01,10000,60",
        ",Inherent,,Residual,,Cost\nMeasure,Likelihood,Impact,Probability,Loss,\nA,0.1,10000,0.01,10000,60",
        ",,,Residual,,\nMeasure,Probability,Impact,Probability,Impact,Cost\nA,0.1,10000,0.01,10000,60",
        "Measure,Before,,After,,\n,Probability,Impact,Probability,Impact,Cost\nA,0.1,10000,0.01,10000,60",
        "Measure,Before,Before,After,After,Cost\nMeasure,Probability,Impact £k,Probability,Impact £k,Cost\n"
        "A,0.1,10,0.01,10,60",
        "Measure,Before (£k),,After (£k),,Cost\n,Probability,Impact,Probability,Impact,\nA,0.1,10,0.01,10,60",
        "Plan\nRef,Treatment,,Risk (£k),\n,Description,Cost (£),Before,After\nR1,A,60,1.2,0.3",
        "Measure,Risk,Cost\n,reduction,(£k)\nA,900,0.06",
    ],
)
def test_two_rows_of_headings_are_joined_with_their_units(text_file, text):
    assert options(text_file(text))[0] == [["A", 900, 60]]


def test_a_groups_unit_that_reaches_only_its_second_column_is_not_called_unapplied(text_file):
    head = "Measure,Before (£k),,After (£k),,Cost\n,Probability,Impact,Probability,Impact,\n"
    found, told = options(text_file(head + "A,0.1,10,0.01,10,60"))
    assert found == [["A", 900, 60]]
    assert "not applied" not in told


def test_a_unit_above_whole_headings_is_told_and_not_applied(text_file):
    found, told = options(text_file(f",Amounts in £000,\n{HEAD}A,900,60\n"))
    assert found == [["A", 900, 60]]
    assert "not applied" in told


def test_a_title_above_headings_that_read_well_takes_no_column_from_them(text_file):
    text = "Risk register,Current,Target\nName,Price,Benefit,Capital cost\nA,60,900,7\n"
    assert options(text_file(text))[0] == [["A", 900, 60]]


def test_a_group_names_the_years_below_it(text_file):
    frame, _ = read(text_file("option,removed_risk,cost,Staff days,\n,,,2027,2028\nA,900,60,2,3\n"))
    assert list(frame)[3:] == ["Staff days 2027", "Staff days 2028"]


def test_headings_that_need_no_group_keep_their_names(text_file):
    frame, _ = read(text_file("What,Money,,Requires\noption,removed_risk,cost,Approval\nA,900,60,Board\n"))
    assert list(frame) == ["option", "removed_risk", "cost", "Approval"]


@pytest.mark.parametrize("upper", ["Measure,Before,,After,,Cost", "Measure,Before,Before,After,After,Cost"])
def test_a_frame_with_two_levels_of_headings_is_read(upper):
    text = f"{upper}\n,Probability,Impact,Probability,Impact,\nA,0.1,10000,0.01,10000,60\n"
    assert options(pd.read_csv(io.StringIO(text), header=[0, 1]))[0] == [["A", 900, 60]]


@pytest.mark.parametrize(
    ("text", "named"),
    [
        (f"{HEAD}Fire\nA,900,60\nWater\nB,500,50\n", '"Fire" and "Water"'),
        (f"{HEAD}A,900,60\nWater:,,\nB,500,50\n", '"Water:"'),
        (f"{HEAD}A,900,60\nB,500,50\n* estimated\n", '"* estimated"'),
        (f"Ref,{HEAD}1,Fire,,\n1.1,A,900,60\n2,Water,,\n2.1,B,500,50\n3.1,,,\n", '"2 Water"'),
        (f"Site,{HEAD},A,900,60\nNorth,,,\n,B,500,50\n", '"North"'),
        (f"{HEAD}A,900,60\n# checked, twice, by us, in May\nB,500,50\n", "row 3 as a comment"),
        (f"# measure, risk reduction, cost\n{HEAD}A,900,60\nB,500,50\n", "row 1 above"),
        (f"{HEAD}A,900,60\n{HEAD}B,500,50\n", "repeated in row 3"),
        (f"{HEAD},1400,110\nA,900,60\nB,500,50\n", "row 2, a total"),
        (f"{HEAD}Fire total,900,60\nA,900,60\nWater total,500,50\nB,500,50\n", '"Water total"'),
        (
            f"{HEAD}A,900,60\nTotal fire,900,60\nB,500,50\nTotal water,500,50\nTotal,1400,110\n",
            '"Total fire"',
        ),
        (f"Ref,{HEAD}1,A,900,60\n2,B,500,50\nTotal,2 measures,1400,110\n", "row 4"),
        (f"{HEAD}A,900,60,,Total,110\nB,500,50\n", "beside the table"),
        ("Measure,Benefit,Price,,Total cost\nA,900,60,,110\nB,500,50,,\n", "beside the table"),
    ],
)
def test_what_is_no_option_is_skipped_and_told(text_file, text, named):
    found, told = options(text_file(text))
    assert found == TWO_OPTIONS
    assert named in told


def test_a_title_merged_across_is_skipped(workbook):
    table = [HEAD.strip().split(","), TWO_OPTIONS[0], ["Water"], TWO_OPTIONS[1]]
    assert options(workbook(lambda sheet: sheet.merge_cells("A3:C3"), S=table))[0] == TWO_OPTIONS


def test_a_row_with_forgotten_amounts_is_refused(text_file):
    with pytest.raises(InputError, match="row 4, cost: the cell is empty"):
        options(text_file(f"{HEAD}FIRE,,\nSprinklers,900,60\nAlarm,,\nFlood wall,500,50\n"))


@pytest.mark.parametrize(
    ("body", "warning"),
    [
        ("A,900,60\n# B,500,50\n", "Kept row 3"),
        ("Total,2000,200\nA,900,60\nB,500,50\n", "Kept row 2"),
        ("Fire,1400,110\nA,900,60\nB,500,50\nWater,30,20\nC,10,8\nD,20,12\n", "Kept rows 2 and 5"),
    ],
)
def test_a_doubtful_row_is_kept_and_told(text_file, body, warning):
    found, told = options(text_file(HEAD + body))
    assert len(found) == body.count("\n")
    assert warning in told


def test_a_frames_first_row_may_be_its_total():
    assert len(options(pd.read_csv(CASES / "total-on-top.csv"))[0]) == 3


def test_a_register_loses_its_titles_and_totals_but_no_risk(text_file):
    body = (
        "SITE,,,,\nFire,Sprinklers,400,200,50\nFlood,Wall,600,100,50\nTotal power loss,,1000,,\n"
        "Landslide,,,,\nIT,,,,\nPhishing,MFA,500,100,60\nTotal,,2500,,160\n"
    )
    risks = [risk for risk, _ in pairs(text_file(REGISTER + body))]
    assert risks == ["Fire", "Flood", "Total power loss", "Landslide", "Phishing"]


def test_a_risk_may_stand_alone_above_its_treatments(text_file):
    assert pairs(text_file(f"{REGISTER}Fire,,,,\n,Sprinklers,1000,200,50\n"))[0][0] == "Fire"


@pytest.mark.parametrize(
    "text",
    [
        "Measure | Benefit | Cost\n:-- | --: | --:\n**A** | 900 | 60\nB | 500 | 50\n**Total** | 1400 | 110\n",
        "Here, then:\n\n|Measure|Benefit|Cost|\n|-|-|-|\n|A|900|60|\n|B|500|50|\n\nThat is all, for now.\n",
        "┌─┬─┬─┐\n│Measure│Benefit│Cost│\n├──┼──┼──┤\n│A│900│60│\n│B│500│50│\n└─┴─┴─┘\n",
        "Measure  Owner   Risk reduction  Cost\n-------  -----\nA                           900    60\n"
        "B        Estates            500    50\n",
        "option removed_risk cost\nA 900 60\nB 500 50\n",
        "Measure\tRisk reduction\tCost\nA\t\t900\t\t60\nB\t500\t\t50\n",
    ],
)
def test_a_pasted_table_is_read(text_file, text):
    assert options(text_file(text, "pasted.txt"))[0] == TWO_OPTIONS


def test_markdown_may_hold_a_bar_a_quotation_mark_and_a_struck_row(text_file):
    path = text_file('| option | benefit | cost |\n|---|---|---|\n| "6 \\| 8 | 9 | 6 |\n| ~~B~~ | 5 | 5 |\n')
    assert options(path, skip="struck")[0] == [['"6 | 8', 9, 6]]


def test_a_matrix_keeps_a_row_with_no_values(text_file):
    frame, warning = read(text_file("measure,S1,S2\nM1,,\n# M2,0.5,\n"), EFFICACY)
    assert (rows(frame), warning) == ([["# M2", "S1", 0.5]], "")


def likelihood(text):
    table = {"option": ["A"], "probability": [text], "impact": [1000], "cost": [1]}
    frame, _ = read(pd.DataFrame(table | {"residual_probability": [0], "residual_impact": [0]}))
    return frame["probability"][0]


@pytest.mark.parametrize(
    ("text", "chance"),
    [
        ("1 in 100", 0.01),
        ("1-in-200 years", 0.005),
        ("1 in 1,000", 0.001),
        ("1 in 10.000", 0.0001),
        ("Once every 5 years", 0.2),
        ("one in a million", 1e-6),
        ("2/5", 0.4),
        ("1/3", 1 / 3),
        ("1:50", 0.02),
    ],
)
def test_a_chance_may_be_a_ratio(text, chance):
    assert likelihood(text) == chance


@pytest.mark.parametrize("text", ["01/10", "1/10/2027", "25/12", "12:30", "1:05", "1 in 0", "1 in 6 months"])
def test_a_date_or_a_time_is_no_chance(text):
    with pytest.raises(InputError, match="probability"):
        likelihood(text)


def test_a_ratio_is_no_cost_and_a_code_stays_as_typed(text_file):
    assert read(text_file("option,removed_risk,cost,Clause\nA,9,6,1/10\n"))[0]["Clause"][0] == "1/10"
    with pytest.raises(InputError, match="not a number"):
        read(text_file("option,removed_risk,cost\nA,9,1/10\n"))


def test_a_register_may_merge_its_headings_its_risks_and_its_costs(workbook):
    table = [
        ["Risk", "Before", None, "Treatment", None, "After", None],
        [None, "Probability", "Impact", "Name", "Cost", "Probability", "Impact"],
        ["Buildings"],
        ["Fire", 0.1, 10_000, "Doors", 40, 0.1, 5_000],
        [None, None, None, "Guard", 60, 0.05, 10_000],
        ["Theft", 0.2, 2_000, None, None, 0.1, 2_000],
    ]

    def merge(sheet):
        headings = ["A1:A2", "B1:C1", "D1:E1", "F1:G1", "A3:G3"]
        for area in [*headings, "A4:A5", "B4:B5", "C4:C5", "D5:D6", "E5:E6"]:
            sheet.merge_cells(area)

    with collected_warnings():
        plan = register.solve(workbook(merge, S=table), 100)
    # Fire is halved twice, and theft once.
    assert (plan.cost, plan.removed_risk) == (100, pytest.approx(750 + 200))
