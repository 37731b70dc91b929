"""Draws charts as SVG, with the same bytes each time."""

import io
import textwrap
import warnings
from collections.abc import Mapping, Sequence
from functools import cache
from typing import Any

import matplotlib
import numpy as np
from matplotlib import font_manager
from matplotlib.axes import Axes
from matplotlib.backends.backend_svg import FigureCanvasSVG
from matplotlib.figure import Figure

from aareport.exhibits import theme
from aareport.exhibits.chart_labels import COUNT, ChartLabels
from aareport.exhibits.formats import show
from aareport.finance import Floats
from aareport.resources import FONT, font_files
from aareport.words.rounding import split_format

_STYLE: dict[Any, Any] = {
    "font.family": [FONT],
    "font.size": 9,
    "svg.fonttype": "none",
    "svg.hashsalt": "aareport",
    "text.parse_math": False,
    "text.color": theme.INK,
    "axes.labelcolor": theme.MUTED,
    "axes.edgecolor": theme.MUTED,
    "axes.axisbelow": True,
    "xtick.color": theme.INK,
    "ytick.color": theme.MUTED,
    **{f"axes.spines.{side}": False for side in ("top", "right", "left", "bottom")},
}
_DASHES = ("-", "--", ":", "-.")


@cache
def _add_font() -> None:
    font_manager.fontManager.addfont(font_files()[0])


def draw(
    kind: str,
    categories: Sequence[str],
    data: Mapping[str, Sequence[float | None]],
    spec: str,
    axis_label: str,
    labels: ChartLabels,
) -> str:
    """The SVG of a chart. `spec` is the format of its values, and `axis_label` names its horizontal axis."""
    _add_font()
    series = {name: np.array(values, dtype=float) for name, values in data.items()}
    with matplotlib.rc_context({**matplotlib.rcParamsDefault, **_STYLE}), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")  # the renderer has fallback fonts
        figure = Figure(figsize=(6.7, 2.8), layout="constrained")
        axes = figure.subplots()
        if kind == "waterfall":
            _waterfall(axes, _first(series), spec, labels.cut_axis)
        elif kind == "tornado":
            figure.set_figheight(min(0.5 + 0.32 * len(categories), 8))
            _tornado(axes, categories, _first(series), spec)
        else:
            _with_legend(figure, axes, kind, series, labels)
        if kind != "tornado":
            _label_axes(axes, categories, spec, axis_label)
        out = io.StringIO()
        no_metadata = dict.fromkeys(("Date", "Creator", "Format", "Type"))
        # Not savefig, which draws everything twice.
        FigureCanvasSVG(figure).print_svg(out, metadata=no_metadata)  # type: ignore[no-untyped-call]
    return out.getvalue()


def _first(series: dict[str, Floats]) -> Floats:
    return next(iter(series.values()))


def _with_legend(figure: Figure, axes: Axes, kind: str, series: dict[str, Floats], labels: ChartLabels) -> None:
    """Draws lines or bars, and names the series if there are several."""
    if kind == "lines":
        handles = _lines(axes, series, selected=labels.selected)
    elif kind == "stacked":
        series = _largest(series, others_label=labels.others)
        handles = _stacked_bars(axes, series)
    else:
        handles = _bars(axes, series)
    if len(series) > 1:
        names = [textwrap.fill(name, 30) for name in series]
        lines = sum(name.count("\n") + 1.5 for name in names)
        figure.set_figheight(min(max(2.8, 0.2 + 0.145 * lines), 8))  # so that the legend is not cut off
        figure.legend(handles, names, loc="outside right upper", frameon=False, handlelength=1.1)


def _largest(series: dict[str, Floats], others_label: str) -> dict[str, Floats]:
    """Keeps as many series as there are colours, with the smallest added together."""
    if len(series) <= len(theme.SERIES):
        return series
    ranked = sorted(series, key=lambda name: -float(np.nansum(np.abs(series[name]))))
    kept = {name: series[name] for name in ranked[: len(theme.SERIES) - 1]}
    others = [series[name] for name in ranked if name not in kept]
    return kept | {others_label.replace(COUNT, str(len(others))): np.nansum(others, axis=0)}


def _colour(place: int) -> str:
    return theme.SERIES[place % len(theme.SERIES)]


