// Shows one slide at a time, with its text as large as fits.
const slides = [...document.querySelectorAll("main > section")]
const [previous, next, place] = ["previous", "next", "place"].map((id) => document.getElementById(id))
let shown = 0

try {
  document.body.dataset.theme = localStorage.getItem("theme") ?? "auto"
} catch {}

function fitText() {
  const body = slides[shown].querySelector(".body")
  body.style.fontSize = ""
  if (slides[shown].matches(".screen, .plot")) return
  const wide = [...body.querySelectorAll(":scope > div, .stv-formula")]
  const tooTall = () => body.scrollHeight > body.clientHeight + 1
  const tooWide = () => wide.some((el) => el.scrollWidth > el.clientWidth + 1)
  // What is still too wide at three quarters scrolls sideways.
  for (let size = 95; size >= 55 && (tooTall() || (size >= 75 && tooWide())); size -= 5) {
    body.style.fontSize = `${size}%`
  }
}

function show(number) {
  shown = Math.max(0, Math.min(number || 0, slides.length - 1))
  slides.forEach((slide, n) => (slide.hidden = n !== shown))
  for (const frame of document.querySelectorAll("[hidden] iframe")) {
    const play = frame.contentDocument.getElementById("play")
    if (play?.textContent === "Pause") play.click()
  }
  place.value = `${shown + 1} / ${slides.length}`
  previous.ariaDisabled = shown === 0
  next.ariaDisabled = shown === slides.length - 1
  history.replaceState(null, "", `#${shown + 1}`)
  fitText()
}

function onKey(event) {
  const { key, target } = event, inReplay = target.ownerDocument !== document
  if (event.altKey || event.ctrlKey || event.metaKey) return
  if (inReplay && !key.startsWith("Page")) return
  if (key === " " && target.closest("summary, button")) return
  if (key.toLowerCase() === "f") {
    return document.fullscreenElement ? document.exitFullscreen() : document.documentElement.requestFullscreen()
  }
  const moves = { ArrowRight: 1, PageDown: 1, " ": 1, ArrowLeft: -1, PageUp: -1, Home: -Infinity, End: Infinity }
  if (!(key in moves)) return
  event.preventDefault()
  if (inReplay) window.focus()
  show(shown + moves[key])
}

function listen(page) {
  let began = null
  page.addEventListener("keydown", onKey)
  page.addEventListener("touchstart", ({ touches, target }) => {
    began = touches.length === 1 && !target.closest("input, .stv-formula, table, pre") ? touches[0] : null
  })
  page.addEventListener("touchend", ({ changedTouches: [ended] }) => {
    if (!began || visualViewport.scale > 1.05) return
    const across = ended.clientX - began.clientX, down = ended.clientY - began.clientY
    if (Math.abs(across) > Math.max(50, 2 * Math.abs(down))) show(shown - Math.sign(across))
  })
}

const showAddressed = () => show(location.hash.slice(1) - 1)
listen(document)
addEventListener("stv-replay", ({ detail: frame }) => listen(frame.contentDocument))
previous.onclick = () => show(shown - 1)
next.onclick = () => show(shown + 1)
addEventListener("hashchange", showAddressed)
addEventListener("resize", fitText)
addEventListener("toggle", fitText, true)
document.fonts.addEventListener("loadingdone", fitText)
showAddressed()
