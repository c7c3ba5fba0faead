// What every page with live charts shares: one BokehJS, and charts that follow the page's look.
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

// How much larger JupyterLab's presentation mode makes things. lab.css has the same number.
const magnification = () => (document.querySelector(".jp-mod-presentationMode") ? 1.25 : 1)

// Parses a document or a patch, and suits it to the page. Each colour of THEME is swapped for the
// CSS variable that stands for it.
function themed(json, el) {
  const style = getComputedStyle(el.isConnected ? el : document.body)
  const probe = document.createElement("canvas").getContext("2d")
  for (const [colour, variable] of Object.entries(THEME)) {
    probe.fillStyle = colour
    probe.fillStyle = style.getPropertyValue(variable).trim() || colour
    json = json.replaceAll(`"${colour}"`, `"${probe.fillStyle}"`)
  }
  const parsed = JSON.parse(json)
  const look = { scale: magnification(), dark: document.body.dataset.jpThemeLight === "false" }
  if (look.scale !== 1 || look.dark) restyle(parsed, look)
  return parsed
}

// These two are also sent to BokehJS as text, to work on columns, so they use nothing outside them.
const enlarged = (size, scale) =>
  typeof size === "string" ? size.replace(/[\d.]+(?=px)/, (n) => n * scale) : size * scale
// A faint mark shows less on a dark page than on a light one.
const strengthened = (alpha) => alpha ** 0.7

const LAYOUT_PIXELS = /^((frame_|min_|max_|glyph_|label_)?(width|height)|min_border\w*|size)$/
const MARK_PIXELS = /^(size|[xy]_offset)$/

// A document leaves out any size that is Bokeh's default.
const DEFAULT_FONTS = [
  [/^Title$/, { text_font_size: "13px" }],
  [/^Legend$/, { label_text_font_size: "13px", title_text_font_size: "13px" }],
  [/Axis$/, { major_label_text_font_size: "11px", axis_label_text_font_size: "13px" }],
]

function restyle(node, look) {
  for (const [kind, fonts] of node.type === "object" ? DEFAULT_FONTS : [])
    if (kind.test(node.name)) node.attributes = { ...fonts, ...node.attributes }
  if (Array.isArray(node) && node[0] === "font") node[1] = restyled("font_size", node[1], look)
  for (const [key, value] of Object.entries(node)) {
    node[key] = restyled(key === "new" ? node.attr : key, value, look)
    if (value && typeof value === "object" && key !== "data" && node.attr !== "data")
      restyle(value, look)
  }
}

function restyled(name, value, { scale, dark }) {
  const isSpec = value?.type === "value" || value?.type === "field"
  if (dark && isSpec && /^(fill|line)_alpha$/.test(name)) return changedSpec(value, strengthened)
  if (scale === 1 || value == null) return value
  if (/font_size$/.test(name) || MARK_PIXELS.test(name))
    return isSpec ? changedSpec(value, enlarged, scale) : enlarged(value, scale)
  return typeof value === "number" && LAYOUT_PIXELS.test(name) ? Math.round(value * scale) : value
}

function changedSpec(spec, change, by) {
  if (spec.transform) return spec
  if (spec.type === "value") return { ...spec, value: change(spec.value, by) }
  const id = `stv${(shared.transforms = (shared.transforms ?? 0) + 1)}`
  const mapped = `typeof xs[0] === "string" ? Array : Float64Array`
  const attributes = { v_func: `return (${mapped}).from(xs, (x) => (${change})(x, ${by}))` }
  return { ...spec, transform: { type: "object", name: "CustomJSTransform", id, attributes } }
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

// Calls back when the theme changes, or presentation mode is turned on or off.
function onLookChange(changed, page = document) {
  let scale = magnification()
  const watcher = new MutationObserver((changes) => {
    // The theme's stylesheet arrives a moment after its name changes.
    if (changes.some(({ target }) => target === page.body)) setTimeout(changed, 400)
    else if (scale !== magnification()) changed()
    scale = magnification()
  })
  watcher.observe(page.body, { attributeFilter: ["data-jp-theme-name"] })
  const shell = document.getElementById("main")
  if (shell) watcher.observe(shell, { attributeFilter: ["class"] })
  return watcher
}
