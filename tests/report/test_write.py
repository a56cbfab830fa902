import json
import os
import shutil
from pathlib import Path

import openpyxl
import pandas as pd
import pytest

import riskbook
from riskbook import (
    Infeasible,
    InputError,
    InputWarning,
    examples,
    hazards,
    reliability,
    report,
    safety,
    selection,
)
from riskbook.cli import main

MODELS = {"selection": selection, "reliability": reliability, "safety": safety, "hazards": hazards}
TABLE_1 = examples.path("todinov-2014/table-1.csv")
PROBLEMS = {
    "selection": ("selection", "examples/linked-options.csv", {"budget": 450, "limits": {"staff_days": 150}}),
    "reliability": ("reliability", "templates/reliability/components.csv", {"budget": 40, "loss": 1000}),
    "safety": ("safety", "gill-smoczynski-2021", {"appetite": 0.2}),
    "hazards": ("hazards", "glickman-khamooshi-2005/case-2", {"budget": 10}),
    "partial": ("hazards", "glickman-khamooshi-2005/case-3", {"budget": 15, "partial": True}),
}
TRICKY = ["=1+1", "+SUM(A1)", "@x", "<script>alert(1)</script>", "007", "1.10", "NA", "{{ 7*7 }}"]


@pytest.mark.parametrize("name", PROBLEMS)
def test_a_workbook_reads_back_to_the_same_plan(tmp_path, name):
    model, source, settings = PROBLEMS[name]
    plan = report.write(tmp_path / "out.xlsx", model, examples.path(source), **settings)
    again = MODELS[model].solve(tmp_path / "out.xlsx", **settings)
    assert plan == again == MODELS[model].solve(examples.path(source), **settings)
    assert {"Decision", "Plan", "Frontier", "Settings"} <= set(
        openpyxl.load_workbook(tmp_path / "out.xlsx").sheetnames
    )


@pytest.mark.parametrize("name", PROBLEMS)
def test_a_workbook_of_format_1_still_opens(name):
    model, _, settings = PROBLEMS[name]
    stored = Path(__file__).with_name("format-1") / f"{name}.xlsx"
    recorded = dict(pd.read_excel(stored, "Decision").to_numpy())
    assert MODELS[model].solve(stored, **settings).removed_risk == pytest.approx(recorded["removed risk"])


@pytest.mark.parametrize("model", ["reliability", "safety", "hazards"])
def test_the_page_of_a_structured_model_has_its_frontier_and_its_diagram(tmp_path, model):
    _, source, settings = PROBLEMS[model]
    report.write(tmp_path / "out.html", MODELS[model], examples.path(source), **settings)
    assert (tmp_path / "out.html").read_text(encoding="utf-8").count('class="plotly-graph-div"') == 2


def test_the_page_holds_the_decision_settings_inputs_and_version(tmp_path):
    report.write(tmp_path / "out.html", "selection", TABLE_1, 30, alpha=0.5, title="Warranty")
    page = (tmp_path / "out.html").read_text(encoding="utf-8")
    for text in (
        ">Warranty</h1>",
        "Spend 17 on 2 of 4 options, to remove 53.9 of risk.",
        ">0.5<",
        "table-1.csv",
        "Input: options",
        "Reasons",
    ):
        assert text in page
    assert f"riskbook {riskbook.__version__}" in page
    assert str(TABLE_1.parent) not in page


def test_what_the_reader_assumed_is_told_once_and_is_in_the_report(tmp_path):
    table = pd.DataFrame({"Measure": ["A"], "Benefit": [2], "cost": [1]})
    with pytest.warns(InputWarning, match="Benefit") as caught:
        report.write(tmp_path / "out.xlsx", "selection", table)
    assert len(caught) == 1
    assert str(caught[0].message) in pd.read_excel(tmp_path / "out.xlsx", "Decision").iloc[:, 1].tolist()


def test_labels_stay_text_in_both_formats(tmp_path):
    table = pd.DataFrame({"option": TRICKY, "removed_risk": 2, "cost": 1, "=heading": "=cell"})
    for name in ("out.html", "out.xlsx"):
        report.write(tmp_path / name, "selection", table, title="=<i>title")
    page = (tmp_path / "out.html").read_text(encoding="utf-8")
    assert "<script>alert" not in page
    assert "<i>title" not in page
    assert "{{ 7*7 }}" in page
    book = openpyxl.load_workbook(tmp_path / "out.xlsx")
    formulas = [
        cell.value for sheet in book for row in sheet.iter_rows() for cell in row if cell.data_type == "f"
    ]
    assert formulas == [
        "=SUM(B6:B13)",
        '=SUMIF(B2:B9,"yes",C2:C9)',
        '=SUMIF(B2:B9,"yes",D2:D9)',
    ]  # Our totals.
    assert MODELS["selection"].read(tmp_path / "out.xlsx").option.tolist() == TRICKY


