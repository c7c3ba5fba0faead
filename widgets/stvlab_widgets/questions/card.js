// Shows a card's form, sends its answer, and blurs the cells that would give a guess away.

// Voilà puts each cell in a wrapper of its own.
const CELL = ":is(.jp-Cell, [cell-index])"

function wireRanking(form) {
  const order = []
  const buttons = [...form.querySelectorAll("[data-rank]")]
  for (const button of buttons) {
    button.onclick = () => {
      const place = order.indexOf(button)
      place < 0 ? order.push(button) : order.splice(place, 1)
      for (const each of buttons) {
        each.setAttribute("aria-pressed", order.includes(each))
        each.firstElementChild.textContent = order.indexOf(each) + 1 || ""
      }
    }
  }
  // The last place goes without saying.
  const left = () => buttons.filter((button) => !order.includes(button))
  return () => [...order, ...(left().length === 1 ? left() : [])].map((b) => b.dataset.rank)
}

function render({ model, el }) {
  const [body, veil] = ["div", "style"].map((tag) => el.appendChild(document.createElement(tag)))
  const id = `stv-veil-${model.get("_comm_id")}`
  el.classList.add("stv-form", id)
  body.setAttribute("aria-live", "polite")
  // JupyterLab would take the arrow keys and Enter as notebook shortcuts.
  el.addEventListener("focusin", (event) => (event.target.dataset.lmSuppressShortcuts = "true"))

  function draw() {
    const focused = el.contains(document.activeElement)
    body.innerHTML = model.get("markup")
    const form = body.querySelector("form")
    if (focused) body.querySelector("input:checked, input[type=text]")?.focus()
    if (!form) return
    const ranking = form.querySelector("[data-rank]") && wireRanking(form)
    // JupyterLab cancels the browser's own submission by Enter.
    form.onkeydown = (event) => {
      if (event.key !== "Enter" || !event.target.matches("input")) return
      event.preventDefault()
      form.requestSubmit()
    }
    form.onsubmit = (event) => {
      event.preventDefault()
      const answer = ranking ? ranking() : (new FormData(form).get("answer") ?? "")
      model.send({ answer, skip: event.submitter?.name === "skip" })
    }
  }

  function cover() {
    // A card whose kernel has gone is hidden, and can take no guess.
    const after = (n) => `${CELL}:has(.${id})${` + ${CELL}`.repeat(n + 1)}`
    const cells = Array.from({ length: el.offsetParent ? model.get("covers") : 0 }, (_, n) => after(n))
    veil.textContent = cells.length ? `${cells.join()} { filter: blur(9px); opacity: 0.5 }` : ""
  }

  const shown = new ResizeObserver(cover)
  shown.observe(el)
  model.on("change:markup", draw)
  model.on("change:covers", cover)
  draw()
  return () => {
    shown.disconnect()
    model.off("change:markup", draw)
    model.off("change:covers", cover)
  }
}
