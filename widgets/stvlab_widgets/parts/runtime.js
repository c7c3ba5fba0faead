
// Sets a page up, once: BokehJS for every chart to share, and the keyboard for the labs.
export default {
  initialize({ model }) {
    if (!shared.listening) {
      shared.listening = true
      keepLabsAccessible()
      // JupyterLab would take the arrow keys and Enter as notebook shortcuts.
      document.addEventListener("focusin", ({ target }) => {
        if (target.closest?.(".stv-lab")) target.setAttribute("data-lm-suppress-shortcuts", "true")
      })
    }
    // If the cell was run with no page attached, BokehJS was held back.
    const lacking = !model.get("packed")?.byteLength
    if (lacking) model.on("change:packed", () => loadBokeh(model.get("packed")))
    else loadBokeh(model.get("packed"))
    model.send({ lacking })
  },
}
