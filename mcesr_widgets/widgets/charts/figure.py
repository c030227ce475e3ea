"""A picture's marks as bqplot's own, on a figure that a user may add to."""

from collections.abc import Hashable, Sequence
from typing import Any

import bqplot as bq
import numpy as np

from mcesr_widgets.report.charts.marks import Label, Mark, Picture, Point, Stroke
from mcesr_widgets.report.charts.plot import Margin, Plot
from mcesr_widgets.report.charts.style import PENS, css_colour
from mcesr_widgets.widgets.ui.live_text import Batchable

Traits = dict[str, Any]

# Scatter has no star or hexagon, so a Label shows one: the filled and the hollow character.
_STARS = {"star": "★☆", "four-pointed star": "✦✧", "hexagon": "⬢⬡"}
_STAR_SIZE = 2.15  # A font's size, for each root of the area that its star covers
_MOST_PADDING = 4000  # Points


class _Lines(Batchable, bq.Lines):
    pass


class _Scatter(Batchable, bq.Scatter):
    pass


class _Label(Batchable, bq.Label):
    pass


class _Scale(Batchable, bq.LinearScale):
    pass


class _LogScale(Batchable, bq.LogScale):
    pass


class _Axis(Batchable, bq.Axis):
    pass


class _Pool:
    """Marks of one kind. One that is no longer wanted is emptied, and waits for other work."""

    def __init__(self, kind: type, **fixed: Any) -> None:
        self.marks: list[bq.Mark] = []
        self._kind, self._fixed = kind, fixed
        self._shown: dict[Hashable, bq.Mark] = {}

    def show(self, wanted: dict[Hashable, Traits]) -> None:
        shown = {key: mark for key, mark in self._shown.items() if key in wanted}
        free = [mark for mark in self.marks if mark not in shown.values()]
        for key, traits in wanted.items():
            if key in shown or free:
                shown[key] = shown[key] if key in shown else free.pop(0)
                _update(shown[key], traits)
            else:
                shown[key] = self._kind(**self._fixed, **traits)
                self.marks.append(shown[key])
        for mark in free:
            _update(mark, {"x": np.array([]), "y": np.array([]), "labels": []})
        self._shown = shown


def _update(mark: bq.Mark, traits: Traits) -> None:
    if changed := [name for name, value in traits.items() if _differs(getattr(mark, name), value)]:
        with mark.hold_sync():
            for name in changed:
                setattr(mark, name, traits[name])


def _differs(old: Any, new: Any) -> bool:
    """numpy takes longer over a few values than Python does."""
    if isinstance(new, np.ndarray):
        return old.shape != new.shape or old.tobytes() != new.tobytes()
    return bool((old.tolist() if isinstance(old, np.ndarray) else old) != new)


class LiveFigure:
    """Each mark that moves costs time in the page, so lines share a mark, and so do like labels."""

    def __init__(self, *classes: str, is_log: bool) -> None:
        kinds = {"x": _Scale, "y": _LogScale if is_log else _Scale}
        self._scales = {
            axis: kind(min=1, max=2, allow_padding=False) for axis, kind in kinds.items()
        }
        self._axes = {
            "x": _Axis(scale=self._scales["x"], label_offset="35px", grid_lines="none"),
            "y": _Axis(scale=self._scales["y"], side="left", label_offset="45px"),
        }
        self.figure = bq.Figure(
            axes=list(self._axes.values()),
            scale_x=self._scales["x"],
            scale_y=self._scales["y"],
            fig_margin=Margin()._asdict(),
            padding_y=0,
            display_toolbar=False,
            _dom_classes=["mcesr-figure", *classes],
        )
        fixed = {
            "scales": self._scales,
            "enable_hover": False,
            "preserve_domain": {"x": True, "y": True},
        }
        on_top = fixed | {"apply_clip": False}
        # For a label with no opacity of its own, bqplot asks the browser to work out every style anew.
        text = on_top | {"opacities": [0.999]}
        # From the bottom up.
        self._pools = {
            "backdrop": _Pool(_Lines, fill="inside", **fixed),
            "lines": _Pool(_Lines, fill="inside", **fixed),
            "unclipped": _Pool(_Lines, fill="inside", **on_top),
            "shapes": _Pool(_Scatter, display_names=False, default_skew=0.3, **on_top),
            "stars": _Pool(_Label, align="middle", font_weight="normal", **text),
            "labels": _Pool(_Label, default_size=12, **text),
        }
        self._plot: Plot | None = None
        self._backdrop: Sequence[Stroke] = ()

    def show(self, picture: Picture | None) -> None:
        backdrop, marks = (picture.backdrop, picture.marks) if picture else ((), ())
        if picture:
            self._set_axes(picture.plot)
        if backdrop is not self._backdrop:
            self._backdrop = backdrop
            self._pools["backdrop"].show(_lines(backdrop))
        for name, wanted in _sorted_out(marks).items():
            self._pools[name].show(wanted)
        ours = [mark for pool in self._pools.values() for mark in pool.marks]
        if not set(ours) <= set(present := self.figure.marks):
            first = next((place for place, mark in enumerate(present) if mark in ours), 0)
            below = present[:first]
            above = [mark for mark in present if mark not in (*ours, *below)]
            self.figure.marks = [*below, *ours, *above]

    def _set_axes(self, plot: Plot) -> None:
        if plot == self._plot:
            return
        self._plot = plot
        self.figure.fig_margin = plot.margin._asdict()
        for name, wanted in (("x", plot.x), ("y", plot.y)):
            scale, axis = self._scales[name], self._axes[name]
            values, decimals = plot.ticks(name)
            # The format goes first: a tick that bqplot is already moving keeps the format it had.
            with axis.hold_sync():
                axis.label = wanted.label
                # The page looks them up by its own way of writing a number.
                axis.tick_labels = {
                    f"{at:.20g}" if at % 1 == 0 else repr(at): name
                    for at, name in (wanted.names or {}).items()
                }
                axis.tick_format = f".{decimals}f"
            with scale.hold_sync():
                scale.min, scale.max = map(float, wanted.span)
            axis.tick_values = values


