// Draws a Bokeh document from the model's snapshot, then follows numbered patches.
const DRAG_INTERVAL_MS = 50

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

// The charts' titles and axes, for those who cannot see them.
function described(doc) {
  const words = [...doc.all_models].flatMap((model) => [model.title?.text, model.axis_label])
  const said = new Set(words.filter((each) => each && typeof each === "string"))
  return ["Chart", ...said].join(". ").replaceAll("\u2060", "")
}

function cutUp(bytes, sizes) {
  let end = bytes?.byteOffset ?? 0
  const whole = bytes?.buffer ?? new ArrayBuffer(0)
  return new Map(sizes.map(([id, size]) => [id, whole.slice(end, (end += size))]))
}

function render({ model, el }) {
  el.classList.add("stv-pane")

  let revision
  let queue = shared.bokeh
  const inTurn = (task) => (queue = queue.then(task).catch(reportError))

  async function rebuild() {
    if (!model.get("_snapshot")) return
    const snapshot = themed(model.get("_snapshot"), el)
    const doc = await showDocument(el, snapshot.document)
    streamline(el.stvViews)
    el.role = "img"
    el.ariaLabel = described(doc)
    doc.stvReport = pointerReporter(model)
    revision = snapshot.revision
  }

  const askIfStale = () => model.send({ kind: "showing", revision: revision ?? -1 })
  let rebuildsOwed = 0
  function onSnapshot() {
    el.ariaBusy = ++rebuildsOwed > 0
    inTurn(rebuild)
    inTurn(() => (el.ariaBusy = --rebuildsOwed > 0))
  }
  const onPatch = (message, buffers) =>
    inTurn(() => {
      if (!el.stvDocument || message.revision <= revision) return
      if (message.revision > revision + 1) return askIfStale()
      const doc = el.stvDocument
      const arrays = cutUp(buffers?.[0], message.sizes)
      withSliding(doc, () => doc.apply_json_patch(themed(message.patch, el), arrays))
      revision = message.revision
      if (/"attr": ?"(text|axis_label)"/.test(message.patch)) el.ariaLabel = described(doc)
    })
  model.on("change:_snapshot", onSnapshot)
  model.on("msg:custom", onPatch)
  onSnapshot()
  inTurn(askIfStale)

  const themeWatcher = onLookChange(() => model.send({ kind: "showing", revision: -1 }))

  return () => {
    themeWatcher.disconnect()
    model.off("change:_snapshot", onSnapshot)
    model.off("msg:custom", onPatch)
    inTurn(() => showDocument(el, null))
  }
}
