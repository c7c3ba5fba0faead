// Tells the kernel when a frame has been painted, and when the lab leaves the page.
function render({ model, el }) {
  el.hidden = true
  const answer = () =>
    requestAnimationFrame(() => setTimeout(() => model.send({ kind: "painted" })))
  model.on("msg:custom", answer)
  model.send({ kind: "shown" })
  return () => {
    model.off("msg:custom", answer)
    model.send({ kind: "removed" })
  }
}
