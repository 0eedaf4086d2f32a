"""Drawing a report's plot with matplotlib. What is drawn, and how, is decided by the report.

A plot is the dict that `Plot::to_json` writes in the crate `fairq-report`:

- `title`, and `omissions`: sentences on what is not drawn.
- `x`, `y`: each axis's `label`, `range` and `is_log`, an `anchor` at which to draw a rule, and the
  `names` of its positions 0, 1, 2 if it is an axis of names.
- `layers`: from the lowest up, each with a `mark`, a `look`, its `points`, and `intervals` as pairs
  of points. A look has a `colour`, a `marker`, `dashes`, and a `number` that tells lines apart.
- `legend`: entries with a `label`, `marks` and a `look`; and `legend_at`, its place.
- `width`, `height`, `font_size`: in points, or `None` for those of the user's style.

A label has `is_own` if the user wrote it in a `[[plot]]`.
"""

from __future__ import annotations

import textwrap
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_POINTS_PER_INCH = 72
# The mean width of a character, over the font size.
_CHARACTER = 0.6
# Names along x are turned if they have more characters than this in all.
_MAX_UPRIGHT_NAMES = 36


def draw(plot: dict[str, Any], axes: Axes | None) -> Axes:
    """Draw `plot` on `axes`, or on those of a new figure."""
    try:
        from matplotlib import pyplot
    except ImportError as error:
        raise ImportError("plot() needs matplotlib: pip install matplotlib") from error
    with pyplot.rc_context({"font.size": plot["font_size"]} if plot["font_size"] else {}):
        if axes is None:
            size = _size(plot, *pyplot.rcParams["figure.figsize"])
            _, axes = pyplot.subplots(figsize=size, layout="constrained")
        for layer in plot["layers"]:
            _add_layer(axes, layer, is_upright=plot["y"]["names"] is not None)
        _set_axes(axes, plot)
        _add_legend(axes, plot)
    return axes


def _size(plot: dict[str, Any], width: float, height: float) -> tuple[float, float]:
    """The size of `plot` in inches, where the user's style has this `width` and `height`."""
    wide = plot["width"] / _POINTS_PER_INCH if plot["width"] else width
    return wide, plot["height"] / _POINTS_PER_INCH if plot["height"] else wide * height / width


def _style(mark: str, look: dict[str, Any], is_upright: bool = False) -> dict[str, Any]:
    """The arguments of a `Line2D` that draw `mark`. Bars are upright if `is_upright`."""
    line = {"linestyle": (0, tuple(look["dashes"])) if look["dashes"] else "solid"}
    own: dict[str, dict[str, Any]] = {
        "band": {"linestyle": "solid", "linewidth": 8, "alpha": 0.2},
        "line": line | {"linewidth": 1.5},
        "thin-line": line | {"linewidth": 0.7},
        "number": {"marker": f"${look['number']}$", "markersize": 6, "markeredgewidth": 0.2},
        "rings": {"marker": "o", "markersize": 11, "markerfacecolor": "none"},
        "bars": {"marker": "|" if is_upright else "_", "markersize": 14, "markeredgewidth": 1.5},
        "hollow": {"marker": look["marker"], "markerfacecolor": "white"},
        "points": {"marker": look["marker"]},
        "crosses": {"marker": "x", "markersize": 8, "markeredgewidth": 2},
    }
    return {"color": look["colour"], "linestyle": "none", "markersize": 4} | own[mark]


def _add_layer(axes: Axes, layer: dict[str, Any], is_upright: bool) -> None:
    mark, colour = layer["mark"], layer["look"]["colour"]
    xs, ys = zip(*layer["points"], strict=True)
    for (x0, y0), (x1, y1) in layer["intervals"]:
        axes.plot([x0, x1], [y0, y1], color=colour, linewidth=0.8, marker="_" if x0 == x1 else "|")
    if mark == "band":
        axes.fill(xs, ys, color=colour, alpha=0.2, linewidth=0)
        return
    if mark == "number":
        # A disc of the background's colour keeps the line from running through the digits.
        axes.plot(xs, ys, "o", color=axes.get_facecolor(), markersize=10)
    axes.plot(xs, ys, **_style(mark, layer["look"], is_upright))


