// Draws a Bokeh document from the model's snapshot, then follows numbered patches.
const DRAG_INTERVAL_MS = 50

function themed(json, model, el) {
  const style = getComputedStyle(el.isConnected ? el : document.body)
  const probe = document.createElement("canvas").getContext("2d")
  for (const [colour, variable] of Object.entries(model.get("_theme"))) {
    probe.fillStyle = colour
    probe.fillStyle = style.getPropertyValue(variable).trim() || colour
    json = json.replaceAll(`"${colour}"`, `"${probe.fillStyle}"`)
  }
  return JSON.parse(json)
}

function pointerReporter(model) {
  let waiting = null
  return (event) => {
    if (event.phase !== "move") {
      waiting = null
      return model.send(event)
    }
    if (!waiting) {
      setTimeout(() => {
        if (waiting) model.send(waiting)
        waiting = null
      }, DRAG_INTERVAL_MS)
    }
    waiting = event
  }
}

function render({ model, el }) {
  const shared = (globalThis.stvlab ??= {})
  shared.bokeh ??= new Promise((resolve) => (shared.provide = resolve))
  el.classList.add("stv-pane")

  let Bokeh, doc, views, revision
  let queue = shared.bokeh.then((loaded) => (Bokeh = loaded))
  const inTurn = (task) => (queue = queue.then(task).catch(reportError))

  function clear() {
    if (!doc) return
    views.clear()
    Bokeh.documents.splice(Bokeh.documents.indexOf(doc), 1)
    doc = el.stvDocument = null
  }

  async function rebuild() {
    if (!model.get("_snapshot")) return
    const snapshot = themed(model.get("_snapshot"), model, el)
    el.style.minHeight = `${el.offsetHeight}px`
    clear()
    const fresh = Bokeh.require("document").Document.from_json(snapshot.document)
    fresh.stvReport = pointerReporter(model)
    views = await Bokeh.embed.add_document_standalone(fresh, el)
    el.style.minHeight = ""
    doc = el.stvDocument = fresh
    revision = snapshot.revision
  }

  const askIfStale = () => model.send({ kind: "showing", revision: revision ?? -1 })
  const onSnapshot = () => inTurn(rebuild)
  const onPatch = (message) =>
    inTurn(() => {
      if (!doc || message.revision <= revision) return
      if (message.revision > revision + 1) return askIfStale()
      doc.apply_json_patch(themed(message.patch, model, el))
      revision = message.revision
    })
  model.on("change:_snapshot", onSnapshot)
  model.on("msg:custom", onPatch)
  inTurn(rebuild)
  inTurn(askIfStale)

  // The theme's stylesheet arrives a moment after its name changes.
  const themeWatcher = new MutationObserver(() =>
    setTimeout(() => model.send({ kind: "showing", revision: -1 }), 400),
  )
  themeWatcher.observe(document.body, { attributeFilter: ["data-jp-theme-name"] })

  return () => {
    themeWatcher.disconnect()
    model.off("change:_snapshot", onSnapshot)
    model.off("msg:custom", onPatch)
    inTurn(clear)
  }
}
