// @ts-check
// A JupyterLab extension that keeps widgets live in a notebook that is closed and opened again.
//
// ipywidgets keeps one widget manager for each kernel, and forgets it when its notebook closes.
// Panel's extension, pyviz_comms, asks for that manager first, through an older function that never
// forgets. The reopened notebook then gets the closed one's manager, which hears of no new widget.
// See https://github.com/holoviz/pyviz_comms/issues/124.
//
// Both wait for the session to be ready, and the first to go on makes the manager. So we let Panel's
// extension wait a little longer. It then finds the manager that ipywidgets has made, and uses it.
//
// The file is written as JupyterLab loads it, so that installing tmviz needs no Node.js.

/**
 * @typedef {{sessionContext: {ready: Promise<unknown>}}} Context
 * @typedef {{createNew(panel: unknown, context: Context): unknown}} NotebookExtension
 * @typedef {object} App
 * @property {(id: string) => boolean} hasPlugin
 * @property {(id: string) => Promise<void>} activatePlugin
 * @property {{widgetExtensions(factory: string): Iterable<NotebookExtension>}} docRegistry
 */

{
  const PANEL = "@pyviz/jupyterlab_pyviz:plugin"

  /** @param {NotebookExtension} extension */
  const delay = (extension) => {
    const createNew = extension.createNew.bind(extension)
    extension.createNew = (panel, context) => {
      const session = context.sessionContext
      const later = session.ready.then(() => new Promise((resolve) => setTimeout(resolve)))
      Object.defineProperty(session, "ready", {value: later, configurable: true})
      try {
        return createNew(panel, context)
      } finally {
        Reflect.deleteProperty(session, "ready")  // the class's own getter shows again
      }
    }
  }

  /** @param {App} app */
  const activate = async (app) => {
    if (!app.hasPlugin(PANEL)) return
    await app.activatePlugin(PANEL).catch(() => {})  // the host reports that itself
    for (const extension of app.docRegistry.widgetExtensions("Notebook")) {
      if ("_docmanager" in extension) delay(extension)  // it has no name, and only it has this
    }
  }

  const plugin = {id: "tmviz-reopen:plugin", autoStart: true, activate}
  const container = {init() {}, get: async () => () => ({__esModule: true, default: plugin})}
  const page = /** @type {{_JUPYTERLAB?: Record<string, unknown>}} */ (window)
  page._JUPYTERLAB ??= {}
  page._JUPYTERLAB["tmviz-reopen"] = container
}
