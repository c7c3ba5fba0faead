// A page opened from a folder cannot fetch others, which search would do to quote them.
if (location.protocol === "file:") DOCUMENTATION_OPTIONS.SHOW_SEARCH_SUMMARY = false

// What gives a guess away stays folded until its truth is opened.
addEventListener("DOMContentLoaded", () => {
  const covers = [...document.querySelectorAll("[data-cover-from]")].map((start) => {
    const range = new Range()
    range.setStartAfter(start)
    range.setEndBefore(document.querySelector(`[data-cover-to="${start.dataset.coverFrom}"]`))
    const blocks = [...document.querySelectorAll("article section > :not(section)")].filter(
      (block) => range.intersectsNode(block),
    )
    const truth = start.previousElementSibling.querySelector(".stv-asked details")
    return { start, blocks, truth, open: false }
  })

  function refresh() {
    const folded = new Set(covers.flatMap((cover) => (cover.open ? [] : cover.blocks)))
    for (const { start, blocks, open } of covers) {
      start.classList.toggle("stv-cover", !open)
      if (open) start.replaceChildren()
      for (const block of blocks) block.classList.toggle("stv-covered", folded.has(block))
    }
  }

  // A link or a search may lead straight into what is folded.
  function follow() {
    const target = document.getElementById(decodeURIComponent(location.hash.slice(1)))
    const heading = target?.firstElementChild
    if (!heading?.matches(".stv-covered")) return
    for (const cover of covers) cover.open ||= cover.blocks.includes(heading)
    refresh()
    target.scrollIntoView()
  }

  for (const cover of covers) {
    const open = () => ((cover.open = true), refresh())
    const skip = Object.assign(document.createElement("button"), { textContent: "Skip", onclick: open })
    cover.start.append("What follows would give it away. Guess, and then open the truth. ", skip)
    cover.truth.addEventListener("toggle", open)
  }
  refresh()
  follow()
  addEventListener("hashchange", follow)
})
