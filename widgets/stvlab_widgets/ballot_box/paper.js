// The ballot paper, for the notebook and for phones. Names are only ever set as text.
// `cast(ranking, tell)` sends it, and resolves to { ok, message }. A `shared` paper is passed round.
function ballotPaper(parent, { names, title, ranking = [], shared = false }, cast) {
  const add = (to, tag, className, textContent = "", more = {}) =>
    to.appendChild(Object.assign(document.createElement(tag), { className, textContent }, more))
  const paper = add(parent, "section", "stv-ballot tex2jax_ignore mathjax_ignore")
  paper.dataset.lmSuppressShortcuts = "true" // or JupyterLab takes the digits and arrows
  paper.dataset.columns = Math.min(3, Math.ceil(names.length / 7))
  const heading = add(paper, "div", "stv-ballot-title", title || "Ballot paper", { tabIndex: -1 })
  add(paper, "p", "stv-ballot-how", "Tap as many as you like, best first. Tap again to rub one out.")
  const list = add(paper, "div", "stv-ballot-names", "", { role: "group", ariaLabel: "Candidates" })
  const lines = names.map((name) => {
    const line = add(list, "button", "stv-ballot-line", "", { type: "button" })
    add(line, "span", "stv-ballot-name", name, { dir: "auto" })
    add(line, "span", "stv-ballot-square")
    line.onclick = () => mark(name, ranking.includes(name) ? 0 : names.length)
    return line
  })
  const foot = add(paper, "div", "stv-ballot-foot")
  const clear = add(foot, "button", "stv-ballot-clear", "Start again", { type: "button" })
  const send = add(foot, "button", "stv-ballot-cast", "", { type: "button" })
  const status = add(paper, "p", "stv-ballot-status", "", { role: "status" })
  let inBox = ranking.length > 0
  let sending = false

  function show(message = "", tone = "") {
    lines.forEach((line, at) => {
      const place = ranking.indexOf(names[at]) + 1
      line.lastChild.textContent = place || ""
      line.ariaLabel = `${names[at]}, ${place ? `choice ${place}` : "not ranked"}`
    })
    send.textContent = inBox ? "Change my ballot" : "Cast my ballot"
    status.textContent = message
    status.dataset.tone = tone
  }

  function change(next) {
    if (sending) return
    ranking = next
    show(inBox ? "Not sent yet: the box still has your earlier ballot." : "")
  }

  function mark(name, place) {
    const next = ranking.filter((each) => each !== name)
    if (place) next.splice(place - 1, 0, name)
    change(next)
  }

  clear.onclick = () => change([])
  send.onclick = async ({ detail }) => {
    if (sending || detail > 1) return
    if (!ranking.length) return show("Mark at least a first choice.", "bad")
    sending = true
    show("Sending…")
    const { ok, message } = await cast(ranking, (news) => show(news, "bad"))
    sending = false
    if (ok && shared) {
      ranking = []
      heading.focus({ preventScroll: true })
    }
    inBox ||= ok && !shared
    show(message, ok ? "good" : "bad")
    status.scrollIntoView({ block: "nearest" })
  }

  paper.onkeydown = (event) => {
    if (event.ctrlKey || event.metaKey || event.altKey) return
    const [at, stops] = [lines.indexOf(event.target), [...lines, send]]
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key]
    if (step) stops.at((stops.indexOf(event.target) + step) % stops.length).focus()
    else if (at >= 0 && /^[1-9]$/.test(event.key)) mark(names[at], Number(event.key))
    else if (at >= 0 && ["Backspace", "Delete"].includes(event.key)) mark(names[at], 0)
    else return
    event.preventDefault()
    event.stopPropagation()
  }
  show(inBox ? "Your ballot is in the box. You may change it until the box closes." : "", "good")
}
