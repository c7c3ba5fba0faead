// What every page with live charts shares: one BokehJS, and colours that follow the theme.
const shared = (globalThis.stvlab ??= {})
shared.bokeh ??= new Promise((resolve) => (shared.provide = resolve))

// Gzipped text, as bytes or in base 64.
function unpacked(packed) {
  const bytes =
    typeof packed === "string" ? Uint8Array.from(atob(packed), (c) => c.charCodeAt(0)) : packed
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"))
  return new Response(stream).text()
}

async function loadBokeh(packed) {
  if (shared.loading) return
  shared.loading = true
  const source = await unpacked(packed)
  // Keep apart from any BokehJS that output_notebook() loads, which may be another version.
  const theirs = globalThis.Bokeh
  delete globalThis.Bokeh
  new Function(source).call(globalThis)
  const ours = globalThis.Bokeh
  if (theirs) globalThis.Bokeh = theirs
  else delete globalThis.Bokeh
  ours.set_log_level("warn")
  // Bokeh asks the page's CSS about every colour and font it paints, which takes a third of a
  // frame's script time. The charts set their theme in the document instead.
  ours.require("core/visuals/visual").VisualProperties.prototype._get_css_value = () => ""
  shared.provide(ours)
}

// Parses JSON, with each colour of THEME swapped for the CSS variable that stands for it.
function themed(json, el) {
  const style = getComputedStyle(el.isConnected ? el : document.body)
  const probe = document.createElement("canvas").getContext("2d")
  for (const [colour, variable] of Object.entries(THEME)) {
    probe.fillStyle = colour
    probe.fillStyle = style.getPropertyValue(variable).trim() || colour
    json = json.replaceAll(`"${colour}"`, `"${probe.fillStyle}"`)
  }
  return JSON.parse(json)
}

// Draws a document in an element, in place of any that it held. With no document, it empties it.
async function showDocument(el, json) {
  const Bokeh = await shared.bokeh
  el.style.minHeight = `${el.offsetHeight}px`
  if (el.stvDocument) {
    el.stvViews.clear()
    Bokeh.documents.splice(Bokeh.documents.indexOf(el.stvDocument), 1)
    el.stvDocument = null
  }
  if (json) {
    const doc = Bokeh.require("document").Document.from_json(json)
    el.stvViews = await Bokeh.embed.add_document_standalone(doc, el)
    el.stvDocument = doc
  }
  el.style.minHeight = ""
  return el.stvDocument
}

function onThemeChange(changed) {
  // The theme's stylesheet arrives a moment after its name changes.
  const watcher = new MutationObserver(() => setTimeout(changed, 400))
  watcher.observe(document.body, { attributeFilter: ["data-jp-theme-name"] })
  return watcher
}
