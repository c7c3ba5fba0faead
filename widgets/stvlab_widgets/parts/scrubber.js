// A native range input that reports only what the user does to it.
const REPORT_INTERVAL_MS = 40

function render({ model, el }) {
  el.classList.add("widget-inline-hbox", "stv-scrubber")
  const label = el.appendChild(document.createElement("label"))
  const input = el.appendChild(document.createElement("input"))
  label.className = "widget-label"
  label.textContent = input.ariaLabel = model.get("label")
  input.type = "range"

  let held = false
  let timer = null
  let sent = 0
  const follow = () => {
    input.max = model.get("last")
    if (!held && !timer && model.get("answered") >= sent) input.value = model.get("position")
  }
  const report = () => {
    timer = null
    sent = Math.max(sent, model.get("answered")) + 1
    model.send({ position: input.valueAsNumber, number: sent })
  }
  input.addEventListener("input", () => (timer ??= setTimeout(report, REPORT_INTERVAL_MS)))
  // While the user is moving it, the kernel's answers lag behind and must not pull it back.
  for (const start of ["pointerdown", "keydown"]) input.addEventListener(start, () => (held = true))
  for (const end of ["pointerup", "pointercancel", "keyup", "blur"]) {
    input.addEventListener(end, () => (held = false))
  }
  for (const name of ["position", "last", "answered"]) model.on(`change:${name}`, follow)
  follow()
}
