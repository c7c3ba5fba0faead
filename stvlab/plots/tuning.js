// What BokehJS does, mostly for every frame, that these charts do not need. Each of these reaches
// into Bokeh's insides, so one that no longer fits is skipped, and the charts still draw.
const MAX_WIDTHS_KEPT = 20000

const TUNINGS = [
  // It takes a button held still for 0.3 s as a "press", which is then neither a tap nor a drag.
  (need) => (need("core/ui_gestures").UIGestures.prototype._start_timeout = () => {}),

  // It asks the page's CSS about every colour and font. The charts hold their theme themselves.
  (need) => (need("core/visuals/visual").VisualProperties.prototype._get_css_value = () => ""),

  // It rewrites a stylesheet for each renderer, and the browser then restyles the page.
  (need) => {
    const sheet = need("core/dom").InlineStyleSheet.prototype, update = sheet._update
    sheet._update = function (css) {
      if (css !== this.css) update.call(this, css)
    }
  },

  // It asks for the chart's font size at every axis, which makes the browser restyle at once.
  (need) => {
    const plot = need("models/plots/plot_canvas").PlotView.prototype
    const size = Object.getOwnPropertyDescriptor(plot, "base_font_size").get
    Object.defineProperty(plot, "base_font_size", {
      get() {
        return (this.stvFontSize ??= size.call(this))
      },
    })
  },

  // It measures each label several times, and outlines it even in a transparent colour.
  (need) => {
    const graphics = need("core/graphics"), { text_width } = graphics, widths = new Map()
    graphics.text_width = (text, font) => {
      const key = `${font}\n${text}`
      if (widths.size > MAX_WIDTHS_KEPT) widths.clear()
      if (!widths.has(key)) widths.set(key, text_width(text, font))
      return widths.get(key)
    }
    const box = graphics.TextBox.prototype, { paint } = box, nothing = () => {}
    box.paint = function (ctx) {
      const clear = /^transparent$|^rgba?\(.*[,/] ?0\)$/.test(this.outline_color)
      if (clear) ctx.strokeText = nothing
      try {
        paint.call(this, ctx)
      } finally {
        if (clear) delete ctx.strokeText
      }
    }
  },
]

function tune(Bokeh) {
  for (const tuning of TUNINGS) {
    try {
      tuning(Bokeh.require)
    } catch (error) {
      console.warn("stvlab: a tuning does not fit this BokehJS.", error)
    }
  }
}

// Bokeh keeps four more copies of each glyph up to date, for selecting, muting and panning.
// A lab does none of those, so its copies paint as the glyph itself does. Nor does it hang any
// HTML on a glyph, whose empty element Bokeh would otherwise move at every frame.
function streamline(views) {
  const nothing = () => {}
  for (const view of views.all_views()) {
    if (!view.decimated_glyph) continue
    view.update_position = nothing
    for (const kind of ["decimated", "selection", "nonselection", "muted"]) {
      const spare = view[`${kind}_glyph`] ?? {}
      for (const step of ["set_data", "set_visuals", "after_visuals", "map_data"]) spare[step] = nothing
      spare.paint = (...what) => view.glyph.paint(...what)
    }
  }
}
