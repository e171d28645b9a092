// Loads Bokeh and Panel from the Jupyter server that serves this page, under its base URL.
// It blocks, because an ipywidget that follows needs them at once and does not try again.
function (scripts, connect) {
  const config = document.getElementById("jupyter-config-data")
  if (!config) return
  const base = JSON.parse(config.textContent).baseUrl + "panel-preview/static/"
  for (const script of window.Bokeh?.Panel || window._bokeh_is_initializing ? [] : scripts) {
    const request = new XMLHttpRequest()
    request.open("GET", base + script, false)
    request.send()
    if (request.status !== 200) {
      console.warn("tmviz: install it where the Jupyter server runs, to make its pictures live.")
      return
    }
    document.head.appendChild(document.createElement("script")).text = request.responseText
  }
  // Panel sends every change from the kernel straight back to it: slow, and stale on arrival.
  const manager = window.Bokeh?.Panel?.CommManager.prototype
  if (manager && !manager.tmviz) {
    const changed = manager.tmviz = manager._document_changed
    manager._document_changed = function (event) {
      if (event.sync !== false) changed.call(this, event)
    }
  }
  window.PyViz ??= {}
  for (const part of ["comms", "comm_status", "kernels", "receivers", "plot_index"]) {
    window.PyViz[part] ??= {}
  }
  if (!window.PyViz.comm_manager) connect()
}
