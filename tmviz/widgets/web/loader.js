// @ts-check
// The small part that a widget holds. It asks Python for the rest, unless the page has it already.

/**
 * @typedef {object} Host What carries the messages, and whatever else Page asks of its host.
 * @property {(text: string) => void} send
 * @property {(hear: (text: string) => void) => void} listen
 * @property {string} late The words for when Python does not answer.
 * @property {() => void} [live] To be called once there is something to see.
 * @property {unknown} [Bokeh] The page's own copy, if it has one.
 * @property {string} [still] A PNG in base64, to show if the component cannot come to life.
 *
 * @typedef {object} LivePage
 * @property {(message: object) => void} hear
 * @property {(words: string | null) => void} lose
 * @property {(done: number | null) => void} receiving
 * @property {() => void} dispose
 *
 * @typedef {{Page?: new (el: Element, host: Host) => LivePage, Bokeh?: unknown}} Scripts
 */

export const KERNEL_LATE = "Waiting for the kernel. If no cell is running, run this one again."
const SILENCE = 2000  // milliseconds for which a component may be missing with no word on why

/**
 * A line that says why there is nothing to see yet. It shows `late` if nobody says otherwise.
 * @param {Element} el
 * @param {string} late
 * @param {string} [still]
 */
export function notice(el, late, still) {
  const box = Object.assign(document.createElement("div"), {className: "tmviz-notice", hidden: true})
  if (still) {
    const image = {src: `data:image/png;base64,${still}`, alt: "A still picture", style: "max-width:100%"}
    box.append(Object.assign(new Image(), image))
  }
  const line = box.appendChild(Object.assign(document.createElement("p"), {role: "status"}))
  const timer = setTimeout(() => say(late), SILENCE)
  /** @param {string | null} words */
  function say(words) {
    clearTimeout(timer)
    line.textContent = words
    box.hidden = !words
  }
  el.append(box)
  return say
}

/** @param {unknown} error */
export const cannotStart = (error) =>
  `This browser could not start the live picture (${error}). Reload the page to try again.`

/**
 * Show a component in `el`, and until then say what keeps it.
 * @param {Element} el
 * @param {Host} host
 */
export function connect(el, host) {
  const shared = /** @type {{tmviz?: Record<string, Scripts>}} */ (window)
  shared.tmviz ??= {}
  shared.tmviz[VERSION] ??= {}
  const scripts = shared.tmviz[VERSION], say = notice(el, host.late, host.still)
  /** @type {LivePage | undefined} */
  let page
  let alive = false

  function live() {
    alive = true
    say(null)
    host.live?.()
  }

  /** @param {{page?: string, bokeh?: string}} sent */
  function start(sent) {
    try {
      if (sent.page) scripts.Page ??= new Function(sent.page)()
      // Bokeh installs itself on `this`. So ours stays clear of any other on the page.
      if (sent.bokeh && !scripts.Bokeh) new Function(sent.bokeh).call(scripts)
      const Bokeh = host.Bokeh ?? scripts.Bokeh
      if (scripts.Page && Bokeh) page ??= new scripts.Page(el, {...host, Bokeh, live})
    } catch (error) {
      say(cannotStart(error))
    }
  }

  host.listen((text) => {
    const message = JSON.parse(text)
    if (message.page) start(message)
    else page?.hear(message)
  })
  start({})
  if (!page) host.send(host.Bokeh ? "page" : "page and bokeh")
  return {
    /** @param {string | null} words Why Python cannot be reached; null, that it can again. */
    lose(words) {
      if (!alive) say(words ?? host.late)
      page?.lose(words)
    },
    /** @param {number | null} done */
    receiving: (done) => page?.receiving(done),
    dispose: () => page?.dispose(),
  }
}
