
// Plays the frames that replay.py recorded.
const NARROW = 700
const LEAST_WIDTH = 680

// On a narrow screen, charts that stood side by side are stacked.
function stack(node) {
  if (!node || typeof node !== "object") return node
  if (node.name === "GridBox" && node.attributes?.children) {
    node.attributes.children = node.attributes.children.map(([chart], row) => [chart, row, 0])
    node.attributes.cols = ["minmax(0, 1fr)"]
  }
  if (node.name === "Row" && node.type === "object") node.name = "Column"
  Object.values(node).forEach(stack)
  return node
}

// Names and labels need their room, so a phone lays the page out wider and scales it down. The
// words and buttons grow to match.
function fitPhone(documents) {
  const own = innerWidth
  const fixed = documents.flatMap((json) => [...json.matchAll(/"width":\s*(\d+)/g)].map((m) => +m[1]))
  const width = Math.max(LEAST_WIDTH, ...fixed) + 24
  document.querySelector("[name=viewport]").content = `width=${width}`
  const scale = document.documentElement.clientWidth / own
  if (scale > 1) document.documentElement.style.fontSize = `${14 * scale}px`
}

// In a frame of a page that allows it, take the room that is needed, and that page's colours.
function fitFrame(repaint) {
  if (!frameElement) return
  const fit = () => (frameElement.style.height = `${document.documentElement.offsetHeight + 2}px`)
  new ResizeObserver(fit).observe(document.documentElement)
  function match() {
    const outer = parent.getComputedStyle(frameElement), own = document.documentElement.style
    for (const variable of Object.values(THEME)) own.setProperty(variable, outer.getPropertyValue(variable))
  }
  match()
  onLookChange(() => (match(), repaint()), parent.document)
}

async function replay(bokeh, recording, speed, opening) {
  if (bokeh) loadBokeh(bokeh)
  const { frames, strings } = JSON.parse(await unpacked(recording))
  const [lab, play, scrubber, readout] = ["lab", "play", "scrubber", "readout"].map((id) =>
    document.getElementById(id),
  )
  const last = frames.length - 1
  const narrow = innerWidth < NARROW
  document.body.classList.toggle("narrow", narrow)
  if (narrow) fitPhone(frames[0].panes.map((pane) => strings[pane.document]))
  let wanted = 0, shown = null, drawing = false, timer = null, stale = false

  async function drawPane(el, pane) {
    el.ariaLabel = strings[pane.label]
    if (el.stvNumber !== pane.document || stale) {
      const json = themed(strings[pane.document], el)
      await showDocument(el, narrow ? stack(json) : json)
      streamline(el.stvViews)
      Object.assign(el, { stvNumber: pane.document, stvApplied: {}, stvFirst: {} })
    }
    const { stvDocument: doc, stvApplied: applied, stvFirst: first } = el
    const events = [], undone = []
    for (const key of Object.keys({ ...applied, ...pane.changes })) {
      if (applied[key] === pane.changes[key]) continue
      const [id, name] = key.split(" ")
      const model = doc.get_model_by_id(id)
      if (!(key in first)) first[key] = model[name]
      if (key in pane.changes) events.push(themed(strings[pane.changes[key]], el))
      else undone.push([model, { [name]: first[key] }])
    }
    withSliding(doc, () => {
      for (const [model, values] of undone) model.setv(values)
      doc.apply_json_patch({ events })
    })
    el.stvApplied = pane.changes
  }

  // The narration keeps the room of its longest sentence, so that the charts below stay still.
  function holdStoryHeight(outline, texts) {
    const n = texts.findIndex((el) => el.matches(".story"))
    if (n < 0) return
    const heights = frames.filter((frame) => frame.outline === outline).map((frame) => {
      texts[n].innerHTML = strings[frame.texts[n]]
      return texts[n].offsetHeight
    })
    texts[n].style.minHeight = `${Math.max(...heights)}px`
  }

  async function draw(frame) {
    const all = (selector) => [...lab.querySelectorAll(selector)]
    if (frame.outline !== frames[shown]?.outline) {
      for (const el of all("[data-pane]")) await showDocument(el, null)
      lab.innerHTML = strings[frame.outline]
      holdStoryHeight(frame.outline, all("[data-text]"))
    }
    all("[data-text]").forEach((el, n) => {
      if (el.stvNumber !== frame.texts[n]) el.innerHTML = strings[(el.stvNumber = frame.texts[n])]
    })
    await Promise.all(all("[data-pane]").map((el, n) => drawPane(el, frame.panes[n])))
    readout.textContent = scrubber.ariaValueText = strings[frame.readout]
  }

  // However fast the scrubber moves, only the latest place is drawn.
  async function seek(position) {
    scrubber.value = wanted = Math.max(0, Math.min(position, last))
    if (drawing) return
    drawing = true
    try {
      while (shown !== wanted || stale) {
        const target = wanted
        await draw(frames[target])
        lab.dataset.frame = shown = target
        stale = false
      }
    } finally {
      drawing = false
    }
  }

  function pause() {
    clearInterval(timer)
    timer = null
    play.textContent = "Play"
  }

  function toggle() {
    if (timer) return pause()
    seek(wanted === last ? 0 : wanted + 1)
    play.textContent = "Pause"
    timer = setInterval(() => {
      if (!drawing) seek(wanted + 1)
      if (wanted === last) pause()
    }, 1000 / speed)
  }

  function jump(position) {
    pause()
    seek(position)
  }

  play.onclick = toggle
  document.getElementById("back").onclick = () => jump(wanted - 1)
  document.getElementById("step").onclick = () => jump(wanted + 1)
  scrubber.max = last
  scrubber.oninput = () => jump(scrubber.valueAsNumber)
  document.onkeydown = ({ key, target }) => {
    const move = { ArrowLeft: -1, ArrowRight: 1 }[key]
    if (move && target !== scrubber) jump(wanted + move)
  }
  function repaint() {
    stale = true
    seek(wanted)
  }
  matchMedia("(prefers-color-scheme: dark)").onchange = repaint
  fitFrame(repaint)
  document.getElementById("player").hidden = last === 0
  await seek(opening)
}
