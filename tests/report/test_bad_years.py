"""Plans for the bad year in reports and in the form. The register is invented.

A flood costs 1,000,000 once in 50 years, and shoplifting 30,000 every year. The budget buys one of the two
cures. Cameras are best on average. With the wall, every year costs exactly 30,000.
"""

import io
import re
from html import unescape

import numpy as np
import openpyxl
import pandas as pd
import pytest

from report.test_what_if import Form
from riskbook import InputError, report, uncertainty
from scratch_book import ROOT

pytestmark = pytest.mark.filterwarnings("ignore::riskbook.InputWarning")
SOURCE = ROOT / "tests" / "tables" / "registers" / "rare-or-frequent.csv"
YEARS = {"years": 2_000, "seed": 3}


@pytest.fixture(scope="module")
def floods():
    """The mean loss, and that of the worst 100 of the 2,000 years, when only the flood is left."""
    draws = uncertainty.losses(SOURCE, ["Cameras"], **YEARS).draws
    return draws.mean(), np.sort(draws)[-100:].mean()


@pytest.fixture(scope="module")
def workbook(tmp_path_factory):
    file = tmp_path_factory.mktemp("cautious") / "plan.xlsx"
    scenarios = {"Average": {"aversion": None}, "Rich": {"budget": 200}}
    tolerance = pd.DataFrame({"loss": [20_000, 500_000], "probability": [0.5, 0.01]})
    report.write(file, "register", SOURCE, 100, aversion=1, tolerance=tolerance, scenarios=scenarios, **YEARS)
    return file


def sheet(workbook, name):
    return pd.read_excel(workbook, name, index_col=0)


def about(value):
    return f"{float(f'{value:.3g}'):,.0f}"


def test_the_bad_years_of_three_plans_stand_side_by_side(workbook, floods):
    mean, tail = floods
    table = sheet(workbook, "Bad years").T
    assert table.index.tolist() == ["This plan", "Best on average", "Doing nothing"]
    assert table["Loss in an average year"].tolist() == pytest.approx([30_000, mean, mean + 30_000])
    assert table["Value at risk"].tolist() == [30_000, 0, 30_000]
    assert table["Loss in a bad year"].tolist() == pytest.approx([30_000, tail, tail + 30_000])
    chance = mean / 1e6
    binomial_error = 1e6 * (chance * (1 - chance) / 2_000) ** 0.5
    assert table["Standard error: average year"].tolist()[:2] == [0, round(binomial_error, -2)]
    assert sheet(workbook, "Share of the tail").loc["Shoplifting", "Share of a bad year"] == 1
    assert sheet(workbook, "Against tolerance")["Verdict"].tolist() == ["exceeded", "within"]
    prices = sheet(workbook, "Price of caution")
    assert prices["Change from the plan"].tolist() == ["add Cameras, and drop Flood wall", "none"]


def test_page_one_says_that_the_plan_is_cautious_and_what_that_costs(tmp_path, floods):
    mean, tail = floods
    plan = report.write(tmp_path / "plan.html", "register", SOURCE, 100, aversion=1, unit="£", **YEARS)
    assert plan.chosen == ("Flood wall",)
    page = unescape((tmp_path / "plan.html").read_text(encoding="utf-8").partition("<body>")[2])
    caution = re.search(r'class="caution[^>]*>([^<]*)', page)[1]
    assert caution.startswith("This plan is cautious.")
    assert (
        f"£{about(tail - 30_000)} less in a bad year and £{about(30_000 - mean)} more in an average"
        in caution
    )
    assert "no plan is better on the simulated years" in page
    front = page.partition("<section")[0]
    assert "risks strike independently" in front
    assert "On 2,000 fresh ones, its bad year costs £30,000" in front
    assert "(seed 3)" not in front
    assert "(seed 3)" in page


def test_page_one_gives_the_verdict_on_the_tolerance_once_and_with_its_unit(tmp_path):
    file = tmp_path / "plan.html"
    report.write(file, "register", SOURCE, 100, aversion=1, tolerance={20_000: 0.5}, unit="£", **YEARS)
    front = unescape(file.read_text(encoding="utf-8").partition("<body>")[2]).partition("<section")[0]
    assert re.findall(r"it loses more than (\S+) too often", front) == ["£20,000"]
    assert "Quote these" not in front


