"""The block diagram of a parallel-series system, as a fixed number of traces."""

import re
import textwrap
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from riskbook._core.outcome import own_columns
from riskbook.plan import Plan
from riskbook.plots import _compact, _theme
from riskbook.plots._theme import Drawing, Trace
from riskbook.reliability.internal import by_branch, log_reliabilities
from riskbook.solvers.arrays import Floats, Indices, Mask

MOST_BRANCHES, MOST_IN_SERIES = 60, 60  # Past these, blocks would be too small to see.
_MOST_LABELLED_BRANCHES = 24
_FEW = 6  # Up to this many rows or columns, there is room for taller blocks and larger type.
_BLOCK = 0.86  # The share of its column that a block fills. The rest is wire.
_LETTER = 0.58  # The width of an average letter, as a share of the font's size.
_FEWEST_LETTERS = 4  # A block with less room has no caption.
_LEAST_SPAN = 1e-9  # Keeps the ends of the colour scale apart where all values are equal.
_WIDTH = 560  # Pixels for the blocks, in a figure of 700.
SCALE = [[0, "#F0A875"], [0.5, "#FBF1DC"], [1, "#7FD1B9"]]  # Pale RISK to pale SAFE, under dark text.


@dataclass(frozen=True)
class Blocks:
    """A drawn diagram: its traces, its axes, its height in pixels, and what it leaves out."""

    traces: list[Trace]
    xaxis: dict[str, Any]
    yaxis: dict[str, Any]
    height: int
    omitted: str


def chance(value: float, digits: int = 3) -> str:
    """Write a probability with enough digits to tell it from 1."""
    while digits < 16 and value < 1 and float(f"{value:.{digits}g}") == 1:
        digits += 1
    return f"{value:.{digits}g}"


