// Tells the kernel when a frame has been painted, and when the lab leaves the page. It also shows
// either the lab or its picture, whichever is of use.

// After a reload JupyterLab ignores updates to the outputs that it already had.
function replaceStill(model, data) {
  for (const cell of model.widget_manager.context?.model.cells ?? []) {
    for (let n = 0; n < (cell.outputs?.length ?? 0); n++) {
      const output = cell.outputs.get(n)
      if (String(output.data["text/html"]).includes(model.get("still")))
        cell.outputs.set(n, { ...output.toJSON(), data })
    }
  }
}

async function render({ model, el }) {
  el.hidden = true
  el.classList.add("stv-heartbeat")
  const style = el.appendChild(document.createElement("style"))
  const still = `.${model.get("still")}`
  const real = await model.widget_manager.get_model(model.get("_comm_id"))
  function choose() {
    const [output, lab] = [`.jp-OutputArea-child:has(${still}):not(:has(.stv-lab))`, `${still}-lab`]
    const hidden = real.comm_live ? `${still}, ${output}` : `body:has(${still}) ${lab}`
    style.textContent = `${hidden} { display: none !important }`
  }
  choose()
  real.on("comm_live_update", choose)

  const answer = ({ still }) =>
    still
      ? replaceStill(model, still)
      : requestAnimationFrame(() => setTimeout(() => model.send({ kind: "painted" })))
  model.on("msg:custom", answer)
  model.send({ kind: "shown" })
  return () => {
    real.off("comm_live_update", choose)
    model.off("msg:custom", answer)
    model.send({ kind: "removed" })
  }
}
