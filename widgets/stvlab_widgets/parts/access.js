// Gives the labs the names, roles and keyboard reach that ipywidgets leaves out.
const SETTLE_MS = 300

function set(el, name, value) {
  if (value == null) el.removeAttribute(name)
  else if (el.getAttribute(name) !== value) el.setAttribute(name, value)
}

function nameControls(lab) {
  for (const box of lab.querySelectorAll(".widget-inline-hbox:not(.stv-text, .stv-scrubber)")) {
    const label = box.querySelector("label")
    const name = label?.textContent.trim() || label?.title || box.title
    for (const handle of box.querySelectorAll(".noUi-handle")) {
      const end = box.querySelectorAll(".noUi-handle").length > 1
      const side = handle.matches(".noUi-handle-lower") ? ", from" : ", to"
      set(handle, "aria-label", name + (end ? side : ""))
      set(handle, "aria-valuetext", box.querySelector(".widget-readout")?.textContent || null)
    }
    for (const readout of box.querySelectorAll(".widget-readout[contenteditable=true]")) {
      set(readout, "role", "textbox")
      set(readout, "aria-label", `${name}, typed`)
    }
    if (label?.textContent.trim()) continue
    for (const field of box.querySelectorAll("select, input, textarea"))
      set(field, "aria-label", name || field.placeholder || null)
  }
  for (const button of lab.querySelectorAll(".widget-toggle-button"))
    set(button, "aria-pressed", String(button.matches(".mod-active")))
}

// A box that scrolls takes the focus, so that the arrow keys can move it.
function reachScrollers(lab, sizes) {
  const boxes = ".stv-box, .stv-text, .stv-grid, .widget-html-content, .widget-html-content > div"
  for (const box of lab.querySelectorAll(boxes)) {
    if (!box.stvWatched) sizes.observe(box)
    box.stvWatched = true
    const overflows = box.scrollHeight > box.clientHeight || box.scrollWidth > box.clientWidth
    const scrolls = overflows && /auto|scroll/.test(getComputedStyle(box).overflow)
    if (scrolls && !box.hasAttribute("tabindex")) box.stvScrolls = true
    if (box.stvScrolls) set(box, "tabindex", scrolls ? "0" : null)
  }
}

function keepLabsAccessible() {
  const changed = new Set()
  const sizes = new ResizeObserver((boxes) => {
    for (const { target } of boxes) {
      if (target.isConnected) note(target.closest(".stv-lab"))
      else target.stvWatched = sizes.unobserve(target)
    }
  })
  function note(lab) {
    if (!changed.size) setTimeout(mend, SETTLE_MS)
    changed.add(lab)
  }
  function mend() {
    const labs = [...changed].filter((lab) => lab.isConnected)
    changed.clear()
    labs.forEach(nameControls)
    for (const lab of labs) reachScrollers(lab, sizes)
  }
  const all = (root) => root.querySelectorAll?.(".stv-lab").forEach(note)
  new MutationObserver((changes) => {
    for (const { target, addedNodes } of changes) {
      const lab = target.closest(".stv-lab")
      if (lab) note(lab)
      else if (target.closest(".jp-OutputArea")) all(target)
      else addedNodes.forEach(all)
    }
  }).observe(document.body, { childList: true, subtree: true })
  for (const event of ["click", "keyup"]) addEventListener(event, () => all(document))
  all(document)
}
