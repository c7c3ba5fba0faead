"""One Bokeh figure as matplotlib axes: its frame, axes, grids, title and legends."""

import math
from collections.abc import Sequence
from typing import Any

from bokeh import models
from bokeh.core.property.vectorization import Value
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.legend import Legend
from matplotlib.patches import Rectangle
from matplotlib.ticker import FixedLocator, FuncFormatter, NullLocator
from matplotlib.transforms import Affine2D, Transform, blended_transform_factory

from stvlab.core.jobs import stop_if_cancelled
from stvlab.plots.painter.glyphs import GLYPHS, Glyphs
from stvlab.plots.painter.layout import Box
from stvlab.plots.painter.pen import Pen, pixels, printable, rgba, width_of
from stvlab.plots.painter.scales import Scale

_SIDES = {"left": "left", "right": "right", "above": "top", "below": "bottom"}
_LEVELS = {"image": 0.1, "underlay": 0.2, "glyph": 1, "guide": 2, "annotation": 3, "overlay": 4}
_LINE = 1.2  # of the font's size
_SWATCH = 20


class _Guide:
    """An axis with its ticks and labels, and the room that it needs beside the frame."""

    def __init__(self, axis: models.Axis, side: str, scale: Scale) -> None:
        self.axis, self.side, self.scale = axis, side, scale
        self.upright = side in ("left", "right")
        self.ticks = scale.ticks(axis.ticker, *scale.bounds(axis))
        self.labels = scale.labels(axis, self.ticks)
        self.size = pixels(axis.major_label_text_font_size)
        turn = axis.major_label_orientation
        self.angle = {"horizontal": 0, "vertical": math.pi / 2}.get(turn, turn)
        self.widths = [width_of(label, self.size) for label in self.labels]
        lines = max((label.count("\n") + 1 for label in self.labels), default=0)
        sine, cosine = abs(math.sin(self.angle)), abs(math.cos(self.angle))
        along, across = (cosine, sine) if self.upright else (sine, cosine)
        reach = along * max(self.widths, default=0) + across * lines * _LINE * self.size
        self.inner = axis.major_tick_out + axis.major_label_standoff + reach
        self.title = printable(axis.axis_label or "")
        self.title_size = pixels(axis.axis_label_text_font_size)
        title = axis.axis_label_standoff + _LINE * self.title_size if self.title else 0
        self.depth = self.inner + title


