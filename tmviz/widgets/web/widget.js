// What both of our anywidgets need: to hide their stills, and to know when the kernel is lost.

const GONE = "The kernel has stopped, so this picture no longer answers. Run the notebook again."
const CUT = "The connection to the Jupyter server is lost. If it does not come back, reload the page."

// `lose(words)` is called when the kernel cannot be reached, and with null when it can again.
export function attend(model, lose) {
  const kernel = model.widget_manager?.kernel, still = `.tmviz-${model.get("name")}`
  const style = document.createElement("style"), listeners = []
  const hide = (selector) => style.textContent = `${selector} { display: none !important }`
  hide(`${still} p`)  // its advice is for when there is no widget
  document.head.append(style)
  let gone = false
  const end = () => lose(gone = GONE)
  const signals = [
    [kernel?.disposed, end],
    [kernel?.statusChanged, (_, status) => /restarting|dead|terminating/.test(status) && end()],
    [kernel?.connectionStatusChanged, (_, now) => lose(gone || (now === "connected" ? null : CUT))],
  ]
  for (const [signal, slot] of signals) signal?.connect(slot)
  model.on("comm:close", end)
  return {
    send: (text) => model.send(text),
    listen(hear) {
      listeners.push(hear)
      model.on("msg:custom", hear)
    },
    live: () => hide(`${still}, .jp-OutputArea-child:has(.jp-RenderedHTML > ${still})`),
    close() {
      for (const [signal, slot] of signals) signal?.disconnect(slot)
      for (const hear of listeners) model.off("msg:custom", hear)
      style.remove()
    },
  }
}
