// Sends a chosen file to the kernel in pieces: Jupyter drops a message of more than 10 MB.
const PIECE_BYTES = 2 ** 20

function render({ model, el }) {
  const button = el.appendChild(document.createElement("button"))
  const input = el.appendChild(document.createElement("input"))
  button.className = model.get("primary") ? "jupyter-button stv-primary" : "jupyter-button"
  button.textContent = model.get("label")
  button.title = "Ballots, election results, a survey or a saved fit"
  input.type = "file"
  input.hidden = true
  button.addEventListener("click", () => input.click())

  let file = null
  input.addEventListener("change", () => {
    file = input.files[0]
    if (file) model.send({ kind: "offer", name: file.name, size: file.size })
    // So that the same file, once mended, can be chosen again.
    input.value = ""
  })
  model.on("msg:custom", async ({ start }) => {
    if (!file) return
    const piece = await file.slice(start, start + PIECE_BYTES).arrayBuffer().catch(() => null)
    if (piece?.byteLength) model.send({ kind: "piece", start }, undefined, [piece])
    else model.send({ kind: "unreadable" })
    if (!piece || start + PIECE_BYTES >= file.size) file = null
  })
}