def draw(
    system: pd.DataFrame,
    values: Floats,
    marked: Mask,
    *,
    quantity: str = "reliability",
    mark: str = "upgraded",
    colour: str = _theme.CHOSEN,
    shades: tuple[float, float] | None = None,
) -> Blocks:
    """Draw components coloured by `values` from `shades[0]` to `shades[1]`, and outline those `marked`."""
    names, row, place = _places(system)
    lengths = np.bincount(row)
    shown = np.flatnonzero((row < MOST_BRANCHES) & (place < MOST_IN_SERIES))
    rows, columns = min(len(names), MOST_BRANCHES), min(int(lengths.max()), MOST_IN_SERIES)
    # Each block is a unit wide, and a short branch is centred.
    x = place[shown] + (columns - np.minimum(lengths, columns)[row[shown]]) / 2 + 0.5
    y, labels = row[shown], system["component"].to_numpy(dtype=object)[shown]
    # Among upgrades, "fixed" would read as "repaired", or as "cannot be upgraded".
    pinned = "fixed" in system and "new_reliability" not in system
    fixed = system["fixed"].to_numpy(dtype=bool)[shown] if pinned else np.zeros(len(shown), bool)
    size, letters, pitch = _lettering(labels.tolist(), rows, columns)
    captioned = letters >= _FEWEST_LETTERS
    low, high = shades or (min(float(values.min()), float(values.max()) - _LEAST_SPAN), 1.0)
    outlined = marked[shown]

    def hover(label: str, branch: int, value: float, is_marked: bool, is_fixed: bool) -> str:
        lines = [f"<b>{_theme.wrapped(label)}</b>", f"branch {_theme.text(names[branch], 60)}"]
        lines.append(f"{quantity} {chance(value, 6)}")
        if is_marked:
            lines.append(mark)
        if is_fixed:
            lines.append("fixed")
        return "<br>".join(lines)

    # The blocks are horizontal bars, so that one trace draws them all.
    boxes = {
        "type": "bar",
        "orientation": "h",
        "base": x - _BLOCK / 2,
        "x": np.full(len(shown), _BLOCK),
        "y": y,
        "width": 0.76,
        "marker": {
            "color": values[shown],
            "colorscale": SCALE,
            "cmin": low - 0.15 * (high - low),  # Spares the worst block the darkest shade.
            "cmax": high,
            "line": {
                "color": [colour if each else _theme.MUTED for each in outlined],
                "width": np.where(outlined, 3.5 if captioned else 2, 1),
            },
        },
        "hovertext": list(map(hover, labels, y, values[shown], outlined, fixed)),
        "hoverinfo": "text",
        "showlegend": False,
    }
    # One trace of text has the blocks' captions, and each branch's own value on the right.
    texts = [
        _caption(label, value, stays, letters) if captioned else ""
        for label, value, stays in zip(labels, values[shown], fixed, strict=True)
    ]
    works = np.exp(by_branch(log_reliabilities(values), row))[:rows]
    edge = 0.03 * columns  # The room between the blocks and the wires that join the branches.
    value_y = np.arange(rows, dtype=float)
    if rows % 2 == 1:  # Lift the middle branch's value 9 pixels, clear of the outgoing wire.
        value_y[rows // 2] -= 9 / pitch
    captions = {
        "type": "scatter",
        "mode": "text",
        "x": [*x, *[columns + 1.4 * edge] * rows],
        "y": [*y, *value_y],
        "text": [*texts, *map(chance, works)],
        "textposition": ["middle center"] * len(x) + ["middle right"] * rows,
        "textfont": {"size": size, "color": _theme.INK},
        "cliponaxis": False,
        "hoverinfo": "skip",
        "showlegend": False,
    }
    # A trace with no points puts the outline in the legend.
    key = {
        "type": "scatter",
        "mode": "markers",
        "name": mark,
        "x": [None],
        "y": [None],
        "marker": {"symbol": "square-open", "size": 12, "color": colour, "line": {"width": 3}},
        "showlegend": bool(marked.any()),
    }
    bare = {"showgrid": False, "showline": False, "fixedrange": True}
    ticks = {"tickvals": list(range(rows)), "ticktext": [_theme.text(name, 14) for name in names[:rows]]}
    return Blocks(
        [boxes, _wires(x, y, rows, columns, edge), captions, key],
        {**bare, "visible": False, "range": [-2.2 * edge, columns + 4 * edge]},
        {**bare, **ticks, "range": [rows - 0.5, -0.5]},
        rows * pitch,
        f"Showing {len(shown):,} of {len(system):,} components." if len(shown) < len(system) else "",
    )


def of_plan(plan: Plan, colour: str = _theme.CHOSEN) -> Blocks:
    """Draw the system that a plan makes, with what it upgrades or moves outlined."""
    table, upgrades = plan.table, "new_reliability" in own_columns(plan)
    values = table["new_reliability" if upgrades else "reliability"].to_numpy(dtype=float)
    shades = (min(float(table["reliability"].min()), float(values.min()), 1 - _LEAST_SPAN), 1.0)
    chosen = table["chosen"].to_numpy(dtype=bool)
    return draw(table, values, chosen, mark="upgraded" if upgrades else "moved", colour=colour, shades=shades)


def _lettering(labels: list[str], rows: int, columns: int) -> tuple[int, int, int]:
    """Return the font's size, the letters that fit across a block, and the height of a row in pixels."""
    size = 12 if columns <= _FEW else 10
    letters = int(_BLOCK * _WIDTH / columns / (_LETTER * size)) if rows <= _MOST_LABELLED_BRANCHES else 0
    if letters < _FEWEST_LETTERS:
        return size, letters, 30 if rows <= _FEW else 16
    two_lines = rows <= _FEW or max(map(len, labels)) > letters
    return size, letters, 62 if two_lines else 44


def _places(system: pd.DataFrame) -> tuple[list[str], Indices, Indices]:
    """Return the branches' names, and each component's row and its place in that row.

    Branches go by name and components by type, so that two arrangements can be compared.
    """

    def naturally(name: str) -> list[tuple[int, str]]:
        """Sort "B2" before "B10". Longer numbers are larger."""
        return [(len(part) if part.isdigit() else 0, part) for part in re.split(r"(\d+)", name)]

    names = sorted(set(system["branch"]), key=naturally)
    row = pd.Index(names).get_indexer(pd.Index(system["branch"]))
    kinds = [pd.factorize(system["type"])[0]] if "type" in system else []
    order = np.lexsort((*kinds, row))
    place = np.empty_like(row)
    place[order] = np.arange(len(row)) - np.searchsorted(row[order], row[order])
    return names, row, place


def _caption(label: str, value: float, fixed: bool, letters: int) -> str:
    """Write a block's label on two lines at most, with its value below."""
    parts = textwrap.wrap(label, letters)
    if len(parts) > 2:  # The end of a label is often what tells it from its neighbours.
        parts = [parts[0], f"…{label[1 - letters :].lstrip()}"]
    number = f"<b>{_theme.text(chance(value), letters)}</b>"
    return "<br>".join([*map(_theme.text, parts), number + (" fixed" if fixed and letters > 11 else "")])


def _wires(x: Floats, y: Indices, rows: int, columns: int, edge: float) -> Trace:
    """Join the blocks. Lines lie over bars, so each stops at a block's side."""
    left, right, middle = -edge, columns + edge, (rows - 1) / 2
    # Each line is (x0, y0, x1, y1). First the two uprights, and the wires into and out of the system.
    lines = [
        (left, 0.0, left, rows - 1.0),
        (right, 0, right, rows - 1),
        (left - edge, middle, left, middle),
        (right, middle, right + 2.8 * edge, middle),
    ]
    for row in range(rows):
        centres = np.sort(x[y == row])
        ends = zip([left, *(centres + _BLOCK / 2)], [*(centres - _BLOCK / 2), right], strict=True)
        lines += [(start, row, end, row) for start, end in ends]
    return {
        "type": "scatter",
        "mode": "lines",
        "x": [value for x0, _, x1, _ in lines for value in (x0, x1, None)],
        "y": [value for _, y0, _, y1 in lines for value in (y0, y1, None)],
        "line": {"color": _theme.MUTED, "width": 1.5},
        "hoverinfo": "skip",
        "showlegend": False,
    }


def footnote(blocks: Blocks) -> dict[str, Any]:
    """Return the annotation under a diagram, which says how to read it."""
    return {
        "text": f"{blocks.omitted} Greener is better. On the right: the whole branch.",
        "xref": "paper",
        "yref": "y domain",
        "x": 1,
        "y": 0,
        "xanchor": "right",
        "yanchor": "top",
        "showarrow": False,
        "font": {"size": 11, "color": _theme.MUTED},
    }


def beside(blocks: Blocks, title: str, traces: list[Trace], xaxis: Trace, yaxis: Trace) -> Drawing:
    """Put a diagram to the left of a chart in one figure, as a panel shows them."""
    inner = max(blocks.height, _compact.CHART)
    xaxis, yaxis = _compact.chart_axes(xaxis, yaxis, inner)
    return _compact.drawing(
        [*blocks.traces, *(trace | {"xaxis": "x2", "yaxis": "y2"} for trace in traces)],
        title,
        inner,
        left=45,
        right=28,  # Room for the last label to overhang. Without it, plotly draws everything twice.
        xaxis=blocks.xaxis | {"domain": _compact.DIAGRAM_SPAN},
        yaxis=blocks.yaxis | _theme.axis("branch", domain=[1 - blocks.height / inner, 1]),
        xaxis2=xaxis | {"anchor": "y2"},
        yaxis2=yaxis | {"anchor": "x2"},
        annotations=[footnote(blocks) | {"xref": "x domain"}],
    )
