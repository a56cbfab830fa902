"""Loss exceedance curves, for the public figure and for the panel's."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from itertools import cycle
from typing import Any

import numpy as np
import pandas as pd

from riskbook._core.words import amount
from riskbook.plots import _theme
from riskbook.plots._theme import Trace
from riskbook.solvers.arrays import Floats
from riskbook.uncertainty import Losses
from riskbook.uncertainty.internal import curve_at, percent, verdicts_at

Axis = dict[str, Any]

_POINTS = 120  # On each curve. Drawing every year would make a saved notebook large, and a panel slow.
_FEWEST_YEARS = 5  # The chart ends at the chance that so few of the simulated years stand for.
_LEFT_OFF = 0.02  # The share of a plan's years, its cheapest, that may lie to the left of the axis.
_WIDEST_SPAN = 1e4  # The largest loss on the axis over the smallest, unless a tolerance asks for more.
_MARGIN = 1.25  # The factor by which a logarithmic axis runs past what it must show.
# Doing nothing, and the plan that is best on average, look the same in every figure, by a word in their name.
_OWN_COLOURS = {"nothing": _theme.MUTED, "average": _theme.PAPER}
_COLOURS = (_theme.CHOSEN, _theme.SAFE, _theme.YOURS, _theme.LIGHT, _theme.INK)
_DASHES = ("solid", "dash", "dot")  # For more plans than there are colours.
_WORST_FIRST = {"exceeded": "over the tolerance", "too close to call": "too close to the tolerance to call"}


def short(value: float) -> str:
    """Write a simulated amount to three digits, as its further digits are luck."""
    return amount(float(f"{value:.3g}"))


def worst_years(level: float) -> str:
    """Name the tail, as in "worst 5 % of years"."""
    return f"worst {percent(1 - level)} of years"


def curves(
    plans: Mapping[str, Losses], tolerance: pd.DataFrame | None, unit: str, room_for: Iterable[Losses] = ()
) -> tuple[list[Trace], dict[str, Any]]:
    """Return the traces and the layout: for each plan a band and a curve, and then the tolerance.

    The axis also has `room_for` further plans, so that it can stand still while a slider moves.
    """
    rarest = _rarest_chance(plans, tolerance)
    amounts, across = _loss_axis([*plans.values(), *room_for], tolerance, unit)
    # A logarithmic axis has no 0, so a chance of 0 is drawn just under the chart's lower edge.
    floor = rarest / 2

    bands, lines = [], []
    for (name, losses), (colour, dash) in zip(plans.items(), _looks(plans), strict=True):
        table = curve_at(losses, np.array(amounts))
        bands.append(_band(name, table, colour, floor))
        lines.append(_line(name, table, colour, dash, floor))
    # The first plan is drawn last, so that it stays on top where curves coincide.
    ranked = [line | {"legendrank": rank} for rank, line in enumerate(lines, 1)]
    traces = [*bands, *reversed(ranked)]
    if tolerance is not None:
        traces.append(_tolerance(tolerance, rarest))

    across["title"]["text"] += ". Shaded: the sampling error, as a 95 % interval"
    level = next(iter(plans.values())).level
    return traces, {"xaxis": across, "yaxis": _chance_axis(rarest), "shapes": [_edge_of_tail(level)]}


def _looks(names: Iterable[str]) -> Iterator[tuple[str, str]]:
    """Yield a colour and a dash for each plan in turn."""
    unused = dict(_OWN_COLOURS)
    spare = cycle([(colour, dash) for dash in _DASHES for colour in _COLOURS])
    for name in names:
        word = next((word for word in unused if word in str(name).lower()), None)
        yield (unused.pop(word), "solid") if word else next(spare)


def _rarest_chance(plans: Mapping[str, Losses], tolerance: pd.DataFrame | None) -> float:
    """Return the smallest chance that the chart has to show."""
    chances = [min(_FEWEST_YEARS / losses.years, (1 - losses.level) / 2) for losses in plans.values()]
    if tolerance is not None:
        chances += [chance / 2 for chance in tolerance["probability"] if chance > 0]
    return min(chances)


def _loss_axis(plans: list[Losses], tolerance: pd.DataFrame | None, unit: str) -> tuple[list[float], Axis]:
    """Return the losses at which the curves are drawn, and their axis."""
    years = np.concatenate([losses.draws for losses in plans])
    tolerated = [] if tolerance is None else tolerance["loss"].tolist()
    title = "loss in a year"

    # Gains, and a tolerance that starts at 0, have no place on a logarithmic axis.
    if years.min() < 0 or years.max() == 0 or min(tolerated, default=1) <= 0:
        low, high = min([years.min(), *tolerated]), max([years.max(), *tolerated])
        room = (high - low) / 20 or 1
        amounts = np.linspace(low - room, high + room, _POINTS)
        return digits(amounts, 6), _theme.axis(title, unit, range=digits(amounts[[0, -1]], 6))

    # The very smallest losses are left off: the curves are flat there.
    starts = [np.quantile(each.draws[each.draws > 0], _LEFT_OFF) for each in plans if each.draws.any()]
    smallest = max(min(starts), years.max() / _WIDEST_SPAN)
    low, high = min([smallest, *tolerated]) / _MARGIN, max([years.max(), *tolerated]) * _MARGIN
    ticks = _round_numbers(low, high)
    axis = _theme.axis(title, unit, type="log", range=digits(np.log10([low, high]), 6), tickvals=ticks)
    axis["ticktext"] = [_tick(value, unit) for value in ticks]
    return digits(np.geomspace(low, high, _POINTS), 4), axis


def _round_numbers(low: float, high: float) -> list[float]:
    """Return ticks for a logarithmic axis. The wider it is, the fewer go between two powers of ten."""
    decades = math.log10(high / low)
    steps: tuple[float, ...] = (1,)
    if decades < 1:
        steps = (1, 1.5, 2, 3, 4, 5, 6, 8)
    elif decades < 4.5:
        steps = (1, 2, 5)
    powers = range(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1)
    ticks = [float(f"{step}e{power}") for power in powers for step in steps]
    return [tick for tick in ticks if low <= tick <= high]


def _tick(value: float, unit: str) -> str:
    """Write 2,000,000 as "2M", as plotly does on the other figures, unless the unit is scaled already."""
    if "thousand" not in unit and "million" not in unit:
        for size, prefix in ((1e12, "T"), (1e9, "G"), (1e6, "M"), (1e3, "k")):
            if value >= size:
                return f"{amount(value / size)}{prefix}"
    return amount(value)


def _chance_axis(rarest: float) -> Axis:
    ticks = [float(f"1e{power}") for power in range(math.ceil(math.log10(rarest)), 1)]
    return _theme.axis(
        "chance of losing more",
        type="log",
        range=digits(np.log10([rarest / _MARGIN, _MARGIN]), 6),
        tickvals=ticks,
        ticktext=[f"{100 * tick:g}%" for tick in ticks],
    )


def _edge_of_tail(level: float) -> dict[str, Any]:
    """Return a dotted line at the chance under which the tail lies. A curve meets it at the value at risk."""
    chance = round(1 - level, 12)
    line = {"color": _theme.MUTED, "dash": "dot", "width": 1}
    label = {
        "text": f"{worst_years(level)} ↓",
        "textposition": "end",
        "yanchor": "top",
        "font": {"size": 11, "color": _theme.MUTED},
    }
    span = {"xref": "paper", "x0": 0, "x1": 1, "y0": chance, "y1": chance}
    return {"type": "line", "line": line, "label": label, **span}


def _line(name: str, table: Mapping[str, Floats], colour: str, dash: str, floor: float) -> Trace:
    chances = table["probability"]
    return {
        "type": "scatter",
        "name": _theme.text(name, 40),
        "legendgroup": _theme.text(name),
        "x": table["loss"],
        "y": np.maximum(chances, floor),
        "mode": "lines",
        "line": {"color": colour, "width": 2.5, "dash": dash},
        "customdata": chances,
        "hovertemplate": "%{customdata:.3~p} chance of losing more than %{x:,.3~r}",
    }


def _band(name: str, table: Mapping[str, Floats], colour: str, floor: float) -> Trace:
    """Return the 95 % interval of a curve, as an outline: out along its top, and back along its bottom."""
    amounts = table["loss"]
    outline = np.concatenate([table["high"], table["low"][::-1]])
    return {
        "type": "scatter",
        "legendgroup": _theme.text(name),
        "showlegend": False,
        "x": np.concatenate([amounts, amounts[::-1]]),
        "y": np.maximum(outline, floor),
        "mode": "none",
        "fill": "toself",
        "fillcolor": colour,
        "opacity": 0.2,
        "hoverinfo": "skip",
    }


def _tolerance(tolerance: pd.DataFrame, rarest: float) -> Trace:
    return {
        "type": "scatter",
        "name": "tolerance",
        "x": tolerance["loss"].tolist(),
        "y": np.maximum(tolerance["probability"], rarest / _MARGIN).tolist(),
        "mode": "lines+markers",
        "line": {"color": _theme.RISK, "width": 1.5, "dash": "dash"},
        "marker": {"symbol": "diamond", "size": 9},
        "cliponaxis": False,
        "customdata": tolerance["probability"].tolist(),
        "hovertemplate": "at most a %{customdata:.3~p} chance of losing more than %{x:,}",
    }


def digits(values: Any, count: int) -> list[float]:
    """Round to significant digits, so that a figure is the same on every machine."""
    return [float(f"{value:.{count}g}") for value in np.asarray(values).tolist()]


def finding(
    plans: Mapping[str, Losses], tolerance: pd.DataFrame | None, write: Callable[[float], str] = short
) -> str:
    """Say how the first plan fares: against the tolerance if there is one, and otherwise in its tail."""
    name = next((name for name in plans if "nothing" not in str(name).lower()), next(iter(plans)))
    subject, losses = _theme.text(name, 30), plans[name]
    if tolerance is None:
        verdict = f"the {worst_years(losses.level)} average {_theme.text(write(losses.tail_mean))}"
    else:
        verdict = against_tolerance(losses, tolerance)
    return f"{subject[:1].upper()}{subject[1:]}: {verdict}"


def against_tolerance(losses: Losses, tolerance: pd.DataFrame) -> str:
    """Sum up `Losses.against` in a few words. Only the tolerance's own points are judged."""
    verdicts = verdicts_at(losses, tolerance)
    for verdict, words in _WORST_FIRST.items():
        if verdicts == [verdict]:
            return words
        if verdict in verdicts:
            return f"{words} at {verdicts.count(verdict)} of its {len(verdicts)} points"
    return "within the tolerance"
