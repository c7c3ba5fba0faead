"""What the painter knows of Bokeh, so that nothing is left out of a picture unsaid."""

from collections.abc import Iterator
from typing import Any

from bokeh import models
from bokeh.core.property.vectorization import Expr, Field, Value
from bokeh.model import Model

from stvlab.plots.labels import FITTED
from stvlab.plots.painter.glyphs import GLYPHS, MARKERS
from stvlab.plots.painter.scales import NUMERAL

_LINE = "line_color line_alpha line_width line_dash"
_PAINTED = {
    "LayoutDOM": "visible width height max_width sizing_mode",
    "Row": "children spacing",
    "Column": "children spacing",
    "GridBox": "children spacing cols",
    "Spacer": "",
    "Plot": """renderers title left right above below center x_range y_range x_scale y_scale
        extra_x_ranges extra_y_ranges frame_width frame_height frame_align
        min_border min_border_left min_border_right min_border_top min_border_bottom
        outline_line_color outline_line_alpha background_fill_color background_fill_alpha""",
    "Renderer": "visible level x_range_name y_range_name",
    "GlyphRenderer": "glyph data_source view",
    "CDSView": "filter",
    "Glyph": f"""x y x0 x1 x2 y0 y1 y2 xs ys left right top bottom width height mode
        fill_color fill_alpha {_LINE}""",
    "Scatter": "size marker angle",
    "Text": """text angle anchor x_offset y_offset text_align text_baseline text_color text_alpha
        text_font_size text_font_style background_fill_color background_fill_alpha""",
    "Axis": """ticker formatter bounds axis_label axis_label_standoff axis_label_text_color
        axis_label_text_font_size axis_label_text_font_style axis_line_color axis_line_alpha
        axis_line_width major_label_overrides major_label_orientation major_label_standoff
        major_label_text_color major_label_text_alpha major_label_text_font_size
        major_label_text_font_style major_tick_line_color major_tick_line_alpha major_tick_out""",
    "Grid": f"axis dimension ticker {_LINE.replace('line', 'grid_line')}",
    "Span": f"location dimension {_LINE}",
    "Title": "text text_color text_font_size text_font_style",
    "Legend": """items location orientation ncols margin label_text_color label_text_font_size
        background_fill_color background_fill_alpha""",
    "LegendItem": "label renderers index visible",
    "Range1d": "start end",
    "DataRange1d": "start end range_padding default_span flipped",
    "FactorRange": "factors",
    "FixedTicker": "ticks",
    "SingleIntervalTicker": "interval",
    "BasicTicker": "desired_num_ticks mantissas min_interval max_interval",
    "LogTicker": "desired_num_ticks",
    "NumeralTickFormatter": "format",
    "PrintfTickFormatter": "format",
    "LinearColorMapper": "palette low high nan_color",
    "Dodge": "value range",
    **dict.fromkeys(["AllIndices", "LinearScale", "LogScale", "CategoricalScale"], ""),
    **dict.fromkeys(["CategoricalTicker", "CategoricalTickFormatter"], ""),
    **dict.fromkeys(["BasicTickFormatter", "LogTickFormatter"], ""),
}
# These only answer the pointer, or are niceties that a picture does without.
_NOT_PAINTED = """name tags toolbar toolbar_location js_property_callbacks js_event_callbacks
    subscribed_events selection_glyph nonselection_glyph muted_glyph hover_glyph click_policy
    hatch_color hatch_alpha text_font axis_label_text_font major_label_text_font label_text_font
    border_fill_color border_line_color border_radius padding spacing line_join line_cap
    minor_tick_line_color major_tick_in num_minor_ticks minor_ticks css_classes min_interval
    max_interval bounds reset_start reset_end"""
_BASES = {"LayoutDOM", "Renderer", "Glyph"}


def unpainted(layout: Model) -> list[str]:
    """Each model, or property that is not at its default, which a picture would leave out."""
    return sorted(set(_unknown(layout, set())))


def _unknown(model: Model, seen: set[Model]) -> Iterator[str]:
    seen.add(model)
    kind, lineage = type(model).__name__, {cls.__name__ for cls in type(model).__mro__}
    if isinstance(model, models.ColumnDataSource) or FITTED in model.tags:
        return
    if kind not in GLYPHS and not lineage & (_PAINTED.keys() - _BASES):
        yield kind
        return
    painted = {word for name in lineage for word in _PAINTED.get(name, "").split()}
    for name, value in model.properties_with_values(include_defaults=False).items():
        if name in painted and _understood(model, name, value):
            for part in _models_in(value):
                if part not in seen:
                    yield from _unknown(part, seen)
        elif name not in _NOT_PAINTED.split() and not _at_default(model, name):
            yield f"{kind}.{name}"


def _understood(model: Model, name: str, value: Any) -> bool:
    """Whether a property that the painter reads has a value that it can follow."""
    match model, name, value:
        case _, _, Expr() | Field(units="screen") | Value(units="screen") if name != "size":
            return False
        case _, "angle", Field(units="deg" | "grad" | "turn") | Value(
            units="deg" | "grad" | "turn"
        ):
            return False
        case models.Scatter(), "marker", Value(value=marker):
            return marker in MARKERS
        case models.NumeralTickFormatter(), "format", _:
            return bool(NUMERAL.match(value))
        case models.FactorRange(), "factors", _:
            return all(isinstance(factor, str) for factor in value)
        case models.LegendItem(), "label", Field():
            return False
        case models.Plot(), "left" | "right" | "above" | "below", _:
            return not any(isinstance(each, models.Title) for each in value)
    return True


def _at_default(model: Model, name: str) -> bool:
    descriptor, value = model.lookup(name), getattr(model, name)
    default = descriptor.instance_default(model)
    if isinstance(value, Model):
        return type(value) is type(default) and not value.properties_with_values(
            include_defaults=False
        )
    return bool(descriptor.property.matches(value, default))


def _models_in(value: Any) -> Iterator[Model]:
    if isinstance(value, Model):
        yield value
    elif isinstance(value, Field | Value):
        yield from _models_in(value.transform)
    elif isinstance(value, list | tuple | dict):
        for item in value.values() if isinstance(value, dict) else value:
            yield from _models_in(item)
