// Sets a page up, once: BokehJS for every pane to share, and the keyboard for the labs.
export default {
  async initialize({ model }) {
    const shared = (globalThis.stvlab ??= {})
    shared.bokeh ??= new Promise((resolve) => (shared.provide = resolve))
    if (shared.loading) return
    shared.loading = true

    // JupyterLab would take the arrow keys and Enter as notebook shortcuts.
    document.addEventListener("focusin", ({ target }) => {
      if (target.closest?.(".stv-lab")) target.setAttribute("data-lm-suppress-shortcuts", "true")
    })

    const packed = new Blob([model.get("packed")]).stream()
    const source = await new Response(packed.pipeThrough(new DecompressionStream("gzip"))).text()
    // Keep apart from any BokehJS that output_notebook() loads, which may be another version.
    const theirs = globalThis.Bokeh
    delete globalThis.Bokeh
    new Function(source).call(globalThis)
    const ours = globalThis.Bokeh
    if (theirs) globalThis.Bokeh = theirs
    else delete globalThis.Bokeh
    ours.set_log_level("warn")
    // Bokeh asks the page's CSS about every colour and font it paints, which takes a third of a
    // frame's script time. The panes set their theme in the document instead.
    ours.require("core/visuals/visual").VisualProperties.prototype._get_css_value = () => ""
    shared.provide(ours)
  },
}
