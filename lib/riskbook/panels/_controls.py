"""Controls that look and behave alike in every panel."""

import math
from collections.abc import Collection, Iterable, Mapping
from itertools import islice
from typing import Any

import ipywidgets as widgets

from riskbook._core import checks
from riskbook._core.checks import Labels
from riskbook.panels._markup import MOST_LISTED

# Two papers have an α, and they mean different things. A panel with a slider for one says which it is.
TODINOV_ALPHA = (
    "Alpha is Todinov's α, the weight on risk: at 1 only risk counts, and at 0.5 cost counts as much."
)
GILL_ALPHA = (
    "Appetite is Gill and Smoczyński's α, the risk appetite: the share of each demand that may go unmet."
)

LOCKS = ("lock_in", "lock_out")
REGISTER_OVERLAPS = {"multiply: each acts on what is left": "multiply", "best: only the best counts": "best"}

_MOST_ROWS = 5  # On show in a list. The rest scroll.
_ROUNDING = 1e-9  # Keeps floating-point noise from tipping `floor` or `ceil` past a whole number.
_EXTRA_PLACES = 3  # Decimal places that a slider may gain for the sake of its starting value.
_LEAST_ROUND_STEPS = 20  # So a budget slider ends at most a twentieth above what it must reach.


def _look() -> dict[str, Any]:
    return {"layout": {"width": "420px", "max_width": "100%"}, "style": {"description_width": "110px"}}


def slider(label: str, value: float, low: float, high: float, step: float) -> widgets.FloatSlider:
    """Return a slider. The browser snaps to a step, so the step is refined until `value` lies on one."""
    places = max(0, -math.floor(math.log10(step) + _ROUNDING))
    for finer in range(places, places + _EXTRA_PLACES + 1):
        if round(value, finer) == value:
            places = finer
            break
    step = min(step, 10.0**-places)
    # No thousands separator: the browser would read a typed "1,600" as 1.
    return widgets.FloatSlider(
        value, min=low, max=high, step=step, description=label, readout_format=f".{places}f", **_look()
    )


def count(label: str, value: int, low: int, high: int) -> widgets.IntSlider:
    """Return a slider for a whole number."""
    return widgets.IntSlider(value, min=low, max=high, description=label, **_look())


def share(label: str, value: float) -> widgets.FloatSlider:
    """Return a slider from 0 to 1."""
    return slider(label, checks.number(label, value, 0, 1), 0, 1, 0.01)


def budget(value: float | None, total: float) -> widgets.FloatSlider:
    """Return a slider from 0 to the `total` cost of everything, which is also where None starts it."""
    value = checks.budget(value)
    top = max(total, value or 0) or 1
    # End on a round number: 1,234 becomes 1,240. Writing it to 12 digits removes the product's noise.
    step = 10.0 ** math.floor(math.log10(top / _LEAST_ROUND_STEPS))
    rounded_up = math.ceil(top / step - _ROUNDING) * step
    top = max(top, float(f"{rounded_up:.12g}"))
    # The step is at most 1, so that a typed amount stays as it is.
    return slider("budget", top if value is None else value, 0, top, min(1, step / 10))


def switch(label: str, options: Iterable[str] | Mapping[str, Any], value: Any) -> widgets.Dropdown:
    """Return a choice of one among a few. A mapping gives the values by their names."""
    listed = list(options.items()) if isinstance(options, Mapping) else list(options)
    return widgets.Dropdown(options=listed, value=value, description=label, **_look())


def entry(label: str, example: str) -> widgets.Text:
    """Return a line of text, which takes effect on Enter or on leaving it."""
    return widgets.Text(description=label, placeholder=example, continuous_update=False, **_look())


class Pick(widgets.SelectMultiple):  # type: ignore[misc]
    """A list from which to choose any number of `labels`. Of a very long one, only the start is offered."""

    labels: Collection[str]
    options: tuple[str, ...]
    value: tuple[str, ...]

    def offer(self, further: Iterable[str]) -> None:
        """Add to what is offered, and leave the choice as it is."""
        if missing := [label for label in further if label not in self.options]:
            chosen = self.value
            self.options = (*self.options, *missing)
            self.value = chosen


def pick(label: str, labels: Collection[str], chosen: Labels = None) -> Pick:
    """Return a list from which to choose any number."""
    start = checks.names(chosen)
    options = list(dict.fromkeys([*islice(labels, MOST_LISTED), *start]))
    rows = max(2, min(len(options), _MOST_ROWS))  # A browser makes a drop-down of a list with one row.
    control = Pick(options=options, value=start, description=label, rows=rows, **_look())
    control.labels = labels
    return control


def narrow(control: widgets.Widget, width: int, label_width: int) -> None:
    """Make a control narrower, so that more fit in a row. The widths are in pixels."""
    control.layout.width = f"{width}px"
    control.style.description_width = f"{label_width}px"


def locks(labels: Collection[str], lock_in: Labels = None, lock_out: Labels = None) -> dict[str, Pick]:
    """Return the controls `lock_in` and `lock_out`, which a panel shows folded."""
    return {"lock_in": pick("lock in", labels, lock_in), "lock_out": pick("lock out", labels, lock_out)}
