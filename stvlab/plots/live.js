// Swaps a plot's picture for the live chart, if BokehJS ever reaches the page.
async function goLive(figure, packed, runtime, version) {
  try {
    // Only a kernel's first plot brings BokehJS, and its cell may be run again before a reload.
    if (runtime) sessionStorage.setItem(version, runtime)
    else runtime = sessionStorage.getItem(version)
  } catch {}
  if (runtime) loadBokeh(runtime)
  await shared.bokeh
  const json = await unpacked(packed)
  const pane = figure.querySelector(".stv-pane") ?? document.createElement("div")
  pane.className = "stv-pane"
  pane.role = "img"
  pane.ariaLabel = figure.querySelector("img").alt
  pane.style.cssText = "width: 100%; overflow-x: auto"
  figure.prepend(pane)
  await showDocument(pane, themed(json, pane))
  for (const still of figure.querySelectorAll("img, .stv-revive")) still.style.display = "none"

  // Each run of a cell leaves a chart behind, which Bokeh would keep for ever.
  const output = figure.closest(".jp-OutputArea")
  const watchers = [onLookChange(() => showDocument(pane, themed(json, pane)))]
  if (!output) return
  watchers.push(
    new MutationObserver(() => {
      if (output.contains(figure)) return
      for (const watcher of watchers) watcher.disconnect()
      showDocument(pane, null)
    }),
  )
  watchers[1].observe(output, { childList: true })
}
