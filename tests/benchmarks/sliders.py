"""From a slider to the redrawn figure, and from Run All to a live panel, in Chromium and real JupyterLab."""

import os
import statistics
import sys
import tempfile
from contextlib import closing, contextmanager
from functools import partial
from pathlib import Path
from unittest.mock import patch

import nbformat
from measure import duration, table, verdict

sys.path.insert(0, str(Path(__file__).parents[1]))
sys.path.insert(0, str(Path(__file__).parents[2] / "tools"))
from browser import driver
from chromium import find_browser, short_tmpdir
from scratch_book import write_notebook

BARE = """
import ipywidgets, plotly.graph_objects as go
figure = go.FigureWidget(go.Scatter(x=[0.5], y=[0.5]), {"height": 380, "xaxis_range": [0, 1]})
slider = ipywidgets.FloatSlider(0.5, max=1, step=0.01, description="x")
slider.observe(lambda change: figure.data[0].update(x=[change.new]), "value")
ipywidgets.VBox([slider, figure]).add_class("riskbook-panel")
"""
ONE_PANEL = """
from riskbook import examples, panels
panels.selection.explore(examples.path("todinov-2014/table-1.csv"), 30)
"""
LESSON = "todinov-2014/1-knapsack.ipynb"
STARTS = 5  # Runs of each notebook, each in a new window with a new kernel.

MOST_SLIDERS = 4  # Of one panel. Any further ones are like the last of these, each for another part.
# Positions, as shares of a slider's track. The bare slider and the others take turns, a round at a time.
ROUNDS = ([0.3, 0.8, 0.45, 0.95], [0.2, 0.7, 0.35, 0.85], [0.1, 0.6, 0.25, 0.75], [0.15, 0.65, 0.4, 0.9])

# For each move, the seconds until the figure's last redraw, and until the last change of figure or text.
# Either is null if there was none. The slider then goes back, so that the next one starts as a reader's does.
MOVES = f"""async (slider, shares) => {{
    const control = slider.querySelector(".noUi-target").noUiSlider, {{min, max}} = control.options.range;
    const panel = slider.closest(".riskbook-panel"), plot = panel.querySelector(".js-plotly-plot");
    const kernel = {driver.NOTEBOOK}.sessionContext.session.kernel, home = control.get(true);
    let start, drawn, settled, heard;
    const seconds = () => (performance.now() - start) / 1000;
    const onDrawn = () => {{ heard = settled = drawn = seconds() }};
    const unanswered = new Set();
    function onMessage(_kernel, {{msg, direction}}) {{
        heard = seconds();
        if (direction == "send" && msg.channel == "shell") unanswered.add(msg.header.msg_id);
        if (msg.content.execution_state == "idle") unanswered.delete(msg.parent_header.msg_id);
    }}
    const texts = new MutationObserver(() => {{ heard = settled = seconds() }});
    for (const text of panel.querySelectorAll(".widget-html-content"))
        texts.observe(text, {{childList: true}});
    plot.on("plotly_afterplot", onDrawn);
    kernel.anyMessage.connect(onMessage);

    // A move is over once the kernel has dealt with it, and nothing has happened for a tenth of a second.
    async function move(value) {{
        [start, drawn, settled, heard] = [performance.now(), null, null, 0];
        control.set(value);
        do await new Promise(done => setTimeout(done, 20));
        while (unanswered.size || seconds() - heard < 0.1);
        return {{drawn, settled}};
    }}
    const times = [];
    for (const share of shares) times.push(await move(min + share * (max - min)));
    await move(home);

    texts.disconnect();
    plot.removeListener("plotly_afterplot", onDrawn);
    kernel.anyMessage.disconnect(onMessage);
    return times;
}}"""

# A panel is live once its figure is drawn and the kernel is free to answer its sliders.
RUN_ALL = """async () => {
    const start = performance.now();
    await jupyterapp.commands.execute("notebook:run-all-cells");
    while (!document.querySelector(".riskbook-panel .js-plotly-plot .point"))
        await new Promise(done => setTimeout(done, 10));
    return (performance.now() - start) / 1000;
}"""


