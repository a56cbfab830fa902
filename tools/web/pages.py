"""Turn the notebooks into pages that need no kernel. Only their figures and panels change."""

import json
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import nbformat
from nbformat import NotebookNode

from kernels import with_tools
from riskbook.cli._execute import execute
from riskbook.panels._panel import WAKE
from saved_outputs import FIGURE
from web.recorder import RECORDING

_UNANSWERED = "Not yet answered"
_FORM = (
    '<p class="riskbook-remark">This is a picture. The form works on your own computer, so that your data '
    "stays there: run <code>python start.py app</code>.</p>"
    '<img alt="The form, from a table to a report" src="data:image/png;base64,{picture}">'
)


class Broken(Exception):
    """A notebook cannot be made into a page."""


def convert(paths: Sequence[Path]) -> None:
    """Rewrite these copies of notebooks in place."""
    notebooks = {path: nbformat.read(path, as_version=4) for path in paths}
    with_panels = [path for path in paths if any(map(_is_panel, _outputs(notebooks[path])))]
    recorded = _recorded(with_panels)
    for path, notebook in notebooks.items():
        for number, cell in enumerate(notebook.cells):
            fresh = recorded[path].cells[number].get("outputs", []) if path in recorded else []
            _convert(
                cell, [output.data[RECORDING] for output in fresh if RECORDING in output.get("data", {})]
            )
        nbformat.write(notebook, path)


def _recorded(paths: Sequence[Path]) -> dict[Path, NotebookNode]:
    """Run the notebooks in kernels that record their panels."""
    with tempfile.TemporaryDirectory(prefix="riskbook-") as folder:
        startup = Path(folder) / "startup.py"
        startup.write_text("__import__('web.recorder').recorder.install()")
        runs = {}
        for run in execute(paths, {"PYTHONSTARTUP": str(startup), **with_tools()}):
            if run.errors:
                raise Broken(f"{run.path.name}: {'; '.join(run.errors)}")
            print(f"Solved the panels of {run.path.name}", flush=True)
            runs[run.path] = run.notebook
    return runs


def _convert(cell: NotebookNode, recordings: list[dict[str, Any]]) -> None:
    if cell.metadata.get("jupyter", {}).get("source_hidden"):
        cell.metadata["tags"] = ["hide-input"]
    if "exercises.check(" in cell.source and _UNANSWERED in str(cell.get("outputs")):
        cell.outputs = []  # It asks for an answer in the cell, which a web page cannot take.
    for output in cell.get("outputs", []):
        if FIGURE in output.get("data", {}):
            html = _holder("riskbook-figure", output.data[FIGURE])
        elif not _is_panel(output):
            continue
        elif recordings:
            html = _holder("riskbook-panel", recordings.pop(0))
        elif "workbench(" in cell.source:
            html = _FORM.format(picture=output.data["image/png"])
        else:
            raise Broken(f"This cell's panel was not recorded:\n{cell.source}")
        output.data = {"text/html": html}


def _outputs(notebook: NotebookNode) -> list[NotebookNode]:
    return [output for cell in notebook.cells for output in cell.get("outputs", [])]


def _is_panel(output: NotebookNode) -> bool:
    return bool(output.get("data", {}).get("text/plain", "").startswith(WAKE))


def _holder(kind: str, content: object) -> str:
    """Return an element for static/riskbook.js to fill. No "<" is left in the data to end it early."""
    data = json.dumps(content, separators=(",", ":")).replace("<", "\\u003c")
    return (
        f'<div class="{kind} mathjax_ignore"><script type="application/json">{data}</script>'
        "<noscript>This figure needs JavaScript.</noscript></div>"
    )
