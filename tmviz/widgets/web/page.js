// A component on the page. It shows the state that Python sends, and reports what the user does.
import {Row, download, upload} from "./controls.js"
import {arrange, h} from "./dom.js"
import {Drawers} from "./drawers.js"
import {Film} from "./film.js"
import {Footer} from "./footer.js"
import {along} from "./handles.js"
import {Chart, Pane} from "./pane.js"
import {Turntable} from "./turntable.js"
import {Visit} from "./visit.js"
import {Wire} from "./wire.js"

const GRACE = 200  // milliseconds for which a picture may lag before it is dimmed; less would flicker
const MEANINGS = {
  K: "The dilatation: the axis ratio of the ellipses to which the map takes small circles",
  k: "|μ| = (K − 1)/(K + 1)",
  distance: "The Teichmüller distance, ½ log K",
}

// The host gives `Bokeh`, `send(text)`, words for when Python is `late`, and `live()` to be called
// once there is something to see.
export class Page {
  constructor(el, host) {
    Object.assign(this, {host, Bokeh: host.Bokeh, state: {}, panes: [], tables: [], charts: []})
    this.wire = new Wire(host.send, () => this.render())
    this.drawers = new Drawers(this)
    this.footer = new Footer(this)
    this.film = new Film(this)
    this.visit = document.querySelector("meta[name=tmviz-app]") && new Visit(this)
    this.whole = !!(this.visit || host.whole)  // whether it has the window to itself
    this.build(el)
    this.wire.post("hello", this.visit?.greeting ?? {})
  }

  build(el) {
    const {drawers, footer} = this
    const places = ["header", "tabs", "bar", "end"]
    this.rows = Object.fromEntries(places.map((place) => [place, new Row(this, place)]))
    this.readout = h("div", {class: "readout"})
    this.corner = h("div", {class: "row corner"},
      this.rows.end.el, drawers.opener("more", "More", "⋯"), drawers.opener("help", "Help", "?"))
    this.lines = [h("header"), h("nav")]
    this.stage = h("div", {class: "stage"},
      h("div", {class: "plots"},
        this.planes = h("div", {class: "planes"}), this.graphs = h("div", {class: "charts"})),
      footer.key,
      this.still = h("img", {class: "still", alt: "A still picture"}))
    this.root = h("div", {class: "tmviz", tabindex: -1, hidden: true},
      this.whole && h("h1", {}, "Teichmüller maps", h("small", {},
        "The map of least angle distortion between two shapes. ",
        "It takes small circles to ellipses of axis ratio K.")),
      this.lines,
      h("main", {}, drawers.parts.gallery, this.stage, drawers.parts.more, drawers.parts.help),
      footer.el,
      // Its colour has a transition, and so tells of a change of theme in any host.
      h("i", {class: "canary", ontransitionend: () => this.render()}))
    this.root.addEventListener("keydown", (event) => this.key(event))
    addEventListener("keydown", this.shield, {capture: true})
    for (const type of ["dragenter", "dragover", "dragleave", "drop"]) {
      (this.visit ? window : this.root).addEventListener(type, (event) => this.carried(event))
    }
    if (this.visit) addEventListener("keydown", (event) => this.key(event))
    this.el = h("div", {class: "tmviz-view"})
    this.el.page = this
    this.el.attachShadow({mode: "open"}).append(h("style", {}, ASSETS.css), this.root)
    this.observer = new ResizeObserver(() => requestAnimationFrame(() => this.render()))
    this.observer.observe(this.el)
    el.append(this.el)
  }

  dispose() {
    this.film.halt()
    this.wire.clear()
    this.observer.disconnect()
    removeEventListener("keydown", this.shield, {capture: true})
    this.state = {}
    for (const pane of [...this.panes, ...this.charts]) pane?.figure.dispose()
    this.el.remove()
  }

  // From Python