def _sorted_out(marks: Sequence[Mark]) -> dict[str, dict[Hashable, Traits]]:
    """For each pool, the traits of the marks that it should show."""
    strokes = [each for each in marks if isinstance(each, Stroke)]
    points = [each for each in marks if isinstance(each, Point)]
    return {
        "lines": _lines([each for each in strokes if each.is_clipped]),
        "unclipped": _lines([each for each in strokes if not each.is_clipped]),
        "shapes": {each.name: _shape(each) for each in points if each.look.shape not in _STARS},
        "stars": {each.name: _star(each) for each in points if each.look.shape in _STARS},
        "labels": _labels([each for each in marks if isinstance(each, Label)]),
    }


def _lines(strokes: Sequence[Stroke]) -> dict[Hashable, Traits]:
    """Strokes share a mark, in their order, until the page would spend more on its padding."""
    runs: list[list[Stroke]] = []
    sizes: list[int] = []
    for stroke in strokes:
        if not (size := np.size(stroke.x)):
            continue
        sizes.append(size)
        if not runs or max(sizes) * len(sizes) - sum(sizes) > _MOST_PADDING:
            runs.append([])
            sizes = [size]
        runs[-1].append(stroke)
    return dict(enumerate(map(_rectangle, runs)))


def _rectangle(drawn: list[Stroke]) -> Traits:
    # bqplot needs a rectangle of at least two by two, whose rows end on a real point.
    drawn += [Stroke([0.0], [0.0], "clear")] * (2 - len(drawn))
    x, y = np.full((2, len(drawn), max(2, *(np.size(each.x) for each in drawn))), np.nan)
    for row, stroke in enumerate(drawn):
        x[row, -np.size(stroke.x) :], y[row, -np.size(stroke.y) :] = stroke.x, stroke.y
    return {
        "x": x,
        "y": y,
        "colors": [css_colour(stroke.colour) for stroke in drawn],
        "fill_colors": [css_colour(stroke.fill or "clear") for stroke in drawn],
        "fill_opacities": [PENS[stroke.fill or "clear"].opacity for stroke in drawn],
    }


def _shape(point: Point) -> Traits:
    look = point.look
    return _named(point) | {
        "names": [point.name],
        "marker": look.shape,
        "default_size": look.area,
        "colors": [css_colour(look.colour)],
        "stroke": css_colour(look.edge),
        "stroke_width": look.edge_width,
    }


def _star(point: Point) -> Traits:
    look, is_hollow = point.look, point.look.colour == "halo"
    return _named(point) | {
        "text": [_STARS[look.shape][is_hollow]],
        "default_size": round(_STAR_SIZE * look.area**0.5),
        "colors": [css_colour(look.edge if is_hollow else look.colour)],
    }


def _named(point: Point) -> Traits:
    return {"x": [point.x], "y": [point.y], "labels": [point.name]}


def _labels(labels: Sequence[Label]) -> dict[Hashable, Traits]:
    """A Label mark has one offset, alignment and weight for all of its texts."""
    alike: dict[tuple[tuple[int, int], str, bool], list[Label]] = {}
    for label in labels:
        alike.setdefault((label.offset, label.align, label.is_bold), []).append(label)
    return {
        (offset, align, is_bold): {
            "x": [each.x for each in group],
            "y": [each.y for each in group],
            "text": [each.text for each in group],
            "colors": [css_colour(each.colour) for each in group],
            "x_offset": offset[0],
            "y_offset": offset[1],
            "align": align,
            "font_weight": "bold" if is_bold else "normal",
        }
        for (offset, align, is_bold), group in alike.items()
    }
