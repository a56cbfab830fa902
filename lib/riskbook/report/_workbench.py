"""From a spreadsheet to a report with no code: load a table, ask what if, and take the report."""

import re
from html import escape
from pathlib import Path
from typing import Any

import ipywidgets as widgets

from riskbook._core import models
from riskbook.errors import Infeasible, InputError
from riskbook.panels._markup import hint, message, note
from riskbook.panels._panel import WAKE, Panel, WithText
from riskbook.plan import Plan
from riskbook.report import _contents
from riskbook.report._download import Download
from riskbook.report._load import Loaded, Loader
from riskbook.report._what_if import WhatIf
from riskbook.report._write import RENDERERS
from riskbook.tables import account, collected_warnings, in_form

_STYLE = f"<style>{Path(__file__).with_suffix('.css').read_text(encoding='utf-8')}</style>"
_ENDING = re.compile(r"\.(csv|tsv|txt|md|xml|xls[xm])\b", re.IGNORECASE)
_TO_COME_BACK = (
    "The HTML report is for reading and printing. The Excel report also keeps your work: upload it in "
    "step 1 another day, and the numbers, sliders, locks and scenarios come back."
)


class Workbench(WithText):
    """The form that `workbench` returns.

    Attributes:
        controls: Its own widgets, by name.
        downloads: Its buttons for the template and for the reports.
    """

    def __init__(self, model: str) -> None:
        super().__init__()
        # Text that is sent at each key can arrive after a click, while the kernel is busy.
        look = {
            "continuous_update": False,
            "layout": {"width": "720px", "max_width": "100%"},
            "style": {"description_width": "90px"},
        }
        self._title = widgets.Text(description="title", placeholder="Which measures to buy", **look)
        self._assumptions = widgets.Textarea(
            description="assumptions",
            placeholder="What the reader should know, one to a line",
            rows=2,
            **look,
        )
        self._outcome = widgets.HTML()
        self._waiting = widgets.HTML(hint("The plan appears here once the table can be read."))
        self._what_if = WhatIf()
        self._loader = Loader(model, self._load)
        self.controls = {
            **self._loader.controls,
            "bad_year": self._what_if.caution.switch,
            "title": self._title,
            "assumptions": self._assumptions,
        }
        self.downloads = {
            "template": self._loader.template,
            ".html": Download("Download the report (HTML)", lambda: self._report(".html")),
            ".xlsx": Download("Download the report (Excel)", lambda: self._report(".xlsx")),
        }
        self.children = [
            widgets.HTML(_STYLE, layout={"display": "none"}),
            _step("1. Load your table"),
            self._loader,
            _step("2. See the plan, and ask what if"),
            self._waiting,
            self._what_if,
            _step("3. Take the report"),
            self._title,
            self._assumptions,
            widgets.HBox([self.downloads[".html"], self.downloads[".xlsx"]]),
            widgets.HTML(hint(_TO_COME_BACK)),
            self._outcome,
        ]
        self.add_class("riskbook-workbench")
        self._loader.observe(self._show_or_wait, "problem")
        preview = self._loader.preview
        self.controls["bad_year"].observe(lambda change: preview.set_cautious(change.new), "value")
        self._load(self._loader.loaded)

    @property
    def columns(self) -> dict[str, widgets.Dropdown]:
        """The drop-downs for the required columns, in a model that has one table."""
        return self._loader.columns

    @property
    def panel(self) -> Panel | None:
        """The sliders on show. While an input cannot be read, they are those of the user's last, or None."""
        # The template's invented plan must not pass for that of a file which is not read yet.
        if self._loader.problem and self._loader.loaded.is_template:
            return None
        return self._what_if.panel

    @property
    def plan(self) -> Plan | None:
        """The plan on show."""
        return self.panel.plan if self.panel else None

    def __repr__(self) -> str:
        return repr(self.panel) if self.panel else WAKE

    def _load(self, loaded: Loaded) -> None:
        if not self.children:  # The loader is still being made.
            return
        self._what_if.numbers.decimal = self.controls["decimal"].value or "."
        self._what_if.load(loaded, self._loader.state(), self._unit(loaded))
        self._outcome.value = ""
        if loaded.saved:
            # The edits of that day are in the table by now, so the sentences on them are kept as the user's.
            own = [sentence for sentence in loaded.saved.assumptions if sentence not in loaded.assumptions]
            self._title.value, self._assumptions.value = loaded.saved.title, "\n".join(own)
        self._show_or_wait()

    def _unit(self, loaded: Loaded) -> str:
        """Return the unit of cost and risk alike. A cost in pounds does not make pounds of lives at risk."""
        model, frames = loaded.model, loaded.model.frames(loaded.inputs)
        accounts = {name: found for name, frame in frames.items() if (found := account(frame))}
        signed = {(name, use.name) for name, each in accounts.items() for use in each.uses if use.currency}
        only_on_costs = signed and not signed & set(model.risk_columns) and not model.risk_settings
        if only_on_costs and not self.controls["currency"].value.strip():
            return ""
        return loaded.unit

    def _show_or_wait(self, _change: Any = None) -> None:
        self._what_if.layout.display = None if self.panel else "none"
        self._waiting.layout.display = "none" if self.panel else None

    def _report(self, ending: str) -> tuple[str, bytes] | None:
        """Return the name and the bytes of a report on exactly what is on show."""
        if self.plan is None:
            self._outcome.value = message(
                "There is no plan to report yet. See the message above.", failed=True
            )
            return None
        loaded, variant = self._loader.loaded, self._what_if.variant
        typed = filter(None, map(str.strip, self._assumptions.value.splitlines()))
        notices = [*variant.basis.notices, *variant.checked.notices]
        if variant.model.is_cautious(self._what_if.settings):
            notices += variant.basis.on_bad_years
        try:
            with in_form(), collected_warnings():  # They are on show already, and in the report.
                contents = _contents.gather(
                    variant.model,
                    variant.inputs,
                    self._what_if.settings,
                    plan=self.plan,
                    title=self._title.value.strip() or None,
                    unit=self._what_if.unit,
                    origin=variant.basis.origin,
                    scenarios=self._what_if.shelf.scenarios,
                    assumptions=[*variant.basis.assumptions, *typed, *variant.changes()],
                    notices=notices,
                    form=variant.basis.state | self._what_if.shelf.state(),
                )
            with in_form(), collected_warnings() as notices:
                data = RENDERERS[ending](contents)
        except (InputError, Infeasible) as error:
            self._outcome.value = message(str(error), failed=True)
            return None
        if self._what_if.numbers.refused:
            notices.append("What is marked red under “Your numbers” is not in the report.")
        self._outcome.value = "".join(map(note, notices))
        name = loaded.model.name if loaded.is_template else _ENDING.sub("", loaded.origin)
        return f"{name.removesuffix('-report')}-report{ending}", data


def workbench(model: str = "selection") -> Workbench:
    """Return a form in which to load a table, ask what if, compare scenarios and download a report.

    `model` is the one that the form starts with. An uploaded file stays in a temporary folder on the
    machine that runs the notebook.
    """
    return Workbench(models.named(model).name)


def _step(title: str) -> widgets.HTML:
    return widgets.HTML(f'<h4 class="riskbook-step">{escape(title)}</h4>')