  hear({state, heard, file, link, still}) {
    if (heard) this.spokeLast = this.wire.heard(heard)
    if (!this.state.frame && !this.spokeLast) return  // these are changes to a state that we lack
    if (state.frame && !this.state.frame) this.host.live?.()
    for (const side of [0, 1, 2]) {
      const [old, now] = [this.state, state].map((s) => s[`shape${side}`])
      const renewed = ["epoch", "vertices"].some((name) => old?.[name] !== now?.[name])
        || old?.points.length !== now?.points.length
      const there = now?.handles.some(([i]) => i === this.selected?.i)
      if (now !== undefined && this.selected?.side === side && (renewed || !there)) this.selected = null
    }
    if (["plot0", "plot1"].some((name) => name in state)) this.undim()
    // The page's own turns come back too, and by then the hand may have moved on.
    const echo = (heard && this.spokeLast) || this.wire.holds("angles")
      || this.tables.some((table) => table.fingers.size)
    if (state.angles && !(echo && this.angles)) this.angles = state.angles
    Object.assign(this.state, state)
    this.visit?.keep(state)
    if (still) this.still.src = `data:image/png;base64,${still}`
    if (file && this.spokeLast) download(...file)
    if (link && this.spokeLast) this.offer(this.visit.address(link))
    this.render()
  }

  // `words` say why Python cannot be reached; null, that it can again.
  lose(words) {
    const back = this.lost && !words
    this.lost = words
    this.held = this.selected = null
    this.film.halt()
    if (words || back) this.wire.clear()
    if (back) this.wire.post("hello", {})
    this.render()
  }

  // How much of a long message has come; null at its end.
  receiving(done) {
    this.received = done
    this.render()
  }

  // The plots cannot be drawn here. From now on, Python's stills take their place.
  fail(error) {
    this.failure ??= `This browser could not draw the plots (${error}), so this is a still picture. `
      + "Reload the page to try again."
    this.root.classList.add("failed")
    this.render()
  }

  // To Python

  act(name, value, merge) {
    if (this.lost) return
    if (this.film.request) {
      this.film.halt()
      this.film.tell()
      if (name !== "play") this.wire.post("play", false)
    }
    this.notice = null
    this.pressed = !merge  // not for a slider or a drag, which the hand is still on
    this.drawers.closeGallery()
    this.wire.post(name, value, merge)
    this.render()
  }

  edit(kind, side, value, merge) {
    const count = this.state[`shape${side}`].points.length
    this.act(kind, {side, count, ...value}, merge)
  }

  drag(side, i, z) {
    if (this.lost) return
    z = along(this.state[`shape${side}`], i, z)
    this.held = {side, i, z, active: true}
    this.pointer = null
    const joined = (older, newer) => ({...newer, path: [...older.path, ...newer.path]})
    this.edit("drag", side, {i, path: [z]}, joined)
  }

  drop(kind = "drop") {
    if (!this.held?.active) return
    const {side, i, z} = this.held
    this.held = kind === "drop" ? {side, i, z} : null
    this.edit(kind, side, {i, path: [z]})
  }

  cancel() {
    this.drop("cancel")
  }

  // Files that are dragged over the page, or dropped on it.
  carried(event) {
    const {type, dataTransfer} = event, {shape0, shape1} = this.state
    if (!(shape0 || shape1) || !dataTransfer?.types.includes("Files")) return
    event.preventDefault()
    event.stopPropagation()  // or a notebook would attach them to a cell
    this.root.classList.toggle("receiving", type === "dragenter" || type === "dragover")
    if (type !== "drop") return
    const side = this.panes.find((pane) => event.composedPath().includes(pane?.el))?.side ?? null
    upload([...dataTransfer.files], this, (files) => this.act("files", {files, side}))
  }

  select(selected) {
    this.footer.fields.send()
    this.selected = this.lost ? null : selected
    this.render()
  }

  hover(pointer) {
    if (!pointer && !this.pointer) return
    this.pointer = pointer
    if (pointer?.end != null && this.state.pointer === "hover" && !this.lost) {
      this.wire.post("hover", [pointer.end, ...pointer.z], (_, newer) => newer)
    }
    this.showLine()
    for (const pane of this.panes) pane?.drawProbe()
  }

  get probe() {
    return this.pointer?.end != null && this.state.fresh !== "stale" ? this.state.probe : null
  }

