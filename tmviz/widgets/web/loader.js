// The small part that a widget holds. It asks Python for the rest, unless the page has it already.

// `host` has `send(text)` and `listen(hear)`, and what Page asks of it. Returns a handle whose
// `page` is there once the scripts are.
export function connect(el, host) {
  const shelf = (window.tmviz ??= {})[VERSION] ??= {}, handle = {}
  const start = () => {
    const Bokeh = host.Bokeh ?? shelf.Bokeh
    if (shelf.Page && Bokeh) handle.page ??= new shelf.Page(el, {...host, Bokeh})
    return handle.page
  }
  host.listen((text) => {
    const message = JSON.parse(text)
    if (!message.page) return handle.page?.hear(message)
    shelf.Page ??= new Function(message.page)()
    if (message.bokeh && !shelf.Bokeh) {
      // Bokeh installs itself on `this`. So ours stays clear of any other on the page.
      new Function(message.bokeh).call(shelf)
    }
    start()
  })
  if (!start()) host.send(host.Bokeh ? "page" : "page and bokeh")
  return handle
}

export const KERNEL_LATE = "Waiting for the kernel. If no cell is running, run this one again."