@contextmanager
def _lab():
    """Yield the folder of a copy of the notebooks, and a function that opens a new window on them."""
    with (
        short_tmpdir(),
        tempfile.TemporaryDirectory() as folder,
        # A reader's Python compiles each library once. Some machines are set to do so at every start.
        patch.dict(os.environ, PYTHONDONTWRITEBYTECODE=""),
        driver.jupyterlab(Path(folder)) as (address, token),
        driver.browser(find_browser()) as browser,
    ):
        notebooks = Path(folder) / "workbook" / "notebooks"
        yield notebooks, partial(driver.Workbook, browser, address, token, notebooks)


def _has_panel(path):
    cells = nbformat.read(path, as_version=4).cells
    return any(cell.cell_type == "code" and "panels." in cell.source for cell in cells)


def _moves(window, path):
    """Return the label and the timed moves of each slider of a notebook. The last is a bare one."""
    notebook = nbformat.read(path, as_version=4)
    notebook.cells.append(nbformat.v4.new_code_cell(BARE))
    nbformat.write(notebook, path)
    page = window.run(path.relative_to(window.notebooks).as_posix())
    timed = [
        (slider, [])
        for panel in page.locator(".riskbook-panel").all()
        for slider in panel.locator(".widget-slider:has(.noUi-target:not([disabled]))").all()[:MOST_SLIDERS]
    ]
    for shares in ROUNDS:
        for slider, moves in timed:
            slider.evaluate("slider => slider.closest('.riskbook-panel').scrollIntoView({block: 'center'})")
            page.wait_for_timeout(100)
            moves += slider.evaluate(MOVES, shares)
    return [(slider.locator(".widget-label").inner_text(), moves) for slider, moves in timed]


def _median(moves, event):
    """Return the median time to an event, over the moves that caused it, or None if none did."""
    times = [move[event] for move in moves if move[event] is not None]
    return statistics.median(times) if times else None


def sliders(pattern="*"):
    """The sliders of every panel, beside a bare slider that moves one point of a FigureWidget on its page."""
    row, ratios = table("notebook", "slider", "figure", "figure and text", "bare", "ratio"), []
    with _lab() as (notebooks, new_window):
        for path in filter(_has_panel, sorted(notebooks.rglob(f"{pattern}.ipynb"))):
            with closing(new_window()) as window:
                *ours, (_, bare_moves) = _moves(window, path)
            name, bare = path.stem, _median(bare_moves, "drawn")
            if path.parent != notebooks:
                name = f"{path.parent.name.partition('-')[0]}/{name}"
            for label, moves in ours:
                # Both times are of the same moves: those that change the figure, if any does.
                counted = [move for move in moves if move["drawn"] is not None] or moves
                drawn, settled = _median(counted, "drawn"), _median(counted, "settled")
                if drawn is None:  # The figure is the same at every position.
                    row(name, label, "–", duration(settled) if settled else "–", duration(bare), "–")
                    continue
                ratios.append(drawn / bare)
                row(name, label, duration(drawn), duration(settled), duration(bare), f"{ratios[-1]:.1f}")
    missed = sum(ratio > 2 for ratio in ratios)
    found = f"At most {max(ratios):.1f} times the bare slider, and over 2 on {missed} of {len(ratios)}"
    verdict(f"{found} (target 2)", not missed)


def run_all():
    """From Run All to a live panel, beside a notebook with one bare FigureWidget. The three take turns."""
    with _lab() as (notebooks, new_window):
        write_notebook(notebooks / "bare.ipynb", BARE)
        write_notebook(notebooks / "one-panel.ipynb", ONE_PANEL)
        times = {"bare.ipynb": [], "one-panel.ipynb": [], LESSON: []}
        for _ in range(STARTS):
            for name, runs in times.items():
                with closing(new_window()) as window:
                    runs.append(window.open(name).evaluate(RUN_ALL))
    bare, panel, lesson = map(statistics.median, times.values())
    row = table("notebook", "Run All to a live panel", "ratio")
    found = {"one bare `FigureWidget`": bare, "one panel": panel, f"all of {LESSON}": lesson}
    for name, seconds in found.items():
        row(name, duration(seconds), f"{seconds / bare:.2f}")
    verdict(f"One panel takes {panel / bare:.2f} times the bare notebook (target 1.5)", panel <= 1.5 * bare)