  // What a key does here, as a function. There is none for the host's keys, such as Ctrl+S.
  meaning(event) {
    const {key, shiftKey} = event, command = event.ctrlKey || event.metaKey
    const fields = /^[acvx]$/i.test(key) ? "[type=range]" : "[type=range], [type=number]"
    const typing = event.composedPath()[0].matches(`textarea, input:not(${fields})`)
    const letter = command && !typing && key.toLowerCase()
    if (key === "Escape") {
      if (this.held?.active) return () => this.cancel()
      if (this.drawers.opened) return () => this.drawers.open(null)
      return this.selected && (() => this.select(null))
    }
    if ((letter === "z" || letter === "y") && (this.state.shape0 || this.state.shape1 || this.state.brush)) {
      return () => {
        if (this.held?.active) this.cancel()
        else this.act(letter === "y" || shiftKey ? "redo" : "undo")
        event.preventDefault()
      }
    }
    return letter || (key === "Enter" && shiftKey) ? null : () => {}  // left to the focused control
  }

  key(event) {
    const meaning = this.meaning(event)
    if (!meaning) return
    if (event.key === "Escape" || event.key.toLowerCase() === "z") this.footer.fields.discard()
    meaning()
    event.stopPropagation()  // or a notebook would take it for one of its commands
  }

  // Notebook 7 takes keys on their way down, before `key` can stop them. It passes over a target
  // with this attribute, which must be on the outermost shadow host, and for our own keys only.
  shield = (event) => {
    if (!event.composedPath().includes(this.root) || !this.meaning(event)) return
    const {target} = event, name = "data-lm-suppress-shortcuts"
    target.setAttribute(name, "")
    this.root.addEventListener("keydown", () => target.removeAttribute(name), {capture: true, once: true})
  }

  // The page's own messages

  say(text, tone, extra) {
    this.notice = {text, tone, extra}
    this.pressed = true
    this.drawers.closeGallery()
    this.render()
  }

  offer(address) {
    const field = h("input", {readonly: true, value: address, "aria-label": "Link", class: "link"})
    this.say("This link holds the shapes and the tab:", "note", field)
    field.focus()
    field.select()
    navigator.clipboard?.writeText(address).then(() => {
      if (this.notice?.extra === field) this.say("This link has been copied:", "note", field)
    }, () => {})
  }

  // Drawing

  render() {
    const {state, root, wire} = this
    if (!state.frame) return
    const {shadowRoot} = this.el, focused = shadowRoot.activeElement  // none, while the focus moves
    if (!this.held?.active && !wire.ahead) this.held = null
    this.film.follow(state)
    this.showFrame(state.frame)
    this.showControls()
    this.showLine()
    try {
      this.failure ? this.askForStill() : this.showPlots()
    } catch (error) {
      return this.fail(error)
    }
    this.showFreshness()
    // The keys must go on working when the button that had the focus goes.
    const active = shadowRoot.activeElement
    if (focused && (!active || active.disabled)) root.focus({preventScroll: true})
  }

  showFrame({name, theme, height}) {
    const {root} = this
    root.hidden = false
    Object.assign(root.dataset, {name, theme})
    root.classList.toggle("app", this.whole)
    root.style.setProperty("--height", height ? `${height}px` : null)
    if (!root.isConnected) return this.look ??= {colours: ASSETS.palettes.light, size: 14}
    // The page is dark if its text is light.
    const [r, g, b] = getComputedStyle(this.el).color.match(/[\d.]+/g).map(Number)
    const scheme = theme !== "auto" ? theme : r + g + b > 384 ? "dark" : "light"
    const size = Math.round(parseFloat(getComputedStyle(root).fontSize))
    if (scheme === this.look?.scheme && size === this.look.size) return
    this.look = {scheme, size, colours: ASSETS.palettes[scheme]}
    root.style.colorScheme = scheme
    for (const [role, value] of Object.entries(this.look.colours)) {
      root.style.setProperty(`--${role}`, value)
    }
  }

  showControls() {
    const {state, rows, film, drawers, readout, corner, lines: [header, nav]} = this
    const t = film.frame && film.index / (state.film.length - 1)
    const played = (c) => c.name === "t" && film.request ? {...c, value: t, own: true} : c
    for (const [place, row] of Object.entries(rows)) row.show(state[place]?.map(played))
    drawers.more.show(state.more)
    drawers.openers.more.hidden = !state.more?.length
    drawers.showHelp(state.help, !!state.header)
    if (drawers.opened === "more" && !state.more?.length) drawers.open(null)
    arrange(header, state.header ? [rows.header.el, readout, corner] : [])
    arrange(nav, [rows.tabs.el, rows.bar.el, ...state.header ? [] : [readout, corner]])
    const numbers = JSON.stringify(state.readout?.numbers ?? {})
    if (numbers !== this.numbers) {
      readout.replaceChildren(...Object.entries(JSON.parse(this.numbers = numbers)).map(
        ([name, value]) => h("span", {title: MEANINGS[name]}, `${name} = ${value} `)))
    }
  }