def _lines(axes: Axes, series: dict[str, Floats], selected: str) -> list[Any]:
    """Once the colours are used up, the lines are dashed. The series named `selected` is points on top of them."""
    handles: list[Any] = []
    for place, (name, values) in enumerate(series.items()):
        dash = _DASHES[place // len(theme.SERIES) % len(_DASHES)]
        look: dict[str, Any] = {"linestyle": dash, "linewidth": 1.6, "markersize": 2.5}
        if name == selected:
            look = {"linestyle": "none", "markersize": 5, "zorder": 3}
        handles += axes.plot(np.arange(len(values)), values, color=_colour(place), marker="o", **look)
    return handles


def _stacked_bars(axes: Axes, series: dict[str, Floats]) -> list[Any]:
    """Positive values stack above zero, and negative ones below it."""
    at = np.arange(len(_first(series)))
    above = np.zeros(len(at))
    below = np.zeros(len(at))
    handles = []
    for place, values in enumerate(series.values()):
        height = np.nan_to_num(values)
        handles.append(axes.bar(at, height, 0.66, np.where(height < 0, below, above), color=_colour(place)))
        above = above + np.maximum(height, 0)
        below = below + np.minimum(height, 0)
    _frame_bars(axes, len(at))
    return handles


def _bars(axes: Axes, series: dict[str, Floats]) -> list[Any]:
    """The series stand side by side."""
    at = np.arange(len(_first(series)))
    width = 0.72 / len(series)
    handles = []
    for place, values in enumerate(series.values()):
        handles.append(axes.bar(at - 0.36 + width * (place + 0.5), values, width, color=_colour(place)))
    _frame_bars(axes, len(at))
    return handles


def _frame_bars(axes: Axes, categories: int) -> None:
    if categories < 4:  # a lone bar does not fill the page
        middle = (categories - 1) / 2
        axes.set_xlim(middle - 2, middle + 2)
    axes.axhline(0, color=theme.MUTED, linewidth=0.7)


def _colour_of_change(change: float) -> str:
    if change >= 0:
        return theme.RISE
    return theme.FALL


def _waterfall(axes: Axes, values: Floats, spec: str, cut_axis_note: str) -> None:
    levels = np.append(np.cumsum(values[:-1]), values[-1])
    starts = np.concatenate([[0], levels[:-2], [0]])
    colours = [theme.BRAND, *map(_colour_of_change, values[1:-1]), theme.BRAND]
    at = np.arange(len(values))
    axes.bar(at, levels - starts, 0.6, starts, color=colours)
    axes.hlines(levels[:-1], at[:-1] + 0.3, at[1:] - 0.3, color=theme.MUTED, linewidth=0.6)
    over_grid = {"facecolor": "white", "edgecolor": "none", "pad": 0.8}
    for i, value in enumerate(values):
        top = (i, max(starts[i], levels[i]))
        axes.annotate(show(value, spec), top, (0, 4), textcoords="offset points", ha="center", bbox=over_grid)
    low, high = levels.min(), levels.max()
    floor = low - 0.8 * (high - low)
    if floor > 0 and high > low:  # small steps between large levels need a cut axis, which is said
        axes.set_ylim(floor, high + 0.25 * (high - low))
        axes.set_title(cut_axis_note, loc="left", fontsize=7.5, color=theme.MUTED)
    else:
        axes.use_sticky_edges = False
        axes.margins(y=0.1)


def _tornado(axes: Axes, names: Sequence[str], values: Floats, spec: str) -> None:
    at = -np.arange(len(values))
    bars = axes.barh(at, values, 0.62, color=list(map(_colour_of_change, values)))
    axes.bar_label(bars, [show(value, spec) for value in values], padding=4)
    axes.axvline(0, color=theme.MUTED, linewidth=0.7)
    reach = 1.25 * float(np.abs(values).max()) or 1
    # The axis leaves room for the figure at the end of each bar.
    left = 0.0
    right = reach
    if values.max() <= 0:
        left = -reach
        right = 0.2 * reach
    elif values.min() < 0:
        left = values.min() - 0.2 * reach
    axes.set(xlim=(left, right), xticks=[])
    axes.set_yticks(at, [textwrap.fill(name, 45, max_lines=2, placeholder="…") for name in names], color=theme.INK)
    axes.tick_params(length=0)


def _label_axes(axes: Axes, categories: Sequence[str], spec: str, label: str) -> None:
    stride = -(-len(categories) // 13)
    shown = list(categories[::stride])
    names = [textwrap.fill(name, max(9, 100 // len(shown)), break_long_words=False) for name in shown]
    axes.set_xticks(range(0, len(categories), stride), names)
    kind = split_format(spec)[0].replace("money", "number")

    def tick_label(value: float, _: float) -> str:
        """With enough decimals to tell the ticks apart. They are not final until the chart is laid out."""
        gap = float(np.diff(axes.get_yticks())[0]) * (100 if kind == "percent" else 1)
        decimals = next((digits for digits in range(6) if abs(round(gap, digits) - gap) < gap * 1e-6), 6)
        return show(value, f"{kind}{decimals}")

    axes.yaxis.set_major_formatter(tick_label)
    axes.set_xlabel(label)
    axes.tick_params(length=0, pad=4)
    axes.grid(axis="y", color=theme.RULE, linewidth=0.5)
