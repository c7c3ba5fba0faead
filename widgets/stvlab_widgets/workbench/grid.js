// A file's first rows. Users' text is only ever set as text.
function render({ model, el }) {
  const { name, columns, rows, roles, offered } = model.get("sheet")
  const add = (parent, tag, textContent = "", more = {}) =>
    parent.appendChild(Object.assign(document.createElement(tag), { textContent }, more))
  const tint = (cell, at) => columns[at] && cell.style.setProperty("--stv-role", roles[columns[at][1]][1])
  const shares = (text) => columns.filter((each) => each[3].startsWith(text.slice(0, 11))).length > 1

  el.classList.add("stv-grid", "tex2jax_ignore", "mathjax_ignore")
  el.tabIndex = 0
  const table = add(el, "table", "", { className: columns.length ? "" : "stv-lines" })
  const head = add(add(table, "thead"), "tr")
  columns.forEach(([label, role, evidence, short], column) => {
    const cell = add(head, "th", "", { title: [label, evidence].filter(Boolean).join("\n") })
    tint(cell, column)
    // The names of a form's columns differ at their ends.
    add(cell, "div", short.length > 14 && shares(short) ? `…${short.slice(-12)}` : short || "\u00a0")
    const list = add(cell, "select", "", { ariaLabel: `Role of ${label}` })
    for (const value of new Set([role, ...offered]))
      add(list, "option", roles[value][0], { value, disabled: !offered.includes(value) })
    list.value = role
    list.addEventListener("change", () => {
      window.stvGridPlace = { name, column }
      model.send({ column, role: list.value })
    })
    // A change makes a new grid, which takes the user back to where they were.
    if (window.stvGridPlace?.name === name && window.stvGridPlace.column === column) {
      delete window.stvGridPlace
      setTimeout(() => list.focus(), 50)
    }
  })
  const body = add(table, "tbody")
  for (const cells of rows) {
    const line = add(body, "tr")
    cells.forEach((text, at) => tint(add(line, "td", text, { title: text }), at))
  }
}
