
function render({ model, el }) {
  const fresh = () =>
    [...crypto.getRandomValues(new Uint8Array(8))].map((n) => n.toString(16).padStart(2, "0")).join("")
  // Each paper has an id, so that it cannot be doubled, and is cleared only once it is in the box.
  let paper = fresh()
  let settle = () => {}
  const hear = (answer) => answer.paper === paper && settle(answer)
  model.on("msg:custom", hear)

  const cast = (ranking, tell) =>
    new Promise((resolve) => {
      const message = "Not in the box yet. It is waiting for a running cell, or the kernel has stopped."
      const timer = setTimeout(() => tell(message), 4000)
      settle = (answer) => {
        clearTimeout(timer)
        settle = () => {}
        if (answer.ok) paper = fresh()
        resolve(answer)
      }
      model.send({ paper, ranking })
    })

  el.classList.add("stv-sheet")
  ballotPaper(el, { names: model.get("names"), title: model.get("title"), shared: true }, cast)
  return () => model.off("msg:custom", hear)
}
