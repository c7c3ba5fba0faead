// Follows each widget's own script, which defines render().

// anywidget gives a script two seconds to load, and after that drops every message to it for good.
// A slow laptop in the middle of Run All can take longer, so take the messages past that gate.
async function initialize({ model }) {
  const real = await model.widget_manager.get_model(model.get("_comm_id"))
  const base = Object.getPrototypeOf(Object.getPrototypeOf(real))
  real.comm?.on_msg(base._handle_comm_msg.bind(real))
  model.widget_manager.get_model(model.get("runtime").replace("IPY_MODEL_", ""))
}

export default { initialize, render }