class Panel:
    """``borders`` holds the pixels between the chart's box and its frame, on each side."""

    def __init__(self, chart: models.Plot, box: Box, pen: Pen) -> None:
        self.chart, self.box, self._pen = chart, box, pen
        self._scales = [
            {"default": Scale(limits, isinstance(scale, models.LogScale))}
            | {name: Scale(other) for name, other in extra.items()}
            for limits, scale, extra in (
                (chart.x_range, chart.x_scale, chart.extra_x_ranges),
                (chart.y_range, chart.y_scale, chart.extra_y_ranges),
            )
        ]
        every = (
            Glyphs(each, self._scale(each, 0), self._scale(each, 1))
            for each in chart.renderers
            if each.visible and type(getattr(each, "glyph", None)).__name__ in GLYPHS
        )
        self._glyphs = {glyphs.renderer: glyphs for glyphs in every if glyphs.rows}
        for dimension, scales in enumerate(self._scales):
            for scale in scales.values():
                if isinstance(scale.limits, models.DataRange1d):
                    own = (g for g in self._glyphs.values() if g.scales[dimension] is scale)
                    scale.cover([values for g in own for values in g.extent(dimension)])
        self._guides = [
            _Guide(axis, side, self._scale(axis, int(side in ("left", "right"))))
            for place, side in _SIDES.items()
            for axis in getattr(chart, place)
            if isinstance(axis, models.Axis) and axis.visible
        ]
        self._title = printable(chart.title.text) if chart.title and chart.title.visible else ""
        self.borders = {side: self._border(place, side) for place, side in _SIDES.items()}
        self._make_room_for_end_labels()

    def paint(self, across: float, down: float) -> None:
        """Add the chart to a figure of so many pixels."""
        box, borders, chart = self.box, self.borders, self.chart
        width = max(box.width - borders["left"] - borders["right"], 20)
        height = max(box.height - borders["top"] - borders["bottom"], 20)
        self._frame = chart.frame_width or width, chart.frame_height or height
        left, bottom = box.left + borders["left"], box.top + borders["top"] + self._frame[1]
        self._place = (
            left / across,
            1 - bottom / down,
            self._frame[0] / across,
            self._frame[1] / down,
        )
        axes = self._new_axes(*(scales["default"] for scales in self._scales))
        self._paint_guides(axes)
        for order, glyphs in enumerate(self._glyphs.values()):
            stop_if_cancelled()
            transform = self._transform(axes, glyphs.scales)
            for artist in glyphs.paint(axes, transform, self._pen, self._frame[0]):
                artist.set(zorder=_LEVELS[glyphs.renderer.level] + order / 1e4, clip_on=True)
                artist.set_clip_box(axes.bbox)
        for place in ("center", *_SIDES):
            for model in (each for each in getattr(chart, place) if each.visible):
                if isinstance(model, models.Grid):
                    self._paint_grid(axes, model)
                elif isinstance(model, models.Span) and model.location is not None:
                    self._rule(axes, model, int(model.dimension == "width"), [model.location], "")
                elif isinstance(model, models.Legend):
                    self._paint_legend(axes, model, place)
        fill = rgba(chart.background_fill_color, chart.background_fill_alpha)
        edge = rgba(chart.outline_line_color, chart.outline_line_alpha)
        if fill[3] or edge[3]:
            style = {"facecolor": fill, "edgecolor": edge, "linewidth": self._pen.points(1)}
            frame = Rectangle((0, 0), 1, 1, transform=axes.transAxes, zorder=0, **style)
            axes.add_artist(frame).set_clip_on(False)
        if self._title:
            self._paint_title(axes)

    def _scale(self, model: Any, dimension: int) -> Scale:
        return self._scales[dimension][getattr(model, f"{'xy'[dimension]}_range_name")]

    def _depth(self, side: str) -> float:
        return float(sum(guide.depth for guide in self._guides if guide.side == side))

    def _border(self, place: str, side: str) -> float:
        needed = self._depth(side)
        for legend in getattr(self.chart, place):
            if isinstance(legend, models.Legend) and (labels := self._entries(legend)):
                size, lying = pixels(legend.label_text_font_size), legend.orientation != "vertical"
                if side in ("left", "right"):
                    needed += _SWATCH + 30 + max(width_of(label, size) for label, _ in labels)
                else:
                    needed += 12 + (size + 6) * (1 if lying else len(labels))
        if side == "top" and self._title:
            needed += _LINE * pixels(self.chart.title.text_font_size) + 10
        least = getattr(self.chart, f"min_border_{side}")
        return max(needed, (self.chart.min_border or 0) if least is None else least)

    def _make_room_for_end_labels(self) -> None:
        """A page cuts off a label that overhangs its chart, and a picture for print must not."""
        frame = self.box.width - self.borders["left"] - self.borders["right"]
        for guide in (each for each in self._guides if not each.upright and each.ticks):
            for share, width in zip(guide.scale.shares(guide.ticks), guide.widths, strict=True):
                behind, ahead = (
                    (width * math.cos(guide.angle), 0) if guide.angle else [width / 2] * 2
                )
                for side, overhang in (
                    ("left", behind - share * frame),
                    ("right", ahead - (1 - share) * frame),
                ):
                    self.borders[side] = max(self.borders[side], overhang)

    def _new_axes(self, x: Scale, y: Scale) -> Axes:
        axes = self._pen.figure.add_axes(self._place, facecolor="none", axisbelow=False)
        axes.set(xscale="log" if x.log else "linear", yscale="log" if y.log else "linear")
        axes.set(xlim=(x.start, x.end), ylim=(y.start, y.end))
        axes.spines[:].set_visible(False)
        for axis in (axes.xaxis, axes.yaxis):
            axis.set(major_locator=NullLocator(), minor_locator=NullLocator())
        axes.grid(False)
        return axes

    def _transform(self, axes: Axes, scales: Sequence[Scale]) -> Transform:
        """From data to the figure. Extra ranges are laid straight onto the frame."""
        parts = [
            axes.transData
            if scale is own["default"]
            else Affine2D()
            .translate(-scale.start, -scale.start)
            .scale(1 / (scale.end - scale.start))
            + axes.transAxes
            for scale, own in zip(scales, self._scales, strict=True)
        ]
        return parts[0] if parts[0] is parts[1] else blended_transform_factory(*parts)

    def _paint_guides(self, main: Axes) -> None:
        defaults = [scales["default"] for scales in self._scales]
        offsets, taken = dict.fromkeys(_SIDES.values(), 0.0), set()
        for guide in self._guides:
            axes, dimension = main, int(guide.upright)
            if dimension in taken or guide.scale is not defaults[dimension]:
                axes = self._new_axes(
                    *(guide.scale if d == dimension else defaults[d] for d in (0, 1))
                )
            else:
                taken.add(dimension)
            self._paint_guide(axes, guide, offsets[guide.side])
            offsets[guide.side] += guide.depth

    def _paint_guide(self, axes: Axes, guide: _Guide, offset: float) -> None:
        model, side, pen = guide.axis, guide.side, self._pen
        axis: Any = axes.yaxis if guide.upright else axes.xaxis
        spine = axes.spines[side]
        if offset:
            spine.set_position(("outward", pen.points(offset)))
        line = rgba(model.axis_line_color, model.axis_line_alpha)
        spine.set(visible=True, edgecolor=line, linewidth=pen.points(model.axis_line_width))
        spine.set_bounds(*guide.scale.bounds(model))
        axis.set_ticks_position(side)
        marks = rgba(model.major_tick_line_color, model.major_tick_line_alpha)
        axis.set_tick_params(
            direction="out", length=pen.points(model.major_tick_out), width=pen.points(1),
            pad=pen.points(model.major_label_standoff), color=marks,
            labelcolor=rgba(model.major_label_text_color, model.major_label_text_alpha),
        )  # fmt: skip
        labels = dict(zip(guide.ticks, guide.labels, strict=True))
        axis.set_major_locator(FixedLocator(guide.ticks))
        axis.set_major_formatter(FuncFormatter(lambda tick, _: labels.get(tick, f"{tick:g}")))
        slant: dict[str, Any] = {"rotation": math.degrees(guide.angle)}
        if guide.angle and not guide.upright:
            slant |= {"ha": "right" if guide.angle > 0 else "left", "rotation_mode": "anchor"}
            slant["va"] = "center" if abs(guide.angle) > 1.2 else "top"
        for tick, label in zip(axis.get_major_ticks(len(labels)), labels.values(), strict=True):
            text = tick.label1 if side in ("left", "bottom") else tick.label2
            text.set_text(label)
            text.update(pen.font(label, guide.size, model.major_label_text_font_style) | slant)
        if guide.title:
            self._paint_axis_label(axis, guide, offset)

    def _paint_axis_label(self, axis: Any, guide: _Guide, offset: float) -> None:
        model, (width, height), box = guide.axis, self._frame, self.box
        length, whole, before = (width, box.width, self.borders["left"])
        if guide.upright:
            length, whole, before = height, box.height, self.borders["bottom"]
        size = _shrunk(guide.title, guide.title_size, whole)
        half = width_of(guide.title, size) / 2
        along = (min(max(before + length / 2, half), whole - half) - before) / length
        out = (offset + guide.inner + model.axis_label_standoff) / (
            width if guide.upright else height
        )
        out = -out if guide.side in ("left", "bottom") else 1 + out
        axis.set_label_position(guide.side)
        axis.set_label_coords(*((out, along) if guide.upright else (along, out)))
        font = self._pen.font(guide.title, size, model.axis_label_text_font_style)
        axis.set_label_text(guide.title, color=rgba(model.axis_label_text_color), **font)

    def _paint_title(self, axes: Axes) -> None:
        title, left = self.chart.title, self.borders["left"]
        style = title.text_font_style
        size = _shrunk(self._title, pixels(title.text_font_size), self.box.width, style)
        overhang = min(max(left + width_of(self._title, size, style) - self.box.width, 0), left)
        axes.set_title(
            self._title, loc="left", x=-overhang / self._frame[0], y=1,
            pad=self._pen.points(self.borders["top"] - size - 5), color=rgba(title.text_color),
            **self._pen.font(self._title, size, style),
        )  # fmt: skip

    def _paint_grid(self, axes: Axes, grid: models.Grid) -> None:
        axis, scale = grid.axis, self._scale(grid, grid.dimension)
        if axis is not None and grid.grid_line_color is not None:
            ticks = scale.ticks(grid.ticker or axis.ticker, *scale.bounds(axis))
            self._rule(axes, grid, grid.dimension, ticks, "grid_")

    def _rule(
        self, axes: Axes, model: Any, dimension: int, places: Sequence[float], prefix: str
    ) -> None:
        """Lines right across the frame."""
        colour, alpha, width, dash = (
            getattr(model, f"{prefix}line_{name}") for name in ("color", "alpha", "width", "dash")
        )
        order = -1 if dimension else 1
        shares = self._scale(model, dimension).shares(places)
        lines = LineCollection(
            [[(share, 0)[::order], (share, 1)[::order]] for share in shares],
            colors=[rgba(colour, alpha)], linewidths=self._pen.points(width),
            linestyles=self._pen.dashes(dash, width), transform=axes.transAxes,
            zorder=_LEVELS[model.level],
        )  # fmt: skip
        axes.add_collection(lines, autolim=False)

    def _entries(self, legend: models.Legend) -> list[tuple[str, tuple[Any, ...]]]:
        entries = []
        for item in (item for item in legend.items if item.visible and legend.visible):
            label = item.label.value if isinstance(item.label, Value) else item.label
            drawn = [self._glyphs[each] for each in item.renderers if each in self._glyphs]
            swatches = tuple(g.swatch(min(item.index or 0, g.rows - 1), self._pen) for g in drawn)
            if swatches:
                entries.append((printable(label), swatches))
        return entries

    def _paint_legend(self, axes: Axes, legend: models.Legend, place: str) -> None:
        if not (entries := self._entries(legend)):
            return
        labels, handles = zip(*entries, strict=True)
        size, (width, height) = pixels(legend.label_text_font_size), self._frame
        where: Any = legend.location.replace("_", " ")
        where = where.replace("top", "upper").replace("bottom", "lower")
        beyond = self._depth(_SIDES.get(place, ""))
        where, anchor = {
            "right": ("center left", (1 + beyond / width, 0.5)),
            "left": ("center right", (-beyond / width, 0.5)),
            "above": ("lower center", (0.5, 1 + beyond / height)),
            "below": ("upper center", (0.5, -beyond / height)),
        }.get(place, (where, None))
        lying = legend.orientation == "horizontal"
        drawn = Legend(
            axes, handles, [" "] * len(labels), loc=where, bbox_to_anchor=anchor,
            ncols=len(labels) if lying else 1 if legend.ncols == "auto" else legend.ncols,
            prop=self._pen.font("", size)["fontproperties"], handlelength=_SWATCH / size,
            handleheight=1, handletextpad=0.4, columnspacing=1, labelspacing=0.5,
            borderaxespad=legend.margin / size if place == "center" else 0.3, borderpad=0.3,
            facecolor=rgba(legend.background_fill_color), framealpha=legend.background_fill_alpha,
            edgecolor="none", fancybox=False,
        )  # fmt: skip
        for text, label in zip(drawn.get_texts(), labels, strict=True):
            text.set(text=label, color=rgba(legend.label_text_color), **self._pen.font(label, size))
        if axes.legend_ is None:
            axes.legend_ = drawn
        else:
            axes.add_artist(drawn).set_clip_on(False)


def align_frames(panels: Sequence[Panel]) -> None:
    """Charts in one row share their top and bottom borders, and those in a column their sides."""
    aligned = [panel for panel in panels if panel.chart.frame_align]
    for sides, start in ((("left", "right"), 0), (("top", "bottom"), 1)):
        for panel in aligned:
            peers = [other for other in aligned if other.box[start::2] == panel.box[start::2]]
            for side in sides:
                panel.borders[side] = max(other.borders[side] for other in peers)


def _shrunk(text: str, size: float, room: float, style: str = "normal") -> float:
    """The font size at which a line fits."""
    return size * min(1, room / (width_of(text, size, style) or 1))