def test_page_one_from_the_form_does_not_repeat_the_plans_notes_on_its_years():
    form = cautious_form()
    form.slide(aversion=0.35)
    front, _, detail = form.download(".html").decode().partition("<body>")[2].partition("<section")
    for words in ("(seed 3)", "Quote these"):
        assert words in detail
        assert words not in front


def test_reasons_alternatives_and_frontier_have_the_plans_own_objective(workbook, floods):
    _, tail = floods
    reasons = sheet(workbook, "Reasons")
    assert reasons["In the plan"].to_dict() == {"Flood wall": "yes", "Cameras": "no"}
    assert f"without it loses {about(tail - 30_000)} more in a bad year" in reasons["Why"]["Flood wall"]
    losses = sheet(workbook, "Alternatives")["Loss in a bad year"]
    assert losses.tolist() == pytest.approx([30_000, tail, tail + 30_000])
    frontier = sheet(workbook, "Frontier")["Loss in a bad year"]
    assert frontier.to_dict() == pytest.approx({0: tail + 30_000, 100: 30_000, 200: 0})


def test_a_scenario_may_give_up_caution_and_is_scored_on_the_same_years(workbook, floods):
    table = sheet(workbook, "Scenarios")
    assert table["Loss in a bad year"].tolist() == pytest.approx([30_000, floods[1], 0])
    assert table["What differs"].tolist()[1:] == ["aversion: none", "budget: 200"]


def test_a_report_without_caution_says_nothing_of_bad_years(tmp_path):
    assert report.write(tmp_path / "plan.xlsx", "register", SOURCE, 100).chosen == ("Cameras",)
    text = "".join(table.to_csv() for table in pd.read_excel(tmp_path / "plan.xlsx", None).values())
    assert not re.search("bad year|aversion|cautious|simulated", text)


@pytest.mark.parametrize(
    ("model", "settings", "words"),
    [
        ("register", {"aversion": 1, "alpha": 0.5}, "alpha cannot be combined with aversion"),
        ("register", {"aversion": 1, "target": 5}, "target cannot be combined with aversion"),
        ("register", {"level": 0.9, "seed": 1}, "level and seed: only for a plan for the bad year"),
        ("register", {"scenarios": {"A": {"years": 9}}}, 'Scenario "A": years: only for a plan'),
        ("register", {"aversion": 2}, "aversion must be a number from 0 to 1"),
        ("selection", {"aversion": 1}, "aversion: not an argument of selection"),
    ],
)
def test_a_setting_that_would_not_count_is_refused(tmp_path, model, settings, words):
    with pytest.raises(InputError, match=words):
        report.write(tmp_path / "plan.html", model, SOURCE, 100, **settings)
    assert not list(tmp_path.iterdir())


def cautious_form():
    form = Form(SOURCE.read_text(encoding="utf-8"), 100, "register")
    assert form.form.plan.chosen == ("Cameras",)
    form.form.controls["bad_year"].value = True
    form.what_if.caution.boxes["years"].value = "2,000"
    form.what_if.caution.boxes["seed"].value = "3"
    return form


def test_the_switch_changes_the_plan_and_its_reasons(floods):
    form = cautious_form()
    assert form.form.plan.chosen == ("Flood wall",)
    assert f"without it loses {about(floods[1] - 30_000)} more in a bad year" in form.why("Flood wall")
    form.slide(aversion=0)
    assert form.form.plan.chosen == ("Cameras",)
    assert form.why("Flood wall").endswith("At this aversion, that is no better.")
    form.form.controls["bad_year"].value = False
    assert form.what_if.settings == {"budget": 100}


def test_only_a_model_that_can_plan_for_the_bad_year_shows_the_switch():
    assert Form(model="register").what_if.caution.layout.display is None
    assert Form(model="reliability").what_if.caution.layout.display == "none"


def test_alpha_waits_while_the_plan_is_cautious():
    form = Form(model="register")
    form.slide(alpha=0.5)
    form.form.controls["bad_year"].value = True
    assert "has no use for alpha" in form.what_if.remarks.value
    assert "alpha" not in form.what_if.settings
    form.form.controls["bad_year"].value = False
    assert form.what_if.settings["alpha"] == 0.5


def test_a_slip_in_a_box_is_told_and_can_be_mended():
    form = cautious_form()
    caution = form.what_if.caution
    caution.boxes["tolerance"].value = "a lot"
    assert "is not of the form 1m=5%" in caution.problem.value
    caution.boxes["tolerance"].value = "20k=50%"
    assert caution.problem.value == ""
    assert form.what_if.settings["tolerance"] == {"20000": 0.5}
    caution.boxes["level"].value = "95"
    assert form.form.plan is None
    assert "level must be" in form.form.panel.answer
    caution.boxes["level"].value = "95%"
    assert form.totals[::2] == ("Flood wall", 100)


