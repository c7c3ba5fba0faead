
// Sets a page up, once: BokehJS for every chart to share, and the keyboard for the labs.
export default {
  async initialize({ model }) {
    if (!shared.listening) {
      shared.listening = true
      // JupyterLab would take the arrow keys and Enter as notebook shortcuts.
      document.addEventListener("focusin", ({ target }) => {
        if (target.closest?.(".stv-lab")) target.setAttribute("data-lm-suppress-shortcuts", "true")
      })
    }
    if (model.get("packed")) return void (await loadBokeh(model.get("packed")))
    // The cell was run with no page attached, so BokehJS was held back.
    model.on("change:packed", () => loadBokeh(model.get("packed")))
    model.send({})
  },
}