def _set_axes(axes: Axes, plot: dict[str, Any]) -> None:
    for letter, axis in (("x", axes.xaxis), ("y", axes.yaxis)):
        own = plot[letter]
        scale, label = "log" if own["is_log"] else "linear", _words(own["label"], own["is_own"])
        axes.set(**{f"{letter}scale": scale, f"{letter}label": label})
        if own["names"] is not None:
            axis.set_ticks(range(len(own["names"])), [_words(name) for name in own["names"]])
        if own["anchor"] is not None and own["range"][0] < own["anchor"] < own["range"][1]:
            rule = axes.axvline if letter == "x" else axes.axhline
            rule(own["anchor"], color="0.6", linewidth=0.6, zorder=0)
        axes.set(**{f"{letter}lim": own["range"]})
    if plot["y"]["names"] is not None:
        axes.invert_yaxis()
    if sum(map(len, plot["x"]["names"] or ())) > _MAX_UPRIGHT_NAMES:
        for tick in axes.get_xticklabels():
            tick.set(rotation=40, horizontalalignment="right", rotation_mode="anchor")
    axes.set_title(_words(plot["title"]), wrap=True)


def _add_legend(axes: Axes, plot: dict[str, Any]) -> None:
    """Add the legend, and under it or the x label what is not drawn."""
    from matplotlib.lines import Line2D

    is_upright = plot["y"]["names"] is not None
    entries, place = plot["legend"], plot["legend_at"]
    under = axes.xaxis.label
    if entries and place != "none":
        handles = [
            tuple(Line2D([], [], **_style(mark, it["look"], is_upright)) for mark in it["marks"])
            for it in entries
        ]
        labels = [_words(it["label"], it["is_own"]) for it in entries]
        legend = axes.legend(handles, labels, frameon=False, **_placement(axes, place, labels))
        under = legend if place == "below" else under
    if plot["omissions"]:
        columns = _characters(axes, "x-small")
        text = "\n".join(textwrap.fill(_words(it), columns) for it in plot["omissions"])
        look = {"size": "x-small", "horizontalalignment": "center", "verticalalignment": "top"}
        axes.annotate(text, (0.5, 0), (0, -3), xycoords=under, textcoords="offset points", **look)


def _placement(axes: Axes, place: str, labels: list[str]) -> dict[str, Any]:
    """The arguments of a legend with these `labels` that put it at `place`."""
    from matplotlib.transforms import ScaledTranslation

    if place == "right":
        return {"loc": "upper left", "bbox_to_anchor": (1.01, 1)}
    if place != "below":
        return {"loc": place}
    # The labels under the axes keep their depth in inches when the layout changes.
    inches = axes.figure.dpi_scale_trans
    labelled = axes.xaxis.get_tightbbox() or axes.bbox
    depth = (axes.bbox.y0 - labelled.y0) / axes.figure.dpi
    sample = 7  # The characters that an entry takes beside its label.
    return {
        "loc": "upper center",
        "bbox_to_anchor": (0.5, 0),
        "bbox_transform": axes.transAxes + ScaledTranslation(0, -depth, inches),
        "ncols": max(1, _characters(axes, "medium") // (max(map(len, labels)) + sample)),
    }


def _characters(axes: Axes, font_size: str) -> int:
    """About how many characters of this size fit in the width of `axes` and their labels."""
    from matplotlib.font_manager import FontProperties

    points = 1.2 * axes.bbox.width / axes.figure.dpi * _POINTS_PER_INCH
    return max(8, int(points / _CHARACTER / FontProperties(size=font_size).get_size_in_points()))


def _words(text: str, is_own: bool = False) -> str:
    """Only in a label of a plot's own is `$...$` mathematics."""
    return text if is_own else text.replace("$", r"\$")
