// This widget is there to carry the box's stylesheet.
function render({ el }) {
  el.hidden = true
}
