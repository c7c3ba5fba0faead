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
  tune(ours)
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

// Makes a change to a document. The columns named by canvas.sliding then move there gradually.
function withSliding(doc, change) {
  const still = matchMedia("(prefers-reduced-motion: reduce)").matches
  const sources = still ? [] : [...doc.all_models].filter((model) => model.tags[0] === "sliding")
  const before = sources.map((source) => source.data)
  change()
  sources.forEach((source, n) => source.data !== before[n] && slide(source, before[n]))
}

function slide(source, old) {
  const target = source.data, began = performance.now()
  // A slide takes no longer than the gap between changes, so that fast play does not lag.
  const duration = Math.max(80, Math.min(650, began - (source.stvChanged ?? -Infinity)))
  source.stvChanged = began
  const rows = new Map(Array.from(old.key, (key, row) => [key, row]))
  const starts = source.tags.slice(1).map((name) => [
    name,
    Array.from(target.key, (key, row) =>
      rows.has(key) ? old[name][rows.get(key)] : (target[`${name}_from`] ?? target[name])[row],
    ),
  ])
  let shown = target
  function frame() {
    if (source.data !== shown || !source.document) return
    const time = Math.min((performance.now() - began) / duration, 1)
    const eased = time * time * (3 - 2 * time), data = { ...target }
    if (time < 1) {
      for (const [name, start] of starts) {
        data[name] = start.map((from, row) => from + eased * (target[name][row] - from))
      }
      requestAnimationFrame(frame)
    }
    source.setv({ data }, { sync: false, check_eq: false })
    shown = source.data
  }
  frame()
}

function onThemeChange(changed, page = document) {
  // The theme's stylesheet arrives a moment after its name changes.
  const watcher = new MutationObserver(() => setTimeout(changed, 400))
  watcher.observe(page.body, { attributeFilter: ["data-jp-theme-name"] })
  return watcher
}
