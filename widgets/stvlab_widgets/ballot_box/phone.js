
async function post(ranking) {
  const patience = new AbortController()
  setTimeout(() => patience.abort(), 20000)
  try {
    const body = JSON.stringify({ ranking })
    const headers = { "Content-Type": "application/json" }
    const answer = await fetch(location.pathname, { method: "POST", headers, body, signal: patience.signal })
    return { ok: answer.ok, message: (await answer.json()).message }
  } catch {
    const message =
      "The box did not answer. It may be closed, or you may be off the wifi. " +
      "It is safe to send again: you will be counted once."
    return { ok: false, message }
  }
}

const place = document.querySelector("main")
ballotPaper(place, JSON.parse(place.dataset.paper), post)
