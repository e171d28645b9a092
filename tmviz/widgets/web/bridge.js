// A whole Panel layout as an anywidget. Its other end is Bridge, in hosts/layouts.py.
import {embed} from "./embed.js"
import {KERNEL_LATE, cannotStart, notice} from "./loader.js"
import {attend} from "./widget.js"

// The scripts that Panel needs, in the order in which Python sends them.
const present = () => [window.Bokeh, window.Bokeh?.Widgets, window.Bokeh?.Tables, window.importShim,
  window.Bokeh?.Panel]

export default {
  render({model, el}) {
    const tell = notice(el, KERNEL_LATE), place = el.appendChild(document.createElement("div"))
    place.className = "tmviz-view"
    place.style.color = "var(--jp-ui-font-color0)"
    const host = attend(model, tell), view = Math.random().toString(36).slice(2)
    const post = (name, more) => host.send(JSON.stringify({do: name, view, ...more}))
    let doc, views, turn = Promise.resolve()

    function apply(patch) {
      doc.apply_json_patch(patch)
      doc.create_json_patch([])  // or Bokeh would send the patch's new models back to Python
    }

    async function hear({scripts, document: json, to, patch, sender}) {
      if (scripts) {
        window.esmsInitOptions ??= {shimMode: true}
        scripts.forEach((text, i) => present()[i] || new Function(text).call(window))
        if (!doc) post("document")
      } else if (json && to === view && !doc) {
        if (json.version !== Bokeh.version) return tell("Reload the page: it has another Bokeh.")
        // It starts empty, so that we listen before any part of it can speak.
        const empty = {version: json.version, defs: json.defs, title: view, roots: []}
        views = await embed(Bokeh, {doc: empty, root_id: "root"}, place)
        doc = Bokeh.documents.find((doc) => doc.title() === view)
        apply({events: [{kind: "RootAdded", model: json.roots[0]}]})
        doc.on_change((event) => event.sync && post("patch", {patch: doc.create_json_patch([event])}))
        tell(null)
        host.live()
      } else if (patch && doc && sender !== view) {
        apply(patch)
      }
    }

    const failed = (error) => doc ? reportError(error) : tell(cannotStart(error))
    host.listen((text) => turn = turn.then(() => hear(JSON.parse(text))).catch(failed))
    post(present().every(Boolean) ? "document" : "scripts")
    return () => {
      host.close()
      views?.clear()
    }
  },
}