def test_caution_is_kept_in_scenarios_and_comes_back_from_the_report(floods):
    form = cautious_form()
    form.slide(aversion=0.5)
    form.what_if.caution.boxes["tolerance"].value = "500k=1%"
    form.keep("Careful")
    settings = form.what_if.settings
    form.form.controls["bad_year"].value = False
    form.keep("Average")
    assert re.search(f"loss in a bad year.*30,000.*{about(floods[1])}", form.what_if.shelf.comparison.value)
    form.press("Return to", "Careful")

    again, saved = Form(), form.download(".xlsx")
    assert "The plan is within the tolerance." in pd.read_excel(io.BytesIO(saved), "Summary").to_csv()
    again.upload("report.xlsx", saved)
    assert again.form.controls["bad_year"].value
    assert again.what_if.settings == settings
    assert again.what_if.remarks.value == ""
    assert [kept.plan.chosen for kept in again.what_if.shelf._kept.values()] == [
        ("Flood wall",),
        ("Cameras",),
    ]
    again.press("Return to", "Average")
    assert (again.form.controls["bad_year"].value, again.form.plan.chosen) == (False, ("Cameras",))


@pytest.mark.parametrize(("typed", "chosen"), [("0", "Cameras"), (None, "Cameras"), ("0.9", "Flood wall")])
def test_the_aversion_can_be_edited_in_the_workbook(workbook, typed, chosen):
    book, edited = openpyxl.load_workbook(workbook), io.BytesIO()
    next(value for name, value in book["Settings"].rows if name.value == "aversion").value = typed
    book.save(edited)
    form = Form()
    form.upload("report.xlsx", edited.getvalue())
    assert form.form.plan.chosen == (chosen,)
    assert form.form.controls["bad_year"].value == (typed is not None)


def test_present_values_get_a_warning_with_caution():
    form = cautious_form()
    answers = {"risk_period": "yearly", "cost_period": "one-off", "rate": "0", "years": "10"}
    for name, value in (answers | {"present_values": True}).items():
        form.form.controls[name].value = value
    assert "overstates the tail" in form.what_if.remarks.value
    assert "overstates the tail" in pd.read_excel(io.BytesIO(form.download(".xlsx")), "Summary").to_csv()


def test_the_range_of_an_impact_counts_as_used(tmp_path):
    table = pd.read_csv(SOURCE).assign(impact_low=[5e5, 2e4], impact_high=[2e6, 4e4])
    report.write(tmp_path / "plan.xlsx", "register", table, 100, aversion=1, **YEARS)
    assert sheet(tmp_path / "plan.xlsx", "How it was read")["Read as"]["impact_low"] == "impact low"
    assert "play no part" not in sheet(tmp_path / "plan.xlsx", "Notes").to_csv()


def test_the_preview_calls_the_range_of_an_impact_unused_only_without_caution():
    table = pd.read_csv(SOURCE).assign(**{"Impact low": [5e5, 2e4], "Impact high": [2e6, 4e4], "Owner": "x"})
    form = Form(table.to_csv(index=False), 100, "register")

    def preview():
        (shown,) = (each.grid.table for each in form.form._loader.preview.tables.values())
        return [column["name"] for column in shown["columns"][-3:]], shown["caption"]

    without_caution = preview()
    assert without_caution[0] == ["not used"] * 3
    form.form.controls["bad_year"].value = True
    names, caption = preview()
    assert names == ["impact low", "impact high", "not used"]
    assert 'Not used: "Owner".' in caption
    form.upload("again.csv", table.to_csv(index=False))
    assert preview() == (names, caption)
    form.form.controls["bad_year"].value = False
    assert preview() == without_caution


def test_ranges_under_the_users_own_headings_are_not_called_unused(tmp_path):
    risks = pd.DataFrame({"risk": ["A"], "probability": 0.1, "impact": 100, "option": "a", "cost": 1})
    risks = risks.assign(**{"residual_probability": 0, "Impact low": 50, "Impact high": 2000})
    for aversion, unused in [(1, False), (None, True)]:
        report.write(tmp_path / "plan.html", "register", risks, 1, aversion=aversion)
        assert ("play no part in the choice" in (tmp_path / "plan.html").read_text("utf-8")) == unused