def test_a_report_never_replaces_its_input(tmp_path):
    book, folder = tmp_path / "mine.xlsx", tmp_path / "network"
    pd.read_csv(TABLE_1).to_excel(book, index=False)
    os.link(book, tmp_path / "alias.xlsx")
    shutil.copytree(examples.path("templates/hazards"), folder)
    before = book.read_bytes()
    for target, model, source in (
        (book, "selection", book),
        (tmp_path / "alias.xlsx", "selection", book),
        (book, "selection", pd.read_excel(book)),
        (folder / "Links.xlsx", "hazards", folder),
    ):
        with pytest.raises(InputError, match="input"):
            report.write(target, model, source)
    assert book.read_bytes() == before


def test_a_report_replaces_an_earlier_report(tmp_path):
    for budget in (7, 30):
        report.write(tmp_path / "out.xlsx", "selection", pd.read_csv(TABLE_1), budget)
    assert "Buy A and D" in pd.read_excel(tmp_path / "out.xlsx").iat[0, 1]


def test_a_report_that_a_script_has_edited_is_not_replaced(tmp_path):
    file, table = tmp_path / "out.xlsx", pd.read_csv(TABLE_1)
    report.write(file, "selection", table, 30)
    book = openpyxl.load_workbook(file)
    book.create_sheet("Mine")
    book.save(file)
    with pytest.raises(InputError, match="may be your input"):
        report.write(file, "selection", table, 30)
    assert "Mine" in openpyxl.load_workbook(file).sheetnames


def test_a_failure_leaves_the_earlier_file_and_nothing_else(tmp_path, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    (tmp_path / "out.html").write_text("earlier")
    with pytest.raises(Infeasible):
        report.write(tmp_path / "out.html", "selection", TABLE_1, target=1000)
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(InputError, match="No space left"):
        report.write(tmp_path / "out.html", "selection", TABLE_1)
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [("out.html", "earlier")]


@pytest.mark.parametrize(
    ("name", "model", "settings", "message"),
    [
        ("out.pdf", "selection", {}, "must end in"),
        ("nowhere/out.html", "selection", {}, "no folder"),
        ("out.html", "knapsack", {}, "model must be"),
        ("out.html", "selection", {"appetite": 1}, "appetite"),
    ],
)
def test_mistakes_are_named(tmp_path, name, model, settings, message):
    with pytest.raises(InputError, match=message):
        report.write(tmp_path / name, model, TABLE_1, **settings)


def test_the_command_writes_a_report_and_still_prints_only_json(tmp_path, capsys):
    assert (
        main(["selection", str(TABLE_1), "--budget", "30", "--json", "--report", str(tmp_path / "out.html")])
        == 0
    )
    assert json.loads(capsys.readouterr().out)["chosen"] == ["A", "D"]
    assert "Buy A and D" in (tmp_path / "out.html").read_text(encoding="utf-8")


def test_a_workbook_keeps_the_last_digit_that_decides_a_plan(tmp_path):
    options = pd.DataFrame({"option": ["A", "B"], "removed_risk": [2, 1], "cost": [0.1 + 0.2, 0.1]})
    plan = report.write(tmp_path / "out.xlsx", "selection", options, 0.3)
    again = MODELS["selection"].solve(tmp_path / "out.xlsx", 0.3)
    assert again.table.cost.tolist() == [0.30000000000000004, 0.1]
    assert again == plan


@pytest.mark.parametrize("name", ["out.xlsx", "out.html"])
def test_a_column_of_tuples_is_written(tmp_path, name):
    options = pd.DataFrame({"option": ["A"], "removed_risk": [2], "cost": [1], "years": [(2031, 2032)]})
    report.write(tmp_path / name, "selection", options)
    if name == "out.html":
        assert "2031 and 2032" in (tmp_path / name).read_text(encoding="utf-8")
    else:
        assert pd.read_excel(tmp_path / name, "options").years.tolist() == ["2031; 2032"]
