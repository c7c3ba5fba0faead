// Loads each replay and live chart as it comes near the screen. Pages and slides share this.
;(() => {
  // A replay stacks its charts below this width, and they need all of it.
  const NARROW = 696
  let bokeh = null

  const script = (parent, src) =>
    new Promise((onload, onerror) =>
      parent.append(Object.assign(document.createElement("script"), { src, onload, onerror })),
    )

  // Lays a replay out as wide as it needs, and scales it to its place.
  function fit(screen, frame) {
    const room = screen.clientWidth
    if (!room) return
    const slide = screen.closest(".body"), phone = room < NARROW
    const width = phone ? NARROW : slide ? 1144 : Math.max(room, 860)
    const tallest = slide && !phone ? slide.clientHeight : Infinity
    const scale = Math.min(room / width, tallest / frame.offsetHeight)
    frame.style.width = `${width}px`
    frame.style.transform = `translateX(${(room - scale * width) / 2}px) scale(${scale})`
    screen.style.height = `${Math.ceil(scale * frame.offsetHeight)}px`
    // Words and buttons keep their size on a phone.
    const root = frame.contentDocument?.documentElement
    if (root) root.style.fontSize = phone ? `${13 / scale}px` : ""
  }

  function play(screen) {
    const frame = document.createElement("iframe")
    Object.assign(frame, { title: screen.dataset.title, srcdoc: screen.stvPage })
    frame.onload = () => {
      fit(screen, frame)
      screen.dispatchEvent(new CustomEvent("stv-replay", { bubbles: true, detail: frame }))
    }
    screen.replaceChildren(frame)
    fit(screen, frame)
    const watcher = new ResizeObserver(() => requestAnimationFrame(() => fit(screen, frame)))
    for (const el of [frame, screen.parentElement]) watcher.observe(el)
  }

  async function load(el) {
    const replay = el.matches(".stv-screen")
    // A phone keeps a chart's picture, which is lighter, and opens at full size.
    if (!replay && el.clientWidth < NARROW) return
    if (replay) el.textContent = "Loading the replay…"
    try {
      await (bokeh ??= script(document.head, el.dataset.bokeh))
      await script(el, el.dataset.src)
    } catch {
      if (!window.stvlabBokeh) bokeh = null
      if (!replay) return
      const again = document.createElement("button")
      Object.assign(again, { textContent: "Try again", onclick: () => load(el) })
      return el.replaceChildren("The replay did not arrive. ", again)
    }
    if (replay) play(el)
    else stvlabBokeh.load(stvlabBokeh.packed)
  }

  addEventListener("DOMContentLoaded", () => {
    const near = new IntersectionObserver(
      (entries) => {
        for (const { target } of entries.filter((entry) => entry.isIntersecting)) {
          near.unobserve(target)
          load(target)
        }
      },
      { rootMargin: "500px" },
    )
    for (const el of document.querySelectorAll("[data-src]")) near.observe(el)

    // Charts follow JupyterLab's theme, so the page's is given in the same way.
    const dark = matchMedia("(prefers-color-scheme: dark)")
    dark.onchange = () =>
      (document.body.dataset.jpThemeName = `${document.body.dataset.theme} ${dark.matches}`)
    new MutationObserver(dark.onchange).observe(document.body, { attributeFilter: ["data-theme"] })
  })
})()
