// A component in a Panel layout, whose page has Bokeh already.
import {KERNEL_LATE, connect} from "./loader.js"
import {joining} from "./parts.js"

export default {
  render({model, el}) {
    const served = !document.getElementById("jupyter-config-data")
    const mend = Object.assign(document.createElement("button"), {textContent: "Reload"})
    mend.onclick = () => location.reload()
    const handle = connect(el, {
      Bokeh: window.Bokeh,
      send: (text) => model.send_msg(text),
      listen: (hear) => model.on("msg:custom", joining(hear, (done) => handle.receiving(done))),
      late: served ? "Waiting for the server…" : KERNEL_LATE,
      still: model.png,
      mend,
    })
    model.document.on_event("connection_lost", () => handle.lose(
      "The connection to the server is lost. Start the app again if it has stopped, and reload."))
    model.on("remove", () => handle.dispose())
  },
}