  showLine() {
    const {state, wire, lost} = this
    const read = this.probe?.words ?? this.pointer?.reading ?? this.film.frame?.caption
    const line = lost ? {text: lost, tone: "error", extra: this.host.mend}
      : wire.sent != null ? {text: "Sending…", tone: "busy", fraction: wire.sent}
      : this.received != null ? {text: "Receiving…", tone: "busy", fraction: this.received}
      : wire.late ? {text: this.host.late, tone: "note"}
      : this.notice ?? this.ownLine(read)
    this.footer.show(line, lost ? {key: state.key} : state)
  }

  // Python's line, with what the pointer reads in the place of its caption.
  ownLine(read) {
    const {line} = this.state
    if (this.failure && !line.tone) return {text: this.failure, tone: "error", caption: line.text}
    if (!read) return line
    return line.lasting ? {...line, caption: read} : line.tone ? line : {text: read}
  }

  askForStill() {
    const {state} = this, plots = [0, 1, 2, 3].map((i) => state[`plot${i}`])
    if (this.lost || state.fresh !== "exact" || plots.every((plot, i) => plot === this.stilled?.[i])) return
    this.stilled = plots
    this.wire.post("still", null, () => null)
  }

  showPlots() {
    const {state} = this, frame = this.film.frame
    const plots = [0, 1, 2, 3].map((i) => state[`plot${i}`]).filter(Boolean)
    const planes = plots.filter((plot) => !plot.axes), charts = plots.filter((plot) => plot.axes)
    if (frame) planes[planes.findIndex((plot) => plot.side == null)] = frame.plot
    // The last pane is always the same one, so that the target keeps its view from tab to tab.
    const end = (i) => i === 0 ? 0 : i === planes.length - 1 ? 1 : null
    const panes = planes.map((plot, i) => plot.solid
      ? this.tables[i] ??= new Turntable(this) : this.panes[end(i) ?? i + 1] ??= new Pane(this))
    arrange(this.planes, panes.map((pane) => pane.el))
    arrange(this.graphs, charts.map((_, i) => (this.charts[i] ??= new Chart(this)).el))
    const [first, last] = [planes[0], planes.at(-1)]
    this.planes.dataset.count = planes.length
    this.planes.classList.toggle("chain", !!first?.arrow)
    if (first?.arrow && !this.held) {  // flat pictures stand side by side, or lie one above the other
      const [x0, y0, x1, y1] = planes[2].box
      this.planes.classList.toggle("tall", y1 - y0 > x1 - x0)
    }
    this.planes.classList.toggle("across", first?.side === 0 && last.side === 1 && !first.arrow)
    this.planes.classList.toggle("one-scale",
      planes.length > 1 && JSON.stringify(first.scale) === JSON.stringify(last.scale))
    planes.forEach((plot, i) => panes[i].show(plot, state[`shape${plot.side}`], end(i)))
    charts.forEach((plot, i) => this.charts[i].show(plot))
  }

  showFreshness() {
    const {state, root} = this
    const empty = !this.failure && [...this.panes, ...this.charts].some((pane) => pane && !pane.figure.model)
    const behind = empty || (this.wire.ahead || this.reading) && !this.film.frame
    const fresh = this.lost ? "lost" : behind ? "stale" : this.film.frame ? "playing" : state.fresh
    const numbers = this.lost || state.readout?.stale || behind
    root.dataset.fresh = fresh
    const pictures = ["stale", "broken", "lost"].includes(fresh) && !state.bare
    this.lagging = {pictures, numbers: !!numbers}
    for (const [name, lags] of Object.entries(this.lagging)) {
      if (!lags) root.classList.remove(`old-${name}`)
    }
    if (!this.lagging.pictures && !numbers) this.undim()
    else this.dimming ??= setTimeout(() => {
      this.dimming = null
      for (const [name, lags] of Object.entries(this.lagging)) {
        root.classList.toggle(`old-${name}`, lags)
      }
    }, GRACE)
  }

  // A picture that has just come is as new as can be had.
  undim() {
    clearTimeout(this.dimming)
    this.dimming = null
    this.root.classList.remove("old-pictures", "old-numbers")
  }
}
